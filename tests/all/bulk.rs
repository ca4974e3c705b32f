//! Many pictures, and large ones.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Stdio;

use lambent::{Backend, Comparison, Image, Scene, wgpu};
use serde_json::Value;

use crate::support::{
    Ran, differing, folder, lambent, limited_renderer, pixels, render, run, scene,
};

const PYRAMID: &[u8] = include_bytes!("../forms/pyramid.obj");
const SQUARE: &[u8] = b"mtllib a.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n";

fn lines(ran: &Ran) -> Vec<Value> {
    ran.stdout
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

/// The inputs that ended with `status`.
fn with_status(ran: &Ran, status: &str) -> BTreeSet<String> {
    lines(ran)
        .iter()
        .filter(|line| line["status"] == status)
        .map(|line| line["input"].as_str().unwrap().replace('\\', "/"))
        .collect()
}

#[test]
fn a_batch_survives_bad_files_keeps_names_apart_and_resumes() {
    for backend in [Backend::Cpu, Backend::Gpu] {
        let files = [
            ("m/a/x.obj", PYRAMID),
            ("m/b/x.obj", SQUARE),
            ("m/b/a.mtl", b"newmtl a\nKd 1 0 0"),
            ("m/b/x.stl", PYRAMID),
            ("m/bad.ply", b"ply\n"),
        ];
        let (folder, elsewhere) = (folder(&files), folder(&[("x.obj", SQUARE)]));
        let batch = |flags: &str| {
            let mut command = lambent(
                folder.path(),
                &format!("batch m ./m/a/x.obj --out-dir out --backend {backend} {flags}"),
            );
            run(command.arg(elsewhere.path().join("x.obj"))).expect(1, &[])
        };
        let first = batch("--size 40x30");
        assert_eq!(
            (lines(&first).len(), with_status(&first, "failed")),
            (5, ["m/bad.ply".to_owned()].into())
        );
        for line in lines(&first)
            .iter()
            .filter(|line| line["status"] == "drawn")
        {
            let mut scene =
                Scene::open(folder.path().join(line["input"].as_str().unwrap())).unwrap();
            scene.render.size = [40, 30];
            assert_eq!(
                differing(
                    &Image::open(folder.path().join(line["output"].as_str().unwrap())).unwrap(),
                    &render(&scene, backend),
                    0
                ),
                0
            );
        }
        assert!(folder.path().join("out/m/b/x.obj.png").exists());
        assert_eq!(with_status(&batch("--size 40x30"), "skipped").len(), 4);

        let library = std::fs::File::options()
            .write(true)
            .open(folder.path().join("m/b/a.mtl"))
            .unwrap();
        library
            .set_modified(std::time::SystemTime::now() + std::time::Duration::from_secs(5))
            .unwrap();
        assert_eq!(
            with_status(&batch("--size 40x30"), "drawn"),
            ["m/b/x.obj".to_owned()].into()
        );
        assert_eq!(with_status(&batch("--size 41x30"), "drawn").len(), 4);
    }
    run(&mut lambent(folder(&[]).path(), "batch . --out-dir out")).expect(2, &["no model"]);
    run(&mut lambent(
        folder(&[]).path(),
        "batch teapot --out-dir out --fov 0",
    ))
    .expect(2, &["camera.fov"]);
}

fn many(count: usize) -> tempfile::TempDir {
    let names: Vec<String> = (0..count).map(|index| format!("m/{index}.obj")).collect();
    folder(
        &names
            .iter()
            .map(|name| (name.as_str(), PYRAMID))
            .collect::<Vec<_>>(),
    )
}

#[test]
fn shards_share_the_work_whatever_else_is_listed() {
    let folder = many(60);
    let batch = |inputs: &str, shard: &str| {
        lambent(
            folder.path(),
            &format!(
                "batch {inputs} --out-dir out --size 8x8 --backend cpu --threads 1 --force --shard {shard}"
            ),
        )
    };
    let shards = ["1/3", "2/3", "3/3"]
        .map(|shard| with_status(&run(&mut batch("m", shard)).expect(0, &[]), "drawn"));
    assert!(
        shards.iter().all(|shard| shard.len() > 8)
            && shards.iter().map(BTreeSet::len).sum::<usize>() == 60
    );
    assert_eq!(shards.iter().flatten().collect::<BTreeSet<_>>().len(), 60);

    let listed: BTreeSet<String> = (20..45).map(|index| format!("m/{index}.obj")).collect();
    std::fs::write(
        folder.path().join("list"),
        listed
            .iter()
            .rev()
            .cloned()
            .collect::<Vec<_>>()
            .join("\r\n"),
    )
    .unwrap();
    let from_list =
        run(batch("-", "0/3").stdin(std::fs::File::open(folder.path().join("list")).unwrap()));
    assert_eq!(with_status(&from_list, "drawn"), &shards[2] & &listed);
}

#[test]
fn a_killed_batch_leaves_only_whole_pictures() {
    let folder = many(150);
    let batch = || {
        lambent(
            folder.path(),
            "batch m --out-dir out --size 300x300 --backend cpu",
        )
    };
    let mut child = batch().stdout(Stdio::piped()).spawn().unwrap();
    let mut output = std::io::BufRead::lines(std::io::BufReader::new(child.stdout.take().unwrap()));
    output.nth(4).unwrap().unwrap();
    child.kill().and_then(|()| child.wait()).unwrap();
    let paths = std::fs::read_dir(folder.path().join("out/m"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let finished = paths
        .filter(|path| path.extension().unwrap() == "png")
        .inspect(|path| assert_eq!(Image::open(path).unwrap().width(), 300))
        .count();
    let resumed = run(&mut batch()).expect(0, &[]);
    assert!(
        finished >= 5
            && with_status(&resumed, "skipped").len() == finished
            && with_status(&resumed, "drawn").len() == 150 - finished
    );
}

fn open(folder: &Path, name: &str) -> Image {
    Image::open(folder.join(name)).unwrap()
}

#[test]
fn a_turntable_goes_once_round_and_keeps_the_model_in_view() {
    let folder = folder(&[]);
    let render = |flags: &str| {
        run(&mut lambent(
            folder.path(),
            &format!("render --size 80x60 --backend cpu {flags}"),
        ))
        .expect(0, &[])
    };
    render("--turntable 4 --eye 0,3,15 --target 0,1,0 -o t.png");
    render("--eye 15,3,0 --target 0,1,0 -o side.png");
    assert!(
        differing(
            &open(folder.path(), "t-001.png"),
            &open(folder.path(), "side.png"),
            1
        ) <= 2
    );

    render("--turntable 6 --azimuth 90 --background 0,0,0,0 -o spin.apng --fps 12");
    let mut reader = png::Decoder::new(std::io::Cursor::new(
        std::fs::read(folder.path().join("spin.apng")).unwrap(),
    ))
    .read_info()
    .unwrap();
    assert_eq!(reader.info().animation_control.unwrap().num_frames, 6);
    let frame = |_| {
        let mut rgba = vec![0; 80 * 60 * 4];
        reader.next_frame(&mut rgba).unwrap();
        assert!(
            rgba.chunks(320).all(|row| row[3] == 0 && row[319] == 0)
                && reader.info().frame_control.unwrap().delay_den == 12
        );
        rgba
    };
    assert_eq!((0..6).map(frame).collect::<BTreeSet<_>>().len(), 6);
}

#[test]
fn vary_makes_a_labelled_grid() {
    let folder = folder(&[]);
    let flags = "sphere --size 150x60 --backend cpu --vary material.specular=0.1,0.5,0.9 --vary shading=flat,phong";
    run(&mut lambent(folder.path(), &format!("render {flags}"))).expect(0, &[]);
    let sheet = open(folder.path(), "out.png");
    // Cells are 4 apart, with two lines of 20 under each.
    let part = |left: u32, top: u32, height: u32| -> Vec<[u8; 4]> {
        (top..top + height)
            .flat_map(|y| (left..left + 150).map(move |x| (x, y)))
            .map(|(x, y)| sheet.pixel(x, y).unwrap())
            .collect()
    };
    assert_eq!((sheet.width(), sheet.height()), (4 + 3 * 154, 4 + 2 * 108));
    let last = scene(
        "render = { size = [150, 60] }\nobject = [{ shape = 'sphere', material = { specular = 0.9 } }]",
    );
    assert!(part(312, 112, 60) == pixels(&render(&last, Backend::Cpu)));
    assert!(
        part(4, 68, 20) != part(158, 68, 20)
            && part(4, 88, 20) == part(158, 88, 20)
            && part(4, 88, 20) != part(4, 196, 20)
    );
    run(&mut lambent(
        folder.path(),
        "render --vary shading=flat,smooth",
    ))
    .expect(2, &["smooth"]);
}

#[test]
fn a_mesh_past_the_buffer_limit_is_split_without_a_seam() {
    let mut small = limited_renderer(wgpu::Limits {
        max_storage_buffer_binding_size: 1 << 14,
        ..Default::default()
    });
    for keys in ["", "shading = 'flat'", "style = 'edges'"] {
        let scene = scene(&format!("render = {{ size = [160, 120], {keys} }}"));
        assert_eq!(
            differing(
                &small.render(&scene).unwrap(),
                &render(&scene, Backend::Gpu),
                0
            ),
            0,
            "{keys}"
        );
    }
}

#[test]
fn a_picture_past_the_texture_limit_is_tiled_without_a_seam() {
    let mut small = limited_renderer(wgpu::Limits {
        max_texture_dimension_2d: 100,
        ..Default::default()
    });
    for keys in [
        "samples = 1",
        "style = 'edges', line_width = 3",
        "shading = 'flat'",
    ] {
        let scene = scene(&format!(
            "render = {{ size = [333, 217], {keys} }}\nobject = [{{ tessellation = 4 }}]"
        ));
        let comparison = Comparison::new(&scene, &small.render(&scene).unwrap()).unwrap();
        assert!(
            comparison.passed() && comparison.explained() < 200,
            "{keys}: {comparison}"
        );
    }
    let widest = scene(
        "render = { size = [16384, 3], samples = 1 }\ncamera = { projection = 'orthographic', height = 0.0009 }",
    );
    assert!(
        Comparison::new(
            &widest,
            &limited_renderer(Default::default())
                .render(&widest)
                .unwrap()
        )
        .unwrap()
        .passed()
    );
}

#[test]
fn a_file_that_is_read_in_blocks_is_joined_again() {
    // 180,000 triangles: three blocks of the file, and three of its triangles.
    let corners = |cell: u32| {
        [[0, 0], [1, 0], [1, 1], [0, 0], [1, 1], [0, 1]]
            .map(|[x, y]| [cell % 300 + x, cell / 300 + y, 0])
    };
    let corners: Vec<[u32; 3]> = (0..90_000).flat_map(corners).collect();
    let mut stl = [&[0; 80][..], &180_000u32.to_le_bytes()].concat();
    for triangle in corners.chunks(3) {
        stl.extend([0; 12]);
        stl.extend(
            triangle
                .as_flattened()
                .iter()
                .flat_map(|&axis| (axis as f32).to_le_bytes()),
        );
        stl.extend([0; 2]);
    }
    let info = Scene::open(folder(&[("grid.stl", &stl)]).path().join("grid.stl"))
        .unwrap()
        .info();
    assert_eq!(
        (info.triangles, info.vertices, info.max),
        (180_000, 301 * 301, [300.0, 300.0, 0.0])
    );
    assert!((info.area - 90_000.0).abs() < 1e-3, "{}", info.area);
}
