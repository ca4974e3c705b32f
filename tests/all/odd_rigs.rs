//! Skins and morph targets that are damaged, or at a limit.

use lambent::{Fit, Model, ModelOptions, Normals};
use serde_json::json;

use crate::gltf_file::Gltf;
use crate::rigs::{Gives, TIME, animated, at, open, tetrahedron};
use crate::support::{BOTH, limited_renderer, model, render};

#[test]
fn a_crowd_shares_its_targets_and_a_target_of_colours_is_a_warning() {
    let mut file = tetrahedron();
    let tip = file.floats(&[[0., 0., 0.], [0., 0., 0.], [0., 0., 0.], [0., 0., -1.]]);
    let mut targets = vec![json!({"POSITION": tip}); 3000];
    targets[1]["COLOR_0"] = tip.into();
    file.json["meshes"][0]["primitives"][0]["targets"] = targets.into();
    file.json["animations"] = json!([]);
    file.json["nodes"] = (1..=500)
        .map(|weight| json!({"mesh": 0, "weights": [weight]}))
        .collect();
    let info = model(&file.glb()).info();
    assert_eq!((info.triangles, info.min[2]), (2000, -501.0));
    assert!(matches!(&info.warnings[..], [only] if only.contains("do not change COLOR_0")));
}

#[test]
fn a_crowd_of_distinct_poses_past_the_limit_is_refused_by_name() {
    let mut file = Gltf::new();
    let points = file.floats(&vec![[1.0; 3]; 30_000]);
    file.mesh_node(
        json!({"attributes": {"POSITION": points}, "mode": 0, "targets": [{"POSITION": points}]}),
    );
    file.json["nodes"] = (0..1000)
        .map(|weight| json!({"mesh": 0, "weights": [weight]}))
        .collect();
    let error = Model::from_bytes(&file.glb(), "a.glb", &Default::default()).unwrap_err();
    assert!(
        error
            .to_string()
            .contains("poses are past the limit of 16777216"),
        "{error}"
    );
}

#[test]
fn a_damaged_skin_is_a_warning() {
    let faults = [
        ("/skins/0/joints/5", json!(99), "not in the scene"),
        ("/skins/0/joints", json!([1, 2]), "its skin lacks"),
        (
            "/skins/0/joints",
            json!([1, 2, 3, 4, 5, 6, 1]),
            "inverse bind matrix",
        ),
    ];
    for (member, value, words) in faults {
        let mut file = animated(Gives::Nothing);
        *file.json.pointer_mut(member).unwrap() = value;
        let warnings = model(&file.glb()).info().warnings;
        assert!(
            matches!(&warnings[..], [only] if only.contains(words)),
            "{warnings:?}"
        );
    }
}

#[test]
fn a_damaged_morph_target_costs_no_other() {
    let mut file = tetrahedron();
    let damaged = file.floats(&[[0.0; 3]; 4]);
    file.json["accessors"][damaged]["byteOffset"] = 4.into();
    let targets = &mut file.json["meshes"][0]["primitives"][0]["targets"];
    *targets = json!([{"POSITION": damaged}, targets[0]]);
    file.json["meshes"][0]["weights"] = json!([1, 1]);
    file.json["animations"] = json!([]);
    let info = model(&file.glb()).info();
    assert_eq!(info.max[2], 1.0);
    assert!(matches!(&info.warnings[..], [only] if only.contains("past its view")));
}

#[test]
fn absurd_weights_joints_and_offsets_never_panic() {
    let original = animated(Gives::Nothing);
    let options = [Normals::Auto, Normals::File].map(|normals| {
        let mut options = ModelOptions::default();
        options.normals = normals;
        options
    });
    let mut rng = fastrand::Rng::with_seed(1);
    let mut drawn = 0;
    for round in 0..300 {
        let mut file = original.clone();
        for _ in 0..40 {
            let at = 4 * rng.usize(..file.bytes.len() / 4);
            let absurd = [f32::NAN, f32::INFINITY, 3e38, -1e17, 1e-42, 0.0, -1.0];
            file.bytes[at..at + 4].copy_from_slice(&rng.choice(absurd).unwrap().to_le_bytes());
        }
        let Ok(model) = Model::from_bytes(&file.glb(), "a.glb", &options[round % 2]) else {
            continue;
        };
        let mut scene = at(model.into(), rng.f64());
        scene.render.size = [8, 8];
        scene.render.ground = true;
        scene.render.shadows = true;
        scene.render.fit = Fit::ALL[round / 2 % 2];
        assert!(scene.info().area.is_finite());
        drawn += render(&scene, BOTH[usize::from(round % 10 == 0)]).width() / 8;
    }
    assert!(drawn > 200, "{drawn}");
}

#[test]
fn a_mesh_too_large_for_a_buffer_is_refused_by_name() {
    let limits = lambent::wgpu::Limits {
        max_storage_buffer_binding_size: 4096,
        ..Default::default()
    };
    let scene = at(open(&animated(Gives::Tangents), ""), TIME);
    let error = limited_renderer(limits).render(&scene).unwrap_err();
    assert!(error.to_string().contains("a mesh that deforms"), "{error}");
}
