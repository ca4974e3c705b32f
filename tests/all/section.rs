//! The section plane.

use glam::{DVec3, dvec3};
use lambent::{Image, Scene, Section};
use serde_json::json;

use crate::gltf_file::Gltf;
use crate::support::{
    BOTH, assert_pixel, differing, folder, gap, lambent, model, pixel_scene, render, run, scene,
};

/// Cubes about the origin: each one's half-width, and whether it is a cavity in the one before.
const SHELLS: [(f64, bool); 3] = [(28.0, false), (18.0, true), (7.0, false)];

fn shells_as_obj() -> String {
    let mut text = String::new();
    for (half, is_cavity) in SHELLS {
        for corner in 0..8 {
            let [x, y, z] = [1, 2, 4].map(|bit| if corner & bit == 0 { -half } else { half });
            text += &format!("v {x} {y} {z}\n");
        }
        for mut face in [
            [0, 2, 3, 1],
            [4, 5, 7, 6],
            [0, 1, 5, 4],
            [2, 6, 7, 3],
            [0, 4, 6, 2],
            [1, 3, 7, 5],
        ] {
            if is_cavity {
                face.reverse();
            }
            let [a, b, c, d] = face.map(|corner| corner - 8);
            text += &format!("f {a} {b} {c} {d}\n");
        }
    }
    text
}

/// The normal that a ray down z at (x, y) meets first, in the shells less what is beyond a plane.
fn first_normal(x: f64, y: f64, normal: DVec3, offset: f64) -> Option<DVec3> {
    let is_solid = |z: f64| {
        let point = dvec3(x, y, z);
        let mut around = SHELLS.iter().filter(|it| point.abs().max_element() < it.0);
        normal.dot(point) < offset && around.next_back().is_some_and(|it| !it.1)
    };
    let of_plane = (offset - normal.x * x - normal.y * y) / normal.z;
    let crossed = SHELLS.iter().filter(|it| x.abs().max(y.abs()) < it.0);
    let faces = crossed.flat_map(|it| [(it.0, DVec3::Z), (-it.0, DVec3::Z)]);
    let mut met = Vec::from_iter(faces.chain([(of_plane, normal.normalize())]));
    met.sort_by(|a, b| b.0.total_cmp(&a.0));
    met.into_iter()
        .find(|it| is_solid(it.0 - 1e-6))
        .map(|it| it.1)
}

#[test]
fn a_solid_is_capped_around_its_cavity_and_what_floats_in_that() {
    let model = model(shells_as_obj().as_bytes());
    let cases = [
        (dvec3(0.31, 0.17, 1.0), 2.0, 1.0),
        (dvec3(-1.3, 0.9, 1.0), -4.1, -1.0),
        (DVec3::Z, 0.0, 1.0),
    ];
    for (normal, offset, mirror) in cases {
        let mut scene = pixel_scene([64, 64], "show = 'normals', samples = 1", "");
        let object = scene.objects.push_mut(model.clone().into());
        object.scale = [mirror, 1.0, 1.0];
        object.rotate = [90.0, 0.0, 0.0];
        object.translate = [32.0, -32.0, 0.0];
        let in_scene = offset + normal.dot(object.translate.into());
        scene.render.section = Some(Section::new(normal.into()).at(in_scene));
        for backend in BOTH {
            let picture = render(&scene, backend);
            for (x, y) in (0..64 * 64).map(|at| (at % 64, at / 64)) {
                let at = |step: f64| {
                    first_normal(
                        f64::from(x) - 31.5 + step,
                        31.5 - f64::from(y),
                        normal,
                        offset,
                    )
                };
                // Snapping decides those on an edge.
                if at(-0.02) == at(0.02) {
                    let bytes = at(0.0).map_or(DVec3::ZERO, |normal| 127.5 * (normal + 1.0));
                    assert_pixel(&picture, [x, y], &bytes.to_array(), (backend, normal));
                }
            }
        }
    }
}

/// Left of `column` the two pictures agree, and from there on the second is black.
#[track_caller]
fn assert_cut_at(whole: &Image, cut: &Image, column: u32) {
    let mut lit = [0; 2];
    for (x, y) in (0..cut.height()).flat_map(|y| (0..cut.width()).map(move |x| (x, y))) {
        let [before, after] = [whole, cut].map(|it| it.pixel(x, y).unwrap());
        lit[usize::from(x < column)] += usize::from(before[..3] != [0; 3]);
        let expected = if x < column { before } else { [0, 0, 0, 255] };
        assert!(
            gap(after, expected) <= 1,
            "({x}, {y}) is {after:?}, not {expected:?}"
        );
    }
    assert!(lit[0] > 0 && lit[1] > 0);
}

#[test]
fn what_is_left_of_faces_lines_and_points_keeps_its_colours() {
    let text = "v 2 -2 0 1 0 0\nv 4 -20 0 0 1 0\nv 38 -12 3 0 0 1\nf 1 2 3
        v 2 -24.5 0 1 1 0\nv 38 -24.5 0 0 1 1\nl 4 5\nv 8.5 -28.5 0 1 1 1\nv 30.5 -28.5 0 1 1 1\np 6 7";
    let mut whole = pixel_scene(
        [40, 32],
        "lighting = 'unlit', background = 0, samples = 1",
        "",
    );
    whole.render.transfer = lambent::Transfer::Srgb;
    whole.objects.push(model(text.as_bytes()).into());
    let mut cut = whole.clone();
    cut.render.section = Some(Section::new([1.0, 0.0, 0.0]).at(20.0));
    for backend in BOTH {
        let [whole, cut] = [&whole, &cut].map(|scene| render(scene, backend));
        assert_cut_at(&whole, &cut, 20);
    }
}

#[test]
fn a_mesh_is_cut_in_its_pose_and_shows_its_back() {
    let mut file = Gltf::new();
    let positions = file.floats(&[[2.0, -2.0, 0.0], [10.0, -15.0, 0.0], [2.0, -28.0, 0.0]]);
    let stretch = file.floats(&[[0.0; 3], [28.0, 0.0, 0.0], [0.0; 3]]);
    let material = file.push("materials", json!({}));
    file.mesh_node(json!({"attributes": {"POSITION": positions}, "targets": [{"POSITION": stretch}], "material": material}));
    file.clip("grow");
    file.channel(
        json!({"node": 0, "path": "weights"}),
        "LINEAR",
        &[0.0, 1.0],
        &[[0.0], [1.0]],
    );
    let mut whole = pixel_scene(
        [40, 32],
        "lighting = 'unlit', background = 0, samples = 1, cull = 'none'",
        "",
    );
    whole.objects.push(model(&file.glb()).into());
    for time in [1.0, 0.7] {
        whole.render.time = Some(time);
        let mut cut = whole.clone();
        cut.render.cull = lambent::Cull::Auto;
        cut.render.section = Some(Section::new([2.0, 0.0, 0.0]).at(40.0));
        for backend in BOTH {
            assert_cut_at(&render(&whole, backend), &render(&cut, backend), 20);
        }
    }
}

#[test]
fn half_a_box_is_a_box_of_half_the_size_with_its_shadow_and_its_edges() {
    for style in ["solid", "edges"] {
        let with = |render: &str, object: &str| {
            scene(&format!(
                "render = {{ size = 96, shadows = true, style = '{style}', {render} }}
                camera = {{ eye = [6, 5, 7], target = [0, 0, 0] }}
                light = [{{ direction = [1, -2, 1] }}]
                object = [{{ shape = 'box', {object} }},
                    {{ shape = 'plane', scale = [1.5, 1, 3], translate = [-1.5, -1.01, 0] }}]"
            ))
        };
        let cut = with("section = ['x', 0]", "");
        let half = with("", "scale = [0.5, 1, 1], translate = [-0.5, 0, 0]");
        for backend in BOTH {
            let [cut, half, whole] = [&cut, &half, &with("", "")].map(|it| render(it, backend));
            assert!(differing(&whole, &half, 8) > 500);
            let wrong = differing(&cut, &half, 8);
            assert!(wrong < 10, "{backend} {style}: {wrong}");
        }
    }
}

#[test]
fn the_smaller_of_two_caps_is_seen_and_the_ground_is_whole() {
    let scene = scene(
        "render = { size = 64, lighting = 'unlit', transfer = 'linear', ground = true, section = 'z' }
        camera = { eye = [1, 1, 9], target = [0, 0, 0] }
        object = [{ shape = 'box', material = { diffuse = [1, 0, 0] } },
            { shape = 'sphere', scale = 0.5, material = { diffuse = [0, 0, 1] } }]",
    );
    for backend in BOTH {
        let picture = render(&scene, backend);
        for at in 0..36 {
            assert_pixel(
                &picture,
                [29 + at % 6, 29 + at / 6],
                &[0.0, 0.0, 255.0],
                backend,
            );
        }
        assert_pixel(&picture, [32, 22], &[255.0, 0.0, 0.0], backend);
        assert_pixel(&picture, [32, 58], &[102.0; 3], backend);
    }
}

#[test]
fn a_section_is_a_flag_and_is_saved() {
    let folder = folder(&[]);
    let call = |flags: &str| {
        run(&mut lambent(
            folder.path(),
            &format!("render torus --size 48 --backend cpu {flags}"),
        ))
    };
    for (flag, section) in [
        ("-y", Some(Section::new([0.0, -1.0, 0.0]))),
        ("z,.25", Some(Section::new([0.0, 0.0, 1.0]).at(0.25))),
        ("1,1,0,-0.5", Some(Section::new([1.0, 1.0, 0.0]).at(-0.5))),
        ("none", None),
    ] {
        call(&format!("--section {flag}")).expect(0, &[]);
        let mut scene = Scene::load("torus").unwrap();
        scene.render.size = [48; 2];
        scene.render.section = section;
        scene.save(folder.path().join("a.toml")).unwrap();
        let saved = Scene::open(folder.path().join("a.toml")).unwrap();
        assert_eq!(saved.render.section, section);
        let drawn = Image::open(folder.path().join("out.png")).unwrap();
        assert_eq!(differing(&drawn, &render(&saved, BOTH[0]), 0), 0, "{flag}");
    }
    call("--section 0,0,0").expect(2, &["section", "not zero"]);
    call("--section w").expect(2, &["section", "an axis"]);
    call("--section y,-9").expect(0, &["`section` cuts away"]);
}
