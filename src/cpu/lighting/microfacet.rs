//! The lobes of physical lighting. The twin of `shaders/microfacet.wgsl`.
//!
//! A rough surface is taken as many small mirrors. D says how many of them face along H, and so
//! mirror L into V. The visibility V says how many of those both the light and the eye can see,
//! over 4(N·L)(N·V). The formulas are those of glTF 2.0, Appendix B, and of its extensions.

use std::f32::consts::{LOG2_E, PI, TAU};

use fearless_simd::prelude::*;

use crate::cpu::lanes::{Floats, Vectors, exp2, power_each, saturate};
use crate::material::albedo::{LEAST_SHEEN_ROUGHNESS, SHEEN_FIT};

/// A lamp is a point, and in a smoother surface its image would fall between pixels.
const LEAST_ROUGHNESS: f32 = 0.08;

/// Unit vectors.
#[derive(Clone, Copy)]
pub(super) struct Directions<S: Simd> {
    pub(super) n: Vectors<S>,
    pub(super) v: Vectors<S>,
    pub(super) l: Vectors<S>,
    pub(super) h: Vectors<S>,
}

#[derive(Clone, Copy)]
pub(crate) struct Lobe<S: Simd> {
    pub(crate) distribution: Floats<S>,
    pub(crate) visibility: Floats<S>,
}

/// α, under a lamp.
#[inline(always)]
pub(super) fn alpha_of<S: Simd>(roughness: Floats<S>) -> Floats<S> {
    let kept = roughness.max(LEAST_ROUGHNESS);
    kept * kept
}

/// How far Fresnel reflectance has risen from f0 toward f90 (Schlick, 1994).
#[inline(always)]
pub(super) fn schlick<S: Simd>(simd: S, cosine: Floats<S>) -> Floats<S> {
    let grazing = -saturate(simd, cosine) + 1.0;
    let squared = grazing * grazing;
    squared * squared * grazing
}

/// Trowbridge and Reitz's distribution, with Smith's height-correlated masking (Heitz, 2014).
#[inline(always)]
pub(super) fn ggx<S: Simd>(
    simd: S,
    Directions { n, v, l, h }: Directions<S>,
    alpha: Floats<S>,
) -> Lobe<S> {
    let squared = alpha * alpha;
    // |N × H|² keeps the digits that 1 − (N·H)² loses at the peak.
    let aside = n.cross(h);
    let root = aside.dot(aside) * (-squared + 1.0) + squared;
    let n_dot_v = saturate(simd, n.dot(v));
    let n_dot_l = saturate(simd, n.dot(l));
    let masked = n_dot_l * (n_dot_v * n_dot_v * (-squared + 1.0) + squared).sqrt();
    let shadowed = n_dot_v * (n_dot_l * n_dot_l * (-squared + 1.0) + squared).sqrt();
    Lobe {
        distribution: squared / (root * root * PI),
        visibility: ((masked + shadowed) * 2.0).max(1e-8).recip(),
    }
}

/// With one α along the unit vector `grain`, and the other across it.
#[inline(always)]
pub(super) fn anisotropic_ggx<S: Simd>(
    simd: S,
    Directions { n, v, l, h }: Directions<S>,
    grain: Vectors<S>,
    [along, across]: [Floats<S>; 2],
) -> Lobe<S> {
    let axes = [grain, n.cross(grain), n];
    let stretch = Vectors::<S> {
        x: along,
        y: across,
        z: Floats::<S>::splat(simd, 1.0),
    };
    let slope = h.within(&axes) * stretch.recip();
    let root = slope.dot(slope).max(1.0);
    let to_eye = v.within(&axes) * stretch;
    let to_light = l.within(&axes) * stretch;
    let masked = saturate(simd, to_light.z) * to_eye.dot(to_eye).sqrt();
    let shadowed = saturate(simd, to_eye.z) * to_light.dot(to_light).sqrt();
    Lobe {
        distribution: (along * across * root * root * PI).recip(),
        visibility: ((masked + shadowed) * 2.0).max(1e-8).recip(),
    }
}

/// Fibres that stand up from the surface: Estevez and Kulla, "Production Friendly Microfacet Sheen
/// BRDF", 2017.
#[inline(always)]
pub(super) fn charlie<S: Simd>(
    simd: S,
    Directions { n, v, l, h }: Directions<S>,
    roughness: Floats<S>,
) -> Lobe<S> {
    let kept = roughness.max(LEAST_SHEEN_ROUGHNESS);
    let alpha = kept * kept;
    let n_dot_h = n.dot(h);
    let sine_squared = saturate(simd, -(n_dot_h * n_dot_h) + 1.0);
    let n_dot_v = saturate(simd, n.dot(v));
    let n_dot_l = saturate(simd, n.dot(l));
    let hidden = sheen_shadowing(simd, n_dot_v, alpha) + sheen_shadowing(simd, n_dot_l, alpha);
    Lobe {
        distribution: (alpha.recip() + 2.0) * power_each(simd, sine_squared, alpha.recip() * 0.5)
            / TAU,
        visibility: ((hidden + 1.0) * n_dot_v * n_dot_l * 4.0).max(1e-8).recip(),
    }
}

/// λ.
#[inline(always)]
fn sheen_shadowing<S: Simd>(simd: S, cosine: Floats<S>, alpha: Floats<S>) -> Floats<S> {
    let near = sheen_fit(simd, cosine.min(-cosine + 1.0), alpha);
    let middle = sheen_fit(simd, Floats::<S>::splat(simd, 0.5), alpha);
    exp2::<S>(cosine.simd_lt(0.5).select(near, middle * 2.0 - near) * LOG2_E)
}

#[inline(always)]
fn sheen_fit<S: Simd>(simd: S, x: Floats<S>, alpha: Floats<S>) -> Floats<S> {
    let smoothness = (-alpha + 1.0) * (-alpha + 1.0);
    let mut terms = [smoothness; 5];
    for (term, [rough, smooth]) in terms.iter_mut().zip(SHEEN_FIT) {
        *term = smoothness * (smooth - rough) + rough;
    }
    let [a, b, c, d, e] = terms;
    a / (b * power_each(simd, x, c) + 1.0) + d * x + e
}
