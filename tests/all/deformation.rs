//! Skins and morph targets, held to rigid twins and to known pixels.

use glam::{DQuat, DVec3};
use lambent::{Comparison, Fit, Image, Scene};
use serde_json::json;

use crate::clips::{of, pointer, square};
use crate::gltf_file::Gltf;
use crate::rigs::{
    Gives, TIME, Vertex, animated, at, bound, each, open, posed, rigid, tetrahedron, twin,
};
use crate::support::{
    BOTH, assert_box, assert_pixel, differing, folder, lambent, model, pixel_scene, render, run,
    scene,
};

/// Rounding may move an outline by a sample, which the comparison allows. Each back end's picture is
/// judged as one of the twin.
#[track_caller]
fn assert_draws_as(scene: &Scene, twin: &Scene) {
    for backend in BOTH {
        let comparison = Comparison::new(twin, &render(scene, backend)).unwrap();
        assert!(comparison.passed(), "{backend}: {comparison}");
    }
}

#[test]
fn a_pose_draws_as_its_rigid_twin_by_every_method() {
    let methods = [
        "",
        "render.show=normals render.samples=1",
        "render.lighting=blinn render.shading=gouraud render.style=edges",
        "render.lighting=blinn render.shading=flat material.transparency=0.4",
    ];
    for method in methods {
        let twin = open(&twin(Gives::Tangents, TIME), method);
        let scene = at(open(&animated(Gives::Tangents), method), TIME);
        assert_draws_as(&scene, &twin);
        assert_box(&scene.info(), [twin.info().min, twin.info().max], 1e-5);
        assert!((scene.info().area - twin.info().area).abs() < 1e-5);
        let earlier = render(&at(scene, TIME - 0.05), BOTH[0]);
        assert!(!Comparison::new(&twin, &earlier).unwrap().passed());
    }
}

#[test]
fn missing_normals_are_flat_in_every_pose() {
    let scene = at(open(&animated(Gives::Nothing), ""), TIME);
    assert_draws_as(&scene, &open(&twin(Gives::Nothing, TIME), ""));
}

/// The weights of a vertex's faces are their angles at rest, and the twin's are those in the pose.
#[test]
fn smoothed_normals_follow_the_posed_faces() {
    let keys = "object.normals=uniform object.crease=180 render.show=normals";
    let scene = at(open(&animated(Gives::Nothing), keys), TIME);
    assert_draws_as(&scene, &open(&twin(Gives::Nothing, TIME), keys));
}

/// A morph target turns the flat sheet in its own plane, and the first joint then tilts it. Neither
/// says anything of tangents, which are worked out at rest.
#[test]
fn computed_tangents_follow_morph_targets_and_the_skin() {
    let spin = DQuat::from_rotation_z(1.2);
    let tilt = DQuat::from_rotation_x(-0.5);
    let mut file = animated(Gives::Normals);
    let offsets = each(|at| {
        (spin * bound(at).position - bound(at).position)
            .as_vec3()
            .to_array()
    });
    let target = json!({"POSITION": file.floats(&offsets)});
    file.json["meshes"][0]["primitives"][0]["targets"] = json!([{}, target]);
    file.json["animations"] = json!([]);
    file.clip("Spin");
    file.channel(pointer("/nodes/0/weights/1"), "STEP", &[0.0], &[[1.0]]);
    file.channel(
        of(1, "rotation"),
        "STEP",
        &[0.0],
        &[tilt.as_quat().to_array()],
    );
    let twin = rigid(Gives::Tangents, |at| Vertex {
        position: tilt * spin * bound(at).position,
        normal: tilt * DVec3::Z,
        tangent: tilt * spin * DVec3::X,
    });
    assert_draws_as(&at(open(&file, ""), 0.0), &open(&twin, ""));
}

/// With one side, so that the winding shows.
fn one_sided(mut file: Gltf) -> Gltf {
    file.json["materials"][0]["doubleSided"] = false.into();
    file
}

/// Its joints hang on one more node, which the clip scales along x by `in_clip`.
fn scaled(gives: Gives, at_rest: [f64; 3], in_clip: f32) -> Gltf {
    let mut file = one_sided(animated(gives));
    let root = file.push("nodes", json!({"children": [1], "scale": at_rest}));
    file.channel(of(root, "scale"), "STEP", &[0.0], &[[in_clip, 1.0, 1.0]]);
    file
}

#[test]
fn a_pose_is_right_whether_the_joints_mirror_it_or_shrink_it_to_nothing_at_rest() {
    let scales = [
        ([0.0; 3], 1.0),
        ([1e-12; 3], 1.0),
        ([-1.0, 1.0, 1.0], 1.0),
        ([1.0; 3], -1.0),
        ([-1.0, 1.0, 1.0], -1.0),
    ];
    for gives in [Gives::Nothing, Gives::Tangents] {
        for (at_rest, x) in scales {
            let mut twin = one_sided(twin(gives, TIME));
            twin.json["nodes"][0]["scale"] = json!([x, 1, 1]);
            let scene = at(open(&scaled(gives, at_rest, x), ""), TIME);
            assert!(scene.warnings().is_empty());
            assert_draws_as(&scene, &open(&twin, ""));
        }
    }
}

#[test]
fn joints_that_mirror_the_rest_pose_draw_as_a_node_that_does() {
    for gives in [Gives::Nothing, Gives::Tangents] {
        let mut twin = one_sided(twin(gives, 0.0));
        twin.json["nodes"][0]["scale"] = json!([-1, 1, 1]);
        let scene = open(&scaled(gives, [-1.0, 1.0, 1.0], 1.0), "");
        assert_box(&scene.info(), [[-6.0, 0.0, 0.0], [0.0, 1.5, 0.0]], 1e-5);
        assert_draws_as(&scene, &open(&twin, ""));
    }
}

/// The texture lies on its side, once mirrored and once not, so no default tangent fits it.
#[test]
fn computed_tangents_follow_the_texture_of_a_mesh_that_is_nothing_at_rest() {
    for sign in [1.0, -1.0] {
        let [scene, twin] = [
            scaled(Gives::Normals, [0.0; 3], 1.0),
            twin(Gives::Normals, 0.0),
        ]
        .map(|mut file| {
            let uvs = each(|at| bound(at).position.as_vec3())
                .into_iter()
                .map(|it| [sign * it.y, it.x]);
            file.json["meshes"][0]["primitives"][0]["attributes"]["TEXCOORD_0"] =
                file.floats(&Vec::from_iter(uvs)).into();
            let map = Image::from_rgba(1, 1, &[200, 180, 215, 255]).unwrap();
            file.json["images"][0]["bufferView"] = file.view(&map.to_png().unwrap()).into();
            open(&file, "render.show=normals")
        });
        assert_draws_as(&at(scene, 0.0), &twin);
    }
}

#[test]
fn glass_keeps_its_thickness_in_a_pose_of_another_size() {
    let glass = |mut file: Gltf, thickness: f64| {
        let volume = json!({"thicknessFactor": thickness, "attenuationDistance": 1, "attenuationColor": [0.2, 0.6, 0.9]});
        let transmission = json!({"transmissionFactor": 1});
        file.json["materials"][0] = json!({
            "pbrMetallicRoughness": {"metallicFactor": 0, "roughnessFactor": 0},
            "extensions": {"KHR_materials_transmission": transmission, "KHR_materials_volume": volume},
        });
        open(&file, "render.size=32x24 render.samples=1")
    };
    let scene = at(glass(scaled(Gives::Tangents, [0.1; 3], 1.0), 0.5), TIME);
    let [same, thicker] = [0.5, 1.0].map(|thickness| glass(twin(Gives::Tangents, TIME), thickness));
    assert_draws_as(&scene, &same);
    assert!(
        !Comparison::new(&thicker, &render(&scene, BOTH[0]))
            .unwrap()
            .passed()
    );
}

#[test]
fn a_joint_that_stretches_keeps_normals_square_to_the_surface() {
    let mut file = Gltf::new();
    let attributes = json!({
        "POSITION": file.floats(&[[0., 0., 1.], [1., 0., 0.], [0., 1., 1.]]),
        "NORMAL": file.floats(&[[1., 0., 1.]; 3]),
        "JOINTS_0": file.elements(5121, &[[0u8; 4]; 3]),
        "WEIGHTS_0": file.floats(&[[1., 0., 0., 0.]; 3]),
    });
    file.mesh_node(json!({"attributes": attributes}));
    file.json["nodes"] = json!([{"mesh": 0, "skin": 0}, {}]);
    file.push("skins", json!({"joints": [1]}));
    file.clip("Stretch");
    file.channel(of(1, "scale"), "STEP", &[0.0], &[[4.0, 3.0, 3.0]]);
    let keys = "render.show=normals camera.eye=1,1,9 camera.target=1,1,0";
    for backend in BOTH {
        let picture = render(&at(open(&file, keys), 0.0), backend);
        assert_pixel(&picture, [48, 36], &[204.0, 127.5, 229.5], backend);
    }
}

#[test]
fn the_weights_of_a_node_win_over_its_mesh_s_and_a_clip_s_over_both() {
    let mut file = animated(Gives::Tangents);
    let assert_rests = |file: &Gltf, weights| {
        let twin = rigid(Gives::Tangents, |at| posed(at, 0.0, weights));
        assert_draws_as(&open(file, ""), &open(&twin, ""));
    };
    file.json["meshes"][0]["weights"] = json!([1, 0.5]);
    assert_rests(&file, [1.0, 0.5]);
    file.json["nodes"][0]["weights"] = json!([-1, 0]);
    assert_rests(&file, [-1.0, 0.0]);
    assert_draws_as(
        &at(open(&file, ""), TIME),
        &open(&twin(Gives::Tangents, TIME), ""),
    );
}

/// One renderer draws them all, so nothing of an earlier pose may be kept: no vertex, and no shadow.
#[test]
fn shadows_follow_the_pose_from_frame_to_frame() {
    let keys = "render.shadows=true render.lighting=lambert camera.eye=3,4,14 camera.target=3,1,0 light.direction=1,-1,-3";
    let with_wall = |mut scene: Scene| {
        let wall = "object = [{ shape = 'plane', scale = 9, rotate = [90, 0, 0], translate = [3, 0, -5] }]";
        scene.objects.extend(self::scene(wall).objects);
        scene
    };
    let mut scene = with_wall(open(&animated(Gives::Tangents), keys));
    scene.render.fit = Fit::Clip;
    for backend in BOTH {
        let mut renderer = lambent::Renderer::new(backend).unwrap();
        for time in [0.1, TIME, 0.4] {
            let scene = at(scene.clone(), time);
            let picture = renderer.render(&scene).unwrap();
            assert!(Comparison::new(&scene, &picture).unwrap().passed());
            // The twin's shadow map is fitted more tightly, so the rims of the shadows differ.
            let mut twin = with_wall(open(&twin(Gives::Tangents, time), keys));
            let rims = differing(&picture, &render(&twin, backend), 40);
            twin.render.shadows = false;
            assert!(
                rims < 10 && differing(&picture, &render(&twin, backend), 40) > 100,
                "{rims}"
            );
        }
    }
}

#[test]
fn automatic_culling_keeps_the_faces_of_a_solid_that_deforms() {
    let [auto, none, back] = ["auto", "none", "back"].map(|cull| {
        at(
            open(
                &tetrahedron(),
                &format!("render.show=normals render.cull={cull}"),
            ),
            1.0,
        )
    });
    assert!(auto.info().closed);
    assert_eq!(auto.info().max[2], 1.0);
    for backend in BOTH {
        assert_eq!(render(&auto, backend), render(&none, backend));
        assert!(differing(&render(&auto, backend), &render(&back, backend), 9) > 500);
    }
}

/// 1 for each pixel that has any red.
fn drawn(picture: &Image) -> Vec<u8> {
    let reds = picture.rgba().iter().step_by(4);
    reds.map(|&red| u8::from(red > 0)).collect()
}

/// At rest each is out of view. Two share a mesh but not a pose, and the third is an instance.
#[test]
fn a_mesh_that_a_pose_brings_into_view_is_drawn_in_each_of_its_poses() {
    let mut file = Gltf::new();
    let corners = file.floats(&[[0., 90., 0.], [1., 90., 0.], [0., 91., 0.], [1., 91., 0.]]);
    let down = file.floats(&[[0., -1., 0.]; 4]);
    file.mesh_node(
        json!({"attributes": {"POSITION": corners}, "mode": 5, "targets": [{"POSITION": down}]}),
    );
    let offsets = file.floats(&[[1., 0., 0.], [3., 0., 0.]]);
    file.push("nodes", json!({"mesh": 0, "extensions": {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": offsets}}}}));
    file.clip("Drop");
    file.channel(of(0, "weights"), "STEP", &[0.0], &[[91.0]]);
    file.channel(of(1, "weights"), "STEP", &[0.0], &[[92.0]]);
    let mut scene = pixel_scene([4, 2], "lighting = 'unlit', background = 0, time = 0", "");
    scene.objects.push(model(&file.glb()).into());
    for backend in BOTH {
        assert_eq!(drawn(&render(&scene, backend)), [1, 0, 0, 0, 0, 1, 0, 1]);
    }
}

/// More than one row of the compute shader's workgroups holds. Only the last point comes into view.
#[test]
fn the_last_of_many_vertices_deforms() {
    let mut file = Gltf::new();
    let mut offsets = vec![[0.0; 3]; 70_000];
    let points = file.floats(&vec![[9.5, -0.5, 0.0]; 70_000]);
    offsets[69_999] = [-9.0, 0.0, 0.0];
    let targets = [json!({"POSITION": file.floats(&offsets)})];
    file.mesh_node(json!({"attributes": {"POSITION": points}, "mode": 0, "targets": targets}));
    file.clip("Step in");
    file.channel(of(0, "weights"), "STEP", &[0.0], &[[1.0]]);
    let mut scene = pixel_scene([1, 1], "background = 0, time = 0", "");
    scene.objects.push(model(&file.glb()).into());
    for backend in BOTH {
        assert!(render(&scene, backend).rgba()[0] > 100);
    }
}

#[test]
fn a_primitive_with_no_joints_follows_its_node_although_that_has_a_skin() {
    let mut file = square();
    let plain = file.json["meshes"][0]["primitives"][0].clone();
    let mut skinned = plain.clone();
    skinned["attributes"]["JOINTS_0"] = file.elements(5121, &[[0u8; 4]; 4]).into();
    skinned["attributes"]["WEIGHTS_0"] = file.floats(&[[1., 0., 0., 0.]; 4]).into();
    file.json["nodes"] =
        json!([{"mesh": 0, "skin": 0, "translation": [2, -1, 0]}, {"translation": [0, -1, 0]}]);
    file.push("skins", json!({"joints": [1]}));
    file.channel(of(0, "translation"), "STEP", &[0.0], &[[3.0, -1.0, 0.0]]);
    for (primitives, joint) in [(json!([plain]), 0), (json!([plain, skinned]), 1)] {
        file.json["meshes"][0]["primitives"] = primitives;
        let mut scene = pixel_scene([4, 1], "lighting = 'unlit', background = 0", "");
        scene.objects.push(model(&file.glb()).into());
        for backend in BOTH {
            assert_eq!(drawn(&render(&scene, backend)), [joint, 0, 1, 0]);
            assert_eq!(
                drawn(&render(&at(scene.clone(), 0.0), backend)),
                [joint, 0, 0, 1]
            );
        }
    }
}

#[test]
fn lines_and_points_deform_too() {
    for mode in [0, 3] {
        let [mut scene, twin] =
            [animated(Gives::Nothing), twin(Gives::Nothing, TIME)].map(|mut file| {
                file.json["meshes"][0]["primitives"][0]["mode"] = mode.into();
                open(&file, "")
            });
        scene.render.time = Some(TIME);
        assert_draws_as(&scene, &twin);
    }
}

#[test]
fn a_skin_that_has_walked_far_from_the_origin_keeps_its_digits() {
    let mut file = animated(Gives::Tangents);
    let far = [[3e6, 0.0, -2e6]];
    file.channel(of(1, "translation"), "STEP", &[0.0], &far);
    let mut twin = open(&twin(Gives::Tangents, TIME), "");
    twin.objects[0].translate = far[0].map(f64::from);
    assert_draws_as(&at(open(&file, ""), TIME), &twin);
}

#[test]
fn compare_probe_and_goldens_hold_at_a_time() {
    let keys = |time: f64| {
        format!(
            "version = 2\nrender = {{ size = [64, 48], time = {time}, ground = true }}\nobject = [{{ mesh = '../a.glb' }}]"
        )
    };
    let folder = folder(&[
        ("a.glb", &animated(Gives::Tangents).glb()),
        ("twin.glb", &twin(Gives::Tangents, TIME).glb()),
        ("scenes/a.toml", keys(TIME).as_bytes()),
    ]);
    let lambent = |arguments: &str| run(&mut lambent(folder.path(), arguments));
    lambent("compare scenes/a.toml").expect(0, &[]);
    lambent("test scenes --bless --backend cpu").expect(0, &[]);
    lambent("test scenes --backend gpu").expect(0, &[]);
    std::fs::write(folder.path().join("scenes/a.toml"), keys(0.7)).unwrap();
    lambent("test scenes --backend cpu").expect(1, &[]);

    let view = "--backend cpu --json --size 9x9 --at 4,4 --eye 1,1,9 --target 1,1,0 --fov 1";
    let [posed, twin] = ["a.glb --time 0.75", "twin.glb"].map(|input| {
        let probe = lambent(&format!("probe {input} {view}"))
            .expect(0, &[])
            .json();
        let position = &probe["fragments"][0]["lighting"][0]["position"];
        DVec3::from([0, 1, 2].map(|axis| position[axis].as_f64().unwrap()))
    });
    assert!(
        posed.abs_diff_eq(twin, 1e-4) && posed.z.abs() > 0.01,
        "{posed} {twin}"
    );
}
