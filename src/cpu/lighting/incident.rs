//! The light that one lamp sends to a point, and the vectors that every lighting model uses.
//! The twin of `shaders/incident.wgsl`.

use fearless_simd::prelude::*;

use crate::cpu::lanes::{Floats, Vectors, power, saturate, splat};
use crate::frame::lights::ResolvedLight;
use crate::frame::view::View;

/// The share of each shadow caster's light that arrives. Empty where no shadow falls.
pub(crate) type Shadows<S> = [Floats<S>];

#[derive(Clone, Copy)]
pub(crate) struct Incident<S: Simd> {
    /// L.
    pub(crate) l: Vectors<S>,
    pub(crate) attenuation: Floats<S>,
    pub(crate) spot: Floats<S>,
    pub(crate) shadow: Floats<S>,
}

impl<S: Simd> Incident<S> {
    /// Of the light's radiance.
    #[inline(always)]
    pub(super) fn share(&self) -> Floats<S> {
        self.attenuation * self.spot * self.shadow
    }
}

/// V.
#[inline(always)]
pub(crate) fn toward_eye<S: Simd>(simd: S, view: &View, position: Vectors<S>) -> Vectors<S> {
    if view.perspective > 0.0 {
        -(position - view.eye).unit()
    } else {
        Vectors::splat(simd, -view.forward)
    }
}

/// R.
#[inline(always)]
pub(crate) fn reflected<S: Simd>(n: Vectors<S>, l: Vectors<S>) -> Vectors<S> {
    n.scale(n.dot(l) * 2.0) - l
}

/// H.
#[inline(always)]
pub(crate) fn halfway<S: Simd>(l: Vectors<S>, v: Vectors<S>) -> Vectors<S> {
    (l + v).unit()
}

/// f(d), with the window that `KHR_lights_punctual` advises for a range.
#[inline(always)]
fn attenuation<S: Simd>(simd: S, light: &ResolvedLight, distance: Floats<S>) -> Floats<S> {
    let a = light.attenuation;
    let divisor = ((distance * a.z + a.y) * distance + a.x).max(light.least_divisor);
    let reach = (distance * light.inverse_range).min(1.0);
    saturate(simd, -(reach * reach) * (reach * reach) + 1.0) / divisor
}

/// Warn, "Lighting Controls for Synthetic Images", 1983, with the soft rim of `KHR_lights_punctual`.
#[inline(always)]
fn spot<S: Simd>(
    simd: S,
    light: &ResolvedLight,
    position: Vectors<S>,
    l: Vectors<S>,
    margin: f32,
) -> Floats<S> {
    let cosine = -l.along(light.axis);
    let above = position - light.flap_min;
    let below = position - light.flap_max;
    let is_lit = cosine.simd_ge(light.cos_cone - margin)
        & above.x.min(above.y).min(above.z).simd_ge(-margin)
        & below.x.max(below.y).max(below.z).simd_le(margin);
    let mut share = power(simd, saturate(simd, cosine), light.exponent);
    if light.cone_scale > 0.0 {
        let rim = saturate(simd, (cosine - light.cos_cone.max(-1.0)) * light.cone_scale);
        share *= rim * rim;
    }
    is_lit.select(share, splat(simd, 0.0))
}

/// `margin` is that of `Margins::spot`.
#[inline(always)]
pub(super) fn incident<S: Simd>(
    simd: S,
    light: &ResolvedLight,
    position: Vectors<S>,
    shadows: &Shadows<S>,
    margin: f32,
) -> Incident<S> {
    let one = splat(simd, 1.0);
    let mut incident = Incident {
        l: Vectors::splat(simd, light.position.truncate()),
        attenuation: one,
        spot: one,
        shadow: shadows.get(light.caster as usize).copied().unwrap_or(one),
    };
    if !light.is_directional() {
        let to_light = incident.l - position;
        let distance = to_light.dot(to_light).max(1e-30).sqrt();
        incident.l = to_light.scale(distance.recip());
        if light.fades() {
            incident.attenuation = attenuation(simd, light, distance);
        }
    }
    if light.is_spot == 1 {
        incident.spot = spot(simd, light, position, incident.l, margin);
    }
    incident
}
