//! The output stage: from linear light to bytes. The twin of `shaders/output.wgsl`.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use glam::Vec4;

use super::lanes::{Floats, Ints, LANES, load, saturate, splat};
use super::pipeline::Pipeline;
use crate::base::color::Transfer;
use crate::frame::Frame;

/// RGBA bytes with straight alpha from premultiplied colours.
pub(super) fn encode_colors(colors: &[Vec4], pipeline: &Pipeline<'_>, out: &mut [[u8; 4]]) {
    let padded = |channel: usize| {
        colors
            .iter()
            .map(|color| color[channel])
            .chain([0.0; LANES])
            .collect()
    };
    encode(&[0, 1, 2, 3].map(padded), pipeline, out);
}

/// Each of the four `planes` is a vector longer than `out`.
pub(super) fn encode(planes: &[Vec<f32>], pipeline: &Pipeline<'_>, out: &mut [[u8; 4]]) {
    dispatch!(pipeline.level, simd => encode_with(simd, planes, pipeline.frame, out));
}

#[inline(always)]
fn encode_with<S: Simd>(simd: S, planes: &[Vec<f32>], frame: &Frame, out: &mut [[u8; 4]]) {
    for (out, at) in out.chunks_mut(LANES).zip((0..).step_by(LANES)) {
        let alpha = load(simd, &planes[3][at..]);
        let mut lights = [
            load(simd, &planes[0][at..]),
            load(simd, &planes[1][at..]),
            load(simd, &planes[2][at..]),
        ];
        let mut packed = Ints::splat(simd, 255 << 24);
        if !alpha.simd_eq(1.0).all_true() {
            packed = byte(saturate(simd, alpha)) << 24;
            for (channel, light) in lights.iter_mut().enumerate() {
                let background = splat(simd, frame.background[channel]);
                *light = alpha
                    .simd_gt(0.0)
                    .select(*light * alpha.recip(), background);
            }
        }
        let [red, green, blue] = lights;
        packed |= byte(curve(frame.transfer, saturate(simd, red)))
            | byte(curve(frame.transfer, saturate(simd, green))) << 8
            | byte(curve(frame.transfer, saturate(simd, blue))) << 16;
        if let Some(out) = out
            .first_chunk_mut::<LANES>()
            .filter(|_| cfg!(target_endian = "little"))
        {
            *out = bytemuck::cast(packed.to_array());
        } else {
            out.iter_mut()
                .zip(packed.as_slice())
                .for_each(|(pixel, packed)| *pixel = packed.to_le_bytes());
        }
    }
}

/// The sRGB curve's power is a quartic in the fourth root, fitted to within 0.009 of a byte's step.
#[inline(always)]
fn curve<S: Simd>(transfer: Transfer, light: Floats<S>) -> Floats<S> {
    if transfer == Transfer::Linear {
        return light;
    }
    let root = light.sqrt().sqrt();
    light.simd_le(0.003_130_8).select(
        light * 12.92,
        (((root * 0.081_326_3 - 0.335_491) * root + 1.122_671_1) * root + 0.196_140_2) * root
            - 0.064_612_2,
    )
}

/// Of a value in 0..=1.
#[inline(always)]
fn byte<S: Simd>(value: Floats<S>) -> Ints<S> {
    (value * 255.0 + 0.5).to_int()
}
