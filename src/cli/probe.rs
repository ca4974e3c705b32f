//! `lambent probe`.

use super::common::{BackendArgs, Outcome, SceneArgs, note, say, say_json};
use crate::base::error::{Error, Result};
use crate::renderer::Backend;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The pixel, counted from 0 at the top left
    #[arg(long, value_name = "X,Y", value_parser = pixel)]
    at: [u32; 2],
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    pub(super) backend: BackendArgs,
}

fn pixel(text: &str) -> std::result::Result<[u32; 2], &'static str> {
    let parsed = text
        .split_once(',')
        .and_then(|(x, y)| Some([x.trim().parse().ok()?, y.trim().parse().ok()?]));
    parsed.ok_or("it must be two whole numbers, such as 400,300")
}

pub(super) fn run(args: &Args) -> Result<Outcome> {
    let backend = args.backend.about_adapter(args.backend.backend);
    let (scene, mut renderer) = args.scene.open_with(&backend)?;
    let probe = renderer
        .probe(&scene, args.at)
        .map_err(|error| match error {
            Error::Invalid { key, message } if key == "at" => Error::invalid("--at", message),
            other => other,
        })?;
    if probe.gpu.is_none() && args.backend.backend != Backend::Cpu {
        note(format_args!("there is only the {renderer}"));
    }
    if args.json {
        say_json(&probe);
    } else {
        say(&probe);
    }
    Ok(Outcome::Done)
}
