//! From the drawn samples to the picture's bytes, and from there to main memory or to a caller's
//! texture.

use glam::Vec2;
use rayon::prelude::*;
use wgpu::BindingResource::TextureView;

use crate::base::error::Result;
use crate::base::stopwatch::Stopwatch;
use crate::gpu::bindings::Group;
use crate::gpu::buffers::Growing;
use crate::gpu::capabilities::Sampling;
use crate::gpu::readback::Readback;
use crate::gpu::recorder::{Attachments, Recorder, Shared};
use crate::gpu::region::Region;
use crate::gpu::targets::{BYTES, Canvas, Target};
use crate::gpu::uniforms::PassUniforms;

/// Fewer are not worth copying on another thread.
const ROWS_AT_ONCE: usize = 256;

/// How alpha is left in a caller's texture.
#[derive(Clone, Copy)]
pub(crate) enum Presented {
    Straight,
    /// The bytes are multiplied by it, as egui expects.
    #[cfg(feature = "viewer")]
    Premultiplied,
}

/// A finished `region` of the frame. The canvas holds it as part of `window`.
#[derive(Clone, Copy)]
pub(in crate::gpu) struct Finished {
    pub(crate) region: Region,
    pub(crate) window: Region,
    /// The part of the picture that it fills, where its edges are repeated outward.
    pub(crate) spread: Region,
}

/// Makes the picture of a frame that has no layers, unless the opaque pass has.
pub(in crate::gpu) fn encode(recorder: &mut Recorder<'_>, canvas: &Canvas<'_>) {
    match (canvas.resolved, canvas.light) {
        (Some(resolved), _) => {
            convert(recorder, canvas, "encode_fragment", Group::Source, resolved)
        }
        (None, Some(samples)) => convert(
            recorder,
            canvas,
            "average_fragment",
            Group::Samples {
                is_multisampled: recorder.keys.sampling == Sampling::Multisampled,
            },
            samples,
        ),
        (None, None) => {}
    }
}

/// Makes the picture of a frame of one sample hold the bits of its depths.
pub(in crate::gpu) fn encode_depths(recorder: &mut Recorder<'_>, canvas: &Canvas<'_>) {
    convert(
        recorder,
        canvas,
        "depth_bits_fragment",
        Group::Source,
        canvas.depth,
    );
}

fn convert(
    recorder: &mut Recorder<'_>,
    canvas: &Canvas<'_>,
    fragment: &'static str,
    group: Group,
    source: &Target,
) {
    let key = recorder.keys.for_screen(fragment, group, BYTES);
    let lookups = recorder
        .context
        .layouts
        .bind(group, [TextureView(&source.whole)]);
    // Clearing spares a tiling GPU from loading what is about to be replaced.
    let color = Some((
        &canvas.picture.whole,
        wgpu::LoadOp::Clear(wgpu::Color::TRANSPARENT),
    ));
    let attachments = Attachments {
        size: canvas.size,
        scissor: None,
        color,
        resolve: None,
        depth: None,
    };
    recorder.cover(
        &key,
        attachments,
        Shared {
            uniforms: 0,
            lookups: Some(&lookups),
        },
        Region::whole(canvas.size).area(),
    );
}

/// Spreads a region over its part of `target`.
pub(in crate::gpu) fn present(
    recorder: &mut Recorder<'_>,
    canvas: &Canvas<'_>,
    Finished { window, spread, .. }: Finished,
    target: &wgpu::Texture,
    presented: Presented,
) {
    let fragment = match presented {
        Presented::Straight => "present_fragment",
        #[cfg(feature = "viewer")]
        Presented::Premultiplied => "premultiply_fragment",
    };
    let frame = recorder.keys.frame;
    let key = recorder
        .keys
        .for_screen(fragment, Group::Source, target.format());
    let view = target.create_view(&wgpu::TextureViewDescriptor {
        mip_level_count: Some(1),
        ..Default::default()
    });
    let offset = Vec2::from(window.origin.map(|start| start as f32));
    recorder.set_uniforms(&[PassUniforms {
        offset,
        ..PassUniforms::new(frame, window.view(frame))
    }]);
    let lookups = recorder
        .context
        .layouts
        .bind(Group::Source, [TextureView(&canvas.picture.whole)]);
    recorder.cover(
        &key,
        Attachments::over(&view, frame.size).only(spread),
        Shared {
            uniforms: 0,
            lookups: Some(&lookups),
        },
        spread.area(),
    );
    recorder.submit();
}

/// Spreads a region over its part of `picture`, by way of `staging`. It waits for the device.
pub(in crate::gpu) fn read(
    recorder: &mut Recorder<'_>,
    canvas: &Canvas<'_>,
    Finished {
        region,
        window,
        spread,
    }: Finished,
    staging: &mut Growing,
    picture: &mut [[u8; 4]],
    stopwatch: &mut Stopwatch,
) -> Result<()> {
    let [width, height] = region.size;
    let row_bytes = (4 * width).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
    let size = u64::from(row_bytes) * u64::from(height);
    staging.reserve(recorder.context, size);
    let [x, y] = region.within(window).origin;
    let layout = wgpu::TexelCopyBufferLayout {
        offset: 0,
        bytes_per_row: Some(row_bytes),
        rows_per_image: None,
    };
    recorder.encoder().copy_texture_to_buffer(
        wgpu::TexelCopyTextureInfo {
            origin: wgpu::Origin3d { x, y, z: 0 },
            ..canvas.picture.texture.as_image_copy()
        },
        wgpu::TexelCopyBufferInfo {
            buffer: &staging.buffer,
            layout,
        },
        wgpu::Extent3d {
            width,
            height,
            depth_or_array_layers: 1,
        },
    );
    recorder.submit();
    stopwatch.lap("submit");
    let [left, top] = spread.origin.map(|start| start as usize);
    let [inset, drop] = region.within(spread).origin.map(|start| start as usize);
    let rows = picture.par_chunks_mut(recorder.keys.frame.size[0] as usize);
    let rows = rows
        .skip(top)
        .take(spread.size[1] as usize)
        .with_min_len(ROWS_AT_ONCE);
    Readback::start(&staging.buffer, size).read(&recorder.context.device, |bytes| {
        rows.enumerate().for_each(|(y, row)| {
            let y = y.saturating_sub(drop).min(height as usize - 1);
            let drawn = &bytes[y * row_bytes as usize..].as_chunks().0[..width as usize];
            let (before, rest) = row[left..][..spread.size[0] as usize].split_at_mut(inset);
            let (within, after) = rest.split_at_mut(drawn.len());
            before.fill(drawn[0]);
            within.copy_from_slice(drawn);
            after.fill(drawn[drawn.len() - 1]);
        });
    })?;
    stopwatch.lap("readback");
    Ok(())
}
