//! `lambent test`.

use std::path::{Path, PathBuf};

use super::common::{BackendArgs, Outcome, note, note_warning, say, say_json, warn_of};
use super::verdict::{Verdict, Verdicts, print_case, write_report};
use crate::base::error::{Error, Result};
use crate::base::output::write_atomically;
use crate::batch::walk::files_under;
use crate::image::Image;
use crate::renderer::Renderer;
use crate::scene::Scene;
use crate::scene::file::loader::is_scene_file;
use crate::verify::case::{Case, Finding};
use crate::verify::{Comparison, junit};
use crate::verify::{blank, golden};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A folder with NAME.toml scenes in or under it, each beside its NAME.png
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Write the goldens that are missing or fail
    #[arg(long)]
    bless: bool,
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Write an HTML page, DIR/index.html
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    pub(super) backend: BackendArgs,
}

pub(super) fn run(args: &Args) -> Result<Outcome> {
    let scenes = files_under(&args.folder, is_scene_file, &mut note_warning)?;
    if scenes.is_empty() {
        return Err(Error::input(
            &args.folder,
            "there is no .toml scene in or under it, so nothing was tested",
        ));
    }
    let mut renderer = args.backend.open()?;
    let title = renderer.to_string();
    note(format_args!("drawn by {title}"));
    let run = |path: &PathBuf| {
        let name = path
            .strip_prefix(&args.folder)
            .unwrap_or(path)
            .with_extension("")
            .display()
            .to_string();
        let finding = test(path, &mut renderer, args.bless)
            .map_or_else(|error| Finding::Broken(error.to_string()), Finding::from);
        let case = Case::new(name, finding);
        (!args.json).then(|| print_case(&case));
        let drawn_by = renderer.to_string();
        if drawn_by != title {
            note(format_args!("{}: drawn by {drawn_by}", case.name));
        }
        (case, drawn_by)
    };
    let (cases, renderers): (Vec<Case>, Vec<String>) = scenes.iter().map(run).unzip();
    let failures = cases.iter().filter(|case| !case.passed()).count();
    if args.json {
        say_json(&Verdicts {
            passed: failures == 0,
            cases: cases
                .iter()
                .zip(&renderers)
                .map(|(case, renderer)| Verdict::new(case, Some(renderer)))
                .collect(),
        });
    } else {
        say(format_args!(
            "{} passed, {failures} failed",
            cases.len() - failures
        ));
    }
    if let Some(path) = &args.junit {
        write_atomically(
            path,
            junit::xml(&args.folder.display().to_string(), &cases).as_bytes(),
        )?;
    }
    write_report(
        args.report.as_deref(),
        &title,
        ["golden", "actual"],
        &[cases.into()],
    )?;
    Ok(Outcome::of(failures == 0))
}

fn test(path: &Path, renderer: &mut Renderer, blesses: bool) -> Result<Comparison> {
    let scene = Scene::open(path).inspect(warn_of)?;
    let golden = path.with_extension("png");
    // `wood.toml` may well use a texture called `wood.png`.
    if scene.files().iter().any(|file| {
        file.canonicalize()
            .is_ok_and(|file| golden.canonicalize().is_ok_and(|golden| golden == file))
    }) {
        return Err(Error::input(
            &golden,
            "the scene uses this file as a texture, so it cannot be its golden; rename one of them",
        ));
    }
    let actual: Image = renderer.render(&scene)?;
    if let Some(message) = blank::warning(&scene, &actual) {
        note(format_args!("warning: {}: {message}", path.display()));
    }
    if blesses && golden::bless(&scene, &actual, &golden)? {
        note(format_args!("wrote {}", golden.display()));
    }
    golden::check(&scene, &actual, &golden)
}
