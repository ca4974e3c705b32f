//! 3MF: the core, materials and production specifications, and slicers' projects.

use lambent::{Axis, Backend, Model, Output, Projection, Scene};

use crate::packing::zip;
use crate::samples::{assert_halves, assert_warns, front, png, read, refusal};
use crate::support::{BOTH, assert_box, folder, lambent, render, run, with_renderer};

const RED: [u8; 4] = [200, 0, 0, 255];
const BLUE: [u8; 4] = [0, 0, 90, 255];

/// An object of 2 by 2 in z = 0. Each of its halves has two triangles, with those attributes.
fn square(id: u32, attributes: &str, [left, right]: [&str; 2]) -> String {
    let vertices = [[0, 0], [1, 0], [2, 0], [0, 2], [1, 2], [2, 2]];
    let vertices = vertices.map(|[x, y]| format!("<vertex x='{x}' y='{y}' z='0'/>"));
    let triangles = [
        ([0, 1, 4], left),
        ([0, 4, 3], left),
        ([1, 2, 5], right),
        ([1, 5, 4], right),
    ];
    let triangles =
        triangles.map(|([a, b, c], more)| format!("<triangle v1='{a}' v2='{b}' v3='{c}' {more}/>"));
    format!(
        "<object id='{id}' {attributes}><mesh><vertices>{}</vertices>\n<triangles>{}</triangles></mesh></object>",
        vertices.concat(),
        triangles.concat()
    )
}

fn part(resources: &str, build: &str) -> String {
    format!(
        "<?xml version='1.0'?>\n<model xmlns:m='materials'>\n<resources>{resources}</resources>\n<build>{build}</build></model>"
    )
}

/// Its build is object 1.
fn package(resources: &str, more: &[(&str, &[u8])]) -> Vec<u8> {
    let model = part(resources, "<item objectid='1'/>");
    zip(&[&[("3D/3dmodel.model", model.as_bytes())], more].concat())
}

#[test]
fn items_and_components_place_objects_of_any_part() {
    let relations = "<Relationships><Relationship Type='http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel' Target='/3D/the%20top.model'/></Relationships>";
    let components = "<object id='1'><components><component objectid='1' p:path='/3D/Objects/a.model' transform='1 0 0 0 1 0 0 0 1 5 0 0'/></components></object>";
    // The second is a quarter turn about z, which takes x to y.
    let top = part(
        components,
        "<item objectid='1'/><item objectid='1' transform='0 1 0 -1 0 0 0 0 1 0 0 3'/>",
    );
    let other = part(&square(1, "", [""; 2]), "").replace("<model", "<model unit='centimeter'");
    let model = read(zip(&[
        ("_rels/.rels", relations.as_bytes()),
        ("3D/the top.model", top.as_bytes()),
        ("3D/Objects/a.model", other.as_bytes()),
    ]));
    assert_warns(&model, "");
    let info = model.info();
    assert_box(&info, [[-20.0, 0.0, 0.0], [25.0, 25.0, 3.0]], 1e-9);
    assert_eq!(
        (info.triangles, info.up, info.unit.unwrap()),
        (8, Some(Axis::Z), "millimeter".into())
    );
}

#[test]
fn it_stands_upright_unless_up_is_given() {
    let folder = folder(&[("a", &package(&square(1, "", [""; 2]), &[]))]);
    let path = folder.path().join("a");
    let up = |inputs: &[&std::path::Path], more: &[lambent::Override]| {
        Scene::open_all(inputs, more).unwrap().camera.up
    };
    assert_eq!(up(&[&path], &[]), [0.0, 0.0, 1.0]);
    assert_eq!(
        up(&[&path], &["camera.up=y".parse().unwrap()]),
        [0.0, 1.0, 0.0]
    );
    assert_eq!(up(&["box".as_ref(), &path], &[]), [0.0, 1.0, 0.0]);
    assert_eq!(
        Scene::from(Model::open(&path, &Default::default()).unwrap())
            .camera
            .up,
        [0.0, 0.0, 1.0]
    );
    run(&mut lambent(folder.path(), "info a"))
        .expect(0, &["up         z", "unit       millimeter"]);
    assert_eq!(
        run(&mut lambent(folder.path(), "info a --json")).json()["meters_per_unit"],
        0.001
    );
}

#[test]
fn each_kind_of_property_lands_on_its_triangles() {
    let groups = "<basematerials id='2'><base name='red' displaycolor='#C80000'/><base name='blue' displaycolor='#00005aff'/><base displaycolor='#000000'/><base displaycolor='#FFFFFF'/></basematerials>
        <m:colorgroup id='3'><m:color color='#00005A00'/><m:color color='#C80000'/><m:color color='#FFFFFF80'/></m:colorgroup>
        <m:texture2d id='4' path='/3D/a%20b.png' filter='nearest'/>
        <m:texture2dgroup id='5' texid='4'><m:tex2coord u='0.2' v='0.8'/><m:tex2coord u='0.2' v='0.2'/><m:tex2coord u='1.8' v='0.2'/></m:texture2dgroup>
        <m:compositematerials id='6' matid='2' matindices='2 3'><m:composite values='0.2 0.2'/><m:composite values='0 1'/></m:compositematerials>
        <m:multiproperties id='7' pids='2 5'><m:multi pindices='0 2'/><m:multi pindices='0 1'/></m:multiproperties>
        <m:multiproperties id='8' pids='2 3'><m:multi pindices='2 2'/></m:multiproperties>
        <m:multiproperties id='9' pids='3 5' blendmethods='multiply'><m:multi pindices='1 1'/></m:multiproperties>
        <m:multiproperties id='10' pids='2 3' blendmethods='multiply'><m:multi pindices='0 0'/></m:multiproperties>";
    let texture = png(2, &[RED, RED, BLUE, [0, 255, 0, 0]]);
    // Half of white's light is 188 in sRGB.
    let [grey, green] = [[188, 188, 188, 255], [0, 255, 0, 255]];
    for (object, triangles, expected) in [
        ("pid='2' pindex='0'", ["", "p1='1'"], [RED, BLUE]),
        (
            "pid='2' pindex='1'",
            ["pid='3' p1='1' p2='0'", ""],
            [RED, BLUE],
        ),
        (
            "pid='3' pindex='1'",
            ["", "p1='0' p2='0' p3='0'"],
            [RED, BLUE],
        ),
        ("", ["pid='5' p1='0'", "pid='5' p1='1'"], [RED, BLUE]),
        ("", ["pid='2' p1='0'", "pid='5' p1='2'"], [RED, green]),
        ("pid='6'", ["", "p1='1'"], [grey, [255; 4]]),
        ("pid='7'", ["", "p1='1'"], [RED, BLUE]),
        ("pid='8'", ["", "pid='9' p1='0'"], [grey, [0, 0, 0, 255]]),
        ("pid='10'", ["", ""], [BLUE; 2]),
    ] {
        let model = read(package(
            &format!("{groups}{}", square(1, object, triangles)),
            &[("3D/a b.png", &texture)],
        ));
        assert_warns(&model, "");
        assert_halves(model, expected, (object, triangles));
    }
    for (style, words) in [("tilestyleu", "tile style `none`"), ("tilestylev", "")] {
        let groups = groups.replace("filter=", &format!("{style}='none' filter="));
        let resources = format!("{groups}{}", square(1, "pid='5'", [""; 2]));
        assert_warns(
            &read(package(&resources, &[("3D/a b.png", &texture)])),
            words,
        );
    }
}

#[test]
fn a_display_property_makes_a_material_physical() {
    let groups = "<basematerials id='2' displaypropertiesid='3'><base displaycolor='#808080'/><base displaycolor='#808080'/></basematerials>
        <m:pbmetallicdisplayproperties id='3'><m:pbmetallic roughness='0.2'/><m:pbmetallic metallicness='1'/></m:pbmetallicdisplayproperties>";
    let mut scene = front(read(package(
        &format!("{groups}{}", square(1, "pid='2'", ["", "p1='1'"])),
        &[],
    )));
    for (show, expected) in [
        (lambent::Show::Roughness, [51, 255]),
        (lambent::Show::Metallic, [0, 255]),
    ] {
        scene.render.show = show;
        assert_halves(scene.clone(), expected.map(|it| [it]), show);
    }
}

#[test]
fn a_prusa_project_has_its_filaments_and_no_modifiers() {
    let project = |second: &str| {
        let volumes = format!(
            "<config><object id='1'><metadata key='extruder' value='2'/><volume firstid='0' lastid='1'/><volume firstid='2' lastid='3'>{second}</volume></object></config>"
        );
        read(package(
            &square(1, "", [""; 2]),
            &[
                ("Metadata/Slic3r_PE_model.config", volumes.as_bytes()),
                (
                    "Metadata/Slic3r_PE.config",
                    b"; extruder_colour = \"\";#C80000\n; filament_colour = #00005A;#FFFFFF\n",
                ),
            ],
        ))
    };
    assert_halves(
        project("<metadata key='extruder' value='1'/>"),
        [RED, BLUE],
        "volumes",
    );
    for (kind, words) in [
        ("SupportBlocker", "a modifier"),
        ("NegativeVolume", "nor cut out"),
    ] {
        let model = project(&format!("<metadata key='volume_type' value='{kind}'/>"));
        assert_eq!(model.info().size, [1.0, 2.0, 0.0]);
        assert_warns(&model, words);
    }
}

/// PrusaSlicer 2.5.0 saved it: a cube of 60 in the first filament, with a stroke of the fifth across
/// its top and a 7 of the second on its front. Beside it are a cube of 20 in the fifth, and a modifier.
#[test]
fn a_project_that_a_slicer_saved_looks_as_it_did_there() {
    let model = read(include_bytes!("../forms/slicer/painted.3mf"));
    assert_warns(&model, "a modifier");
    assert!((model.info().area - 6.0 * (3600.0 + 400.0)).abs() < 0.01);
    let mut scene = front(model);
    scene.camera.projection = Projection::Orthographic;
    scene.camera.height = Some(0.5);
    let [first, second, fifth] = [[0xFF, 0x80, 0], [0xDB, 0x51, 0x82], [0xFB, 0xEB, 0x7D]];
    for ([x, y, z], filament) in [
        ([100.0, 100.0, 60.0], fifth),
        ([107.0, 93.0, 60.0], fifth),
        ([112.0, 112.0, 60.0], first),
        // Where the brush was put down, turned and lifted.
        ([80.4, 70.0, 46.2], second),
        ([100.8, 70.0, 47.3], second),
        ([106.8, 70.0, 18.0], second),
        ([90.0, 70.0, 30.0], first),
        ([140.0, 70.0, 10.0], fifth),
    ] {
        scene.camera.target = Some([x, y, z]);
        scene.camera.eye = Some([x, y - 100.0, z + 100.0]);
        let seen = render(&scene, Backend::Cpu).pixel(16, 16).unwrap();
        assert_eq!(seen[..3], filament, "{x}, {y}, {z}");
    }
}

#[test]
fn a_filament_for_a_range_of_heights_is_a_warning() {
    for (filament, words) in [(0, ""), (3, "changes of filament by height")] {
        let ranges = format!(
            r#"<objects><object id="1"><range><option opt_key="extruder">{filament}</option></range></object></objects>"#
        );
        let name = "Metadata/Prusa_Slicer_layer_config_ranges.xml";
        let project = package(&square(1, "", [""; 2]), &[(name, ranges.as_bytes())]);
        assert_warns(&read(project), words);
    }
}

const FILAMENTS: (&str, &[u8]) = (
    "Metadata/project_settings.config",
    br##"{"filament_colour": ["#C80000", "#00005A", "#00FF00FF"], "extruder_colour": ["#018001"]}"##,
);

#[test]
fn a_bambu_or_cura_project_has_its_filaments_and_no_modifiers() {
    let place =
        |id, x| format!("<component objectid='{id}' transform='0.5 0 0 0 1 0 0 0 1 {x} 0 0'/>");
    let cura = square(5, "", [""; 2]).replace(
        "<mesh>",
        "<metadatagroup><metadata name='cura:infill_mesh'>True</metadata></metadatagroup><mesh>",
    );
    let resources = format!(
        "{}{cura}<object id='1'><components>{}</components></object>",
        [2, 3, 4].map(|id| square(id, "", [""; 2])).concat(),
        [place(2, 0), place(3, 1), place(4, 9), place(5, 9)].concat()
    );
    let parts = b"<config><object id='1'><part id='2' subtype='normal_part'/><part id='3'><metadata key='extruder' value='2'/></part><part id='4' subtype='modifier_part'/></object></config>";
    let model = read(package(
        &resources,
        &[FILAMENTS, ("Metadata/model_settings.config", parts)],
    ));
    assert_eq!(
        (model.warnings()[0].count, model.info().materials.len()),
        (2, 2)
    );
    assert_halves(model, [RED, BLUE], "parts");
}

#[test]
fn paint_cuts_a_triangle_into_pieces() {
    let painted = |code: &str| {
        let triangle = format!("<object id='1'><mesh><vertices><vertex x='0' y='0' z='0'/><vertex x='1' y='0' z='0'/><vertex x='0' y='1' z='0'/></vertices>
            <triangles><triangle v1='0' v2='1' v3='2' {code}/></triangles></mesh></object>");
        read(package(&triangle, &[FILAMENTS]))
    };
    let green = [0, 255, 0, 255];
    // Near the first, the second and the third corner, and in the middle, below the diagonal.
    for (code, expected) in [
        ("paint_color='8'", [BLUE; 4]),
        ("slic3rpe:mmu_segmentation='0C'", [green; 4]),
        ("paint_color='481'", [RED, RED, BLUE, RED]),
        ("paint_color='80C02'", [BLUE, green, RED, RED]),
        ("paint_color='480C03'", [RED, BLUE, green, RED]),
    ] {
        let model = painted(code);
        assert_eq!(model.info().area, 0.5);
        let picture = render(&front(model), Backend::Cpu);
        let seen = [[6, 28], [22, 28], [3, 8], [14, 20]].map(|[x, y]| picture.pixel(x, y).unwrap());
        assert_eq!(seen, expected, "{code}");
    }
    assert_warns(
        &painted("paint_color='3'"),
        "paint of a triangle cannot be read",
    );
}

#[test]
fn triangles_are_numbered_as_listed_whatever_their_paint_and_their_objects_ids() {
    let both = "<object id='1'><components><component objectid='2' transform='1 0 0 0 1 0 0 0 1 0 -2 0'/><component objectid='5'/></components></object>";
    let painted = square(5, "", ["paint_color='480C03'", ""]);
    let resources = [&painted, &square(2, "", [""; 2]), both].concat();
    let scene = front(read(package(&resources, &[FILAMENTS])));
    for backend in BOTH {
        let outputs = with_renderer(backend, |it| {
            it.render_outputs(&scene, &[Output::TriangleIds])
        });
        let ids = outputs.unwrap().triangle_ids.unwrap();
        // In each square, below and above the diagonal of the left half, and then of the right.
        let places = [[14, 12], [10, 4], [21, 12], [17, 4]];
        let seen = [0, 16].map(|top| places.map(|[x, y]| ids[32 * (top + y) + x]));
        assert_eq!(seen, [[0, 1, 2, 3], [4, 5, 6, 7]], "{backend}");
    }
}

#[test]
fn what_is_not_drawn_is_named() {
    let plain = square(1, "", [""; 2]);
    let lattice = "<b:beamlattice radius='1'><b:beams><b:beam v1='0' v2='5'/></b:beams></b:beamlattice></mesh>";
    for (resources, words) in [
        (
            format!(
                "<s:slicestack id='2'/>{}",
                plain.replace("<triangles>", "<triangles><!-- <triangle v1='0'/> -->")
            ),
            "",
        ),
        (plain.replace("</mesh>", lattice), "drawn as lines"),
        (
            plain.replace("</mesh>", "</mesh><bo:booleanshape objectid='2'/>"),
            "line 4: the element `<booleanshape>`",
        ),
        (
            format!("<m:pbmetallictexturedisplayproperties id='2'/>{plain}"),
            "`<pbmetallictexturedisplayproperties>`",
        ),
        (
            format!("<m:texture2d id='2' path='/gone.png'/>{plain}"),
            "gone.png` was not found",
        ),
        (square(1, "pid='9'", [""; 2]), "property does not exist"),
        (
            square(1, "", ["", "paint_color='8'"]),
            "whose colours it does not hold",
        ),
        (plain.replace("v1='1'", "v1='77'"), "dropped"),
        (
            plain.replace(
                "</mesh>",
                "</mesh><components><component objectid='8'/></components>",
            ),
            "object 8 does not exist",
        ),
        (
            plain.replace(
                "</mesh>",
                "</mesh><components><component objectid='8' path='/b'/></components>",
            ),
            "`/b` is missing",
        ),
    ] {
        assert_warns(&read(package(&resources, &[])), words);
    }
    assert_warns(&read(part(&plain, "")), "build is empty");
}

#[test]
fn bad_xml_is_refused_and_no_entity_is_expanded() {
    let plain = part(&square(1, "", [""; 2]), "<item objectid='1'/>");
    let components = |id: u32, of: u32| {
        format!(
            "<object id='{id}'><components><component objectid='{of}'/><component objectid='{of}'/></components></object>"
        )
    };
    for (text, words) in [
        (plain[..200].to_owned(), "cut short"),
        (
            plain.replace("</mesh>", "</mash>"),
            "line 4: not well-formed",
        ),
        (
            part(&"<a>".repeat(5000), ""),
            "nested past the limit of 4096",
        ),
        (
            part(&components(1, 1), "<item objectid='1'/>"),
            "its own ancestor",
        ),
        (
            part(
                &String::from_iter((1..40).map(|id| components(id, id + 1))),
                "<item objectid='1'/>",
            ),
            "limit of 1000000",
        ),
    ] {
        let refusal = refusal(text);
        assert!(refusal.contains(words), "{refusal}");
    }
    let declared = "<!DOCTYPE model [<!ENTITY a 'ha'><!ENTITY b '&a;&a;'><!ENTITY c SYSTEM 'secret.txt'>]><model";
    let named = format!(
        "<basematerials id='2'><base name='&b;&c;' displaycolor='#000000'/></basematerials>{}",
        square(1, "pid='2'", [""; 2])
    );
    let model = read(part(&named, "<item objectid='1'/>").replace("<model", declared));
    assert_warns(&model, "not expanded");
    assert_eq!(model.info().materials, ["&b;&c;"]);
}

#[test]
fn a_mesh_of_many_blocks_keeps_its_order() {
    let count = 40_000;
    let vertices = (0..=count)
        .map(|x| format!("<vertex x='{x}' y='0' z='0'/>\n<vertex x='{x}' y='2' z='0'></vertex>"));
    let triangle = |at: u32| {
        format!(
            "<triangle v1='{}' v2='{}' v3='{}' p1='{}'/>",
            2 * at,
            2 * at + 2,
            2 * at + 1,
            u32::from(at >= count / 2)
        )
    };
    let model = read(part(&format!(
        "<basematerials id='2'><base name='a' displaycolor='#C80000'/><base name='b' displaycolor='#00005A'/></basematerials>
         <object id='1' pid='2'><mesh><vertices>{}</vertices><triangles>{}</triangles></mesh></object>",
        String::from_iter(vertices),
        String::from_iter((0..count).map(triangle))
    ), "<item objectid='1'/>"));
    assert_eq!(
        (model.info().area, model.info().materials),
        (f64::from(count), vec!["a".into(), "b".into()])
    );
}

#[test]
fn copies_of_one_mesh_keep_their_own_filaments() {
    let half = |x| format!("<component objectid='2' transform='0.5 0 0 0 1 0 0 0 1 {x} 0 0'/>");
    let resources = format!(
        "{}<object id='1'><components>{}{}</components></object>",
        square(2, "", [""; 2]),
        half(0),
        half(1)
    );
    let blue = "<metadata key='extruder' value='2'/>";
    for (settings, expected) in [
        (
            format!("<object id='1'><part id='2'/><part id='2'>{blue}</part></object>"),
            [RED, BLUE],
        ),
        (format!("<object id='2'>{blue}</object>"), [BLUE; 2]),
    ] {
        let settings = format!("<config>{settings}</config>");
        let changes = (
            "Metadata/custom_gcode_per_layer.xml",
            &b"<layer color=\"#00FF00\"/>"[..],
        );
        let model = read(package(
            &resources,
            &[
                FILAMENTS,
                changes,
                ("Metadata/model_settings.config", settings.as_bytes()),
            ],
        ));
        assert_warns(&model, "by height");
        assert_halves(model, expected, settings);
    }
}
