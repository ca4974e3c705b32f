//! Computed normals, orientation, built-in shapes and formulas.

use std::f64::consts::PI;

use glam::{DVec3, dvec3};
use lambent::{
    Backend, Cull, FrontFace, Model, ModelOptions, Normals, Projection, Scene, Shape, Show, Winding,
};

use crate::forms::model;
use crate::support::{BOTH, assert_pixel, differing, folder, lambent, pixels, render, run, scene};

/// Looks closely at `point` along `−expected`, and reads the normal there from both back ends.
#[track_caller]
fn assert_normal(mut scene: Scene, point: DVec3, expected: DVec3) {
    let expected = expected.normalize();
    scene.render.size = [3, 3];
    scene.render.show = Show::Normals;
    scene.render.cull = Cull::Back;
    scene.camera.eye = Some((point + expected * 0.05).into());
    scene.camera.target = Some(point.into());
    scene.camera.projection = Projection::Orthographic;
    scene.camera.height = Some(3e-3);
    for backend in BOTH {
        assert_pixel(
            &render(&scene, backend),
            [1, 1],
            &(expected * 127.5 + 127.5).to_array(),
            backend,
        );
    }
}

#[test]
fn the_normal_of_an_implicit_surface_is_its_gradient() {
    let implicit = "[[object]]\nimplicit = 'x³ − xy² + 2z² + 2xy − 4yz = 0'\nbounds = [0.6, 1.5]";
    assert_normal(scene(implicit), DVec3::ONE, dvec3(4.0, -4.0, 0.0));
}

#[test]
fn the_normal_of_a_parametric_surface_is_the_cross_product() {
    let parametric = "[[object]]\nparametric = ['u^2*v^2 + 3u', 'v^3 + uv + 2', 'u^2 + 3v^2']\nrange = [0.5, 1.6]";
    assert_normal(
        scene(parametric),
        DVec3::splat(4.0),
        dvec3(-2.0, -26.0, 18.0),
    );
}

#[test]
fn the_teapot_is_sound_at_its_poles() {
    let teapot = Scene::open("teapot").unwrap();
    assert_normal(teapot.clone(), dvec3(0.0, 3.15, 0.0), DVec3::Y);
    assert_normal(teapot.clone(), DVec3::ZERO, -DVec3::Y);
    // 32 patches of 16 × 16 quads, of which 8 × 16 at the poles are triangles.
    assert_eq!(teapot.info().triangles, 32 * 512 - 128);
}

fn with(text: &str, change: impl FnOnce(&mut ModelOptions)) -> Scene {
    let mut options = ModelOptions::default();
    change(&mut options);
    Model::from_bytes(text.as_bytes(), "model", &options)
        .unwrap()
        .into()
}

#[test]
fn vertex_normals_weigh_the_faces_round_a_corner() {
    // At the origin: a 1 × 2 rectangle facing +z, with a right angle there, and a triangle of
    // area ½ facing +x with 45° there. The triangle has its own copies of the shared vertices.
    let corner = "v 0 0 0\nv -1 0 0\nv -1 -2 0\nv 0 -2 0\nv 0 0 0\nv 0 -1 0\nv 0 -1 -1\nf 1 2 3 4\nf 5 6 7\n";
    for (normals, x, z) in [
        (Normals::Uniform, 1.0, 1.0),
        (Normals::Area, 0.5, 2.0),
        (Normals::Angle, 45.0, 90.0),
        (Normals::File, 45.0, 90.0),
    ] {
        let scene = with(corner, |options| {
            (options.normals, options.crease) = (normals, Some(100.0))
        });
        assert_normal(scene, dvec3(-1e-3, -1e-3, 0.0), dvec3(x, 0.0, z));
    }
}

#[test]
fn the_crease_angle_and_smoothing_groups_decide_what_is_smooth() {
    // A roof whose two sides meet at `degrees`; the normal just beside the ridge is upright if it
    // is smooth.
    let check = |degrees: f64, [left, right]: [&str; 2], crease: Option<f64>, is_smooth: bool| {
        let drop = (degrees / 2.0).to_radians().tan();
        let roof = format!(
            "v 0 0 -1\nv 0 0 1\nv -1 -{drop} 0\nv 1 -{drop} 0\n{left}\nf 1 3 2\n{right}\nf 1 2 4\n"
        );
        let expected = if is_smooth {
            DVec3::Y
        } else {
            dvec3(drop, 1.0, 0.0)
        };
        assert_normal(
            with(&roof, |options| options.crease = crease),
            dvec3(2e-3, -2e-3 * drop, 0.0),
            expected,
        );
    };
    check(40.0, ["", ""], None, true);
    check(50.0, ["", ""], None, false);
    check(50.0, ["", ""], Some(55.0), true);
    check(40.0, ["", ""], Some(35.0), false);
    check(90.0, ["s 1", "s 1"], None, true);
    check(20.0, ["s 1", "s 2"], None, false);
    check(20.0, ["s off", ""], None, false);
    check(20.0, ["s off", ""], Some(45.0), true);
}

#[test]
fn the_winding_follows_normals_then_volume_and_can_be_stated() {
    let vertices = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\n";
    let cases = [
        ("f 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4", Winding::Ccw, true),
        ("f 1 2 3\nf 1 4 2\nf 1 3 4\nf 2 4 3", Winding::Cw, true),
        ("f 1 2 3\nf 1 2 4\nf 1 4 3\nf 2 3 4", Winding::Mixed, false),
        ("f 1 2 3\nf 1 4 2\nf 1 3 4", Winding::Ccw, false),
        ("vn 0 0 -1\nf 1//1 2//1 3//1", Winding::Cw, false),
    ];
    for (faces, winding, closed) in cases {
        let info = model(&format!("{vertices}{faces}\n")).info();
        assert_eq!((info.winding, info.closed), (winding, closed), "{faces}");
        assert_eq!(
            info.repairs
                .iter()
                .any(|repair| repair.contains("turned round")),
            winding == Winding::Cw
        );
    }
    let stated = with(&format!("{vertices}f 1 2 3\n"), |options| {
        options.front_face = FrontFace::Cw
    });
    assert_normal(stated, dvec3(0.3, 0.3, 0.0), -DVec3::Z);
}

#[test]
fn automatic_culling_never_changes_the_picture() {
    let two_shells = "v 0 0 0\nv 2 0 0\nv 0 2 0\nv 0 0 2\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n\
                      v 3 0 0\nv 4 0 0\nv 3 1 0\nv 3 0 1\nf 5 6 7\nf 5 8 6\nf 5 7 8\nf 6 8 7\n";
    let scenes = [
        scene("camera = { elevation = 60 }"),
        scene("camera = { eye = [0, 0, 0.5], target = [0, 0, 0] }\nobject = [{ shape = 'box' }]"),
        scene(
            "camera = { eye = [0, 0, 5], target = [0, 0, 0], near = 4.3 }\nobject = [{ shape = 'sphere' }]",
        ),
        scene("object = [{ shape = 'sphere', material = 'glass' }]"),
        model(two_shells).into(),
    ];
    for (index, mut scene) in scenes.into_iter().enumerate() {
        scene.render.size = [80, 60];
        for backend in BOTH {
            let [auto, none, back] = [Cull::Auto, Cull::None, Cull::Back].map(|cull| {
                scene.render.cull = cull;
                render(&scene, backend)
            });
            assert!(
                differing(&auto, &none, 0) == 0 && differing(&auto, &back, 0) > 0,
                "{backend}, scene {index}"
            );
        }
    }
}

#[test]
fn shapes_have_their_areas_and_are_closed() {
    let areas = [
        (Shape::Sphere, 4.0 * PI),
        (Shape::Box, 24.0),
        (Shape::Cylinder, 6.0 * PI),
        (Shape::Cone, PI * (1.0 + 5f64.sqrt())),
        (Shape::Torus, 4.0 * PI * PI * 0.21),
        (Shape::Plane, 4.0),
    ];
    for (shape, area) in areas {
        let [coarse, fine] = [5, 200].map(|level| {
            let mut options = ModelOptions::default();
            options.tessellation = Some(level);
            Model::shape(shape, &options).unwrap().info()
        });
        assert!(
            (fine.area / area - 1.0).abs() < 1e-3 && fine.triangles > 20 * coarse.triangles,
            "{shape}"
        );
        assert_eq!(
            (coarse.closed, fine.closed, fine.winding),
            (shape != Shape::Plane, shape != Shape::Plane, Winding::Ccw),
            "{shape}"
        );
    }
    assert_normal(
        scene("object = [{ shape = 'cone' }]"),
        dvec3(0.0, 0.0, 0.5),
        dvec3(0.0, 1.0, 2.0),
    );
}

#[test]
fn formulas_give_closed_surfaces_of_the_right_area() {
    let surfaces = [
        ("implicit = 'x^2+y^2+z^2-1'", 4.0 * PI),
        (
            "implicit = '(sqrt(x^2+z^2)-1)^2+y^2 = 0.4^2'",
            4.0 * PI * PI * 0.4,
        ),
        (
            "implicit = 'max(sqrt(xx+zz)-1.03, abs(y)-1.03)'\ntessellation = 128",
            6.0 * PI * 1.03 * 1.03,
        ),
        (
            "parametric = ['sin(u)cos(v)', 'sin(v)', 'cos(u)cos(v)']\nrange = [[0, '2pi'], ['-pi/2', 'pi/2']]",
            4.0 * PI,
        ),
    ];
    for (keys, area) in surfaces {
        let info = scene(&format!("[[object]]\n{keys}")).info();
        assert!(
            (info.area / area - 1.0).abs() < 0.01 && info.closed && info.winding == Winding::Ccw,
            "{keys}: {info:?}"
        );
    }
}

#[test]
fn formulas_are_read_as_mathematics_is_written() {
    let cases = [
        ("-2^2", -4.0),
        ("2^-1", 0.5),
        ("3*-2^2", -12.0),
        ("8/-2^2", -2.0),
        ("1--1", 2.0),
        ("8/4/2", 1.0),
        ("8/4*2", 4.0),
        ("5-2-1", 2.0),
        ("5-2+1", 4.0),
        ("2(1+2)3", 18.0),
        ("1e-2+2E1", 20.01),
        ("2e", 2.0 * std::f64::consts::E),
        ("(-2)**3", -8.0),
        ("sin(pi/6)^2", 0.25),
        ("-cos(0)^2", -1.0),
        ("2max(1,min(5,3))^2", 18.0),
        ("max(min(7,9),-1)", 7.0),
        ("atan2(1,1)", PI / 4.0),
        ("u-u+8/(1+u-u)/2*3-1-1", 10.0),
        ("1+max(u-9,2)*min(3,v+9)", 7.0),
    ];
    for (text, expected) in cases {
        let model = Model::parametric(
            ["u", "v", text],
            [0.0, 1.0],
            [0.0, 1.0],
            &Default::default(),
        )
        .unwrap_or_else(|error| panic!("{error}"));
        assert!(
            (model.info().max[2] - expected).abs() < 1e-9,
            "{text} is not {}",
            model.info().max[2]
        );
    }
}

#[test]
fn a_bad_formula_says_what_is_wrong() {
    let deep = format!("{}x{}", "(".repeat(99), ")".repeat(99));
    let long = "x+".repeat(2000);
    let cases = [
        ("x^2+w", "`w`"),
        ("sin(x", "never closed"),
        ("x+*y", "missing"),
        ("x^2^3", "brackets"),
        ("sinx", "brackets"),
        ("x^2+1", "changes sign"),
        ("sqrt(-9-x^2)", "changes sign"),
        ("max(x)", "two values"),
        (&deep, "limit of 64"),
        (&long, "limit of 2000"),
    ];
    for (text, words) in cases {
        run(&mut lambent(
            folder(&[]).path(),
            &format!("render --backend cpu --implicit {text}"),
        ))
        .expect(2, &["implicit", words]);
    }
    let mut rng = fastrand::Rng::with_seed(3);
    let mut options = ModelOptions::default();
    options.tessellation = Some(2);
    let pieces = [
        "x", "y", "2", ".", "e", "-", "+", "^", "/", "(", ")", ",", "max(", "sin(", "=", " ", "é",
        "x,y)",
    ];
    let random = |_| {
        (0..rng.u32(1..8))
            .map(|_| rng.choice(pieces).unwrap())
            .collect::<String>()
    };
    let drawn = (0..20_000)
        .map(random)
        .filter(|text| Model::implicit(text, [-1.0; 3], [2.0; 3], &options).is_ok())
        .count();
    assert!(drawn > 100);
}

#[test]
fn up_z_stands_a_cad_model_upright() {
    let folder = folder(&[]);
    let draw = |arguments: &str| {
        run(&mut lambent(
            folder.path(),
            &format!("render {arguments} --ground --size 80x60 --backend cpu"),
        ))
        .expect(0, &[]);
        lambent::Image::open(folder.path().join("out.png")).unwrap()
    };
    let upright = draw("--parametric u,uv,-v");
    let along_z = draw("--parametric u,v,uv --up z");
    assert!(differing(&upright, &along_z, 1) * 100 < pixels(&upright).len());
    assert!(differing(&upright, &draw("--parametric u,v,uv"), 1) > 1000);
    assert_eq!(
        render(&Scene::default(), Backend::Cpu).pixel(0, 0),
        Some([0x2b, 0x2e, 0x35, 255])
    );
}
