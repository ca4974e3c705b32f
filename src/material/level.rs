//! One level of a texture, and the making of the next.

use std::ops::Range;

use fearless_simd::dispatch;
use glam::{Vec3, Vec4};
use rayon::prelude::*;

use crate::base::color::Transfer;
use crate::base::rounding::ROUNDING;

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
        let weight = |alpha: u8| match weighting {
            Weighting::ByAlpha => f32::from(alpha) + 1e-3,
            Weighting::Even => 1.0,
        };
        let texel = |rows: Range<u32>, columns: Range<u32>| {
            let mut sum = Vec4::ZERO;
            let mut alpha = 0;
            let mut count = 0;
            for y in rows {
                for x in columns.clone() {
                    let [r, g, b, a] = self.texels[(y * self.width + x) as usize];
                    let color = Vec3::from([r, g, b].map(|byte| table[usize::from(byte)]));
                    sum += color.extend(1.0) * weight(a);
                    alpha += u32::from(a);
                    count += 1;
                }
            }
            let mean = sum / sum.w;
            [
                rounding.byte(mean.x),
                rounding.byte(mean.y),
                rounding.byte(mean.z),
                ((alpha + count / 2) / count) as u8,
            ]
        };
        let squares = Squares::new(transfer, weight(u8::MAX), &rounding);
        let has_squares = self.width.is_multiple_of(2) && self.height.is_multiple_of(2);
        let mut texels = vec![[0; 4]; (width * height) as usize];
        let rows = texels.par_chunks_mut(width as usize).zip(0..height);
        rows.with_min_len(4096 / width as usize + 1)
            .for_each(|(row, y)| {
                if has_squares {
                    let two_rows = &self.texels[4 * (y * width) as usize..][..4 * row.len()];
                    if weighting == Weighting::Even || are_opaque(two_rows) {
                        return squares.halve(two_rows, row);
                    }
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

/// With no early exit, so that it is vectorized.
pub(super) fn are_opaque(texels: &[[u8; 4]]) -> bool {
    let words = texels.iter().map(|&texel| u32::from_le_bytes(texel));
    words.fold(u32::MAX, |all, word| all & word) >> 24 == 255
}

/// The box filter for squares of four texels of one weight, as nearly all boxes are. Its arithmetic is
/// that of any other box, and so are its bytes.
struct Squares<'a> {
    transfer: Transfer,
    weight: f32,
    /// The light of each byte, times that.
    weighted: [f32; 256],
    rounding: &'a Rounding,
}

impl<'a> Squares<'a> {
    fn new(transfer: Transfer, weight: f32, rounding: &'a Rounding) -> Self {
        Self {
            transfer,
            weight,
            weighted: transfer.table().map(|light| light * weight),
            rounding,
        }
    }

    fn halve(&self, two_rows: &[[u8; 4]], out: &mut [[u8; 4]]) {
        let (upper, lower) = two_rows.split_at(2 * out.len());
        let [upper, lower] = [upper, lower].map(|row| row.as_chunks::<2>().0);
        let total = self.weight + self.weight + self.weight + self.weight;
        let squares = out.iter_mut().zip(upper.iter().zip(lower));
        match self.transfer {
            Transfer::Srgb => {
                for (out, (&[a, b], &[c, d])) in squares {
                    let channel = |at: usize| {
                        let light = |texel: [u8; 4]| self.weighted[usize::from(texel[at])];
                        self.rounding
                            .byte((light(a) + light(b) + light(c) + light(d)) / total)
                    };
                    let alpha = [a, b, c, d].iter().map(|it| u32::from(it[3])).sum::<u32>();
                    *out = match (a == b) & ([a, b] == [c, d]) {
                        true => a,
                        false => [channel(0), channel(1), channel(2), ((alpha + 2) / 4) as u8],
                    };
                }
            }
            // It needs no table, and so is vectorized.
            Transfer::Linear => dispatch!(fearless_simd::Level::new(), _ => {
                for (out, (&[a, b], &[c, d])) in squares {
                    let word = u32::from_le_bytes;
                    let square = [word(a), word(b), word(c), word(d)];
                    let channel = |shift: u32| linear_mean(square, shift, self.weight, total);
                    let alpha = (word(a) >> 24) + (word(b) >> 24) + (word(c) >> 24) + (word(d) >> 24);
                    *out = (channel(0) | channel(8) | channel(16) | (alpha + 2) >> 2 << 24).to_le_bytes();
                }
            }),
        }
    }
}

/// Of the channel at `shift` in each texel, and in that place.
#[inline(always)]
fn linear_mean([a, b, c, d]: [u32; 4], shift: u32, weight: f32, total: f32) -> u32 {
    let [a, b, c, d] = [
        a >> shift & 255,
        b >> shift & 255,
        c >> shift & 255,
        d >> shift & 255,
    ];
    let light = |byte: u32| byte as f32 / 255.0 * weight;
    let mean = (light(a) + light(b) + light(c) + light(d)) / total;
    let below = (a + b + c + d) / 4;
    (below + u32::from((below as f32 + 0.5) / 255.0 <= mean)) << shift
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

    #[inline(always)]
    fn byte(&self, light: f32) -> u8 {
        // Light on the border of two cells may go to either.
        let cell = (light * Self::CELLS as f32 - 0.5 + ROUNDING).to_bits();
        let start = self.starts[cell as usize % self.starts.len()];
        start + u8::from(self.steps[usize::from(start)] <= light)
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
                    around.map(|light| rounding.byte(light)),
                    [byte, byte, byte + 1]
                );
            }
            assert_eq!([1.0, 1.001].map(|light| rounding.byte(light)), [255; 2]);
        }
    }

    /// One clear texel in a pair of rows sends all its boxes the general way.
    #[test]
    fn squares_have_the_bytes_of_any_other_box() {
        let mut random = fastrand::Rng::with_seed(1);
        let texel = |_| [random.u8(..), random.u8(..4), random.u8(250..), 255];
        let opaque = Level {
            width: 8192,
            height: 2,
            texels: (0..2 * 8192).map(texel).collect(),
        };
        let mut texels = opaque.texels.clone();
        texels[0][3] = 0;
        let holed = Level { texels, ..opaque };
        for &transfer in Transfer::ALL {
            let halved = |level: &Level| level.halved(transfer, Weighting::ByAlpha).unwrap().texels;
            assert_eq!(halved(&opaque)[1..], halved(&holed)[1..]);
        }
    }
}
