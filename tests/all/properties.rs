//! What must hold for any scene, tried on seeded random ones.

use fastrand::Rng;
use lambent::{
    Backend, Color, Cull, Lighting, MeshArrays, Model, Object, Scene, Shading, Shape, Style,
    Visibility,
};

use crate::support::{BOTH, differing, pixel_scene, pixels, rectangle, render, scene};

fn between(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low + rng.f64() * (high - low)
}

fn random_object(rng: &mut Rng, shapes: &[Shape]) -> Object {
    let mut options = lambent::ModelOptions::default();
    options.tessellation = Some(rng.u32(3..12));
    let mut object = Object::from(Model::shape(*rng.choice(shapes).unwrap(), &options).unwrap());
    object.scale =
        [(); 3].map(|()| between(rng, 0.3, 1.2) * if rng.u8(..4) == 0 { -1.0 } else { 1.0 });
    object.rotate = [(); 3].map(|()| between(rng, 0.0, 360.0));
    object.translate = [(); 3].map(|()| between(rng, -1.0, 1.0));
    object.material.diffuse = Some(Color::rgb(rng.f32(), rng.f32(), rng.f32()));
    object
}

fn random_scene(rng: &mut Rng, shapes: &[Shape]) -> Scene {
    let mut scene = Scene::default();
    scene.render.size = [rng.u32(60..200), rng.u32(60..150)];
    scene.render.samples = if rng.bool() { 1 } else { 4 };
    scene.render.shading = *rng.choice(Shading::ALL).unwrap();
    scene.objects = (0..rng.u32(2..6))
        .map(|_| random_object(rng, shapes))
        .collect();
    scene
}

const CLOSED: [Shape; 5] = [
    Shape::Sphere,
    Shape::Box,
    Shape::Cylinder,
    Shape::Cone,
    Shape::Torus,
];

#[test]
fn triangles_that_share_edges_cover_each_sample_once() {
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        // Some seeds put every vertex on a sample, where only the tie rule decides. The outer
        // vertices lie far outside the picture, so their triangles are clipped.
        let step = [0.5, 0.125, 1e-9][seed as usize % 3];
        let mut coordinate = |index: u32| match index {
            0 => -1e5,
            9 => 1e5,
            _ => ((f64::from(index) * 8.0 - 4.0 + between(rng, -1.9, 1.9)) / step).round() * step,
        };
        let positions: Vec<[f64; 3]> = (0..100)
            .map(|i| [coordinate(i % 10), -coordinate(i / 10), 0.0])
            .collect();
        let cell = |i: u32| {
            if rng.bool() {
                [[i, i + 10, i + 1], [i + 1, i + 10, i + 11]]
            } else {
                [[i, i + 10, i + 11], [i, i + 11, i + 1]]
            }
        };
        let triangles: Vec<[u32; 3]> = (0..90).filter(|i| i % 10 < 9).flat_map(cell).collect();
        let mut sheet = Object::from(
            Model::from_arrays(MeshArrays::new(positions, triangles), &Default::default()).unwrap(),
        );
        // Half transparent: a gap gives 0, and a sample drawn twice gives 3/4.
        sheet.material.diffuse = Some(Color::grey(0.8));
        sheet.material.transparency = Some(0.5);
        let samples = if seed % 2 == 0 { 1 } else { 4 };
        let mut scene = pixel_scene(
            [64, 64],
            &format!("samples = {samples}, lighting = 'unlit', background = 0"),
            "",
        );
        scene.objects.push(sheet);
        for backend in BOTH {
            let wrong = pixels(&render(&scene, backend))
                .iter()
                .filter(|pixel| pixel[0] != 102)
                .count();
            assert_eq!(wrong, 0, "{backend}, seed {seed}");
        }
    }
}

#[test]
fn a_sample_on_an_edge_belongs_to_the_top_and_the_left() {
    let scene = pixel_scene(
        [8, 8],
        "samples = 1, lighting = 'unlit', background = 0",
        &rectangle([2.5, 1.5, 5.5, 3.5], 0.0, "diffuse = 1"),
    );
    for backend in BOTH {
        let image = render(&scene, backend);
        let white: Vec<usize> = (0..64)
            .filter(|&index| pixels(&image)[index][0] == 255)
            .collect();
        assert_eq!(white, [10, 11, 12, 18, 19, 20], "{backend}");
    }
}

#[test]
fn culling_a_closed_opaque_mesh_changes_nothing() {
    for seed in 0..16 {
        let mut scene = random_scene(&mut Rng::with_seed(seed), &CLOSED);
        for backend in BOTH {
            // On an outline both faces have one depth, and a driver may let either win; unlit, they
            // look alike.
            scene.render.lighting = if backend == Backend::Gpu {
                Lighting::Unlit
            } else {
                Lighting::Blinn
            };
            let [none, back, auto] = [Cull::None, Cull::Back, Cull::Auto].map(|cull| {
                scene.render.cull = cull;
                render(&scene, backend)
            });
            assert_eq!(
                (differing(&none, &back, 0), differing(&none, &auto, 0)),
                (0, 0),
                "{backend}, seed {seed}"
            );
            // These must differ: lit, the inside is unlike the outside, and with no depth test it
            // shows wherever it is drawn last.
            let mut lit = scene.clone();
            lit.render.lighting = Lighting::Blinn;
            for (visibility, cull) in [
                (Visibility::Auto, Cull::Front),
                (Visibility::None, Cull::Back),
            ] {
                lit.render.visibility = visibility;
                let [whole, culled] = [Cull::None, cull].map(|cull| {
                    lit.render.cull = cull;
                    render(&lit, backend)
                });
                assert!(
                    differing(&whole, &culled, 1) > 100,
                    "{backend} {cull}, seed {seed}"
                );
            }
        }
    }
}

#[test]
fn the_scan_line_method_equals_the_depth_buffer() {
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let mut scene = random_scene(rng, Shape::ALL);
        scene.render.style = *rng.choice(Style::ALL).unwrap();
        scene.render.ground = rng.bool();
        // From close by, triangles are clipped.
        scene.camera.eye = (seed % 3 == 0).then_some([0.4, 0.9, 1.6]);
        let [buffered, scanned] = [Visibility::ZBuffer, Visibility::ScanLine].map(|visibility| {
            scene.render.visibility = visibility;
            render(&scene, Backend::Cpu)
        });
        assert_eq!(differing(&buffered, &scanned, 0), 0, "seed {seed}");
    }
}

#[test]
fn shuffling_transparent_objects_changes_no_byte() {
    for seed in 0..6 {
        let rng = &mut Rng::with_seed(seed);
        let mut scene = random_scene(rng, Shape::ALL);
        // A copy in another colour ties with its original at every sample.
        let mut twin = scene.objects[0].clone();
        twin.material.diffuse = Some(Color::rgb(0.9, 0.1, 0.4));
        scene.objects.push(twin);
        scene
            .objects
            .iter_mut()
            .for_each(|object| object.material.transparency = Some(0.2 + 0.6 * rng.f32()));
        scene.render.shadows = seed < 2;
        scene.render.ground = seed < 2;
        for backend in BOTH {
            let first = render(&scene, backend);
            rng.shuffle(&mut scene.objects);
            scene.objects.reverse();
            assert_eq!(
                differing(&first, &render(&scene, backend), 0),
                0,
                "{backend}, seed {seed}"
            );
        }
    }
}

#[test]
fn the_thread_count_changes_no_byte() {
    let scenes = ["glass", "room"].map(|name| {
        let mut scene = Scene::open(format!(
            "{}/assets/scenes/{name}.toml",
            env!("CARGO_MANIFEST_DIR")
        ))
        .unwrap();
        scene.render.size = [240, 150];
        scene
    });
    for scene in scenes
        .into_iter()
        .chain([scene("render = { visibility = 'none' }")])
    {
        let [one, many] = [1, 7].map(|threads| {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap()
                .install(|| render(&scene, Backend::Cpu))
        });
        assert_eq!(differing(&one, &many, 0), 0);
    }
}
