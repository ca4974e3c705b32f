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
    let mut drawn_by = Vec::new();
    if args.backend.backend != crate::renderer::Backend::Auto {
        drawn_by.extend(["--backend".into(), args.backend.backend.to_string()]);
    }
    if let Some(name) = &args.backend.adapter {
        drawn_by.extend(["--adapter".into(), name.clone()]);
    }
    let options = crate::viewer::Options {
        inputs: args.scene.inputs.clone(),
        overrides: args.scene.flags.0.clone(),
        wish: crate::viewer::Wish {
            backend: args.backend.backend,
            adapter: args.backend.adapter.clone(),
            around_opening: |open| super::quiet::quietly(open),
        },
        spell: Box::new(move |scene, output| render_command(scene, &drawn_by, output)),
    };
    crate::viewer::run(options).map_err(|error| match error {
        Error::NoDisplay(cause) => Error::NoDisplay(format!("{cause}; {ADVICE}")),
        other => other,
    })?;
    Ok(Outcome::Done)
}

/// For a POSIX shell. A key that has a flag is given by that.
#[cfg(feature = "viewer")]
fn render_command(
    scene: &crate::scene::Scene,
    drawn_by: &[String],
    output: &std::path::Path,
) -> Result<String> {
    let arguments = scene.to_arguments()?;
    let mut words = vec!["lambent".to_owned(), "render".to_owned()];
    words.extend(arguments.inputs);
    for (key, value) in arguments.overrides {
        let name = key.rsplit('.').next().unwrap_or_default().replace('_', "-");
        if super::flags::key_of(&name) != key {
            words.extend(["--set".into(), format!("{key}={value}")]);
        } else if value == "true" && super::flags::is_switch(&key) {
            words.push(format!("--{name}"));
        } else {
            words.extend([format!("--{name}"), value]);
        }
    }
    words.extend_from_slice(drawn_by);
    words.extend([
        "-o".into(),
        std::path::Path::new(".").join(output).display().to_string(),
    ]);
    shlex::try_join(words.iter().map(String::as_str))
        .map_err(|error| Error::invalid("command", error.to_string()))
}

#[cfg(not(feature = "viewer"))]
pub(super) fn run(_: &Args) -> Result<Outcome> {
    Err(Error::NoDisplay(format!(
        "this build has no `viewer` feature; {ADVICE}"
    )))
}
