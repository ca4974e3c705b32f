//! The arguments and the printing that commands share.

use std::fmt::Display;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use indicatif::{ProgressBar, ProgressStyle};

use super::flags::SceneFlags;
use super::quiet::quietly;
use crate::base::error::{Error, Result};
use crate::image::Image;
use crate::renderer::{Aim, Backend, Renderer};
use crate::scene::Scene;
use crate::scene::file::overrides::Override;
use crate::scene::settings::{Maps, Visibility};
use crate::verify::Comparison;

#[derive(clap::Args)]
pub(super) struct SceneArgs {
    /// Mesh files, .toml scenes or built-in shapes (teapot, sphere, box, cylinder, cone, torus,
    /// plane); - is standard input [default: teapot]
    #[arg(value_name = "INPUT")]
    pub(super) inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub(super) flags: SceneFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Back end")]
pub(super) struct BackendArgs {
    /// What draws; auto takes a graphics card, or else the CPU
    #[arg(long, value_name = "NAME", default_value = "auto", value_parser = backends())]
    pub(super) backend: Backend,
    /// The adapter whose description in `lambent adapters` contains NAME
    #[arg(long, value_name = "NAME")]
    pub(super) adapter: Option<String>,
    /// Threads for loading and for the CPU back end [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    #[arg(skip = Aim::Speed)]
    aim: Aim,
}

fn backends() -> impl TypedValueParser<Value = Backend> {
    PossibleValuesParser::new(Backend::ALL.iter().map(|backend| backend.name()))
        .try_map(|name| name.parse::<Backend>())
}

impl SceneArgs {
    pub(super) fn name(&self) -> String {
        let names: Vec<String> = self
            .inputs
            .iter()
            .map(|input| input.display().to_string())
            .collect();
        if names.is_empty() {
            "built-in scene".into()
        } else {
            names.join(" ")
        }
    }

    /// Opens the scene and prints its warnings.
    pub(super) fn open(&self) -> Result<Scene> {
        Scene::load_all(&self.inputs, &self.flags.0).inspect(warn_of)
    }

    /// Opens the scene that `picture`, from `path`, is of. If it states no size, it takes the
    /// picture's.
    pub(super) fn open_for(&self, picture: &Image, path: &Path) -> Result<Scene> {
        let scene =
            Scene::load_sized(&self.inputs, &self.flags.0, picture.size()).inspect(warn_of)?;
        if scene.render.size == picture.size() {
            return Ok(scene);
        }
        let [own, wanted] =
            [picture.size(), scene.render.size].map(|[width, height]| format!("{width}x{height}"));
        let why = format!(
            "it is {own}, but the scene is {wanted}, and a picture is judged pixel by pixel; \
             draw it at {wanted}, or pass --size {own} if it was drawn at that size and not resized"
        );
        Err(Error::input(path, why))
    }

    /// Whether `picture` passes if the scene has the defaults of version 1, as a picture that was
    /// made for an earlier release would. `scene` is how it was opened.
    pub(super) fn passes_as_version_1(&self, scene: &Scene, picture: &Image) -> bool {
        let mut overrides = self.flags.0.clone();
        overrides.push(Override::new("version", "1"));
        let is_newer = scene.render.maps == Maps::All;
        let judge = || {
            Comparison::new(
                &Scene::load_sized(&self.inputs, &overrides, picture.size())?,
                picture,
            )
        };
        // Standard input cannot be read again.
        let can_reopen = self.inputs.iter().all(|input| input != Path::new("-"));
        is_newer && can_reopen && judge().is_ok_and(|comparison| comparison.passed())
    }

    /// Opens the scene while the device starts, since each takes a while. Bad input is reported
    /// first.
    pub(super) fn open_with(&self, backend: &BackendArgs) -> Result<(Scene, Renderer)> {
        std::thread::scope(|scope| {
            let renderer = scope.spawn(|| backend.open());
            let scene = Scene::load_all(&self.inputs, &self.flags.0);
            let renderer = renderer
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            let scene = scene.inspect(warn_of)?;
            if backend.backend == Backend::Gpu && scene.render.visibility == Visibility::ScanLine {
                return Err(crate::gpu::scan_line_error());
            }
            Ok((scene, renderer?))
        })
    }
}

pub(super) fn warn_of(scene: &Scene) {
    for warning in scene.warnings().into_iter().chain(&scene.omissions()) {
        note_warning(warning);
    }
    static IS_NOTED: AtomicBool = AtomicBool::new(false);
    let is_approximate = scene.has_old_lighting && scene.has_physical_material();
    if is_approximate && !IS_NOTED.swap(true, Ordering::Relaxed) {
        note(
            "note: version 1 only approximates physical materials; add `version = 2` to the scene file, or leave out `--defaults 1`",
        );
    }
}

impl BackendArgs {
    /// For a command that is about the adapter, and so takes a software one too.
    pub(super) fn about_adapter(&self, backend: Backend) -> Self {
        Self {
            backend,
            adapter: self.adapter.clone(),
            threads: self.threads,
            aim: Aim::Adapter,
        }
    }

    pub(super) fn open(&self) -> Result<Renderer> {
        match self.backend {
            Backend::Cpu => Renderer::new(Backend::Cpu),
            backend => quietly(|| Renderer::open(backend, self.adapter.as_deref(), self.aim)),
        }
    }

    pub(super) fn set_threads(&self) -> Result<()> {
        let Some(threads) = self.threads else {
            return Ok(());
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
        pool.build_global()
            .map_err(|error| Error::invalid("--threads", error.to_string()))
    }
}

/// On standard error, if that is a terminal.
pub(super) fn progress_bar(steps: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len}, {eta} left")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(steps as u64).with_style(style)
}

/// Prints a result. Unlike `println!`, it does not panic when the reader has gone away.
pub(super) fn say(text: impl Display) {
    let _ = writeln!(std::io::stdout().lock(), "{text}");
}

/// Prints a remark, on standard error.
pub(super) fn note(text: impl Display) {
    let _ = writeln!(std::io::stderr().lock(), "{text}");
}

pub(super) fn note_warning(warning: impl Display) {
    note(format_args!("warning: {warning}"));
}

pub(super) fn say_json(value: &impl serde::Serialize) {
    say(serde_json::to_string_pretty(value).unwrap_or_default());
}

/// How a command that could run has ended.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outcome {
    Done,
    /// Pictures differ, or some files failed.
    Failed,
}

impl Outcome {
    pub(super) fn of(passed: bool) -> Self {
        if passed { Self::Done } else { Self::Failed }
    }
}
