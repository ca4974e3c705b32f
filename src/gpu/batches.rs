//! A frame's draws as draw calls. Neighbours that differ only in their instance become instances.

use std::ops::Range;
use std::sync::Arc;

use super::Gpu;
use super::recipe::{Common, Pass, VertexSource};
use super::uniforms::SLOT;
use super::upload::Meshlet;
use crate::base::error::{Error, Result};
use crate::frame::Frame;
use crate::frame::draws::Draw;
use crate::material::parameters::Slot;

/// One draw call for each piece of a mesh.
pub(super) struct Batch {
    pipeline: wgpu::RenderPipeline,
    feed: VertexSource,
    pieces: Arc<[Meshlet]>,
    texture: Option<wgpu::BindGroup>,
    primitives: Range<u32>,
    instances: Range<u32>,
    /// The slot of its material.
    material: u32,
}

/// The runs of draws that can be drawn as instances.
pub(super) fn runs(draws: &[Draw]) -> impl Iterator<Item = &[Draw]> {
    draws.chunk_by(|a, b| {
        let state = |d: &Draw| {
            (
                d.primitives.clone(),
                d.stroke,
                d.equation,
                d.cull,
                d.is_mirrored(),
                d.has_vertex_colors,
                d.is_layered,
                d.is_transparent,
            )
        };
        Arc::ptr_eq(&a.mesh, &b.mesh) && state(a) == state(b) && a.material == b.material
    })
}

impl Gpu {
    /// Uploads and builds whatever `pass_kind` still lacks.
    pub(super) fn batches(
        &mut self,
        frame: &Frame,
        common: &Common<'_>,
        pass_kind: Pass,
    ) -> Result<Vec<Batch>> {
        let mut batches = Vec::new();
        let mut first = 0;
        for (material, run) in (0..).zip(runs(&frame.draws)) {
            let draw = &run[0];
            let instances = first..first + run.len() as u32;
            first = instances.end;
            if !pass_kind.takes(draw) {
                continue;
            }
            let recipe = common.recipe(pass_kind, draw);
            if matches!(recipe.feed, VertexSource::Pulled(_)) && !self.has_storage {
                let feature = if pass_kind == Pass::Layers {
                    "the A-buffer needs"
                } else {
                    "flat shading, lines, textures, shadows and transparency need"
                };
                return Err(Error::Unsupported(format!(
                    "this adapter has no fragment-stage storage, which {feature}"
                )));
            }
            let texture = draw.map(Slot::Color).map(|map| &map.texture);
            let texture = recipe.groups[2]
                .map(|_| {
                    self.uploads
                        .texture(texture, frame.transfer, &mut self.layouts)
                })
                .transpose()?;
            batches.push(Batch {
                pipeline: self.pipelines.get(&recipe, &mut self.layouts),
                feed: recipe.feed,
                pieces: self
                    .uploads
                    .mesh(&draw.mesh, frame.transfer, &mut self.layouts),
                texture,
                primitives: draw.primitives.clone(),
                instances,
                material,
            });
        }
        Ok(batches)
    }
}

/// What all batches of a pass share.
pub(super) struct Shared<'a> {
    pub(super) frame: &'a wgpu::BindGroup,
    pub(super) instances: &'a wgpu::Buffer,
    /// The slot of its stage.
    pub(super) stage: usize,
    /// Group 3.
    pub(super) lookups: Option<&'a wgpu::BindGroup>,
}

pub(super) fn record(pass: &mut wgpu::RenderPass<'_>, batches: &[Batch], shared: &Shared<'_>) {
    pass.set_vertex_buffer(0, shared.instances.slice(..));
    pass.set_bind_group(3, shared.lookups, &[]);
    for batch in batches {
        pass.set_pipeline(&batch.pipeline);
        pass.set_bind_group(
            0,
            shared.frame,
            &[(shared.stage * SLOT) as u32, batch.material * SLOT as u32],
        );
        if batch.texture.is_some() {
            pass.set_bind_group(2, &batch.texture, &[]);
        }
        for piece in batch.pieces.iter() {
            let within = |primitive: u32| {
                primitive.clamp(piece.primitives.start, piece.primitives.end)
                    - piece.primitives.start
            };
            let start = within(batch.primitives.start);
            let end = within(batch.primitives.end);
            match batch.feed {
                _ if start == end => {}
                VertexSource::Pulled(vertices) => {
                    pass.set_bind_group(1, &piece.storage, &[]);
                    pass.draw(start * vertices..end * vertices, batch.instances.clone());
                }
                _ => {
                    pass.set_vertex_buffer(1, piece.vertices.slice(..));
                    pass.set_vertex_buffer(2, piece.colors.slice(..));
                    pass.set_index_buffer(piece.indices.slice(..), wgpu::IndexFormat::Uint32);
                    pass.draw_indexed(3 * start..3 * end, 0, batch.instances.clone());
                }
            }
        }
    }
}
