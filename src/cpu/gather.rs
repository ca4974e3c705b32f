//! From values that lie apart in memory, one for each lane, to vectors.
//!
//! Four values are loaded for each lane at once, and shuffled into place. That is several times as
//! fast as loading each value alone, and unlike the processor's own gathers it checks its bounds.

use fearless_simd::f32x4;
use fearless_simd::prelude::*;
use glam::Vec4;

use super::lanes::{Floats, Ints, LANES, Mask, Vectors};

/// The first four of `values`.
#[inline(always)]
pub(crate) fn quad<S: Simd>(simd: S, values: &[f32]) -> f32x4<S> {
    f32x4::from_slice(simd, &values[..4])
}

/// Vector `i` of the result holds value `i` of each lane's `quad`.
#[inline(always)]
pub(crate) fn gather<S: Simd>(simd: S, quad: impl Fn(usize) -> f32x4<S>) -> [Floats<S>; 4] {
    // Shuffles are cheap only within blocks of four lanes, so each quad starts in its lane's block.
    let a = quad(0).combine(quad(4)).combine(quad(8).combine(quad(12)));
    let b = quad(1).combine(quad(5)).combine(quad(9).combine(quad(13)));
    let c = quad(2).combine(quad(6)).combine(quad(10).combine(quad(14)));
    let d = quad(3).combine(quad(7)).combine(quad(11).combine(quad(15)));
    transposed(simd, [a, b, c, d])
}

/// The inverse of [`gather`]: calls `store` with each lane's quad, in order.
#[inline(always)]
pub(super) fn scatter<S: Simd>(
    simd: S,
    values: [Floats<S>; 4],
    mut store: impl FnMut(usize, [f32; 4]),
) {
    let vectors = transposed(simd, values);
    for lane in 0..LANES {
        store(lane, vectors[lane % 4].as_slice().as_chunks().0[lane / 4]);
    }
}

/// Each block of four lanes, as a 4 × 4 matrix: by swaps within its 2 × 2 parts, and then of those.
#[inline(always)]
fn transposed<S: Simd>(simd: S, [a, b, c, d]: [Floats<S>; 4]) -> [Floats<S>; 4] {
    let is_odd = Mask::from_bitmask(simd, 0xaaaa);
    let is_high = Mask::from_bitmask(simd, 0xcccc);
    let ab_even = is_odd.select(b.slide_within_blocks::<3>(b), a);
    let ab_odd = is_odd.select(b, a.slide_within_blocks::<1>(a));
    let cd_even = is_odd.select(d.slide_within_blocks::<3>(d), c);
    let cd_odd = is_odd.select(d, c.slide_within_blocks::<1>(c));
    [
        is_high.select(cd_even.slide_within_blocks::<2>(cd_even), ab_even),
        is_high.select(cd_odd.slide_within_blocks::<2>(cd_odd), ab_odd),
        is_high.select(cd_even, ab_even.slide_within_blocks::<2>(ab_even)),
        is_high.select(cd_odd, ab_odd.slide_within_blocks::<2>(ab_odd)),
    ]
}

/// The same for `values` that lie side by side. Lanes past their end hold 0.
#[inline(always)]
pub(crate) fn channels_of<S: Simd>(simd: S, values: &[Vec4]) -> [Floats<S>; 4] {
    gather(
        simd,
        #[inline(always)]
        |lane| quad(simd, values.get(lane).unwrap_or(&Vec4::ZERO).as_ref()),
    )
}

/// The lanes of `values`, in memory: a load is cheaper than taking a lane out of a register.
#[inline(always)]
pub(super) fn stored<S: Simd>(values: &Vectors<S>) -> [&[f32]; 3] {
    let values = std::hint::black_box(values);
    [
        values.x.as_slice(),
        values.y.as_slice(),
        values.z.as_slice(),
    ]
}

/// An index for each lane, in memory likewise.
pub(crate) struct Indices([u32; LANES]);

impl Indices {
    pub(super) const ZERO: Self = Self([0; LANES]);

    /// For a place that is in memory anyway.
    #[inline(always)]
    pub(super) fn kept<S: Simd>(indices: Ints<S>) -> Self {
        Self(indices.cast_unsigned().to_array())
    }

    #[inline(always)]
    pub(crate) fn new<S: Simd>(indices: Ints<S>) -> Self {
        Self(std::hint::black_box(indices.cast_unsigned().to_array()))
    }

    #[inline(always)]
    pub(crate) fn of(&self, lane: usize) -> usize {
        self.0[lane] as usize
    }
}

/// One of `values` for each lane. If there are too few, the last is repeated in `spare`.
#[inline(always)]
pub(super) fn padded<'a, T: Copy>(
    values: &'a [T],
    spare: &'a mut Option<[T; LANES]>,
) -> &'a [T; LANES] {
    match values.first_chunk() {
        Some(enough) => enough,
        None => pad(values, spare),
    }
}

#[cold]
#[inline(never)]
fn pad<'a, T: Copy>(values: &[T], spare: &'a mut Option<[T; LANES]>) -> &'a [T; LANES] {
    spare.insert(std::array::from_fn(|lane| {
        values[lane.min(values.len() - 1)]
    }))
}

/// Asks for `values[index]` to be brought into the cache. The index may be anything.
#[inline(always)]
pub(super) fn prefetch<S: Simd, T>(simd: S, values: &[T], index: usize) {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if let Some(sse2) = simd.level().as_sse2() {
        #[cfg(target_arch = "x86")]
        use std::arch::x86::{_MM_HINT_T0, _mm_prefetch};
        #[cfg(target_arch = "x86_64")]
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};

        fearless_simd::kernel!(
            #[inline(always)]
            fn ask(_sse2: Sse2, address: *const i8) {
                _mm_prefetch::<_MM_HINT_T0>(address);
            }
        );
        ask(sse2, values.as_ptr().wrapping_add(index).cast());
    }
    let _ = (simd, values, index);
}
