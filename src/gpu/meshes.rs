//! Meshes on the device. They share a few large buffers, since an allocation is slow and a driver
//! allows only so many. Each is uploaded once, and freed when its model is dropped.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, OnceLock, Weak};

use range_alloc::RangeAllocator;
use wgpu::BufferUsages;

use super::bindings::Group;
use super::chunk::{Chunk, STREAMS, chunks};
use super::context::Context;
use crate::base::color::Transfer;
use crate::base::error::{Error, Result};
use crate::geometry::attributes::Attribute;
use crate::geometry::mesh::Mesh;

/// Each new shared buffer is as large as all before it, within these sizes. A chunk that is larger
/// than the least has a buffer of its own.
const PAGE_BYTES: Range<u64> = 4 << 20..64 << 20;
/// The most that WebGPU may ask of a storage binding's offset.
const ALIGNMENT: u64 = 256;

#[derive(Default)]
pub(super) struct Meshes {
    pub(super) pages: Vec<Page>,
    uploaded: HashMap<MeshId, Uploaded>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct MeshId {
    /// The weak reference that is kept with a mesh keeps this from being used again.
    pub(super) address: usize,
    transfer: Transfer,
    /// See `deform::number_copies`.
    copy: usize,
}

impl MeshId {
    pub(super) fn new(mesh: &Arc<Mesh>, transfer: Transfer, copy: usize) -> Self {
        Self {
            address: Arc::as_ptr(mesh).addr(),
            // Only colours depend on it.
            transfer: match mesh.has(Attribute::Color) {
                true => transfer,
                false => Transfer::Linear,
            },
            copy,
        }
    }
}

type Uploaded = (Weak<Mesh>, Vec<Arc<DeviceChunk>>);

pub(super) struct Page {
    buffer: wgpu::Buffer,
    free: RangeAllocator<u64>,
}

pub(super) struct DeviceChunk {
    pub(super) primitives: Range<u32>,
    pub(super) buffer: wgpu::Buffer,
    bytes: Range<u64>,
    /// Within `bytes`.
    streams: [Range<usize>; STREAMS],
    storage: OnceLock<wgpu::BindGroup>,
}

impl DeviceChunk {
    pub(super) fn stream(&self, stream: usize) -> wgpu::BufferSlice<'_> {
        let Range { start, end } = self.streams[stream];
        self.buffer
            .slice(self.bytes.start + start as u64..self.bytes.start + end as u64)
    }

    /// Where a stream begins within [`DeviceChunk::binding`].
    pub(super) fn first_word(&self, stream: usize) -> u32 {
        (self.streams[stream].start / size_of::<u32>()) as u32
    }

    pub(super) fn binding(&self) -> wgpu::BindingResource<'_> {
        wgpu::BindingResource::Buffer(wgpu::BufferBinding {
            buffer: &self.buffer,
            offset: self.bytes.start,
            size: wgpu::BufferSize::new(self.bytes.end - self.bytes.start),
        })
    }

    /// Group 1.
    pub(super) fn storage(&self, context: &mut Context) -> wgpu::BindGroup {
        self.storage
            .get_or_init(|| context.layouts.bind(Group::Mesh, [self.binding()]))
            .clone()
    }
}

impl Meshes {
    pub(super) fn forget_dropped(&mut self) {
        let dropped = self
            .uploaded
            .extract_if(|_, (mesh, _)| mesh.strong_count() == 0);
        for chunk in dropped.flat_map(|(_, (_, chunks))| chunks) {
            if let Some(page) = self
                .pages
                .iter_mut()
                .find(|page| page.buffer == chunk.buffer)
            {
                page.free.free_range(chunk.bytes.clone());
            }
        }
        self.pages.retain(|page| !page.free.is_empty());
    }

    pub(super) fn get(
        &mut self,
        context: &mut Context,
        mesh: &Arc<Mesh>,
        id: MeshId,
    ) -> Result<&[Arc<DeviceChunk>]> {
        if !self.uploaded.contains_key(&id) {
            let chunks = chunks(mesh, id.transfer, &context.capabilities);
            let uploaded = chunks
                .iter()
                .map(|chunk| self.upload(context, chunk).map(Arc::new));
            let uploaded = uploaded.collect::<Result<_>>()?;
            self.uploaded.insert(id, (Arc::downgrade(mesh), uploaded));
        }
        Ok(&self.uploaded[&id].1)
    }

    fn upload(&mut self, context: &mut Context, chunk: &Chunk<'_>) -> Result<DeviceChunk> {
        let size = (chunk.size() as u64).next_multiple_of(ALIGNMENT);
        let (buffer, bytes) = match self.allocate(context, size) {
            Some((buffer, bytes)) => {
                let mut joined = vec![0; size as usize];
                chunk.write(|place, part| joined[place].copy_from_slice(part));
                context.write(&buffer, bytes.start, &joined);
                (buffer, bytes)
            }
            None => (own_buffer(context, chunk, size)?, 0..size),
        };
        Ok(DeviceChunk {
            primitives: chunk.primitives.clone(),
            buffer,
            bytes,
            streams: chunk.layout(),
            storage: OnceLock::new(),
        })
    }

    /// `None` if so much is better off in a buffer of its own.
    fn allocate(&mut self, context: &Context, size: u64) -> Option<(wgpu::Buffer, Range<u64>)> {
        if size > PAGE_BYTES.start {
            return None;
        }
        let take =
            |page: &mut Page| Some((page.buffer.clone(), page.free.allocate_range(size).ok()?));
        if let Some(found) = self.pages.iter_mut().find_map(take) {
            return Some(found);
        }
        let so_far: u64 = self.pages.iter().map(|page| page.buffer.size()).sum();
        let wanted = so_far.clamp(PAGE_BYTES.start, PAGE_BYTES.end);
        let size = wanted.min(context.device.limits().max_buffer_size / ALIGNMENT * ALIGNMENT);
        take(self.pages.push_mut(Page {
            buffer: context.buffer(usage(context), size),
            free: RangeAllocator::new(0..size),
        }))
    }
}

fn usage(context: &Context) -> BufferUsages {
    let mut usage = BufferUsages::VERTEX | BufferUsages::INDEX;
    usage.set(
        BufferUsages::STORAGE,
        context.capabilities.has_vertex_storage || context.capabilities.has_compute,
    );
    usage
}

/// It is filled as it is made, which spares a large mesh a copy.
fn own_buffer(context: &mut Context, chunk: &Chunk<'_>, size: u64) -> Result<wgpu::Buffer> {
    let mut usage = usage(context);
    usage.set(BufferUsages::MAP_WRITE, context.capabilities.maps_buffers);
    let buffer = context.device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size,
        usage,
        mapped_at_creation: true,
    });
    let mut mapped = buffer
        .get_mapped_range_mut(..)
        .map_err(|error| Error::Device(error.to_string()))?;
    chunk.write(|place, part| mapped.slice(place).copy_from_slice(part));
    drop(mapped);
    buffer.unmap();
    context.count(|counts| counts.uploaded_bytes += size);
    Ok(buffer)
}
