//! Clips that move whole nodes: their keyframes, the choice of one, and what cannot be played.

use lambent::{ClipId, Fit, Model, Scene};
use serde_json::{Value, json};

use crate::gltf_file::Gltf;
use crate::support::{BOTH, assert_box, differing, model, pixel_scene, render, scene, warnings};

/// Node 0 holds the square from (0, 0) to (1, 1), and there is a clip with no channel yet.
pub fn square() -> Gltf {
    let mut file = Gltf::new();
    let corners = file.floats(&[[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [1., 1., 0.]]);
    file.mesh_node(json!({"attributes": {"POSITION": corners}, "mode": 5}));
    file.clip("First");
    file
}

pub fn of(node: usize, path: &str) -> Value {
    json!({"node": node, "path": path})
}

pub fn pointer(to: &str) -> Value {
    json!({"path": "pointer", "extensions": {"KHR_animation_pointer": {"pointer": to}}})
}

fn at(file: &Gltf, time: f64) -> Scene {
    let mut scene = Scene::from(model(&file.glb()));
    scene.render.time = Some(time);
    scene
}

fn along_x(values: &[f32]) -> Vec<[f32; 3]> {
    values.iter().map(|&x| [x, 0.0, 0.0]).collect()
}

#[track_caller]
fn assert_slides(interpolation: &str, times: &[f32], values: &[f32], expected: &[(f64, f64)]) {
    let mut file = square();
    file.channel(of(0, "translation"), interpolation, times, &along_x(values));
    for &(time, x) in expected {
        let corners = [[x, 0.0, 0.0], [x + 1.0, 1.0, 0.0]];
        assert_box(&at(&file, time).info(), corners, 1e-5);
    }
    assert_eq!(model(&file.glb()).info().min, [0.0; 3]);
}

#[test]
fn a_linear_channel_runs_between_its_keyframes_and_holds_its_ends() {
    let expected = [
        (-5.0, 2.0),
        (0.5, 2.0),
        (1.5, 3.0),
        (3.0, 1.0),
        (1e300, -2.0),
    ];
    assert_slides("LINEAR", &[1.0, 2.0, 4.0], &[2.0, 4.0, -2.0], &expected);
    assert_slides("LINEAR", &[1.0], &[7.0], &[(0.0, 7.0), (2.0, 7.0)]);
    // Two keyframes at one time are a jump.
    let expected = [(0.5, 0.5), (1.0, 5.0), (1.5, 6.0)];
    assert_slides(
        "LINEAR",
        &[0.0, 1.0, 1.0, 2.0],
        &[0.0, 1.0, 5.0, 7.0],
        &expected,
    );
}

#[test]
fn a_step_is_taken_at_its_own_time() {
    let expected = [(0.099, 2.0), (0.1, 4.0), (0.69, 4.0), (0.7, -2.0)];
    assert_slides("STEP", &[0.0, 0.1, 0.7], &[2.0, 4.0, -2.0], &expected);
}

/// A spline with the values and the slopes of a cubic is that cubic: here x = t³ − 2t.
#[test]
fn a_cubic_spline_follows_its_tangents() {
    let keys = [[99.0, -1.0, 1.0], [25.0, 21.0, 25.0], [46.0, 56.0, 99.0]];
    let on_cubic = [1.3, 2.0, 2.9, 3.5].map(|t| (t, t * t * t - 2.0 * t));
    let expected = [&on_cubic[..], &[(0.0, -1.0), (9.0, 56.0)]].concat();
    assert_slides(
        "CUBICSPLINE",
        &[1.0, 3.0, 4.0],
        keys.as_flattened(),
        &expected,
    );
}

fn about_z(degrees: f32) -> [f32; 4] {
    let (sin, cos) = (degrees / 2.0).to_radians().sin_cos();
    [0.0, 0.0, sin, cos]
}

/// The box of the square, turned by less than a right angle.
fn turned(degrees: f64) -> [[f64; 3]; 2] {
    let (sin, cos) = degrees.to_radians().sin_cos();
    [[-sin, 0.0, 0.0], [cos, sin + cos, 0.0]]
}

#[test]
fn a_rotation_turns_evenly_and_the_short_way() {
    for sign in [1.0, -1.0] {
        let mut file = square();
        let turns = [about_z(0.0), about_z(160.0).map(|it| it * sign)];
        file.channel(of(0, "rotation"), "LINEAR", &[0.0, 1.0], &turns);
        assert_box(&at(&file, 0.25).info(), turned(40.0), 1e-6);
    }
    // Half way along a spline with no slopes, the quaternion is too short.
    let mut file = square();
    let keys = [
        [0.0; 4],
        about_z(0.0),
        [0.0; 4],
        [0.0; 4],
        about_z(160.0),
        [0.0; 4],
    ];
    file.channel(of(0, "rotation"), "CUBICSPLINE", &[0.0, 1.0], &keys);
    assert_box(&at(&file, 0.5).info(), turned(80.0), 1e-6);
}

#[test]
fn a_node_carries_its_children_its_instances_and_its_camera() {
    let mut file = square();
    let offsets = file.floats(&along_x(&[0.0, 2.0]));
    file.json["nodes"][0]["extensions"] =
        json!({"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": offsets}}});
    let lens = json!({"xmag": 8, "ymag": 8, "znear": 1, "zfar": 20});
    file.push(
        "cameras",
        json!({"type": "orthographic", "orthographic": lens}),
    );
    file.push(
        "nodes",
        json!({"camera": 0, "translation": [0, 0, 5], "name": "Eye"}),
    );
    let matrix = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 3, 0, 1];
    file.push("nodes", json!({"children": [0, 1], "matrix": matrix}));
    file.channel(of(0, "scale"), "LINEAR", &[0.0, 1.0], &[[1.0; 3], [2.0; 3]]);
    file.channel(
        pointer("/nodes/2/rotation"),
        "STEP",
        &[0.0, 1.0],
        &[about_z(0.0), about_z(90.0)],
    );
    let mut scene = at(&file, 1.0);
    assert_box(&scene.info(), [[-2.0, 3.0, 0.0], [0.0, 9.0, 0.0]], 1e-6);
    assert_eq!(scene.info().cameras, ["Eye"]);
    // The camera has turned with them, so they lie along its x.
    scene.camera.from_file = Some(0);
    scene.render = pixel_scene([16, 16], "lighting = 'unlit', background = 0, time = 1", "").render;
    for backend in BOTH {
        let picture = render(&scene, backend);
        let row = (8..16).map(|x| u8::from(picture.pixel(x, 6).unwrap()[0] > 0));
        assert_eq!(Vec::from_iter(row), [1, 1, 0, 0, 1, 1, 0, 0]);
    }
}

#[test]
fn instances_with_no_transforms_are_still_drawn() {
    let mut file = square();
    let ids = file.floats(&[[0.0], [1.0], [2.0]]);
    for (attributes, triangles) in [(json!({"_ID": ids}), 6), (json!({}), 2)] {
        file.json["nodes"][0]["extensions"] =
            json!({"EXT_mesh_gpu_instancing": {"attributes": attributes}});
        assert_eq!(model(&file.glb()).info().triangles, triangles);
    }
}

/// Node 1 holds a hidden copy of the square, and a light. Both show in the clip's second second.
fn blinking() -> Gltf {
    let mut file = square();
    let hidden = json!({"KHR_node_visibility": {"visible": false}});
    file.push("nodes", json!({"children": [2], "extensions": hidden}));
    let own =
        json!({"KHR_node_visibility": {"visible": true}, "KHR_lights_punctual": {"light": 0}});
    file.push(
        "nodes",
        json!({"mesh": 0, "translation": [4, 0, 0], "extensions": own}),
    );
    let sun = json!({"type": "directional", "intensity": 3, "color": [1, 0, 0]});
    file.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [sun]}});
    file.require("KHR_node_visibility");
    let visible = pointer("/nodes/1/extensions/KHR_node_visibility/visible");
    file.channel(visible, "STEP", &[0.0, 1.0, 2.0], &[[0.0], [1.0], [0.0]]);
    file
}

#[test]
fn a_hidden_node_hides_the_meshes_and_the_lights_under_it() {
    let model = model(&blinking().glb());
    assert_eq!((model.info().triangles, warnings(&model).as_str()), (2, ""));
    let mut scene = scene(
        "render = { size = [16, 16], model_lights = true, lighting = 'lambert', ambient = 0 }
         camera = { eye = [0.5, 0.5, 1], target = [0.5, 0.5, 0] }
         light = [{ direction = [0, 0, -1], color = [0, 1, 0] }]",
    );
    scene.objects = vec![model.into()];
    for (time, is_shown) in [(0.5, false), (1.5, true), (2.0, false)] {
        scene.render.time = Some(time);
        assert_eq!(scene.info().max[0], if is_shown { 5.0 } else { 1.0 });
        for backend in BOTH {
            let [red, green, ..] = render(&scene, backend).pixel(8, 8).unwrap();
            assert_eq!((red > 100, green > 100), (is_shown, true));
        }
    }
}

/// The square that stays is unlit, so only a tone map or a light could change the picture.
#[test]
fn what_is_automatic_does_not_change_when_a_clip_hides_a_node() {
    let mut file = blinking();
    let keys = "version = 2\nrender.size = [8, 8]\ncamera = { eye = [0.5, 0.5, 1], target = [0.5, 0.5, 0] }";
    let center = |file: &Gltf, time| {
        let mut scene = scene(keys);
        scene.objects = vec![model(&file.glb()).into()];
        scene.render.time = Some(time);
        scene.render.environment = lambent::Environment::None;
        scene.render.ambient = lambent::Color::grey(0.0);
        render(&scene, BOTH[0]).pixel(4, 4).unwrap()
    };
    assert_eq!(center(&file, 0.5), [0, 0, 0, 255]);
    let mut unlit = file.json["meshes"][0].clone();
    unlit["primitives"][0]["material"] = 0.into();
    file.json["nodes"][0]["mesh"] = file.push("meshes", unlit).into();
    file.push(
        "materials",
        json!({"extensions": {"KHR_materials_unlit": {}}}),
    );
    assert_eq!(center(&file, 0.5), center(&file, 1.5));
}

#[test]
fn a_model_may_be_nothing_at_rest_if_a_clip_shows_it() {
    let mut grows = square();
    grows.json["nodes"][0]["scale"] = json!([0, 0, 0]);
    grows.channel(of(0, "scale"), "LINEAR", &[0.0, 1.5], &[[0.0; 3], [1.0; 3]]);
    let mut blinks = blinking();
    blinks.json["scenes"] = json!([{"nodes": [1]}]);
    for file in [&grows, &blinks] {
        for (backend, fit) in BOTH.into_iter().zip([Fit::Pose, Fit::Clip]) {
            let [empty, full] = [0.0, 1.5].map(|time| {
                let mut scene = at(file, time);
                scene.render.size = [16, 16];
                scene.render.fit = fit;
                let picture = render(&scene, backend);
                picture.pixel(8, 8) != picture.pixel(0, 0)
            });
            assert!(!empty && full);
        }
    }
    blinks.json["animations"] = json!([]);
    let error = Model::from_bytes(&blinks.glb(), "a.glb", &Default::default()).unwrap_err();
    assert!(
        error.to_string().contains("every mesh is hidden"),
        "{error}"
    );
}

#[test]
fn a_channel_that_cannot_be_played_is_a_warning_and_the_rest_play() {
    let two = &along_x(&[0.0, 1.0])[..];
    let faults = [
        (
            pointer("/materials/0/emissiveFactor"),
            "LINEAR",
            [0.0, 1.0],
            two,
            "`/materials/0/emissiveFactor`",
        ),
        (of(0, "colour"), "LINEAR", [0.0, 1.0], two, "`colour`"),
        (
            of(9, "scale"),
            "LINEAR",
            [0.0, 1.0],
            two,
            "node 9 does not exist",
        ),
        (
            json!({"path": "scale"}),
            "LINEAR",
            [0.0, 1.0],
            two,
            "names no node",
        ),
        (
            of(0, "weights"),
            "LINEAR",
            [0.0, 1.0],
            two,
            "no morph targets",
        ),
        (
            of(0, "scale"),
            "CATMULLROM",
            [0.0, 1.0],
            two,
            "`CATMULLROM`",
        ),
        (of(0, "scale"), "LINEAR", [1.0, 0.0], two, "out of order"),
        (of(0, "scale"), "LINEAR", [0.0, f32::NAN], two, "not finite"),
        (of(0, "scale"), "CUBICSPLINE", [0.0, 1.0], two, "need 18"),
    ];
    for (target, interpolation, times, values, words) in faults {
        let mut file = square();
        file.channel(target, interpolation, &times, values);
        file.channel(of(0, "translation"), "LINEAR", &[0.0, 1.0], two);
        let info = at(&file, 0.5).info();
        assert_box(&info, [[0.5, 0.0, 0.0], [1.5, 1.0, 0.0]], 1e-6);
        let [warning] = &info.warnings[..] else {
            panic!("{:?}", info.warnings)
        };
        assert!(
            warning.contains("clip `First`") && warning.contains(words),
            "{warning}"
        );
    }
}

/// Its clips slide the square by 1, 2 and 3 in as many seconds.
pub fn three_clips() -> Gltf {
    let mut file = square();
    file.json["animations"] = json!([]);
    for (name, end) in [("Walk", 1.0), ("", 2.0), ("2024", 3.0)] {
        file.clip(name);
        file.channel(
            of(0, "translation"),
            "LINEAR",
            &[0.0, end],
            &along_x(&[0.0, end]),
        );
    }
    file
}

#[test]
fn a_clip_is_chosen_by_name_or_by_index_and_a_model_without_it_rests() {
    let mut scene = at(&three_clips(), 9.0);
    let listed = scene
        .info()
        .clips
        .into_iter()
        .map(|it| (it.name, it.duration));
    let expected = [("Walk", 1.0), ("1", 2.0), ("2024", 3.0)].map(|(name, end)| (name.into(), end));
    assert_eq!(Vec::from_iter(listed), expected);
    let choices: [(Option<ClipId>, f64); 5] = [
        (None, 1.0),
        (Some(1.into()), 2.0),
        (Some("1".into()), 2.0),
        (Some("2024".into()), 3.0),
        (Some(2024.into()), 3.0),
    ];
    for (animation, x) in choices {
        scene.render.animation = animation;
        assert_eq!(scene.info().min[0], x);
    }
    scene.objects.push(model(&blinking().glb()).into());
    assert_box(&scene.info(), [[0.0; 3], [4.0, 1.0, 0.0]], 0.0);
    scene.render.animation = Some("Wolk".into());
    let error = scene.fitted_camera().unwrap_err().to_string();
    let words = "no clip `Wolk` (did you mean `Walk`?); the models have 0 (`Walk`), 1, 2 (`2024`), 0 (`First`)";
    assert!(error.contains(words), "{error}");
}

/// The square swings round the origin between keyframes, where it is lowest at −√2.
#[test]
fn a_camera_and_a_ground_that_fit_the_clip_stand_still_and_hold_all_of_it() {
    let mut file = square();
    let turns = [0.0, -100.0, -200.0].map(about_z);
    file.channel(of(0, "rotation"), "LINEAR", &[0.0, 1.0, 2.0], &turns);
    let mut scene = at(&file, 0.0);
    scene.render = self::scene("render = { size = [48, 48], fit = 'clip', time = 0 }").render;
    let camera = scene.fitted_camera().unwrap();
    let mut nearest = 99;
    for step in 0..=20 {
        scene.render.time = Some(f64::from(step) / 10.0);
        assert_eq!(scene.fitted_camera().unwrap(), camera);
        let picture = render(&scene, BOTH[0]);
        let drawn = (0..48 * 48).map(|at| [at % 48, at / 48]);
        let drawn = drawn.filter(|&[x, y]| picture.pixel(x, y) != picture.pixel(0, 0));
        nearest = drawn
            .flatten()
            .map(|at| at.min(47 - at))
            .fold(nearest, u32::min);
    }
    // A fitted scene leaves 6% of the picture free at each side.
    assert!((2..=4).contains(&nearest), "{nearest}");

    // From just above that level the ground is seen, and from just below it is culled.
    for (height, is_seen) in [(-1.40, true), (-1.43, false)] {
        scene.render.time = Some(0.0);
        scene.camera.eye = Some([3.0, height, 0.0]);
        scene.camera.target = Some([3.1, -9.0, 0.0]);
        let bare = render(&scene, BOTH[0]);
        let mut grounded = scene.clone();
        grounded.render.ground = true;
        assert_eq!(
            differing(&render(&grounded, BOTH[0]), &bare, 0) > 0,
            is_seen
        );
    }
}
