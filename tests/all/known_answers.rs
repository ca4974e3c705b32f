//! Figures from the lecture notes, and others worked out by hand, read from rendered pixels.

use lambent::{Cull, MeshArrays, Model, Plane, Scene, Shading, Show, Side};

use crate::support::{BOTH, assert_pixel, pixel_scene, rectangle, render, scene, with_renderer};

/// A square in y = 0 under a light `light` degrees off its normal, seen from `eye` degrees off it
/// on the other side.
fn lit_square(lighting: &str, material: &str, light: f64, eye: f64) -> Scene {
    let light = light.to_radians().sin_cos();
    let eye = eye.to_radians().sin_cos();
    scene(&format!(
        "render = {{ size = [9, 9], transfer = 'linear', ambient = 0, lighting = '{lighting}' }}
         camera = {{ projection = 'orthographic', height = 0.5, eye = [{:?}, {:?}, 0], target = [0, 0, 0], up = [0, 0, 1] }}
         light = [{{ type = 'directional', direction = [{:?}, {:?}, 0], intensity = 2 }}]
         object = [{{ shape = 'plane', material = {{ {material} }} }}]",
        5.0 * eye.0, 5.0 * eye.1, light.0, -light.1,
    ))
}

#[track_caller]
fn assert_center(mut scene: Scene, expected: &[f64]) {
    for (&shading, backend) in Shading::ALL
        .iter()
        .flat_map(|shading| BOTH.map(|backend| (shading, backend)))
    {
        scene.render.shading = shading;
        assert_pixel(
            &render(&scene, backend),
            scene.render.size.map(|side| side / 2),
            expected,
            (backend, shading),
        );
    }
}

#[test]
fn diffuse_reflection() {
    for (angle, expected) in [
        (0.0, [18.0, 192.0, 22.0]),
        (45.0, [13.0, 136.0, 16.0]),
        (89.0, [0.0, 3.0, 0.0]),
    ] {
        assert_center(
            lit_square("lambert", "diffuse = [0.035, 0.376, 0.043]", angle, 0.0),
            &expected,
        );
    }
}

#[test]
fn specular_reflection() {
    for (n, answers) in [(2, [255.0, 247.0, 127.5]), (200, [255.0, 12.0, 0.0])] {
        for (off_r, expected) in [0.0, 10.0, 45.0].into_iter().zip(answers) {
            let material = format!("diffuse = 0, specular = 0.5, shininess = {n}");
            assert_center(
                lit_square("phong", &material, 20.0, 20.0 + off_r),
                &[expected; 3],
            );
        }
    }
}

#[test]
fn the_normal_of_a_triangle() {
    let corners = [[0.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 0.0, 0.0]];
    let mut scene = Scene::from(
        Model::from_arrays(MeshArrays::new(corners, [[0, 1, 2]]), &Default::default()).unwrap(),
    );
    scene.render.size = [9, 9];
    scene.render.show = Show::Normals;
    scene.render.cull = Cull::Back;
    scene.camera.eye = Some([0.3, 0.3, -1.0]);
    scene.camera.target = Some([0.3, 0.3, 0.0]);
    assert_center(scene, &[127.5, 127.5, 0.0]);
}

#[test]
fn a_plane_is_negative_inside() {
    // Counter-clockwise seen from +x, on x = 2.
    let plane = Plane::through([2.0, 0.0, 0.0], [2.0, 1.0, 0.0], [2.0, 0.0, 1.0]).unwrap();
    assert_eq!(plane.coefficients(), [1.0, 0.0, 0.0, -2.0]);
    let sides = [0.0, 2.0, 5.0].map(|x| plane.side([x, 7.0, -3.0]));
    assert_eq!(sides, [Side::Inside, Side::On, Side::Outside]);
    assert_eq!(Plane::through([0.0; 3], [1.0; 3], [2.0; 3]), None);
}

#[test]
fn three_vertex_intensities_interpolate() {
    let intensities = [0.9, 0.1, 0.5];
    let flat_topped = [[2.0, 2.0], [30.0, 60.0], [60.0, 2.0]];
    let flat_bottomed = [[30.0, 2.0], [2.0, 60.0], [60.0, 60.0]];
    let sliver = [[1.0, 3.0], [60.0, 61.0], [62.0, 60.25]];
    for corners in [flat_topped, flat_bottomed, sliver] {
        let mut arrays = MeshArrays::new(corners.map(|[x, y]| [x, -y, 0.0]), [[0, 1, 2]]);
        arrays.colors = intensities.map(|intensity| [intensity as f32; 3]).to_vec();
        let mut scene = pixel_scene(
            [64, 64],
            "samples = 1, shading = 'gouraud', lighting = 'unlit'",
            "",
        );
        scene.objects.push(
            Model::from_arrays(arrays, &Default::default())
                .unwrap()
                .into(),
        );
        for backend in BOTH {
            let image = render(&scene, backend);
            let mut checked = 0;
            for (x, y) in (0..64).flat_map(|y| (0..64).map(move |x| (x, y))) {
                // The textbook's way: along the two edges that cross the scan line, then along the
                // line.
                let px = f64::from(x) + 0.5;
                let py = f64::from(y) + 0.5;
                let crossing = |(a, b): (usize, usize)| {
                    let t = (py - corners[a][1]) / (corners[b][1] - corners[a][1]);
                    let along = |from: f64, to: f64| from + t * (to - from);
                    (0.0..1.0).contains(&t).then(|| {
                        (
                            along(corners[a][0], corners[b][0]),
                            along(intensities[a], intensities[b]),
                        )
                    })
                };
                if let [a, b] = [(0, 1), (1, 2), (2, 0)]
                    .into_iter()
                    .filter_map(crossing)
                    .collect::<Vec<_>>()[..]
                    && (px - a.0) * (b.0 - px) > 1e-4
                {
                    assert_pixel(
                        &image,
                        [x, y],
                        &[255.0 * (a.1 + (b.1 - a.1) * (px - a.0) / (b.0 - a.0))],
                        (backend, corners),
                    );
                    checked += 1;
                }
            }
            assert!(checked > 50);
        }
    }
}

#[test]
fn depth_is_one_at_the_near_plane_and_zero_at_the_far() {
    for (projection, expected) in [
        ("perspective", 2.0 * (10.0 - 4.0) / (4.0 * 8.0)),
        ("orthographic", (10.0 - 4.0) / 8.0),
    ] {
        let scene = scene(&format!(
            "render = {{ size = [33, 9], show = 'depth' }}
             camera = {{ projection = '{projection}', eye = [0, 4, 0], target = [0, 0, 0], near = 2, far = 10, height = 2 }}
             object = [{{ shape = 'plane' }}]"
        ));
        for backend in BOTH {
            let depths = with_renderer(backend, |renderer| renderer.render_depth(&scene)).unwrap();
            assert!(
                (f64::from(depths.values()[4 * 33 + 16]) - expected).abs() < 1e-6,
                "{backend} {projection}"
            );
            assert_eq!(depths.values()[0], 0.0);
        }
        assert_center(scene, &[255.0 * expected; 3]);
    }
}

#[test]
fn samples_lie_at_the_standard_positions() {
    // An edge that moves across the pixel passes a sample at 1/8, 3/8, 5/8 and 7/8.
    for (right, covered) in [
        (4.0625, 0.0),
        (4.25, 1.0),
        (4.5, 2.0),
        (4.75, 3.0),
        (4.9375, 4.0),
    ] {
        let white = rectangle([0.0, 0.0, right, 8.0], 0.0, "diffuse = 1");
        for backend in BOTH {
            let on_black = render(
                &pixel_scene([8, 8], "lighting = 'unlit', background = 0", &white),
                backend,
            );
            assert_pixel(&on_black, [4, 4], &[255.0 * covered / 4.0], backend);
            // On nothing, the edge is white and partly transparent: no dark fringe.
            let on_nothing = render(
                &pixel_scene(
                    [8, 8],
                    "lighting = 'unlit', background = [0, 0, 0, 0]",
                    &white,
                ),
                backend,
            );
            let white = if covered > 0.0 { 255.0 } else { 0.0 };
            assert_pixel(
                &on_nothing,
                [4, 4],
                &[white, white, white, 255.0 * covered / 4.0],
                backend,
            );
        }
    }
}

#[test]
fn a_hex_colour_comes_out_as_it_went_in() {
    for transfer in ["srgb", "linear"] {
        let scene = scene(&format!(
            "render = {{ size = [9, 9], transfer = '{transfer}', lighting = 'unlit' }}
             object = [{{ shape = 'sphere', material = {{ diffuse = '#0a80f0' }} }}]"
        ));
        assert_center(scene, &[10.0, 128.0, 240.0, 255.0]);
    }
}

#[test]
fn every_projection_frames_the_model() {
    for (projection, size) in ["perspective", "orthographic", "identity"]
        .iter()
        .flat_map(|p| [(p, [201, 100]), (p, [99, 200])])
    {
        let scene = scene(&format!(
            "render = {{ size = {size:?}, background = [0, 0, 0, 0] }}
             camera = {{ projection = '{projection}' }}
             object = [{{ shape = 'teapot', scale = 1e-4, translate = [5000, 0, 0] }}]"
        ));
        for backend in BOTH {
            let image = render(&scene, backend);
            let drawn = (0..size[0] * size[1])
                .map(|i| [i % size[0], i / size[0]])
                .filter(|&[x, y]| image.pixel(x, y).unwrap()[3] > 0);
            let shares = [0, 1].map(|axis| {
                let (low, high) = drawn.clone().fold((u32::MAX, 0), |(low, high), at| {
                    (low.min(at[axis]), high.max(at[axis]))
                });
                assert!(
                    low > 0 && high < size[axis] - 1,
                    "{backend} {projection} is cut off"
                );
                f64::from(high - low + 1) / f64::from(size[axis])
            });
            assert!(
                shares[0].max(shares[1]) > 0.85,
                "{backend} {projection}: {shares:?}"
            );
        }
    }
}
