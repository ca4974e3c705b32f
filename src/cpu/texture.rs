//! Texture filtering, with mipmaps (Williams, 1983).
//!
//! A pixel can cover many texels, and reading only the nearest would alias. Each mipmap level is
//! the one before at half the size, so some level has texels about as large as the pixel. Trilinear
//! filtering reads the two levels either side of it bilinearly, and mixes the results. On the GPU a
//! sampler does this.

use fearless_simd::prelude::*;
use fearless_simd::{u8x16, u64x2};

use super::gather::{Indices, gather, prefetch};
use super::lanes::{Floats, LANES, at_least, log2, positive, splat};
use super::taps::{Lookup, Pair, Pyramid, Taps};
use crate::base::color::Transfer;
use crate::material::level::Level;
use crate::material::sampler::{MOST_ANISOTROPY, MipmapFilter, Sampler};
use crate::material::slot::Map;

/// Of a texture coordinate. Times the side of any image, it fits 31 bits.
const FARTHEST: f32 = 65_536.0;

/// Red, green and blue in linear light, and alpha.
pub(crate) type Rgba<S> = [Floats<S>; 4];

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

    #[inline(always)]
    pub(crate) fn last_level(&self) -> f32 {
        self.smaller.len() as f32
    }

    #[inline(always)]
    fn pyramid(&self) -> Pyramid<'a> {
        Pyramid {
            size: [self.base.width, self.base.height],
            last_level: self.last_level(),
            sampler: self.sampler,
        }
    }

    /// With no branch, since neighbouring lanes often differ.
    #[inline(always)]
    pub(crate) fn level(&self, index: usize) -> &'a Level {
        self.smaller.get(index.wrapping_sub(1)).unwrap_or(self.base)
    }

    /// The colour of each footprint.
    #[inline(always)]
    pub(crate) fn sample<S: Simd>(&self, simd: S, footprints: &Footprints<S>) -> Rgba<S> {
        self.sample_with(simd, footprints, &mut Lookup::new(simd))
    }

    /// The same, by way of `lookup`.
    #[inline(never)]
    pub(super) fn sample_with<S: Simd>(
        &self,
        simd: S,
        footprints: &Footprints<S>,
        lookup: &mut Lookup<S>,
    ) -> Rgba<S> {
        simd.vectorize(
            #[inline(always)]
            || {
                let Footprints { uv, steps, .. } = self.transformed(simd, footprints);
                let [across, down] = [self.in_texels::<S>(steps[0]), self.in_texels::<S>(steps[1])];
                if self.sampler.filters.mipmaps == MipmapFilter::Anisotropic {
                    return self.anisotropic(simd, [uv, steps[0]], [across, down], lookup);
                }
                // The level of detail λ is that at which the longer step is one texel long.
                let longer = at_least(simd, squared::<S>(across), 1e-12)
                    .max(positive(simd, squared::<S>(down)));
                lookup.aim(
                    simd,
                    self.pyramid(),
                    [uv, steps[0]],
                    log2::<S>(longer) * 0.5,
                );
                self.trilinear(simd, lookup)
            },
        )
    }

    /// Whether the look-up that sampling `other` leaves serves this too.
    #[inline]
    pub(super) fn shares_lookups(&self, other: &Self) -> bool {
        self.pyramid() == other.pyramid()
            && self.sampler.filters.mipmaps != MipmapFilter::Anisotropic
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

    #[inline(never)]
    pub(super) fn trilinear<S: Simd>(&self, simd: S, lookup: &Lookup<S>) -> Rgba<S> {
        simd.vectorize(
            #[inline(always)]
            || {
                let mut color = self.bilinear(simd, &lookup.levels[0]);
                if lookup.has_coarser() {
                    for (finer, coarser) in
                        color.iter_mut().zip(self.bilinear(simd, &lookup.levels[1]))
                    {
                        *finer = mix::<S>(*finer, coarser, lookup.share);
                    }
                }
                color
            },
        )
    }

    /// On a slanting surface a pixel covers a long ellipse of texels, and the one level that suits
    /// its length blurs across its width. So the level is chosen for the width, and taps are
    /// averaged along the length. The axes and the level are those of Direct3D 11.3, 7.18.11.
    #[inline(always)]
    fn anisotropic<S: Simd>(
        &self,
        simd: S,
        [uv, step]: [Pair<S>; 2],
        [across, down]: [Pair<S>; 2],
        lookup: &mut Lookup<S>,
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
            lookup.aim(simd, self.pyramid(), [place, step], lambda);
            let is_wanted = taps.simd_gt(f32::from(tap));
            for (sum, channel) in sum.iter_mut().zip(self.trilinear(simd, lookup)) {
                *sum += is_wanted.select(channel, zero);
            }
        }
        [sum[0] / taps, sum[1] / taps, sum[2] / taps, sum[3] / taps]
    }

    /// The four texels, each as the bits of a float.
    #[inline(always)]
    fn fetch<S: Simd>(&self, simd: S, taps: &Taps<S>) -> [Floats<S>; 4] {
        let Taps { level, lefts, .. } = taps;
        // Most blocks of pixels lie in one level, away from the image's borders.
        if taps.is_one_level && taps.rights.is_none() {
            let texels = &self.level(level.of(0)).texels[..];
            return gather(
                simd,
                #[inline(always)]
                |lane| {
                    prefetch(simd, texels, taps.ahead.of(lane));
                    let pair = |left: &Indices| {
                        bytemuck::pod_read_unaligned(
                            texels[left.of(lane)..left.of(lane) + 2].as_flattened(),
                        )
                    };
                    u64x2::simd_from(simd, [pair(&lefts[0]), pair(&lefts[1])]).bitcast()
                },
            );
        }
        let mut pairs = [[[[0; 4]; 2]; 2]; LANES];
        for (lane, rows) in pairs.iter_mut().enumerate() {
            let texels = &self.level(level.of(lane)).texels[..];
            prefetch(simd, texels, taps.ahead.of(lane));
            for (row, pair) in rows.iter_mut().enumerate() {
                let left = lefts[row].of(lane);
                match &taps.rights {
                    Some(rights) => *pair = [texels[left], texels[rights[row].of(lane)]],
                    None => pair.copy_from_slice(&texels[left..left + 2]),
                }
            }
        }
        gather(
            simd,
            #[inline(always)]
            |lane| u8x16::from_slice(simd, pairs[lane].as_flattened().as_flattened()).bitcast(),
        )
    }

    #[inline(always)]
    fn bilinear<S: Simd>(&self, simd: S, taps: &Taps<S>) -> Rgba<S> {
        let shares = &taps.shares;
        let corners = self.fetch(simd, taps);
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
            let top = mix::<S>(values[0], values[1], shares[0]);
            let bottom = mix::<S>(values[2], values[3], shares[0]);
            *mixed = mix::<S>(top, bottom, shares[1]);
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
