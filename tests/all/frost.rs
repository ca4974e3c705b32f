//! What is seen through rough glass.

use std::f64::consts::PI;

use lambent::{Backend, Comparison, Environment, EnvironmentMap, Scene, wgpu};

use crate::support::{
    BOTH, assert_pixel, differing, limited_renderer, pixel_scene, rectangle, render,
};

const WHOLE: [f64; 4] = [-9.0, -9.0, 249.0, 69.0];
const ROW: u32 = 30;
/// α = 0.64 of a sixth of the width.
const RADIUS: f64 = 0.64 * 40.0;

fn glowing(area: [f64; 4], z: f64, emission: f64) -> String {
    let keys = format!("base_color = 0, specular_weight = 0, emission = {emission}");
    rectangle(area, z, &keys)
}

/// A pane that mirrors nothing, among `others`, in an environment of 0.5.
fn pane(render_keys: &str, others: &str) -> Scene {
    let glass = "base_color = 1, specular_weight = 0, transmission = 1, roughness = 0.8";
    let mut scene = pixel_scene(
        [240, 60],
        &format!("lighting = 'auto', {render_keys}"),
        &(rectangle(WHOLE, 5.0, glass) + others),
    );
    scene.render.environment = Environment::Map(EnvironmentMap::from_rgb(2, 1, &[0.5; 6]).unwrap());
    scene
}

/// Black up to x = 120, and 0.8 from there.
fn half_lit_wall() -> String {
    glowing(WHOLE, 0.0, 0.0) + &glowing([120.0, -9.0, 249.0, 69.0], 1.0, 0.8)
}

/// The share of the blur that lies beyond a line at `distance`. Each ring has the same weight.
fn beyond(distance: f64) -> f64 {
    let radii = (0..1000).map(|ring| (f64::from(ring) + 0.5) / 1000.0 * RADIUS);
    let arcs = radii.map(|radius| (distance / radius).clamp(-1.0, 1.0).acos() / PI);
    arcs.sum::<f64>() / 1000.0
}

#[test]
fn an_edge_behind_it_is_spread_as_the_integral_says() {
    for samples in [1, 4] {
        for backend in BOTH {
            let scene = pane(&format!("samples = {samples}"), &half_lit_wall());
            let picture = render(&scene, backend);
            for x in 0..240 {
                let distance = 119.5 - f64::from(x);
                let share = f64::from(picture.pixel(x, ROW).unwrap()[0]) / 204.0;
                // The blur is a sum of 64 taps. Beyond its radius it is exact, and so nothing of
                // the environment comes through the wall.
                let taps = if distance.abs() > RADIUS { 0.0 } else { 3.0 };
                let error = (share - beyond(distance)).abs();
                assert!(error <= taps / 64.0 + 1e-9, "{backend}, {x}: {share}");
            }
        }
    }
}

#[test]
fn what_stands_before_it_is_not_blurred_into_it() {
    let post = glowing([100.0, -9.0, 110.0, 69.0], 9.0, 1.0);
    let scene = pane("samples = 4", &(glowing(WHOLE, 0.0, 0.2) + &post));
    for backend in BOTH {
        let picture = render(&scene, backend);
        for (x, expected) in [(99, 51.0), (100, 255.0), (109, 255.0), (110, 51.0)] {
            assert_pixel(&picture, [x, ROW], &[expected; 3], backend);
        }
    }
}

#[test]
fn over_a_plain_background_it_shows_a_share_of_the_environment() {
    let haze = 0.64 * (2.0 - 0.64);
    let scene = pane("background = [0.9, 0.1, 0]", "");
    let expected = [0.9, 0.1, 0.0].map(|plain| 255.0 * (haze * 0.5 + (1.0 - haze) * plain));
    for backend in BOTH {
        assert_pixel(&render(&scene, backend), [120, ROW], &expected, backend);
    }
}

#[test]
fn it_vanishes_in_a_white_furnace_however_transparent() {
    let mut scene = pane("background = 1", "");
    scene.render.environment = Environment::Map(EnvironmentMap::from_rgb(2, 1, &[1.0; 6]).unwrap());
    for transparency in [0.0, 0.25, 0.5, 0.75] {
        scene.objects[0].material.transparency = Some(transparency);
        for backend in BOTH {
            assert_pixel(&render(&scene, backend), [120, ROW], &[255.0; 3], backend);
        }
    }
}

#[test]
fn it_has_no_seam_when_drawn_in_parts() {
    let mut small = limited_renderer(wgpu::Limits {
        max_texture_dimension_2d: 200,
        ..Default::default()
    });
    let mut scene = pane("samples = 1", &half_lit_wall());
    scene.render.environment = Environment::None;
    let whole = render(&scene, Backend::Gpu);
    assert_eq!(differing(&small.render(&scene).unwrap(), &whole, 1), 0);
}

#[test]
fn its_layers_need_no_room_in_the_margin_of_a_part() {
    // A part with its margins has 160 × 60 pixels, whose glass would take 600 KB.
    let mut small = limited_renderer(wgpu::Limits {
        max_storage_buffer_binding_size: 1 << 18,
        ..Default::default()
    });
    let scene = pane("samples = 1", &half_lit_wall());
    let whole = render(&scene, Backend::Gpu);
    assert_eq!(differing(&small.render(&scene).unwrap(), &whole, 1), 0);
}

#[test]
fn a_comparison_sees_a_blur_of_another_width() {
    let scene = pane("samples = 1", &half_lit_wall());
    let mut smoother = scene.clone();
    smoother.objects[0].material.roughness = Some(0.75);
    let passes = |drawn: &Scene| {
        let picture = render(drawn, Backend::Gpu);
        Comparison::new(&scene, &picture).unwrap().passed()
    };
    assert_eq!([&scene, &smoother].map(passes), [true, false]);
}
