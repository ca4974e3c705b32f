//! Clips on the command line: `info`, and saved scenes.

use lambent::Scene;
use serde_json::json;

use crate::clips::three_clips;
use crate::gltf_file::Gltf;
use crate::support::{folder, lambent, run};

fn with_model() -> tempfile::TempDir {
    folder(&[("a.glb", &three_clips().glb())])
}

pub fn with_camera_and_variant() -> Gltf {
    let mut file = three_clips();
    let lens = json!({"type": "perspective", "perspective": {"yfov": 1, "znear": 1}});
    file.json["cameras"] = json!([lens, lens]);
    file.json["cameras"][1]["name"] = "Top".into();
    file.json["extensions"] = json!({"KHR_materials_variants": {"variants": [{"name": "beach"}]}});
    file
}

#[test]
fn info_lists_clips_cameras_and_variants_and_measures_at_a_time() {
    let folder = folder(&[("a.glb", &with_camera_and_variant().glb())]);
    let info = |flags: &str| run(&mut lambent(folder.path(), &format!("info a.glb {flags}")));
    info("").expect(0, &["Walk (1 s), 1 (2 s), 2024 (3 s)", "0, Top", "beach"]);
    let json = info("--json --animation 1 --time 1.5 --fit clip").json();
    assert_eq!(
        (&json["min"][0], &json["max"][0]),
        (&json!(1.5), &json!(2.5))
    );
    assert_eq!(json["clips"][0], json!({"name": "Walk", "duration": 1.0}));
    assert_eq!(
        (&json["cameras"], &json["variants"]),
        (&json!(["0", "Top"]), &json!(["beach"]))
    );
    assert_eq!(info("--json --time -1").json()["min"][0], 0.0);
    info("--animation Run").expect(2, &["no clip `Run`", "0 (`Walk`), 1, 2 (`2024`)"]);
    info("--time nan").expect(2, &["time", "finite"]);
}

#[test]
fn a_scene_is_saved_with_its_clip_and_its_time() {
    let folder = with_model();
    let mut scene = Scene::load(folder.path().join("a.glb")).unwrap();
    scene.render.time = Some(1.25);
    scene.render.fit = lambent::Fit::Clip;
    for animation in ["2024".into(), 1.into()] {
        scene.render.animation = Some(animation);
        scene.save(folder.path().join("a.toml")).unwrap();
        assert_eq!(
            Scene::load(folder.path().join("a.toml")).unwrap().render,
            scene.render
        );
    }
}
