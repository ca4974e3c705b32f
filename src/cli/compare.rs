//! `lambent compare`.

use std::path::PathBuf;

use super::common::{BackendArgs, Outcome, SceneArgs, note, say, say_json};
use super::suite::{self, Format};
use super::verdict::{Verdict, write_report};
use crate::base::error::{Error, Result};
use crate::image::Image;
use crate::renderer::Backend;
use crate::verify::Comparison;
use crate::verify::case::Case;
use crate::verify::class::Class;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Judge another program's picture of the scene, instead of the adapter's: a PNG, PPM, PAM,
    /// TGA or BMP
    #[arg(long, value_name = "THEIRS.png")]
    image: Option<PathBuf>,
    /// Check every adapter on the built-in scenes
    #[arg(long, conflicts_with_all = ["image", "inputs", "output"])]
    suite: bool,
    /// Write the classed difference as a PNG
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write an HTML page, DIR/index.html
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    pub(super) backend: BackendArgs,
}

pub(super) fn run(args: &Args) -> Result<Outcome> {
    if args.backend.backend == Backend::Cpu && args.image.is_none() {
        return Err(Error::invalid(
            "--backend",
            "the reference cannot be checked against itself; `compare` needs an adapter or --image",
        ));
    }
    if args.suite {
        if !args.scene.flags.0.is_empty() {
            return Err(Error::invalid(
                "--suite",
                "its scenes are fixed, and take no scene flags",
            ));
        }
        let format = if args.json {
            Format::Json
        } else {
            Format::Text
        };
        return suite::run(
            args.backend.adapter.as_deref(),
            format,
            args.report.as_deref(),
        );
    }
    let mut passes_as_version_1 = false;
    let (comparison, adapter) = match &args.image {
        Some(path) => {
            let picture = Image::open_to_judge(path)?;
            let scene = args.scene.open_for(&picture, path)?;
            let comparison = Comparison::new(&scene, &picture)?;
            passes_as_version_1 =
                !comparison.passed() && args.scene.passes_as_version_1(&scene, &picture);
            (comparison, None)
        }
        None => {
            let (scene, mut renderer) = args
                .scene
                .open_with(&args.backend.about_adapter(Backend::Gpu))?;
            (renderer.compare(&scene)?, Some(renderer.to_string()))
        }
    };
    if let Some(path) = &args.output {
        comparison.difference().save(path)?;
    }
    let judged = adapter
        .clone()
        .or(args.image.as_ref().map(|path| path.display().to_string()))
        .unwrap_or_default();
    if !args.json {
        print(
            &comparison,
            if adapter.is_some() {
                "adapter"
            } else {
                "image"
            },
            &judged,
        );
    }
    if passes_as_version_1 {
        let hint = "the picture passes with `--defaults 1`, which draws models as version 1 does";
        if args.json { note(hint) } else { say(hint) }
    }
    let passed = comparison.passed();
    let case = Case::new(args.scene.name(), comparison.into());
    if args.json {
        say_json(&Verdict::new(&case, adapter.as_deref()));
    }
    let label = if adapter.is_some() { "GPU" } else { "theirs" };
    write_report(
        args.report.as_deref(),
        &judged,
        ["reference", label],
        &[vec![case].into()],
    )?;
    Ok(Outcome::of(passed))
}

fn print(comparison: &Comparison, what: &str, judged: &str) {
    let total = comparison.classes.len();
    let row = |name: &str, count: usize| {
        say(format_args!(
            "{name:<14}{count:>9}  {:7.3}%",
            100.0 * count as f64 / total as f64
        ))
    };
    say(format_args!("{what}: {judged}"));
    row("equal", comparison.count(Class::Equal));
    row("explained", comparison.explained());
    for class in [
        Class::Edge,
        Class::DepthTie,
        Class::LightEdge,
        Class::Texture,
    ]
    .into_iter()
    .filter(|&class| comparison.count(class) > 0)
    {
        row(&format!("  {class}"), comparison.count(class));
    }
    row("wrong", comparison.count(Class::Wrong));
    say(format_args!(
        "largest difference: {} of 255",
        comparison.largest_difference()
    ));
    for (_, line) in comparison.conventions() {
        say(format_args!("allowed: {line}"));
    }
    match (comparison.first_wrong(), comparison.mistake()) {
        (None, _) => say("pass"),
        (Some(_), Some(mistake)) => say(format_args!(
            "FAIL; likely cause: {}",
            mistake.explanation()
        )),
        (Some([x, y]), None) => say(format_args!(
            "FAIL; no usual mistake fits. `lambent probe --at {x},{y}` explains the first wrong pixel"
        )),
    }
}
