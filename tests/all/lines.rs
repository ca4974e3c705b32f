//! Styles, overlays and the ground.

use lambent::{Image, Scene};

use crate::support::{BOTH, assert_pixel, pixel_scene, pixels, rectangle, render, scene};

fn is_white(image: &Image, x: u32, y: u32) -> bool {
    image.pixel(x, y).unwrap()[1] > 200
}

const WHITE_LINES: &str = "background = 0, line_color = 1, lighting = 'unlit'";

#[test]
fn a_quad_has_four_edges_of_the_stated_width_and_no_diagonal() {
    let quad = rectangle([10.5, 10.5, 40.5, 30.5], 0.0, "diffuse = [0.5, 0, 0]");
    for (style, fill) in [("wireframe", 0), ("hidden-line", 0), ("edges", 128)] {
        let scene = pixel_scene(
            [50, 40],
            &format!("{WHITE_LINES}, style = '{style}', line_width = 3"),
            &quad,
        );
        for backend in BOTH {
            let image = render(&scene, backend);
            for (x, y) in (0..40).flat_map(|y| (0..50).map(move |x| (x, y))) {
                let expected = match (x, y) {
                    (12..39, 12..29) => [f64::from(fill), 0.0],
                    (9..42, 9..32) => [255.0; 2],
                    _ => [0.0; 2],
                };
                assert_pixel(&image, [x, y], &expected, (backend, style));
            }
        }
    }
}

#[test]
fn a_line_is_as_wide_at_any_angle() {
    for degrees in [0, 17, 41, 70] {
        let square = format!(
            "[[object]]\nshape = 'plane'\nscale = 30\nrotate = [90, 0, {degrees}]\ntranslate = [50.2, -50.3, 0]"
        );
        let scene = pixel_scene(
            [100, 100],
            &format!("{WHITE_LINES}, style = 'wireframe', line_width = 2"),
            &square,
        );
        for backend in BOTH {
            // A frame 2 wide round a square of 60 has the area 62² − 58².
            let ink: f64 = pixels(&render(&scene, backend))
                .iter()
                .map(|pixel| f64::from(pixel[0]) / 255.0)
                .sum();
            assert!((ink - 480.0).abs() < 5.0, "{backend}, {degrees}°: {ink}");
        }
    }
}

/// A cube seen along its diagonal, and a small one behind it.
fn cubes(render_keys: &str) -> Scene {
    scene(&format!(
        "render = {{ size = [101, 101], {WHITE_LINES}, line_width = 2, {render_keys} }}
         camera = {{ projection = 'orthographic', eye = [10, 10, 10], target = [0, 0, 0], height = 4.04 }}
         object = [{{ shape = 'box' }}, {{ shape = 'box', scale = 0.2, translate = [-2.3, -3, -3.7] }}]"
    ))
}

#[test]
fn culling_hides_a_convex_body_s_far_edges_but_not_what_it_covers() {
    // The near vertical edge runs down from the centre, the far one up, and the small cube's is at
    // x = 75.
    let probes = [(50, 70), (50, 30), (75, 54)];
    let cases = [
        ("style = 'wireframe'", [true, true, true]),
        ("style = 'wireframe', cull = 'back'", [true, false, true]),
        ("style = 'wireframe', cull = 'front'", [false, true, false]),
        ("style = 'hidden-line'", [true, false, false]),
    ];
    for (keys, expected) in cases {
        for backend in BOTH {
            let image = render(&cubes(keys), backend);
            assert_eq!(
                probes.map(|(x, y)| is_white(&image, x, y)),
                expected,
                "{backend}: {keys}"
            );
        }
    }
}

#[test]
fn without_visibility_the_last_drawn_wins() {
    let near_then_far = rectangle([0.0, 0.0, 8.0, 8.0], 1.0, "diffuse = 1")
        + &rectangle([0.0, 0.0, 8.0, 8.0], 0.0, "diffuse = 0.2");
    for (visibility, expected) in [("none", 51.0), ("zbuffer", 255.0)] {
        let scene = pixel_scene(
            [8, 8],
            &format!("lighting = 'unlit', visibility = '{visibility}'"),
            &near_then_far,
        );
        BOTH.into_iter().for_each(|backend| {
            assert_pixel(
                &render(&scene, backend),
                [4, 4],
                &[expected],
                (backend, visibility),
            )
        });
    }
}

/// The box of the pixels that satisfy `is_wanted`: left, top, right and bottom, inclusive.
fn extent(image: &Image, is_wanted: impl Fn([u8; 4]) -> bool) -> [u32; 4] {
    let all = (0..image.height()).flat_map(|y| (0..image.width()).map(move |x| (x, y)));
    let wanted = all.filter(|&(x, y)| is_wanted(image.pixel(x, y).unwrap()));
    wanted.fold(
        [u32::MAX, u32::MAX, 0, 0],
        |[left, top, right, bottom], (x, y)| [left.min(x), top.min(y), right.max(x), bottom.max(y)],
    )
}

#[test]
fn overlays_lie_where_the_geometry_says() {
    let black = |shape: &str| {
        format!(
            "[[object]]\nshape = '{shape}'\nscale = [40, 30, 50]\ntranslate = [80.5, -60.5, 0]\nmaterial = {{ diffuse = 0 }}"
        )
    };
    let draw = |shape: &str, overlay: &str, backend| {
        render(
            &pixel_scene(
                [160, 120],
                &format!("{WHITE_LINES}, samples = 1, overlays = ['{overlay}']"),
                &black(shape),
            ),
            backend,
        )
    };
    for backend in BOTH {
        assert_eq!(
            extent(&draw("sphere", "bounds", backend), |pixel| pixel[0] > 0),
            [40, 30, 120, 90],
            "{backend}"
        );
        // Axes reach a quarter of the half diagonal, √3/4, past the box.
        let axes = draw("sphere", "axes", backend);
        assert_eq!(
            extent(&axes, |pixel| pixel[0] == 255)[2],
            (80.5 + 40.0 * 1.433 + 0.5) as u32,
            "{backend}"
        );
        assert_eq!(
            extent(&axes, |pixel| pixel[1] > 200)[1],
            (60.5 - 30.0 * 1.433 - 0.5f64).ceil() as u32 - 1,
            "{backend}"
        );
        // Normals are 6% of the scene's half diagonal long, 4.24, whatever the object's scale.
        for overlay in ["face-normals", "vertex-normals"] {
            assert_eq!(
                extent(&draw("box", overlay, backend), |pixel| pixel[2] > 0),
                [36, 26, 124, 94],
                "{backend} {overlay}"
            );
        }
        // A face's normal stands on its centroid, a third of the way along the side.
        let faces = draw("box", "face-normals", backend);
        let on_top: Vec<u32> = (0..160)
            .filter(|&x| faces.pixel(x, 28).unwrap()[2] > 0)
            .collect();
        assert_eq!(on_top, [67, 93], "{backend}");
    }
}

#[test]
fn the_ground_catches_a_shadow_with_no_gap_and_no_acne() {
    // From above, a cube on the ground; light at 45° throws its shadow 2 units, 40 pixels, to the
    // right.
    let scene = scene(
        "render = { size = [160, 40], ground = true, lighting = 'lambert', transfer = 'linear', ambient = 0.25 }
         camera = { projection = 'orthographic', eye = [1, 9, 0], target = [1, 0, 0], height = 2 }
         light = [{ direction = [1, -1, 0] }]
         object = [{ shape = 'box', scale = [1, 1, 3], material = { diffuse = 0.8 } }]",
    );
    let lit = 0.25 + 0.5f64.sqrt();
    for backend in BOTH {
        let image = render(&scene, backend);
        for (columns, expected) in [
            (0..40, 0.4 * lit),
            (40..80, 0.8 * lit),
            (80..119, 0.4 * 0.25),
            (121..160, 0.4 * lit),
        ] {
            columns.for_each(|x| assert_pixel(&image, [x, 20], &[255.0 * expected], backend));
        }
    }
}

#[test]
fn shadow_edges_are_filtered() {
    // So close that a texel of the map is several pixels wide.
    let scene = scene(
        "render = { size = [200, 4], ground = true, samples = 1, lighting = 'lambert', transfer = 'linear', ambient = 0 }
         camera = { projection = 'orthographic', eye = [3, 9, 0], target = [3, 0, 0], height = 0.001 }
         light = [{ direction = [1, -1, 0] }]
         object = [{ shape = 'box' }]",
    );
    for backend in BOTH {
        let image = render(&scene, backend);
        let row: Vec<u8> = (0..200).map(|x| image.pixel(x, 2).unwrap()[0]).collect();
        assert_eq!((row[0], row[199]), (0, 72), "{backend}");
        assert!(
            row.windows(2)
                .all(|pair| pair[0] <= pair[1] && pair[1] - pair[0] < 12),
            "{backend}: {row:?}"
        );
    }
}

#[test]
fn the_cull_mode_removes_the_faces_that_it_names() {
    // A mirrored square keeps its outside.
    for (turn, scale, cull, is_drawn) in [
        (90, 1, "back", true),
        (90, -1, "back", true),
        (-90, 1, "back", false),
        (90, 1, "front", false),
    ] {
        let square = format!(
            "[[object]]\nshape = 'plane'\nscale = [{}, 1, 9]\nrotate = [{turn}, 0, 0]\nmaterial.diffuse = 1",
            9 * scale
        );
        let scene = pixel_scene([8, 8], &format!("{WHITE_LINES}, cull = '{cull}'"), &square);
        BOTH.into_iter().for_each(|backend| {
            assert_eq!(
                is_white(&render(&scene, backend), 4, 4),
                is_drawn,
                "{backend} {turn} {cull}"
            )
        });
    }
}
