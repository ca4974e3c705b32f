//! OBJ and MTL: every statement is drawn or warned of.

use lambent::{Backend, Image, Model, Scene, Texture};

use crate::packing::zip;
use crate::samples::{SQUARE, assert_halves, assert_warns, front, png, read};
use crate::support::{folder, render, warnings};

fn with_library(obj: &[u8], statements: &str) -> Model {
    let library = format!("newmtl a\n{statements}\nnewmtl unused\ndisp a.png\n");
    let grey = |level| [level, level, level, 255];
    read(zip(&[
        ("a.obj", obj),
        ("a.mtl", library.as_bytes()),
        ("a.png", &png(4, &[grey(0), grey(0), grey(255), grey(255)])),
        ("grey.png", &png(1, &[grey(100)])),
        ("red.png", &png(1, &[[255, 0, 0, 255]])),
        ("glass.png", &png(1, &[[255, 0, 0, 100]])),
    ]))
}

fn lit(model: Model) -> Image {
    let mut scene = Scene::load("plane").unwrap();
    scene.objects = vec![model.into()];
    scene.render.size = [24, 24];
    scene.lights = vec![lambent::Light::directional([0.3, 0.3, -1.0])];
    render(&scene, Backend::Cpu)
}

/// Those of Wavefront's manual, and of the extension for physical materials.
#[test]
fn each_statement_of_a_library_changes_the_picture_or_is_named() {
    let classic = "Kd 0.3 0.2 0.1\nKs 0.4\nNs 5";
    let physical = "Kd 0.3 0.2 0.1\nPr 0.5\nPm 0.5\nPc 0.5\naniso 0.5";
    let mut statements = vec![];
    for keyword in ["Ka", "Kd", "Ks", "Ke", "Tf", "Kt"] {
        statements.push((classic, format!("{keyword} 0.9 0.1 0.5")));
        statements.push((classic, format!("{keyword} spectral a.rfl")));
    }
    statements.extend(
        ["Ns 90", "d 0.5", "Tr 0.5", "illum 1", "Pr 0.9", "novel 1"].map(|it| (classic, it.into())),
    );
    statements.extend(
        [
            "Ni 2.5",
            "Pm 1",
            "Ps 1",
            "Pc 1",
            "Pcr 0.8",
            "aniso 1",
            "anisor 0.25",
        ]
        .map(|it| (physical, it.into())),
    );
    let maps = "map_Ka map_Kd map_Ks map_Ke map_Ns map_d map_Tr map_Pr map_Pm map_Ps bump map_bump norm map_Kn disp decal refl";
    statements.extend(
        maps.split(' ')
            .map(|keyword| (classic, format!("{keyword} a.png"))),
    );
    for (base, statement) in statements {
        let model = with_library(SQUARE, &format!("{base}\n{statement}"));
        let keyword = statement.split(' ').next().unwrap();
        let is_named = warnings(&model).contains(&format!("`{keyword}`"));
        let is_drawn = lit(model) != lit(with_library(SQUARE, base));
        assert!(is_named != is_drawn, "{statement}: named {is_named}");
    }
    for (statement, words) in [
        (
            "Tf 1 1 1\nsharpness 60\nmap_Ka a.png\nmap_Kd -mm 0 1 -t 0 0 0 a.png\nPs 0",
            "",
        ),
        ("map_Kd -mm 0.2 1 a.png", "`-mm`"),
        ("Tf 0.2 0.2 0.2", "`Tf` with no `d`"),
        ("map_Ks -t 1 a.png", "`-t`"),
        (
            "map_Kd a.png\nmap_d C:/a/long/way/down/in/the/folders/of/another/machine/gone.png",
            "gone.png",
        ),
    ] {
        assert_warns(&with_library(SQUARE, statement), words);
    }
}

#[test]
fn each_statement_of_a_model_that_is_not_read_is_named() {
    for (statements, words) in [
        ("g a\no b\nmg 1\nlod 3\nbevel off\n#note\ns 1", ""),
        ("cstype bezier\ndeg 3\ncurv 0 1 1 2 3 4\nend", "free-form"),
        (
            &format!(
                "{}f{}\nusemtl Default",
                "v 1 1 0\n".repeat(99),
                String::from_iter((1..99).map(|it| format!(" {it}")))
            ),
            "",
        ),
        ("call other.obj", "`call`"),
        ("usemap wood", "`usemap`"),
        ("vc 1 0 0", "`vc`"),
        ("v 0 0 0 1 1 1 0.5", "alpha"),
        ("usemtl wood", "`wood` is not defined"),
        (&"v 0 0 0\n".repeat(99), "most of its 102 vertices"),
    ] {
        assert_warns(
            &read(format!(
                "v 0 0 0\nv 1 0 0\nv 0 1 0\n{statements}\nf 1 2 3\n"
            )),
            words,
        );
    }
}

#[test]
fn maps_of_alpha_and_emission_multiply() {
    let model = |statements| with_library(SQUARE, statements);
    assert_halves(
        model("Kd 1 0 0\nmap_d a.png"),
        [[0; 4], [255, 0, 0, 255]],
        "a mask alone",
    );
    for glass in [
        "map_Kd red.png\nmap_d grey.png",
        "map_Kd glass.png\nmap_d glass.png",
        "d 0\nmap_Kd red.png\nmap_d grey.png",
    ] {
        assert_warns(&model(glass), "");
        assert_halves(model(glass), [[255, 0, 0, 100]; 2], glass);
    }
    let mut glow = front(model("Kd 0\nKe 0 1 0\nmap_Ke a.png"));
    glow.render.lighting = lambent::Lighting::Ambient;
    for backend in crate::support::BOTH {
        let picture = render(&glow, backend);
        let halves = crate::samples::HALVES.map(|[x, y]| picture.pixel(x, y).unwrap()[1]);
        assert_eq!(halves, [0, 255]);
    }
}

#[test]
fn a_texture_with_no_coordinates_is_a_warning() {
    let bare = b"mtllib a.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 1 1 0\nf 1 2 3\n";
    assert_warns(
        &with_library(bare, "map_Kd red.png"),
        "no texture coordinates",
    );
    let mut scene = Scene::from(with_library(bare, ""));
    assert_eq!(scene.omissions(), []);
    scene.objects[0].material.texture = Texture::from_rgba(1, 1, &[9; 4]).ok();
    assert!(
        scene.omissions()[0]
            .message
            .contains("no texture coordinates")
    );
}

#[test]
fn polypaint_lands_on_the_vertices_before_it() {
    let part = |x: u8| format!("v {x} 0 0\nv {0} 0 0\nv {0} 2 0\nv {x} 2 0\n", x + 1);
    let [left, right] = [0, 1].map(part);
    let faces = "f 1 2 3 4\nf 5 6 7 8\n";
    let paint = |color: &str| format!("#MRGB {}\n#MRGB {color}\n", color.repeat(3));
    let [orange, blue] = ["00ff6600", "ff0000CC"].map(paint);
    let both = read(format!("{left}{right}{orange}{blue}{faces}"));
    assert_warns(&both, "");
    assert_halves(both, [[255, 102, 0], [0, 0, 204]], "one block");
    assert_halves(
        read(format!("{left}{right}{blue}{faces}")),
        [[204; 3], [0, 0, 204]],
        "the second part",
    );
    assert_halves(
        read(format!("{left}{blue}{right}{faces}")),
        [[0, 0, 204], [204; 3]],
        "the first part",
    );
}

#[test]
fn vertices_beside_lines_alone_are_points() {
    let info = read("v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 2 0\nl 2 3\n").info();
    assert_eq!(
        (info.lines, info.points, info.size),
        (1, 3, [1.0, 2.0, 0.0])
    );
}

#[test]
fn black_stays_black_and_a_colour_out_of_range_keeps_its_hue() {
    for maya in [
        "illum 4\nKd 0 0 0",
        "illum 4\nKd 0 0 0\nKs 0.5",
        "illum 5\nKd 0 0 0",
    ] {
        assert_halves(with_library(SQUARE, maya), [[0, 0, 0, 255]; 2], maya);
    }
    let bytes = with_library(SQUARE, "Kd 255 51 0");
    assert_warns(&bytes, "0 to 255");
    assert_eq!(lit(bytes), lit(with_library(SQUARE, "Kd 1 0.2 0")));
    let corners = ["0 0", "1 0", "1 1", "0 1"].map(|xy| format!("v {xy} 0 -0.001 0 1\n"));
    assert_halves(
        read(corners.concat() + "f 1 2 3 4"),
        [[0, 0, 255]; 2],
        "below 0",
    );
}

#[test]
fn an_exact_name_in_any_library_wins_and_an_unused_library_is_named() {
    let model = |choice: &str| {
        let text = format!(
            "mtllib a.mtl\nmtllib b.mtl\n{choice}\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4"
        );
        read(zip(&[
            ("a.obj", text.as_bytes()),
            ("a.mtl", b"newmtl Material #1\nKd 0 0 1"),
            ("b.mtl", b"newmtl Material #2\nKd 1 0 0"),
        ]))
    };
    assert_halves(model("usemtl Material #2"), [[255, 0, 0]; 2], "the second");
    assert_warns(&model(""), "no `usemtl`");
}

#[test]
fn a_texture_is_found_in_the_usual_folders_and_by_a_file_url() {
    for (stated, stored) in [
        ("red.png", "textures/red.png"),
        ("red.png", "materials/textures/red.png"),
        ("file://TOP/far/red.png", "far/red.png"),
    ] {
        let folder = folder(&[
            ("meshes/a.obj", SQUARE),
            (stored, &png(1, &[[255, 0, 0, 255]])),
        ]);
        let stated = stated.replace("TOP", folder.path().to_str().unwrap());
        std::fs::write(
            folder.path().join("meshes/a.mtl"),
            format!("newmtl a\nmap_Kd {stated}"),
        )
        .unwrap();
        let model = Model::open(folder.path().join("meshes/a.obj"), &Default::default()).unwrap();
        assert_halves(model, [[255, 0, 0]; 2], stored);
    }
}

/// Plain lines are parsed in blocks, side by side, and all others one by one.
#[test]
fn a_file_of_many_blocks_is_the_same_in_any_spelling() {
    const QUADS: usize = 4000;
    let spelt = |v: &str, f: &str, is_relative: bool| {
        let mut text = String::from("vn 0 0.6 0.8\n");
        for quad in 0..QUADS {
            let [x, y] = [quad % 80, quad / 80].map(|it| it as f64);
            for [across, up] in [[0.0, 0.0], [1.0, 0.0], [1.0, 0.5], [0.0, 0.5]] {
                let [x, y] = [x + across, y + up];
                text += &format!(
                    "{v} {x:e} {y:.9} 0 {} {} .5\nvt {x} {y}\n",
                    x / 80.0,
                    y / 50.0
                );
            }
            let first = if is_relative { -4 } else { 4 * quad as i64 + 1 };
            let corners = (first..first + 4).map(|index| format!(" {index}/{index}/1"));
            text += &format!("{f}{}\r\n", String::from_iter(corners));
        }
        text
    };
    let plain = spelt("v", "f", false);
    assert!(plain.len() > 3 << 18);
    let expected = lit(read(plain.as_bytes()));
    for text in [
        spelt("v", "f", true),
        spelt(" V", "F", true),
        spelt("v \\\n", "f\\\n", false),
    ] {
        let model = read(text.as_bytes());
        let info = model.info();
        assert_eq!((info.triangles, info.area), (2 * QUADS, 0.5 * QUADS as f64));
        assert_warns(&model, "");
        assert!(lit(model) == expected);
    }
    let line = plain.lines().count() + 1;
    let faulty = read(format!("{plain}f 1 2 99999\n").as_bytes());
    assert_eq!(faulty.warnings()[0].at, Some(lambent::Location::Line(line)));
}

#[test]
fn vertices_that_nothing_uses_do_not_make_strays_of_the_rest() {
    let unused = String::from_iter((0..100).map(|index| format!("v {index}e-12 0 0\n")));
    let text = unused + "v 1 0 0\nv 0 1 0\nv 0 0 1\nf -3 -2 -1\n";
    let model = crate::support::model(text.as_bytes());
    assert_eq!(Scene::from(model).info().triangles, 1);
}
