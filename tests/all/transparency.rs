//! The A-buffer and refraction.

use lambent::{Backend, Error, Scene, Shading, wgpu};

use crate::support::{
    BOTH, assert_pixel, differing, limited_renderer, pixel_scene, rectangle, render,
};

/// `count` sheets in a scrambled order, and the colour that they make.
fn stack(count: u32, size: [u32; 2], samples: u32) -> (Scene, [f64; 3]) {
    let color = |height: u32| {
        [
            height % 2,
            height % 3 % 2,
            u32::from(height > count * 4 / 5),
        ]
        .map(f64::from)
    };
    let sheet = |index: u32| {
        let height = index * 37 % count;
        let material = format!("diffuse = {:?}, transparency = 0.96", color(height));
        rectangle(
            [0.0, 0.0, size[0].into(), size[1].into()],
            f64::from(height) * 100.0 / f64::from(count),
            &material,
        )
    };
    let sheets: String = (0..count).map(sheet).collect();
    let expected = (0..count).fold([0.5; 3], |behind, height| {
        [0, 1, 2].map(|c| 0.04 * color(height)[c] + 0.96 * behind[c])
    });
    (
        pixel_scene(
            size,
            &format!("lighting = 'unlit', background = 0.5, samples = {samples}"),
            &sheets,
        ),
        expected.map(|c| 255.0 * c),
    )
}

#[track_caller]
fn assert_everywhere(image: &lambent::Image, expected: [f64; 3], what: &str) {
    for (x, y) in (0..image.height()).flat_map(|y| (0..image.width()).map(move |x| (x, y))) {
        assert_pixel(image, [x, y], &expected, what);
    }
}

#[test]
fn any_number_of_layers() {
    for (count, samples) in [(100, 1), (100, 4), (400, 4)] {
        let (scene, expected) = stack(count, [24, 16], samples);
        for backend in BOTH {
            assert_everywhere(
                &render(&scene, backend),
                expected,
                &format!("{backend}, {count} layers"),
            );
        }
    }
}

#[test]
fn a_full_pool_loses_no_fragment() {
    // 64 × 48 × 100 fragments take 9.8 MB, and this device binds 1 MB.
    let mut small = limited_renderer(wgpu::Limits {
        max_storage_buffer_binding_size: 1 << 20,
        ..Default::default()
    });
    let (scene, expected) = stack(100, [64, 48], 1);
    assert_everywhere(&small.render(&scene).unwrap(), expected, "in parts");
}

#[test]
fn more_layers_than_a_driver_can_loop_over_are_never_drawn_wrongly() {
    let (scene, expected) = stack(20_000, [2, 2], 4);
    match crate::support::with_renderer(Backend::Gpu, |gpu| gpu.render(&scene)) {
        Ok(image) => assert_everywhere(&image, expected, "gpu"),
        Err(error) => assert!(matches!(error, Error::Unsupported(_)), "{error}"),
    }
    assert_everywhere(&render(&scene, Backend::Auto), expected, "auto");
}

#[test]
fn an_adapter_without_storage_says_so() {
    let mut plain = limited_renderer(wgpu::Limits {
        max_storage_buffers_per_shader_stage: 0,
        ..Default::default()
    });
    let error = plain.render(&stack(2, [8, 8], 1).0).unwrap_err();
    assert!(
        matches!(&error, Error::Unsupported(cause) if cause.contains("fragment-stage storage")),
        "{error}"
    );
    let opaque = Scene::open("teapot").unwrap();
    assert_eq!(
        differing(
            &plain.render(&opaque).unwrap(),
            &render(&opaque, Backend::Gpu),
            0
        ),
        0
    );
}

/// A white wall up to x = 100, behind a clear slab that is turned `degrees` about y.
fn slab(shape: &str, degrees: f64, ior: f64, thickness: f64) -> Scene {
    let wall = rectangle([-100.0, 0.0, 100.0, 16.0], -200.0, "diffuse = 1");
    let material = format!(
        "diffuse = [0, 0, 0.5], transparency = 0.99, ior = {ior:?}, thickness = {thickness:?}"
    );
    let glass = format!(
        "[[object]]\nshape = '{shape}'\nscale = [150, {}, 20]\nrotate = [90, {degrees:?}, 0]\ntranslate = [100, -8, 0]\nmaterial = {{ {material} }}",
        thickness / 2.0
    );
    pixel_scene(
        [200, 16],
        "lighting = 'unlit', background = 0",
        &format!("{wall}{glass}"),
    )
}

fn wall_edge(image: &lambent::Image) -> f64 {
    (0..200)
        .filter(|&x| image.pixel(x, 8).unwrap()[0] > 128)
        .count() as f64
}

#[test]
fn a_slab_shifts_what_is_behind_by_snells_law() {
    for (shape, degrees, ior, thickness) in [
        ("plane", 45.0f64, 1.5, 40.0),
        ("box", 30.0, 1.33, 60.0),
        ("plane", -60.0, 2.4, 25.0),
    ] {
        let incident = degrees.to_radians();
        let refracted = (incident.sin() / ior).asin();
        // The normal leans toward +x, so rays bend toward −x and see the wall from further right.
        let expected = 100.0 + thickness * (incident - refracted).sin() / refracted.cos();
        let mut scene = slab(shape, degrees, ior, thickness);
        for (&shading, backend) in Shading::ALL
            .iter()
            .flat_map(|shading| BOTH.map(|backend| (shading, backend)))
        {
            scene.render.shading = shading;
            let found = wall_edge(&render(&scene, backend));
            assert!(
                (found - expected).abs() <= 0.5,
                "{backend} {shading} {shape}: {found}, not {expected}"
            );
        }
    }
}

#[test]
fn in_perspective_the_shift_shrinks_with_the_distance_behind() {
    let mut scene = slab("plane", 45.0, 1.5, 60.0);
    scene.camera.projection = lambent::Projection::Perspective;
    // A unit is a pixel at the slab, 500 from the eye, and 5/7 of one at the wall.
    scene.camera.fov = 2.0 * (8.0f64 / 500.0).atan().to_degrees();
    let passes_edge = |x: &u32| {
        let off_axis = ((f64::from(*x) + 0.5 - 100.0) / 500.0).atan();
        let incident = 45f64.to_radians() + off_axis;
        let refracted = (incident.sin() / 1.5).asin();
        700.0 * off_axis.tan()
            < 60.0 * (incident - refracted).sin() / refracted.cos() / off_axis.cos()
    };
    let expected = (0..200).filter(passes_edge).count() as f64;
    for backend in BOTH {
        let found = wall_edge(&render(&scene, backend));
        assert!(
            expected > 110.0 && (found - expected).abs() <= 1.0,
            "{backend}: {found}, not {expected}"
        );
    }
}

#[test]
fn past_the_critical_angle_nothing_shows_through() {
    // From glass into air, the critical angle is asin(1/1.5) = 41.8°.
    for (degrees, expected) in [(40.0, [252.45, 252.45, 253.7]), (44.0, [0.0, 0.0, 127.5])] {
        for backend in BOTH {
            assert_pixel(
                &render(&slab("plane", degrees, 1.0 / 1.5, 1.0), backend),
                [60, 8],
                &expected,
                (backend, degrees),
            );
        }
    }
}

#[test]
fn refraction_has_no_seam_when_drawn_in_parts() {
    let mut small = limited_renderer(wgpu::Limits {
        max_texture_dimension_2d: 180,
        ..Default::default()
    });
    let scene = slab("box", 30.0, 1.33, 60.0);
    assert_eq!(
        differing(
            &small.render(&scene).unwrap(),
            &render(&scene, Backend::Gpu),
            1
        ),
        0
    );
}

#[test]
fn a_layer_that_lies_on_a_surface_is_seen_everywhere() {
    let scene = crate::support::scene(
        "render = { size = [64, 48], lighting = 'unlit', transfer = 'linear' }
         camera = { eye = [1, 2, 3], target = [0, 0, 0] }
         object = [{ shape = 'plane', scale = 30, material = { diffuse = 0 } },
                   { shape = 'plane', scale = 9, rotate = [0, 20, 0], material = { diffuse = 0.8, transparency = 0.5 } }]",
    );
    BOTH.into_iter().for_each(|backend| {
        assert_everywhere(&render(&scene, backend), [102.0; 3], backend.name())
    });
}
