//! `lambent view`.

use super::common::{BackendArgs, Outcome, SceneArgs};
use crate::base::error::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    pub(super) backend: BackendArgs,
}

const ADVICE: &str = "`lambent render` draws a PNG without one";

#[cfg(feature = "viewer")]
pub(super) fn run(args: &Args) -> Result<Outcome> {
    let options = crate::viewer::Options {
        inputs: args.scene.inputs.clone(),
        overrides: args.scene.flags.0.clone(),
        wish: crate::viewer::Wish {
            backend: args.backend.backend,
            adapter: args.backend.adapter.clone(),
            around_opening: |open| super::quiet::quietly(open),
        },
    };
    crate::viewer::run(options).map_err(|error| match error {
        Error::NoDisplay(cause) => Error::NoDisplay(format!("{cause}; {ADVICE}")),
        other => other,
    })?;
    Ok(Outcome::Done)
}

#[cfg(not(feature = "viewer"))]
pub(super) fn run(_: &Args) -> Result<Outcome> {
    Err(Error::NoDisplay(format!(
        "this build has no `viewer` feature; {ADVICE}"
    )))
}
