//! Clips on the command line: `info`, numbered pictures, animated PNGs and GIFs.

use std::path::Path;

use lambent::{Image, Scene};
use serde_json::json;

use crate::clips::three_clips;
use crate::gltf_file::Gltf;
use crate::support::{Ran, differing, folder, gap, lambent, pixels, run};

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

/// Each picture as a browser shows it, and for how many hundredths of a second.
fn gif(path: &Path) -> Vec<(Image, u16)> {
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let mut decoder = options
        .read_info(std::fs::File::open(path).unwrap())
        .unwrap();
    assert_eq!(decoder.repeat(), gif::Repeat::Infinite);
    let mut canvas = vec![[0; 4]; 64 * 48];
    let mut shown = Vec::new();
    while let Some(frame) = decoder.read_next_frame().unwrap() {
        for (old, &new) in canvas.iter_mut().zip(frame.buffer.as_chunks::<4>().0) {
            *old = if new[3] == 0 { *old } else { new };
        }
        shown.push((
            Image::from_rgba(64, 48, canvas.as_flattened()).unwrap(),
            frame.delay,
        ));
        if frame.dispose == gif::DisposalMethod::Background {
            canvas.fill([0; 4]);
        }
    }
    shown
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
fn a_gif_keeps_the_time_and_a_few_colours_exactly() {
    let folder = with_model();
    let folder = folder.path();
    for background in ["#123456", "0,0,0,0"] {
        let flags = format!("a.glb --samples 1 --lighting unlit --background {background}");
        render(folder, &format!("{flags} -o a.gif")).expect(0, &[]);
        render(folder, &format!("{flags} --clip")).expect(0, &[]);
        let (shown, delays): (Vec<Image>, Vec<u16>) =
            gif(&folder.join("a.gif")).into_iter().unzip();
        assert_eq!(shown, numbered(folder, "out"));
        assert_eq!((delays.len(), delays.iter().sum::<u16>()), (24, 100));
    }
}

#[test]
fn a_gif_of_many_colours_is_close_and_keeps_its_background() {
    let folder = folder(&[]);
    let flags = "teapot --material brass --turntable 5";
    render(folder.path(), &format!("{flags} -o a.gif")).expect(0, &[]);
    render(folder.path(), flags).expect(0, &[]);
    let exact = numbered(folder.path(), "out");
    let shown = gif(&folder.path().join("a.gif"));
    assert_eq!(shown.len(), 5);
    for ((shown, _), exact) in shown.iter().zip(&exact) {
        let pairs = pixels(shown).iter().zip(pixels(exact));
        let (behind, drawn): (Vec<_>, Vec<_>) = pairs.partition(|pair| *pair.1 == pixels(exact)[0]);
        assert!(behind.iter().all(|(shown, exact)| shown == exact));
        let error: usize = drawn.iter().map(|(a, b)| usize::from(gap(**a, **b))).sum();
        assert!(error < 5 * drawn.len(), "{error} over {}", drawn.len());
    }
}

#[test]
fn what_cannot_be_played_is_said() {
    let folder = with_model();
    let folder = folder.path();
    render(folder, "teapot -o a.gif").expect(2, &["no clip", "--turntable"]);
    render(folder, "a.glb --fps 60 -o a.gif").expect(2, &["--fps", "at most 50"]);
    render(folder, "a.glb --animation Walk").expect(0, &["rest pose"]);
    render(folder, "teapot --time 1").expect(0, &["no clip"]);
    assert!(!folder.join("a.gif").exists());
}
