//! Depths, normals and ids, against geometry.

use glam::{DMat4, DVec3, Vec3};
use lambent::{Axes, Backend, MeshArrays, Model, Output, Outputs, Scene, Shading, Texture, wgpu};

use crate::calibrated::{INTRINSICS, askew, rows};
use crate::support::{
    BOTH, folder, lambent, limited_renderer, pixel_scene, rectangle, render, run, scene,
    with_renderer,
};

struct Arrays {
    width: usize,
    depth: Vec<f32>,
    normals: Vec<[f32; 3]>,
    objects: Vec<i32>,
    faces: Vec<i32>,
}

impl From<Outputs> for Arrays {
    fn from(outputs: Outputs) -> Self {
        Self {
            width: outputs.matrices.size[0] as usize,
            depth: outputs.depth.unwrap(),
            normals: outputs.normals.unwrap(),
            objects: outputs.object_ids.unwrap(),
            faces: outputs.triangle_ids.unwrap(),
        }
    }
}

impl Arrays {
    fn of(scene: &Scene, backend: Backend) -> Self {
        let outputs = with_renderer(backend, |it| it.render_outputs(scene, Output::ALL)).unwrap();
        assert_eq!(outputs.color, Some(render(scene, backend)));
        outputs.into()
    }

    /// The depth, the object and the face.
    fn at(&self, x: usize, y: usize) -> (f32, i32, i32) {
        let at = y * self.width + x;
        (
            (self.depth[at] * 1e3).round() / 1e3,
            self.objects[at],
            self.faces[at],
        )
    }
}

fn obj(text: &str) -> Model {
    let mut options = lambent::ModelOptions::default();
    options.faces = lambent::Faces::Mended;
    Model::from_bytes(text.as_bytes(), "a.obj", &options).unwrap()
}

#[test]
fn a_tilted_plane_has_its_exact_depth_whatever_the_planes() {
    let [fx, fy, cx, cy] = INTRINSICS;
    let corner = |[x, y]: [f64; 2]| [x, y, 3.0 + 0.6 * x + 0.8 * y];
    let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(corner);
    let arrays = MeshArrays::new(corners, [[0, 1, 2], [0, 2, 3]]);
    let mut scene = Scene::from(Model::from_arrays(arrays, &Default::default()).unwrap());
    scene.render.size = [160, 120];
    scene.objects[0].matrix = Some(rows(askew()));
    scene.camera.pose = Some(rows(askew()));
    (scene.camera.axes, scene.camera.intrinsics) = (Axes::OpenCv, Some(INTRINSICS));
    (scene.camera.near, scene.camera.far) = (Some(1e-3), Some(1e6));
    let toward_eye = askew().transform_vector3(DVec3::new(0.6, 0.8, -1.0).normalize());
    for backend in BOTH {
        let found = Arrays::of(&scene, backend);
        let mut inside = 0;
        for at in 0..160 * 120 {
            let [u, v] = [((at % 160) as f64 - cx) / fx, ((at / 160) as f64 - cy) / fy];
            let depth = 3.0 / (1.0 - 0.6 * u - 0.8 * v);
            let reach = (u.abs().max(v.abs()) * depth).abs();
            if reach < 0.99 {
                inside += 1;
                assert!((f64::from(found.depth[at]) / depth - 1.0).abs() < 1e-6);
                assert!(
                    toward_eye
                        .as_vec3()
                        .abs_diff_eq(found.normals[at].into(), 1e-5)
                );
                assert!((u - v).abs() < 0.01 || found.faces[at] == i32::from(v > u));
            } else if reach > 1.01 {
                assert_eq!(found.at(at % 160, at / 160), (0.0, -1, -1));
                assert_eq!(found.normals[at], [0.0; 3]);
            }
        }
        assert!(inside > 5000, "{inside}");
    }
}

#[test]
fn a_sphere_has_its_depth_and_normals_in_a_parallel_view() {
    let mut scene = scene(
        "render.size = [80, 80]\nobject = [{ shape = 'sphere', tessellation = 128 }]
         camera = { projection = 'orthographic', eye = [0, 0, 700], target = [0, 0, 0], height = 80 }",
    );
    for (mirror, shading, slack) in [
        (1.0, Shading::Phong, 2e-3),
        (-1.0, Shading::Phong, 2e-3),
        (1.0, Shading::Flat, 0.05),
    ] {
        let scale = DVec3::new(30.0 * mirror, 30.0, 30.0);
        scene.objects[0].matrix = Some(rows(DMat4::from_scale(scale)));
        scene.render.shading = shading;
        for backend in BOTH {
            let found = Arrays::of(&scene, backend);
            let mut worst = 0.0f32;
            for at in 0..80 * 80 {
                let [x, y] = [(at % 80) as f32 - 39.5, 39.5 - (at / 80) as f32];
                let z = (900.0 - x * x - y * y).sqrt();
                if z > 15.0 {
                    assert!((found.depth[at] - (700.0 - z)).abs() < 0.04, "{backend}");
                    worst = worst
                        .max(Vec3::from(found.normals[at]).distance(Vec3::new(x, y, z) / 30.0));
                }
            }
            assert!(slack / 1e3 < worst && worst < slack, "{shading}: {worst}");
            assert_eq!(worst > 5e-3, shading == Shading::Flat);
        }
    }
}

#[test]
fn glass_is_a_surface_and_a_hole_is_none_under_any_settings() {
    let objects = [
        rectangle([0.0, 0.0, 24.0, 8.0], 0.0, ""),
        rectangle([0.0, 0.0, 8.0, 8.0], 20.0, "transparency = 0.9"),
        rectangle([8.0, 0.0, 24.0, 8.0], 10.0, ""),
    ];
    let half_clear = Texture::from_rgba(2, 1, &[255, 255, 255, 255, 255, 255, 255, 0]).unwrap();
    for keys in [
        "samples = 1",
        "samples = 1, visibility = 'zbuffer', skybox = true, environment = 'studio'",
        "visibility = 'none', shadows = true",
        "style = 'wireframe'",
        "samples = 1, visibility = 'zbuffer', style = 'edges', line_width = 9, overlays = 'axes'",
    ] {
        let mut scene = pixel_scene([32, 8], keys, &objects.concat());
        scene.objects[2].material.texture = Some(half_clear.clone());
        for backend in BOTH {
            let found = Arrays::of(&scene, backend);
            let seen = [4, 12, 20, 28]
                .map(|x| found.at(x, 4))
                .map(|it| (it.0, it.1));
            assert_eq!(
                seen,
                [(480.0, 1), (490.0, 2), (500.0, 0), (0.0, -1)],
                "{keys} {backend}"
            );
        }
    }
}

/// Five squares in a row for [`pixel_scene`], each 8 pixels wide.
fn squares() -> String {
    let column = |at: usize| format!("v {0} 0 0\nv {0} -8 0\n", 8 * at);
    (0..6).map(column).collect::<String>() + "v nan 0 0\n"
}

fn of_two_materials(faces: &str, keys: &str) -> Scene {
    let text = format!("mtllib a.mtl\n{}{faces}", squares());
    let materials = b"newmtl a\nKd 1 0 0\nnewmtl b\nKd 0 1 0\n";
    let folder = folder(&[("a.obj", text.as_bytes()), ("a.mtl", materials)]);
    let mut scene = pixel_scene([24, 8], keys, "");
    scene.objects = Scene::load(folder.path().join("a.obj")).unwrap().objects;
    scene
}

#[test]
fn triangle_ids_are_the_faces_of_the_file() {
    // A quad, three faces that are dropped or are lines, a triangle that is wound wrongly, and twins.
    let faces =
        "f 1 2 4 3\nf 1 2 99\nf 1 2 13\nf 11 12\nf 3 4 6\nf 3 5 6\nf 5 6 8 7\nf 7 8 10\nf 7 10 8\n";
    let mut scene = pixel_scene([48, 8], "samples = 1", "");
    scene.objects = vec![obj(&(squares() + faces)).into()];
    for backend in BOTH {
        let found = Arrays::of(&scene, backend);
        let faces =
            [[1, 6], [6, 1], [9, 6], [14, 1], [20, 4], [25, 6]].map(|[x, y]| found.at(x, y).2);
        assert_eq!(faces, [0, 0, 4, 5, 6, 7], "{backend}");
    }
}

#[test]
fn faces_keep_their_numbers_when_materials_sort_them() {
    let scene = of_two_materials(
        "usemtl a\nf 1 2 4 3\nusemtl b\nf 3 4 6 5\nusemtl a\nf 5 6 8 7\n",
        "samples = 4",
    );
    for backend in BOTH {
        let found = Arrays::of(&scene, backend);
        assert_eq!([4, 12, 20].map(|x| found.at(x, 4).2), [0, 1, 2]);
    }
}

#[test]
fn the_count_runs_through_a_files_meshes_in_their_own_order() {
    use serde_json::json;
    let mut file = crate::gltf_file::Gltf::new();
    for left in [0.0, 8.0] {
        let [a, b, c] = [[left, 0.0, 0.0], [left, -8.0, 0.0], [left + 8.0, 0.0, 0.0]];
        let corners = file.floats(&[a, b, c]);
        // A strip of seven triangles, of which only the fifth has an area.
        let indices = file.indices(&[[0, 0, 0], [1, 1, 0], [2, 2, 2]]);
        file.mesh_node(json!({"attributes": {"POSITION": corners}, "indices": indices, "mode": 5}));
    }
    (file.json["nodes"][0]["mesh"], file.json["nodes"][1]["mesh"]) = (1.into(), 0.into());
    let mut scene = pixel_scene([16, 8], "cull = 'none'", "");
    scene.objects = vec![crate::support::model(&file.glb()).into()];
    let found = Arrays::of(&scene, Backend::Cpu);
    assert_eq!([1, 9].map(|x| found.at(x, 1).2), [4, 7 + 4]);

    // Its node comes first.
    let damaged = file.mesh_node(json!({"attributes": {"POSITION": 99}}));
    file.json["nodes"][damaged]["extensions"] = json!({"KHR_node_visibility": {"visible": false}});
    file.json["nodes"].as_array_mut().unwrap().rotate_right(1);
    file.json["scenes"] = json!([{"nodes": [0, 1, 2]}]);
    scene.objects = vec![crate::support::model(&file.glb()).into()];
    let found = Arrays::of(&scene, Backend::Cpu);
    assert_eq!([1, 9].map(|x| found.at(x, 1).2), [4, 7 + 4]);
}

#[test]
fn a_decal_is_seen_at_its_own_depth() {
    let scene = of_two_materials("usemtl a\nf 1 2 8 7\nusemtl b\nf 3 4 6 5\n", "samples = 1");
    for backend in BOTH {
        let found = Arrays::of(&scene, backend);
        assert_eq!(
            [4, 12].map(|x| found.at(x, 4)),
            [(500.0, 0, 0), (500.0, 0, 1)]
        );
    }
}

#[test]
fn lines_points_caps_and_the_ground_are_no_faces() {
    let mut strokes = pixel_scene([24, 8], "line_width = 2, point_size = 4", "");
    strokes.objects = vec![obj("v 0 -4 0\nv 16 -4 32\nv 20 -4 7\nl 1 2\np 3\n").into()];
    let cut = scene(
        "render = { size = [64, 64], section = 'y', ground = true }\nobject = [{ shape = 'box' }]
         camera = { projection = 'orthographic', eye = [0, 9, 0], target = [0, 0, 0], height = 4 }",
    );
    for backend in BOTH {
        let found = Arrays::of(&strokes, backend);
        assert_eq!(
            [4, 20].map(|x| found.at(x, 4)),
            [(491.0, 0, -1), (493.0, 0, -1)]
        );
        let found = Arrays::of(&cut, backend);
        assert_eq!(found.at(32, 30), (9.0, 0, -1));
        assert_eq!(found.at(2, 30), (10.001, -1, -1));
    }
}

#[test]
fn instances_and_chunks_are_numbered_alike_on_both_back_ends() {
    let scene = scene(
        "render.size = [200, 120]
         object = [{ shape = 'torus', tessellation = 200 }, { shape = 'torus', tessellation = 200, translate = [2, 0, -2] }]",
    );
    let limits = wgpu::Limits {
        max_buffer_size: 1 << 19,
        max_storage_buffer_binding_size: 1 << 19,
        ..Default::default()
    };
    let cpu = Arrays::of(&scene, Backend::Cpu);
    let small = limited_renderer(limits)
        .render_outputs(&scene, Output::ALL)
        .unwrap();
    for gpu in [Arrays::of(&scene, Backend::Gpu), small.into()] {
        let seen = Vec::from_iter((0..200 * 120).filter(|&at| cpu.objects[at] >= 0));
        let is_same =
            |&&at: &&usize| (cpu.objects[at], cpu.faces[at]) == (gpu.objects[at], gpu.faces[at]);
        let same = Vec::from_iter(seen.iter().filter(is_same));
        assert!(
            seen.len() > 3000 && same.len() * 100 > seen.len() * 99,
            "{}",
            same.len()
        );
        assert!(same.iter().all(|&&at| cpu.depth[at] == gpu.depth[at]));
    }
    assert!(cpu.objects.contains(&1) && cpu.faces.iter().any(|&face| face > 15_000));
}

#[test]
fn a_deformed_mesh_is_where_its_pose_has_it() {
    let mut scene = Scene::from(crate::support::model(&crate::rigs::tetrahedron().glb()));
    scene.render.size = [64, 48];
    scene.camera = scene.fitted_camera().unwrap();
    let at_rest = Arrays::of(&scene, Backend::Cpu).depth;
    scene.render.time = Some(1.0);
    for backend in BOTH {
        // The released depths come from the rasterizer: reversed Z between the two planes.
        let buffer = with_renderer(backend, |it| it.render_depth(&scene)).unwrap();
        let lambent::Matrices { near, far, .. } = scene.matrices().unwrap();
        let found = Arrays::of(&scene, backend).depth;
        assert_ne!(found, at_rest);
        for (&depth, &stored) in found.iter().zip(buffer.values()).filter(|it| *it.1 > 0.0) {
            let expected = near * far / (near + f64::from(stored) * (far - near));
            assert!(
                (f64::from(depth) / expected - 1.0).abs() < 2e-3,
                "{depth} {expected}"
            );
        }
    }
}

#[test]
fn the_command_writes_them_beside_each_picture() {
    let folder = folder(&[]);
    let render = |flags: &str| {
        let camera =
            "--size 8x6 --intrinsics 6,6,3.5,2.5 --axes opencv --pose 1,0,0,0,0,-1,0,0,0,0,-1,3.5";
        run(&mut lambent(
            folder.path(),
            &format!("render box {camera} {flags}"),
        ))
    };
    render("-o a.png --outputs depth,normals,object_ids,triangle_ids --depth-png --matrices")
        .expect(0, &[]);
    let read = |name: &str| std::fs::read(folder.path().join(name)).unwrap();
    let middle = 3 * 8 + 4;
    for (name, header, at, value) in [
        (
            "depth",
            "'<f4', 'fortran_order': False, 'shape': (6, 8)",
            middle,
            2.5f32.to_le_bytes(),
        ),
        ("normals", "(6, 8, 3)", 3 * middle + 2, 1f32.to_le_bytes()),
        ("object_ids", "'<i4'", middle, 0i32.to_le_bytes()),
        ("triangle_ids", "'<i4'", 0, (-1i32).to_le_bytes()),
    ] {
        let bytes = read(&format!("a.{name}.npy"));
        assert!(
            String::from_utf8_lossy(&bytes[..128]).contains(header),
            "{name}"
        );
        assert_eq!(bytes[128 + 4 * at..][..4], value, "{name}");
    }
    let depth_at_middle = || {
        let picture = image::load_from_memory(&read("a.depth.png")).unwrap();
        picture.as_luma16().unwrap().get_pixel(4, 3).0
    };
    assert_eq!(depth_at_middle(), [2500]);
    let matrices: serde_json::Value = serde_json::from_slice(&read("a.json")).unwrap();
    assert_eq!(
        matrices["pose"][2],
        serde_json::json!([0.0, 0.0, -1.0, 3.5])
    );

    render("--eye 1,2,3").expect(2, &["--pose", "cannot be used"]);
    render("-o a.png --depth-png=10").expect(0, &[]);
    assert_eq!(depth_at_middle(), [25]);
    render("-o a.png --depth-png=1e5").expect(2, &["16 bits", "10000 does"]);
    let from_within =
        "render box --size 8 --projection orthographic --eye 0,0,0.1 --near=-9 --depth-png";
    run(&mut lambent(folder.path(), from_within)).expect(2, &["0 or more in a PNG"]);
    render("-o a.gif --turntable 2 --matrices").expect(2, &["a still .png"]);
    render("-o b.png --turntable 2 --matrices").expect(0, &[]);
    assert_ne!(read("b-000.json"), read("b-001.json"));
}

#[test]
fn a_probe_names_the_face_and_gives_the_terms_of_its_light() {
    use lambent::{Facing, Fate};
    let mut scene = pixel_scene([16, 8], "samples = 1", "[[light]]\ndirection = [0, -3, -4]");
    scene.objects = vec![obj(&(squares() + "f 1 2 4 3\nf 3 4 6 5\n")).into()];
    for backend in BOTH {
        let probe = with_renderer(backend, |it| it.probe(&scene, [10, 6])).unwrap();
        let [fragment] = &probe.fragments[..] else {
            panic!("{probe}")
        };
        assert_eq!(
            (fragment.face, fragment.fate, fragment.facing),
            (Some(1), Fate::Kept, Facing::Front)
        );
        assert!((fragment.lighting[0].lights[0].n_dot_l - 0.8).abs() < 1e-6);
        assert_eq!(probe.gpu.is_some(), backend == Backend::Gpu);
    }
}
