//! The visibility buffer of a tile: for each sample, which surface it sees and at what depth.
//! Shading waits until the buffer is complete, so no hidden fragment is ever lit.

use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;

use super::id::VisibilityId;
use crate::cpu::lanes::{Ints, LANES, Mask};
use crate::cpu::raster::{BLOCK, Rect};
use crate::frame::Samples;

/// What one sample of each pixel of a block sees, row by row: two lines of the cache.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Seen {
    pub(crate) depths: [f32; LANES],
    pub(crate) ids: [VisibilityId; LANES],
}

/// What the samples of a rectangle of pixels see. Pixels are numbered block by block.
pub(crate) struct SampleGrid {
    pub(crate) rect: Rect,
    pub(crate) samples: Samples,
    /// Of blocks.
    pub(crate) columns: usize,
    /// For each block, one for each sample.
    pub(crate) blocks: Vec<Seen>,
}

/// The number of the pixel at `x`, `y` of a grid with so many `columns` of blocks.
#[inline(always)]
pub(crate) fn pixel_at(x: usize, y: usize, columns: usize) -> usize {
    let side = BLOCK as usize;
    (y / side * columns + x / side) * LANES + y % side * side + x % side
}

impl SampleGrid {
    /// For a rectangle of up to `width` × `height` pixels.
    pub(crate) fn new(samples: Samples, width: usize, height: usize) -> Self {
        let columns = width.div_ceil(BLOCK as usize);
        let count = samples.count() * columns * height.div_ceil(BLOCK as usize);
        Self {
            rect: Rect {
                min: [0; 2],
                max: [0; 2],
            },
            samples,
            columns,
            blocks: vec![Seen::zeroed(); count],
        }
    }

    pub(crate) fn clear(&mut self, rect: Rect) {
        self.rect = rect;
        bytemuck::fill_zeroes(&mut self.blocks);
    }

    /// The number of a pixel of the picture.
    #[inline(always)]
    pub(crate) fn pixel(&self, x: i32, y: i32) -> usize {
        let [left, top] = self.rect.min;
        pixel_at((x - left) as usize, (y - top) as usize, self.columns)
    }

    /// [`Self::pixel`] in each lane.
    #[inline(always)]
    pub(crate) fn pixels<S: Simd>(&self, x: Ints<S>, y: Ints<S>) -> Ints<S> {
        let (x, y) = (x - self.rect.min[0], y - self.rect.min[1]);
        (((y >> 2) * self.columns as i32 + (x >> 2)) << 4) + ((y & 3) << 2) + (x & 3)
    }

    /// The depth and the surface that a sample sees.
    #[inline(always)]
    pub(crate) fn get(&self, pixel: usize, sample: usize) -> (f32, VisibilityId) {
        let seen = &self.blocks[pixel / LANES * self.samples.count() + sample];
        (seen.depths[pixel % LANES], seen.ids[pixel % LANES])
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, pixel: usize, sample: usize, depth: f32, id: VisibilityId) {
        let seen = &mut self.blocks[pixel / LANES * self.samples.count() + sample];
        seen.depths[pixel % LANES] = depth;
        seen.ids[pixel % LANES] = id;
    }

    /// A `value` of each pixel of a grid with one sample.
    pub(crate) fn copy<T>(&self, rows: Vec<&mut [T]>, value: impl Fn(&Seen, usize) -> T) {
        const SIDE: usize = BLOCK as usize;
        for (y, row) in rows.into_iter().enumerate() {
            let first = y % SIDE * SIDE;
            let mut blocks = self.blocks[y / SIDE * self.columns..].iter();
            let (whole, rest) = row.as_chunks_mut::<SIDE>();
            for (values, seen) in whole.iter_mut().zip(&mut blocks) {
                *values = std::array::from_fn(|x| value(seen, first + x));
            }
            if let Some(seen) = blocks.next() {
                for (lane, out) in (first..).zip(rest) {
                    *out = value(seen, lane);
                }
            }
        }
    }
}

impl Seen {
    #[inline(always)]
    pub(crate) fn ids<S: Simd>(&self, simd: S) -> Ints<S> {
        Ints::from_slice(simd, bytemuck::cast_slice(&self.ids))
    }
}

/// [`VisibilityId::covering`] in each lane.
#[inline(always)]
pub(super) fn ids<S: Simd, const SAMPLES: usize>(
    simd: S,
    id: Ints<S>,
    covered: &[Mask<S>; SAMPLES],
) -> Ints<S> {
    if SAMPLES == 1 {
        return id;
    }
    let mut place = Ints::splat(simd, SAMPLES as i32 - 1);
    let mut covers_all = covered[SAMPLES - 1];
    for sample in (0..SAMPLES - 1).rev() {
        place = covered[sample].select(Ints::splat(simd, sample as i32), place);
        covers_all &= covered[sample];
    }
    id | covers_all.select(Ints::splat(simd, VisibilityId::CENTER as i32), place)
}
