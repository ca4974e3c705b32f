//! Visits the pixels that triangles may cover, in one of two ways.
//!
//! Most triangles are scanned one at a time, with a block of 4 × 4 pixels in a vector. Sixteen
//! blocks are first tested at once, each at the corner that is most inside, so that a thin triangle
//! does not pay for its whole box.
//!
//! A fine mesh has micro-triangles of about a pixel, which would leave a block nearly empty. For
//! those, each lane holds a triangle, and the lanes step through their boxes together.

use fearless_simd::prelude::*;

use super::lanes::{Floats, Ints, Mask, lanes_of, splat};
use super::raster::{BLOCK, COLUMNS, ROWS, Rect, SUBPIXELS, sample_offset, samples_of};
use super::setup::Setup;

/// The most pixels in the box of a micro-triangle.
const MICRO: i32 = 9;
/// Of four blocks in a row, in sub-pixels.
const BLOCK_STARTS: [f32; 4] = [0.0, 1024.0, 2048.0, 3072.0];

/// What a triangle makes of the pixel in each lane.
pub(super) struct Coverage<S: Simd, const SAMPLES: usize> {
    pub(super) covered: [Mask<S>; SAMPLES],
    pub(super) depth: [Floats<S>; SAMPLES],
}

impl<S: Simd, const SAMPLES: usize> Coverage<S, SAMPLES> {
    /// From the edge functions at each sample, and the pixel's `offset` from the first corner.
    #[inline(always)]
    fn new(
        edge: impl Fn(usize, usize) -> Ints<S>,
        offset: [Floats<S>; 2],
        depth: Floats<S>,
        slope: [Floats<S>; 2],
    ) -> Self {
        let mut coverage = Self {
            covered: [depth.simd_lt(depth); SAMPLES],
            depth: [depth; SAMPLES],
        };
        for sample in 0..SAMPLES {
            let signs = edge(0, sample) | edge(1, sample) | edge(2, sample);
            coverage.covered[sample] = signs.simd_ge(0);
            let [x, y] = sample_offset(samples_of(SAMPLES), sample);
            coverage.depth[sample] =
                (offset[0] + x as f32) * slope[0] + ((offset[1] + y as f32) * slope[1] + depth);
        }
        coverage
    }
}

/// The triangles' boxes, grown to whole blocks.
struct Boxes<S: Simd, const SAMPLES: usize> {
    /// In blocks of the tile.
    first: [Ints<S>; 2],
    count: [Ints<S>; 2],
    /// From the first corner to the corner of the first block, in sub-pixels.
    offset: [Ints<S>; 2],
    /// Each edge function at the first block's first sample.
    at_first: [Ints<S>; 3],
    /// What it gains from there to each sample of the pixel, and at most within the block.
    to_sample: [[Ints<S>; SAMPLES]; 3],
    to_most_inside: [Ints<S>; 3],
}

impl<S: Simd, const SAMPLES: usize> Boxes<S, SAMPLES> {
    /// The `tile` starts at a block's corner.
    #[inline(always)]
    fn new(setup: &Setup<S, SAMPLES>, tile: Rect) -> Self {
        let grown = [setup.first[0] & (BLOCK - 1), setup.first[1] & (BLOCK - 1)];
        let [mut first, mut count, mut offset] = [grown; 3];
        for (axis, &grown) in grown.iter().enumerate() {
            first[axis] = (setup.first[axis] - tile.min[axis]) >> 2;
            count[axis] = (grown + setup.count[axis] + (BLOCK - 1)) >> 2;
            offset[axis] = setup.offset[axis].to_int::<Ints<S>>() - grown * SUBPIXELS;
        }
        let [mut at_first, mut to_most_inside] = [[grown[0]; 3]; 2];
        let mut to_sample = [[grown[0]; SAMPLES]; 3];
        for (index, edge) in setup.edges.iter().enumerate() {
            at_first[index] = edge.at_first[0] - edge.a * grown[0] - edge.b * grown[1];
            let mut most = Ints::splat(edge.a.simd, 0);
            for (gain, &at_sample) in to_sample[index].iter_mut().zip(&edge.at_first) {
                *gain = at_sample - edge.at_first[0];
                most = most.max(*gain);
            }
            to_most_inside[index] = most + (edge.a.max(0) + edge.b.max(0)) * (BLOCK - 1);
        }
        Self {
            first,
            count,
            offset,
            at_first,
            to_sample,
            to_most_inside,
        }
    }
}

/// Of 4 × 4 blocks, a bit for each in the first `columns` and `rows`.
#[inline(always)]
fn first_blocks([columns, rows]: [i32; 2]) -> u64 {
    let row = (1 << columns.min(BLOCK)) - 1;
    (row * 0x1111) & ((1 << (BLOCK * rows.min(BLOCK))) - 1)
}

impl<S: Simd, const SAMPLES: usize> Setup<S, SAMPLES> {
    /// A bit for each lane whose box holds any pixel.
    #[inline(always)]
    pub(super) fn live(&self) -> u64 {
        self.count[0].min(self.count[1]).simd_gt(0).to_bitmask()
    }

    /// A bit for each lane that holds a micro-triangle.
    #[inline(always)]
    pub(super) fn micro(&self) -> u64 {
        (self.count[0] * self.count[1]).simd_le(MICRO).to_bitmask() & self.live()
    }

    /// Calls `visit` with the lane, and the column and row in the `tile`, of each block that the
    /// triangles in `lanes` may touch.
    #[inline(always)]
    pub(super) fn scan_blocks(
        &self,
        simd: S,
        tile: Rect,
        mut lanes: u64,
        mut visit: impl FnMut(usize, [usize; 2], Coverage<S, SAMPLES>),
    ) {
        if lanes == 0 {
            return;
        }
        let boxes = Boxes::new(self, tile);
        let columns = Ints::simd_from(simd, COLUMNS);
        let rows = Ints::simd_from(simd, ROWS);
        // A turn takes 4 × 4 blocks, from these of the box on. Most triangles need only one, and with
        // no loop of its own for them the compiler prepares nothing for a second.
        let [mut left, mut top] = [0, 0];
        while let Some(lane) = lanes_of(lanes).next() {
            let mut within = [columns; 3];
            let mut at_blocks = within;
            let mut signs = Ints::splat(simd, 0);
            for (index, edge) in self.edges.iter().enumerate() {
                let (a, b) = (edge.a[lane], edge.b[lane]);
                within[index] = columns * a + rows * b;
                at_blocks[index] = (within[index] << 2)
                    + (boxes.at_first[index][lane] + BLOCK * (a * left + b * top));
                signs |= at_blocks[index] + boxes.to_most_inside[index][lane];
            }
            let offset =
                |axis: usize, blocks: i32| boxes.offset[axis][lane] + blocks * BLOCK * SUBPIXELS;
            let across = (columns * SUBPIXELS + offset(0, left)).to_float::<Floats<S>>();
            let down = (rows * SUBPIXELS + offset(1, top)).to_float::<Floats<S>>();
            let first = [boxes.first[0][lane] + left, boxes.first[1][lane] + top];
            let rest = [boxes.count[0][lane] - left, boxes.count[1][lane] - top];
            let slope = [
                splat(simd, self.slope[0][lane]),
                splat(simd, self.slope[1][lane]),
            ];
            for block in lanes_of(signs.simd_ge(0).to_bitmask() & first_blocks(rest)) {
                let [x, y] = [block % BLOCK as usize, block / BLOCK as usize];
                let at_pixel = [
                    within[0] + at_blocks[0][block],
                    within[1] + at_blocks[1][block],
                    within[2] + at_blocks[2][block],
                ];
                let coverage = Coverage::new(
                    #[inline(always)]
                    |edge, sample| match sample {
                        0 => at_pixel[edge],
                        _ => at_pixel[edge] + boxes.to_sample[edge][sample][lane],
                    },
                    [across + BLOCK_STARTS[x], down + BLOCK_STARTS[y]],
                    splat(simd, self.depth[lane]),
                    slope,
                );
                visit(
                    lane,
                    [first[0] as usize + x, first[1] as usize + y],
                    coverage,
                );
            }
            if rest[0] > BLOCK {
                left += BLOCK;
            } else if rest[1] > BLOCK {
                [left, top] = [0, top + BLOCK];
            } else {
                [left, top] = [0, 0];
                lanes &= lanes - 1;
            }
        }
    }

    /// Calls `visit` with a pixel for each of `lanes`, until it has had all of their boxes.
    #[inline(always)]
    pub(super) fn scan_together(
        &self,
        simd: S,
        lanes: u64,
        mut visit: impl FnMut([Ints<S>; 2], Coverage<S, SAMPLES>),
    ) {
        let zero = Ints::splat(simd, 0);
        let pixels = Mask::from_bitmask(simd, lanes).select(self.count[0] * self.count[1], zero);
        let mut column = zero;
        let mut row = zero;
        for step in 0..pixels.reduce_max() {
            let at_pixel = [
                self.edges[0].a * column + self.edges[0].b * row,
                self.edges[1].a * column + self.edges[1].b * row,
                self.edges[2].a * column + self.edges[2].b * row,
            ];
            let across = self.offset[0] + (column << 8).to_float::<Floats<S>>();
            let down = self.offset[1] + (row << 8).to_float::<Floats<S>>();
            let mut coverage = Coverage::new(
                #[inline(always)]
                |edge, sample| at_pixel[edge] + self.edges[edge].at_first[sample],
                [across, down],
                self.depth,
                self.slope,
            );
            for covered in &mut coverage.covered {
                *covered &= pixels.simd_gt(step);
            }
            visit([self.first[0] + column, self.first[1] + row], coverage);
            let is_last = (column + 1).simd_eq(self.count[0]);
            column = is_last.select(zero, column + 1);
            row = is_last.select(row + 1, row);
        }
    }
}
