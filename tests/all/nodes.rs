//! The tree of nodes in each format, and hiding them.

use lambent::{Image, Model, NodeId, Scene};
use serde_json::json;

use crate::gltf_file::Gltf;
use crate::support::{BOTH, differing, folder, lambent, model, pixel_scene, render, run};

/// The corners of a square of 10 pixels, in the `place` from the left.
fn square(place: u32) -> [[f32; 3]; 4] {
    let left = 10.0 * place as f32;
    [[0.0, -10.0], [10.0, -10.0], [10.0, 0.0], [0.0, 0.0]].map(|[x, y]| [left + x, y, 0.0])
}

/// A letter for each of four places: `#` where something is drawn.
fn seen(picture: &Image) -> String {
    let letter = |place: u32| match picture.pixel(10 * place + 5, 5).unwrap() {
        [0, 0, 0, _] => '.',
        _ => '#',
    };
    (0..4).map(letter).collect()
}

fn hiding(model: &Model, hide: &[NodeId]) -> Scene {
    let mut scene = pixel_scene([40, 10], "lighting = 'unlit', background = 0", "");
    scene.objects.push(model.clone().into());
    scene.objects[0].hide = hide.to_vec();
    scene
}

#[track_caller]
fn assert_seen(scene: &Scene, expected: &str) {
    for backend in BOTH {
        let what = (backend, &scene.objects[0].hide);
        assert_eq!(seen(&render(scene, backend)), expected, "{what:?}");
    }
}

/// Two squares in groups of `left`, whose materials sort them the other way round, and then a
/// square and a line in `right`.
fn obj() -> String {
    let corners = (0..4).flat_map(square);
    let vertices = String::from_iter(corners.map(|[x, y, z]| format!("v {x} {y} {z}\n")));
    format!(
        "mtllib a.mtl\n{vertices}v 30 -5.5 0\nv 40 -5.5 0
         o left\ng a\nusemtl red\nf 1 2 3\ng b\nusemtl blue\nf 5 6 7 8\ng a\nusemtl red\nf 1 3 4
         o right\nf 9 10 11 12\ng wire\nl 17 18\n"
    )
}

const MTL: &[u8] = b"newmtl blue\nKd 0 0 1\nnewmtl red\nKd 1 0 0\n";

#[test]
fn objects_and_groups_of_obj_hide_their_faces_and_lines() {
    let folder = folder(&[("a.obj", obj().as_bytes()), ("a.mtl", MTL)]);
    let model = Model::open(folder.path().join("a.obj"), &Default::default()).unwrap();
    for (hide, expected) in [
        (&[][..], "####"),
        (&["a".into()], ".###"),
        (&["b".into(), "wire".into()], "#.#."),
        (&["left".into()], "..##"),
        (&[4.into()], "##.."),
        (&[0.into()], "...."),
    ] {
        assert_seen(&hiding(&model, hide), expected);
    }
}

#[test]
fn named_solids_of_text_stl_are_nodes() {
    let solid = |(place, name): (u32, &str)| {
        let corners = square(place).map(|[x, y, z]| format!("vertex {x} {y} {z}\n"));
        let corners = corners.concat();
        format!("solid {name}\nfacet\nouter loop\n{corners}endloop\nendfacet\nendsolid {name}\n")
    };
    let text = String::from_iter((0..).zip(["lid", "the base", "lid"]).map(solid));
    let model = model(text.as_bytes());
    assert_seen(&hiding(&model, &["lid".into()]), ".#..");
    assert_seen(&hiding(&model, &["the base".into()]), "#.#.");
}

/// `arm` holds `hand`, which a clip moves one place on. The third square's node has no name.
fn gltf() -> Gltf {
    let mut file = Gltf::new();
    let indices = file.indices(&[[0, 1, 2], [0, 2, 3]]);
    for place in [0, 1, 3] {
        let positions = file.floats(&square(place));
        file.mesh_node(json!({"attributes": {"POSITION": positions}, "indices": indices}));
    }
    file.json["nodes"][0]["name"] = "arm".into();
    file.json["nodes"][0]["children"] = json!([1]);
    file.json["nodes"][1]["name"] = "hand".into();
    file.json["meshes"][2]["name"] = "floor".into();
    file.clip("wave");
    let target = json!({"node": 1, "path": "translation"});
    file.channel(target, "LINEAR", &[0.0, 1.0], &[[0.0; 3], [10.0, 0.0, 0.0]]);
    file
}

#[test]
fn a_node_takes_its_children_along_while_a_clip_plays() {
    let model = model(&gltf().glb());
    for (hide, expected) in [("floor", "#.#."), ("hand", "#..#"), ("arm", "...#")] {
        let mut scene = hiding(&model, &[hide.into()]);
        scene.render.time = Some(1.0);
        assert_seen(&scene, expected);
    }
}

#[test]
fn a_hidden_node_casts_no_shadow_and_is_saved() {
    let folder = folder(&[("a.glb", &gltf().glb())]);
    let keys = "render = { size = 96, ground = true }
        camera = { eye = [20, 30, 70], target = [20, -5, 0] }
        [[light]]\ndirection = [0, -1, 1]
        [[object]]\nmesh = 'a.glb'";
    let whole = Scene::from_toml(keys, folder.path().join("a.toml")).unwrap();
    let mut hidden = whole.clone();
    hidden.objects[0].hide = vec!["arm".into(), 2.into()];
    hidden.save(folder.path().join("b.toml")).unwrap();
    let hidden = Scene::open(folder.path().join("b.toml")).unwrap();
    let mut unshadowed = hidden.clone();
    unshadowed.render.shadows = false;
    for backend in BOTH {
        let [whole, hidden, unshadowed] =
            [&whole, &hidden, &unshadowed].map(|scene| render(scene, backend));
        assert!(differing(&whole, &hidden, 8) > 500);
        assert_eq!(differing(&hidden, &unshadowed, 1), 0);
    }
}

#[test]
fn the_command_line_lists_probes_and_hides_nodes() {
    let collada = "<COLLADA><library_geometries><geometry id='g' name='sheet'><mesh>
        <source id='p'><float_array>0 0 0 1 0 0 0 1 0</float_array></source>
        <vertices id='v'><input semantic='POSITION' source='#p'/></vertices>
        <triangles><input semantic='VERTEX' source='#v' offset='0'/><p>0 1 2</p></triangles>
        </mesh></geometry></library_geometries><library_visual_scenes><visual_scene id='s'>
        <node name='sail'><instance_geometry url='#g'/></node></visual_scene></library_visual_scenes></COLLADA>";
    let three_mf = "<model><resources><object id='1' name='wedge'><mesh><vertices>
        <vertex x='0' y='0' z='0'/><vertex x='1' y='0' z='0'/><vertex x='0' y='1' z='0'/></vertices>
        <triangles><triangle v1='0' v2='1' v3='2'/></triangles></mesh></object></resources>
        <build><item objectid='1'/></build></model>";
    let folder = folder(&[
        ("a.obj", obj().as_bytes()),
        ("a.mtl", MTL),
        ("a.glb", &gltf().glb()),
        ("a.dae", collada.as_bytes()),
        ("a.3mf", three_mf.as_bytes()),
    ]);
    let call = |arguments: &str| run(&mut lambent(folder.path(), arguments));
    call("info a.obj a.dae a.3mf --nodes").expect(
        0,
        &["4    left\n", "1      sheet\n", "  sail\n", "  wedge\n"],
    );
    let listed = call("info a.glb --nodes --json --time 1 --set object.scale=2").json();
    let hand = json!({"object": 0, "index": 1, "name": "hand", "parent": 0, "triangles": 2,
        "min": [40.0, -20.0, 0.0], "max": [60.0, 0.0, 0.0]});
    assert_eq!(listed[1], hand);
    assert_eq!(listed[0]["triangles"], 4);

    let view = "--size 40x10 --projection orthographic --eye 20,-5,9 --target 20,-5,0 --height 10 --backend cpu";
    let probed = call(&format!("probe a.obj {view} --at 17,7 --json")).json();
    assert_eq!(probed["fragments"][0]["node"], 3);
    let both = "a.obj a.glb --background 0 --hide left --hide hand,floor,wire";
    call(&format!("render {both} {view}")).expect(0, &[]);
    let picture = Image::open(folder.path().join("out.png")).unwrap();
    assert_eq!(seen(&picture), "#.#.");
    call("render a.glb --hide hnad").expect(2, &["no node `hnad`", "`hand`"]);
    call("render a.obj --hide 001").expect(2, &["no node `001`"]);
    call("render a.obj --hide 0 --size 8").expect(0, &["`hide` leaves out"]);
}
