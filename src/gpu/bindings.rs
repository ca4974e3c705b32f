//! Bind group layouts: which of the shaders' bindings each kind of pass uses.

use std::collections::HashMap;

use wgpu::{BindingResource, BindingType, BufferBindingType, ShaderStages};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Group {
    /// Group 0.
    Frame,
    /// Group 1.
    Mesh,
    /// Group 2.
    Texture,
    // The rest are group 3.
    Shadows,
    NewVeils,
    ShadowsAndLists,
    Lists,
    Source,
}

#[derive(Clone, Copy)]
enum Slot {
    Uniform,
    /// One of many blocks in a buffer, chosen by a dynamic offset.
    Chosen,
    Read,
    Write,
    Texture,
    Array,
}

const SHADOWS: [(u32, Slot); 4] = [
    (0, Slot::Uniform),
    (1, Slot::Array),
    (2, Slot::Read),
    (3, Slot::Read),
];
const LISTS: [(u32, Slot); 3] = [(6, Slot::Write), (7, Slot::Write), (8, Slot::Array)];

impl Group {
    /// Binding numbers as in the WGSL, in the order that [`Layouts::bind`] takes resources.
    fn slots(self) -> Vec<(u32, Slot)> {
        match self {
            Self::Frame => vec![(0, Slot::Chosen), (1, Slot::Chosen), (2, Slot::Uniform)],
            Self::Mesh => (0..5).map(|binding| (binding, Slot::Read)).collect(),
            Self::Texture => vec![(0, Slot::Texture), (1, Slot::Texture)],
            Self::Shadows => SHADOWS.to_vec(),
            Self::NewVeils => vec![(4, Slot::Write), (5, Slot::Write)],
            Self::ShadowsAndLists => [&SHADOWS[..], &LISTS].concat(),
            Self::Lists => [&LISTS[..], &[(9, Slot::Array)]].concat(),
            Self::Source => vec![(10, Slot::Texture)],
        }
    }

    fn stages(self) -> ShaderStages {
        match self {
            Self::Frame => ShaderStages::VERTEX_FRAGMENT | ShaderStages::COMPUTE,
            Self::Mesh => ShaderStages::VERTEX,
            Self::Lists => ShaderStages::FRAGMENT | ShaderStages::COMPUTE,
            _ => ShaderStages::FRAGMENT,
        }
    }
}

impl Slot {
    fn binding_type(self) -> BindingType {
        let buffer = |ty, has_dynamic_offset| BindingType::Buffer {
            ty,
            has_dynamic_offset,
            min_binding_size: None,
        };
        // Nothing is filtered by a sampler, which lets depth textures be read as floats.
        let sample_type = wgpu::TextureSampleType::Float { filterable: false };
        let texture = |view_dimension| BindingType::Texture {
            sample_type,
            view_dimension,
            multisampled: false,
        };
        match self {
            Self::Uniform => buffer(BufferBindingType::Uniform, false),
            Self::Chosen => buffer(BufferBindingType::Uniform, true),
            Self::Read => buffer(BufferBindingType::Storage { read_only: true }, false),
            Self::Write => buffer(BufferBindingType::Storage { read_only: false }, false),
            Self::Texture => texture(wgpu::TextureViewDimension::D2),
            Self::Array => texture(wgpu::TextureViewDimension::D2Array),
        }
    }
}

/// Made when first used, so that an adapter without storage buffers never sees those that have them.
pub(super) struct Layouts {
    pub(super) device: wgpu::Device,
    made: HashMap<Group, wgpu::BindGroupLayout>,
}

impl Layouts {
    pub(super) fn new(device: &wgpu::Device) -> Self {
        Self {
            device: device.clone(),
            made: HashMap::new(),
        }
    }

    pub(super) fn get(&mut self, group: Group) -> wgpu::BindGroupLayout {
        let entry = |(binding, slot): (u32, Slot)| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: group.stages(),
            ty: slot.binding_type(),
            count: None,
        };
        let make = || {
            let entries: Vec<_> = group.slots().into_iter().map(entry).collect();
            self.device
                .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
                    label: None,
                    entries: &entries,
                })
        };
        self.made.entry(group).or_insert_with(make).clone()
    }

    pub(super) fn bind<'a>(
        &mut self,
        group: Group,
        resources: impl IntoIterator<Item = BindingResource<'a>>,
    ) -> wgpu::BindGroup {
        let slots = group.slots().into_iter().zip(resources);
        let entries: Vec<_> = slots
            .map(|((binding, _), resource)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        let layout = self.get(group);
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &layout,
            entries: &entries,
        })
    }
}
