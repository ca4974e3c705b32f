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

use super::environment::Surroundings;
use super::incident::{Shadows, halfway, incident, reflected, toward_eye};
use super::terms::{LightTerms, PointTerms};
use crate::cpu::hooked::Watcher;
use crate::cpu::hooks::Margins;
use crate::cpu::lanes::{Floats, Vectors, positive, power, saturate, splat};
use crate::cpu::surface::Surface;
use crate::frame::draws::Equation;
use crate::frame::lights::ResolvedLight;

/// N·L up to this counts as 0. A highlight starts at full strength there, so rounding would speckle
/// a face that lies exactly along the light.
const HORIZON: f32 = 1e-4;

/// S: Phong, 1975, and Blinn, 1977.
#[inline(always)]
fn highlight<S: Simd>(
    simd: S,
    equation: Equation,
    surface: &Surface<'_, S>,
    l: Vectors<S>,
    v: Vectors<S>,
) -> Floats<S> {
    let cosine = match equation {
        Equation::Phong => reflected(*surface.normal, l).dot(v),
        Equation::Blinn => surface.normal.dot(halfway(l, v)),
        _ => return splat(simd, 0.0),
    };
    power(simd, saturate(simd, cosine), surface.shininess)
}

/// ks, or W(θ) by Schlick's curve, 1994.
#[inline(always)]
fn specular_coefficient<S: Simd>(
    simd: S,
    surface: &Surface<'_, S>,
    n_dot_l: Floats<S>,
) -> Vectors<S> {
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
    surface: &Surface<'_, S>,
    v: Vectors<S>,
    light: &ResolvedLight,
    shadows: &Shadows<S>,
    margins: Margins,
) -> LightTerms<'static, S> {
    let incident = incident(simd, light, *surface.position, shadows, margins.spot);
    let l = incident.l;
    let n_dot_l = surface.normal.dot(l);
    let is_above_horizon = n_dot_l.simd_gt(HORIZON - margins.horizon);
    let share = is_above_horizon.select(incident.share(), splat(simd, 0.0));
    let arriving = Vectors::splat(simd, light.radiance).scale(share);
    let kd = surface.base_color * surface.diffuse;
    let ks = specular_coefficient(simd, surface, n_dot_l);
    LightTerms {
        n: *surface.normal,
        v,
        incident,
        physical: None,
        diffuse: arriving * kd.scale(positive(simd, n_dot_l)),
        specular: arriving * ks.scale(highlight(simd, equation, surface, l, v)),
    }
}

/// ka·Ia, or in its place an environment's diffuse light.
#[inline(always)]
fn ambient_term<S: Simd>(
    surroundings: &Surroundings<'_, S>,
    surface: &Surface<'_, S>,
) -> Vectors<S> {
    let reflected = match surroundings.frame.environment {
        Some(_) => surroundings.diffuse(*surface.normal) * surface.diffuse,
        None => Vectors::splat(
            surroundings.simd,
            surface.ambient * surroundings.frame.ambient,
        ),
    };
    surface.base_color * reflected.scale(surface.occlusion)
}

/// I, clamped to 0..=1. Only the sky's has no bound.
#[inline(always)]
pub(crate) fn illuminate<S: Simd>(
    surroundings: &Surroundings<'_, S>,
    equation: Equation,
    surface: &Surface<'_, S>,
    shadows: &Shadows<S>,
    watcher: Option<&dyn Watcher<S>>,
) -> Vectors<S> {
    let Surroundings { simd, frame, .. } = *surroundings;
    let v = toward_eye(simd, &frame.view, *surface.position);
    let mut emission = Vectors::splat(simd, Vec3::ZERO);
    let mut ambient = emission;
    let mut color = match equation {
        Equation::Unlit | Equation::Background => surface.base_color * surface.diffuse,
        Equation::Sky => surroundings.radiance(-v, splat(simd, 0.0)),
        Equation::Normal => *surface.normal * Vec3::splat(0.5) + Vec3::splat(0.5),
        Equation::Depth => {
            let clip_from_world = &frame.view.clip_from_world;
            let position = surface.position;
            let depth =
                position.apply(clip_from_world.row(2)) / position.apply(clip_from_world.row(3));
            Vectors {
                x: depth,
                y: depth,
                z: depth,
            }
        }
        Equation::Ambient
        | Equation::Lambert
        | Equation::Phong
        | Equation::Blinn
        | Equation::Physical => {
            emission = surface.emission;
            ambient = ambient_term(surroundings, surface);
            ambient + emission
        }
    };
    if equation.uses_lights() {
        for (index, light) in frame.lights.iter().enumerate() {
            let margins = match watcher {
                None => Margins::default(),
                Some(watcher) => watcher.margins(index),
            };
            let terms = reflection(simd, equation, surface, v, light, shadows, margins);
            color = color + terms.diffuse + terms.specular;
            if let Some(watcher) = watcher {
                // A copy, so that the terms need be in memory only if they are watched.
                watcher.light_added(&LightTerms { ..terms });
            }
        }
    }
    if equation != Equation::Sky {
        color = color.saturate(simd);
    }
    if let Some(watcher) = watcher {
        watcher.lit(&PointTerms {
            position: *surface.position,
            n: *surface.normal,
            v,
            emission,
            ambient,
            color,
            physical: None,
        });
    }
    color
}
