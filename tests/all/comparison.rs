//! The comparison raises no false alarm, and is not blind.

use std::path::Path;

use lambent::{
    Backend, Class, Color, Comparison, Image, Light, MeshArrays, Model, Scene, Shading, Texture,
};

use crate::support::{edited, folder, lambent, pixel_scene, pixels, rectangle, render, run, scene};

type Change = fn(&mut Scene);

fn still_life() -> Scene {
    let mut scene = scene(
        "render = { size = [240, 180], shadows = true }
         camera = { eye = [1.5, 3.5, 7], target = [0, 0.7, 0] }
         light = [{ position = [-3, 5, 3], intensity = 0.8, attenuation = [1, 0.02, 0] },
                  { position = [3, 4, 1], direction = [-1.5, -4, 0], cone = 16, exponent = 10, color = [0.1, 0.2, 0.5] }]
         [[object]]
         shape = 'plane'
         scale = 4
         [[object]]
         shape = 'sphere'
         tessellation = 12
         translate = [-1.2, 1, 0]
         material = { diffuse = [0.5, 0.1, 0.1], specular = 0.5, shininess = 30 }
         [[object]]
         shape = 'plane'
         scale = 0.6
         rotate = [80, 0, 0]
         translate = [1, 0.8, 1]
         material = { diffuse = [0, 0.8, 0], transparency = 0.5 }
         [[object]]
         shape = 'plane'
         scale = 0.6
         rotate = [80, 0, 0]
         translate = [1.2, 0.9, 0.95]
         material = { diffuse = [0, 0, 0.9], transparency = 0.5, ior = 1.5, thickness = 0.3 }",
    );
    let texels: Vec<u8> = (0..256)
        .flat_map(|i| [if (i + i / 16) % 2 == 0 { 230 } else { 120 }, 200, 180, 255])
        .collect();
    scene.objects[0].material.texture = Some(Texture::from_rgba(16, 16, &texels).unwrap());
    scene
}

fn wrong(scene: &Scene, picture: &Image) -> usize {
    Comparison::new(scene, picture).unwrap().count(Class::Wrong)
}

/// The teapot is not closed, so every wall of it bends the ray again.
#[test]
fn a_ray_through_many_sheets_of_thick_glass_is_judged() {
    let glass = scene(
        "render = { size = [120, 90] }
         [[object]]
         shape = 'teapot'
         material = { diffuse = [0.1, 0.3, 0.4], transparency = 0.8, ior = 1.5, thickness = 0.5 }",
    );
    let picture = render(&glass, Backend::Gpu);
    assert_eq!(wrong(&glass, &picture), 0);
    let stained = edited(&picture, |x, y, pixel| match (x, y) {
        (50, 50) => [255, 0, 255, 255],
        _ => pixel,
    });
    assert_eq!(wrong(&glass, &stained), 1);
}

#[test]
fn small_faults_in_the_scene_are_caught() {
    let faults: [(&str, Change); 22] = [
        ("shininess 10% high", |s| {
            s.objects[1].material.shininess = Some(33.0)
        }),
        ("a light 3% dim", |s| s.lights[0].intensity *= 0.97),
        ("two layers swapped", |s| {
            let colors = [3, 2].map(|object| s.objects[object].material.diffuse);
            [s.objects[2].material.diffuse, s.objects[3].material.diffuse] = colors;
        }),
        ("a light moved by 2%", |s| {
            s.lights[0].position = Some([-3.12, 5.0, 3.0])
        }),
        ("no shadows", |s| s.render.shadows = false),
        ("one light's shadows missing", |s| {
            s.lights[1].shadows = false
        }),
        ("the cone half a degree wider", |s| s.lights[1].cone += 0.5),
        ("the spot's exponent doubled", |s| {
            s.lights[1].exponent = 20.0
        }),
        ("no attenuation", |s| {
            s.lights[0].attenuation = [1.0, 0.0, 0.0]
        }),
        ("ambient light 10% high", |s| {
            s.render.ambient = Color::grey(0.088)
        }),
        ("ks 5% high", |s| {
            s.objects[1].material.specular = Some(Color::grey(0.525))
        }),
        ("kd 4% high in one channel", |s| {
            s.objects[1].material.diffuse = Some(Color::rgb(0.52, 0.1, 0.1))
        }),
        ("a trace of emission", |s| {
            s.objects[1].material.emission = Some(Color::grey(0.004))
        }),
        ("kt 2% high", |s| {
            s.objects[2].material.transparency = Some(0.52)
        }),
        ("no refraction", |s| {
            s.objects[3].material.thickness = Some(0.0)
        }),
        ("an object a third of a pixel aside", |s| {
            s.objects[1].translate[0] += 0.007
        }),
        ("an object turned by a degree", |s| {
            s.objects[1].rotate[1] = 1.0
        }),
        ("the field of view 0.5% wider", |s| s.camera.fov *= 1.005),
        ("the texture turned", |s| s.objects[0].rotate[1] = 90.0),
        ("the background two steps off", |s| {
            s.render.background = Color::bytes(0x2b, 0x2e, 0x38)
        }),
        ("one sample for four", |s| s.render.samples = 1),
        ("flat shading", |s| s.render.shading = Shading::Flat),
    ];
    let right = still_life();
    assert_eq!(wrong(&right, &render(&right, Backend::Gpu)), 0);
    for (name, fault) in faults {
        let mut faulty = right.clone();
        fault(&mut faulty);
        assert!(wrong(&right, &render(&faulty, Backend::Gpu)) > 0, "{name}");
    }
}

#[test]
fn small_faults_in_the_picture_are_caught() {
    let scene = still_life();
    let right = render(&scene, Backend::Gpu);
    let only_at = |at: (u32, u32), change: fn([u8; 4]) -> [u8; 4]| {
        edited(
            &right,
            |x, y, pixel| if (x, y) == at { change(pixel) } else { pixel },
        )
    };
    let one_pixel = [
        only_at((60, 70), |[r, g, b, a]| [r + 8, g, b, a]),
        only_at((2, 2), |[r, g, b, a]| [r, g, b + 2, a]),
        only_at((120, 160), |[r, g, b, _]| [r, g, b, 252]),
    ];
    one_pixel
        .iter()
        .for_each(|picture| assert_eq!(wrong(&scene, picture), 1));
    assert!(
        wrong(
            &scene,
            &edited(&right, |x, y, _| right
                .pixel(x.saturating_sub(1), y)
                .unwrap())
        ) > 500
    );
    assert!(
        wrong(
            &scene,
            &edited(&right, |x, y, _| right
                .pixel(x, y.saturating_sub(1))
                .unwrap())
        ) > 500
    );
    assert!(
        wrong(
            &scene,
            &edited(&right, |_, _, pixel| pixel.map(|byte| byte | 3))
        ) > 500
    );
}

#[test]
fn a_moved_shadow_is_caught() {
    // The card is outside the picture, so nothing but its shadow moves.
    let with_card_at = |left: f64| {
        let objects = rectangle([0.0, 0.0, 64.0, 64.0], 0.0, "")
            + &rectangle([left, -60.0, left + 20.0, -30.0], 80.0, "");
        pixel_scene(
            [64, 64],
            "shadows = true, samples = 1",
            &format!("{objects}[[light]]\ndirection = [0, -1, -1]"),
        )
    };
    assert_eq!(
        wrong(
            &with_card_at(20.3),
            &render(&with_card_at(20.3), Backend::Gpu)
        ),
        0
    );
    assert_eq!(
        wrong(
            &with_card_at(20.3),
            &render(&with_card_at(21.3), Backend::Gpu)
        ),
        60
    );
}

/// A lit sheet of `cells × cells` squares over the picture, of which `keep` chooses the triangles.
fn sheet(cells: u32, keep: impl Fn(usize) -> bool) -> Scene {
    let side = cells + 1;
    let place = |step: u32| 32.0 * f64::from(step) / f64::from(cells);
    let positions: Vec<[f64; 3]> = (0..side * side)
        .map(|i| [place(i % side), -place(i / side), 0.0])
        .collect();
    let corners = (0..side * cells).filter(|i| i % side < cells);
    let triangles = corners.flat_map(|i| [[i, i + side, i + side + 1], [i, i + side + 1, i + 1]]);
    let triangles: Vec<[u32; 3]> = triangles
        .enumerate()
        .filter(|(index, _)| keep(*index))
        .map(|(_, triangle)| triangle)
        .collect();
    let mut scene = pixel_scene([32, 32], "samples = 1, background = [0, 0, 1]", "");
    scene.lights.push(Light::point([10.0, -10.0, 40.0]));
    scene.objects.push(
        Model::from_arrays(MeshArrays::new(positions, triangles), &Default::default())
            .unwrap()
            .into(),
    );
    scene
}

#[test]
fn a_missing_triangle_and_a_crack_are_caught() {
    let whole = sheet(8, |_| true);
    assert!(
        wrong(
            &whole,
            &render(&sheet(8, |index| index != 37), Backend::Gpu)
        ) >= 6
    );
    // The samples of the main diagonal lie exactly on shared edges, where either triangle may take
    // them, but one must. With 320 cells, a triangle is a tenth of a pixel wide, and snapping may
    // turn it over and show its unlit back; so the background is not black.
    for cells in [8, 320] {
        let whole = sheet(cells, |_| true);
        let cracked = edited(&render(&whole, Backend::Gpu), |x, y, pixel| {
            if x == y { [0, 0, 255, 255] } else { pixel }
        });
        assert_eq!(wrong(&whole, &cracked), 32, "{cells} cells");
    }
}

#[test]
fn tiny_triangles_do_not_excuse_a_wrong_shade() {
    let fine = sheet(320, |_| true);
    let darker = edited(&render(&fine, Backend::Gpu), |x, y, [r, g, b, a]| {
        if (x, y) == (25, 20) {
            [r - 4, g, b, a]
        } else {
            [r, g, b, a]
        }
    });
    assert_eq!(wrong(&fine, &darker), 1);
}

#[test]
fn explained_does_not_mean_that_anything_goes() {
    // Column 4 is within a sixteenth of a pixel of the edge between red and blue; column 12, an
    // eighth.
    let objects = rectangle([0.0, 0.0, 4.53, 4.0], 0.0, "diffuse = [1, 0, 0]")
        + &rectangle([12.375, 0.0, 16.0, 4.0], 0.0, "diffuse = [1, 0, 0]");
    let scene = pixel_scene(
        [16, 4],
        "samples = 1, lighting = 'unlit', background = [0, 0, 1]",
        &objects,
    );
    let right = render(&scene, Backend::Cpu);
    let class = |column: u32, color: [u8; 4]| {
        let picture = edited(
            &right,
            |x, y, pixel| if (x, y) == (column, 1) { color } else { pixel },
        );
        Comparison::new(&scene, &picture)
            .unwrap()
            .class(column, 1)
            .unwrap()
    };
    assert_eq!(class(4, [254, 0, 1, 255]), Class::Equal);
    assert_eq!(class(4, [0, 0, 255, 255]), Class::Edge);
    assert_eq!(class(4, [128, 0, 128, 255]), Class::Wrong);
    assert_eq!(class(4, [0, 255, 0, 255]), Class::Wrong);
    assert_eq!(class(12, [0, 0, 255, 255]), Class::Wrong);

    let tied = rectangle([0.0, 0.0, 16.0, 4.0], 0.0, "diffuse = [1, 0, 0]")
        + &rectangle([0.0, 0.0, 16.0, 4.0], 0.0, "diffuse = [0, 1, 0]");
    let scene = pixel_scene(
        [16, 4],
        "samples = 1, lighting = 'unlit', background = [0, 0, 1]",
        &tied,
    );
    for (color, expected) in [
        ([0, 255, 0, 255], Class::DepthTie),
        ([0, 0, 255, 255], Class::Wrong),
    ] {
        assert_eq!(
            Comparison::new(&scene, &edited(&right, |_, _, _| color))
                .unwrap()
                .class(1, 2),
            Some(expected)
        );
    }
}

#[test]
fn compare_prints_the_classes_and_exits_1_on_a_wrong_pixel() {
    let folder = folder(&[]);
    let run = |arguments: &str| run(&mut lambent(folder.path(), arguments));
    run("compare --size 80x60 -o difference.png").expect(
        0,
        &[
            "adapter",
            "equal",
            "explained",
            "wrong",
            "largest difference",
        ],
    );
    run("render --size 80x60 --lighting phong -o theirs.png").expect(0, &[]);
    run("compare --image theirs.png --lighting phong").expect(0, &["pass"]);
    run("compare --image theirs.png --size 40x30").expect(2, &["80x60"]);
    let verdict = run("compare --image theirs.png --json -o difference.png")
        .expect(1, &[])
        .json();
    assert_eq!(
        (&verdict["mistake"], &verdict["passed"]),
        (&"phong-for-blinn".into(), &false.into())
    );
    let red = pixels(&Image::open(folder.path().join("difference.png")).unwrap())
        .iter()
        .filter(|pixel| pixel[..3] == [255, 40, 30])
        .count();
    assert_eq!(verdict["wrong"], red);
    assert_eq!(
        ["equal", "explained", "wrong"]
            .iter()
            .map(|class| verdict[class].as_u64().unwrap())
            .sum::<u64>(),
        4800
    );
}

#[test]
fn probe_explains_a_pixel() {
    let objects = "[[object]]\nshape = 'box'\nmaterial = { diffuse = 0.5, specular = 0.25, shininess = 2 }
                   [[object]]\nshape = 'plane'\nrotate = [90, 0, 0]\ntranslate = [0, 0, -3]
                   [[object]]\nshape = 'plane'\nrotate = [90, 0, 0]\ntranslate = [0, 0, 2]\nmaterial = { diffuse = 0, specular = 0, transparency = 0.5 }";
    let text = format!(
        "render = {{ size = [9, 9], samples = 1, transfer = 'linear', ambient = 0.2, lighting = 'phong' }}
         camera = {{ projection = 'orthographic', eye = [0.5, 0.1, 5], target = [0.5, 0.1, 0], height = 0.5, near = 1, far = 11 }}
         light = [{{ position = [3.5, 0.1, 5], attenuation = [0, 0.4, 0] }}]\n{objects}"
    );
    let folder = folder(&[("a.toml", text.as_bytes())]);
    let probe = run(&mut lambent(folder.path(), "probe a.toml --at 4,4 --json"))
        .expect(0, &[])
        .json();
    let fragments = probe["fragments"].as_array().unwrap();
    let fates: Vec<_> = fragments
        .iter()
        .map(|f| (f["object"].as_u64().unwrap(), f["fate"].as_str().unwrap()))
        .collect();
    assert_eq!(
        fates,
        [(2, "blended"), (0, "kept"), (0, "culled"), (1, "hidden")]
    );
    let front = &fragments[1];
    let light = &fragments[1]["lighting"][0]["lights"][0];
    // The light is 3 to the right and 4 in front: d = 5, f = ½, N·L = R·V = 0.8.
    let expected: [(&serde_json::Value, &[f64]); 10] = [
        (&front["plane"], &[0.0, 0.0, 1.0, -1.0]),
        (&front["depth"], &[0.7]),
        (&front["lighting"][0]["position"], &[0.5, 0.1, 1.0]),
        (&front["lighting"][0]["v"], &[0.0, 0.0, 1.0]),
        (&light["l"], &[0.6, 0.0, 0.8]),
        (&light["r"], &[-0.6, 0.0, 0.8]),
        (&light["h"], &[0.1f64.sqrt(), 0.0, 0.9f64.sqrt()]),
        (&light["attenuation"], &[0.5]),
        (&light["diffuse"], &[0.2; 3]),
        (&light["specular"], &[0.08; 3]),
    ];
    for (value, numbers) in expected {
        let found = value.as_array().cloned().unwrap_or(vec![value.clone()]);
        assert!(
            found.len() == numbers.len()
                && found
                    .iter()
                    .zip(numbers)
                    .all(|(a, b)| (a.as_f64().unwrap() - b).abs() < 1e-4),
            "{value}"
        );
    }
    // Half of 0.1 + 0.2 + 0.08.
    assert_eq!(
        (&probe["cpu"][0], &probe["gpu"][0]),
        (&48.into(), &48.into())
    );
    run(&mut lambent(folder.path(), "probe a.toml --at 4,4"))
        .expect(0, &["N·L 0.800", "hidden: triangle", "culled"]);
    run(&mut lambent(folder.path(), "probe a.toml --at 9,4")).expect(2, &["9x9"]);
}

pub const SCENE: &[u8] =
    b"render = { size = [120, 90], ground = true }\nobject = [{ tessellation = 6 }]";

#[test]
fn the_golden_assertion_fails_for_a_missing_or_wrong_picture() {
    let folder = folder(&[]);
    let mut scene = scene(std::str::from_utf8(SCENE).unwrap());
    let golden = folder.path().join("a.png");
    let passes = |scene: &Scene| {
        let check = || {
            lambent::Renderer::new(Backend::Cpu)
                .unwrap()
                .assert_golden(scene, &golden)
        };
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(check)).is_ok()
    };
    assert!(!passes(&scene) && !golden.exists());
    render(&scene, Backend::Gpu).save(&golden).unwrap();
    assert!(passes(&scene));
    scene.render.shading = Shading::Gouraud;
    assert!(!passes(&scene));
}

#[test]
fn our_own_snapshots() {
    for backend in ["cpu", "gpu"] {
        run(&mut lambent(
            Path::new(env!("CARGO_MANIFEST_DIR")),
            &format!("test tests/golden --backend {backend}"),
        ))
        .expect(0, &["0 failed"]);
    }
}
