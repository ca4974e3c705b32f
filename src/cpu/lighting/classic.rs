//! The classic lighting equation: ambient light, Lambert's diffuse term, and Phong's or Blinn's
//! highlight.
//!
//! ```text
//! I = emission + ka·Ia + Σ f(d) · spot · shadow · radiance · (kd·(N·L) + ks·S)
//! ```
//!
//! A beam spreads over more of a surface the more it slants, so a matt surface's brightness goes
//! with N·L and is the same from every side. A glossy one reflects most along the mirror direction
//! R. Phong measures how near the eye is to R; Blinn, how near the normal is to the one that would
//! mirror L into V. The exponent narrows the highlight.
//!
//! The twin of `shaders/classic.wgsl`: same names, same order.

use fearless_simd::prelude::*;
use glam::Vec3;

use crate::base::limits::SHADOW_CASTERS;
use crate::cpu::hooks::{Hooks, LightTerms, Margins, PointTerms};
use crate::cpu::lanes::{Floats, Vectors, positive, power, saturate, splat};
use crate::cpu::surface::Surface;
use crate::frame::Frame;
use crate::frame::draws::Equation;
use crate::frame::lights::ResolvedLight;
use crate::frame::view::View;

/// N·L up to this counts as 0. A highlight starts at full strength there, so rounding would speckle
/// a face that lies exactly along the light.
const HORIZON: f32 = 1e-4;

/// The share of each shadow caster's light that arrives.
pub(crate) type Shadows<S> = [Floats<S>; SHADOW_CASTERS];

/// V.
#[inline(always)]
pub(crate) fn toward_eye<S: Simd>(simd: S, view: &View, position: Vectors<S>) -> Vectors<S> {
    if view.perspective > 0.0 {
        -(position - view.eye).unit()
    } else {
        Vectors::splat(simd, -view.forward)
    }
}

/// f(d).
#[inline(always)]
fn attenuation<S: Simd>(light: &ResolvedLight, distance: Floats<S>) -> Floats<S> {
    ((distance * light.attenuation.z + light.attenuation.y) * distance + light.attenuation.x)
        .max(1.0)
        .recip()
}

/// Warn, "Lighting Controls for Synthetic Images", 1983.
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
    is_lit.select(
        power(simd, saturate(simd, cosine), light.exponent),
        splat(simd, 0.0),
    )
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

/// S: Phong, 1975, and Blinn, 1977.
#[inline(always)]
fn highlight<S: Simd>(
    simd: S,
    equation: Equation,
    surface: &Surface<S>,
    l: Vectors<S>,
    v: Vectors<S>,
) -> Floats<S> {
    let cosine = match equation {
        Equation::Phong => reflected(surface.normal, l).dot(v),
        Equation::Blinn => surface.normal.dot(halfway(l, v)),
        _ => return splat(simd, 0.0),
    };
    power(simd, saturate(simd, cosine), surface.shininess)
}

/// ks, or W(θ) by Schlick's curve, 1994.
#[inline(always)]
fn specular_coefficient<S: Simd>(simd: S, surface: &Surface<S>, n_dot_l: Floats<S>) -> Vectors<S> {
    if !surface.fresnel {
        return surface.specular;
    }
    let grazing = -saturate(simd, n_dot_l) + 1.0;
    let squared = grazing * grazing;
    surface.specular + (-surface.specular + Vec3::ONE).scale(squared * squared * grazing)
}

/// One term of the sum over the lights.
#[inline(always)]
fn reflection<S: Simd>(
    simd: S,
    equation: Equation,
    surface: &Surface<S>,
    v: Vectors<S>,
    light: &ResolvedLight,
    shadows: &Shadows<S>,
    margins: Margins,
) -> LightTerms<S> {
    let one = splat(simd, 1.0);
    let n = surface.normal;
    let mut l = Vectors::splat(simd, light.position.truncate());
    let mut f = one;
    if !light.is_directional() {
        l = l - surface.position;
        let distance = l.dot(l).max(1e-30).sqrt();
        l = l.scale(distance.recip());
        if light.fades() {
            f = attenuation::<S>(light, distance);
        }
    }
    let spot = if light.is_spot == 1 {
        spot(simd, light, surface.position, l, margins.spot)
    } else {
        one
    };
    let shadow = shadows.get(light.caster as usize).copied().unwrap_or(one);
    let n_dot_l = n.dot(l);
    let is_above_horizon = n_dot_l.simd_gt(HORIZON - margins.horizon);
    let share = is_above_horizon.select(f * spot * shadow, splat(simd, 0.0));
    let arriving = Vectors::splat(simd, light.radiance).scale(share);
    let kd = surface.base_color * surface.diffuse;
    let ks = specular_coefficient(simd, surface, n_dot_l);
    LightTerms {
        n,
        l,
        v,
        attenuation: f,
        spot,
        shadow,
        diffuse: arriving * kd.scale(positive(simd, n_dot_l)),
        specular: arriving * ks.scale(highlight(simd, equation, surface, l, v)),
    }
}

/// I, clamped to 0..=1.
#[inline(always)]
pub(crate) fn illuminate<S: Simd>(
    simd: S,
    frame: &Frame,
    equation: Equation,
    surface: &Surface<S>,
    shadows: &Shadows<S>,
    hooks: &impl Hooks,
) -> Vectors<S> {
    let Surface {
        position,
        normal: n,
        ..
    } = *surface;
    let v = toward_eye(simd, &frame.view, position);
    let mut emission = Vectors::splat(simd, Vec3::ZERO);
    let mut ambient = emission;
    let mut color = match equation {
        Equation::Unlit | Equation::Background => surface.base_color * surface.diffuse,
        Equation::Normal => n * Vec3::splat(0.5) + Vec3::splat(0.5),
        Equation::Depth => {
            let clip_from_world = &frame.view.clip_from_world;
            let depth =
                position.apply(clip_from_world.row(2)) / position.apply(clip_from_world.row(3));
            Vectors {
                x: depth,
                y: depth,
                z: depth,
            }
        }
        Equation::Ambient | Equation::Lambert | Equation::Phong | Equation::Blinn => {
            emission = surface.emission;
            ambient = surface.base_color * (surface.ambient * frame.ambient);
            ambient + emission
        }
    };
    if equation.uses_lights() {
        for (index, light) in frame.lights.iter().enumerate() {
            let margins = hooks.margins(index);
            let terms = reflection(simd, equation, surface, v, light, shadows, margins);
            color = color + terms.diffuse + terms.specular;
            hooks.light_added(&terms);
        }
    }
    let color = color.saturate(simd);
    hooks.lit(&PointTerms {
        position,
        n,
        v,
        emission,
        ambient,
        color,
    });
    color
}
