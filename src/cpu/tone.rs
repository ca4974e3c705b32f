//! Tone mapping: from exposed radiance to the 0..=1 of a display. The twin of `shaders/tone.wgsl`.

use glam::{Vec3, Vec4};

use crate::frame::tone::Curve;

/// In the alpha of an opaque sample: its colour is radiance, and has yet to be tone-mapped.
pub(crate) const IS_RADIANCE: f32 = -1.0;

#[inline(always)]
pub(crate) fn tone_mapped(curve: Curve, radiance: Vec3) -> Vec3 {
    let mapped = match curve {
        Curve::Clamp => radiance,
        Curve::Neutral => neutral(radiance),
        Curve::Aces => aces(radiance),
    };
    mapped.clamp(Vec3::ZERO, Vec3::ONE)
}

/// Khronos's PBR Neutral. It takes off the 4% that a dielectric mirrors, leaves colours as they are
/// up to a knee, and then compresses the brightest channel and fades toward white.
#[inline(always)]
fn neutral(radiance: Vec3) -> Vec3 {
    const KNEE: f32 = 0.76;
    const ROOM: f32 = 1.0 - KNEE;
    let least = radiance.min_element().min(0.08);
    let color = radiance - (least - 6.25 * least * least);
    let peak = color.max_element().max(KNEE);
    let new_peak = 1.0 - ROOM * ROOM / (peak + ROOM - KNEE);
    let kept = 1.0 / (0.15 * (peak - new_peak) + 1.0);
    color * (new_peak / peak * kept) + new_peak * (1.0 - kept)
}

/// Stephen Hill's fit to the ACES rendering and sRGB output transforms, with its usual brightening.
#[inline(always)]
fn aces(radiance: Vec3) -> Vec3 {
    let color = radiance / 0.6;
    let wide = Vec3::new(
        color.dot(Vec3::new(0.59719, 0.35458, 0.04823)),
        color.dot(Vec3::new(0.07600, 0.90834, 0.01566)),
        color.dot(Vec3::new(0.02840, 0.13383, 0.83777)),
    );
    let fitted = (wide * (wide + 0.024_578_6) - 0.000_090_537)
        / (wide * (wide * 0.983_729 + 0.432_951) + 0.238_081);
    Vec3::new(
        fitted.dot(Vec3::new(1.60475, -0.53108, -0.07367)),
        fitted.dot(Vec3::new(-0.10208, 1.10813, -0.00605)),
        fitted.dot(Vec3::new(-0.00327, -0.07276, 1.07602)),
    )
}

/// The premultiplied colour of a sample. `layers` is their radiance, times the share of the sample
/// that they cover, which is in w. `through` is the share of each channel that they let pass.
///
/// A surface behind them is tone-mapped with them. The background and lines are not, so the layers
/// are tone-mapped alone and laid over those.
pub(crate) fn finished(curve: Curve, layers: Vec4, through: Vec3, behind: Vec4) -> Vec4 {
    let seen = behind.truncate() * through;
    if behind.w == IS_RADIANCE {
        return tone_mapped(curve, layers.truncate() + seen).extend(1.0);
    }
    let own = tone_mapped(curve, layers.truncate() / layers.w.max(1e-6)) * layers.w;
    let color = (own + seen).min(Vec3::ONE);
    let alpha = 1.0 - through.element_sum() / 3.0 * (1.0 - behind.w);
    // A highlight on glass is light that hides nothing, which straight alpha cannot say.
    color.extend(alpha.max(color.max_element()))
}
