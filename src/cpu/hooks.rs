//! The few places where another program may watch the reference shade, or choose otherwise.

use fearless_simd::prelude::*;

use super::lanes::{Floats, Vectors, splat};
use super::lighting::shadow::Receivers;
use super::lighting::shadow_map::ShadowMaps;
use super::lighting::terms::{LightTerms, PointTerms};
use super::shading::interpolate::Facet;
use super::texture::{Footprints, Mipmaps, Rgba};
use crate::frame::view::View;

/// Each default is what the reference does. `first_point` is the index of the first lane's in the
/// list that is being shaded.
pub(crate) trait Hooks: Sync {
    /// Whether every hook is the default, so that none need be called.
    const IS_REFERENCE: bool = false;

    #[inline(always)]
    fn weights<S: Simd>(&self, simd: S, facet: &Facet<'_, S>, _: &View) -> Vectors<S> {
        facet.weights(simd)
    }

    #[inline(always)]
    fn normal<S: Simd>(&self, interpolated: Vectors<S>) -> Vectors<S> {
        interpolated.unit()
    }

    /// `map` is its place among the draw's.
    #[inline(always)]
    fn texels<S: Simd>(
        &self,
        simd: S,
        _first_point: usize,
        _map: usize,
        mipmaps: &Mipmaps<'_>,
        footprints: &Footprints<S>,
    ) -> Rgba<S> {
        mipmaps.sample(simd, footprints)
    }

    /// How far, in texels, look-ups in the environment and the table of albedos are moved.
    #[inline(always)]
    fn slip<S: Simd>(&self, simd: S, _first_point: usize) -> [Floats<S>; 2] {
        [splat(simd, 0.0); 2]
    }

    #[inline(always)]
    fn terminator_offset<S: Simd>(
        &self,
        simd: S,
        facet: &Facet<'_, S>,
        weights: Vectors<S>,
        face_normal: Vectors<S>,
    ) -> Vectors<S> {
        facet.terminator_offset(simd, weights, face_normal)
    }

    #[inline(always)]
    fn shadows<S: Simd>(
        &self,
        simd: S,
        _first_point: usize,
        _caster: usize,
        maps: &ShadowMaps,
        receivers: &Receivers<'_, S>,
    ) -> Floats<S> {
        maps.filtered(simd, receivers)
    }

    /// Whether any of the three that follow is wanted.
    const WATCHES_LIGHTING: bool = false;

    #[inline(always)]
    fn margins(&self, _light: usize) -> Margins {
        Margins::default()
    }

    /// Called for each light, before [`Hooks::lit`].
    #[inline(always)]
    fn light_added<S: Simd>(&self, _: &LightTerms<'_, S>) {}

    /// Called each time the lighting equation has been evaluated.
    #[inline(always)]
    fn lit<S: Simd>(&self, _: &PointTerms<'_, S>) {}
}

/// No departure from the reference.
pub(crate) struct Reference;

impl Hooks for Reference {
    const IS_REFERENCE: bool = true;
}

/// How far a light reaches past its sharp edges.
#[derive(Clone, Copy, Default)]
pub(crate) struct Margins {
    /// Of the cone's cosine, and of the flaps in the world.
    pub(crate) spot: f32,
    /// Of N·L.
    pub(crate) horizon: f32,
}
