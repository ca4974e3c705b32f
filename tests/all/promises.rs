//! The released flags, JSON keys and scene format, as `tests/promises` records them. Whatever is
//! recorded must stay, and whatever is new must be recorded.

use std::collections::BTreeSet;
use std::path::Path;

use lambent::{Backend, Comparison, Image, Scene};
use serde_json::Value;

use crate::support::{BOTH, folder, lambent, render, run};

const RECORDS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/promises");

fn check(name: &str, actual: BTreeSet<String>) {
    let text = std::fs::read_to_string(Path::new(RECORDS).join(name)).unwrap();
    let recorded: BTreeSet<String> = text.lines().map(str::to_owned).collect();
    let lines = |lines: Vec<&String>| {
        lines
            .iter()
            .map(|line| format!("{line}\n"))
            .collect::<String>()
    };
    assert!(
        recorded.is_subset(&actual),
        "released, and now gone:\n{}",
        lines(recorded.difference(&actual).collect())
    );
    assert!(
        actual.is_subset(&recorded),
        "add to {name}:\n{}",
        lines(actual.difference(&recorded).collect())
    );
}

#[test]
fn every_released_flag_is_there() {
    let help = |command: &str| {
        run(&mut lambent(Path::new("."), &format!("{command} --help")))
            .expect(0, &[])
            .stdout
    };
    let overview = help("");
    let commands = overview
        .lines()
        .skip_while(|&line| line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let mut flags = BTreeSet::new();
    for command in commands
        .filter_map(|line| line.split_whitespace().next())
        .filter(|&command| command != "help")
    {
        let help = help(command);
        let lines = help
            .lines()
            .filter(|line| line.starts_with("  -") || line.starts_with("      --"));
        flags.extend(
            lines.map(|line| format!("{command} {}", line.trim().split("  ").next().unwrap())),
        );
    }
    if cfg!(not(feature = "viewer")) {
        let recorded = include_str!("../promises/flags.txt").lines();
        flags.extend(
            recorded
                .filter(|line| line.starts_with("view "))
                .map(str::to_owned),
        );
    }
    check("flags.txt", flags);
}

fn collect_keys(path: &str, value: &Value, keys: &mut BTreeSet<String>) {
    match value {
        Value::Object(fields) => fields
            .iter()
            .for_each(|(key, value)| collect_keys(&format!("{path}.{key}"), value, keys)),
        Value::Array(items) => items
            .iter()
            .for_each(|item| collect_keys(&format!("{path}[]"), item, keys)),
        Value::Null => {}
        Value::Bool(_) => _ = keys.insert(format!("{path}: boolean")),
        Value::Number(_) => _ = keys.insert(format!("{path}: number")),
        Value::String(_) => _ = keys.insert(format!("{path}: string")),
    }
}

/// Old OpenGL passes some scenes and skips others.
#[cfg(target_os = "linux")]
fn keys_of_the_suite() -> BTreeSet<String> {
    let mut command = lambent(Path::new("."), "compare --suite --json");
    let verdicts = run(crate::drivers::on_old_opengl(&mut command, "4.2")).json();
    let mut keys = BTreeSet::new();
    collect_keys("compare ", &verdicts, &mut keys);
    keys
}

/// Only Mesa can be made to skip a scene, so these are taken from the record.
#[cfg(not(target_os = "linux"))]
fn keys_of_the_suite() -> BTreeSet<String> {
    let recorded = include_str!("../promises/json.txt").lines();
    recorded
        .filter(|line| line.starts_with("compare .cases[]"))
        .map(str::to_owned)
        .collect()
}

#[test]
fn every_released_json_key_is_there() {
    let odd = b"mtllib odd.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nf 1 2 9\n";
    let scene =
        b"render.size = [32, 24]\nobject = [{ shape = 'box', material.transparency = 0.5 }]";
    // No standard sample lies in this square, but one of the mirrored pattern does.
    let strip = b"render = { size = [1, 1], lighting = 'unlit', transfer = 'linear', background = 0 }
        camera = { projection = 'orthographic', eye = [0, 5, 0], target = [0, 0, 0], up = [0, 0, -1], height = 1 }
        object = [{ shape = 'plane', scale = 0.1, translate = [0.125, 0, -0.375], material.diffuse = 1 }]";
    let mirrored = Image::from_rgba(1, 1, &[64, 64, 64, 255])
        .unwrap()
        .to_png()
        .unwrap();
    let animated = crate::sequences::with_camera_and_variant();
    let folder = folder(&[
        ("mirrored.toml", strip),
        ("mirrored.png", &mirrored),
        ("odd.obj", odd),
        ("morph.glb", &crate::rigs::tetrahedron().glb()),
        ("clips.glb", &animated.glb()),
        ("odd.mtl", b"newmtl a\nKd 1 0 0\n"),
        ("bad.obj", b""),
        ("goldens/a.toml", scene),
        ("goldens/b.toml", b"="),
    ]);
    let mut keys = BTreeSet::new();
    run(&mut lambent(
        folder.path(),
        "render --size 32x24 --transfer linear --backend cpu",
    ))
    .expect(0, &[]);
    for projection in ["perspective", "orthographic"] {
        let arguments = format!("render --size 8 -o m.png --matrices --projection {projection}");
        run(&mut lambent(folder.path(), &arguments)).expect(0, &[]);
        let bytes = std::fs::read(folder.path().join("m.json")).unwrap();
        collect_keys(
            "render ",
            &serde_json::from_slice(&bytes).unwrap(),
            &mut keys,
        );
    }
    for arguments in [
        "info odd.obj --json",
        "info clips.glb --json",
        "adapters --json",
        "compare --size 32x24 --json",
        "compare --size 32x24 --image out.png --json",
        "probe goldens/a.toml --at 16,12 --json",
        "probe sphere --size 32x24 --at 16,12 --backend cpu --json --set material.clearcoat=1 --set material.sheen_color=1 \
         --set material.transmission=0.5 --set material.anisotropy=1 --set material.iridescence=1",
        "test goldens --bless --backend cpu --json",
        "test goldens --backend cpu --json",
        "bench box --size 32x24 --frames 1 --backend cpu --json",
        "bench box --size 32x24 --frames 1 --backend gpu --json",
        "bench box --size 32x24 --frames 1 --backend cpu --no-features --skybox --json",
        "bench morph.glb --time 0 --size 32x24 --frames 1 --backend cpu --no-features --json",
        "bench --image out.png --frames 1 --json",
        "compare --image mirrored.png mirrored.toml --json",
        "batch odd.obj bad.obj --out-dir out --size 32x24 --backend cpu",
    ] {
        let output = run(&mut lambent(folder.path(), arguments)).stdout;
        for value in serde_json::Deserializer::from_str(&output).into_iter() {
            collect_keys(
                &format!("{} ", arguments.split(' ').next().unwrap()),
                &value.unwrap(),
                &mut keys,
            );
        }
    }
    keys.extend(keys_of_the_suite());
    check("json.txt", keys);
}

#[test]
fn a_version_1_scene_with_every_key_draws_its_released_picture() {
    let scene = Scene::open(Path::new(RECORDS).join("version-1.toml")).unwrap();
    assert_eq!(
        (
            scene.lights.len(),
            scene.objects.len(),
            scene.warnings().len()
        ),
        (4, 4, 0)
    );
    let released = Image::open(Path::new(RECORDS).join("version-1.png")).unwrap();
    for picture in BOTH
        .map(|backend: Backend| render(&scene, backend))
        .iter()
        .chain([&released])
    {
        let comparison = Comparison::new(&scene, picture).unwrap();
        assert!(comparison.passed(), "{comparison}");
    }
}
