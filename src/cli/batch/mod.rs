//! `lambent batch`.

mod inputs;

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use indicatif::ProgressBar;
use serde::Serialize;

use self::inputs::Shard;
use super::common::{BackendArgs, Outcome, note, note_warning, progress_bar, say};
use super::flags::SceneFlags;
use crate::base::error::{Error, Result};
use crate::batch::Batch;
use crate::renderer::Renderer;
use crate::scene::Scene;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Model and scene files, folders of them, or - for a list of paths on standard input
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Where the pictures go: models/a.obj becomes DIR/models/a.obj.png
    #[arg(long, value_name = "DIR")]
    out_dir: PathBuf,
    /// Take only part I of N, for sharing the work between machines
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Draw again what is already finished
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    flags: SceneFlags,
    #[command(flatten)]
    pub(super) backend: BackendArgs,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Drawn,
    Skipped,
    Failed,
}

/// The line that is printed for each file.
#[derive(Serialize)]
struct Line {
    input: String,
    output: Option<String>,
    status: Status,
    error: Option<String>,
    warnings: Vec<String>,
    ms: f64,
}

struct Workers<'a> {
    args: &'a Args,
    steps: Batch,
    /// Each input, with its picture's name.
    tasks: Vec<(PathBuf, PathBuf)>,
    next: AtomicUsize,
    /// The one device, which workers take turns on while the others load and encode.
    gpu: Option<Mutex<Renderer>>,
    bar: ProgressBar,
    /// For each status.
    counts: [AtomicUsize; 3],
    /// The files that the adapter could not draw.
    left_to_cpu: AtomicUsize,
}

pub(super) fn run(args: &Args) -> Result<Outcome> {
    let start = Instant::now();
    // A wrong flag is bad usage, not a fault of every file.
    let steps = Batch::new(args.flags.0.clone())?;
    let inputs = match args.inputs.is_empty() && !std::io::stdin().is_terminal() {
        true => inputs::expanded(&["-".into()])?,
        false => inputs::expanded(&args.inputs)?,
    };
    let mut tasks = Batch::plan(&inputs, note_warning)?;
    tasks.retain(|(_, picture)| args.shard.is_none_or(|shard| shard.holds(picture)));
    std::fs::create_dir_all(&args.out_dir).map_err(Error::io(&args.out_dir))?;
    let renderer = args.backend.open()?;
    let drawn_by = renderer.to_string();

    let bar = progress_bar(tasks.len());
    let gpu = renderer.adapter().is_some().then(|| Mutex::new(renderer));
    let batch = Workers {
        args,
        steps,
        next: AtomicUsize::new(0),
        gpu,
        bar,
        counts: Default::default(),
        left_to_cpu: AtomicUsize::new(0),
        tasks,
    };
    // Whole files side by side beat one file on all cores, as long as there are enough of them.
    let cores = rayon::current_num_threads();
    let workers = (cores + usize::from(batch.gpu.is_some()))
        .min(batch.tasks.len())
        .max(1);
    let pool = || {
        rayon::ThreadPoolBuilder::new()
            .num_threads((cores / workers).max(1))
            .build()
    };
    let pools = (0..workers)
        .map(|_| pool().map_err(|error| Error::invalid("--threads", error.to_string())))
        .collect::<Result<Vec<_>>>()?;
    std::thread::scope(|scope| {
        pools
            .iter()
            .for_each(|pool| drop(scope.spawn(|| pool.install(|| batch.work()))))
    });

    batch.bar.finish_and_clear();
    let [drawn, skipped, failed] = batch.counts.map(AtomicUsize::into_inner);
    let exceptions = match batch.left_to_cpu.into_inner() {
        0 => String::new(),
        count => format!(", but for {count} that it left to the CPU"),
    };
    note(format_args!(
        "{drawn} drawn, {skipped} skipped, {failed} failed in {:.1} s, by {drawn_by}{exceptions}",
        start.elapsed().as_secs_f64()
    ));
    Ok(Outcome::of(failed == 0))
}

impl Workers<'_> {
    fn work(&self) {
        let mut cpu = Renderer::on_cpu(None);
        while let Some((input, picture)) = self.tasks.get(self.next.fetch_add(1, Ordering::Relaxed))
        {
            let start = Instant::now();
            let output = self.args.out_dir.join(picture);
            let is_finished = !self.args.force && self.steps.is_finished(input, &output);
            // Not even a fault of our own may cost the other files.
            let attempt = std::panic::AssertUnwindSafe(|| self.draw(input, &output, &mut cpu));
            let (status, error, warnings) =
                match (!is_finished).then(|| std::panic::catch_unwind(attempt)) {
                    None => (Status::Skipped, None, Vec::new()),
                    Some(Ok(Ok(warnings))) => (Status::Drawn, None, warnings),
                    Some(Ok(Err(error))) => (Status::Failed, Some(error.to_string()), Vec::new()),
                    Some(Err(_)) => (Status::Failed, Some("an internal error".into()), Vec::new()),
                };
            let input = input.display().to_string();
            let output = error.is_none().then(|| output.display().to_string());
            let line = Line {
                input,
                output,
                status,
                error,
                warnings,
                ms: start.elapsed().as_micros() as f64 / 1e3,
            };
            let print = || say(serde_json::to_string(&line).unwrap_or_default());
            if std::io::stdout().is_terminal() {
                self.bar.suspend(print)
            } else {
                print()
            }
            self.counts[status as usize].fetch_add(1, Ordering::Relaxed);
            self.bar.inc(1);
        }
    }

    /// Returns the file's warnings.
    fn draw(&self, input: &Path, output: &Path, cpu: &mut Renderer) -> Result<Vec<String>> {
        let mut excuse = None;
        let render = |scene: &Scene| {
            if let Some(gpu) = &self.gpu {
                let mut gpu = gpu.lock().unwrap_or_else(PoisonError::into_inner);
                if let Some(picture) = gpu.render_on_adapter(scene)? {
                    return Ok(picture);
                }
                excuse = Some(format!("drawn by {gpu}"));
                self.left_to_cpu.fetch_add(1, Ordering::Relaxed);
            }
            // Outside the lock, so that the workers draw side by side.
            cpu.render(scene)
        };
        let mut warnings = self.steps.draw_with(input, output, render)?;
        warnings.extend(excuse);
        Ok(warnings)
    }
}
