//! Light from an environment: the white furnace, brute-force integration, files and bad texels.

use std::f64::consts::{PI, TAU};

use glam::{DVec3, dvec3};
use lambent::{Backend, Environment, EnvironmentMap, Image, Scene};

use crate::brdf::{Physical, hemisphere};
use crate::support::{
    BOTH, assert_pixel, differing, folder, lambent, light_at, pixels, render, run, scene,
};

const SIDE: u32 = 40;

/// A unit sphere that fills a picture of linear bytes, seen along −z. It is fine enough to have a true
/// sphere's normals.
fn ball(keys: &str, material: &str, environment: &Environment) -> Scene {
    let mut scene = scene(&format!(
        "version = 2
         render = {{ size = [{SIDE}, {SIDE}], samples = 1, transfer = 'linear', tone_map = 'none', {keys} }}
         camera = {{ projection = 'orthographic', eye = [0, 0, 9], target = [0, 0, 0], height = 2 }}
         object = [{{ shape = 'sphere', tessellation = 192, material = {{ {material} }} }}]"
    ));
    scene.render.environment = environment.clone();
    scene
}

/// The pixels well within the sphere, each with its normal.
fn on_ball() -> impl Iterator<Item = ([u32; 2], DVec3)> {
    (0..SIDE * SIDE).filter_map(|at| {
        let pixel = [at % SIDE, at / SIDE];
        let [x, y] = pixel.map(|index| (f64::from(index) + 0.5) / f64::from(SIDE) * 2.0 - 1.0);
        let z = (1.0 - x * x - y * y).sqrt();
        (z > 0.25).then_some((pixel, dvec3(x, -y, z)))
    })
}

/// By the documented formula.
fn texels(width: u32, light: impl Fn(DVec3) -> DVec3) -> Vec<f32> {
    let texel = |at: u32| {
        let turn = ((f64::from(at % width) + 0.5) / f64::from(width) - 0.5) * TAU;
        let down = (f64::from(at / width) + 0.5) / f64::from(width / 2) * PI;
        light(dvec3(
            down.sin() * turn.cos(),
            down.cos(),
            down.sin() * turn.sin(),
        ))
        .as_vec3()
        .to_array()
    };
    (0..width * width / 2).flat_map(texel).collect()
}

fn painted(width: u32, light: impl Fn(DVec3) -> DVec3) -> Environment {
    Environment::Map(EnvironmentMap::from_rgb(width, width / 2, &texels(width, light)).unwrap())
}

/// A blue sky, brown ground, and a broad warm lamp.
fn evening(way: DVec3) -> DVec3 {
    let lamp = (6.0 * (way.dot(dvec3(0.6, 0.48, 0.64)) - 1.0)).exp();
    dvec3(0.15, 0.1, 0.05).lerp(dvec3(0.15, 0.3, 0.5), 0.5 + 0.5 * way.y)
        + dvec3(0.7, 0.5, 0.2) * lamp
}

#[test]
fn a_white_sphere_vanishes_in_a_white_furnace() {
    let furnace = painted(4, |_| DVec3::splat(0.8));
    let layers = [
        "",
        "metallic = 1",
        "metallic = 0.5, clearcoat = 1, clearcoat_roughness = 0.4, sheen_color = 1, sheen_roughness = 0.6, anisotropy = 0.8",
        "transmission = 1, thickness = 0.5",
    ];
    for layers in layers {
        for roughness in [0.0, 0.15, 0.4, 0.7, 1.0] {
            let material = format!("base_color = 1, roughness = {roughness}, {layers}");
            for backend in BOTH {
                let picture = render(&ball("skybox = true", &material, &furnace), backend);
                let levels = pixels(&picture).iter().flat_map(|pixel| &pixel[..3]);
                let worst = levels.map(|level| level.abs_diff(204)).max();
                assert!(worst <= Some(2), "{backend}, {material}: {worst:?}");
            }
        }
    }
    let grey = render(
        &ball("skybox = true", "base_color = 0.9", &furnace),
        Backend::Cpu,
    );
    assert!(grey.pixel(20, 20).unwrap()[0] < 190);
}

/// The mean and the worst error of `picture`, as shares of its mean light.
fn error(picture: &Image, expected: impl Fn(DVec3) -> DVec3) -> [f64; 2] {
    let pairs: Vec<_> = on_ball()
        .step_by(23)
        .map(|(pixel, n)| (light_at(picture, pixel), expected(n)))
        .collect();
    let mean = pairs.iter().map(|pair| pair.1.element_sum()).sum::<f64>() / pairs.len() as f64;
    let errors = pairs
        .iter()
        .map(|(actual, expected)| (*actual - *expected).abs().element_sum() / mean);
    [
        errors.clone().sum::<f64>() / pairs.len() as f64,
        errors.fold(0.0, f64::max),
    ]
}

fn integrated(n: DVec3, light: impl Fn(DVec3) -> DVec3) -> DVec3 {
    let (x, y) = n.any_orthonormal_pair();
    hemisphere(48)
        .map(|(l, weight)| light(x * l.x + y * l.y + n * l.z) * weight)
        .sum()
}

#[test]
fn environment_light_agrees_with_integration_over_the_hemisphere() {
    let environment = painted(128, evening);
    // One look-up takes the place of an integral, which is what the errors are: the split sum's.
    for (metallic, roughness) in [(0.0, 0.3), (0.0, 1.0), (1.0, 0.3), (1.0, 0.6), (1.0, 1.0)] {
        let material = Physical::new([0.9, 0.7, 0.5], metallic, roughness);
        let mut scene = ball("", "", &environment);
        material.state(&mut scene.objects[0].material);
        let truth = |n: DVec3| integrated(n, |l| material.at(n, DVec3::Z, l) * evening(l));
        for backend in BOTH {
            let [mean, worst] = error(&render(&scene, backend), truth);
            assert!(
                mean < 0.04 && worst < 0.2,
                "{backend} {material:?}: {mean} {worst}"
            );
        }
        scene.render.environment_rotation = 30.0;
        assert!(error(&render(&scene, Backend::Cpu), truth)[0] > 0.06);
    }
}

#[test]
fn a_mirror_shows_the_environment_and_a_classic_material_its_diffuse_light() {
    let environment = painted(128, evening);
    for backend in BOTH {
        let mirror = render(
            &ball(
                "",
                "base_color = 1, metallic = 1, roughness = 0",
                &environment,
            ),
            backend,
        );
        assert!(error(&mirror, |n| evening(2.0 * n.z * n - DVec3::Z))[1] < 0.02);
        let matt = render(
            &ball("environment_intensity = 2", "diffuse = 0.5", &environment),
            backend,
        );
        assert!(error(&matt, |n| integrated(n, evening) / PI)[1] < 0.02);
    }
}

#[test]
fn a_sun_of_one_texel_keeps_its_power_and_its_place() {
    let mut rgb = vec![0.0; 3 * 256 * 128];
    let (x, y) = (170, 40);
    let down = (y as f64 + 0.5) / 128.0 * PI;
    let turn = ((x as f64 + 0.5) / 256.0 - 0.5) * TAU;
    let solid_angle = down.sin() * (PI / 128.0) * (TAU / 256.0);
    rgb[3 * (y * 256 + x)..][..3].fill((0.9 * PI / solid_angle) as f32);
    let sun = dvec3(down.sin() * turn.cos(), down.cos(), down.sin() * turn.sin());
    let environment = Environment::Map(EnvironmentMap::from_rgb(256, 128, &rgb).unwrap());
    let picture = render(&ball("", "diffuse = 1", &environment), Backend::Cpu);
    for (pixel, n) in on_ball().filter(|(_, n)| n.dot(sun).abs() > 0.15) {
        assert_pixel(&picture, pixel, &[255.0 * 0.9 * n.dot(sun).max(0.0)], n);
    }
}

#[test]
fn the_skybox_turns_about_the_up_axis() {
    let compass = painted(128, |way| 0.5 + 0.4 * way);
    for (camera, degrees, seen) in [
        ("eye = [0, 0, 9]", 0.0, -DVec3::Z),
        ("eye = [-9, 9, 0]", 0.0, dvec3(1.0, -1.0, 0.0).normalize()),
        // A quarter turn counter-clockwise brings its +x to −z.
        ("eye = [0, 0, 9]", 90.0, DVec3::X),
        (
            "eye = [0, -9, -9], up = 'z'",
            0.0,
            dvec3(0.0, 1.0, -1.0).normalize(),
        ),
    ] {
        let mut scene = scene(&format!(
            "render = {{ size = [9, 9], samples = 1, transfer = 'linear', skybox = true, environment_rotation = {degrees} }}
             camera = {{ {camera}, target = [0, 0, 0] }}
             object = [{{ shape = 'box', translate = [50, 50, -50] }}]"
        ));
        scene.render.environment = compass.clone();
        for backend in BOTH {
            assert_pixel(
                &render(&scene, backend),
                [4, 4],
                &((0.5 + 0.4 * seen) * 255.0).to_array(),
                camera,
            );
        }
    }
}

#[test]
fn bad_texels_leave_no_speck() {
    let sound = painted(32, |_| DVec3::splat(0.5));
    let mut rgb = texels(32, |_| DVec3::splat(0.5));
    for (index, bad) in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, -3.0, 1e30]
        .into_iter()
        .cycle()
        .take(60)
        .enumerate()
    {
        rgb[3 * (index * 8 + index % 3)..][..3].fill(bad);
    }
    let spoilt = Environment::Map(EnvironmentMap::from_rgb(32, 16, &rgb).unwrap());
    for material in ["metallic = 1, roughness = 0", "roughness = 0.5"] {
        for backend in BOTH {
            let [a, b] = [&sound, &spoilt]
                .map(|environment| render(&ball("skybox = true", material, environment), backend));
            assert_eq!(differing(&a, &b, 0), 0, "{backend} {material}");
        }
    }
    assert_eq!(ball("", "", &spoilt).warnings()[0].count, 60);
    let nothing = EnvironmentMap::from_rgb(1, 1, &[f32::NAN; 3]).unwrap();
    let dark = render(
        &ball(
            "",
            "roughness = 0, emission = 0.4",
            &Environment::Map(nothing),
        ),
        Backend::Cpu,
    );
    assert_pixel(&dark, [20, 20], &[102.0; 3], "no light at all");
    assert!(
        EnvironmentMap::from_rgb(0, 0, &[]).is_err()
            && EnvironmentMap::from_rgb(2, 1, &[0.0; 3]).is_err()
    );
}

#[test]
fn environment_files_are_read_named_and_saved() {
    let picture = image::Rgb32FImage::from_raw(64, 32, texels(64, evening)).unwrap();
    let text = b"version = 2\nrender = { size = [40, 30], environment = 'a.exr', skybox = true }";
    let folder = folder(&[
        ("in/a.toml", text),
        ("cut.hdr", b"#?RADIANCE\n\n-Y 9 +X 9\n"),
        ("text.exr", b"no"),
    ]);
    let path = |name: &str| folder.path().join(name);
    picture.save(path("in/a.exr")).unwrap();
    picture.save(path("a.hdr")).unwrap();
    let command = |arguments: &str| {
        run(&mut lambent(
            folder.path(),
            &format!("render --backend cpu {arguments}"),
        ))
    };
    let drawn = |arguments: &str| {
        command(arguments).expect(0, &[]);
        Image::open(path("out.png")).unwrap()
    };
    let mut scene = Scene::open(path("in/a.toml")).unwrap();
    scene.save(path("saved.toml")).unwrap();
    assert!(
        std::fs::read_to_string(path("saved.toml"))
            .unwrap()
            .contains("environment = \"in")
    );
    scene.render.environment = painted(64, evening);
    let expected = render(&scene, Backend::Cpu);
    assert!(drawn("in/a.toml") == expected && drawn("saved.toml") == expected);
    assert_eq!(
        differing(&drawn("in/a.toml --environment a.hdr"), &expected, 2),
        0
    );
    assert!(scene.save(path("memory.toml")).is_err());
    command("--environment cut.hdr").expect(2, &["cut.hdr", "not a readable environment"]);
    command("--environment text.exr").expect(2, &["neither"]);
    command("--environment stuido").expect(2, &["did you mean `studio`"]);
}

#[test]
fn an_environment_is_filtered_alike_on_any_number_of_threads() {
    let drawn = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        let environment = pool.install(|| painted(64, evening));
        render(
            &ball(
                "exposure = 3",
                "metallic = 1, roughness = 0.25",
                &environment,
            ),
            Backend::Cpu,
        )
    };
    assert!(drawn(1) == drawn(5));
}
