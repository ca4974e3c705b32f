use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::Cpu;
use super::lanes::{at_least, power, splat};
use crate::base::counts::Counts;
use crate::base::stopwatch::Stopwatch;
use crate::frame::Frame;
use crate::scene::Scene;

/// Every instruction set that this processor has.
fn levels() -> Vec<Level> {
    let best = Level::new();
    let mut levels = vec![best, Level::baseline()];
    #[cfg(target_arch = "x86_64")]
    levels.extend(
        [
            best.as_sse4_2().map(Level::Sse4_2),
            best.as_avx2().map(Level::Avx2),
        ]
        .into_iter()
        .flatten(),
    );
    levels
}

#[test]
fn the_vector_width_changes_no_byte() {
    for (name, samples) in [("glass", 4), ("room", 1), ("studio", 4)] {
        let mut scene = Scene::open(format!(
            "{}/assets/scenes/{name}.toml",
            env!("CARGO_MANIFEST_DIR")
        ))
        .unwrap();
        scene.render.size = [203, 131];
        scene.render.samples = samples;
        let frame = Frame::new(&scene).unwrap();
        let pictures = levels().into_iter().map(|level| {
            let mut picture = vec![[0; 4]; 203 * 131];
            Cpu {
                level,
                ..Cpu::new()
            }
            .render(&frame, &mut picture, &mut Stopwatch::start());
            picture
        });
        let pictures: Vec<_> = pictures.collect();
        assert!(
            pictures.iter().all(|picture| *picture == pictures[0]),
            "{name}"
        );
    }
    #[cfg(target_arch = "x86_64")]
    if Level::new().as_avx2().is_some() {
        fn width<S: Simd>(_: S) -> usize {
            S::f32s::LEN
        }
        let widths: Vec<usize> = levels()
            .into_iter()
            .map(|level| dispatch!(level, simd => width(simd)))
            .collect();
        assert!(widths.contains(&4) && widths.contains(&8), "{widths:?}");
    }
}

#[test]
fn a_floor_takes_the_place_of_nan_at_every_vector_width() {
    for level in levels() {
        let floored = [f32::NAN, -1.0, 3.0]
            .map(std::hint::black_box)
            .map(|x| dispatch!(level, simd => at_least(simd, splat(simd, x), 2.0)[5]));
        assert_eq!(floored, [2.0, 2.0, 3.0], "{level:?}");
    }
}

#[test]
fn power_is_accurate() {
    for exponent in [0.0, 1.0 / 2.4, 1.0, 40.0, 5000.0] {
        for base in (0..=4096).map(|step| step as f32 / 4096.0) {
            let found =
                dispatch!(Level::new(), simd => power(simd, splat(simd, base), exponent)[0]);
            assert!(
                (f64::from(found) - f64::from(base).powf(exponent.into())).abs() < 5e-6,
                "{base}^{exponent} is not {found}"
            );
        }
    }
}

fn draw(cpu: &mut Cpu, scene: &Scene) -> (Vec<[u8; 4]>, Counts) {
    let frame = Frame::new(scene).unwrap();
    let mut picture = vec![[0; 4]; (frame.size[0] * frame.size[1]) as usize];
    cpu.render(&frame, &mut picture, &mut Stopwatch::start());
    (picture, cpu.take_counts())
}

#[test]
fn a_box_behind_the_eye_is_culled_and_a_shadow_map_is_kept() {
    let text = "render = { size = [64, 48], shadows = true }
                camera = { eye = [0, 1, 6], target = [0, 0, 0] }
                light = [{ direction = [0.2, -1, -1] }]
                object = [{ shape = 'box' }, { shape = 'box', translate = [0, 9, 9] }]";
    let mut scene = Scene::from_toml(text, "a.toml").unwrap();
    let cpu = &mut Cpu::new();
    let (_, first) = draw(cpu, &scene);
    assert_eq!((first.passes, first.draws), (2, 3));
    scene.camera.eye = Some([1.0, 1.0, 6.0]);
    let (picture, second) = draw(cpu, &scene);
    assert_eq!(
        (second.passes, second.draws, second.vertices_shaded),
        (1, 1, 36)
    );
    assert!(picture == draw(&mut Cpu::new(), &scene).0);
}
