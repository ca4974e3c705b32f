//! [`Hooks`] behind a pointer. Shading is too large to compile again for each set of them.

use fearless_simd::prelude::*;

use super::hooks::{Hooks, Margins};
use super::lanes::{Floats, Vectors};
use super::lighting::shadow::Receivers;
use super::lighting::shadow_map::ShadowMaps;
use super::lighting::terms::{LightTerms, PointTerms};
use super::shading::interpolate::Facet;
use super::texture::{Footprints, Mipmaps, Rgba};
use crate::frame::view::View;

/// The hooks of shading, for one instruction set.
pub(super) trait Hooked<S: Simd> {
    fn weights(&self, facet: &Facet<'_, S>, view: &View) -> Vectors<S>;
    fn normal(&self, interpolated: Vectors<S>) -> Vectors<S>;
    fn texels(
        &self,
        first_point: usize,
        map: usize,
        mipmaps: &Mipmaps<'_>,
        footprints: &Footprints<S>,
    ) -> Rgba<S>;
    fn slip(&self, first_point: usize) -> [Floats<S>; 2];
    fn terminator_offset(
        &self,
        facet: &Facet<'_, S>,
        weights: Vectors<S>,
        face_normal: Vectors<S>,
    ) -> Vectors<S>;
    fn shadows(
        &self,
        first_point: usize,
        caster: usize,
        maps: &ShadowMaps,
        receivers: &Receivers<'_, S>,
    ) -> Floats<S>;
    fn watcher(&self) -> Option<&dyn Watcher<S>>;
}

/// The hooks of lighting.
pub(crate) trait Watcher<S: Simd> {
    fn margins(&self, light: usize) -> Margins;
    fn light_added(&self, terms: &LightTerms<'_, S>);
    fn lit(&self, terms: &PointTerms<'_, S>);
}

pub(super) struct Bound<'a, S, H> {
    pub(super) simd: S,
    pub(super) hooks: &'a H,
}

/// Calls a hook with the instruction set enabled.
macro_rules! call {
    ($bound:ident.$hook:ident($($argument:expr),*)) => {
        $bound.simd.vectorize(#[inline(always)] || $bound.hooks.$hook($($argument),*))
    };
}

impl<S: Simd, H: Hooks> Hooked<S> for Bound<'_, S, H> {
    fn weights(&self, facet: &Facet<'_, S>, view: &View) -> Vectors<S> {
        call!(self.weights(self.simd, facet, view))
    }

    fn normal(&self, interpolated: Vectors<S>) -> Vectors<S> {
        call!(self.normal(interpolated))
    }

    fn texels(
        &self,
        first_point: usize,
        map: usize,
        mipmaps: &Mipmaps<'_>,
        footprints: &Footprints<S>,
    ) -> Rgba<S> {
        call!(self.texels(self.simd, first_point, map, mipmaps, footprints))
    }

    fn slip(&self, first_point: usize) -> [Floats<S>; 2] {
        call!(self.slip(self.simd, first_point))
    }

    fn terminator_offset(
        &self,
        facet: &Facet<'_, S>,
        weights: Vectors<S>,
        face_normal: Vectors<S>,
    ) -> Vectors<S> {
        call!(self.terminator_offset(self.simd, facet, weights, face_normal))
    }

    fn shadows(
        &self,
        first_point: usize,
        caster: usize,
        maps: &ShadowMaps,
        receivers: &Receivers<'_, S>,
    ) -> Floats<S> {
        call!(self.shadows(self.simd, first_point, caster, maps, receivers))
    }

    fn watcher(&self) -> Option<&dyn Watcher<S>> {
        H::WATCHES_LIGHTING.then_some(self)
    }
}

impl<S: Simd, H: Hooks> Watcher<S> for Bound<'_, S, H> {
    fn margins(&self, light: usize) -> Margins {
        self.hooks.margins(light)
    }

    fn light_added(&self, terms: &LightTerms<'_, S>) {
        self.hooks.light_added(terms);
    }

    fn lit(&self, terms: &PointTerms<'_, S>) {
        self.hooks.lit(terms);
    }
}
