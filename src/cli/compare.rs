//! `lambent compare`.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::common::{BackendArgs, Outcome, SceneArgs, note, say, say_json};
use super::quiet::quietly;
use crate::base::error::{Error, Result};
use crate::gpu::adapter;
use crate::image::Image;
use crate::renderer::{Backend, Renderer};
use crate::scene::Scene;
use crate::verify::class::Class;
use crate::verify::golden::Case;
use crate::verify::{Comparison, Summary, report, suite};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Judge another program's picture of the scene, instead of the adapter's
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

/// One comparison, as JSON.
#[derive(Serialize)]
pub(super) struct Verdict<'a> {
    name: &'a str,
    adapter: Option<&'a str>,
    error: Option<&'a str>,
    #[serde(flatten)]
    summary: Option<Summary>,
}

/// Many comparisons, as JSON.
#[derive(Serialize)]
pub(super) struct Verdicts<'a> {
    pub(super) passed: bool,
    pub(super) cases: Vec<Verdict<'a>>,
}

impl<'a> Verdict<'a> {
    pub(super) fn new(case: &'a Case, adapter: Option<&'a str>) -> Self {
        let error = case.outcome.as_ref().err().map(String::as_str);
        let summary = case.outcome.as_ref().ok().map(Comparison::summary);
        Self {
            name: &case.name,
            adapter,
            error,
            summary,
        }
    }
}

pub(super) fn run(args: &Args) -> Result<Outcome> {
    if args.backend.backend == Backend::Cpu && args.image.is_none() {
        return Err(Error::invalid(
            "--backend",
            "the reference cannot be checked against itself; `compare` needs an adapter or --image",
        ));
    }
    if args.suite {
        return run_suite(args);
    }
    let (scene, picture, adapter) = match &args.image {
        Some(path) => {
            let mut scene = args.scene.open()?;
            let picture = Image::open(path)?;
            fit_size(&mut scene, &picture, path)?;
            (scene, picture, None)
        }
        None => {
            let (scene, mut renderer) = args
                .scene
                .open_with(&args.backend.about_adapter(Backend::Gpu))?;
            let picture = renderer.render(&scene)?;
            (scene, picture, Some(renderer.to_string()))
        }
    };
    let comparison = Comparison::new(&scene, &picture)?;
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
    let case = Case {
        name: args.scene.name(),
        outcome: Ok(comparison),
    };
    if args.json {
        say_json(&Verdict::new(&case, adapter.as_deref()));
    }
    let label = if adapter.is_some() { "GPU" } else { "theirs" };
    write_report(
        args.report.as_deref(),
        &judged,
        ["reference", label],
        std::slice::from_ref(&case),
    )?;
    Ok(Outcome::of(case.passed()))
}

/// A scene that keeps the default size takes the picture's.
fn fit_size(scene: &mut Scene, picture: &Image, path: &Path) -> Result<()> {
    let [width, height] = picture.size();
    let [wanted_width, wanted_height] = scene.render.size;
    if scene.render.size != Scene::default().render.size && scene.render.size != picture.size() {
        return Err(Error::input(
            path,
            format!("it is {width}x{height}, but the scene is {wanted_width}x{wanted_height}"),
        ));
    }
    scene.render.size = picture.size();
    Ok(())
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

pub(super) fn print_case(case: &Case) {
    say(format_args!(
        "{}  {:<38} {}",
        if case.passed() { "pass" } else { "FAIL" },
        case.name,
        case.message()
    ));
}

pub(super) fn write_report(
    folder: Option<&Path>,
    title: &str,
    labels: [&str; 2],
    cases: &[Case],
) -> Result<()> {
    let written = folder
        .map(|folder| report::write(folder, title, labels, cases))
        .transpose()?;
    written.inspect(|path| note(format_args!("report: {}", path.display())));
    Ok(())
}

fn run_suite(args: &Args) -> Result<Outcome> {
    if !args.scene.flags.0.is_empty() {
        return Err(Error::invalid(
            "--suite",
            "its scenes are fixed, and take no scene flags",
        ));
    }
    let scenes = suite::scenes()?;
    let adapters = quietly(|| adapter::every(args.backend.adapter.as_deref()))?;
    let heading = format!(
        "lambent {} on {} {}",
        env!("CARGO_PKG_VERSION"),
        std::env::consts::OS,
        std::env::consts::ARCH
    );
    let tell = |text: &dyn std::fmt::Display| (!args.json).then(|| say(text));
    tell(&heading);
    let mut results: Vec<(String, Vec<Case>)> = Vec::new();
    for adapter in adapters {
        let name = adapter::describe(&adapter).to_string();
        tell(&format_args!("\n{name}"));
        if adapter::misplaces_depth(&adapter) {
            tell(
                &"note: this driver's multisampled depth is known to be wrong, so four samples are drawn as four passes",
            );
        }
        let mut renderer = quietly(|| adapter::open(&adapter))
            .map(|(device, queue)| Renderer::with_device(&adapter, &device, &queue));
        let run = |(name, scene): &(String, Scene)| {
            let renderer = renderer.as_mut().map_err(|error| error.to_string());
            let compare =
                |renderer: &mut Renderer| Comparison::new(scene, &renderer.render(scene)?);
            let case = Case {
                name: name.clone(),
                outcome: renderer
                    .and_then(|renderer| compare(renderer).map_err(|error| error.to_string())),
            };
            (!args.json).then(|| print_case(&case));
            case
        };
        let cases: Vec<Case> = scenes.iter().map(run).collect();
        let comparisons = || cases.iter().filter_map(|case| case.outcome.as_ref().ok());
        let share = comparisons().map(Comparison::explained).sum::<usize>() as f64
            / comparisons().map(|c| c.classes.len()).sum::<usize>().max(1) as f64;
        let passed = cases.iter().filter(|case| case.passed()).count();
        tell(&format_args!(
            "{passed} of {} scenes pass; {:.3}% of pixels are explained",
            cases.len(),
            100.0 * share
        ));
        results.push((name, cases));
    }
    let passed = results
        .iter()
        .flat_map(|(_, cases)| cases)
        .all(Case::passed);
    if args.json {
        let cases = results.iter().flat_map(|(adapter, cases)| {
            cases
                .iter()
                .map(move |case| Verdict::new(case, Some(adapter)))
        });
        say_json(&Verdicts {
            passed,
            cases: cases.collect(),
        });
    }
    let named = results.into_iter().flat_map(|(adapter, cases)| {
        cases.into_iter().map(move |case| Case {
            name: format!("{}: {adapter}", case.name),
            ..case
        })
    });
    write_report(
        args.report.as_deref(),
        &heading,
        ["reference", "GPU"],
        &named.collect::<Vec<_>>(),
    )?;
    Ok(Outcome::of(passed))
}
