//! `lambent bench`.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use glam::{DQuat, DVec3};
use serde::Serialize;

use super::Outcome;
use super::common::{BackendArgs, SceneArgs, say, say_json};
use crate::base::error::Result;
use crate::base::stopwatch::Stopwatch;
use crate::image::Image;
use crate::renderer::Renderer;
use crate::scene::Scene;

/// Without `--frames`, a measurement ends after this long or this many frames.
const PATIENCE: Duration = Duration::from_secs(2);
const MOST_FRAMES: u32 = 100;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Frames to time [default: 100, or as many as fit in 2 seconds]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    frames: Option<u32>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    backend: BackendArgs,
}

#[derive(Serialize)]
struct Report {
    renderer: String,
    size: [u32; 2],
    triangles: usize,
    load_ms: f64,
    #[serde(flatten)]
    timing: Timing,
}

#[derive(Serialize)]
struct Timing {
    frames: usize,
    first_frame_ms: f64,
    frame_ms: f64,
    stages_ms: BTreeMap<&'static str, f64>,
}

pub(super) fn run(args: &Args) -> Result<Outcome> {
    let start = Instant::now();
    let (mut scene, mut renderer) = args.scene.open_with(&args.backend)?;
    let load_ms = milliseconds(start.elapsed());
    scene.camera = scene.fitted_camera()?;
    let timing = measure(&scene, &mut renderer, args.frames)?;
    let report = Report {
        renderer: renderer.to_string(),
        size: scene.render.size,
        triangles: scene.info().triangles,
        load_ms,
        timing,
    };
    if args.json {
        say_json(&report);
        return Ok(Outcome::Done);
    }
    let row = |name: &str, time: f64| say(format_args!("{name:<18}{time:9.2} ms"));
    say(format_args!("{} triangles at {}x{} on {}", report.triangles, report.size[0], report.size[1], report.renderer));
    row("load", report.load_ms);
    row("first frame", report.timing.first_frame_ms);
    row(&format!("median of {}", report.timing.frames), report.timing.frame_ms);
    report.timing.stages_ms.iter().for_each(|(stage, time)| row(&format!("  {stage}"), *time));
    Ok(Outcome::Done)
}

/// Times whole frames, each from a new eye and ending with the pixels in main memory.
fn measure(scene: &Scene, renderer: &mut Renderer, frames: Option<u32>) -> Result<Timing> {
    let (mut scene, mut image) = (scene.clone(), Image::default());
    let target = DVec3::from(scene.camera.target.unwrap_or_default());
    let turn = DQuat::from_axis_angle(DVec3::from(scene.camera.up).normalize(), 0.1f64.to_radians());
    let mut frame = || -> Result<(f64, Stopwatch)> {
        scene.camera.eye = scene.camera.eye.map(|eye| (target + turn * (DVec3::from(eye) - target)).into());
        let (start, mut stopwatch) = (Instant::now(), Stopwatch::start());
        renderer.render_timed(&scene, &mut image, &mut stopwatch)?;
        Ok((milliseconds(start.elapsed()), stopwatch))
    };
    let first_frame_ms = frame()?.0;
    let (start, mut times, mut stages) = (Instant::now(), Vec::new(), BTreeMap::<_, Vec<f64>>::new());
    while times.len() < frames.unwrap_or(MOST_FRAMES) as usize
        && (frames.is_some() || times.len() < 3 || start.elapsed() < PATIENCE)
    {
        let (time, stopwatch) = frame()?;
        times.push(time);
        stopwatch.laps.into_iter().for_each(|(stage, time)| stages.entry(stage).or_default().push(milliseconds(time)));
    }
    let stages_ms = stages.into_iter().map(|(stage, times)| (stage, median(times))).collect();
    Ok(Timing { frames: times.len(), first_frame_ms, frame_ms: median(times), stages_ms })
}

fn milliseconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1000.0
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times.get(times.len() / 2).copied().unwrap_or_default()
}
