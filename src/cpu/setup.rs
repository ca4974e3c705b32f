//! Triangle set-up, with a triangle in each lane: its box in a tile, its edge functions and its
//! depth plane. They are exactly those of `raster`.

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, i64x8};

use super::gather::{gather, padded, quad};
use super::lanes::{Floats, Ints, LANES, Mask};
use super::raster::{Rect, SUBPIXELS, Triangle, sample_extent, sample_offset, samples_of};
use crate::frame::Samples;

/// Of an edge function: more than it changes across a tile.
const FARTHEST: f64 = (1 << 30) as f64;

/// The first and the second half of a vector, in double precision.
type Doubles<S> = [f64x8<S>; 2];

pub(super) struct Setup<S: Simd, const SAMPLES: usize> {
    /// The column and the row of the box's first pixel, and how many of each it has. A lane with no
    /// triangle has none.
    pub(super) first: [Ints<S>; 2],
    pub(super) count: [Ints<S>; 2],
    pub(super) edges: [Edges<S, SAMPLES>; 3],
    /// From the first corner to the corner of the first pixel, in sub-pixels. Like every such
    /// offset it is a whole number of under 24 bits, so sums of them are exact.
    pub(super) offset: [Floats<S>; 2],
    /// At the first corner, and its change for each sub-pixel.
    pub(super) depth: Floats<S>,
    pub(super) slope: [Floats<S>; 2],
    pub(super) ids: Ints<S>,
}

/// Samples lie whole pixels apart, so the low eight bits of an edge function never change and are
/// dropped. What is left fits 32 bits, or is so large that within a tile only its sign matters.
#[derive(Clone, Copy)]
pub(super) struct Edges<S: Simd, const SAMPLES: usize> {
    /// From pixel to pixel, across and down.
    pub(super) a: Ints<S>,
    pub(super) b: Ints<S>,
    /// At each sample of the first pixel.
    pub(super) at_first: [Ints<S>; SAMPLES],
}

impl<S: Simd, const SAMPLES: usize> Setup<S, SAMPLES> {
    /// For `triangles` that fit a vector, and a `tile` of at most 64 pixels each way.
    #[inline(always)]
    pub(super) fn new(simd: S, triangles: &[Triangle], tile: Rect) -> Self {
        let mut spare = None;
        let all = padded(triangles, &mut spare);
        let [x0, x1, x2, y0] = numbers(simd, all, 0);
        let [y1, y2, z0, z1] = numbers(simd, all, 4);
        let [_, _, z2, ids] = numbers(simd, all, 6);
        let x: [Ints<S>; 3] = [x0.bitcast(), x1.bitcast(), x2.bitcast()];
        let y: [Ints<S>; 3] = [y0.bitcast(), y1.bitcast(), y2.bitcast()];

        let zero = Ints::splat(simd, 0);
        let is_used = Mask::from_bitmask(simd, (1 << triangles.len()) - 1);
        let mut first = [zero; 2];
        let mut count = [zero; 2];
        for (axis, corners) in [x, y].into_iter().enumerate() {
            let [from, to] = pixels_along(corners, samples_of(SAMPLES));
            first[axis] = from.max(tile.min[axis]);
            let end = (to + 1).min(tile.max[axis]);
            count[axis] = is_used.select((end - first[axis]).max(0), zero);
        }
        let [left, top] = [first[0] << 8, first[1] << 8];
        Self {
            first,
            count,
            edges: [
                Edges::new([x[0] - left, y[0] - top], [x[1] - left, y[1] - top]),
                Edges::new([x[1] - left, y[1] - top], [x[2] - left, y[2] - top]),
                Edges::new([x[2] - left, y[2] - top], [x[0] - left, y[0] - top]),
            ],
            offset: [(left - x[0]).to_float(), (top - y[0]).to_float()],
            depth: z0,
            slope: slopes(x, y, [z0, z1, z2]),
            ids: ids.bitcast(),
        }
    }
}

/// The first and the last pixel whose samples may lie between these `corners`.
#[inline(always)]
pub(super) fn pixels_along<S: Simd>([a, b, c]: [Ints<S>; 3], samples: Samples) -> [Ints<S>; 2] {
    let (low, high) = sample_extent(samples);
    [
        (a.min(b).min(c) + (SUBPIXELS - 1 - high)) >> 8,
        (a.max(b).max(c) - low) >> 8,
    ]
}

impl<S: Simd, const SAMPLES: usize> Edges<S, SAMPLES> {
    /// Its ends are measured from the corner of the first pixel. Doubles hold every term exactly.
    #[inline(always)]
    fn new(from: [Ints<S>; 2], to: [Ints<S>; 2]) -> Self {
        let a = from[1] - to[1];
        let b = to[0] - from[0];
        let is_top_left = a.simd_gt(0) | a.simd_eq(0) & b.simd_gt(0);
        let bias = doubles(is_top_left.select(Ints::splat(a.simd, 0), Ints::splat(a.simd, 1)));
        let [x, y] = [doubles(from[0]), doubles(from[1])];
        let [wide_a, wide_b] = [doubles(a), doubles(b)];
        let mut at_first = [a; SAMPLES];
        for (sample, value) in at_first.iter_mut().enumerate() {
            let [across, down] = sample_offset(samples_of(SAMPLES), sample);
            let mut halves = x;
            for (half, value) in halves.iter_mut().enumerate() {
                let exact = wide_a[half] * (-x[half] + f64::from(across))
                    + wide_b[half] * (-y[half] + f64::from(down))
                    - bias[half];
                let kept = (exact * (1.0 / 256.0)).floor().max(-FARTHEST).min(FARTHEST);
                // Adding this leaves a whole number in the low bits.
                *value = kept + 1.5 * (1u64 << 52) as f64;
            }
            *value = halves[0].bitcast::<i64x8<S>>().narrow(halves[1].bitcast());
        }
        Self { a, b, at_first }
    }
}

/// From whole numbers of up to 24 bits.
#[inline(always)]
fn doubles<S: Simd>(whole: Ints<S>) -> Doubles<S> {
    whole.to_float::<Floats<S>>().widen().into()
}

/// Those of `Triangle::depth_plane`, by the same steps.
#[inline(always)]
fn slopes<S: Simd>(x: [Ints<S>; 3], y: [Ints<S>; 3], z: [Floats<S>; 3]) -> [Floats<S>; 2] {
    let x = [doubles(x[1] - x[0]), doubles(x[2] - x[0])];
    let y = [doubles(y[1] - y[0]), doubles(y[2] - y[0])];
    let z: [Doubles<S>; 3] = [
        z[0].widen().into(),
        z[1].widen().into(),
        z[2].widen().into(),
    ];
    let [mut across, mut down] = x;
    for half in 0..2 {
        let (x, y) = ((x[0][half], x[1][half]), (y[0][half], y[1][half]));
        let z = (z[1][half] - z[0][half], z[2][half] - z[0][half]);
        let inverse_area = (x.0 * y.1 - y.0 * x.1).recip();
        across[half] = (z.0 * y.1 - z.1 * y.0) * inverse_area;
        down[half] = (z.1 * x.0 - z.0 * x.1) * inverse_area;
    }
    [across[0].narrow(across[1]), down[0].narrow(down[1])]
}

/// Four of each triangle's numbers, from the `first` on, as they lie in memory.
#[inline(always)]
fn numbers<S: Simd>(simd: S, triangles: &[Triangle; LANES], first: usize) -> [Floats<S>; 4] {
    gather(
        simd,
        #[inline(always)]
        |lane| {
            quad(
                simd,
                &bytemuck::cast_slice(&triangles[lane..=lane])[first..],
            )
        },
    )
}
