//! Draws the shadow maps, and keeps each while its light and the casters stand still.

use wgpu::{BindingResource, BufferUsages, LoadOp};

use crate::base::error::{Error, Result};
use crate::frame::shadow_history::ShadowHistory;
use crate::gpu::bindings::Group;
use crate::gpu::buffers::Mirrored;
use crate::gpu::context::Context;
use crate::gpu::key::{Keys, Pass};
use crate::gpu::lists::{Lists, Tally};
use crate::gpu::recorder::{Attachments, Recorder, Shared};
use crate::gpu::targets::{DEPTH, Shape, Target};
use crate::gpu::uniforms::{PassUniforms, ShadowUniforms};

/// The size of a `TransparentOccluder` in the shaders.
pub(in crate::gpu) const OCCLUDER_BYTES: u64 = 12;

pub(in crate::gpu) struct ShadowMaps {
    history: ShadowHistory,
    /// A layer for each map. Before there is any, a stand-in to bind.
    depths: Target,
    sampler: wgpu::Sampler,
    uniforms: Mirrored,
    /// Those of all maps share a pool, and are drawn together.
    occluders: Option<Lists>,
    are_occluders_stale: bool,
}

impl ShadowMaps {
    pub(in crate::gpu) fn new(context: &Context) -> Self {
        let descriptor = wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            // In reversed Z, a point is lit if its depth is at least the map's.
            compare: Some(wgpu::CompareFunction::GreaterEqual),
            ..Default::default()
        };
        #[cfg(test)]
        let descriptor = crate::gpu::seed::sampler(descriptor);
        let sampler = context.device.create_sampler(&descriptor);
        Self {
            history: ShadowHistory::default(),
            depths: Target::new(&context.device, DEPTH, [1; 2], Shape::Layers(1)),
            sampler,
            uniforms: Mirrored::new(context, BufferUsages::UNIFORM, size_of::<ShadowUniforms>()),
            occluders: None,
            are_occluders_stale: false,
        }
    }

    /// Draws what is out of date. If that includes the lists, it returns their tally.
    pub(in crate::gpu) fn update(&mut self, recorder: &mut Recorder<'_>) -> Result<Option<Tally>> {
        let frame = recorder.keys.frame;
        let views = &frame.shadows.views;
        if views.is_empty() {
            return Ok(None);
        }
        let size = [frame.shadows.size; 2];
        // A frame that fails must not leave its maps on record.
        let mut history = std::mem::take(&mut self.history);
        let stale = history.advance(frame);
        self.are_occluders_stale |= stale.contains(&true);
        let draws_occluders = self.are_occluders_stale && recorder.keys.has_transparent_occluders;
        let shape = Shape::Layers(views.len() as u32);
        if !self.depths.is(size, shape) {
            self.depths = Target::new(&recorder.context.device, DEPTH, size, shape);
        }
        let uniforms = ShadowUniforms::new(&frame.shadows);
        self.uniforms
            .write(recorder.context, bytemuck::bytes_of(&uniforms), 0);
        if draws_occluders || stale.contains(&true) {
            let block = |(map, &view)| PassUniforms {
                first_head: map * size[0] * size[1],
                ..PassUniforms::new(frame, view)
            };
            recorder.set_uniforms(&(0u32..).zip(views).map(block).collect::<Vec<_>>());
        }
        for map in (0..views.len()).filter(|&map| stale[map]) {
            self.draw(recorder, Pass::OpaqueOccluders, map, None)?;
        }
        let tally = draws_occluders
            .then(|| self.draw_occluders(recorder))
            .transpose()?;
        self.are_occluders_stale = false;
        self.history = history;
        Ok(tally)
    }

    fn draw_occluders(&mut self, recorder: &mut Recorder<'_>) -> Result<Tally> {
        let shadows = &recorder.keys.frame.shadows;
        let texels = shadows.views.len() as u64 * u64::from(shadows.size).pow(2);
        let mut lists = self
            .occluders
            .take()
            .unwrap_or_else(|| Lists::new(recorder.context, OCCLUDER_BYTES));
        if !lists.begin(recorder, texels, texels / 4) {
            return Err(Error::Unsupported(
                "the shadows of so many transparent layers do not fit this adapter's buffers"
                    .into(),
            ));
        }
        let lookups = recorder
            .context
            .layouts
            .bind(Group::NewOccluders, lists.bindings());
        for map in 0..shadows.views.len() {
            self.draw(recorder, Pass::TransparentOccluders, map, Some(&lookups))?;
        }
        Ok(self.occluders.insert(lists).end(recorder))
    }

    fn draw(
        &self,
        recorder: &mut Recorder<'_>,
        pass: Pass,
        map: usize,
        lookups: Option<&wgpu::BindGroup>,
    ) -> Result<()> {
        let shadows = &recorder.keys.frame.shadows;
        let calls = recorder.calls(pass, &shadows.views[map])?;
        let load = match pass {
            Pass::OpaqueOccluders => LoadOp::Clear(0.0),
            _ if calls.is_empty() => return Ok(()),
            _ => LoadOp::Load,
        };
        let attachments = Attachments {
            size: [shadows.size; 2],
            scissor: None,
            color: None,
            resolve: None,
            depth: Some((&self.depths.layers[map], load)),
        };
        recorder.draw(
            attachments,
            &calls,
            Shared {
                uniforms: map,
                lookups,
            },
        );
        Ok(())
    }

    /// Whether the lists held every occluder. If not, the next update draws them again.
    pub(in crate::gpu) fn fitted(&mut self, tally: Tally, device: &wgpu::Device) -> Result<bool> {
        let fitted = self
            .occluders
            .as_mut()
            .map_or(Ok(false), |lists| lists.fitted(tally, device))?;
        self.are_occluders_stale |= !fitted;
        Ok(fitted)
    }

    /// The resources of `Group::Shadows`.
    pub(in crate::gpu) fn bindings(&self, keys: &Keys<'_>) -> Vec<BindingResource<'_>> {
        let mut bindings = vec![
            self.uniforms.buffer().as_entire_binding(),
            BindingResource::TextureView(&self.depths.whole),
            BindingResource::Sampler(&self.sampler),
        ];
        if keys.has_transparent_occluders {
            bindings.extend(self.occluders.iter().flat_map(Lists::bindings));
        }
        bindings
    }
}
