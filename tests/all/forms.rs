//! Files as people really have them. The folders of `tests/forms` say what each file must give.

use std::path::{Path, PathBuf};

use lambent::{Backend, Color, Error, Image, Location, Model, Scene};

use crate::support::{BOTH, assert_pixel, differing, folder, lambent, pixels, render, run, scene};

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/forms")
        .join(name)
}

fn models_in(folder: &str) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = std::fs::read_dir(path(folder))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.retain(|path| {
        path.is_file()
            && path
                .extension()
                .is_none_or(|extension| extension != "mtl" && extension != "bin")
    });
    paths.sort();
    assert!(paths.len() > 5);
    paths
}

fn picture(mut scene: Scene) -> Image {
    // From below one sees the base and two sides, and faces that are culled if they are inside out.
    scene.render.size = [96, 72];
    scene.render.cull = lambent::Cull::Back;
    scene.camera.elevation = -20.0;
    render(&scene, Backend::Cpu)
}

#[track_caller]
fn assert_is_the_pyramid(path: &Path) -> Scene {
    let scene = Scene::open(path).unwrap_or_else(|error| panic!("{error}"));
    let info = scene.info();
    // A base of 4, and four sides of base 2 and slant √3.25.
    let area = info.area / (info.size[0] / 2.0).powi(2);
    assert!(
        (area - 4.0 - 4.0 * 3.25f64.sqrt()).abs() < 1e-5,
        "{path:?}: {area}"
    );
    assert!(
        differing(
            &picture(scene.clone()),
            &picture(Scene::open(self::path("pyramid.obj")).unwrap()),
            1
        ) <= 2,
        "{path:?}"
    );
    scene
}

#[test]
fn every_spelling_gives_the_same_picture_without_a_warning() {
    for path in models_in("same") {
        let scene = assert_is_the_pyramid(&path);
        assert!(
            scene.warnings().is_empty(),
            "{path:?}: {:?}",
            scene.warnings()
        );
        assert!(
            scene.info().closed || path.ends_with("instances.gltf"),
            "{path:?}"
        );
    }
}

#[test]
fn what_is_assumed_or_dropped_is_said_once_and_counted() {
    let expected = [
        ("decimal_commas.obj", "decimal point", Some(5), 1),
        ("index_out_of_range.obj", "dropped", Some(11), 3),
        ("index_out_of_range.ply", "dropped", Some(21), 1),
        ("missing_library.obj", "gone.mtl", Some(1), 1),
        ("nan_position.obj", "dropped", Some(6), 3),
        ("some_normals.obj", "computed", None, 1),
        ("zero_and_nan_normals.obj", "computed", None, 1),
    ];
    assert_eq!(models_in("warned").len(), expected.len());
    for (name, words, line, count) in expected {
        let scene = assert_is_the_pyramid(&path("warned").join(name));
        let [warning] = scene.warnings()[..] else {
            panic!("{name}: {:?}", scene.warnings())
        };
        assert!(
            warning.message.contains(words) && warning.path.ends_with(name),
            "{warning}"
        );
        assert_eq!(
            (warning.at, warning.count),
            (line.map(Location::Line), count),
            "{warning}"
        );
    }
}

fn flat_on(path: &Path, render_keys: &str) -> Scene {
    let mut flat = scene(&format!(
        "render = {{ size = [32, 32], transfer = 'linear', background = 0, {render_keys} }}
         camera = {{ projection = 'identity' }}
         light = [{{ direction = [0, 0, -1] }}]"
    ));
    flat.objects = Scene::open(path)
        .unwrap_or_else(|error| panic!("{error}"))
        .objects;
    flat
}

#[test]
fn colours_and_textures_land_where_the_file_puts_them() {
    for path in models_in("colored") {
        for backend in BOTH {
            let image = render(&flat_on(&path, "lighting = 'unlit'"), backend);
            assert_pixel(&image, [9, 12], &[255.0, 102.0, 0.0], (backend, &path));
            assert_pixel(&image, [22, 20], &[0.0, 51.0, 204.0], (backend, &path));
        }
    }
}

#[test]
fn exporters_habits_in_materials() {
    // Seen and lit head-on, with Ia = 0.5: I = 0.5·ka + kd + ks.
    let cases = [
        ("Kd 0.4", 0.6, None),
        ("Kd 0.4\nKa 0 0 0", 0.6, None),
        ("Kd 0.4\nKa 1 1 1", 0.6, None),
        ("Kd 0.4\nKa 0.2 0.2 0.2", 0.5, None),
        ("Kd 0.2\nKs 0.5\nNs 20", 0.8, None),
        ("Kd 0.2\nKs 1 1 1\nNs 0", 0.3, None),
        ("Kd 0.4\nd 0.5\nTr 0.9", 0.3, None),
        ("Kd 0.4\nTr 0.25", 0.45, None),
        ("Kd 0.4\nTr 1", 0.6, Some("opaque")),
        ("Kd 0.4\nd 0", 0.6, Some("invisible")),
        ("Kd 0.4\nmap_Kd gone.png", 0.6, Some("gone.png")),
        ("Kd 0.4\nmap_Kd /dev/zero", 0.6, Some("/dev/zero")),
        ("Kd 0,4", 0.6, Some("decimal point")),
    ];
    let square = b"mtllib a.mtl\nv -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nusemtl a\nf 1 2 3 4\n";
    for (statements, expected, warning) in cases {
        let folder = folder(&[
            ("a.obj", square),
            ("a.mtl", format!("newmtl a\n{statements}\n").as_bytes()),
        ]);
        let scene = flat_on(&folder.path().join("a.obj"), "ambient = 0.5");
        assert_pixel(
            &render(&scene, Backend::Cpu),
            [10, 12],
            &[255.0 * expected],
            statements,
        );
        let warnings = scene.info().warnings;
        assert!(
            warning.map_or(warnings.is_empty(), |words| warnings[0].contains(words)),
            "{statements}: {warnings:?}"
        );
        assert_eq!(scene.info().materials, ["a"]);
    }
    let folder = folder(&[("a.obj", square), ("a.mtl", b"newmtl other\nKd 0 0 0\n")]);
    let unknown = flat_on(&folder.path().join("a.obj"), "lighting = 'unlit'");
    assert!(
        render(&unknown, Backend::Cpu).pixel(10, 12).unwrap()[0] > 100
            && unknown.warnings()[0].message.contains("`a`")
    );
}

pub fn model(text: &str) -> Model {
    Model::from_bytes(text.as_bytes(), "model", &Default::default()).unwrap()
}

#[test]
fn a_concave_polygon_has_its_own_area() {
    // A U of area 7, from each of its corners in turn and standing in a slanted plane; and an
    // arrowhead of area 3.
    let u = [
        (0, 0),
        (3, 0),
        (3, 3),
        (2, 3),
        (2, 1),
        (1, 1),
        (1, 3),
        (0, 3),
    ];
    for (corners, area) in [(&u[..], 7.0), (&[(0, 0), (3, 1), (6, 0), (3, 2)], 3.0)] {
        for first in 0..corners.len() {
            let vertices: String = corners
                .iter()
                .map(|(x, y)| format!("v {x} {} {}\n", 0.6 * f64::from(*y), 0.8 * f64::from(*y)))
                .collect();
            let face: String = (0..corners.len())
                .map(|i| format!(" {}", (first + i) % corners.len() + 1))
                .collect();
            assert!(
                (model(&format!("{vertices}f{face}\n")).info().area - area).abs() < 1e-5,
                "{first}"
            );
        }
    }
}

#[test]
fn points_and_lines_are_drawn() {
    let vertices = "v 2.5 -2.5 0 1 0 0\nv 12.5 -2.5 0 0 0 1\nv 12.5 -12.5 0 0 1 0\n";
    let ply = "ply\nformat ascii 1.0\nelement vertex 2\nproperty float x\nproperty float y\nproperty float z\nproperty float nx\n\
               property float ny\nproperty float nz\nend_header\n2.5 -2.5 0 0 0.6 0.8\n9.5 -2.5 0 0 0 -1\n";
    for backend in BOTH {
        let draw = |text: &str| {
            let mut scene = crate::support::pixel_scene(
                [16, 16],
                "background = 0, lighting = 'lambert'",
                "[[light]]\ndirection = [0, 0, -1]",
            );
            scene.objects.push(model(text).into());
            scene.objects[0].material.diffuse = Some(Color::grey(1.0));
            let image = render(&scene, backend);
            (
                pixels(&image)
                    .iter()
                    .filter(|pixel| pixel[..3] != [0; 3])
                    .count(),
                image,
            )
        };
        let (count, cloud) = draw(vertices);
        assert_eq!(
            (count, cloud.pixel(13, 1)),
            (27, Some([0, 0, 255, 255])),
            "{backend}"
        );
        assert_eq!(draw(&format!("{vertices}p 1 3\n")).0, 18, "{backend}");
        let (count, line) = draw(&format!("{vertices}l 1 2 3\n"));
        assert_eq!(count, 21, "{backend}");
        assert_pixel(&line, [4, 2], &[204.0, 0.0, 51.0], backend);
        // Points with normals are lit, from whichever side they are seen.
        let lit = draw(ply).1;
        [([2, 2], 204.0), ([9, 2], 255.0)]
            .into_iter()
            .for_each(|(at, expected)| assert_pixel(&lit, at, &[expected], backend));
    }
}

#[test]
fn standard_input_is_a_model() {
    let mut command = lambent(&path(""), "info - --json");
    assert_eq!(
        run(command.stdin(std::fs::File::open(path("same/binary.glb")).unwrap())).json()["triangles"],
        6
    );
}

#[test]
#[cfg(target_os = "linux")]
fn bad_files_exit_2_with_the_place_and_the_cause_within_2_gib() {
    let expected: [(&str, &[&str]); 21] = [
        ("all_nan.obj", &["line 1", "nothing to draw", "not finite"]),
        ("count_past_limit.off", &["line 2", "limit of 60000000"]),
        ("cut_short.obj", &["line 5", "cut short"]),
        ("cut_short.off", &["line 11", "cut short"]),
        ("cut_short.ply", &["byte", "cut short"]),
        ("cut_short.stl", &["byte 324", "4 of 6"]),
        ("cycle.gltf", &["its own ancestor"]),
        ("device.gltf", &["/dev/zero", "regular file"]),
        ("doubling_nodes.gltf", &["limit of 1000000"]),
        ("empty.obj", &["is empty"]),
        ("error_page.obj", &["HTML"]),
        ("huge_accessor.gltf", &["accessor 0"]),
        ("huge_count.ply", &["byte", "cut short"]),
        ("huge_count.stl", &["cut short"]),
        ("lfs_pointer.stl", &["Git LFS"]),
        ("no_area.obj", &["no face has an area"]),
        ("no_face_left.obj", &["line 6", "no face is left"]),
        ("not_a_number.obj", &["line 5", "`tall`"]),
        ("prose.obj", &["not a mesh"]),
        ("unknown_extension.gltf", &["VENDOR_mesh_packing"]),
        ("url.gltf", &["URL"]),
    ];
    assert_eq!(models_in("refused").len(), expected.len());
    let out = folder(&[]);
    for (name, words) in expected {
        let script = r#"ulimit -v 2097152; exec "$0" render "$1" --backend cpu --threads 2"#;
        let mut command = std::process::Command::new("sh");
        command
            .args(["-c", script, env!("CARGO_BIN_EXE_lambent")])
            .arg(path("refused").join(name))
            .current_dir(out.path());
        run(&mut command).expect(2, words).expect(2, &[name]);
    }
    assert!(!out.path().join("out.png").exists());
}

#[test]
#[cfg(unix)]
fn a_reference_to_a_pipe_does_not_hang() {
    let folder = folder(&[(
        "a.obj",
        b"mtllib a.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n",
    )]);
    assert!(
        std::process::Command::new("mkfifo")
            .arg(folder.path().join("a.mtl"))
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(
        Scene::open(folder.path().join("a.obj"))
            .unwrap()
            .warnings()
            .len(),
        1
    );
}

/// Either a model that can be drawn or an error about the input; a panic fails the test.
fn survives(bytes: &[u8], path: &Path, draw: bool) -> bool {
    match Model::from_bytes(bytes, path, &Default::default()) {
        Ok(model) => {
            let mut scene = Scene::from(model);
            scene.render.size = [8, 8];
            assert!(
                scene.info().area.is_finite()
                    && (!draw || render(&scene, Backend::Cpu).width() == 8)
            );
            true
        }
        Err(error) => !matches!(error, Error::Input { .. }) && panic!("{path:?}: {error}"),
    }
}

#[test]
fn every_truncation_is_read_or_refused() {
    for path in [models_in("same"), models_in("colored")].concat() {
        let bytes = std::fs::read(&path).unwrap();
        let read = (0..=bytes.len())
            .filter(|&length| survives(&bytes[..length], &path, false))
            .count();
        assert!(read > 0 && read < bytes.len(), "{path:?}");
    }
}

#[test]
fn random_mutations_are_read_or_refused() {
    const WORDS: [&str; 12] = [
        "-1",
        "0",
        "4294967295",
        "18446744073709551615",
        "1e308",
        "1e38",
        "nan",
        "\n",
        "é",
        "\\",
        "/",
        "1e-320",
    ];
    let mut read = 0;
    let mut refused = 0;
    for (seed, path) in (0..).zip([models_in("same"), models_in("colored")].concat()) {
        let original = std::fs::read(&path).unwrap();
        let mut rng = fastrand::Rng::with_seed(seed);
        for _ in 0..200 {
            let mut bytes = original.clone();
            for _ in 0..rng.u32(1..4) {
                // Digits are where the counts and the indices are.
                let start = rng.usize(..bytes.len());
                let digit = start
                    + bytes[start..]
                        .iter()
                        .position(u8::is_ascii_digit)
                        .unwrap_or(0);
                match rng.u32(..4) {
                    0 => bytes[start] = rng.u8(..),
                    1 => drop(bytes.drain(start..(start + rng.usize(1..9)).min(bytes.len() - 1))),
                    2 => bytes[digit] = rng.u8(b'0'..=b'9'),
                    _ => drop(bytes.splice(digit..=digit, rng.choice(WORDS).unwrap().bytes())),
                }
            }
            *if survives(&bytes, &path, true) {
                &mut read
            } else {
                &mut refused
            } += 1;
        }
    }
    assert!(
        read > 2000 && refused > 2000,
        "{read} read, {refused} refused"
    );
}

#[test]
fn damaged_material_libraries_and_scene_files_are_read_or_refused() {
    let library = "newmtl a\nKa 0.1 0.1 0.1\nKd 1 0.4 0\nKs 0.5\nNs 20\nd 0.9\nNi 1.5\nillum 2\nmap_Kd -s 2 2 -o 0.5 -clamp on a.png\n";
    let scene = std::fs::read_to_string(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/assets/scenes/studio.toml"
    ))
    .unwrap()
    .replace("= 24", "= 1");
    let folder = folder(&[(
        "a.png",
        &std::fs::read(path("colored/textures/Two Halves.png")).unwrap(),
    )]);
    let mut rng = fastrand::Rng::with_seed(1);
    let mut damaged = |text: &str| -> Vec<String> {
        let mutate = |_| {
            let at = rng.usize(..text.len());
            format!(
                "{}{}{}",
                &text[..at],
                rng.choice(["", "-", "e30", "nan", "\"", "é", "\n", "0"])
                    .unwrap(),
                &text[at + 1..]
            )
        };
        (0..text.len())
            .map(|length| text[..length].to_owned())
            .chain((0..600).map(mutate))
            .collect()
    };
    for text in damaged(library) {
        std::fs::write(folder.path().join("a.mtl"), text).unwrap();
        assert!(survives(
            b"mtllib a.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n",
            &folder.path().join("a.obj"),
            true
        ));
    }
    for text in damaged(&scene) {
        match Scene::from_toml(&text, "a.toml") {
            Ok(mut scene) => {
                scene.render.size = [4, 4];
                scene.render.shadows = false;
                render(&scene, Backend::Cpu);
            }
            Err(error) => assert!(matches!(error, Error::Input { at: Some(_), .. }), "{error}"),
        }
    }
}
