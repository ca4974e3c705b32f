//! Clips on the command line: `info`, numbered pictures and animated PNGs.

use std::path::Path;

use lambent::{Image, Scene};
use serde_json::json;

use crate::clips::three_clips;
use crate::gltf_file::Gltf;
use crate::support::{Ran, differing, folder, lambent, run};

fn with_model() -> tempfile::TempDir {
    folder(&[("a.glb", &three_clips().glb())])
}

fn render(folder: &Path, arguments: &str) -> Ran {
    run(&mut lambent(
        folder,
        &format!("render --backend cpu --size 64x48 {arguments}"),
    ))
}

fn numbered(folder: &Path, stem: &str) -> Vec<Image> {
    let open = |index| Image::open(folder.join(format!("{stem}-{index:03}.png"))).ok();
    (0..).map_while(open).collect()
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

#[test]
fn a_clip_is_drawn_picture_by_picture_under_one_camera() {
    let folder = with_model();
    let folder = folder.path();
    render(
        folder,
        "a.glb --ground --animation 1 --clip --fps 3 -o f.png",
    )
    .expect(0, &["f-000.png to f-005.png"]);
    let frames = numbered(folder, "f");
    render(folder, "a.glb --ground --animation 1 --time 1 --fit clip").expect(0, &[]);
    assert_eq!(frames[3], Image::open(folder.join("out.png")).unwrap());
    // A camera that was fitted to each pose would follow the square, and show no motion.
    assert!(
        frames
            .windows(2)
            .all(|pair| differing(&pair[0], &pair[1], 9) > 30)
    );

    render(folder, "a.glb --ground --animation 1 --fps 3 -o f.apng").expect(0, &[]);
    let bytes = std::io::Cursor::new(std::fs::read(folder.join("f.apng")).unwrap());
    let mut reader = png::Decoder::new(bytes).read_info().unwrap();
    assert_eq!(reader.info().animation_control.unwrap().num_frames, 6);
    for frame in &frames {
        let mut rgba = vec![0; 64 * 48 * 4];
        reader.next_frame(&mut rgba).unwrap();
        assert_eq!(rgba, frame.rgba());
    }

    render(folder, "a.glb --clip --turntable 4 -o both.png").expect(0, &["both-003.png"]);
    render(
        folder,
        "a.glb --time 0.5 --fit clip --turntable 4 -o half.png",
    )
    .expect(0, &[]);
    let [both, half] = ["both", "half"].map(|stem| numbered(folder, stem));
    assert!(both[2] == half[2] && both[0] != half[0]);
}

#[test]
fn what_cannot_be_played_is_said() {
    let folder = with_model();
    let folder = folder.path();
    render(folder, "teapot -o a.apng").expect(2, &["no clip", "--turntable"]);
    render(folder, "a.glb --animation Walk").expect(0, &["rest pose"]);
    render(folder, "teapot --time 1").expect(0, &["no clip"]);
    assert!(!folder.join("a.apng").exists());
}
