//! What a material's maps hold at a fragment. The twin of `Texels` in `shaders/material.wgsl`.

use fearless_simd::prelude::*;
use glam::Vec3;

use super::lanes::{Floats, Vectors, splat};
use super::texture::Rgba;
use crate::base::limits;
use crate::material::parameters::Slot;
use crate::material::slot::{Channel, Maps};

/// Added to every tangent, so that one which is zero or lies along the normal still has a direction.
const STRAY: Vec3 = Vec3::new(2.7e-5, 5.3e-5, 8.0e-5);

/// A slot with no map reads as white.
pub(crate) struct Texels<'a, S: Simd> {
    simd: S,
    maps: &'a Maps,
    values: [Rgba<S>; limits::MAPS],
    /// The fragment's tangent and handedness, which maps of directions are read with.
    pub(super) tangent: (Vectors<S>, Floats<S>),
}

impl<'a, S: Simd> Texels<'a, S> {
    #[inline(always)]
    pub(super) fn new(simd: S, maps: &'a Maps) -> Self {
        let zero = splat(simd, 0.0);
        Self {
            simd,
            maps,
            values: [[zero; 4]; limits::MAPS],
            tangent: (Vectors::grey(zero), zero),
        }
    }

    /// Takes each lane's texel of the map at `place`.
    #[inline(always)]
    pub(super) fn set(&mut self, place: usize, texels: Rgba<S>) {
        self.values[place] = texels;
    }

    #[inline(always)]
    pub(super) fn has(&self, slot: Slot) -> bool {
        self.maps.place(slot).is_some()
    }

    #[inline(always)]
    pub(super) fn channel(&self, slot: Slot, channel: Channel) -> Floats<S> {
        match self.maps.place(slot) {
            Some(place) => self.values[place][channel as usize % 4],
            None => splat(self.simd, 1.0),
        }
    }

    /// From the one channel that `slot` takes.
    #[inline(always)]
    pub(super) fn number(&self, slot: Slot) -> Floats<S> {
        self.channel(slot, slot.channel())
    }

    #[inline(always)]
    pub(super) fn color(&self, slot: Slot) -> Vectors<S> {
        self.times(slot, Vec3::ONE)
    }

    /// The colour in `slot`, times `factor`.
    #[inline(always)]
    pub(super) fn times(&self, slot: Slot, factor: Vec3) -> Vectors<S> {
        let Some(place) = self.maps.place(slot) else {
            return Vectors::splat(self.simd, factor);
        };
        let [x, y, z, _] = self.values[place];
        Vectors::<S> { x, y, z } * factor
    }

    /// T and B, of unit length and at right angles to the unit `normal`.
    #[inline(always)]
    pub(super) fn tangent_axes(&self, normal: Vectors<S>) -> [Vectors<S>; 2] {
        let (tangent, handedness) = self.tangent;
        let t = (tangent + STRAY).across(normal).unit();
        let sign = splat(self.simd, 1.0).copysign(handedness);
        [t, normal.cross(t).scale(sign)]
    }

    /// `normal`, tilted by the normal map in `slot` if there is one.
    #[inline(always)]
    pub(super) fn mapped_normal(&self, slot: Slot, scale: f32, normal: Vectors<S>) -> Vectors<S> {
        if !self.has(slot) {
            return normal;
        }
        let [t, b] = self.tangent_axes(normal);
        let local = self.color(slot) * Vec3::splat(2.0) - Vec3::ONE;
        let slope = t.scale(local.x) + b.scale(local.y);
        // A texel that points into the surface, or nowhere, is kept just above it.
        (slope * Vec3::splat(scale) + normal.scale(local.z.max(1e-2))).unit()
    }
}
