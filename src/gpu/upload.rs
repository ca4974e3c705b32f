//! Meshes and textures on the device. Each is uploaded once, and freed when its model is dropped.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Weak};

use bytemuck::Pod;
use wgpu::BufferUsages;
use wgpu::util::DeviceExt;

use super::bindings::{Group, Layouts};
use crate::base::color::Transfer;
use crate::base::error::{Error, Result};
use crate::geometry::attributes::Attribute;
use crate::geometry::mesh::{Mesh, Vertex};
use crate::material::texture::{Level, Texels, Texture};

/// Consecutive primitives of a mesh, few enough for the adapter's buffers.
pub(super) struct Meshlet {
    pub(super) primitives: Range<u32>,
    pub(super) vertices: wgpu::Buffer,
    pub(super) indices: wgpu::Buffer,
    pub(super) colors: wgpu::Buffer,
    /// All its buffers as storage; `None` if the adapter has no such thing.
    pub(super) storage: Option<wgpu::BindGroup>,
}

/// Entries are found by the address of their source, which the weak reference keeps from reuse.
type Cache<Source, Uploaded> = HashMap<(usize, Transfer), (Weak<Source>, Uploaded)>;

pub(super) struct Uploads {
    queue: wgpu::Queue,
    /// What a mesh's buffers are used for, besides vertices or indices.
    usage: BufferUsages,
    pub(super) meshes: Cache<Mesh, Arc<[Meshlet]>>,
    textures: Cache<Texels, wgpu::BindGroup>,
    /// For a draw that has no texture.
    blank: Texture,
}

impl Uploads {
    pub(super) fn new(queue: &wgpu::Queue, has_storage: bool, is_main_memory: bool) -> Self {
        let mut usage = BufferUsages::empty();
        usage.set(BufferUsages::STORAGE, has_storage);
        // A mappable buffer is filled in place, with no staging copy.
        usage.set(BufferUsages::MAP_WRITE, is_main_memory);
        let blank = Texture::new(
            Level {
                width: 1,
                height: 1,
                texels: vec![[255; 4]],
            },
            None,
        );
        Self {
            queue: queue.clone(),
            usage,
            meshes: Cache::new(),
            textures: Cache::new(),
            blank,
        }
    }

    pub(super) fn forget_dropped(&mut self) {
        self.meshes.retain(|_, (mesh, _)| mesh.strong_count() > 0);
        self.textures
            .retain(|_, (texture, _)| texture.strong_count() > 0);
    }

    pub(super) fn mesh(
        &mut self,
        mesh: &Arc<Mesh>,
        transfer: Transfer,
        layouts: &mut Layouts,
    ) -> Arc<[Meshlet]> {
        let transfer = if !mesh.has(Attribute::Color) {
            Transfer::Linear
        } else {
            transfer
        };
        let upload = || {
            let pieces = split(
                mesh,
                largest_buffer(&layouts.device, self.usage.contains(BufferUsages::STORAGE)),
            );
            (
                Arc::downgrade(mesh),
                pieces
                    .iter()
                    .map(|cut| cut.upload(mesh, transfer, self.usage, layouts))
                    .collect(),
            )
        };
        self.meshes
            .entry((Arc::as_ptr(mesh).addr(), transfer))
            .or_insert_with(upload)
            .1
            .clone()
    }

    pub(super) fn texture(
        &mut self,
        texture: Option<&Texture>,
        transfer: Transfer,
        layouts: &mut Layouts,
    ) -> Result<wgpu::BindGroup> {
        let texture = texture.unwrap_or(&self.blank);
        let base = &texture.0.base;
        let largest = layouts.device.limits().max_texture_dimension_2d;
        if base.width.max(base.height) > largest {
            let size = format!("{}x{}", base.width, base.height);
            return Err(Error::Unsupported(format!(
                "a texture of {size} is past this adapter's limit of {largest}"
            )));
        }
        let upload = || {
            let views = upload_texture(texture, transfer, &layouts.device, &self.queue);
            (
                Arc::downgrade(&texture.0),
                layouts.bind(
                    Group::Texture,
                    views.iter().map(wgpu::BindingResource::TextureView),
                ),
            )
        };
        Ok(self
            .textures
            .entry((Arc::as_ptr(&texture.0).addr(), transfer))
            .or_insert_with(upload)
            .1
            .clone())
    }
}

/// In bytes. Shaders index with 32 bits, and some drivers take those as signed.
pub(super) fn largest_buffer(device: &wgpu::Device, is_storage: bool) -> u64 {
    let limits = device.limits();
    limits
        .max_buffer_size
        .min(if is_storage {
            limits.max_storage_buffer_binding_size
        } else {
            u64::MAX
        })
        .min(1 << 30)
}

/// The base level, and the others side by side as `level_start` in the shaders expects them.
fn upload_texture(
    texture: &Texture,
    transfer: Transfer,
    device: &wgpu::Device,
    queue: &wgpu::Queue,
) -> [wgpu::TextureView; 2] {
    let levels = texture.levels(transfer);
    let width = levels[0].width;
    let digits = levels[0].width.ilog2() + 1;
    let starts = (0..)
        .map(|after_base: u32| width - (width >> after_base) + after_base.saturating_sub(digits));
    let extent = |width, height| wgpu::Extent3d {
        width,
        height,
        depth_or_array_layers: 1,
    };
    [
        vec![(0, levels[0])],
        starts.zip(levels[1..].iter().copied()).collect(),
    ]
    .map(|placed| {
        let size = placed.iter().fold(extent(1, 1), |size, (x, level)| {
            extent(x + level.width, size.height.max(level.height))
        });
        let uploaded = device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size,
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: wgpu::TextureFormat::Rgba8Unorm,
            usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
            view_formats: &[],
        });
        for (x, level) in placed {
            let layout = wgpu::TexelCopyBufferLayout {
                offset: 0,
                bytes_per_row: Some(4 * level.width),
                rows_per_image: None,
            };
            let target = wgpu::TexelCopyTextureInfo {
                origin: wgpu::Origin3d { x, y: 0, z: 0 },
                ..uploaded.as_image_copy()
            };
            queue.write_texture(
                target,
                level.texels.as_flattened(),
                layout,
                extent(level.width, level.height),
            );
        }
        uploaded.create_view(&Default::default())
    })
}

/// A piece before it is uploaded.
struct Cut<'a> {
    primitives: Range<usize>,
    indices: Cow<'a, [u32]>,
    /// The mesh's vertex for each of the piece's; `None` if they are the same.
    picks: Option<Vec<u32>>,
}

fn split(mesh: &Mesh, largest: u64) -> Vec<Cut<'_>> {
    let arity = mesh.topology.arity();
    let largest = largest as usize;
    let most_vertices = largest / size_of::<Vertex>();
    let most_indices = largest / size_of::<u32>();
    if mesh.vertices.len() <= most_vertices && mesh.indices.len() <= most_indices {
        return vec![Cut {
            primitives: 0..mesh.primitive_count(),
            indices: Cow::Borrowed(&mesh.indices),
            picks: None,
        }];
    }
    let mut cuts = Vec::new();
    let mut renumbered = vec![u32::MAX; mesh.vertices.len()];
    let mut primitives = mesh.indices.chunks(arity).peekable();
    let mut first = 0;
    while primitives.peek().is_some() {
        let mut picks = Vec::new();
        let mut indices = Vec::new();
        while let Some(primitive) = primitives.next_if(|_| {
            picks.len() + arity <= most_vertices && indices.len() + arity <= most_indices
        }) {
            for &vertex in primitive {
                if renumbered[vertex as usize] == u32::MAX {
                    renumbered[vertex as usize] = picks.len() as u32;
                    picks.push(vertex);
                }
                indices.push(renumbered[vertex as usize]);
            }
        }
        picks
            .iter()
            .for_each(|&vertex| renumbered[vertex as usize] = u32::MAX);
        let end = first + indices.len() / arity;
        cuts.push(Cut {
            primitives: first..end,
            indices: Cow::Owned(indices),
            picks: Some(picks),
        });
        first = end;
    }
    cuts
}

impl Cut<'_> {
    fn pick<'v, T: Pod>(&self, values: &'v [T]) -> Cow<'v, [T]> {
        match &self.picks {
            Some(picks) if !values.is_empty() => picks
                .iter()
                .map(|&vertex| values[vertex as usize])
                .collect(),
            _ => Cow::Borrowed(values),
        }
    }

    fn upload(
        &self,
        mesh: &Mesh,
        transfer: Transfer,
        shared: BufferUsages,
        layouts: &mut Layouts,
    ) -> Meshlet {
        let buffer = |contents: &[u8], usage: BufferUsages| {
            // A binding cannot be empty.
            let contents = if contents.is_empty() {
                &[0; 16]
            } else {
                contents
            };
            layouts
                .device
                .create_buffer_init(&wgpu::util::BufferInitDescriptor {
                    label: None,
                    contents,
                    usage: usage | shared,
                })
        };
        let vertices = buffer(
            bytemuck::cast_slice(&self.pick(&mesh.vertices)),
            BufferUsages::VERTEX,
        );
        let indices = buffer(bytemuck::cast_slice(&self.indices), BufferUsages::INDEX);
        let [uvs, colors] = Attribute::ALL.map(|attribute| {
            let stream = mesh.stream(attribute, transfer);
            let numbers: Cow<'_, [f32]> = match &self.picks {
                Some(picks) => picks
                    .iter()
                    .filter_map(|&vertex| stream.chunks(attribute.width()).nth(vertex as usize))
                    .flatten()
                    .copied()
                    .collect(),
                None => Cow::Borrowed(stream),
            };
            buffer(bytemuck::cast_slice(&numbers), BufferUsages::VERTEX)
        });
        let edges = buffer(
            mesh.edges.get(self.primitives.clone()).unwrap_or_default(),
            BufferUsages::VERTEX,
        );
        let all = [&vertices, &indices, &colors, &uvs, &edges].map(wgpu::Buffer::as_entire_binding);
        let storage = shared
            .contains(BufferUsages::STORAGE)
            .then(|| layouts.bind(Group::Mesh, all));
        Meshlet {
            primitives: self.primitives.start as u32..self.primitives.end as u32,
            vertices,
            indices,
            colors,
            storage,
        }
    }
}
