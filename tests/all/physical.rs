//! Physical lighting from lamps, through glass and through the tone maps, against formulas.

use std::f64::consts::{PI, TAU};

use glam::{DVec3, dvec3};
use lambent::{Backend, Scene};

use crate::brdf::{Physical, neutral};
use crate::support::{BOTH, assert_light, light_at, pixel_scene, rectangle, render};

const MIDDLE: [u32; 2] = [4, 4];
const WHOLE: [f64; 4] = [-4.0, -4.0, 12.0, 12.0];

/// Seen head on, with linear bytes.
fn wall(render_keys: &str, rest: &str) -> Scene {
    pixel_scene(
        [8, 8],
        &format!("lighting = 'auto', samples = 1, {render_keys}"),
        rest,
    )
}

#[track_caller]
fn expect(scene: &Scene, light: DVec3, what: impl std::fmt::Debug) {
    assert_light(scene, MIDDLE, light.min(DVec3::ONE), what);
}

fn lamp(l: DVec3, intensity: f64) -> String {
    format!(
        "[[light]]\ndirection = {:?}\nintensity = {intensity}\n",
        (-l).to_array()
    )
}

#[test]
fn an_anisotropic_highlight_follows_the_tangent_and_its_rotation() {
    for (degrees, l) in [
        (0.0, dvec3(0.6, 0.1, 1.0)),
        (0.0, dvec3(0.1, 0.6, 1.0)),
        (35.0, dvec3(0.5, 0.4, 1.0)),
        (-35.0, dvec3(0.5, 0.4, 1.0)),
    ] {
        let l = l.normalize();
        let (sin, cos) = f64::to_radians(degrees).sin_cos();
        let brushed = Physical {
            anisotropy: (0.7, dvec3(cos, sin, 0.0)),
            ..Physical::new([0.9, 0.7, 0.4], 1.0, 0.45)
        };
        let object = rectangle(WHOLE, 0.0, &format!("anisotropy_rotation = {degrees}"));
        let mut scene = wall("", &(lamp(l, 0.4) + &object));
        brushed.state(&mut scene.objects[0].material);
        expect(
            &scene,
            brushed.at(DVec3::Z, DVec3::Z, l) * (0.4 * PI * l.z),
            (degrees, l),
        );
    }
}

/// Airy's sum over the spectrum, for light that falls straight on a film.
fn film_color(nanometres: f64, film: f64, base: f64) -> DVec3 {
    // The CIE curves as fitted by Wyman, Sloan and Shirley, 2013.
    let bell = |x: f64, peak: f64, below: f64, above: f64| {
        (-0.5 * ((x - peak) / if x < peak { below } else { above }).powi(2)).exp()
    };
    let (top, bottom) = ((1.0 - film) / (1.0 + film), (film - base) / (film + base));
    let (mut xyz, mut white) = (DVec3::ZERO, DVec3::ZERO);
    for x in (380..780).map(f64::from) {
        let eye = dvec3(
            1.056 * bell(x, 599.8, 37.9, 31.0) + 0.362 * bell(x, 442.0, 16.0, 26.7)
                - 0.065 * bell(x, 501.1, 20.4, 26.2),
            0.821 * bell(x, 568.8, 46.9, 40.5) + 0.286 * bell(x, 530.9, 16.3, 31.1),
            1.217 * bell(x, 437.0, 11.8, 36.0) + 0.681 * bell(x, 459.0, 26.0, 13.8),
        );
        let mixed = 2.0 * top * bottom * (TAU * 2.0 * film * nanometres / x).cos();
        xyz += eye * (top * top + bottom * bottom + mixed) / (1.0 + (top * bottom).powi(2) + mixed);
        white += eye;
    }
    let rgb = |c: DVec3| {
        dvec3(
            c.dot(dvec3(3.2405, -1.5371, -0.4985)),
            c.dot(dvec3(-0.9693, 1.876, 0.0416)),
            c.dot(dvec3(0.0556, -0.204, 1.0572)),
        )
    };
    // The extension takes the mean over all phases as grey, and converts only the fringes.
    let mean = 1.0 - (1.0 - top * top) * (1.0 - bottom * bottom) / (1.0 - (top * bottom).powi(2));
    mean + rgb(xyz - white * mean) / white.y
}

#[test]
fn a_thin_film_has_the_colours_of_interference() {
    // The extension keeps two terms of the series and four Gaussians of the curves.
    const MODEL_ERROR: f64 = 0.02;
    for (nanometres, film, base) in [
        (250.0, 1.8, 1.3),
        (330.0, 1.8, 1.3),
        (300.0, 1.5, 3.0),
        (420.0, 1.5, 3.0),
    ] {
        let keys = format!(
            "base_color = 0, roughness = 0, ior = {base}, iridescence = 1, iridescence_ior = {film}, iridescence_thickness = {nanometres}"
        );
        let mut scene = wall("", &(lamp(DVec3::Z, 0.0) + &rectangle(WHOLE, 0.0, &keys)));
        scene.render.ambient = lambent::Color::grey(2.0);
        let expected = film_color(nanometres, film, base).max(DVec3::ZERO);
        assert!(expected.max_element() - expected.min_element() > 3.0 * MODEL_ERROR);
        for backend in BOTH {
            let actual = light_at(&render(&scene, backend), MIDDLE) / 2.0;
            assert!(
                (actual - expected).abs().max_element() < MODEL_ERROR,
                "{keys}: {actual} for {expected}"
            );
        }
    }
}

fn glowing(color: [f64; 3], z: f64, more: &str) -> String {
    rectangle(
        WHOLE,
        z,
        &format!("base_color = 0, specular_weight = 0, emission = {color:?}, {more}"),
    )
}

#[test]
fn each_tone_map_follows_its_formula() {
    for color in [[0.02, 0.05, 0.3], [0.5, 0.4, 0.3], [4.0, 1.0, 0.2]] {
        let scene = |map: &str| {
            wall(
                &format!("tone_map = '{map}', exposure = 1.5"),
                &glowing(color, 0.0, ""),
            )
        };
        let exposed = DVec3::from(color) * 1.5;
        expect(&scene("none"), exposed, color);
        expect(&scene("auto"), neutral(exposed), color);
    }
    // Both of Hill's matrices keep a grey, so it takes the curve alone.
    let v: f64 = 0.3 / 0.6;
    let curved = (v * (v + 0.0245786) - 0.000090537) / (v * (0.983729 * v + 0.432951) + 0.238081);
    expect(
        &wall("tone_map = 'aces'", &glowing([0.3; 3], 0.0, "")),
        DVec3::splat(curved),
        "aces",
    );
}

#[test]
fn radiance_is_unbounded_through_layers_and_the_background_is_never_mapped() {
    let bright = dvec3(6.0, 3.0, 1.0);
    let veil = glowing([2.0, 0.0, 0.0], 1.0, "transparency = 0.75");
    let keys = "tone_map = 'neutral', exposure = 0.125, background = [0.02, 0.9, 0.5]";
    let scene = wall(keys, &(glowing(bright.into(), 0.0, "") + &veil));
    expect(
        &scene,
        neutral((bright * 0.75 + DVec3::X * 0.5) * 0.125),
        "over a surface",
    );
    let over_background = neutral(DVec3::X * 0.25) * 0.25 + dvec3(0.02, 0.9, 0.5) * 0.75;
    expect(&wall(keys, &veil), over_background, "over the background");
}

#[test]
fn glass_tints_what_is_behind_by_its_colour_and_by_beers_law() {
    let behind = glowing([1.5, 1.0, 0.8], 0.0, "");
    let tint = dvec3(0.5, 0.9, 1.0);
    let through = dvec3(1.5, 1.0, 0.8) * tint * 0.96;
    for (keys, expected) in [
        ("", through),
        ("ior = 2", through / 0.96 * (1.0 - 1.0 / 9.0)),
        ("metallic = 0.5", through * 0.5),
        ("clearcoat = 1", through * 0.96),
        (
            "thickness = 3, attenuation_distance = 2, attenuation_color = [1, 0.5, 0.25]",
            through * dvec3(1.0, 0.5, 0.25).powf(1.5),
        ),
    ] {
        let glass = format!(
            "base_color = {:?}, roughness = 0, transmission = 1, {keys}",
            tint.to_array()
        );
        let scene = wall(
            "",
            &(lamp(DVec3::Z, 0.0) + &behind + &rectangle(WHOLE, 5.0, &glass)),
        );
        expect(&scene, expected, keys);
    }
}

#[test]
fn glass_casts_a_pale_shadow_and_metal_a_dark_one() {
    let l = dvec3(1.0, 0.0, 1.0).normalize();
    let floor = rectangle(WHOLE, 0.0, "base_color = 0.8, specular_weight = 0");
    for (metallic, share) in [(0.0, 0.9 * 0.5), (1.0, 0.0)] {
        let pane = format!("base_color = 0.5, transmission = 1, metallic = {metallic}");
        let scene = wall(
            "shadows = true",
            &(lamp(l, 1.0) + &floor + &rectangle([10.0, -4.0, 20.0, 12.0], 10.0, &pane)),
        );
        expect(&scene, DVec3::splat(0.8 * l.z * share), metallic);
    }
}

#[test]
fn a_lamp_can_fade_with_the_square_of_distance_within_a_range_and_a_soft_cone() {
    let matt = rectangle(WHOLE, 0.0, "base_color = 1, specular_weight = 0");
    let lit = |keys: &str| {
        wall(
            "",
            &format!(
                "[[light]]\nposition = [4.5, -4.5, 0.5]\nintensity = 0.2\ninverse_square = true\n{keys}\n{matt}"
            ),
        )
    };
    expect(&lit(""), DVec3::splat(0.8), "square");
    expect(
        &lit("range = 0.625"),
        DVec3::splat(0.8 * (1.0 - 0.8f64.powi(4))),
        "range",
    );
    let cos = |degrees: f64| degrees.to_radians().cos();
    let rim = (cos(45.0) - cos(60.0)) / (cos(30.0) - cos(60.0));
    expect(
        &lit("direction = [1, 0, -1]\ninner_cone = 30\ncone = 60"),
        DVec3::splat(0.8 * rim * rim),
        "cone",
    );
}

#[test]
fn classic_lighting_takes_physical_keys_and_physical_lighting_classic_ones() {
    let drawn = |lighting: &str, keys: &str| {
        let rest = lamp(dvec3(0.2, 0.1, 1.0), 0.3) + &rectangle(WHOLE, 0.0, keys);
        render(
            &pixel_scene([8, 8], &format!("lighting = '{lighting}'"), &rest),
            Backend::Cpu,
        )
    };
    // n = 2/r⁴ − 2.
    let rough = "base_color = [0.6, 0.3, 0.1], roughness = 0.5";
    let blinn = "diffuse = [0.6, 0.3, 0.1], shininess = 30";
    assert!(
        drawn("pbr", blinn) == drawn("auto", rough)
            && drawn("auto", blinn) == drawn("blinn", blinn)
    );
    assert!(drawn("blinn", rough) == drawn("blinn", &format!("{blinn}, specular = 0.095")));
    assert!(drawn("blinn", rough) != drawn("pbr", rough));
}
