//! STL, binary and text. The crates for it choose between the two by the word `solid`, with which
//! many binary files begin too, and refuse the loose spelling of real text files.
//!
//! Facet normals are not read: they only repeat the winding, and many exporters leave them zero.

mod colors;

use bytemuck::Pod;
use glam::{DVec3, Vec3};
use rayon::prelude::*;

use self::colors::Colors;
use super::document::Document;
use super::groups::{Groups, ROOT};
use super::source::{Source, excerpt};
use super::text::Words;
use crate::base::color::Color;
use crate::base::error::{Location, Result};
use crate::base::input::Pieces;
use crate::geometry::soup::Soup;

const HEADER_BYTES: usize = 84;
const TRIANGLE_BYTES: usize = 50;
/// Triangles that one thread reads, and those that it holds at a time.
const TRIANGLES_PER_BLOCK: usize = 1 << 16;
const TRIANGLES_PER_PIECE: usize = 1 << 12;

fn stated_count(bytes: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(80..)?.first_chunk()?) as usize)
}

/// No text passes this test: its count would need a file of gigabytes, and of exactly that length.
pub(super) fn has_exact_length(file: Pieces<'_>) -> bool {
    let stated = file.get(0..HEADER_BYTES, &mut Vec::new()).map(stated_count);
    stated.ok().flatten().is_some_and(|count| {
        count > 0 && (file.len() - HEADER_BYTES) as u64 == count as u64 * TRIANGLE_BYTES as u64
    })
}

/// Whether binary data could be STL with bytes to spare, or cut short.
pub(super) fn is_plausible(bytes: &[u8]) -> bool {
    let held = bytes.len().saturating_sub(HEADER_BYTES) / TRIANGLE_BYTES;
    bytes.starts_with(b"solid")
        || stated_count(bytes)
            .is_some_and(|count| count > 0 && (held / 2..=16 * held).contains(&count))
}

pub(super) fn read_binary(file: Pieces<'_>, source: &mut Source) -> Result<Document> {
    let [mut header, mut spare] = [Vec::new(), Vec::new()];
    let header = file.get(0..HEADER_BYTES, &mut header)?;
    let end = Location::Byte(file.len());
    let stated = stated_count(header)
        .ok_or_else(|| source.error(end, "the file is cut short within its header"))?;
    let held = (file.len() - HEADER_BYTES) / TRIANGLE_BYTES;
    if stated > held {
        let message = format!("the file is cut short: it holds {held} of {stated} triangles");
        return Err(source.error(end, message));
    }
    if stated == 0 && held > 0 {
        source.warn(
            Location::Byte(80),
            "the header counts no triangles; the file's length was used",
        );
    }
    let count = if stated == 0 { held } else { stated };
    source.check_count(count, "triangles", Location::Byte(80))?;
    let (soup, words) = read_triangles(file, count)?;
    let colors = colors::read(&header[..80], &words, source);
    let spare = file.get(
        HEADER_BYTES + TRIANGLE_BYTES * count..file.len(),
        &mut spare,
    )?;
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

/// With the last two bytes of each.
fn read_triangles(file: Pieces<'_>, count: usize) -> Result<(Soup, Vec<u16>)> {
    let mut soup = Soup {
        corners: vec![0; 3 * count],
        ..Soup::default()
    };
    let mut words = vec![0; count];
    let corners = soup.corners.par_chunks_mut(3 * TRIANGLES_PER_BLOCK);
    let blocks = corners
        .zip(words.par_chunks_mut(TRIANGLES_PER_BLOCK))
        .enumerate();
    let blocks: Vec<Vec<Vec3>> = blocks
        .map(|(block, (corners, words))| {
            read_block(file, block * TRIANGLES_PER_BLOCK, corners, words)
        })
        .collect::<Result<_>>()?;
    let mut firsts = vec![0];
    for block in &blocks {
        firsts.push(firsts[firsts.len() - 1] + block.len() as u32);
    }
    soup.positions.reserve_exact(firsts[blocks.len()] as usize);
    let positions = blocks.into_iter();
    let corners = soup.corners.chunks_mut(3 * TRIANGLES_PER_BLOCK).zip(firsts);
    rayon::join(
        || positions.for_each(|block| soup.positions.extend(block.into_iter().map(DVec3::from))),
        || corners.for_each(|(corners, first)| corners.iter_mut().for_each(|it| *it += first)),
    );
    Ok((soup, words))
}

/// From the triangle `first` on. Returns the positions that the `corners` count in.
fn read_block(
    file: Pieces<'_>,
    first: usize,
    corners: &mut [u32],
    words: &mut [u16],
) -> Result<Vec<Vec3>> {
    let mut distinct = Distinct::new(words.len());
    let (mut buffer, mut stored) = (Vec::new(), Vec::new());
    let corners = corners.chunks_mut(3 * TRIANGLES_PER_PIECE);
    let mut start = HEADER_BYTES + TRIANGLE_BYTES * first;
    for (corners, words) in corners.zip(words.chunks_mut(TRIANGLES_PER_PIECE)) {
        let end = start + TRIANGLE_BYTES * words.len();
        let triangles = file
            .get(start..end, &mut buffer)?
            .as_chunks::<TRIANGLE_BYTES>()
            .0;
        stored.clear();
        for (bytes, word) in triangles.iter().zip(words) {
            let coordinates = bytes[12..48].as_chunks().0.iter();
            stored.extend(coordinates.map(|&it| f32::from_le_bytes(it)));
            *word = u16::from_le_bytes([bytes[48], bytes[49]]);
        }
        distinct.add(bytemuck::cast_slice(&stored), corners);
        start = end;
    }
    Ok(distinct.positions)
}

pub(super) fn read_text(text: &str, source: &mut Source) -> Result<Document> {
    let mut words = Words::new(text);
    let mut soup = Soup::default();
    let mut distinct = Distinct::new(text.len() / 200);
    let mut arity = 0;
    let mut is_in_solid = true;
    let mut groups = Groups::default();
    let mut solid = ROOT;
    while let Some(word) = words.next() {
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
        if is("vertex") && is_in_solid {
            let position = words.vector("a coordinate", source)?;
            source.check_position(position, words.at());
            distinct.add(&[position], std::slice::from_mut(soup.corners.push_mut(0)));
            arity += 1;
        } else if is("endfacet") && !is_in_solid {
            source.warn(words.at(), "a facet after `endsolid` is not read");
        } else if is("solid") {
            // The name may hold any word, unless the whole file stands on one line.
            let name = Vec::from_iter(words.take_line_unless("facet"));
            groups.claim(soup.corners.len(), solid);
            solid = groups.node(ROOT, &name.join(" "));
            is_in_solid = true;
        } else if word
            .get(..3)
            .is_some_and(|start| start.eq_ignore_ascii_case("end"))
            || is("facet")
        {
            if arity > 0 {
                soup.end_face(std::mem::take(&mut arity));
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
    groups.claim(soup.corners.len(), solid);
    soup.positions = distinct.positions;
    Ok(groups.into_document(soup))
}

/// STL repeats each position for every facet at it. Catching the repeats that come close together
/// saves most of the memory; the rest are joined later, with all other coincident vertices.
struct Distinct<T> {
    positions: Vec<T>,
    /// By hash, the index of the last position seen.
    recent: Vec<u32>,
}

impl<T: Pod> Distinct<T> {
    fn new(triangles: usize) -> Self {
        Self {
            positions: Vec::with_capacity(triangles),
            recent: vec![0; triangles.clamp(16, 1 << 16).next_power_of_two()],
        }
    }

    /// Gives each of `positions` its index. Whether one is new cannot be predicted, so it is always
    /// stored, and perhaps overwritten by the next.
    fn add(&mut self, positions: &[T], indices: &mut [u32]) {
        let mut count = self.positions.len();
        self.positions.resize(count + positions.len(), T::zeroed());
        let (all, recent) = (&mut self.positions[..], &mut self.recent[..]);
        for (position, index) in positions.iter().zip(indices) {
            let words: &[u32] = bytemuck::cast_slice(std::slice::from_ref(position));
            let folded = words
                .iter()
                .fold(0, |all: u64, &word| all.rotate_left(21) ^ u64::from(word));
            let slot =
                (folded.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 48) as usize & (recent.len() - 1);
            let known = recent[slot];
            let is_same = (bytemuck::bytes_of(&all[known as usize])
                == bytemuck::bytes_of(position))
                & (count > 0);
            all[count] = *position;
            *index = std::hint::select_unpredictable(is_same, known, count as u32);
            recent[slot] = *index;
            count += usize::from(!is_same);
        }
        self.positions.truncate(count);
    }
}
