//! The files that `render` writes beside a picture: depths, normals, ids and matrices.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::blank;
use crate::base::error::Result;
use crate::image::depth_png::save_depth_png;
use crate::image::outputs::Output;
use crate::renderer::Renderer;
use crate::scene::Scene;

#[derive(clap::Args)]
#[command(next_help_heading = "Beside the picture")]
pub(super) struct OutputArgs {
    /// Also write these, each as OUT.NAME.npy; depth is in world units
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = outputs(), conflicts_with = "vary")]
    outputs: Vec<Output>,
    /// Write OUT.depth.png, of 16 bits: the depth times SCALE [default: 1000]
    #[arg(long, value_name = "SCALE", num_args = 0..=1, require_equals = true, default_missing_value = "1000", conflicts_with = "vary")]
    depth_png: Option<f64>,
    /// Write OUT.json, with the camera's intrinsics, pose and projection, and each object's matrix
    #[arg(long, conflicts_with = "vary")]
    matrices: bool,
}

fn outputs() -> impl TypedValueParser<Value = Output> {
    PossibleValuesParser::new(Output::ALL.iter().map(|output| output.name()))
        .try_map(|name| name.parse::<Output>())
}

impl OutputArgs {
    pub(super) fn are_given(&self) -> bool {
        !self.outputs.is_empty() || self.depth_png.is_some() || self.matrices
    }

    /// Writes the picture to `path`, and the rest beside it.
    pub(super) fn draw(&self, scene: &Scene, renderer: &mut Renderer, path: &Path) -> Result<()> {
        let mut wanted = [&self.outputs[..], &[Output::Color]].concat();
        wanted.extend(self.depth_png.map(|_| Output::Depth));
        let outputs = renderer.render_outputs(scene, &wanted)?;
        outputs
            .color
            .as_ref()
            .inspect(|picture| blank::warn_of(scene, picture));
        let beside = |ending: &str| -> PathBuf { path.with_extension(ending) };
        if let Some((scale, depths)) = self.depth_png.zip(outputs.depth.as_ref()) {
            save_depth_png(beside("depth.png"), scene.render.size, depths, scale)?;
        }
        for &output in self.outputs.iter().filter(|&&it| it != Output::Color) {
            outputs.save(output, beside(&format!("{output}.npy")))?;
        }
        if self.matrices {
            outputs.matrices.save(beside("json"))?;
        }
        // Last, so that where there is a picture, the rest is there too.
        outputs.save(Output::Color, path)
    }
}
