//! Which version's defaults a scene gets.

use lambent::{Backend, Filter, Image, Model, Override, Scene};
use serde_json::Value;

use crate::filters::striped_gltf;
use crate::support::{folder, lambent, render, run};

const MAPS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/promises/maps");
const FILES: [(&str, &[u8]); 5] = [
    ("none.toml", b""),
    ("one.toml", b"version = 1"),
    ("two.toml", b"version = 2"),
    ("stated.toml", b"version = 2\nrender.filter = 'nearest'"),
    ("three.toml", b"\nversion = 3"),
];

#[test]
fn the_first_scene_file_gives_the_defaults() {
    let folder = folder(&FILES);
    let open = |names: &[&str], overrides: &[Override]| {
        let paths: Vec<_> = names.iter().map(|name| folder.path().join(name)).collect();
        Scene::open_all(&paths, overrides).map(|scene| scene.render.filter)
    };
    for (names, expected) in [
        (&["none.toml"][..], Filter::Trilinear),
        (&["one.toml", "two.toml"], Filter::Trilinear),
        (&["none.toml", "two.toml"], Filter::Trilinear),
        (&["two.toml", "one.toml"], Filter::Auto),
        (&["one.toml", "stated.toml"], Filter::Nearest),
        (&["stated.toml"], Filter::Nearest),
    ] {
        assert_eq!(open(names, &[]).unwrap(), expected, "{names:?}");
    }
    let newest = [Override::new("version", "2")];
    assert_eq!(open(&["one.toml"], &newest).unwrap(), Filter::Auto);
    let error = open(&["one.toml", "three.toml"], &[]).unwrap_err();
    assert!(error.to_string().contains("three.toml: line 2"), "{error}");
}

#[test]
fn only_load_gives_a_bare_model_the_newest_defaults() {
    let folder = folder(&FILES);
    let model = Model::shape(lambent::Shape::Box, &Default::default()).unwrap();
    for (scene, expected) in [
        (Scene::load("box").unwrap(), Filter::Auto),
        (Scene::open("box").unwrap(), Filter::Trilinear),
        (Scene::from(model), Filter::Trilinear),
        (
            Scene::load(folder.path().join("none.toml")).unwrap(),
            Filter::Trilinear,
        ),
    ] {
        assert_eq!(scene.render.filter, expected);
    }
}

#[test]
fn the_command_line_takes_the_newest_defaults_and_saving_keeps_the_picture() {
    let folder = striped_gltf(r#""minFilter": 9728"#, 40.0);
    let path = |name: &str| folder.path().join(name);
    std::fs::write(path("none.toml"), "").unwrap();
    let drawn = |arguments: &str| {
        let command = format!("render {arguments} --size 64x48 --backend cpu");
        run(&mut lambent(folder.path(), &command)).expect(0, &[]);
        Image::open(path("out.png")).unwrap()
    };
    let mut released = Scene::open(path("a.gltf")).unwrap();
    released.render.size = [64, 48];
    let old = render(&released, Backend::Cpu);
    let new = drawn("a.gltf");
    let keys = "--filter auto --lighting auto --environment auto --tone-map auto";
    assert!(new != old && new == drawn(&format!("a.gltf --defaults 1 {keys}")));
    assert!(drawn("a.gltf --defaults 1") == old && drawn("a.gltf none.toml") == old);
    assert!(drawn("a.gltf none.toml --defaults 2") == new);
    run(&mut lambent(folder.path(), "render a.gltf --defaults 3")).expect(2, &["--defaults"]);

    released.save(path("saved.toml")).unwrap();
    let saved = std::fs::read_to_string(path("saved.toml")).unwrap();
    assert!(saved.starts_with("version = 2") && drawn("saved.toml") == old);
}

#[test]
fn the_command_line_says_when_version_1_is_meant_and_explains_each_term() {
    let folder = folder(&[(
        "old.toml",
        format!("[[object]]\nmesh = '{MAPS}/maps.gltf'").as_bytes(),
    )]);
    let model = format!("{MAPS}/maps.gltf --size 80x60");
    let command = |arguments: &str| {
        run(&mut lambent(
            folder.path(),
            &format!("{arguments} --backend cpu"),
        ))
    };
    command("render old.toml --size 80x60").expect(0, &["add `version = 2`"]);
    command(&format!("compare {model} --image out.png")).expect(1, &["passes with `--defaults 1`"]);
    command(&format!("compare {model} --image out.png --defaults 1")).expect(0, &[]);
    for quiet in [
        "render old.toml --lighting blinn",
        &format!("render {model} --vary lighting=blinn,pbr"),
        &format!("render {model} --exposure 2"),
    ] {
        assert!(
            !command(quiet).expect(0, &[]).stderr.contains("version"),
            "{quiet}"
        );
    }
    let failed = command(&format!("compare {model} --image out.png")).expect(1, &[]);
    assert!(!failed.stdout.contains("--defaults"));

    let probe = "probe sphere --size 40x40 --at 18,18 --set material.clearcoat=1 --set material.sheen_color=0.3";
    command(probe).expect(
        0,
        &[
            "roughness",
            "environment",
            "clear coat",
            "Vis",
            "tone map neutral",
        ],
    );
    let from_behind = command(&format!("{probe} --set light.direction=0,1,2"));
    assert!(!from_behind.stdout.contains("Vis"));
    from_behind.expect(0, &["N·L -"]);
    let found = command(&format!("{probe} --json")).json();
    let at = &found["fragments"][0]["lighting"][0];
    let red = |ways: &Value| -> f64 {
        ways.as_object()
            .unwrap()
            .values()
            .map(|way| way[0].as_f64().unwrap())
            .sum()
    };
    let lamps: f64 = at["lights"]
        .as_array()
        .unwrap()
        .iter()
        .map(|light| red(&light["physical"]["reflected"]))
        .sum();
    let sum = red(&at["physical"]["environment"]) + lamps;
    assert!(lamps > 0.0 && (sum - at["color"][0].as_f64().unwrap()).abs() < 1e-5);
}

#[test]
fn saving_keeps_the_picture_of_either_version() {
    let folder = folder(&[]);
    for model in ["maps.gltf", "maps.obj"].map(|name| format!("{MAPS}/{name}")) {
        for mut scene in [Scene::open(&model).unwrap(), Scene::load(&model).unwrap()] {
            scene.render.size = [80, 60];
            scene.save(folder.path().join("a.toml")).unwrap();
            let again = Scene::open(folder.path().join("a.toml")).unwrap();
            assert!(
                render(&again, Backend::Cpu) == render(&scene, Backend::Cpu),
                "{model}"
            );
        }
    }
}
