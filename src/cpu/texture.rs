//! Texture filtering, with mipmaps (Williams, 1983).
//!
//! A pixel can cover many texels, and reading only the nearest would alias. Each mipmap level is
//! the one before at half the size, so some level has texels about as large as the pixel. Trilinear
//! filtering reads the two levels either side of it bilinearly, and mixes the results. On the GPU a
//! sampler does this.

use fearless_simd::prelude::*;
use fearless_simd::u8x16;

use super::gather::{Indices, gather, prefetch};
use super::lanes::{Floats, Ints, LANES, Mask, at_least, log2, positive, splat};
use crate::base::color::Transfer;
use crate::material::level::Level;
use crate::material::sampler::{MOST_ANISOTROPY, MipmapFilter, Sampler, TexelFilter, Wrap};
use crate::material::slot::Map;

/// Of a texture coordinate. Times the side of any image, it fits 31 bits.
const FARTHEST: f32 = 65_536.0;
/// How many pixels ahead texels are asked for.
const AHEAD: f32 = 4.0;

/// Red, green and blue in linear light, and alpha.
pub(crate) type Rgba<S> = [Floats<S>; 4];
/// Along u and along v.
type Pair<S> = [Floats<S>; 2];

#[derive(Clone, Copy)]
pub(crate) struct Mipmaps<'a> {
    pub(crate) base: &'a Level,
    pub(crate) smaller: &'a [Level],
    pub(crate) has_alpha: bool,
    pub(crate) sampler: &'a Sampler,
    /// What its bytes are encoded with.
    pub(crate) transfer: Transfer,
    /// The linear light of each byte, for those that read a texel at a time.
    pub(crate) decode: &'static [f32; 256],
}

/// Where each lane's pixel lies in texture coordinates.
#[derive(Clone, Copy)]
pub(crate) struct Footprints<S: Simd> {
    pub(crate) uv: Pair<S>,
    /// The derivatives of `uv` along x and y, per pixel.
    pub(crate) steps: [Pair<S>; 2],
    /// The relative change of 1/w per pixel, along x and y.
    pub(crate) foreshortening: [Floats<S>; 2],
    /// Those that are in use.
    pub(crate) lanes: usize,
}

/// Along one axis of a level: the texels either side of a point, and the share of the second.
struct Between<S: Simd> {
    first: Ints<S>,
    second: Ints<S>,
    share: Floats<S>,
    /// Of the level.
    size: Floats<S>,
}

impl<'a> Mipmaps<'a> {
    /// `transfer` is the frame's.
    pub(crate) fn new(map: &'a Map, transfer: Transfer) -> Self {
        Self {
            base: &map.texture.0.base,
            smaller: map.mipmaps(transfer),
            has_alpha: map.texture.0.has_alpha,
            sampler: &map.sampler,
            transfer: map.transfer(transfer),
            decode: map.transfer(transfer).table(),
        }
    }

    pub(crate) fn last_level(&self) -> f32 {
        self.smaller.len() as f32
    }

    /// With no branch, since neighbouring lanes often differ.
    #[inline(always)]
    pub(crate) fn level(&self, index: usize) -> &'a Level {
        self.smaller.get(index.wrapping_sub(1)).unwrap_or(self.base)
    }

    /// The colour of each footprint. One copy serves every set of hooks.
    #[inline(never)]
    pub(crate) fn sample<S: Simd>(&self, simd: S, footprints: &Footprints<S>) -> Rgba<S> {
        simd.vectorize(
            #[inline(always)]
            || {
                let Footprints { uv, steps, .. } = self.transformed(simd, footprints);
                let [across, down] = [self.in_texels::<S>(steps[0]), self.in_texels::<S>(steps[1])];
                if self.sampler.filters.mipmaps == MipmapFilter::Anisotropic {
                    return self.anisotropic(simd, uv, steps[0], [across, down]);
                }
                // The level of detail λ is that at which the longer step is one texel long.
                let longer = at_least(simd, squared::<S>(across), 1e-12)
                    .max(positive(simd, squared::<S>(down)));
                self.at_detail(simd, uv, steps[0], log2::<S>(longer) * 0.5)
            },
        )
    }

    /// From the mesh's coordinates to the image's.
    #[inline(always)]
    pub(crate) fn transformed<S: Simd>(&self, simd: S, given: &Footprints<S>) -> Footprints<S> {
        let transform = &self.sampler.texture_from_uv;
        let mut footprints = *given;
        for axis in 0..2 {
            let [x, y] = transform.matrix2.row(axis).to_array();
            let place = given.uv[0] * x + given.uv[1] * y + transform.translation[axis];
            footprints.uv[axis] = at_least(simd, place, -FARTHEST).min(FARTHEST);
            for (step, [u, v]) in footprints.steps.iter_mut().zip(given.steps) {
                step[axis] = u * x + v * y;
            }
        }
        footprints
    }

    #[inline(always)]
    fn in_texels<S: Simd>(&self, [u, v]: Pair<S>) -> Pair<S> {
        [u * self.base.width as f32, v * self.base.height as f32]
    }

    /// At the level of detail λ, which is not yet clamped: up to 0, the texture is magnified.
    #[inline(always)]
    fn at_detail<S: Simd>(
        &self,
        simd: S,
        uv: Pair<S>,
        step: Pair<S>,
        lambda: Floats<S>,
    ) -> Rgba<S> {
        let filters = self.sampler.filters;
        let mut level = positive(simd, lambda).min(self.last_level());
        if filters.mipmaps == MipmapFilter::Nearest {
            level = positive(simd, (level - 0.5).ceil());
        }
        let share = level - level.floor();
        let is_nearest = |filter| Mask::<S>::splat(simd, filter == TexelFilter::Nearest);
        let minify = is_nearest(filters.minify);
        let at_base = lambda
            .simd_le(0.0)
            .select(is_nearest(filters.magnify), is_nearest(filters.minify_base));
        let filter = level.simd_lt(1.0).select(at_base, minify);
        let mut color = self.bilinear(simd, uv, step, level.to_int(), filter);
        if share.simd_eq(0.0).all_true() {
            return color;
        }
        let coarser = self.bilinear(simd, uv, step, level.ceil().to_int(), minify);
        for (finer, coarser) in color.iter_mut().zip(coarser) {
            *finer = mix::<S>(*finer, coarser, share);
        }
        color
    }

    /// On a slanting surface a pixel covers a long ellipse of texels, and the one level that suits
    /// its length blurs across its width. So the level is chosen for the width, and taps are
    /// averaged along the length. The axes and the level are those of Direct3D 11.3, 7.18.11.
    #[inline(always)]
    fn anisotropic<S: Simd>(
        &self,
        simd: S,
        uv: Pair<S>,
        step: Pair<S>,
        [across, down]: [Pair<S>; 2],
    ) -> Rgba<S> {
        // The axes are the eigenvectors of J·Jᵀ, where J has the steps for columns.
        let u_squares = squared::<S>([across[0], down[0]]);
        let v_squares = squared::<S>([across[1], down[1]]);
        let product = across[0] * across[1] + down[0] * down[1];
        let half_gap = (u_squares - v_squares) * 0.5;
        let root = squared::<S>([half_gap, product]).sqrt();
        let length = at_least(simd, ((u_squares + v_squares) * 0.5 + root).sqrt(), 1e-6).min(1e18);
        let is_wide = half_gap.simd_ge(0.0);
        let way = [
            is_wide.select(half_gap + root, product),
            is_wide.select(product, root - half_gap),
        ];
        let area = (across[0] * down[1] - across[1] * down[0]).abs();
        let width = at_least(simd, area / length, 1.0).max(length / f32::from(MOST_ANISOTROPY));
        let lambda = log2::<S>(width);
        let taps = at_least(simd, (length / width).ceil(), 1.0);

        // The end taps lie half a width inside the ellipse.
        let zero = splat(simd, 0.0);
        let reach = (length - width) / squared::<S>(way).sqrt();
        let is_spread = taps.simd_gt(1.0) & reach.is_finite() & root.is_finite();
        let span = [
            is_spread.select(way[0] * reach / self.base.width as f32, zero),
            is_spread.select(way[1] * reach / self.base.height as f32, zero),
        ];
        let mut sum = [zero; 4];
        for tap in 0..taps.reduce_max() as u16 {
            let along = (splat(simd, f32::from(tap)) / (taps - 1.0).max(1.0)).min(1.0) - 0.5;
            let mut place = uv;
            for (place, span) in place.iter_mut().zip(span) {
                *place = (*place + span * along).max(-FARTHEST).min(FARTHEST);
            }
            let is_wanted = taps.simd_gt(f32::from(tap));
            for (sum, channel) in sum
                .iter_mut()
                .zip(self.at_detail(simd, place, step, lambda))
            {
                *sum += is_wanted.select(channel, zero);
            }
        }
        [sum[0] / taps, sum[1] / taps, sum[2] / taps, sum[3] / taps]
    }

    /// Mixes the four texels round `uv` in each lane's `level`, or takes the nearest of them.
    #[inline(always)]
    fn bilinear<S: Simd>(
        &self,
        simd: S,
        uv: Pair<S>,
        step: Pair<S>,
        level: Ints<S>,
        is_nearest: Mask<S>,
    ) -> Rgba<S> {
        let [across, down] = self.sampler.wrap;
        let Level { width, height, .. } = *self.base;
        let x = Between::new(simd, uv[0], (width, level), across, is_nearest);
        let y = Between::new(simd, uv[1], (height, level), down, is_nearest);
        let stride = side(simd, width, level);
        let (top, bottom) = (y.first * stride, y.second * stride);
        // The next block of pixels is likely to go on by `step` for each pixel.
        let ahead_x = (step[0] * x.size * AHEAD).to_int::<Ints<S>>();
        let ahead_y = (step[1] * y.size * AHEAD).to_int::<Ints<S>>();
        let row = Mask::from_bitmask(simd, 0x5a5a).select(top, bottom);
        let ahead = Indices::new(row + x.first + ahead_y * stride + ahead_x);
        let level = Indices::new(level);
        let lefts = [Indices::new(top + x.first), Indices::new(bottom + x.first)];
        let mut pairs = [[[[0; 4]; 2]; 2]; LANES];
        if x.second.simd_eq(x.first + 1).all_true() {
            for (lane, rows) in pairs.iter_mut().enumerate() {
                let texels = &self.level(level.of(lane)).texels[..];
                prefetch(simd, texels, ahead.of(lane));
                for (pair, left) in rows.iter_mut().zip(&lefts) {
                    pair.copy_from_slice(&texels[left.of(lane)..left.of(lane) + 2]);
                }
            }
        } else {
            let rights = [
                Indices::new(top + x.second),
                Indices::new(bottom + x.second),
            ];
            for (lane, rows) in pairs.iter_mut().enumerate() {
                let texels = &self.level(level.of(lane)).texels[..];
                for (row, pair) in rows.iter_mut().enumerate() {
                    *pair = [texels[lefts[row].of(lane)], texels[rights[row].of(lane)]];
                }
            }
        }
        let corners = gather(
            simd,
            #[inline(always)]
            |lane| u8x16::from_slice(simd, pairs[lane].as_flattened().as_flattened()).bitcast(),
        );
        let mut mixed = [splat(simd, 1.0); 4];
        for (channel, mixed) in mixed.iter_mut().enumerate() {
            if channel == 3 && !self.has_alpha {
                break;
            }
            let is_srgb = self.transfer == Transfer::Srgb && channel < 3;
            let mut values = corners;
            for value in &mut values {
                let byte = (value.to_bits() >> shift_of(channel)) & 255;
                *value = byte.cast_signed().to_float();
                if is_srgb {
                    *value = srgb_light::<S>(*value);
                }
            }
            let top = mix::<S>(values[0], values[1], x.share);
            let bottom = mix::<S>(values[2], values[3], x.share);
            *mixed = mix::<S>(top, bottom, y.share);
            if !is_srgb {
                *mixed /= 255.0;
            }
        }
        mixed
    }
}

/// Where a channel lies in a texel that is read as one number.
#[inline(always)]
fn shift_of(channel: usize) -> u32 {
    8 * if cfg!(target_endian = "little") {
        channel
    } else {
        3 - channel
    } as u32
}

/// The linear light of a byte. Looking each up in a table would take longer than this quintic,
/// which is fitted to within 0.013 of a byte's step.
#[inline(always)]
fn srgb_light<S: Simd>(byte: Floats<S>) -> Floats<S> {
    let curved = ((((byte * 7.5470195e-14 - 6.976325e-11) * byte + 3.9693372e-08) * byte
        + 8.028882e-06)
        * byte
        + 0.00012716501)
        * byte
        + 0.00092842;
    byte.simd_le(10.0)
        .select(byte * (1.0 / (255.0 * 12.92)), curved)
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

#[inline(always)]
fn squared<S: Simd>([u, v]: Pair<S>) -> Floats<S> {
    u * u + v * v
}

#[inline(always)]
fn mix<S: Simd>(from: Floats<S>, to: Floats<S>, share: Floats<S>) -> Floats<S> {
    from + (to - from) * share
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_is_decoded_to_within_a_small_part_of_its_step() {
        let light = |byte: u8| {
            let byte = f32::from(byte);
            fearless_simd::dispatch!(fearless_simd::Level::new(), simd => srgb_light(splat(simd, byte))[0])
        };
        for byte in 0..=255 {
            let found = Transfer::Srgb.encode(light(byte)) * 255.0;
            assert!((found - f32::from(byte)).abs() < 0.0135, "{byte}: {found}");
        }
        assert_eq!([light(0), light(255)], [0.0, 1.0]);
    }
}
