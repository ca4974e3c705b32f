//! Geomview's OFF, with COFF, NOFF and STOFF. No maintained crate reads its variants.

use glam::{DVec3, Vec2};

use super::document::Document;
use super::source::Source;
use super::text::Words;
use crate::base::error::Result;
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
        if let Some(color) = color(rest) {
            soup.attributes
                .colors
                .values
                .resize(soup.positions.len(), [1.0; 4]);
            soup.attributes.colors.values.push(color);
        }
        source.check_position(position, words.at());
        soup.positions.push(position);
    }
    let vertex_colors = soup.attributes.colors.values.len();
    let mut face = Vec::new();
    let mut color_indices = Vec::new();
    let mut has_face_colors = false;
    for _ in 0..faces {
        face.clear();
        for _ in 0..words.whole("a face", source)? {
            face.push(words.index(source)?);
        }
        words.rest_of_line(&mut values, source)?;
        source.check_indices(&face, soup.positions.len(), words.at());
        match face.len() {
            0 => {}
            1 => soup.push_stroke(Topology::Points, None, &face),
            2 => soup.push_stroke(Topology::Lines, None, &face),
            _ => {
                soup.push_face(&face);
                let own = color(&values).map(|color| {
                    soup.attributes.colors.values.push(color);
                    soup.attributes.colors.values.len() as u32 - 1
                });
                has_face_colors |= own.is_some();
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
    // Colours run from 0 to 255 or from 0 to 1, and only the whole file tells which.
    soup.normalize_colors();
    if has_face_colors {
        soup.attributes.colors.indices = color_indices;
    }
    Ok(soup.or_points().into())
}

/// A single number is an index into a colour map that the file does not hold.
fn color(values: &[f64]) -> Option<[f32; 4]> {
    values
        .first_chunk()
        .map(|&[r, g, b]| [r as f32, g as f32, b as f32, 255.0])
}
