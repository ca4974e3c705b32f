//! `lambent render`.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::Outcome;
use super::common::{BackendArgs, SceneArgs, note};
use crate::base::error::{Error, Result};
use crate::base::output::write_atomically;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A .png picture, a .npy array of depths, or - for a PNG on standard output
    #[arg(short, long, value_name = "FILE", default_value = "out.png")]
    output: PathBuf,
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    backend: BackendArgs,
}

#[derive(PartialEq)]
enum Format {
    Png,
    Npy,
}

pub(super) fn run(args: &Args) -> Result<Outcome> {
    let format = match args.output.extension().map(|extension| extension.to_ascii_lowercase()) {
        Some(extension) if extension == "npy" => Format::Npy,
        Some(extension) if extension != "png" => {
            return Err(Error::input(&args.output, "the output must end in .png or .npy"));
        }
        _ => Format::Png,
    };
    let (scene, mut renderer) = args.scene.open_with(&args.backend)?;
    match format {
        Format::Npy => renderer.render_depth(&scene)?.save(&args.output)?,
        Format::Png => write(&args.output, &renderer.render(&scene)?.to_png()?)?,
    }
    note(format_args!("{}: drawn by {renderer}", args.output.display()));
    Ok(Outcome::Done)
}

fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    if path == Path::new("-") {
        let mut stdout = std::io::stdout().lock();
        return stdout.write_all(bytes).and_then(|()| stdout.flush()).map_err(Error::io(path));
    }
    write_atomically(path, bytes)
}
