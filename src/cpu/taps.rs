//! Which texels a look-up reads, and how much each counts. Maps of one size and one sampler share it.

use fearless_simd::prelude::*;

use super::gather::Indices;
use super::lanes::{Floats, Ints, Mask, positive, splat};
use crate::material::sampler::{MipmapFilter, Sampler, TexelFilter, Wrap};

/// How many pixels ahead texels are asked for.
const AHEAD: f32 = 4.0;

/// Along u and along v.
pub(super) type Pair<S> = [Floats<S>; 2];

/// All that a look-up knows of a map.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Pyramid<'a> {
    /// Of the base, in texels.
    pub(super) size: [u32; 2],
    pub(super) last_level: f32,
    pub(super) sampler: &'a Sampler,
}

/// A trilinear look-up. It is large, so one is filled again and again.
pub(super) struct Lookup<S: Simd> {
    /// In the finer level and in the coarser, which is filled only if some lane has a `share` of it.
    pub(super) levels: [Taps<S>; 2],
    pub(super) share: Floats<S>,
}

/// The four texels round a point in each lane's level.
pub(super) struct Taps<S: Simd> {
    pub(super) level: Indices,
    pub(super) is_one_level: bool,
    /// In the upper row and in the lower.
    pub(super) lefts: [Indices; 2],
    /// `None` if each follows its left one.
    pub(super) rights: Option<[Indices; 2]>,
    /// Of the right ones, and of the lower ones.
    pub(super) shares: Pair<S>,
    /// One that the next block of pixels is likely to read. It may be out of range.
    pub(super) ahead: Indices,
}

/// Along one axis of a level: the texels either side of a point, and the share of the second.
struct Between<S: Simd> {
    first: Ints<S>,
    second: Ints<S>,
    share: Floats<S>,
    /// Of the level.
    size: Floats<S>,
}

impl<S: Simd> Lookup<S> {
    #[inline(always)]
    pub(super) fn new(simd: S) -> Self {
        let share = splat(simd, 0.0);
        let taps = || Taps {
            level: Indices::ZERO,
            is_one_level: true,
            lefts: [Indices::ZERO; 2],
            rights: None,
            shares: [share; 2],
            ahead: Indices::ZERO,
        };
        Self {
            levels: [taps(), taps()],
            share,
        }
    }

    /// At `uv`, which moves by `step` for each pixel. The level of detail λ is not yet clamped: up to 0,
    /// the texture is magnified.
    #[inline(always)]
    pub(super) fn aim(
        &mut self,
        simd: S,
        pyramid: Pyramid<'_>,
        [uv, step]: [Pair<S>; 2],
        lambda: Floats<S>,
    ) {
        let filters = pyramid.sampler.filters;
        let mut level = positive(simd, lambda).min(pyramid.last_level);
        if filters.mipmaps == MipmapFilter::Nearest {
            level = positive(simd, (level - 0.5).ceil());
        }
        self.share = level - level.floor();
        let is_nearest = |filter| Mask::<S>::splat(simd, filter == TexelFilter::Nearest);
        let minify = is_nearest(filters.minify);
        let at_base = lambda
            .simd_le(0.0)
            .select(is_nearest(filters.magnify), is_nearest(filters.minify_base));
        let filter = level.simd_lt(1.0).select(at_base, minify);
        self.levels[0].aim(simd, pyramid, [uv, step], level.to_int(), filter);
        if self.has_coarser() {
            self.levels[1].aim(simd, pyramid, [uv, step], level.ceil().to_int(), minify);
        }
    }

    #[inline(always)]
    pub(super) fn has_coarser(&self) -> bool {
        !self.share.simd_eq(0.0).all_true()
    }
}

impl<S: Simd> Taps<S> {
    /// Where `is_nearest`, only the nearest of the four counts.
    #[inline(always)]
    fn aim(
        &mut self,
        simd: S,
        pyramid: Pyramid<'_>,
        [uv, step]: [Pair<S>; 2],
        level: Ints<S>,
        is_nearest: Mask<S>,
    ) {
        let [across, down] = pyramid.sampler.wrap;
        let [width, height] = pyramid.size;
        let x = Between::new(simd, uv[0], (width, level), across, is_nearest);
        let y = Between::new(simd, uv[1], (height, level), down, is_nearest);
        let stride = side(simd, width, level);
        let (top, bottom) = (y.first * stride, y.second * stride);
        self.level = Indices::kept(level);
        self.is_one_level = level.simd_eq(level[0]).all_true();
        self.lefts = [
            Indices::kept(top + x.first),
            Indices::kept(bottom + x.first),
        ];
        self.rights = None;
        if !x.second.simd_eq(x.first + 1).all_true() {
            self.rights = Some([
                Indices::kept(top + x.second),
                Indices::kept(bottom + x.second),
            ]);
        }
        self.shares = [x.share, y.share];
        let ahead_x = (step[0] * x.size * AHEAD).to_int::<Ints<S>>();
        let ahead_y = (step[1] * y.size * AHEAD).to_int::<Ints<S>>();
        let row = Mask::from_bitmask(simd, 0x5a5a).select(top, bottom);
        self.ahead = Indices::kept(row + x.first + ahead_y * stride + ahead_x);
    }
}

impl<S: Simd> Between<S> {
    /// For a coordinate of an image whose side is `base` texels, in each lane's `level`.
    #[inline(always)]
    fn new(
        simd: S,
        at: Floats<S>,
        (base, level): (u32, Ints<S>),
        wrap: Wrap,
        is_nearest: Mask<S>,
    ) -> Self {
        let size = side(simd, base, level);
        // Texels' centres lie at halves.
        let at = at * size.to_float::<Floats<S>>() - 0.5;
        let within = at - at.floor();
        let share = is_nearest.select((within + 0.5).floor(), within);
        let before: Ints<S> = at.floor().to_int();
        if wrap == Wrap::Clamp {
            return Self {
                first: before.max(0).min(size - 1),
                second: (before + 1).max(0).min(size - 1),
                share,
                size: size.to_float(),
            };
        }
        let period = if wrap == Wrap::Mirror {
            size << 1
        } else {
            size
        };
        let mut first = if base.is_power_of_two() {
            before & (period - 1)
        } else {
            remainder::<S>(before, period)
        };
        let mut second = (first + 1)
            .simd_eq(period)
            .select(Ints::<S>::splat(simd, 0), first + 1);
        if wrap == Wrap::Mirror {
            first = first.min(period - 1 - first);
            second = second.min(period - 1 - second);
        }
        Self {
            first,
            second,
            share,
            size: size.to_float(),
        }
    }
}

/// In texels, of each lane's `level` of an image whose side is `base`.
#[inline(always)]
fn side<S: Simd>(simd: S, base: u32, level: Ints<S>) -> Ints<S> {
    (Ints::<S>::splat(simd, base as i32) >> level).max(1)
}

/// From 0 up to `period`. Vectors cannot divide whole numbers, and a float's quotient may be 1 out.
#[inline(always)]
fn remainder<S: Simd>(value: Ints<S>, period: Ints<S>) -> Ints<S> {
    let quotient = (value.to_float::<Floats<S>>() / period.to_float::<Floats<S>>()).floor();
    let rest = value - quotient.to_int::<Ints<S>>() * period;
    let rest = rest.simd_lt(0).select(rest + period, rest);
    rest.simd_ge(period).select(rest - period, rest)
}
