//! Tone mapping: from exposed radiance to the 0..=1 of a display. The twin of `shaders/tone.wgsl`.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use glam::{Vec3, Vec4};

use super::lanes::{Vectors, splat};
use crate::frame::tone::Curve;

/// In the alpha of an opaque sample: its colour is radiance, and has yet to be tone-mapped.
pub(crate) const IS_RADIANCE: f32 = -1.0;

#[inline(always)]
pub(super) fn tone_mapped<S: Simd>(simd: S, curve: Curve, radiance: Vectors<S>) -> Vectors<S> {
    let mapped = match curve {
        Curve::Clamp => radiance,
        Curve::Neutral => neutral(simd, radiance),
        Curve::Aces => aces(radiance),
    };
    mapped.saturate(simd)
}

/// Of one colour.
fn tone_mapped_alone(curve: Curve, radiance: Vec3) -> Vec3 {
    dispatch!(Level::baseline(), simd => tone_mapped(simd, curve, Vectors::splat(simd, radiance)).lane(0))
}

/// Khronos's PBR Neutral. It takes off the 4% that a dielectric mirrors, leaves colours as they are
/// up to a knee, and then compresses the brightest channel and fades toward white.
#[inline(always)]
fn neutral<S: Simd>(simd: S, radiance: Vectors<S>) -> Vectors<S> {
    const KNEE: f32 = 0.76;
    const ROOM: f32 = 1.0 - KNEE;
    let least = radiance.least().min(0.08);
    let color = radiance - Vectors::grey(least - least * 6.25 * least);
    let peak = color.greatest().max(KNEE);
    let new_peak = -(splat(simd, ROOM * ROOM) / (peak + ROOM - KNEE)) + 1.0;
    let kept = ((peak - new_peak) * 0.15 + 1.0).recip();
    color.scale(new_peak / peak * kept) + Vectors::grey(new_peak * (-kept + 1.0))
}

/// Stephen Hill's fit to the ACES rendering and sRGB output transforms, with its usual brightening.
#[inline(always)]
fn aces<S: Simd>(radiance: Vectors<S>) -> Vectors<S> {
    let all = Vec3::splat;
    let wide = (radiance / all(0.6)).turned(&[
        Vec3::new(0.59719, 0.35458, 0.04823),
        Vec3::new(0.07600, 0.90834, 0.01566),
        Vec3::new(0.02840, 0.13383, 0.83777),
    ]);
    let fitted = (wide * (wide + all(0.024_578_6)) - all(0.000_090_537))
        / (wide * (wide * all(0.983_729) + all(0.432_951)) + all(0.238_081));
    fitted.turned(&[
        Vec3::new(1.60475, -0.53108, -0.07367),
        Vec3::new(-0.10208, 1.10813, -0.00605),
        Vec3::new(-0.00327, -0.07276, 1.07602),
    ])
}

/// The premultiplied colour of a sample. `layers` is their radiance, times the share of the sample
/// that they cover, which is in w. `through` is the share of each channel that they let pass.
///
/// A surface behind them is tone-mapped with them. The background and lines are not, so the layers
/// are tone-mapped alone and laid over those.
pub(crate) fn finished(curve: Curve, layers: Vec4, through: Vec3, behind: Vec4) -> Vec4 {
    let seen = behind.truncate() * through;
    if behind.w == IS_RADIANCE {
        return tone_mapped_alone(curve, layers.truncate() + seen).extend(1.0);
    }
    let own = tone_mapped_alone(curve, layers.truncate() / layers.w.max(1e-6)) * layers.w;
    let color = (own + seen).min(Vec3::ONE);
    let alpha = 1.0 - through.element_sum() / 3.0 * (1.0 - behind.w);
    // A highlight on glass is light that hides nothing, which straight alpha cannot say.
    color.extend(alpha.max(color.max_element()))
}
