//! The examples in `--help`, and `lambent completions` and `lambent man`.

use std::io::Write;
use std::path::PathBuf;

use super::common::Outcome;
use crate::base::error::{Error, Result};

pub(super) const OVERVIEW: &str = "\
Examples:
  lambent model.obj                      Open a model in a window
  lambent render model.obj -o out.png    Draw it with no display
  lambent compare --suite                Check this machine's cards and drivers
  lambent render --help                  Every flag of a command

Exit status:
  0  done                                2  bad input or usage
  1  pictures differ, or files failed    3  no usable adapter or display";

pub(super) const VIEW: &str = "\
Examples:
  lambent                                An empty window, to open a file in
  lambent part.stl --up z
  lambent scene.toml                     It reloads whenever it is saved

Press H in the window for the mouse and the keys.";

pub(super) const RENDER: &str = "\
Examples:
  lambent render teapot --material brass --ground -o teapot.png
  lambent render teapot --background 0,0,0,0 --size 256x256 -o icon.png
  lambent render --implicit 'x^4+y^4+z^4-1' -o cube.png
  lambent render teapot --tessellation 4 --vary shading=flat,gouraud,phong -o sheet.png
  lambent render teapot --turntable 36 --size 320x240 -o spin.gif
  lambent render teapot --outputs depth,object_ids --matrices -o view.png
  lambent render fox.glb --animation Walk --time 0.5 -o step.png
  lambent render fox.glb --animation Walk --ground -o walk.gif";

pub(super) const COMPARE: &str = "\
Examples:
  lambent compare teapot --ground --report report
  lambent compare scene.toml --image mine.png
  lambent compare --suite";

pub(super) const PROBE: &str = "\
Examples:
  lambent probe teapot --at 400,300";

pub(super) const TEST: &str = "\
Examples:
  lambent test scenes --bless
  lambent test scenes --backend cpu --junit results.xml --report report";

pub(super) const BATCH: &str = "\
Examples:
  lambent batch models --out-dir thumbnails --size 256x256 --backend cpu
  find . -name '*.stl' | lambent batch - --out-dir thumbnails --shard 1/4";

pub(super) const INFO: &str = "\
Examples:
  lambent info teapot --json
  lambent info car.glb --nodes";

pub(super) const BENCH: &str = "\
Examples:
  lambent bench teapot --size 1920x1080 --backend gpu";

pub(super) const DESKTOP: &str = "\
Examples:
  lambent desktop install
  lambent desktop uninstall";

#[derive(clap::Args)]
pub(super) struct CompletionArgs {
    /// For example: lambent completions bash > ~/.local/share/bash-completion/completions/lambent
    shell: clap_complete::Shell,
}

#[derive(clap::Args)]
pub(super) struct ManArgs {
    /// Write a page for each command into this folder, instead
    #[arg(long, value_name = "DIR")]
    out_dir: Option<PathBuf>,
}

/// A reader that has gone away is no error.
fn print(bytes: &[u8]) -> Outcome {
    let _ = std::io::stdout().write_all(bytes);
    Outcome::Done
}

pub(super) fn completions(args: &CompletionArgs, mut command: clap::Command) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "lambent", &mut script);
    print(&script)
}

pub(super) fn man(args: &ManArgs, command: clap::Command) -> Result<Outcome> {
    let Some(folder) = &args.out_dir else {
        let mut page = Vec::new();
        clap_mangen::Man::new(command)
            .render(&mut page)
            .map_err(Error::io("-".as_ref()))?;
        return Ok(print(&page));
    };
    std::fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(command, folder))
        .map_err(Error::io(folder))?;
    Ok(Outcome::Done)
}
