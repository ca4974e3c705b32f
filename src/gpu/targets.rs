//! The textures and buffers that passes draw into. They are kept from frame to frame.

use wgpu::{BufferUsages, TextureFormat, TextureUsages};

/// The finished picture.
pub(super) const BYTES: TextureFormat = TextureFormat::Rgba8Unorm;
/// Premultiplied linear light, which the hardware can average without any transfer curve.
pub(super) const LIGHT: TextureFormat = TextureFormat::Rgba16Float;
pub(super) const DEPTH: TextureFormat = TextureFormat::Depth32Float;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Single,
    Multisampled,
    Layers(u32),
}

/// A texture with a view for drawing into each layer, and one for reading them all.
pub(super) struct Target {
    pub(super) texture: wgpu::Texture,
    pub(super) layers: Vec<wgpu::TextureView>,
    pub(super) whole: wgpu::TextureView,
    shape: Shape,
}

impl Target {
    /// The target in `slot`, which is made anew unless it fits `size` without much waste.
    pub(super) fn fit<'a>(
        slot: &'a mut Option<Self>,
        device: &wgpu::Device,
        format: TextureFormat,
        size: [u32; 2],
        shape: Shape,
    ) -> &'a Self {
        let fits = |target: &mut Self| {
            let has = [target.texture.width(), target.texture.height()];
            let is_square = size[0] == size[1];
            target.shape == shape
                && (has == size
                    || !is_square && (0..2).all(|i| (size[i]..=2 * size[i]).contains(&has[i])))
        };
        slot.take_if(|target| !fits(target));
        slot.get_or_insert_with(|| Self::new(device, format, size, shape))
    }

    fn new(
        device: &wgpu::Device,
        format: TextureFormat,
        [width, height]: [u32; 2],
        shape: Shape,
    ) -> Self {
        let (layers, dimension) = match shape {
            // wgpu's OpenGL back end takes one layer for no array, and a multiple of six for a cube.
            Shape::Layers(count) => (
                count + u32::from(count == 1 || count % 6 == 0),
                wgpu::TextureViewDimension::D2Array,
            ),
            _ => (1, wgpu::TextureViewDimension::D2),
        };
        let mut usage = TextureUsages::RENDER_ATTACHMENT;
        usage.set(TextureUsages::TEXTURE_BINDING, shape != Shape::Multisampled);
        usage.set(TextureUsages::COPY_SRC, format == BYTES);
        let texture = device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d {
                width,
                height,
                depth_or_array_layers: layers,
            },
            mip_level_count: 1,
            sample_count: if shape == Shape::Multisampled { 4 } else { 1 },
            dimension: wgpu::TextureDimension::D2,
            format,
            usage,
            view_formats: &[],
        });
        let layer = |base_array_layer| {
            let dimension = Some(wgpu::TextureViewDimension::D2);
            let array_layer_count = Some(1);
            texture.create_view(&wgpu::TextureViewDescriptor {
                dimension,
                base_array_layer,
                array_layer_count,
                ..Default::default()
            })
        };
        let whole = texture.create_view(&wgpu::TextureViewDescriptor {
            dimension: Some(dimension),
            ..Default::default()
        });
        Self {
            layers: (0..layers).map(layer).collect(),
            whole,
            texture,
            shape,
        }
    }
}

/// A buffer that is replaced by a larger one when it is too small.
pub(super) struct Growing {
    pub(super) buffer: wgpu::Buffer,
}

impl Growing {
    pub(super) fn new(device: &wgpu::Device, usage: BufferUsages, size: u64) -> Self {
        let usage = usage | BufferUsages::COPY_DST;
        Self {
            buffer: device.create_buffer(&wgpu::BufferDescriptor {
                label: None,
                size,
                usage,
                mapped_at_creation: false,
            }),
        }
    }

    pub(super) fn reserve(&mut self, device: &wgpu::Device, size: u64) {
        if self.buffer.size() < size {
            *self = Self::new(device, self.buffer.usage(), size.next_multiple_of(16));
        }
    }

    pub(super) fn write(&mut self, device: &wgpu::Device, queue: &wgpu::Queue, bytes: &[u8]) {
        self.reserve(device, bytes.len() as u64);
        queue.write_buffer(&self.buffer, 0, bytes);
    }
}

/// Linked lists: a head for each pixel, and a pool of nodes behind a count and a flag.
pub(super) struct Lists {
    pub(super) heads: Growing,
    pub(super) pool: Growing,
    node_bytes: u64,
}

impl Lists {
    pub(super) const HEADER_BYTES: u64 = 8;

    pub(super) fn new(device: &wgpu::Device, node_bytes: u64) -> Self {
        let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC;
        Self {
            heads: Growing::new(device, usage, 16),
            pool: Growing::new(device, usage, 64),
            node_bytes,
        }
    }

    pub(super) fn capacity(&self) -> u64 {
        (self.pool.buffer.size() - Self::HEADER_BYTES) / self.node_bytes
    }

    /// Makes room for `nodes` and some more, or as many as fit in `largest` bytes. Returns whether all fit.
    pub(super) fn reserve(&mut self, device: &wgpu::Device, nodes: u64, largest: u64) -> bool {
        if nodes > self.capacity() {
            self.pool.reserve(
                device,
                (Self::HEADER_BYTES + (nodes + nodes / 4) * self.node_bytes).min(largest & !15),
            );
        }
        nodes <= self.capacity()
    }

    pub(super) fn clear(&self, encoder: &mut wgpu::CommandEncoder) {
        encoder.clear_buffer(&self.heads.buffer, 0, None);
        encoder.clear_buffer(&self.pool.buffer, 0, Some(Self::HEADER_BYTES));
    }

    pub(super) fn bindings(&self) -> [wgpu::BindingResource<'_>; 2] {
        [
            self.heads.buffer.as_entire_binding(),
            self.pool.buffer.as_entire_binding(),
        ]
    }
}
