//! ZBrush's vertex colours, which it writes in comments: after the vertices of each part, lines of
//! `#MRGB`, with a mask, a red, a green and a blue byte for each, in hexadecimal.

use crate::base::error::Location;
use crate::formats::source::Source;
use crate::formats::text::split_keyword;

/// For each vertex of the file, from 0 to 255. Empty if there are none.
pub(super) fn read(text: &str, source: &mut Source) -> Vec<Option<[f64; 3]>> {
    let mut colors = Vec::new();
    let mut vertices = 0usize;
    let mut block = Vec::new();
    // A last vertex closes the last block.
    for (line, statement) in (1..).zip(text.lines().chain(["v"])) {
        match split_keyword(statement) {
            ("#MRGB", digits) => {
                let digits = digits.replace([' ', '\t'], "");
                let groups = digits.as_bytes().chunks(8).map(color);
                let colors: Vec<_> = groups.collect();
                if colors.contains(&None) {
                    source.warn(
                        Location::Line(line),
                        "an unreadable colour of `#MRGB` was ignored",
                    );
                }
                block.extend(colors);
            }
            ("v" | "V", _) => {
                if !block.is_empty() {
                    // A part with no paint has no block, so each is of the vertices just before it.
                    colors.resize(colors.len().max(vertices.saturating_sub(block.len())), None);
                    colors.append(&mut block);
                }
                vertices += 1;
            }
            _ => {}
        }
    }
    colors
}

fn color(digits: &[u8]) -> Option<[f64; 3]> {
    let digits = std::str::from_utf8(digits)
        .ok()
        .filter(|it| it.len() == 8)?;
    let [_mask, rgb @ ..] = u32::from_str_radix(digits, 16).ok()?.to_be_bytes();
    Some(rgb.map(f64::from))
}
