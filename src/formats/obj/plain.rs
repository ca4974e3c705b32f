//! Parses the plain lines of a block of an OBJ file: those that are spelt in the usual way, and so
//! mean the same whatever came before. Nearly all lines of a large file are, and blocks can be parsed
//! side by side. Any other line is left to the `reader`.

use glam::DVec3;

/// Small enough that a block's numbers are still in the cache when they are used.
const BLOCK_BYTES: usize = 1 << 18;

/// What consecutive lines have in common.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Position,
    ColoredPosition,
    Uv,
    Normal,
    Face(Form),
    Other,
}

/// What the corners of a face have besides a position.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Form {
    pub(super) has_uvs: bool,
    pub(super) has_normals: bool,
}

pub(super) struct Stretch {
    pub(super) kind: Kind,
    pub(super) lines: usize,
    pub(super) bytes: usize,
    /// Of faces.
    pub(super) corners: usize,
}

#[derive(Default)]
pub(super) struct Block {
    pub(super) stretches: Vec<Stretch>,
    /// One for each vertex statement, and after a coloured position its colour.
    pub(super) vectors: Vec<DVec3>,
    /// Of each corner's position, and of its texture coordinates and its normal where it has them.
    /// They are as written: from 1, or negative.
    pub(super) indices: [Vec<i32>; 3],
    pub(super) arities: Vec<u32>,
}

/// Whether the next line may belong to this one.
fn continues(line: &[u8]) -> bool {
    line.trim_ascii_end().ends_with(b"\\")
}

/// With its end.
fn first_line(bytes: &[u8]) -> &[u8] {
    &bytes[..memchr::memchr(b'\n', bytes).map_or(bytes.len(), |at| at + 1)]
}

/// `text` in pieces that end where a statement does.
pub(super) fn blocks(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let bytes = text.as_bytes();
        let mut end = BLOCK_BYTES.min(bytes.len());
        end += first_line(&bytes[end..]).len();
        while end < bytes.len() && continues(&bytes[..end]) {
            // A blank line is looked through here, so a run of them is passed over at once.
            end += bytes[end..].len() - bytes[end..].trim_ascii_start().len();
            end += first_line(&bytes[end..]).len();
        }
        let block;
        (block, text) = text.split_at(end);
        (!block.is_empty()).then_some(block)
    })
}

impl Block {
    pub(super) fn parse(text: &str) -> Self {
        let mut block = Self::default();
        let mut rest = text.as_bytes();
        let mut is_continued = false;
        while !rest.is_empty() {
            let corners = block.indices[0].len();
            let plain = if is_continued { None } else { block.line(rest) };
            let (kind, bytes) = match plain {
                Some((kind, after)) => (kind, rest.len() - after.len()),
                None => {
                    let line = first_line(rest);
                    is_continued = continues(line);
                    (Kind::Other, line.len())
                }
            };
            rest = &rest[bytes..];
            let corners = block.indices[0].len() - corners;
            match block.stretches.last_mut() {
                Some(last) if last.kind == kind => {
                    last.lines += 1;
                    last.bytes += bytes;
                    last.corners += corners;
                }
                _ => block.stretches.push(Stretch {
                    kind,
                    lines: 1,
                    bytes,
                    corners,
                }),
            }
        }
        block
    }

    /// Takes the first line of `bytes` if it is plain, and returns what follows it.
    #[inline(always)]
    fn line<'a>(&mut self, bytes: &'a [u8]) -> Option<(Kind, &'a [u8])> {
        let (kind, rest) = match bytes {
            [b'v', b' ' | b'\t', rest @ ..] => (Kind::Position, rest),
            [b'v', b't', b' ' | b'\t', rest @ ..] => (Kind::Uv, rest),
            [b'v', b'n', b' ' | b'\t', rest @ ..] => (Kind::Normal, rest),
            [b'f', b' ' | b'\t', rest @ ..] => {
                let before = self.indices.each_ref().map(Vec::len);
                let face = self.face(rest);
                if face.is_none() {
                    let lists = self.indices.iter_mut().zip(before);
                    lists.for_each(|(list, length)| list.truncate(length));
                }
                return face;
            }
            _ => return None,
        };
        let mut values = [0.0; 6];
        let (count, rest) = numbers(rest, &mut values)?;
        let kind = match (kind, count) {
            (Kind::Position, 6) => Kind::ColoredPosition,
            (Kind::Uv, 2) | (_, 3) => kind,
            _ => return None,
        };
        self.vectors.push(DVec3::from_slice(&values));
        if kind == Kind::ColoredPosition {
            self.vectors.push(DVec3::from_slice(&values[3..]));
        }
        Some((kind, rest))
    }

    /// It has three corners or more, all of one form.
    #[inline(always)]
    fn face<'a>(&mut self, mut rest: &'a [u8]) -> Option<(Kind, &'a [u8])> {
        let mut form = None;
        let mut arity = 0;
        loop {
            rest = after_spaces(rest);
            if let Some(after) = after_line_end(rest) {
                let form = form.filter(|_| arity >= 3)?;
                self.arities.push(arity);
                return Some((Kind::Face(form), after));
            }
            rest = index(rest, &mut self.indices[0])?;
            let has_uvs = matches!(rest, [b'/', next, ..] if *next != b'/');
            if has_uvs {
                rest = index(&rest[1..], &mut self.indices[1])?;
            } else if rest.starts_with(b"//") {
                rest = &rest[1..];
            }
            let has_normals = rest.starts_with(b"/");
            if has_normals {
                rest = index(&rest[1..], &mut self.indices[2])?;
            }
            let own = Form {
                has_uvs,
                has_normals,
            };
            if *form.get_or_insert(own) != own || !rest.first()?.is_ascii_whitespace() {
                return None;
            }
            arity += 1;
        }
    }
}

#[inline(always)]
fn after_spaces(mut bytes: &[u8]) -> &[u8] {
    while let [b' ' | b'\t', rest @ ..] = bytes {
        bytes = rest;
    }
    bytes
}

#[inline(always)]
fn after_line_end(bytes: &[u8]) -> Option<&[u8]> {
    match bytes {
        [b'\n', rest @ ..] | [b'\r', b'\n', rest @ ..] => Some(rest),
        _ => None,
    }
}

/// Reads a line of finite numbers. Returns their count, and what follows the line.
#[inline(always)]
fn numbers<'a>(mut rest: &'a [u8], values: &mut [f64]) -> Option<(usize, &'a [u8])> {
    let mut count = 0;
    loop {
        rest = after_spaces(rest);
        if let Some(after) = after_line_end(rest) {
            return Some((count, after));
        }
        let (value, length) = fast_float2::parse_partial::<f64, _>(rest).ok()?;
        rest = &rest[length..];
        if !value.is_finite() || !rest.first()?.is_ascii_whitespace() {
            return None;
        }
        *values.get_mut(count)? = value;
        count += 1;
    }
}

/// Adds a whole number of up to eight digits to `list`, and returns what follows those.
///
/// The digits are found and summed within one 64-bit word, in pairs, fours and then all eight. A loop
/// over them would end at a place that the processor cannot predict.
#[inline(always)]
fn index<'a>(bytes: &'a [u8], list: &mut Vec<i32>) -> Option<&'a [u8]> {
    const ONES: u64 = u64::MAX / 255;
    let (sign, bytes) = match bytes {
        [b'-', rest @ ..] => (-1, rest),
        _ => (1, bytes),
    };
    let word = bytes
        .first_chunk()
        .copied()
        .unwrap_or_else(|| std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0)));
    let digits = u64::from_le_bytes(word) ^ (ONES * u64::from(b'0'));
    // The top bit of each byte that is 10 or more. A carry spoils only the bytes after the first such.
    let others = (digits | digits.wrapping_add(ONES * (128 - 10))) & (ONES * 128);
    let length = others.trailing_zeros() / 8;
    let mut value = digits.checked_shl(64 - 8 * length)?;
    value = (value * 10 + (value >> 8)) & 0x00ff_00ff_00ff_00ff;
    value = (value * 100 + (value >> 16)) & 0x0000_ffff_0000_ffff;
    value = (value * 10_000 + (value >> 32)) & 0xffff_ffff;
    list.push(sign * value as i32);
    Some(&bytes[length as usize..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_index_is_read_as_the_standard_library_reads_it() {
        for word in [
            "1", "90", "-407", "0009", "65536", "999999", "1234567", "99999999",
        ] {
            for after in ["", " ", "/7/8 9\n", ":", "\u{ff}9"] {
                let mut list = Vec::new();
                let text = format!("{word}{after}");
                assert_eq!(index(text.as_bytes(), &mut list), Some(after.as_bytes()));
                assert_eq!(list, [word.parse::<i32>().unwrap()]);
            }
        }
        assert_eq!(index(b"-/1", &mut Vec::new()), None);
    }
}
