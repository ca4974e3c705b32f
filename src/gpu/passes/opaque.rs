//! Draws the opaque surfaces, through the hardware's depth buffer.

use glam::{Vec2, Vec4};
use wgpu::LoadOp;

use super::shadow_maps::ShadowMaps;
use crate::base::error::Result;
use crate::frame::view::View;
use crate::gpu::capabilities::Sampling;
use crate::gpu::key::{Keys, Pass};
use crate::gpu::recorder::{Attachments, Recorder, Shared};
use crate::gpu::targets::Canvas;
use crate::gpu::uniforms::PassUniforms;

/// A block for each time that the camera's passes draw the meshes.
pub(in crate::gpu) fn uniforms(keys: &Keys<'_>, view: View) -> Vec<PassUniforms> {
    let positions = match keys.sampling {
        Sampling::Supersampled => keys.frame.samples.positions(),
        Sampling::Single | Sampling::Multisampled => &[Vec2::splat(0.5)],
    };
    let plain = PassUniforms::new(keys.frame, view);
    let block = |(sample, &position): (u32, &Vec2)| PassUniforms {
        offset: 0.5 - position,
        sample,
        ..plain
    };
    (0..).zip(positions).map(block).collect()
}

pub(in crate::gpu) fn draw(
    recorder: &mut Recorder<'_>,
    canvas: &Canvas<'_>,
    view: &View,
    shadows: &ShadowMaps,
) -> Result<()> {
    let calls = recorder.calls(Pass::Opaque, view)?;
    let keys = &recorder.keys;
    let frame = keys.frame;
    let lookups = keys
        .lookups(Pass::Opaque)
        .map(|group| recorder.context.layouts.bind(group, shadows.bindings(keys)));
    let (color, background) = match canvas.light {
        Some(light) => (light, frame.premultiplied_background()),
        None => {
            let encoded = frame.background.map(|light| frame.transfer.encode(light));
            let bytes = (encoded.with_w(frame.background.w) * 255.0 + 0.5).floor();
            (canvas.picture, bytes / 255.0)
        }
    };
    for sample in 0..keys.sampling.passes() {
        let attachments = Attachments {
            size: canvas.size,
            scissor: None,
            color: Some((&color.layers[sample], clear_to(background))),
            resolve: canvas.resolved.map(|resolved| &resolved.whole),
            depth: Some((&canvas.depth.layers[sample], LoadOp::Clear(0.0))),
        };
        recorder.draw(
            attachments,
            &calls,
            Shared {
                uniforms: sample,
                lookups: lookups.as_ref(),
            },
        );
    }
    Ok(())
}

fn clear_to(color: Vec4) -> LoadOp<wgpu::Color> {
    let [r, g, b, a] = color.as_dvec4().to_array();
    LoadOp::Clear(wgpu::Color { r, g, b, a })
}
