//! Cameras from intrinsics and a pose, and objects from a matrix.

use glam::{DMat4, DVec2, DVec3};
use lambent::{Axes, Backend, Image, Override, Scene};

use crate::support::{BOTH, differing, folder, pixels, render, scene};

/// With oblong pixels, and a principal point far from the centre.
pub const INTRINSICS: [f64; 4] = [150.0, 110.0, 61.3, 70.6];

pub fn rows(matrix: DMat4) -> [[f64; 4]; 4] {
    matrix.transpose().to_cols_array_2d()
}

/// Turned about every axis.
pub fn askew() -> DMat4 {
    DMat4::from_translation(DVec3::new(40.0, -7.0, 12.0))
        * DMat4::from_axis_angle(DVec3::new(1.0, 2.0, -0.5).normalize(), 0.9)
}

/// The mean place of the light in a picture, with pixels' centres at whole numbers.
fn centroid(picture: &Image) -> DVec2 {
    let width = picture.width() as usize;
    let weighted = pixels(picture).iter().enumerate().map(|(at, pixel)| {
        DVec3::new((at % width) as f64, (at / width) as f64, 1.0) * f64::from(pixel[0])
    });
    let sum: DVec3 = weighted.sum();
    sum.truncate() / sum.z
}

fn white(object: &str) -> Scene {
    let mut scene = scene(&format!(
        "render = {{ size = [160, 120], lighting = 'unlit', transfer = 'linear', background = 0 }}
         object = [{{ shape = '{object}', material.diffuse = 1 }}]"
    ));
    scene.camera.intrinsics = Some(INTRINSICS);
    scene
}

#[test]
fn a_point_falls_where_opencv_projects_it() {
    let [fx, fy, cx, cy] = INTRINSICS;
    let point = DVec3::new(1.7, -1.1, 5.0);
    let square = DMat4::from_translation(point)
        * DMat4::from_rotation_x(90f64.to_radians())
        * DMat4::from_scale(DVec3::splat(0.4));
    let to_opengl = DMat4::from_scale(DVec3::new(1.0, -1.0, -1.0));
    for (axes, pose) in [(Axes::OpenCv, askew()), (Axes::OpenGl, askew() * to_opengl)] {
        let mut scene = white("plane");
        scene.objects[0].matrix = Some(rows(askew() * square));
        scene.camera.pose = Some(rows(pose));
        scene.camera.axes = axes;
        let expected = DVec2::new(fx * point.x / point.z + cx, fy * point.y / point.z + cy);
        for backend in BOTH {
            let found = centroid(&render(&scene, backend));
            // Four samples place an edge to an eighth of a pixel.
            assert!(
                found.abs_diff_eq(expected, 0.125),
                "{axes} {backend}: {found} {expected}"
            );
        }
    }
}

#[test]
fn a_fitted_camera_with_intrinsics_centres_the_model() {
    let picture = render(&white("sphere"), Backend::Cpu);
    let rows = pixels(&picture).chunks(160);
    let is_lit = Vec::from_iter(rows.map(|row| row.iter().any(|pixel| pixel[0] > 0)));
    let above = is_lit.iter().position(|&it| it).unwrap();
    let below = is_lit.iter().rev().position(|&it| it).unwrap();
    assert!(above >= 7 && above.abs_diff(below) <= 2, "{above} {below}");
    assert!((centroid(&picture).x - 79.5).abs() < 1.5);
}

#[test]
fn one_with_a_target_keeps_it_at_the_principal_point_and_crops_nothing() {
    let mut scene = white("sphere");
    scene.camera.target = Some([0.0; 3]);
    let [.., cx, cy] = INTRINSICS;
    let found = centroid(&render(&scene, Backend::Cpu));
    assert!(found.abs_diff_eq(DVec2::new(cx, cy), 0.05), "{found}");
}

#[test]
fn shading_and_a_skybox_follow_the_principal_point() {
    let keys = "version = 2
        render = { skybox = true, samples = 1, size = [192, 128] }
        camera = { eye = [0, 1, 4], target = [0, 0, 0], intrinsics = [150, 110, 95.5, 63.5] }
        object = [{ shape = 'torus', material = 'brass' }]";
    let whole = scene(keys);
    let mut part = whole.clone();
    part.render.size = [64, 48];
    part.camera.intrinsics = Some([150.0, 110.0, 95.5 - 120.0, 63.5 - 70.0]);
    for backend in BOTH {
        let whole = render(&whole, backend);
        let rows = pixels(&whole).chunks(192).skip(70).take(48);
        let cropped = Vec::from_iter(rows.flat_map(|row| row[120..184].concat()));
        let cropped = Image::from_rgba(64, 48, &cropped).unwrap();
        assert!(
            differing(&cropped, &render(&part, backend), 2) <= 3,
            "{backend}"
        );
    }
}

#[test]
fn a_matrix_is_what_the_three_keys_make() {
    let with = |keys: &str| {
        scene(&format!(
            "render.size = [96, 64]\ncamera = {{ eye = [4, 5, 9], target = [1, 2, 0] }}\nobject = [{{ {keys} }}]"
        ))
    };
    let keys = with("scale = [-0.5, 1, 0.25], rotate = [0, 0, 90], translate = [1, 2, 3]");
    let matrix = with("matrix = [[0, -1, 0, 1], [-0.5, 0, 0, 2], [0, 0, 0.25, 3]]");
    for backend in BOTH {
        assert_eq!(
            differing(&render(&keys, backend), &render(&matrix, backend), 1),
            0
        );
    }
}

#[test]
fn the_matrices_project_the_model_onto_its_picture() {
    let center = DVec3::new(300.0, 20.0, -50.0);
    let square = "eye = [301, 19, -45], target = [301, 19, -50]";
    for camera in [
        format!("{square}, fov = 50"),
        format!("{square}, intrinsics = {INTRINSICS:?}, axes = 'opencv'"),
        format!("{square}, projection = 'orthographic', height = 4"),
    ] {
        let mut scene = white("plane");
        scene.camera = self::scene(&format!("camera = {{ {camera} }}")).camera;
        let object = &mut scene.objects[0];
        (object.scale, object.rotate) = ([0.4; 3], [90.0, 0.0, 0.0]);
        object.translate = center.into();
        let matrices = scene.matrices().unwrap();
        let [clip_from_camera, camera_from_world, pose, world_from_object] = [
            matrices.clip_from_camera,
            matrices.camera_from_world,
            matrices.pose,
            matrices.objects[0],
        ]
        .map(|rows| DMat4::from_cols_array_2d(&rows).transpose());
        let ndc =
            (clip_from_camera * camera_from_world * world_from_object).project_point3(DVec3::ZERO);
        let pixel = DVec2::new(80.0 * (1.0 + ndc.x), 60.0 * (1.0 - ndc.y)) - 0.5;
        let found = centroid(&render(&scene, Backend::Cpu));
        assert!(found.abs_diff_eq(pixel, 0.125), "{camera}: {found} {pixel}");
        assert!(
            pose.w_axis
                .truncate()
                .abs_diff_eq(DVec3::new(301.0, 19.0, -45.0), 1e-9)
        );
        let forward = if matrices.axes == Axes::OpenCv {
            DVec3::Z
        } else {
            DVec3::NEG_Z
        };
        for (distance, depth) in [(matrices.near, -1.0), (matrices.far, 1.0)] {
            assert!((clip_from_camera.project_point3(forward * distance).z - depth).abs() < 1e-9);
        }
    }
}

#[test]
fn a_fitted_camera_is_read_back_as_keys_that_draw_the_same() {
    let fitted = scene("render.size = [96, 64]\ncamera.axes = 'opencv'");
    let matrices = fitted.matrices().unwrap();
    let mut stated = fitted.clone();
    stated.camera.pose = Some(matrices.pose);
    stated.camera.intrinsics = matrices.intrinsics;
    let [fitted, stated] = [fitted, stated].map(|it| render(&it, Backend::Cpu));
    assert_eq!(differing(&fitted, &stated, 1), 0);
}

#[test]
fn wrong_matrices_are_refused_by_name() {
    let rotation = "[1, 0, 0, 0], [0, 1, 0, 0]";
    for (keys, words) in [
        (format!("camera.pose = [{rotation}]"), "4x4"),
        (
            format!("camera.pose = [{rotation}, [0, 0, 2, 0]]"),
            "no scale",
        ),
        (
            format!("camera.pose = [{rotation}, [0, 0, -1, 0]]"),
            "mirrors",
        ),
        (
            format!("camera.pose = [{rotation}, [0, 0, 1, 0], [0, 0, 3, 1]]"),
            "transpose",
        ),
        (
            format!("camera.pose = [{rotation}, [0, 0, 1, nan]]"),
            "finite",
        ),
        (
            format!("object.matrix = [{rotation}, [0, 0, 0, 0]]"),
            "inverted",
        ),
        (
            format!("object = {{ scale = 2, matrix = [{rotation}, [0, 0, 1, 0]] }}"),
            "without",
        ),
        (
            "camera.intrinsics = [[9, 1, 4], [0, 9, 4], [0, 0, 1]]".into(),
            "fx, fy",
        ),
        ("camera.intrinsics = [0, 9, 4, 4]".into(), "at least"),
        (
            "camera = { intrinsics = [9, 9, 4, 4], projection = 'orthographic' }".into(),
            "height",
        ),
    ] {
        let error = Scene::from_toml(&keys, "a.toml").unwrap_err().to_string();
        assert!(
            error.contains("line 1") && error.contains(words),
            "{keys}: {error}"
        );
    }
}

#[test]
fn the_keys_are_saved_and_a_flag_or_a_later_file_displaces_them() {
    let mut scene = white("box");
    scene.camera.pose = Some(rows(askew()));
    scene.camera.axes = Axes::OpenCv;
    scene.objects[0].matrix = Some(rows(askew()));
    let folder = folder(&[("later.toml", b"camera = { eye = [1, 2, 3], fov = 50 }")]);
    let path = folder.path().join("a.toml");
    scene.save(&path).unwrap();
    let again = Scene::open(&path).unwrap();
    assert_eq!(again.camera, scene.camera);
    assert_eq!(again.objects[0].matrix, scene.objects[0].matrix);

    let flags = [
        Override::new("camera.eye", "1,2,3"),
        Override::new("camera.fov", "50"),
    ];
    let moved = Scene::open_all(&[&path], &flags).unwrap().camera;
    assert_eq!((moved.pose, moved.intrinsics), (None, None));

    let later = folder.path().join("later.toml");
    assert_eq!(
        Scene::open_all(&[&path, &later], &[]).unwrap().camera,
        moved
    );

    let same = [Override::new("camera.projection", "Perspective")];
    assert_eq!(
        Scene::open_all(&[&path], &same).unwrap().camera,
        scene.camera
    );
}
