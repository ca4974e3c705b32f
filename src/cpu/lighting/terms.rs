//! The terms of the lighting equations, as they are shown to whoever watches.

use fearless_simd::prelude::*;
use glam::Vec3;

use super::incident::Incident;
use super::microfacet::Lobe;
use crate::cpu::lanes::{Floats, Vectors};
use crate::cpu::physical_surface::PhysicalSurface;

/// What one light adds to a point.
pub(crate) struct LightTerms<'a, S: Simd> {
    pub(crate) n: Vectors<S>,
    pub(crate) v: Vectors<S>,
    pub(crate) incident: Incident<S>,
    pub(crate) diffuse: Vectors<S>,
    pub(crate) specular: Vectors<S>,
    pub(crate) physical: Option<&'a PhysicalLight<S>>,
}

pub(crate) struct PhysicalLight<S: Simd> {
    pub(crate) parts: Parts<S>,
    /// D, V and F of the base.
    pub(crate) lobe: Lobe<S>,
    pub(crate) fresnel: Vectors<S>,
}

/// The terms of the equation that belong to no light, and its value.
pub(crate) struct PointTerms<'a, S: Simd> {
    pub(crate) position: Vectors<S>,
    pub(crate) n: Vectors<S>,
    pub(crate) v: Vectors<S>,
    pub(crate) emission: Vectors<S>,
    pub(crate) ambient: Vectors<S>,
    pub(crate) color: Vectors<S>,
    pub(crate) physical: Option<&'a PhysicalPoint<'a, S>>,
}

pub(crate) struct PhysicalPoint<'a, S: Simd> {
    pub(crate) surface: &'a PhysicalSurface<S>,
    pub(crate) environment: Parts<S>,
    pub(crate) glass: Glass<S>,
}

/// What a surface does to that which the A-buffer shows behind it.
#[derive(Clone, Copy)]
pub(crate) struct Glass<S: Simd> {
    /// The share that shows through.
    pub(crate) tint: Vectors<S>,
    /// The environment behind it, blurred, and GGX's α for transmitted light. See `cpu/frost.rs`.
    pub(crate) sky: Vectors<S>,
    pub(crate) alpha: Floats<S>,
}

impl<S: Simd> Glass<S> {
    #[inline(always)]
    pub(crate) fn none(simd: S) -> Self {
        let none = Vectors::splat(simd, Vec3::ZERO);
        Self {
            tint: none,
            sky: none,
            alpha: none.x,
        }
    }
}

/// The light that leaves by each way, after the layers over it.
#[derive(Clone, Copy)]
pub(crate) struct Parts<S: Simd> {
    pub(crate) diffuse: Vectors<S>,
    pub(crate) specular: Vectors<S>,
    /// From behind, through a rough surface.
    pub(crate) scattered: Vectors<S>,
    pub(crate) sheen: Vectors<S>,
    pub(crate) clearcoat: Vectors<S>,
}

impl<S: Simd> Parts<S> {
    #[inline(always)]
    pub(crate) fn sum(&self) -> Vectors<S> {
        self.diffuse + self.specular + self.scattered + self.sheen + self.clearcoat
    }

    #[inline(always)]
    pub(super) fn times(self, factor: Vectors<S>) -> Self {
        Self {
            diffuse: self.diffuse * factor,
            specular: self.specular * factor,
            scattered: self.scattered * factor,
            sheen: self.sheen * factor,
            clearcoat: self.clearcoat * factor,
        }
    }

    #[inline(always)]
    pub(super) fn of_base(simd: S, diffuse: Vectors<S>, specular: Vectors<S>) -> Self {
        let none = Vectors::splat(simd, Vec3::ZERO);
        Self {
            diffuse,
            specular,
            scattered: none,
            sheen: none,
            clearcoat: none,
        }
    }
}
