//! The mistakes that a renderer makes inside its shaders.

use fearless_simd::prelude::*;

use crate::cpu::hooks::Hooks;
use crate::cpu::lanes::{Floats, Vectors};
use crate::cpu::shading::interpolate::Facet;
use crate::cpu::texture::{Footprints, Mipmaps, Rgba};
use crate::frame::view::View;

#[derive(Clone, Copy)]
pub(super) enum Variation<'a> {
    None,
    /// Attributes are linear across the picture, with no perspective correction.
    Affine,
    /// Interpolated normals keep their length.
    ShortNormals,
    /// Each texture is read from the one of these that has the same image.
    OtherMipmaps(&'a [Mipmaps<'a>]),
    /// A texel's colour is multiplied by its alpha to this power.
    TimesAlpha(i32),
}

impl Hooks for Variation<'_> {
    #[inline(always)]
    fn weights<S: Simd>(&self, simd: S, facet: &Facet<'_, S>, view: &View) -> Vectors<S> {
        if !matches!(self, Self::Affine) {
            return facet.weights(simd);
        }
        // Perspective correction divides each weight by its corner's w; this undoes it.
        let [a, b, c] = facet.positions();
        let w = view.clip_from_world.row(3);
        let ws = Vectors::<S> {
            x: a.apply(w),
            y: b.apply(w),
            z: c.apply(w),
        };
        let flattened = facet.weights(simd) * ws;
        flattened.scale(flattened.sum().recip())
    }

    #[inline(always)]
    fn normal<S: Simd>(&self, interpolated: Vectors<S>) -> Vectors<S> {
        match self {
            Self::ShortNormals => interpolated,
            _ => interpolated.unit(),
        }
    }

    #[inline(always)]
    fn texels<S: Simd>(
        &self,
        simd: S,
        _: usize,
        _: usize,
        mipmaps: &Mipmaps<'_>,
        footprints: &Footprints<S>,
    ) -> Rgba<S> {
        match *self {
            Self::OtherMipmaps(others) => {
                let twin = others.iter().find(|other| {
                    std::ptr::eq(other.base, mipmaps.base) && other.sampler == mipmaps.sampler
                });
                twin.unwrap_or(mipmaps).sample(simd, footprints)
            }
            Self::TimesAlpha(power) => {
                let [red, green, blue, alpha] = mipmaps.sample(simd, footprints);
                let factor = Floats::from_fn(simd, |lane| alpha[lane].max(1e-3).powi(power));
                [red * factor, green * factor, blue * factor, alpha]
            }
            _ => mipmaps.sample(simd, footprints),
        }
    }
}
