//! What may be seen behind the layers of each pixel. Many taps of a blur fall on one pixel, so that
//! is worked out once, when it is first wanted.

use std::sync::OnceLock;

use glam::IVec2;

use super::depths::Depths;
use super::span::Span;

/// The side of the squares of pixels for which room is made at once.
const SQUARE: u32 = 16;

/// The opaque surfaces whose colour is for the display, and those whose colour is radiance.
pub(super) type Sight = [Option<(Span, Depths)>; 2];

pub(super) struct Sights {
    columns: u32,
    squares: Vec<OnceLock<Vec<OnceLock<Sight>>>>,
}

impl Sights {
    pub(super) fn new(size: [u32; 2]) -> Self {
        let [columns, rows] = size.map(|side| side.div_ceil(SQUARE));
        Self {
            columns,
            squares: vec![OnceLock::new(); (columns * rows) as usize],
        }
    }

    pub(super) fn at(&self, pixel: IVec2, find: impl FnOnce() -> Sight) -> &Sight {
        let [x, y] = pixel.to_array().map(i32::cast_unsigned);
        let square = self.squares[(y / SQUARE * self.columns + x / SQUARE) as usize]
            .get_or_init(|| vec![OnceLock::new(); (SQUARE * SQUARE) as usize]);
        square[(y % SQUARE * SQUARE + x % SQUARE) as usize].get_or_init(find)
    }
}
