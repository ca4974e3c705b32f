//! KTX2 and WebP. The KTX2 files are `TILES`, packed by Basis Universal's encoder.

use std::path::Path;
use std::process::Command;

use lambent::{Backend, Error, Model, Scene};
use serde_json::{Value, json};

use crate::gltf_file::Gltf;
use crate::support::{BOTH, folder, gap, lambent, model, render, run, scene, warnings};

/// Of 4 × 4 texels each, in two rows.
const TILES: [[u8; 4]; 6] = [
    [220, 40, 40, 255],
    [40, 200, 60, 255],
    [50, 60, 230, 255],
    [240, 240, 240, 255],
    [20, 20, 20, 255],
    [230, 200, 30, 0],
];

fn ktx2(name: &str) -> Vec<u8> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/forms/ktx2");
    std::fs::read(folder.join(name).with_extension("ktx2")).unwrap()
}

fn webp() -> Vec<u8> {
    let texels: Vec<[u8; 4]> = (0..96).map(|at| TILES[at / 48 * 3 + at % 12 / 4]).collect();
    let mut bytes = Vec::new();
    let encoder = image_webp::WebPEncoder::new(&mut bytes);
    let rgba = image_webp::ColorType::Rgba8;
    encoder.encode(texels.as_flattened(), 12, 8, rgba).unwrap();
    bytes
}

/// A cut-out of 3 by 2 with `texture`, which names some of `images`.
fn poster(texture: Value, images: &[&[u8]]) -> Gltf {
    let mut file = Gltf::new();
    let corners = [[0., 0., 0.], [3., 0., 0.], [0., 2., 0.], [3., 2., 0.]];
    let uvs = [[0., 1.], [1., 1.], [0., 0.], [1., 0.]];
    let attributes = json!({"POSITION": file.floats(&corners), "TEXCOORD_0": file.floats(&uvs)});
    file.mesh_node(json!({"attributes": attributes, "mode": 5, "material": 0}));
    let color = json!({"baseColorTexture": {"index": 0}});
    file.push(
        "materials",
        json!({"pbrMetallicRoughness": color, "alphaMode": "MASK"}),
    );
    file.push("textures", texture);
    for image in images {
        let view = file.view(image);
        file.push("images", json!({"bufferView": view}));
    }
    file
}

#[track_caller]
fn assert_shows_the_tiles(model: &Model, loss: u8) {
    let mut scene = scene(
        "render = { size = [36, 24], lighting = 'unlit', background = [0, 0, 0, 0] }
         camera = { projection = 'orthographic', eye = [1.5, 1, 5], target = [1.5, 1, 0], height = 2 }",
    );
    scene.objects = vec![model.clone().into()];
    for backend in BOTH {
        let picture = render(&scene, backend);
        for (at, tile) in (0..).zip(TILES) {
            let pixel = picture.pixel(6 + at % 3 * 12, 6 + at / 3 * 12).unwrap();
            let expected = if tile[3] == 0 { [0; 4] } else { tile };
            assert!(gap(pixel, expected) <= loss, "{pixel:?}, not {tile:?}");
        }
    }
}

#[test]
fn ktx2_and_webp_textures_show_their_colours_and_their_alpha() {
    // ETC1S keeps five bits of each channel of a block's colour.
    let forms = [
        ("KHR_texture_basisu", ktx2("etc1s"), 8),
        ("KHR_texture_basisu", ktx2("uastc"), 1),
        ("KHR_texture_basisu", ktx2("uastc_zstd"), 1),
        ("EXT_texture_webp", webp(), 1),
    ];
    for (extension, image, loss) in forms {
        let mut file = poster(json!({"extensions": {extension: {"source": 0}}}), &[&image]);
        file.require(extension);
        let model = model(&file.glb());
        assert_eq!(warnings(&model), "");
        assert_shows_the_tiles(&model, loss);
    }
}

#[test]
fn the_second_slice_of_a_red_and_green_ktx2_is_green_and_not_alpha() {
    let mut image = ktx2("etc1s");
    let descriptor = usize::from(image[48]);
    // The ids of its two channels: RRR and GGG.
    [image[descriptor + 31], image[descriptor + 47]] = [3, 4];
    let mut scene = Scene::from(model(&textured(&image).glb()));
    scene.render = self::scene("render = { size = [36, 24], lighting = 'unlit' }").render;
    scene.camera.projection = lambent::Projection::Identity;
    let picture = render(&scene, Backend::Cpu);
    let [first, last] = [[8, 7], [28, 17]].map(|[x, y]| picture.pixel(x, y).unwrap());
    assert!(
        gap(first, [220, 255, 0, 255]) <= 8 && gap(last, [230, 0, 0, 255]) <= 8,
        "{first:?} {last:?}"
    );
}

#[test]
fn a_texture_whose_first_image_is_damaged_takes_its_next() {
    let texture = json!({"source": 0, "extensions": {"EXT_texture_webp": {"source": 1}}});
    let model = model(&poster(texture, &[b"\x89PNG\r\n\x1a\n", &webp()]).glb());
    assert!(warnings(&model).contains("image 0"));
    assert_shows_the_tiles(&model, 1);
}

fn textured(image: &[u8]) -> Gltf {
    poster(
        json!({"extensions": {"KHR_texture_basisu": {"source": 0}}}),
        &[image],
    )
}

#[test]
fn damaged_streams_are_read_or_refused() {
    let images = [ktx2("etc1s"), ktx2("uastc_zstd"), webp()].map(|image| textured(&image));
    for (seed, original) in (0..).zip(images) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut noticed = 0;
        for _ in 0..400 {
            let mut file = original.clone();
            for _ in 0..rng.u32(1..4) {
                let at = rng.usize(..file.bytes.len());
                file.bytes[at] = [0, 0x7f, 0xff, rng.u8(..)][rng.usize(..4)];
            }
            noticed += match Model::from_bytes(&file.glb(), "a.glb", &Default::default()) {
                Ok(model) => model.warnings().len().min(1),
                Err(Error::Input { .. }) => 1,
                Err(error) => panic!("{error}"),
            };
        }
        assert!(noticed > 20, "{seed}: {noticed}");
    }
}

#[test]
fn a_header_that_asks_for_gigabytes_is_refused_within_2_gib() {
    let huge = [0xff, 0xff, 0xff, 0xff, 0x03];
    let changed = |at: usize, bytes: &[u8]| {
        let mut image = ktx2("uastc_zstd");
        image[at..at + bytes.len()].copy_from_slice(bytes);
        textured(&image)
    };
    let cases = [
        (changed(96, &huge), 0, "longer than its size allows"),
        (
            changed(20, &[0, 0x40, 0, 0, 0, 0x40]),
            0,
            "cannot hold an image of 16384x16384",
        ),
    ];
    for (file, status, words) in cases {
        let folder = folder(&[("a.glb", &file.glb())]);
        let script = r#"ulimit -v 2097152; exec "$0" render a.glb --backend cpu --threads 2"#;
        let mut command = Command::new("sh");
        command.args(["-c", script, env!("CARGO_BIN_EXE_lambent")]);
        let ran = run(command.current_dir(folder.path())).expect(status, &["a.glb", words]);
        assert!(!ran.stderr.contains("panicked"));
    }
}

#[test]
fn a_picture_to_judge_may_be_a_lossless_webp_but_no_ktx2() {
    let folder = folder(&[("a.webp", &webp()), ("a.ktx2", &ktx2("uastc"))]);
    let compare = |name: &str| {
        run(&mut lambent(
            folder.path(),
            &format!("compare box --image {name}"),
        ))
    };
    compare("a.webp").expect(1, &["wrong"]);
    compare("a.ktx2").expect(2, &["cannot be judged"]);
}
