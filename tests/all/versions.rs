//! Which version's defaults a scene gets.

use lambent::{Backend, Filter, Image, Model, Override, Scene};

use crate::filters::striped_gltf;
use crate::support::{folder, lambent, render, run};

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
