//! STL, binary and text. The crates for it choose between the two by the word `solid`, with which
//! many binary files begin too, and refuse the loose spelling of real text files.
//!
//! Facet normals are not read: they only repeat the winding, and many exporters leave them zero.

mod colors;

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use self::colors::Colors;
use super::document::Document;
use super::groups::{Groups, ROOT};
use super::source::{Source, excerpt};
use super::text::Words;
use crate::base::color::Color;
use crate::base::error::{Location, Result};
use crate::geometry::soup::Soup;

const HEADER_BYTES: usize = 84;
const TRIANGLE_BYTES: usize = 50;
/// Triangles that one thread reads.
const TRIANGLES_PER_BLOCK: usize = 1 << 16;

fn stated_count(bytes: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(80..)?.first_chunk()?) as usize)
}

/// No text passes this test: its count would need a file of gigabytes, and of exactly that length.
pub(super) fn has_exact_length(bytes: &[u8]) -> bool {
    stated_count(bytes).is_some_and(|count| {
        count > 0 && (bytes.len() - HEADER_BYTES) as u64 == count as u64 * TRIANGLE_BYTES as u64
    })
}

/// Whether binary data could be STL with bytes to spare, or cut short.
pub(super) fn is_plausible(bytes: &[u8]) -> bool {
    let held = bytes.len().saturating_sub(HEADER_BYTES) / TRIANGLE_BYTES;
    bytes.starts_with(b"solid")
        || stated_count(bytes)
            .is_some_and(|count| count > 0 && (held / 2..=16 * held).contains(&count))
}

pub(super) fn read_binary(bytes: &[u8], source: &mut Source) -> Result<Document> {
    let end = Location::Byte(bytes.len());
    let stated = stated_count(bytes)
        .ok_or_else(|| source.error(end, "the file is cut short within its header"))?;
    let triangles = bytes[HEADER_BYTES..].as_chunks::<TRIANGLE_BYTES>().0;
    if stated > triangles.len() {
        return Err(source.error(
            end,
            format!(
                "the file is cut short: it holds {} of {stated} triangles",
                triangles.len()
            ),
        ));
    }
    if stated == 0 && !triangles.is_empty() {
        source.warn(
            Location::Byte(80),
            "the header counts no triangles; the file's length was used",
        );
    }
    let triangles = if stated == 0 {
        triangles
    } else {
        &triangles[..stated]
    };
    source.check_count(triangles.len(), "triangles", Location::Byte(80))?;
    let blocks: Vec<Soup> = triangles
        .par_chunks(TRIANGLES_PER_BLOCK)
        .map(read_block)
        .collect();
    let mut soup = Soup {
        corners: vec![0; 3 * triangles.len()],
        ..Soup::default()
    };
    soup.positions
        .reserve_exact(blocks.iter().map(|block| block.positions.len()).sum());
    let mut firsts = Vec::new();
    for block in &blocks {
        firsts.push(soup.positions.len() as u32);
        soup.positions.extend_from_slice(&block.positions);
    }
    soup.corners
        .par_chunks_mut(3 * TRIANGLES_PER_BLOCK)
        .zip(blocks)
        .zip(firsts)
        .for_each(|((corners, block), first)| {
            corners
                .iter_mut()
                .zip(block.corners)
                .for_each(|(corner, index)| *corner = first + index);
        });
    let words = triangles
        .iter()
        .map(|&[.., low, high]| u16::from_le_bytes([low, high]));
    let colors = colors::read(&bytes[..80], words, source);
    let spare = &bytes[HEADER_BYTES + TRIANGLE_BYTES * triangles.len()..];
    if spare.len().is_multiple_of(TRIANGLE_BYTES) && spare.iter().any(|&byte| byte != 0) {
        let message =
            format!("the header counts {stated} triangles, and those after them are not drawn");
        source.warn(Location::Byte(80), &message);
    }
    let mut document = Document::from(soup);
    match colors {
        Colors::None => {}
        Colors::OfPart([r, g, b]) => {
            document.default_material.keys.diffuse = Some(Color::bytes(r, g, b))
        }
        Colors::OfFacets(colors) => document.soups[0].attributes.colors = colors,
    }
    Ok(document)
}

fn read_block(triangles: &[[u8; TRIANGLE_BYTES]]) -> Soup {
    let mut builder = Builder::new(triangles.len());
    for triangle in triangles {
        for corner in triangle[12..48].as_chunks::<12>().0 {
            let [x, y, z]: [[u8; 4]; 3] = bytemuck::cast(*corner);
            builder.add(
                Vec3::new(
                    f32::from_le_bytes(x),
                    f32::from_le_bytes(y),
                    f32::from_le_bytes(z),
                )
                .as_dvec3(),
            );
        }
    }
    builder.soup
}

pub(super) fn read_text(text: &str, source: &mut Source) -> Result<Document> {
    let mut words = Words::new(text);
    let mut builder = Builder::new(text.len() / 200);
    let mut arity = 0;
    let mut is_in_solid = true;
    let mut groups = Groups::default();
    let mut solid = ROOT;
    while let Some(word) = words.next() {
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
        if is("vertex") && is_in_solid {
            let position = words.vector("a coordinate", source)?;
            source.check_position(position, words.at());
            builder.add(position);
            arity += 1;
        } else if is("endfacet") && !is_in_solid {
            source.warn(words.at(), "a facet after `endsolid` is not read");
        } else if is("solid") {
            // The name may hold any word, unless the whole file stands on one line.
            let name = Vec::from_iter(words.take_line_unless("facet"));
            groups.claim(builder.soup.corners.len(), solid);
            solid = groups.node(ROOT, &name.join(" "));
            is_in_solid = true;
        } else if word
            .get(..3)
            .is_some_and(|start| start.eq_ignore_ascii_case("end"))
            || is("facet")
        {
            if arity > 0 {
                builder.soup.end_face(std::mem::take(&mut arity));
            }
            is_in_solid &= !(is("endsolid")
                || is("end")
                    && words
                        .next()
                        .is_some_and(|next| next.eq_ignore_ascii_case("solid")));
        } else if is_in_solid && (is("color") || is("colour")) {
            source.warn(
                words.at(),
                "`color` is no part of text STL, and is not read",
            );
            _ = words.take_line_unless("facet");
        } else if arity > 0 && words.clone().next().is_some() {
            return Err(source.error(
                words.at(),
                format!("expected `vertex` or `endloop`, found `{}`", excerpt(word)),
            ));
        }
    }
    if arity > 0 {
        return Err(source.error(words.at(), "the file is cut short within a facet"));
    }
    if is_in_solid {
        source.warn(
            words.at(),
            "there is no `endsolid`; the file may be cut short",
        );
    }
    groups.claim(builder.soup.corners.len(), solid);
    Ok(groups.into_document(builder.soup))
}

/// STL repeats each position for every facet at it. Catching the repeats that come close together
/// saves most of the memory; the rest are joined later, with all other coincident vertices.
struct Builder {
    soup: Soup,
    /// By hash, the index of the last position seen.
    recent: Vec<u32>,
}

impl Builder {
    fn new(triangles: usize) -> Self {
        let soup = Soup {
            corners: Vec::with_capacity(3 * triangles),
            ..Soup::default()
        };
        Self {
            soup,
            recent: vec![0; triangles.clamp(16, 1 << 16).next_power_of_two()],
        }
    }

    #[inline(always)]
    fn add(&mut self, position: DVec3) {
        let [x, y, z]: [u64; 3] = bytemuck::cast(position);
        let hash = ((x ^ y.rotate_left(21) ^ z.rotate_left(42)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
            >> 48) as usize;
        let slot = hash & (self.recent.len() - 1);
        if self.soup.positions.get(self.recent[slot] as usize) != Some(&position) {
            self.recent[slot] = self.soup.positions.len() as u32;
            self.soup.positions.push(position);
        }
        self.soup.corners.push(self.recent[slot]);
    }
}
