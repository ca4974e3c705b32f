//! One level of a texture, and the making of the next.

use std::ops::Range;

use glam::{Vec3, Vec4};
use rayon::prelude::*;

use super::budget::Grant;
use crate::base::color::Transfer;
use crate::base::decode::decode;
use crate::base::memory::require_room;

/// What a texel counts for in the next mipmap level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Weighting {
    /// So that hidden texels do not bleed.
    ByAlpha,
    Even,
}

/// One mipmap level: display-encoded RGBA with straight alpha, top row first.
pub(crate) struct Level {
    pub(crate) width: u32,
    pub(crate) height: u32,
    pub(crate) texels: Vec<[u8; 4]>,
}

impl Level {
    pub(crate) fn decode(bytes: &[u8], grant: Grant) -> Result<Self, String> {
        let texels = decode(bytes, grant.stated, grant.size)?.pixels;
        // For what is made where no error can be given: every texture's mipmaps, and a map from this one.
        require_room(grant.texels_so_far as usize * 2 + 4 * texels.len())?;
        let [width, height] = grant.size;
        Ok(Self {
            width,
            height,
            texels,
        })
    }

    /// The next level, by a box filter.
    pub(super) fn halved(&self, transfer: Transfer, weighting: Weighting) -> Option<Self> {
        if self.width == 1 && self.height == 1 {
            return None;
        }
        let width = (self.width / 2).max(1);
        let height = (self.height / 2).max(1);
        let table = transfer.table();
        let rounding = Rounding::new(transfer);
        let span =
            |index: u32, from: u32, to: u32| index * from / to..((index + 1) * from).div_ceil(to);
        let columns: Vec<_> = (0..width).map(|x| span(x, self.width, width)).collect();
        let weighted = |[r, g, b, a]: [u8; 4]| {
            let color = Vec3::from([r, g, b].map(|byte| table[usize::from(byte)]));
            color.extend(1.0)
                * match weighting {
                    Weighting::ByAlpha => f32::from(a) + 1e-3,
                    Weighting::Even => 1.0,
                }
        };
        let texel = |rows: Range<u32>, columns: Range<u32>| {
            let mut sum = Vec4::ZERO;
            let mut alpha = 0;
            let mut count = 0;
            for y in rows {
                for x in columns.clone() {
                    let texel = self.texels[(y * self.width + x) as usize];
                    sum += weighted(texel);
                    alpha += u32::from(texel[3]);
                    count += 1;
                }
            }
            rounding.mean(sum, alpha, count)
        };
        // The same for a square of four, as every box is in a level whose sides are even.
        let of_square = |[a, b]: [[u8; 4]; 2], [c, d]: [[u8; 4]; 2]| {
            if (a == b) & ([a, b] == [c, d]) {
                return a;
            }
            let sum = weighted(a) + weighted(b) + weighted(c) + weighted(d);
            rounding.mean(sum, [a, b, c, d].iter().map(|it| u32::from(it[3])).sum(), 4)
        };
        let is_even = self.width.is_multiple_of(2) && self.height.is_multiple_of(2);
        let mut texels = vec![[0; 4]; (width * height) as usize];
        let rows = texels.par_chunks_mut(width as usize).zip(0..height);
        rows.with_min_len(4096 / width as usize + 1)
            .for_each(|(row, y)| {
                if is_even {
                    let pairs = self.texels[4 * (y * width) as usize..].as_chunks().0;
                    let squares = pairs.iter().zip(&pairs[width as usize..]);
                    for (out, (&upper, &lower)) in row.iter_mut().zip(squares) {
                        *out = of_square(upper, lower);
                    }
                    return;
                }
                let rows = span(y, self.height, height);
                for (out, columns) in row.iter_mut().zip(&columns) {
                    *out = texel(rows.clone(), columns.clone());
                }
            });
        Some(Self {
            width,
            height,
            texels,
        })
    }
}

/// Finds the nearest byte to a linear light, exactly, with no power and no search.
struct Rounding {
    /// The light at which each byte gives way to the next.
    steps: [f32; 256],
    /// The byte at the start of each cell of light. A cell is too narrow to hold two steps.
    /// It is twice as long as 0 to 1 needs, so that an index needs no check.
    starts: [u8; 2 * Self::CELLS],
}

impl Rounding {
    const CELLS: usize = 4096;

    fn new(transfer: Transfer) -> Self {
        let mut steps = std::array::from_fn(|byte| transfer.decode((byte as f32 + 0.5) / 255.0));
        steps[255] = f32::INFINITY;
        let mut byte = 0;
        let starts = std::array::from_fn(|cell| {
            byte += u8::from(steps[usize::from(byte)] <= cell as f32 / Self::CELLS as f32);
            byte
        });
        Self { steps, starts }
    }

    /// Of so many texels, from the `sum` of their weighted colours and weights, and that of their alphas.
    #[inline(always)]
    fn mean(&self, sum: Vec4, alpha: u32, count: u32) -> [u8; 4] {
        let [r, g, b] = self.bytes(sum / sum.w);
        [r, g, b, ((alpha + count / 2) / count) as u8]
    }

    #[inline(always)]
    fn bytes(&self, light: Vec4) -> [u8; 3] {
        /// 1.5·2²³: a sum with it is rounded to a whole number, which its low bits then hold.
        const ROUNDING: f32 = 12_582_912.0;
        // Light on the border of two cells may go to either.
        let cells = light * Self::CELLS as f32 - 0.5 + ROUNDING;
        let byte = |light: f32, cell: f32| {
            let start = self.starts[cell.to_bits() as usize % self.starts.len()];
            start + u8::from(self.steps[usize::from(start)] <= light)
        };
        [
            byte(light.x, cells.x),
            byte(light.y, cells.y),
            byte(light.z, cells.z),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_turns_at_each_half_step() {
        for &transfer in Transfer::ALL {
            let rounding = Rounding::new(transfer);
            for byte in 0..255 {
                let half = transfer.decode((f32::from(byte) + 0.5) / 255.0);
                let around = [transfer.table()[usize::from(byte)], half.next_down(), half];
                assert_eq!(
                    rounding.bytes(Vec3::from(around).extend(0.0)),
                    [byte, byte, byte + 1]
                );
            }
            assert_eq!(
                rounding.bytes(Vec4::new(0.0, 1.0, 1.001, 0.0)),
                [0, 255, 255]
            );
        }
    }
}
