//! Geomview's OFF, with COFF, NOFF and STOFF. No maintained crate reads its variants.

use glam::{DVec3, Vec2};

use super::document::Document;
use super::source::Source;
use super::text::Words;
use super::vertex_lists::{document, normalize};
use crate::base::error::{Location, Result};
use crate::geometry::attributes::Indexed;
use crate::geometry::mesh::Topology;
use crate::geometry::soup::{ABSENT, Soup};

/// What stands before `off` in a header word, and what is stuck to its end.
fn split_header(word: &str) -> Option<(&str, &str)> {
    word.split_once("off").filter(|(prefix, count)| {
        prefix.chars().all(|c| "stcn4".contains(c)) && count.chars().all(|c| c.is_ascii_digit())
    })
}

/// `word` is in lower case.
pub(super) fn is_keyword(word: &str) -> bool {
    split_header(word).is_some()
}

pub(super) fn read(text: &str, source: &mut Source) -> Result<Document> {
    let mut words = Words::new(text);
    let header = words.word("the header", source)?.to_ascii_lowercase();
    let (prefix, stuck) = split_header(&header).unwrap_or(("", &header));
    let vertices = stuck
        .parse()
        .or_else(|_| words.whole("the number of vertices", source))?;
    let faces = words.whole("the number of faces", source)?;
    source.check_count(faces, "faces", words.at())?;
    words.skip_line();

    let mut soup = Soup::default();
    let mut values = Vec::new();
    for _ in 0..vertices {
        let mut position = words.vector("a vertex", source)?;
        words.rest_of_line(&mut values, source)?;
        let mut rest = &values[..];
        if prefix.contains('4') {
            position /= rest.split_off_first().unwrap_or(&1.0);
        }
        if prefix.contains('n') {
            soup.normals.values.push(
                rest.split_off(..3)
                    .map_or(DVec3::ZERO, DVec3::from_slice)
                    .as_vec3(),
            );
        }
        if prefix.contains("st") {
            let v = *rest.split_off_last().unwrap_or(&0.0);
            let u = *rest.split_off_last().unwrap_or(&0.0);
            soup.attributes
                .uvs
                .values
                .push(Vec2::new(u as f32, 1.0 - v as f32));
        }
        if let Some(color) = color(rest, words.at(), source) {
            soup.attributes
                .colors
                .values
                .resize(soup.positions.len(), [f32::NAN; 4]);
            soup.attributes.colors.values.push(color);
        }
        source.check_position(position, words.at());
        soup.positions.push(position);
    }
    normalize(&mut soup.attributes.colors.values, [1.0; 2]);
    let vertex_colors = soup.attributes.colors.values.len();
    let mut face_colors = Vec::new();
    let mut face = Vec::new();
    let mut color_indices = Vec::new();
    for _ in 0..faces {
        face.clear();
        for _ in 0..words.whole("a face", source)? {
            face.push(words.index(source)?);
        }
        words.rest_of_line(&mut values, source)?;
        source.check_indices(&face, soup.positions.len(), words.at());
        let own = color(&values, words.at(), source);
        if own.is_some() && face.len() < 3 {
            source.warn(words.at(), "the colour of a line or a point is not read");
        }
        if face.len() < 3 {
            soup.skip_face();
        }
        match face.len() {
            0 => {}
            1 => soup.push_stroke(Topology::Points, None, &face),
            2 => soup.push_stroke(Topology::Lines, None, &face),
            _ => {
                soup.push_face(&face);
                let own = own.map(|color| {
                    face_colors.push(color);
                    (vertex_colors + face_colors.len() - 1) as u32
                });
                color_indices.extend(face.iter().map(|&index| {
                    own.unwrap_or(if (index as usize) < vertex_colors {
                        index
                    } else {
                        ABSENT
                    })
                }));
            }
        }
    }
    if !face_colors.is_empty() {
        normalize(&mut face_colors, [1.0; 2]);
        soup.color_corners(Indexed {
            values: [&soup.attributes.colors.values[..], &face_colors].concat(),
            indices: color_indices,
        });
    }
    // Old editors end a file with a line of text, which is no face.
    if words.next().is_some_and(|word| word.parse::<f64>().is_ok()) {
        source.warn(words.at(), "what follows the counted faces was ignored");
    }
    Ok(document(soup, source))
}

/// With an alpha of NaN if it has none.
fn color(values: &[f64], at: Location, source: &mut Source) -> Option<[f32; 4]> {
    match *values {
        [] => None,
        [r, g, b] => Some([r, g, b, f64::NAN].map(|channel| channel as f32)),
        [r, g, b, alpha, ..] => Some([r, g, b, alpha].map(|channel| channel as f32)),
        _ => {
            source.warn(
                at,
                "an index into a colour map, which the file does not hold, is not read",
            );
            None
        }
    }
}
