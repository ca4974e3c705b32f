//! `lambent compare`.

use std::path::PathBuf;

use super::Outcome;
use super::common::{BackendArgs, SceneArgs, say};
use crate::base::error::Result;
use crate::image::Image;
use crate::renderer::{Backend, Renderer};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Write the difference as a picture
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    backend: BackendArgs,
}

pub(super) fn run(args: &Args) -> Result<Outcome> {
    let scene = args.scene.open()?;
    let mut gpu = super::quiet::quietly(|| Renderer::open(Backend::Gpu, args.backend.adapter.as_deref()))?;
    let (actual, expected) = (gpu.render(&scene)?, Renderer::new(Backend::Cpu)?.render(&scene)?);
    let gap = |(a, b): (&[u8; 4], &[u8; 4])| (0..4).map(|channel| a[channel].abs_diff(b[channel])).max().unwrap_or(0);
    let gaps: Vec<u8> = actual.pixels.iter().zip(&expected.pixels).map(gap).collect();
    let differing = gaps.iter().filter(|&&gap| gap > 1).count();
    say(format_args!(
        "{differing} pixels differ by more than 1; the largest difference is {} ({gpu})",
        gaps.iter().max().unwrap_or(&0)
    ));
    if let Some(path) = &args.output {
        let pixels = gaps.iter().map(|&gap| [if gap > 1 { 255 } else { 40 * gap }, gap, gap, 255]).collect();
        Image::from_pixels(actual.size(), pixels).save(path)?;
    }
    Ok(if differing == 0 { Outcome::Done } else { Outcome::Failed })
}
