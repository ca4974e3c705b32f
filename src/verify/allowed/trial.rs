//! Shades points with texels and shadows that are given, rather than read.

use fearless_simd::prelude::*;
use glam::{Vec2, Vec4};

use crate::base::limits::SHADOW_CASTERS;
use crate::cpu::gather::channels_of;
use crate::cpu::hooks::{Hooks, Margins};
use crate::cpu::lanes::{Floats, LANES, Vectors, splat};
use crate::cpu::lighting::shadow::Receivers;
use crate::cpu::lighting::shadow_map::ShadowMaps;
use crate::cpu::shading::interpolate::Facet;
use crate::cpu::texture::{Footprints, Mipmaps, Rgba};
use crate::frame::view::View;

/// More than rounding moves a point against a cone or a flap, and N·L against the horizon.
const MARGINS: Margins = Margins {
    spot: 2e-6,
    horizon: 9e-5,
};

pub(super) struct Trial<'a> {
    pub(super) interpolation: Interpolation,
    /// For each of a draw's maps, one for each point, in linear light.
    pub(super) texels: &'a [Vec<Vec4>],
    /// For each point, or none.
    pub(super) slips: &'a [Vec2],
    /// For each point; `None` for the reference's own.
    pub(super) shadows: Option<&'a [[f32; SHADOW_CASTERS]]>,
    pub(super) lean: Lean,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Interpolation {
    /// A point outside its triangle is moved into it.
    Within,
    /// It is shaded where it is.
    Extrapolated,
}

/// Which way a close call goes at the edge of a cone, a flap or a light's horizon.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lean {
    Neither,
    /// The lights whose bits are set reach it, and the others do not.
    Toward(u128),
}

impl Interpolation {
    #[inline(always)]
    pub(super) fn weights<S: Simd>(self, simd: S, facet: &Facet<'_, S>) -> Vectors<S> {
        match self {
            Self::Within => facet.weights(simd),
            Self::Extrapolated => {
                let raw = facet.homogeneous_weights();
                raw.scale(raw.sum().abs().max(1e-20).copysign(raw.sum()).recip())
            }
        }
    }
}

impl Hooks for Trial<'_> {
    #[inline(always)]
    fn weights<S: Simd>(&self, simd: S, facet: &Facet<'_, S>, _: &View) -> Vectors<S> {
        self.interpolation.weights(simd, facet)
    }

    #[inline(always)]
    fn texels<S: Simd>(
        &self,
        simd: S,
        first_point: usize,
        map: usize,
        _: &Mipmaps<'_>,
        _: &Footprints<S>,
    ) -> Rgba<S> {
        channels_of(simd, &self.texels[map][first_point..])
    }

    #[inline(always)]
    fn slip<S: Simd>(&self, simd: S, first_point: usize) -> [Floats<S>; 2] {
        let mut slip = [splat(simd, 0.0); 2];
        for (lane, own) in self.slips.iter().skip(first_point).take(LANES).enumerate() {
            [slip[0][lane], slip[1][lane]] = own.to_array();
        }
        slip
    }

    #[inline(always)]
    fn shadows<S: Simd>(
        &self,
        simd: S,
        first_point: usize,
        caster: usize,
        maps: &ShadowMaps,
        receivers: &Receivers<'_, S>,
    ) -> Floats<S> {
        let Some(given) = self.shadows else {
            return maps.filtered(simd, receivers);
        };
        let mut shares = splat(simd, 1.0);
        for (lane, own) in given[first_point..][..receivers.lanes].iter().enumerate() {
            shares[lane] = own[caster];
        }
        shares
    }

    const WATCHES_LIGHTING: bool = true;

    #[inline(always)]
    fn margins(&self, light: usize) -> Margins {
        let sign = match self.lean {
            Lean::Neither => 0.0,
            Lean::Toward(lights) if lights >> light & 1 == 1 => 1.0,
            Lean::Toward(_) => -1.0,
        };
        Margins {
            spot: sign * MARGINS.spot,
            horizon: sign * MARGINS.horizon,
        }
    }
}
