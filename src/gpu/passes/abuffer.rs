//! The A-buffer: fills a list for each pixel, sorts the lists, and composes them over the opaque
//! samples into the picture.

use glam::Vec2;
use wgpu::BindingResource::TextureView;

use super::shadow_maps::ShadowMaps;
use crate::base::error::Result;
use crate::frame::draws::Draw;
use crate::frame::view::View;
use crate::gpu::bindings::Group;
use crate::gpu::capabilities::Sampling;
use crate::gpu::key::Pass;
use crate::gpu::lists::Lists;
use crate::gpu::recorder::{Attachments, Recorder, Shared};
use crate::gpu::region::Region;
use crate::gpu::targets::{BYTES, Canvas};
use crate::gpu::uniforms::PassUniforms;

/// The size of a `Layer` in the shaders.
pub(in crate::gpu) const LAYER_BYTES: u64 = 32;
/// The work of sorting or composing a layer, beside that of drawing a corner or a pixel.
const WORK_PER_LAYER: u64 = 4;
/// The side of a workgroup of `sort_lists`.
const WORKGROUP: u32 = 8;

/// Lists the layers that rays from `wanted` can meet. The uniforms are still those of the opaque
/// pass.
pub(in crate::gpu) fn fill(
    recorder: &mut Recorder<'_>,
    canvas: &Canvas<'_>,
    view: &View,
    shadows: &ShadowMaps,
    lists: &Lists,
    wanted: Region,
) -> Result<()> {
    let Some(light) = canvas.light else {
        return Ok(());
    };
    let calls = recorder.calls(Pass::Layers, view)?;
    let keys = &recorder.keys;
    let mut resources = shadows.bindings(keys);
    resources.extend(lists.bindings());
    resources.push(TextureView(&canvas.depth.whole));
    let lookups = keys
        .lookups(Pass::Layers)
        .map(|group| recorder.context.layouts.bind(group, resources));
    // A blur reads only the opaque samples of the margin.
    let part = match keys.frame.draws.iter().any(Draw::refracts) {
        true => Region::whole(canvas.size),
        false => wanted,
    };
    for sample in 0..keys.sampling.passes() {
        let attachments = Attachments::over(&light.layers[sample], canvas.size).only(part);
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

/// Both steps go in bands of rows, so that a large pool does not make one long submission.
pub(in crate::gpu) fn compose(
    recorder: &mut Recorder<'_>,
    canvas: &Canvas<'_>,
    view: &View,
    lists: &Lists,
    wanted: Region,
) {
    let Some(light) = canvas.light else { return };
    let group = Group::Layers {
        is_multisampled: recorder.keys.sampling == Sampling::Multisampled,
    };
    let targets = [TextureView(&canvas.depth.whole), TextureView(&light.whole)];
    let context = &mut *recorder.context;
    let lookups = context
        .layouts
        .bind(group, lists.bindings().into_iter().chain(targets));
    let key = recorder.keys.for_screen("compose_fragment", group, BYTES);
    let sort = context
        .pipelines
        .compute(&key, "sort_lists", &mut context.layouts);

    let work = lists.capacity() * WORK_PER_LAYER;
    let bands = Region::whole(canvas.size).bands(recorder.parts_for(work), WORKGROUP);
    let work = work / bands.len() as u64;
    let plain = PassUniforms::new(recorder.keys.frame, *view);
    let block = |band: &Region| PassUniforms {
        offset: Vec2::new(0.0, band.origin[1] as f32),
        ..plain
    };
    recorder.set_uniforms(&bands.iter().map(block).collect::<Vec<_>>());
    let shared = |uniforms| Shared {
        uniforms,
        lookups: Some(&lookups),
    };
    for (index, band) in bands.iter().enumerate() {
        recorder.dispatch(
            &sort,
            band.size.map(|side| side.div_ceil(WORKGROUP)),
            shared(index),
            work,
        );
    }
    // A refracted ray may end in any band, so all are sorted first.
    let attachments = Attachments::over(&canvas.picture.whole, canvas.size);
    for (index, band) in bands.iter().enumerate() {
        if let Some(part) = band.overlap(wanted) {
            recorder.cover(&key, attachments.only(part), shared(index), work);
        }
    }
}
