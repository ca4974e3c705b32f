//! Many files to many pictures, in a way that can be stopped, shared out and taken up again.

mod plan;
pub(crate) mod stamp;
pub(crate) mod walk;

use std::path::{Path, PathBuf};

use self::stamp::Stamp;
use crate::base::error::{Error, Result, Warning};
use crate::base::output::write_atomically;
use crate::image::Image;
use crate::renderer::Renderer;
use crate::scene::Scene;
use crate::scene::file::overrides::Override;
use crate::verify::blank;

/// The steps of `lambent batch`, for a caller that has its own workers. It keeps no record but the
/// pictures, so any number of processes can work in one folder.
#[derive(Clone, Debug)]
pub struct Batch {
    overrides: Vec<Override>,
    /// Their fingerprint.
    settings: u64,
}

impl Batch {
    /// For scenes under these overrides. It fails if they would be wrong for every file.
    pub fn new(overrides: Vec<Override>) -> Result<Self> {
        Scene::check_overrides(&overrides)?;
        Ok(Self {
            settings: stamp::settings(&overrides),
            overrides,
        })
    }

    /// Each model and scene file in or under `inputs`, with the name of its picture within an output
    /// folder: `models/a.obj` has `models/a.obj.png`.
    pub fn plan(
        inputs: &[impl AsRef<Path>],
        mut warn: impl FnMut(Warning),
    ) -> Result<Vec<(PathBuf, PathBuf)>> {
        let names = plan::names(inputs, &mut warn)?;
        if names.is_empty() {
            return Err(Error::invalid("INPUT", "no model or scene file was found"));
        }
        Ok(names)
    }

    /// Whether `picture` was drawn under the same overrides, and no file of `input` has changed since.
    pub fn is_finished(&self, input: &Path, picture: &Path) -> bool {
        Stamp::is_current(picture, input, self.settings)
    }

    /// Draws `input` into `picture`, which appears whole or not at all. Returns the warnings.
    pub fn draw(
        &self,
        input: &Path,
        picture: &Path,
        renderer: &mut Renderer,
    ) -> Result<Vec<String>> {
        let mut warnings = self.draw_with(input, picture, |scene| renderer.render(scene))?;
        if renderer.gpu.is_some() && renderer.adapter().is_none() {
            warnings.push(format!("drawn by {renderer}"));
        }
        Ok(warnings)
    }

    pub(crate) fn draw_with(
        &self,
        input: &Path,
        output: &Path,
        render: impl FnOnce(&Scene) -> Result<Image>,
    ) -> Result<Vec<String>> {
        let scene = Scene::load_all(&[input], &self.overrides)?;
        let omissions = scene.omissions();
        let all = scene.warnings().into_iter().chain(&omissions);
        let mut warnings: Vec<String> = all.map(ToString::to_string).collect();
        let picture = render(&scene)?;
        warnings.extend(blank::warning(&scene, &picture));
        let stamp = Stamp::new(&scene, input, self.settings);
        let stamp = serde_json::to_string(&stamp).unwrap_or_default();
        let folder = output.parent().unwrap_or(output);
        std::fs::create_dir_all(folder).map_err(Error::io(folder))?;
        write_atomically(output, &picture.to_png_with_text(Stamp::KEYWORD, stamp)?)?;
        Ok(warnings)
    }
}
