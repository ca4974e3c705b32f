//! Morph targets and skinning on the device, as a skin cache.
//!
//! Each pose of a mesh has a copy of that mesh, whose vertices a compute shader writes again when
//! the pose changes. Every pass then draws it as it would a rigid one, so a vertex is deformed once
//! however many shadow maps and samples it goes to. A frame uploads only joints and weights.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::{Arc, Weak};

use wgpu::BufferUsages;

use super::bindings::Group;
use super::chunk::{FIRST_ATTRIBUTE_STREAM, VERTEX_STREAM};
use super::context::Context;
use super::key::PipelineKey;
use super::meshes::{DeviceChunk, MeshId, Meshes};
use crate::base::error::{Error, Result};
use crate::frame::Frame;
use crate::geometry::attributes::Attribute;
use crate::geometry::deform::pose::{Joint, Pose};
use crate::geometry::deform::rigging::Rigging;
use crate::geometry::deformed::Deformed;
use crate::geometry::mesh::Mesh;

/// As in `shaders/deform.wgsl`.
const ROW: u32 = 65_536;
const WORKGROUP: u32 = 64;
/// So many entries of a vertex's lists are about as much work as drawing a corner.
const ITEMS_PER_CORNER: u64 = 4;
/// Of the rigging: four numbers, and where each of nine parts begins.
const HEADER_WORDS: usize = 13;

#[derive(Default)]
pub(super) struct SkinCache {
    /// By the mesh's address.
    riggings: HashMap<usize, (Weak<Mesh>, wgpu::Buffer)>,
    copies: HashMap<MeshId, PosedCopy>,
}

struct PosedCopy {
    /// What its vertices are in.
    pose: Option<Arc<Pose>>,
    buffer: wgpu::Buffer,
    group: wgpu::BindGroup,
    /// See `Dispatch::work`.
    work: u64,
}

/// One run of a compute shader over a mesh's vertices.
pub(super) struct Dispatch {
    pub(super) pipeline: wgpu::ComputePipeline,
    pub(super) group: wgpu::BindGroup,
    pub(super) workgroups: [u32; 2],
    /// In the units of `Budget::work`.
    pub(super) work: u64,
}

/// For each draw, which copy of its mesh it takes: 0 for the one at rest, and from 1 for its poses
/// in the order that they come.
pub(super) fn number_copies(frame: &Frame) -> Vec<usize> {
    let mut counts = HashMap::new();
    let mut numbers = HashMap::new();
    let mut number = |deformed: &Arc<Deformed>| {
        *numbers.entry(Arc::as_ptr(deformed)).or_insert_with(|| {
            let count = counts.entry(Arc::as_ptr(&deformed.mesh)).or_insert(0);
            *count += 1;
            *count
        })
    };
    let draws = frame.draws.iter();
    draws
        .map(|draw| draw.deformed.as_ref().map_or(0, &mut number))
        .collect()
}

impl SkinCache {
    pub(super) fn forget_dropped(&mut self) {
        self.riggings.retain(|_, (mesh, _)| mesh.strong_count() > 0);
        self.copies
            .retain(|id, _| self.riggings.contains_key(&id.address));
    }

    /// Uploads the poses that have changed, and returns the work that brings their copies up to
    /// date. It must be submitted before the next call.
    pub(super) fn update(
        &mut self,
        context: &mut Context,
        meshes: &mut Meshes,
        frame: &Frame,
        copies: &[usize],
    ) -> Result<Vec<Dispatch>> {
        // Everything that can fail comes first, so that no pose is noted and then not drawn.
        let mut posed = Vec::new();
        for (draw, &copy) in frame.draws.iter().zip(copies) {
            let Some((deformed, rigging)) = draw.deformed.as_ref().zip(draw.mesh.rigging.as_ref())
            else {
                continue;
            };
            let id = MeshId::new(&draw.mesh, frame.transfer, copy);
            if !self.copies.contains_key(&id) {
                let [chunk] = meshes.get(context, &draw.mesh, id)? else {
                    return Err(too_large());
                };
                let copy = self.new_copy(context, deformed, rigging, chunk)?;
                self.copies.insert(id, copy);
            }
            posed.push((id, &deformed.pose, rigging));
        }
        let mut moving = Vec::new();
        let mut turning = Vec::new();
        for (id, pose, rigging) in posed {
            let copy = self.copies.get_mut(&id);
            let Some(copy) = copy.filter(|copy| copy.pose.as_ref() != Some(pose)) else {
                continue;
            };
            copy.pose = Some(pose.clone());
            context.write(&copy.buffer, 0, &pose_bytes(pose));
            moving.push(dispatch(context, "deform", copy, rigging));
            if rigging.follows_faces() {
                turning.push(dispatch(context, "follow_faces", copy, rigging));
            }
        }
        moving.append(&mut turning);
        Ok(moving)
    }

    fn new_copy(
        &mut self,
        context: &mut Context,
        deformed: &Deformed,
        rigging: &Rigging,
        chunk: &DeviceChunk,
    ) -> Result<PosedCopy> {
        let mesh = &deformed.mesh;
        let address = Arc::as_ptr(mesh).addr();
        if let Entry::Vacant(place) = self.riggings.entry(address) {
            let words = rigging_words(deformed, rigging, chunk);
            let bytes: &[u8] = bytemuck::cast_slice(&words);
            if bytes.len() as u64 > context.capabilities.largest_buffer {
                return Err(too_large());
            }
            let buffer = context.buffer(BufferUsages::STORAGE, bytes.len() as u64);
            context.write(&buffer, 0, bytes);
            place.insert((Arc::downgrade(mesh), buffer));
        }
        let size = pose_bytes(&deformed.pose).len() as u64;
        let buffer = context.buffer(BufferUsages::STORAGE, size);
        let resources = [
            self.riggings[&address].1.as_entire_binding(),
            buffer.as_entire_binding(),
            chunk.binding(),
        ];
        let items = rigging.influences.total()
            + rigging.offsets.total()
            + rigging.faces.total()
            + rigging.edges.total();
        Ok(PosedCopy {
            work: rigging.bind.len() as u64 + items / ITEMS_PER_CORNER,
            pose: None,
            group: context.layouts.bind(Group::Deforming, resources),
            buffer,
        })
    }
}

fn too_large() -> Error {
    Error::Unsupported("a mesh that deforms does not fit one of this adapter's buffers".into())
}

fn dispatch(
    context: &mut Context,
    entry: &'static str,
    copy: &PosedCopy,
    rigging: &Rigging,
) -> Dispatch {
    let vertices = rigging.bind.len() as u32;
    let key = PipelineKey::deforming();
    Dispatch {
        pipeline: context.pipelines.compute(&key, entry, &mut context.layouts),
        group: copy.group.clone(),
        workgroups: [
            vertices.min(ROW).div_ceil(WORKGROUP),
            vertices.div_ceil(ROW),
        ],
        work: copy.work,
    }
}

fn pose_bytes(pose: &Pose) -> Vec<u8> {
    let joints: &[u8] = bytemuck::cast_slice(&pose.joints);
    let mut bytes = [joints, bytemuck::cast_slice(&pose.weights)].concat();
    bytes.resize(bytes.len().next_multiple_of(16), 0);
    bytes
}

/// Every pose of a mesh has as many joints, and every copy has its streams in the same places.
fn rigging_words(deformed: &Deformed, rigging: &Rigging, chunk: &DeviceChunk) -> Vec<u32> {
    let tangents = FIRST_ATTRIBUTE_STREAM + Attribute::Tangent as usize;
    let mut words = vec![
        rigging.bind.len() as u32,
        (deformed.pose.joints.len() * size_of::<Joint>() / 16) as u32,
        chunk.first_word(VERTEX_STREAM),
        match deformed.mesh.has(Attribute::Tangent) {
            true => chunk.first_word(tangents),
            false => 0,
        },
    ];
    let parts: [&[u32]; 9] = [
        bytemuck::cast_slice(&rigging.bind),
        rigging.influences.ranges.as_flattened(),
        bytemuck::cast_slice(&rigging.influences.items),
        rigging.offsets.ranges.as_flattened(),
        bytemuck::cast_slice(&rigging.offsets.items),
        rigging.faces.ranges.as_flattened(),
        bytemuck::cast_slice(&rigging.faces.items),
        rigging.edges.ranges.as_flattened(),
        bytemuck::cast_slice(&rigging.edges.items),
    ];
    let mut start = HEADER_WORDS;
    for part in parts {
        words.push(start as u32);
        start += part.len();
    }
    parts.iter().for_each(|part| words.extend_from_slice(part));
    words
}
