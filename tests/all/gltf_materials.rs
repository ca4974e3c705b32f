//! What glTF and MTL files say of materials, maps, cameras and lights.

use std::f64::consts::PI;

use glam::{DVec3, dvec3};
use lambent::{Backend, Image, Override, Scene};
use serde_json::{Value, json};

use crate::brdf::Physical;
use crate::support::{assert_light, differing, folder, lambent, render, run};

/// Linear bytes, straight on, with a lamp of our own.
const VIEW: &str = "version = 2
    render = { size = [16, 16], samples = 1, transfer = 'linear', tone_map = 'none', environment = 'none', ambient = 0 }
    camera = { projection = 'orthographic', eye = [0, 0, 5], target = [0, 0, 0], height = 2 }
    light = [{ direction = [-1, -2, -2], intensity = 0.7 }]";
const L: DVec3 = dvec3(1.0 / 3.0, 2.0 / 3.0, 2.0 / 3.0);

fn png(width: u32, texels: &[[u8; 4]]) -> Vec<u8> {
    let image = Image::from_rgba(width, texels.len() as u32 / width, texels.as_flattened());
    image.unwrap().to_png().unwrap()
}

/// A square that fills the view. Its second coordinates are the first, mirrored in u.
fn square(
    material: Value,
    images: &[Vec<u8>],
    change: impl FnOnce(&mut Value),
) -> tempfile::TempDir {
    let arrays: [(&[f32], &str); 7] = [
        (
            &[-1., -1., 0., 1., -1., 0., -1., 1., 0., 1., 1., 0.],
            "VEC3",
        ),
        (&[0., 0., 1., 0., 0., 1., 0., 0., 1., 0., 0., 1.], "VEC3"),
        (&[0., 1., 1., 1., 0., 0., 1., 0.], "VEC2"),
        (&[1., 1., 0., 1., 1., 0., 0., 0.], "VEC2"),
        // Tangents that point up, tangents of zero, and offsets that fold the square.
        (
            &[
                0., 1., 0., 1., 0., 1., 0., 1., 0., 1., 0., 1., 0., 1., 0., 1.,
            ],
            "VEC4",
        ),
        (&[0.; 16], "VEC4"),
        (&[0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 0., 1.], "VEC3"),
    ];
    let mut bytes: Vec<u8> = Vec::new();
    let mut accessors = Vec::new();
    for (numbers, kind) in arrays {
        accessors.push(json!({"bufferView": 0, "byteOffset": bytes.len(), "componentType": 5126, "count": 4, "type": kind}));
        bytes.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
    }
    let names: Vec<String> = (0..images.len())
        .map(|index| format!("{index}.png"))
        .collect();
    let mut gltf = json!({
        "asset": {"version": "2.0"},
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"mode": 5, "material": 0, "attributes": {"POSITION": 0, "NORMAL": 1, "TEXCOORD_0": 2, "TEXCOORD_1": 3}}]}],
        "materials": [material],
        "textures": Vec::from_iter((0..images.len()).map(|source| json!({"source": source, "sampler": 0}))),
        "samplers": [{"magFilter": 9728}],
        "images": Vec::from_iter(names.iter().map(|uri| json!({"uri": uri}))),
        "accessors": accessors,
        "bufferViews": [{"buffer": 0, "byteLength": bytes.len()}],
        "buffers": [{"uri": "a.bin", "byteLength": bytes.len()}],
    });
    change(&mut gltf);
    let text = gltf.to_string();
    let mut files = vec![
        ("a.gltf", text.as_bytes()),
        ("a.bin", &bytes),
        ("view.toml", VIEW.as_bytes()),
    ];
    files.extend(
        names
            .iter()
            .zip(images)
            .map(|(name, image)| (name.as_str(), &image[..])),
    );
    folder(&files)
}

fn open(folder: &tempfile::TempDir, model: &str, overrides: &[&str]) -> Scene {
    let overrides: Vec<Override> = overrides.iter().map(|text| text.parse().unwrap()).collect();
    Scene::open_all(
        &["view.toml", model].map(|name| folder.path().join(name)),
        &overrides,
    )
    .unwrap()
}

fn lit(material: Physical, n: DVec3) -> DVec3 {
    material.at(n, DVec3::Z, L) * (0.7 * PI * n.dot(L))
}

/// Each slot, where its map is named, and what is shown of the texel (51, 102, 153, 204).
const SLOTS: [(&str, &str, &str, [f64; 3]); 18] = [
    (
        "base-color",
        "pbrMetallicRoughness",
        "baseColorTexture",
        [0.2, 0.4, 0.6],
    ),
    ("normal-map", "", "normalTexture", [0.2, 0.4, 0.6]),
    (
        "roughness",
        "pbrMetallicRoughness",
        "metallicRoughnessTexture",
        [0.4; 3],
    ),
    (
        "metallic",
        "pbrMetallicRoughness",
        "metallicRoughnessTexture",
        [0.6; 3],
    ),
    ("emission", "", "emissiveTexture", [0.1, 0.2, 0.3]),
    (
        "transmission",
        "transmission",
        "transmissionTexture",
        [0.2; 3],
    ),
    ("occlusion", "", "occlusionTexture", [0.2; 3]),
    (
        "specular",
        "specular",
        "specularColorTexture",
        [0.2, 0.4, 0.6],
    ),
    ("clearcoat", "clearcoat", "clearcoatTexture", [0.2; 3]),
    (
        "clearcoat-roughness",
        "clearcoat",
        "clearcoatRoughnessTexture",
        [0.2; 3],
    ),
    (
        "clearcoat-normal",
        "clearcoat",
        "clearcoatNormalTexture",
        [0.2, 0.4, 0.6],
    ),
    ("sheen-color", "sheen", "sheenColorTexture", [0.2, 0.4, 0.6]),
    (
        "sheen-roughness",
        "sheen",
        "sheenRoughnessTexture",
        [0.8; 3],
    ),
    ("specular-weight", "specular", "specularTexture", [0.8; 3]),
    ("thickness", "volume", "thicknessTexture", [0.4; 3]),
    (
        "anisotropy",
        "anisotropy",
        "anisotropyTexture",
        [0.2, 0.4, 0.3],
    ),
    ("iridescence", "iridescence", "iridescenceTexture", [0.2; 3]),
    (
        "iridescence-thickness",
        "iridescence",
        "iridescenceThicknessTexture",
        [0.4; 3],
    ),
];

/// With an image of its own in every slot.
fn every_map() -> tempfile::TempDir {
    let mut material = json!({"name": "all", "emissiveFactor": [0.25, 0.25, 0.25], "extensions": {
        "KHR_materials_emissive_strength": {"emissiveStrength": 2},
        "KHR_materials_transmission": {"transmissionFactor": 1},
        "KHR_materials_volume": {"thicknessFactor": 0.1},
        "KHR_materials_clearcoat": {"clearcoatFactor": 1, "clearcoatRoughnessFactor": 0.5},
        "KHR_materials_sheen": {"sheenColorFactor": [1, 1, 1], "sheenRoughnessFactor": 1},
        "KHR_materials_anisotropy": {"anisotropyStrength": 0.5},
        "KHR_materials_iridescence": {"iridescenceFactor": 1},
    }});
    for (index, (_, owner, key, _)) in SLOTS.into_iter().enumerate() {
        let owner = match owner {
            "" => &mut material,
            "pbrMetallicRoughness" => &mut material[owner],
            _ => &mut material["extensions"][format!("KHR_materials_{owner}")],
        };
        owner[key] = json!({"index": index});
    }
    square(
        material,
        &vec![png(1, &[[51, 102, 153, 204]]); SLOTS.len()],
        |_| {},
    )
}

#[test]
fn each_map_is_read_from_its_own_channel_and_can_be_shown() {
    let folder = every_map();
    for (show, .., expected) in SLOTS {
        assert_light(
            &open(&folder, "a.gltf", &[&format!("render.show={show}")]),
            [8, 8],
            expected.into(),
            show,
        );
    }
    let faded = open(
        &folder,
        "a.gltf",
        &["render.show=alpha", "material.transparency=0.25"],
    );
    assert_light(&faded, [8, 8], DVec3::splat(0.75 * 0.8), "alpha");
}

#[test]
fn maps_past_the_limit_are_dropped_in_order_with_a_warning_on_both_back_ends() {
    let folder = every_map();
    let dropped = "more than 12 maps; drawing without specular_weight_map, thickness_map, anisotropy_map, iridescence_map, iridescence_thickness_map";
    run(&mut lambent(
        folder.path(),
        "render view.toml a.gltf --backend cpu",
    ))
    .expect(0, &["`all`", dropped]);
    let scene = open(
        &folder,
        "a.gltf",
        &["render.shadows=true", "render.samples=4"],
    );
    let within_limits = crate::support::limited_renderer(Default::default())
        .render(&scene)
        .unwrap();
    assert_eq!(
        differing(&within_limits, &render(&scene, Backend::Cpu), 1),
        0
    );
    assert!(
        open(&folder, "a.gltf", &["render.lighting=blinn"])
            .omissions()
            .is_empty()
    );
}

#[test]
fn factors_and_maps_multiply_in_both_workflows() {
    let images = [png(1, &[[255, 204, 102, 153]])];
    let map = json!({"index": 0});
    let rough = json!({"pbrMetallicRoughness": {"baseColorFactor": [0.5, 1, 1, 1], "baseColorTexture": map, "roughnessFactor": 0.75, "metallicRoughnessTexture": map},
        "extensions": {"KHR_materials_ior": {"ior": 2}, "KHR_materials_specular": {"specularTexture": map, "specularColorFactor": [1, 2, 3]}}});
    let expected = Physical {
        ior: 2.0,
        specular: 0.6,
        specular_color: dvec3(1.0, 2.0, 3.0),
        ..Physical::new([0.5, 0.8, 0.4], 0.4, 0.6)
    };
    assert_light(
        &open(&square(rough, &images, |_| {}), "a.gltf", &[]),
        [8, 8],
        lit(expected, DVec3::Z),
        "rough",
    );
    let glossy = json!({"extensions": {"KHR_materials_pbrSpecularGlossiness": {
        "diffuseFactor": [0.2, 0.4, 0.9, 1], "specularFactor": [0.5, 0.5, 0.5], "glossinessFactor": 2.0 / 3.0, "specularGlossinessTexture": map}}});
    let expected = Physical {
        ior: 1e9,
        specular_color: dvec3(0.5, 0.4, 0.2),
        ..Physical::new([0.2, 0.4, 0.9], 0.0, 0.6)
    };
    assert_light(
        &open(&square(glossy, &images, |_| {}), "a.gltf", &[]),
        [8, 8],
        lit(expected, DVec3::Z),
        "glossy",
    );
    let unnamed = square(json!({}), &[], |gltf| {
        gltf["meshes"][0]["primitives"][0]["material"] = Value::Null
    });
    assert_light(
        &open(&unnamed, "a.gltf", &[]),
        [8, 8],
        lit(Physical::new([1.0; 3], 1.0, 1.0), DVec3::Z),
        "default",
    );
}

#[test]
fn a_normal_map_is_read_with_the_files_tangents_or_with_computed_ones() {
    let images = [png(1, &[[191, 159, 230, 255]])];
    let [x, y, z] = [191.0, 159.0, 230.0].map(|byte| byte / 127.5 - 1.0);
    let none: &[&str] = &[];
    for (tangents, map, overrides, normal) in [
        (None, json!({"index": 0}), none, dvec3(x, y, z)),
        (
            None,
            json!({"index": 0, "scale": 0.5}),
            none,
            dvec3(x / 2.0, y / 2.0, z),
        ),
        (
            None,
            json!({"index": 0, "texCoord": 1}),
            none,
            dvec3(-x, y, z),
        ),
        (Some(4), json!({"index": 0}), none, dvec3(-y, x, z)),
        (Some(5), json!({"index": 0}), none, dvec3(x, y, z)),
        (
            None,
            json!({"index": 0}),
            &["object.scale=-1,1,1"],
            dvec3(-x, y, z),
        ),
        // From behind, the normal is the front's, turned round.
        (
            None,
            json!({"index": 0}),
            &["object.rotate=0,180,0"],
            dvec3(x, -y, z),
        ),
    ] {
        let material = json!({"normalTexture": map, "doubleSided": true, "pbrMetallicRoughness": {"metallicFactor": 0}});
        let folder = square(material, &images, |gltf| {
            if let Some(accessor) = tangents {
                gltf["meshes"][0]["primitives"][0]["attributes"]["TANGENT"] = accessor.into();
            }
        });
        let n = normal.normalize();
        let with = |more: &str| open(&folder, "a.gltf", &[overrides, &[more]].concat());
        let what = (tangents, &map, overrides);
        assert_light(&with("render.show=normals"), [8, 8], n * 0.5 + 0.5, what);
        for shading in ["flat", "gouraud", "phong"] {
            assert_light(
                &with(&format!("render.shading={shading}")),
                [8, 8],
                lit(Physical::new([1.0; 3], 0.0, 1.0), n),
                what,
            );
        }
    }
}

#[test]
fn each_map_has_its_own_coordinates_and_transform() {
    let halves = [png(2, &[[0, 0, 0, 255], [255; 4]])];
    let shifted = json!({"KHR_texture_transform": {"offset": [0.5, 0]}});
    let material = json!({
        "pbrMetallicRoughness": {"baseColorTexture": {"index": 0}, "baseColorFactor": [1, 0, 0, 1], "metallicFactor": 0},
        "emissiveFactor": [0, 0.6, 0], "emissiveTexture": {"index": 0, "texCoord": 1},
        "occlusionTexture": {"index": 0, "strength": 0.5, "texCoord": 1, "extensions": shifted},
        "extensions": {"KHR_materials_specular": {"specularFactor": 0}}});
    let folder = square(material, &halves, |_| {});
    for shading in ["flat", "phong"] {
        let scene = open(
            &folder,
            "a.gltf",
            &[
                "render.ambient=0.8",
                "light.intensity=0",
                &format!("render.shading={shading}"),
            ],
        );
        assert_light(&scene, [4, 8], dvec3(0.0, 0.6, 0.0), shading);
        assert_light(&scene, [12, 8], dvec3(0.8, 0.0, 0.0), shading);
    }
    let scene = open(&folder, "a.gltf", &["render.show=occlusion"]);
    assert_light(&scene, [4, 8], DVec3::ZERO, "occlusion");
}

#[test]
fn a_variant_reads_its_own_coordinates_whichever_the_usual_material_reads() {
    let on = |set: u32| json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0, "texCoord": set}}, "extras": {"a": "huge"}});
    let folder = square(
        Value::Null,
        &[png(2, &[[0, 0, 0, 255], [255; 4]])],
        |gltf| {
            gltf["materials"] = json!([on(1), on(0)]);
            gltf["meshes"][0]["primitives"][0]["extensions"] =
                json!({"KHR_materials_variants": {"mappings": [{"material": 1, "variants": [0]}]}});
            gltf["extensions"] = json!({"KHR_materials_variants": {"variants": [{"name": "b"}]}});
        },
    );
    let path = folder.path().join("a.gltf");
    std::fs::write(
        &path,
        std::fs::read_to_string(&path)
            .unwrap()
            .replace("\"huge\"", "1e999"),
    )
    .unwrap();
    assert_light(
        &open(&folder, "a.gltf", &["render.show=base-color"]),
        [4, 8],
        DVec3::ONE,
        "usual",
    );
    assert_light(
        &open(
            &folder,
            "a.gltf",
            &["render.show=base-color", "render.variant=b"],
        ),
        [4, 8],
        DVec3::ZERO,
        "variant",
    );
}

#[test]
fn what_cannot_be_read_costs_only_itself_and_is_named() {
    let material = json!({
        "pbrMetallicRoughness": {"metallicFactor": 0, "metallicRoughnessTexture": {"index": 7}},
        "normalTexture": {"index": 0}, "emissiveTexture": {"index": 1}, "emissiveFactor": [1, 1, 1],
        "extensions": {"KHR_materials_dispersion": {"dispersion": 1}}});
    let folder = square(material, &[b"damaged".to_vec(), Vec::new()], |gltf| {
        gltf["images"][1]["uri"] = "gone.png".into();
        gltf["extensionsUsed"] = json!(["KHR_xmp_json_ld", "EXT_lights_image_based"]);
        gltf["meshes"][0]["primitives"][0]["attributes"]["TANGENT"] = 99.into();
    });
    let scene = open(&folder, "a.gltf", &[]);
    assert_light(
        &scene,
        [8, 8],
        lit(Physical::new([1.0; 3], 0.0, 1.0), DVec3::Z),
        "plain",
    );
    let warnings = scene.info().warnings.join("\n");
    for word in [
        "image 0",
        "gone.png",
        "roughness_map",
        "accessor 99",
        "KHR_materials_dispersion",
        "EXT_lights_image_based",
    ] {
        assert!(
            warnings.contains(word) && !warnings.contains("xmp"),
            "{word}: {warnings}"
        );
    }
}

#[test]
fn morph_weights_apply_in_every_version_and_missing_normals_are_flat_in_the_second() {
    let folded = |node_weight: Value| {
        square(json!({}), &[], |gltf| {
            let primitive = &mut gltf["meshes"][0]["primitives"][0];
            primitive["attributes"] = json!({"POSITION": 0});
            primitive["targets"] = json!([{"POSITION": 6}]);
            gltf["meshes"][0]["weights"] = json!([0.5]);
            gltf["nodes"][0]["weights"] = node_weight;
        })
    };
    for (weights, height) in [(Value::Null, 0.5), (json!([0.25]), 0.25)] {
        assert_eq!(
            Scene::open(folded(weights).path().join("a.gltf"))
                .unwrap()
                .info()
                .max[2],
            height
        );
    }
    let folder = folded(Value::Null);
    let flat = open(&folder, "a.gltf", &["render.show=normals"]);
    assert_light(&flat, [6, 8], dvec3(0.5, 0.5, 1.0), "below the fold");
    assert_light(
        &flat,
        [9, 7],
        dvec3(-0.25, -0.25, 1.0).normalize() * 0.5 + 0.5,
        "above it",
    );
    let smooth = open(&folder, "a.gltf", &["render.show=normals", "version=1"]);
    assert!(render(&smooth, Backend::Cpu).pixel(6, 8).unwrap()[0] < 120);
}

#[test]
fn variants_cameras_and_lights_are_the_files_own() {
    let matt = json!({"pbrMetallicRoughness": {"metallicFactor": 0}, "extensions": {"KHR_materials_specular": {"specularFactor": 0}}});
    let green = json!({"pbrMetallicRoughness": {"baseColorFactor": [0, 0.6, 0, 1]}, "extensions": {"KHR_materials_unlit": {}}});
    let folder = square(Value::Null, &[], |gltf| {
        gltf["materials"] = json!([matt, green]);
        gltf["meshes"][0]["primitives"][0]["extensions"] =
            json!({"KHR_materials_variants": {"mappings": [{"material": 1, "variants": [1]}]}});
        gltf["extensions"] = json!({
            "KHR_materials_variants": {"variants": [{"name": "day"}, {"name": "1984"}]},
            "KHR_lights_punctual": {"lights": [{"type": "spot", "intensity": 8, "color": [1, 0.5, 0], "spot": {"innerConeAngle": 0.2}}]}});
        gltf["cameras"] = json!([{"type": "orthographic", "name": "Wide", "orthographic": {"xmag": 2, "ymag": 2, "znear": 1, "zfar": 9}}]);
        gltf["nodes"] = json!([{"mesh": 0}, {"name": "Rig", "camera": 0, "translation": [1, 1, 5]},
            {"translation": [0.0625, -0.0625, 2], "extensions": {"KHR_lights_punctual": {"light": 0}}}]);
    });
    let with = |overrides: &[&str]| {
        open(
            &folder,
            "a.gltf",
            &[&["light.intensity=0"], overrides].concat(),
        )
    };
    // 8 candela at 2 metres are 2 lux.
    let lamp = dvec3(1.0, 0.5, 0.0) * 2.0 / PI;
    assert_light(&with(&["render.variant=day"]), [8, 8], lamp, "its light");
    assert_light(
        &with(&["object.scale=3", "camera.height=6"]),
        [8, 8],
        lamp,
        "scaled",
    );
    assert_light(
        &with(&["render.model_lights=false"]),
        [8, 8],
        DVec3::ZERO,
        "no light",
    );
    for name in ["0", "Wide", "Rig"] {
        let scene = with(&[
            "render.variant=1984",
            "render.background=0",
            &format!("camera.from_file={name}"),
        ]);
        assert_light(&scene, [7, 8], dvec3(0.0, 0.6, 0.0), name);
        assert_light(&scene, [8, 8], DVec3::ZERO, name);
        assert_light(&scene, [7, 7], DVec3::ZERO, name);
    }
    run(&mut lambent(folder.path(), "render a.gltf --variant night"))
        .expect(2, &["night", "day, 1984"]);
    run(&mut lambent(folder.path(), "render a.gltf --from-file 1")).expect(2, &["0 (`Rig`)"]);
}

#[test]
fn a_material_library_has_every_map_in_version_2() {
    let obj = b"mtllib a.mtl\nusemtl a\nv -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4";
    let ramp: Vec<[u8; 4]> = (0..256)
        .map(|at| 10 * (at % 16) + 5 * (at / 16))
        .map(|level| [level as u8, level as u8, level as u8, 255])
        .collect();
    let diffuse = 0.5 * 0.7;
    let tilted = |normal: DVec3| DVec3::splat(diffuse * normal.normalize().dot(L));
    let normal = dvec3(191.0, 159.0, 230.0) / 127.5 - 1.0;
    let highlight = 0.7 * (L + DVec3::Z).normalize().z.powi(2);
    for (statements, expected) in [
        ("map_Ke color.png", tilted(DVec3::Z) + dvec3(0.2, 0.4, 0.6)),
        (
            "Ks 1 1 1\nNs 2\nmap_Ks color.png",
            tilted(DVec3::Z) + dvec3(0.2, 0.4, 0.6) * highlight,
        ),
        ("map_d color.png", tilted(DVec3::Z) * 0.4),
        ("map_d -imfchan b color.png", tilted(DVec3::Z) * 0.6),
        ("norm normal.png", tilted(normal)),
        (
            "map_Bump -bm 0.5 normal.png",
            tilted(normal * dvec3(0.5, 0.5, 1.0)),
        ),
        // It rises to the right and down the image, and white is four texels high.
        (
            "bump ramp.png",
            tilted(dvec3(-40.0 / 255.0, 20.0 / 255.0, 1.0)),
        ),
        (
            "Pr 0.5\nPm 1",
            lit(Physical::new([0.5; 3], 1.0, 0.5), DVec3::Z),
        ),
        (
            "map_Pr color.png\nmap_Pm color.png",
            lit(Physical::new([0.5; 3], 0.6, 0.4), DVec3::Z),
        ),
        ("norm gone.png", tilted(DVec3::Z)),
        ("Ke 1 1 1\nmap_Ke gone.png", tilted(DVec3::Z)),
        ("Ns 0\nmap_Ks color.png", tilted(DVec3::Z)),
    ] {
        let folder = folder(&[
            ("a.obj", obj),
            (
                "a.mtl",
                format!("newmtl a\nKd 0.5 0.5 0.5\n{statements}").as_bytes(),
            ),
            ("view.toml", VIEW.as_bytes()),
            ("color.png", &png(1, &[[51, 102, 153, 255]])),
            ("normal.png", &png(1, &[[191, 159, 230, 255]])),
            ("ramp.png", &png(16, &ramp)),
        ]);
        let scene = open(&folder, "a.obj", &["render.background=0"]);
        assert_light(&scene, [8, 8], expected, statements);
        assert_eq!(
            scene.warnings().len(),
            usize::from(statements.contains("gone"))
        );
    }
}
