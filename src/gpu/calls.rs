//! A pass's draws as draw calls. Those outside the view are left out, and neighbours that differ
//! only in where they stand become instances.

use std::ops::Range;
use std::sync::Arc;

use super::chunk::{FIRST_ATTRIBUTE_STREAM, INDEX_STREAM, VERTEX_STREAM};
use super::context::Context;
use super::key::{Keys, Pass, PipelineKey, VertexSource};
use super::meshes::{DeviceChunk, MeshId};
use super::resident::Resident;
use super::textures::{MapsId, maps_id};
use crate::base::error::Result;
use crate::frame::Frame;
use crate::frame::draws::Draw;
use crate::frame::frustum::Frustum;
use crate::frame::view::View;
use crate::geometry::attributes::Attribute;

/// So many fragments are about as much work as one corner.
const FRAGMENTS_PER_CORNER: u64 = 8;

#[derive(Clone)]
pub(super) struct DrawCall {
    pipeline: wgpu::RenderPipeline,
    source: VertexSource,
    /// See `Switches::attributes`.
    attributes: u32,
    chunk: Arc<DeviceChunk>,
    /// Groups 1 and 2.
    storage: Option<wgpu::BindGroup>,
    maps: Option<wgpu::BindGroup>,
    material_offset: u32,
    /// Within the chunk.
    primitives: Range<u32>,
    instances: Range<u32>,
    /// About how many it shades, each weighed by its cost.
    fragments: u64,
    /// Only while a frame is being counted.
    pub(super) vertices_shaded: u64,
}

/// Draws that need no change of state between them.
struct Batch<'a> {
    first: &'a Draw,
    mesh: MeshId,
    key: PipelineKey,
    maps: MapsId,
    material_offset: u32,
    primitives: Range<u32>,
    instances: Range<u32>,
    fragments: f64,
}

impl Batch<'_> {
    /// Takes `next` in, if one draw call can do both.
    fn join(&mut self, next: &Self) -> bool {
        let has_same_state = self.mesh == next.mesh
            && self.material_offset == next.material_offset
            && self.maps == next.maps
            && self.key == next.key;
        if !has_same_state {
            return false;
        }
        if self.primitives == next.primitives && self.instances.end == next.instances.start {
            self.instances.end = next.instances.end;
            self.fragments += next.fragments;
            return true;
        }
        // Depth alone does not depend on the material, so the parts of a mesh are drawn as one.
        let is_next_part = self.key.fragment.is_none()
            && self.instances.len() == 1
            && self.primitives.end == next.primitives.start
            && self.first.world_from_local == next.first.world_from_local;
        if is_next_part {
            self.primitives.end = next.primitives.end;
            self.fragments += next.fragments;
        }
        is_next_part
    }

    /// For one instance; see `Counts::vertices_shaded`.
    fn vertices_shaded(&self, primitives: &Range<u32>) -> usize {
        if let VertexSource::Pulled(each) = self.key.source {
            return primitives.len() * each as usize;
        }
        let mesh = &self.first.mesh;
        let mut indices =
            mesh.triangles()[primitives.start as usize..primitives.end as usize].concat();
        indices.sort_unstable();
        indices.dedup();
        indices.len()
    }
}

fn batches<'a>(
    frame: &'a Frame,
    resident: &Resident,
    keys: &Keys<'_>,
    pass: Pass,
    view: &View,
) -> Vec<Batch<'a>> {
    let frustum = Frustum::of(view);
    let mut batches: Vec<Batch<'a>> = Vec::new();
    for (instance, entry) in (0..).zip(&resident.entries) {
        let draw = &frame.draws[entry.draw];
        if !pass.takes(draw) || !frustum.may_see(draw) {
            continue;
        }
        let key = keys.for_draw(pass, draw);
        let has_material = key.fragment.is_some();
        let batch = Batch {
            first: draw,
            mesh: MeshId::new(&draw.mesh, frame.transfer, entry.copy),
            key,
            maps: maps_id(&draw.maps()[..key.maps], frame.transfer),
            material_offset: if has_material {
                entry.material_offset
            } else {
                0
            },
            primitives: draw.primitives.clone(),
            instances: instance..instance + 1,
            fragments: frustum.fragments(draw),
        };
        if !batches.last_mut().is_some_and(|last| last.join(&batch)) {
            batches.push(batch);
        }
    }
    batches
}

/// Uploads and builds whatever the pass still lacks.
pub(super) fn calls(
    context: &mut Context,
    resident: &mut Resident,
    keys: &Keys<'_>,
    pass: Pass,
    view: &View,
) -> Result<Vec<DrawCall>> {
    let frame = keys.frame;
    let mut calls = Vec::new();
    for batch in batches(frame, resident, keys, pass, view) {
        let Batch { first, key, .. } = &batch;
        let pipeline = context.pipeline(key);
        let maps = (key.maps > 0).then(|| {
            resident
                .textures
                .bind(context, first.maps(), frame.transfer)
        });
        for chunk in resident.meshes.get(context, &first.mesh, batch.mesh)? {
            let Range { start, end } = chunk.primitives;
            let primitives = batch.primitives.start.max(start)..batch.primitives.end.min(end);
            if primitives.is_empty() {
                continue;
            }
            let each = if context.counts.is_some() {
                batch.vertices_shaded(&primitives)
            } else {
                0
            };
            let share = primitives.len() as f64 / batch.primitives.len() as f64;
            calls.push(DrawCall {
                pipeline: pipeline.clone(),
                source: key.source,
                attributes: key.switches.attributes,
                chunk: chunk.clone(),
                storage: matches!(key.source, VertexSource::Pulled(_))
                    .then(|| chunk.storage(context)),
                maps: maps.clone(),
                material_offset: batch.material_offset,
                primitives: primitives.start - start..primitives.end - start,
                instances: batch.instances.clone(),
                fragments: (batch.fragments * share * key.fragment_cost()) as u64,
                vertices_shaded: (each * batch.instances.len()) as u64,
            });
        }
    }
    Ok(calls)
}

impl DrawCall {
    fn corners_per_primitive(&self) -> u32 {
        match self.source {
            VertexSource::Pulled(each) => each,
            VertexSource::Bare | VertexSource::Indexed | VertexSource::Screen => 3,
        }
    }

    /// In the units of `Budget::work`.
    pub(super) fn work(&self) -> u64 {
        let primitives = self.primitives.len() as u64 * self.instances.len() as u64;
        primitives * u64::from(self.corners_per_primitive()) + self.fragments / FRAGMENTS_PER_CORNER
    }

    /// Two calls that draw the same in the same order; `None` for one primitive.
    pub(super) fn halves(&self) -> Option<[Self; 2]> {
        let half = Self {
            fragments: self.fragments / 2,
            ..self.clone()
        };
        let mut halves = [half.clone(), half];
        let [first, second] = halves.each_mut().map(|half| {
            if self.instances.len() > 1 {
                &mut half.instances
            } else {
                &mut half.primitives
            }
        });
        if first.len() < 2 {
            return None;
        }
        first.end = first.start.midpoint(first.end);
        second.start = first.end;
        Some(halves)
    }

    /// Sets the state that differs from that of the call `before`, and draws.
    pub(super) fn record(
        &self,
        pass: &mut wgpu::RenderPass<'_>,
        before: Option<&Self>,
        frame_group: &wgpu::BindGroup,
        pass_offset: u32,
    ) {
        let same_pipeline = before.filter(|before| before.pipeline == self.pipeline);
        if same_pipeline.is_none() {
            pass.set_pipeline(&self.pipeline);
        }
        // wgpu does not bind the later groups again when a new pipeline merely leaves one out,
        // though their places move. Setting group 0 makes it.
        if same_pipeline.is_none_or(|before| before.material_offset != self.material_offset) {
            pass.set_bind_group(0, frame_group, &[pass_offset, self.material_offset]);
        }
        if self.maps.is_some() && before.is_none_or(|before| before.maps != self.maps) {
            pass.set_bind_group(2, &self.maps, &[]);
        }
        if same_pipeline.is_none_or(|before| !Arc::ptr_eq(&before.chunk, &self.chunk)) {
            self.bind_mesh(pass);
        }
        let each = self.corners_per_primitive();
        let corners = self.primitives.start * each..self.primitives.end * each;
        if self.storage.is_some() {
            pass.draw(corners, self.instances.clone());
        } else {
            pass.draw_indexed(corners, 0, self.instances.clone());
        }
    }

    fn bind_mesh(&self, pass: &mut wgpu::RenderPass<'_>) {
        if self.storage.is_some() {
            return pass.set_bind_group(1, &self.storage, &[]);
        }
        pass.set_index_buffer(self.chunk.stream(INDEX_STREAM), wgpu::IndexFormat::Uint32);
        pass.set_vertex_buffer(1, self.chunk.stream(VERTEX_STREAM));
        if self.source == VertexSource::Indexed {
            for attribute in 0..Attribute::COUNT {
                let is_used = self.attributes >> attribute & 1 == 1;
                let stream = if is_used {
                    FIRST_ATTRIBUTE_STREAM + attribute
                } else {
                    VERTEX_STREAM
                };
                pass.set_vertex_buffer(2 + attribute as u32, self.chunk.stream(stream));
            }
        }
    }
}
