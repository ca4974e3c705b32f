//! Numbers that are kept for each triangle of the cache, and read for a vector of points.

use fearless_simd::prelude::*;
use fearless_simd::{f32x4, f32x8};

use crate::cpu::gather::{gather, quad, stored};
use crate::cpu::lanes::{Floats, LANES, Vectors};

/// As many as a byte can number.
pub(super) const SLOTS: usize = 256;

/// The slot of each lane's triangle.
pub(super) type Slots = [u8; LANES];

/// Three rows, mostly one for each corner, of `WIDTH` numbers for each slot.
#[repr(align(64))]
pub(super) struct Table<const WIDTH: usize>(pub(super) [[[f32; WIDTH]; SLOTS]; 3]);

impl<const WIDTH: usize> Table<WIDTH> {
    pub(super) const ZERO: Self = Self([[[0.0; WIDTH]; SLOTS]; 3]);

    /// Four numbers of one `row`, from the `first` on.
    #[inline(always)]
    pub(super) fn at<S: Simd>(
        &self,
        simd: S,
        slots: &Slots,
        row: usize,
        first: usize,
    ) -> [Floats<S>; 4] {
        gather(
            simd,
            #[inline(always)]
            |lane| quad(simd, &self.0[row][usize::from(slots[lane])][first..]),
        )
    }

    /// Three numbers of every row.
    #[inline(always)]
    pub(super) fn vectors<S: Simd>(&self, simd: S, slots: &Slots, first: usize) -> [Vectors<S>; 3] {
        [
            Vectors::of(self.at(simd, slots, 0, first)),
            Vectors::of(self.at(simd, slots, 1, first)),
            Vectors::of(self.at(simd, slots, 2, first)),
        ]
    }

    /// Each corner, from what its slot `shares` among the three and from its vertex's index.
    #[inline(always)]
    pub(super) fn fill<T: Copy>(
        &mut self,
        indices: &[[u32; 3]],
        shares: impl Iterator<Item = T>,
        value: impl Fn(T, usize) -> [f32; WIDTH],
    ) {
        for ((slot, indices), shared) in (0..SLOTS).zip(indices).zip(shares) {
            for (row, &index) in self.0.iter_mut().zip(indices) {
                row[slot] = value(shared, index as usize);
            }
        }
    }
}

// Corners are mixed as they lie in memory, a lane at a time. Then only the mix has to be shuffled
// into vectors, and not all three.

impl Table<4> {
    /// The corners' mix by barycentric `weights`.
    #[inline(always)]
    pub(super) fn blend<S: Simd>(
        &self,
        simd: S,
        slots: &Slots,
        weights: &Vectors<S>,
    ) -> [Floats<S>; 4] {
        let weights = stored(weights);
        gather(
            simd,
            #[inline(always)]
            |lane| self.mix::<S, f32x4<S>>(simd, slots, weights, lane),
        )
    }
}

impl Table<8> {
    /// The corners' mix by barycentric `weights`.
    #[inline(always)]
    pub(super) fn blend<S: Simd>(
        &self,
        simd: S,
        slots: &Slots,
        weights: &Vectors<S>,
    ) -> [[Floats<S>; 4]; 2] {
        let weights = stored(weights);
        [
            gather(
                simd,
                #[inline(always)]
                |lane| {
                    self.mix::<S, f32x8<S>>(simd, slots, weights, lane)
                        .split()
                        .0
                },
            ),
            gather(
                simd,
                #[inline(always)]
                |lane| {
                    self.mix::<S, f32x8<S>>(simd, slots, weights, lane)
                        .split()
                        .1
                },
            ),
        ]
    }
}

impl<const WIDTH: usize> Table<WIDTH> {
    #[inline(always)]
    fn mix<S: Simd, V: SimdFloat<S, Element = f32>>(
        &self,
        simd: S,
        slots: &Slots,
        [a, b, c]: [&[f32]; 3],
        lane: usize,
    ) -> V {
        let slot = usize::from(slots[lane]);
        V::from_slice(simd, &self.0[0][slot]) * a[lane]
            + V::from_slice(simd, &self.0[1][slot]) * b[lane]
            + V::from_slice(simd, &self.0[2][slot]) * c[lane]
    }
}
