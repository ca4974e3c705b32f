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
use super::raster::{BLOCK, COLUMNS, ROWS, SUBPIXELS, sample_offset, samples_of};
use super::setup::Setup;

/// The most pixels in the box of a micro-triangle.
const MICRO: i32 = 9;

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

    /// Calls `visit` with the first pixel of each block that the triangle in `lane` may touch. The
    /// tile starts at a block's corner.
    #[inline(always)]
    pub(super) fn scan_blocks(
        &self,
        simd: S,
        lane: usize,
        mut visit: impl FnMut([i32; 2], Coverage<S, SAMPLES>),
    ) {
        let first = [self.first[0][lane], self.first[1][lane]];
        let count = [self.count[0][lane], self.count[1][lane]];
        let columns = Ints::simd_from(simd, COLUMNS);
        let rows = Ints::simd_from(simd, ROWS);
        let mut within = [columns; 3];
        let mut most_inside = [0; 3];
        for (index, edge) in self.edges.iter().enumerate() {
            let (a, b) = (edge.a[lane], edge.b[lane]);
            within[index] = columns * a + rows * b;
            let at_first = edge
                .at_first
                .iter()
                .fold(i32::MIN, |most, it| most.max(it[lane]));
            most_inside[index] = at_first + (BLOCK - 1) * (a.max(0) + b.max(0));
        }
        let across = (columns << 8).to_float::<Floats<S>>() + self.offset[0][lane];
        let down = (rows << 8).to_float::<Floats<S>>() + self.offset[1][lane];
        let slope = [
            splat(simd, self.slope[0][lane]),
            splat(simd, self.slope[1][lane]),
        ];

        // These count pixels from the first of the box.
        let mut top = -(first[1] % BLOCK);
        while top < count[1] {
            let mut left = -(first[0] % BLOCK);
            while left < count[0] {
                let x = (columns << 2) + left;
                let y = (rows << 2) + top;
                let mut signs = (-x + (count[0] - 1)) | (-y + (count[1] - 1));
                let mut at_block = within;
                for (index, edge) in self.edges.iter().enumerate() {
                    at_block[index] =
                        (within[index] << 2) + (edge.a[lane] * left + edge.b[lane] * top);
                    signs |= at_block[index] + most_inside[index];
                }
                let offsets = [
                    (x * SUBPIXELS).to_float::<Floats<S>>(),
                    (y * SUBPIXELS).to_float(),
                ];
                for block in lanes_of(signs.simd_ge(0).to_bitmask()) {
                    let at_pixel = [
                        within[0] + at_block[0][block],
                        within[1] + at_block[1][block],
                        within[2] + at_block[2][block],
                    ];
                    let coverage = Coverage::new(
                        #[inline(always)]
                        |edge, sample| at_pixel[edge] + self.edges[edge].at_first[sample][lane],
                        [across + offsets[0][block], down + offsets[1][block]],
                        splat(simd, self.depth[lane]),
                        slope,
                    );
                    visit([first[0] + x[block], first[1] + y[block]], coverage);
                }
                left += BLOCK * BLOCK;
            }
            top += BLOCK * BLOCK;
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
