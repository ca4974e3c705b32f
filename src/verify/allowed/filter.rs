//! The reference's texture filter, for one look-up at a time and at any place and level, as the
//! search for a texel needs it. `cpu/texture.rs` explains it, and a test holds the two together.

use fearless_simd::prelude::*;
use glam::{IVec2, Vec2, Vec4};

use crate::cpu::lanes::Floats;
use crate::cpu::texture::{Footprints, Mipmaps};
use crate::material::sampler::{MOST_ANISOTROPY, MipmapFilter, TexelFilter, Wrap};

/// One lane of [`Footprints`].
#[derive(Clone, Copy, Default)]
pub(crate) struct Footprint {
    pub(crate) uv: Vec2,
    /// The derivatives of `uv` along x and y, per pixel.
    pub(crate) steps: [Vec2; 2],
    /// The relative change of 1/w per pixel. With it, `uv` at an offset d is exactly
    /// `uv + steps·d / (1 + foreshortening·d)`.
    pub(crate) foreshortening: Vec2,
}

impl Footprint {
    /// Those of the lanes that are in use, in the coordinates of the image of `mipmaps`.
    #[inline(always)]
    pub(super) fn each<S: Simd>(
        simd: S,
        mipmaps: &Mipmaps<'_>,
        footprints: &Footprints<S>,
    ) -> impl Iterator<Item = Self> + use<S> {
        let all = mipmaps.transformed(simd, footprints);
        (0..all.lanes).map(move |lane| {
            let pair = |[x, y]: &[Floats<S>; 2]| Vec2::new(x[lane], y[lane]);
            Self {
                uv: pair(&all.uv),
                steps: all.steps.each_ref().map(pair),
                foreshortening: pair(&all.foreshortening),
            }
        })
    }
}

impl Mipmaps<'_> {
    /// In the image's coordinates.
    #[inline]
    pub(crate) fn sample_image(&self, uv: Vec2, steps: [Vec2; 2]) -> Vec4 {
        match self.sampler.filters.mipmaps {
            MipmapFilter::Anisotropic => self.sample_ellipse(uv, steps),
            _ => self.sample_level(uv, self.level_of_detail(steps)),
        }
    }

    /// At the level of detail λ, which is not yet clamped: up to 0, the texture is magnified.
    #[inline]
    pub(crate) fn sample_level(&self, uv: Vec2, lambda: f32) -> Vec4 {
        let filters = self.sampler.filters;
        let clamped = lambda.max(0.0).min(self.last_level());
        let level = match filters.mipmaps {
            MipmapFilter::Nearest => (clamped - 0.5).ceil().max(0.0),
            _ => clamped,
        };
        let index = level as usize;
        let filter = match index {
            0 if lambda <= 0.0 => filters.magnify,
            0 => filters.minify_base,
            _ => filters.minify,
        };
        let finer = self.filter(index, uv * self.size(index), filter);
        if level.fract() == 0.0 {
            return finer;
        }
        let coarser = self.filter(index + 1, uv * self.size(index + 1), filters.minify);
        finer + (coarser - finer) * level.fract()
    }

    fn sample_ellipse(&self, uv: Vec2, steps: [Vec2; 2]) -> Vec4 {
        let [across, down] = steps.map(|step| step * self.size(0));
        // The axes are the eigenvectors of J·Jᵀ, where J has the steps for columns.
        let squares = across * across + down * down;
        let product = across.x * across.y + down.x * down.y;
        let half_gap = 0.5 * (squares.x - squares.y);
        let root = (half_gap * half_gap + product * product).sqrt();
        let length = (0.5 * squares.element_sum() + root).sqrt().max(1e-6);
        let way = if half_gap >= 0.0 {
            Vec2::new(half_gap + root, product)
        } else {
            Vec2::new(product, root - half_gap)
        };
        let width = (across.perp_dot(down).abs() / length)
            .max(length / f32::from(MOST_ANISOTROPY))
            .max(1.0);
        let lambda = libm::log2f(width);
        let taps = (length / width).ceil();
        if taps.is_nan() || taps <= 1.0 {
            return self.sample_level(uv, lambda);
        }
        // The end taps lie half a width inside the ellipse.
        let span = way.normalize_or_zero() * (length - width) / self.size(0);
        let tap = |index: u16| {
            self.sample_level(uv + span * (f32::from(index) / (taps - 1.0) - 0.5), lambda)
        };
        (0..taps as u16).map(tap).sum::<Vec4>() / taps
    }

    /// In texels.
    #[inline]
    pub(crate) fn size(&self, index: usize) -> Vec2 {
        let level = self.level(index);
        Vec2::new(level.width as f32, level.height as f32)
    }

    /// λ: the level at which the longer of the `steps` is one texel long.
    #[inline]
    pub(crate) fn level_of_detail(&self, steps: [Vec2; 2]) -> f32 {
        let [across, down] = steps.map(|step| (step * self.size(0)).length_squared());
        0.5 * libm::log2f(across.max(down).max(1e-12))
    }

    /// Reads one level `at` a point in texels, whose centres lie at halves.
    pub(crate) fn filter(&self, index: usize, at: Vec2, filter: TexelFilter) -> Vec4 {
        let level = self.level(index);
        let at = at - 0.5;
        let corner = floor(at);
        let within = at - corner.as_vec2();
        let share = match filter {
            TexelFilter::Nearest => floor(within + 0.5).as_vec2(),
            TexelFilter::Linear => within,
        };
        let [across, down] = self.sampler.wrap;
        let left = wrap(corner.x, level.width, across);
        let right = wrap(corner.x.wrapping_add(1), level.width, across);
        let top = wrap(corner.y, level.height, down) * level.width as usize;
        let bottom = wrap(corner.y.wrapping_add(1), level.height, down) * level.width as usize;
        let texel = |at: usize| self.texel(level.texels[at]);
        let mix = |from: Vec4, to: Vec4, share: f32| from + (to - from) * share;
        let top = mix(texel(top + left), texel(top + right), share.x);
        let bottom = mix(texel(bottom + left), texel(bottom + right), share.x);
        mix(top, bottom, share.y)
    }

    /// The three rows of three texels round the one that holds `at`, and where in that one it lies.
    #[inline]
    pub(crate) fn neighborhood(&self, index: usize, at: Vec2) -> ([[Vec4; 3]; 3], Vec2) {
        let level = self.level(index);
        let middle = floor(at);
        let [across, down] = self.sampler.wrap;
        let mut rows = [[Vec4::ZERO; 3]; 3];
        let column = |step: i32| wrap(middle.x.wrapping_add(step), level.width, across);
        let columns = [column(-1), column(0), column(1)];
        for (row, step) in rows.iter_mut().zip(-1..) {
            let start =
                wrap(middle.y.wrapping_add(step), level.height, down) * level.width as usize;
            for (texel, column) in row.iter_mut().zip(columns) {
                *texel = self.texel(level.texels[start + column]);
            }
        }
        (rows, at - middle.as_vec2())
    }

    #[inline(always)]
    pub(crate) fn texel(&self, [r, g, b, alpha]: [u8; 4]) -> Vec4 {
        let light = |byte: u8| self.decode[usize::from(byte)];
        Vec4::new(light(r), light(g), light(b), f32::from(alpha) / 255.0)
    }
}

/// Baseline x86-64 has no instruction for `f32::floor`, which is then a call.
#[inline(always)]
fn floor(at: Vec2) -> IVec2 {
    let cut = at.as_ivec2();
    cut.wrapping_sub(at.cmplt(cut.as_vec2()).into())
}

#[inline(always)]
fn wrap(index: i32, size: u32, mode: Wrap) -> usize {
    let size = size as i32;
    (match mode {
        _ if (0..size).contains(&index) => index,
        Wrap::Repeat if size & (size - 1) == 0 => index & (size - 1),
        Wrap::Repeat => index.rem_euclid(size),
        Wrap::Clamp => index.clamp(0, size - 1),
        Wrap::Mirror => index
            .rem_euclid(2 * size)
            .min(2 * size - 1 - index.rem_euclid(2 * size)),
    }) as usize
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::color::Transfer;
    use crate::cpu::lanes::LANES;
    use crate::material::level::Level;
    use crate::material::sampler::{Filters, Sampler};

    #[test]
    fn a_neighborhood_wraps_each_axis_in_its_own_way() {
        let base = Level {
            width: 3,
            height: 2,
            texels: (0..6).map(|red| [red, 0, 0, 255]).collect(),
        };
        let mipmaps = Mipmaps {
            base: &base,
            smaller: &[],
            has_alpha: true,
            sampler: &Sampler {
                wrap: [Wrap::Repeat, Wrap::Clamp],
                ..Sampler::default()
            },
            transfer: Transfer::Linear,
            decode: Transfer::Linear.table(),
        };
        let (rows, within) = mipmaps.neighborhood(0, Vec2::new(-0.25, 0.5));
        let reds = rows.map(|row| row.map(|texel| (texel.x * 255.0).round() as u8));
        assert_eq!(reds, [[1, 2, 0], [1, 2, 0], [4, 5, 3]]);
        assert_eq!(within, Vec2::new(0.75, 0.5));
    }

    /// Sixteen look-ups all over the image and far outside it, from magnified to very slanting.
    fn scattered<S: Simd>(simd: S, dice: &mut fastrand::Rng) -> Footprints<S> {
        let mut random = |scale: f32| Floats::from_fn(simd, |_| (dice.f32() - 0.5).powi(3) * scale);
        Footprints {
            uv: [random(40.0), random(40.0)],
            steps: [[random(4.0), random(2.0)], [random(0.5), random(1.0)]],
            foreshortening: [random(0.0); 2],
            lanes: LANES,
        }
    }

    #[test]
    fn the_reference_filters_a_vector_of_lookups_as_this_does_one() {
        use TexelFilter::{Linear, Nearest};
        let dice = &mut fastrand::Rng::with_seed(1);
        let wraps = [Wrap::Repeat, Wrap::Clamp, Wrap::Mirror];
        let filters = [
            Filters::default(),
            Filters::new(Nearest, Linear, MipmapFilter::Nearest),
            Filters::new(Linear, Nearest, MipmapFilter::Linear),
            Filters::new(Linear, Linear, MipmapFilter::Anisotropic),
        ];
        for turn in 0..288 {
            let [width, height]: [u32; 2] = [[16, 8], [13, 7], [1, 5]][turn % 3];
            let level = |halvings: u32| {
                let [width, height] = [width, height].map(|side| (side >> halvings).max(1));
                let texel = |_| dice.u32(..).to_le_bytes();
                Level {
                    width,
                    height,
                    texels: (0..width * height).map(texel).collect(),
                }
            };
            let levels: Vec<Level> = (0..=width.max(height).ilog2()).map(level).collect();
            let transfer = Transfer::ALL[turn / 3 % 2];
            let mipmaps = Mipmaps {
                base: &levels[0],
                smaller: &levels[1..],
                has_alpha: true,
                sampler: &Sampler {
                    wrap: [wraps[turn / 6 % 3], wraps[turn / 18 % 3]],
                    filters: filters[turn / 72],
                    ..Sampler::default()
                },
                transfer,
                decode: transfer.table(),
            };
            fearless_simd::dispatch!(fearless_simd::Level::new(), simd => {
                let footprints = scattered(simd, dice);
                let found = mipmaps.sample(simd, &footprints);
                for (lane, it) in Footprint::each(simd, &mipmaps, &footprints).enumerate() {
                    let found = Vec4::from(found.map(|channel| channel[lane]));
                    let wanted = mipmaps.sample_image(it.uv, it.steps);
                    assert!(found.abs_diff_eq(wanted, 2e-4), "turn {turn}: {found} is not {wanted}");
                }
            });
        }
    }
}
