//! STL's two conventions for the colours of facets.

use crate::samples::{assert_halves, assert_warns, front, read};
use crate::support::render;

/// The left and the right half of a square, each with its attribute bytes.
fn halves(header: &[u8], words: [u16; 2]) -> Vec<u8> {
    let mut bytes = header.to_vec();
    bytes.resize(80, b' ');
    bytes.extend(4u32.to_le_bytes());
    for (left, word) in [0f32, 1.0].into_iter().zip(words) {
        let right = left + 1.0;
        for corners in [
            [[left, 0.0], [right, 0.0], [right, 2.0]],
            [[left, 0.0], [right, 2.0], [left, 2.0]],
        ] {
            bytes.extend([0; 12]);
            let numbers = corners.into_iter().flat_map(|[x, y]| [x, y, 0.0]);
            bytes.extend(numbers.flat_map(f32::to_le_bytes));
            bytes.extend(word.to_le_bytes());
        }
    }
    bytes
}

#[test]
fn each_convention_has_its_own_order_and_flag() {
    let [red, blue, part] = [[255, 0, 0], [0, 0, 255], [10, 200, 30]];
    let magics = b"by a CAD tool, COLOR=\x0a\xc8\x1e\xff";
    let cases: [(&[u8], _, _); 7] = [
        (b"VisCAM", [0xfc00, 0x801f], [red, blue]),
        (b"VisCAM", [0x8200, 0x001f], [[0, 132, 0], [204; 3]]),
        (magics, [0x001f, 0x7c00], [red, blue]),
        (magics, [0x001f, 0x801f], [red, part]),
        (magics, [0, 0], [part, part]),
        (magics, [0x801f, 0xfc00], [red, blue]),
        (
            b"COLOR=\0\0\0\xff,MATERIAL=\x0a\xc8\x1e\xff",
            [0x8000; 2],
            [part, part],
        ),
    ];
    for (header, words, expected) in cases {
        let model = read(halves(header, words));
        assert_warns(&model, "");
        assert_halves(model, expected, words);
    }
}

#[test]
fn bytes_that_are_no_colour_leave_the_default() {
    let picture = |words| render(&front(read(halves(b"", words))), lambent::Backend::Cpu);
    for words in [[0x2020; 2], [0xcdcd; 2], [1, 2]] {
        assert_eq!(picture(words), picture([0; 2]));
    }
    assert_warns(&read(halves(b"", [1, 2])), "attribute bytes");
}

#[test]
fn what_is_not_read_is_warned_of() {
    let mut undercounted = halves(b"", [0; 2]);
    undercounted[80] = 3;
    assert_warns(&read(undercounted), "counts 3 triangles");
    let facet = "facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet";
    assert_warns(
        &read(format!("solid a\ncolor 1 0 0\n{facet}\nendsolid")),
        "`color`",
    );
    assert_warns(
        &read(format!("solid a\n{facet}\nendsolid\n{facet}")),
        "after `endsolid`",
    );
}

#[test]
fn a_header_alone_never_darkens_a_material_that_is_asked_for() {
    let meshlab = b"COLOR=\x7f\x7f\x7f\x7f MATERIAL=\x7f\x7f\x7f\x7f";
    assert_halves(
        read(halves(meshlab, [0x801f; 2])),
        [[255, 0, 0]; 2],
        "painted all over",
    );
    let picture =
        |header: &[u8]| render(&front(read(halves(header, [0; 2]))), lambent::Backend::Cpu);
    for header in [&meshlab[..], b"COLOR=none", b"COLOR=\0\0\0\0"] {
        assert_eq!(picture(header), picture(b""));
    }
    let mut scene = front(read(halves(b"COLOR=\x0a\x0a\x0a\xff", [0; 2])));
    scene.objects[0].material.diffuse = Some(lambent::Color::bytes(200, 0, 0));
    assert_halves(scene, [[200, 0, 0]; 2], "overridden");
}

#[test]
fn a_name_padded_with_zeros_is_still_text() {
    let facet = "facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet";
    for text in [
        &format!("solid a\0\0\0\r\n{facet}\nendsolid a\0\0\0\r\n"),
        "o a\0\nv 0 0 0\nv 1 0 0\nv 0 1 0\0\nf 1 2 3\n",
    ] {
        assert_warns(&read(text), "");
        assert_eq!(read(text).info().area, 0.5);
    }
    // A count of 10 begins with the byte that ends a line.
    let mut binary = halves(b"solid a", [0; 2]);
    binary[80] = 10;
    binary.resize(84 + 10 * 50 + 1, 0);
    assert_eq!(
        read(binary).info().area,
        read(halves(b"", [0; 2])).info().area
    );
}

/// One of over 4 MiB is read from its file in pieces, and any other from memory.
#[test]
fn a_large_file_is_the_same_mesh_as_its_bytes() {
    const SIDE: u32 = 210;
    let mut bytes = [&[b' '; 80][..], &(2 * SIDE * SIDE).to_le_bytes()].concat();
    for cell in 0..SIDE * SIDE {
        for corners in [[[0, 0], [1, 0], [1, 1]], [[0, 0], [1, 1], [0, 1]]] {
            let points =
                corners.map(|[x, y]| [cell % SIDE + x, cell / SIDE + y, 0].map(|it| it as f32));
            bytes.extend([0; 12]);
            bytes.extend(points.as_flattened().iter().flat_map(|it| it.to_le_bytes()));
            bytes.extend((0x8000 | (cell / 2) as u16).to_le_bytes());
        }
    }
    let folder = crate::support::folder(&[("a.stl", &bytes)]);
    let opened = lambent::Model::open(folder.path().join("a.stl"), &Default::default()).unwrap();
    let info = opened.info();
    let points = (SIDE as usize + 1).pow(2);
    assert_eq!((info.vertices, info.area), (points, f64::from(SIDE * SIDE)));
    let [opened, held] = [opened, read(&bytes)].map(|model| {
        let mut scene = lambent::Scene::from(model);
        scene.render.size = [64; 2];
        crate::support::render(&scene, lambent::Backend::Cpu)
    });
    assert!(opened == held);
}
