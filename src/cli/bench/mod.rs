//! `lambent bench`.

mod environment;
mod judging;
mod times;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use glam::{DQuat, DVec3};
use serde::Serialize;

use self::times::{median, milliseconds};
use super::common::{BackendArgs, Outcome, SceneArgs, note, say, say_json};
use crate::asset::playing::Fit;
use crate::base::counts::Counts;
use crate::base::error::Result;
use crate::base::stopwatch::Stopwatch;
use crate::gpu::Gpu;
use crate::image::Image;
use crate::renderer::Renderer;
use crate::scene::Scene;
use crate::scene::settings::{Settings, Visibility};

/// When to stop timing: after so many frames or, once there are three, after so long.
#[derive(Clone, Copy)]
struct Budget(u32, Duration);

const FOR_THE_SCENE: Budget = Budget(100, Duration::from_secs(2));
const FOR_A_FEATURE: Budget = Budget(25, Duration::from_millis(400));
/// Seconds of a clip from one frame to the next.
const CLIP_STEP: f64 = 1.0 / 60.0;
const JUDGINGS: u32 = 11;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Frames to time [default: 100, or as many as fit in 2 seconds]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    frames: Option<u32>,
    /// Time the scene alone, not the cost of each feature
    #[arg(long)]
    no_features: bool,
    /// Time the judging of this picture of the scene, beside drawing it on the CPU
    #[arg(long, value_name = "THEIRS.png")]
    image: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    pub(super) backend: BackendArgs,
}

#[derive(Serialize)]
struct Report {
    renderer: String,
    size: [u32; 2],
    triangles: usize,
    load_ms: f64,
    environment_ms: Option<f64>,
    #[serde(flatten)]
    timing: Timing,
    /// Of one more frame, after the camera and the clip have moved.
    #[serde(flatten)]
    counts: Counts,
    features: BTreeMap<&'static str, Cost>,
}

#[derive(Serialize)]
struct Timing {
    frames: usize,
    first_frame_ms: f64,
    frame_ms: f64,
    /// From timestamp queries, where the adapter has them.
    gpu_ms: Option<f64>,
    stages_ms: BTreeMap<&'static str, f64>,
}

/// A frame with one feature on, against the plainest frame on the same back end.
#[derive(Serialize)]
struct Cost {
    frame_ms: f64,
    cost_ms: f64,
    gpu_ms: Option<f64>,
    on_cpu: bool,
}

pub(super) fn run(args: &Args) -> Result<Outcome> {
    if let Some(path) = &args.image {
        let picture = Image::open_to_judge(path)?;
        let scene = args.scene.open_for(&picture, path)?;
        let report = judging::measure(&scene, &picture, args.frames.unwrap_or(JUDGINGS))?;
        if args.json {
            say_json(&report);
        } else {
            report.print();
        }
        return Ok(Outcome::Done);
    }
    let start = Instant::now();
    let (mut scene, mut renderer) = args.scene.open_with(&args.backend)?;
    let load_ms = milliseconds(start.elapsed());
    scene.render.fit = Fit::Clip;
    // Each frame turns the eye about the target, which a pose would override.
    if scene.camera.pose.is_some() {
        scene.camera = scene.level_camera();
    }
    scene.camera = scene.fitted_camera()?;
    let budget = |usual: Budget| {
        args.frames
            .map_or(usual, |frames| Budget(frames, Duration::MAX))
    };
    let timing = measure(&scene, &mut renderer, budget(FOR_THE_SCENE))?;
    let name = renderer.to_string();
    let counts = renderer.count(&scene)?;
    let features = if args.no_features {
        BTreeMap::new()
    } else {
        costs(&scene, &mut renderer, budget(FOR_A_FEATURE))?
    };
    let report = Report {
        renderer: name,
        size: scene.render.size,
        triangles: scene.info().triangles,
        load_ms,
        environment_ms: environment::measure(&scene)?,
        timing,
        counts,
        features,
    };
    if args.json {
        say_json(&report);
    } else {
        print(&report);
    }
    Ok(Outcome::Done)
}

fn print(report: &Report) {
    let row =
        |name: &str, time: f64, remark: &str| say(format_args!("{name:<18}{time:9.2} ms{remark}"));
    say(format_args!(
        "{} triangles at {}x{} on {}",
        report.triangles, report.size[0], report.size[1], report.renderer
    ));
    row("load", report.load_ms, "");
    if let Some(time) = report.environment_ms {
        row("environment", time, "  (read and filtered, once)");
    }
    row("first frame", report.timing.first_frame_ms, "");
    row(
        "frame",
        report.timing.frame_ms,
        &format!("  (median of {})", report.timing.frames),
    );
    report
        .timing
        .stages_ms
        .iter()
        .for_each(|(stage, time)| row(&format!("  {stage}"), *time, ""));
    report
        .timing
        .gpu_ms
        .inspect(|time| row("on the device", *time, "  (timestamp queries)"));
    let counts = &report.counts;
    let count =
        |name: &str, count: u64, remark: &str| say(format_args!("{name:<18}{count:9}{remark}"));
    count(
        "passes",
        counts.passes,
        &format!("     ({} over geometry)", counts.geometry_passes),
    );
    count("draws", counts.draws, "");
    count("vertices shaded", counts.vertices_shaded, "");
    count(
        "bytes uploaded",
        counts.uploaded_bytes,
        &format!("     ({} of uniforms)", counts.uniform_bytes),
    );
    for (feature, cost) in &report.features {
        let place = if cost.on_cpu { ", on the CPU" } else { "" };
        row(
            feature,
            cost.frame_ms,
            &format!("  ({:+.2} over a plain frame{place})", cost.cost_ms),
        );
    }
}

fn costs(
    scene: &Scene,
    renderer: &mut Renderer,
    budget: Budget,
) -> Result<BTreeMap<&'static str, Cost>> {
    let plain = Settings {
        samples: 1,
        shadows: false,
        visibility: Visibility::ZBuffer,
        ..scene.render.clone()
    };
    let features = [
        (
            "multisampling",
            Settings {
                samples: 4,
                ..plain.clone()
            },
        ),
        (
            "shadows",
            Settings {
                shadows: true,
                ..plain.clone()
            },
        ),
        (
            "abuffer",
            Settings {
                visibility: Visibility::ABuffer,
                ..plain.clone()
            },
        ),
        (
            "scanline",
            Settings {
                visibility: Visibility::ScanLine,
                ..plain.clone()
            },
        ),
    ];
    let time = |render: &Settings, renderer: &mut Renderer| {
        measure(
            &Scene {
                render: render.clone(),
                ..scene.clone()
            },
            renderer,
            budget,
        )
    };
    let cpu = &mut Renderer::on_cpu(None);
    let mut costs = BTreeMap::new();
    let plain_ms = time(&plain, renderer)?.frame_ms;
    let plain_on_cpu_ms = if renderer.adapter().is_some() {
        time(&plain, cpu)?.frame_ms
    } else {
        plain_ms
    };
    for (feature, settings) in features {
        let renderer = if settings.visibility == Visibility::ScanLine {
            &mut *cpu
        } else {
            &mut *renderer
        };
        match time(&settings, renderer) {
            Ok(Timing {
                frame_ms, gpu_ms, ..
            }) => {
                let on_cpu = renderer.adapter().is_none();
                let cost_ms = frame_ms - if on_cpu { plain_on_cpu_ms } else { plain_ms };
                costs.insert(
                    feature,
                    Cost {
                        frame_ms,
                        cost_ms,
                        gpu_ms,
                        on_cpu,
                    },
                );
            }
            Err(error) => note(format_args!("{feature} cannot be timed: {error}")),
        }
    }
    Ok(costs)
}

/// Times whole frames, each from a new eye, at a new time if the scene has one, and ending with
/// the pixels in main memory.
fn measure(
    scene: &Scene,
    renderer: &mut Renderer,
    Budget(frames, patience): Budget,
) -> Result<Timing> {
    let mut scene = scene.clone();
    let mut image = Image::default();
    let target = DVec3::from(scene.camera.target.unwrap_or_default());
    let turn = DQuat::from_axis_angle(
        DVec3::from(scene.camera.up).normalize(),
        0.1f64.to_radians(),
    );
    let (mut times, mut device_times, mut stages) =
        (Vec::new(), Vec::new(), BTreeMap::<_, Vec<f64>>::new());
    let mut first_frame_ms = None;
    let mut began = Instant::now();
    while times.len() < frames as usize && (times.len() < 3 || began.elapsed() < patience) {
        scene.camera.eye = scene
            .camera
            .eye
            .map(|eye| (target + turn * (DVec3::from(eye) - target)).into());
        let duration = scene.duration().filter(|&duration| duration > 0.0);
        if let Some((time, duration)) = scene.render.time.as_mut().zip(duration) {
            *time = (*time + CLIP_STEP).rem_euclid(duration);
        }
        let (start, mut stopwatch) = (Instant::now(), Stopwatch::start());
        renderer.render_timed(&scene, &mut image, &mut stopwatch)?;
        let time = milliseconds(start.elapsed());
        let is_on_gpu = renderer.adapter().is_some();
        let device_time = renderer
            .gpu
            .as_mut()
            .filter(|_| is_on_gpu)
            .map(Gpu::device_time)
            .transpose()?
            .flatten();
        // The first frame also uploads meshes and builds pipelines.
        if first_frame_ms.is_none() {
            first_frame_ms = Some(time);
            began = Instant::now();
            continue;
        }
        times.push(time);
        device_times.extend(device_time.map(milliseconds));
        stopwatch
            .laps
            .into_iter()
            .for_each(|(stage, time)| stages.entry(stage).or_default().push(milliseconds(time)));
    }
    Ok(Timing {
        frames: times.len(),
        first_frame_ms: first_frame_ms.unwrap_or_default(),
        frame_ms: median(times),
        gpu_ms: (!device_times.is_empty()).then(|| median(device_times)),
        stages_ms: stages
            .into_iter()
            .map(|(stage, times)| (stage, median(times)))
            .collect(),
    })
}
