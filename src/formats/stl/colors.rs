//! The colour in the last two bytes of a binary STL facet: five bits a channel, and a flag.
//!
//! Materialise Magics puts `COLOR=` and the whole part's colour in the header, red in the low bits,
//! and clears the flag where a facet has a colour of its own. VisCAM and SolidView put blue in the
//! low bits, and set the flag.

use crate::base::error::Location;
use crate::formats::source::Source;
use crate::geometry::attributes::{Indexed, UNPAINTED};

const FLAG: u16 = 1 << 15;

fn channels(word: u16) -> [f32; 3] {
    [0, 5, 10].map(|shift| f32::from(word >> shift & 31) / 31.0)
}

/// What MeshLab writes in Magics's header, whatever the mesh's colours. It also sets every flag.
const PLACEHOLDER: [u8; 4] = [0x7f; 4];

pub(super) enum Colors {
    None,
    OfPart([u8; 3]),
    OfFacets(Indexed<[f32; 4]>),
}

/// The four bytes after `key`, unless they are only the text or the padding of a header.
fn after(header: &[u8], key: &[u8]) -> Option<[u8; 4]> {
    let start = memchr::memmem::find(header, key)? + key.len();
    let is_text = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b' ' | 0);
    header[start..]
        .first_chunk()
        .copied()
        .filter(|rgba| !rgba.iter().all(is_text))
}

pub(super) fn read(header: &[u8], words: &[u16], source: &mut Source) -> Colors {
    let is_magics = memchr::memmem::find(header, b"COLOR=").is_some();
    let stated = after(header, b"MATERIAL=").or(after(header, b"COLOR="));
    // Its last byte is an alpha that writers do not keep to.
    let of_part = stated
        .filter(|&it| it != PLACEHOLDER)
        .map(|[r, g, b, _]| [r, g, b]);
    let words = words.iter().copied();
    let first = words.clone().next().unwrap_or(0);
    let varies = words.clone().any(|word| word != first);
    // Zeros, spaces, or the bytes that a debugger leaves in fresh memory.
    let is_padding = !varies && first >> 8 == first & 0xff;
    let sets_every_flag =
        stated == Some(PLACEHOLDER) || varies && words.clone().all(|word| word & FLAG != 0);
    let own = |word: u16| {
        let [low, green, high] = channels(word);
        match (is_magics, word & FLAG != 0) {
            (true, is_set) if !is_set || sets_every_flag => Some([low, green, high, 1.0]),
            (false, true) => Some([high, green, low, 1.0]),
            _ => None,
        }
    };
    if is_padding || words.clone().all(|word| own(word).is_none()) {
        if varies && !is_magics {
            let message =
                "its facets' attribute bytes follow no convention for colour, and are not read";
            source.warn(Location::Byte(132), message);
        }
        return of_part.map_or(Colors::None, Colors::OfPart);
    }
    let usual = of_part.map_or(UNPAINTED, |[r, g, b]| {
        [r, g, b, 255].map(|byte| f32::from(byte) / 255.0)
    });
    Colors::OfFacets(Indexed {
        values: (0..=u16::MAX)
            .map(|word| own(word).unwrap_or(usual))
            .collect(),
        indices: words.flat_map(|word| [u32::from(word); 3]).collect(),
    })
}
