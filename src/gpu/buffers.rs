//! Buffers that are kept from frame to frame, and grow when they must.

use wgpu::BufferUsages;

use super::context::Context;

/// A buffer that is replaced by a larger one when it is too small.
pub(super) struct Growing {
    pub(super) buffer: wgpu::Buffer,
}

/// A buffer with a copy of what was last written to it, so that the same is not uploaded again.
pub(super) struct Mirrored {
    growing: Growing,
    bytes: Vec<u8>,
}

impl Growing {
    pub(super) fn new(context: &Context, usage: BufferUsages, size: u64) -> Self {
        Self {
            buffer: context.buffer(usage, size),
        }
    }

    pub(super) fn reserve(&mut self, context: &Context, size: u64) {
        if self.buffer.size() < size {
            self.buffer = context.buffer(self.buffer.usage(), size.next_multiple_of(16));
        }
    }
}

impl Mirrored {
    pub(super) fn new(context: &Context, usage: BufferUsages, size: usize) -> Self {
        Self {
            growing: Growing::new(context, usage, size as u64),
            bytes: Vec::new(),
        }
    }

    pub(super) fn buffer(&self) -> &wgpu::Buffer {
        &self.growing.buffer
    }

    /// Makes `bytes` its content, with room for at least `spare` more after them.
    pub(super) fn write(&mut self, context: &mut Context, bytes: &[u8], spare: usize) {
        if self.bytes != bytes {
            self.growing.reserve(context, (bytes.len() + spare) as u64);
            context.write(&self.growing.buffer, 0, bytes);
            bytes.clone_into(&mut self.bytes);
        }
    }

    /// Its first `size` bytes, for a dynamic offset to move along.
    pub(super) fn window(&self, size: usize) -> wgpu::BindingResource<'_> {
        wgpu::BindingResource::Buffer(wgpu::BufferBinding {
            buffer: self.buffer(),
            offset: 0,
            size: wgpu::BufferSize::new(size as u64),
        })
    }
}
