//! The textures that passes draw into. They are kept from frame to frame.

use wgpu::{TextureFormat, TextureUsages, TextureViewDimension};

/// The finished picture.
pub(super) const BYTES: TextureFormat = TextureFormat::Rgba8Unorm;
/// Premultiplied linear light, which the hardware can average without any transfer curve.
pub(super) const LIGHT: TextureFormat = TextureFormat::Rgba16Float;
pub(super) const DEPTH: TextureFormat = TextureFormat::Depth32Float;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Single,
    /// The hardware resolves its samples, and no shader reads them.
    Resolved,
    /// Shaders read its samples.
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

/// The targets of the camera's passes.
#[derive(Default)]
pub(super) struct Targets {
    /// Of them all.
    extent: [u32; 2],
    picture: Option<Target>,
    depth: Option<Target>,
    light: Option<Target>,
    resolved: Option<Target>,
}

/// The targets for a window of the frame, which is drawn into their top left.
pub(super) struct Canvas<'a> {
    pub(super) size: [u32; 2],
    pub(super) picture: &'a Target,
    pub(super) depth: &'a Target,
    /// The samples, unless they go straight into the picture.
    pub(super) light: Option<&'a Target>,
    pub(super) resolved: Option<&'a Target>,
}

impl Targets {
    /// For samples of this `shape`, in a window of a `picture`. Targets are kept for as long as they hold a window that changes
    /// its size without much waste.
    pub(super) fn canvas(
        &mut self,
        device: &wgpu::Device,
        size: [u32; 2],
        picture: [u32; 2],
        shape: Shape,
    ) -> Canvas<'_> {
        let longest = device.limits().max_texture_dimension_2d;
        let fitting = [0, 1].map(|axis| match self.extent[axis] {
            kept if (size[axis]..=size[axis] * 3 / 2).contains(&kept) => kept,
            // One that has grown, as in a zoom, is likely to go on.
            kept if 0 < kept && kept < size[axis] => {
                (size[axis] * 5 / 4).min(picture[axis]).min(longest)
            }
            _ => size[axis],
        });
        if fitting != self.extent {
            *self = Self {
                extent: fitting,
                ..Self::default()
            };
        }
        let extent = self.extent;
        Canvas {
            size,
            picture: Target::fit(&mut self.picture, device, BYTES, extent, Shape::Single),
            depth: Target::fit(&mut self.depth, device, DEPTH, extent, shape),
            light: (shape != Shape::Single)
                .then(|| Target::fit(&mut self.light, device, LIGHT, extent, shape)),
            resolved: (shape == Shape::Resolved)
                .then(|| Target::fit(&mut self.resolved, device, LIGHT, extent, Shape::Single)),
        }
    }
}

impl Target {
    pub(super) fn new(
        device: &wgpu::Device,
        format: TextureFormat,
        [width, height]: [u32; 2],
        shape: Shape,
    ) -> Self {
        let (layers, dimension) = match shape {
            // wgpu's OpenGL back end takes one layer for no array, and a multiple of six for a
            // cube.
            Shape::Layers(count) if count == 1 || count % 6 == 0 => {
                (count + 1, TextureViewDimension::D2Array)
            }
            Shape::Layers(count) => (count, TextureViewDimension::D2Array),
            Shape::Single | Shape::Resolved | Shape::Multisampled => (1, TextureViewDimension::D2),
        };
        let mut usage = TextureUsages::RENDER_ATTACHMENT;
        usage.set(TextureUsages::TEXTURE_BINDING, shape != Shape::Resolved);
        usage.set(TextureUsages::COPY_SRC, format == BYTES);
        let texture = device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d {
                width,
                height,
                depth_or_array_layers: layers,
            },
            mip_level_count: 1,
            sample_count: match shape {
                Shape::Resolved | Shape::Multisampled => 4,
                Shape::Single | Shape::Layers(_) => 1,
            },
            dimension: wgpu::TextureDimension::D2,
            format,
            usage,
            view_formats: &[],
        });
        let layer = |base_array_layer| {
            texture.create_view(&wgpu::TextureViewDescriptor {
                dimension: Some(TextureViewDimension::D2),
                base_array_layer,
                array_layer_count: Some(1),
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

    pub(super) fn is(&self, size: [u32; 2], shape: Shape) -> bool {
        [self.texture.width(), self.texture.height()] == size && self.shape == shape
    }

    /// The target in `slot`. One of another kind is freed before its successor is made.
    fn fit<'a>(
        slot: &'a mut Option<Self>,
        device: &wgpu::Device,
        format: TextureFormat,
        size: [u32; 2],
        shape: Shape,
    ) -> &'a Self {
        slot.take_if(|target| !target.is(size, shape));
        slot.get_or_insert_with(|| Self::new(device, format, size, shape))
    }
}
