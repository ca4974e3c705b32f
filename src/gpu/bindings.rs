//! Bind group layouts: which of the shaders' bindings each kind of pass uses.

use std::collections::HashMap;

use wgpu::{
    BindingResource, BindingType, BufferBindingType, SamplerBindingType, ShaderStages,
    TextureSampleType, TextureViewDimension,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Group {
    /// Group 0.
    Frame,
    /// The only group of `shaders/deform.wgsl`.
    Deforming,
    /// Group 1.
    Mesh,
    /// Group 2, with so many.
    Maps(usize),
    // The rest are group 3.
    NewOccluders,
    Shadows {
        has_transparent_occluders: bool,
    },
    ShadowsAndLayers {
        has_transparent_occluders: bool,
        is_multisampled: bool,
    },
    Layers {
        is_multisampled: bool,
    },
    /// The colours of the samples.
    Samples {
        is_multisampled: bool,
    },
    Source,
}

const UNIFORM: BindingType = buffer(BufferBindingType::Uniform, false);
/// One of many blocks in a buffer, chosen by a dynamic offset.
const CHOSEN: BindingType = buffer(BufferBindingType::Uniform, true);
const READ: BindingType = buffer(BufferBindingType::Storage { read_only: true }, false);
const WRITE: BindingType = buffer(BufferBindingType::Storage { read_only: false }, false);
/// Read with no sampler, which also lets a depth texture be read as floats.
const LOADED: TextureSampleType = TextureSampleType::Float { filterable: false };

const fn buffer(ty: BufferBindingType, has_dynamic_offset: bool) -> BindingType {
    BindingType::Buffer {
        ty,
        has_dynamic_offset,
        min_binding_size: None,
    }
}

fn texture(sample_type: TextureSampleType, view_dimension: TextureViewDimension) -> BindingType {
    BindingType::Texture {
        sample_type,
        view_dimension,
        multisampled: false,
    }
}

/// A target that holds each pixel's samples: as those of MSAA, or as the layers of an array.
fn samples(sample_type: TextureSampleType, is_multisampled: bool) -> BindingType {
    if !is_multisampled {
        return texture(LOADED, TextureViewDimension::D2Array);
    }
    BindingType::Texture {
        sample_type,
        view_dimension: TextureViewDimension::D2,
        multisampled: true,
    }
}

impl Group {
    /// Binding numbers as in the WGSL, in the order that [`Layouts::bind`] takes resources.
    pub(super) fn bindings(self) -> Vec<(u32, BindingType)> {
        let numbered = |types: &[BindingType]| (0..).zip(types.iter().copied()).collect();
        let lists = |is_multisampled| {
            vec![
                (5, WRITE),
                (6, WRITE),
                (7, samples(TextureSampleType::Depth, is_multisampled)),
            ]
        };
        let filtered = texture(
            TextureSampleType::Float { filterable: true },
            TextureViewDimension::D2,
        );
        let sampler = BindingType::Sampler(SamplerBindingType::Filtering);
        match self {
            Self::Frame => numbered(&[
                CHOSEN, CHOSEN, UNIFORM, UNIFORM, filtered, filtered, sampler,
            ]),
            Self::Deforming => numbered(&[READ, READ, WRITE]),
            Self::Mesh => numbered(&[READ]),
            Self::Maps(count) => {
                numbered(&[vec![UNIFORM], [filtered, sampler].repeat(count)].concat())
            }
            Self::NewOccluders => numbered(&[WRITE, WRITE]),
            Self::Shadows {
                has_transparent_occluders,
            } => {
                let maps = texture(TextureSampleType::Depth, TextureViewDimension::D2Array);
                let all = [
                    UNIFORM,
                    maps,
                    BindingType::Sampler(SamplerBindingType::Comparison),
                    READ,
                    READ,
                ];
                numbered(if has_transparent_occluders {
                    &all
                } else {
                    &all[..3]
                })
            }
            Self::ShadowsAndLayers {
                has_transparent_occluders,
                is_multisampled,
            } => [
                Self::Shadows {
                    has_transparent_occluders,
                }
                .bindings(),
                lists(is_multisampled),
            ]
            .concat(),
            Self::Layers { is_multisampled } => [
                lists(is_multisampled),
                vec![(8, samples(LOADED, is_multisampled))],
            ]
            .concat(),
            Self::Samples { is_multisampled } => vec![(8, samples(LOADED, is_multisampled))],
            Self::Source => numbered(&[texture(LOADED, TextureViewDimension::D2)]),
        }
    }

    fn stages(self) -> ShaderStages {
        match self {
            Self::Frame => ShaderStages::VERTEX_FRAGMENT | ShaderStages::COMPUTE,
            Self::Deforming => ShaderStages::COMPUTE,
            Self::Mesh => ShaderStages::VERTEX,
            Self::Layers { .. } => ShaderStages::FRAGMENT | ShaderStages::COMPUTE,
            _ => ShaderStages::FRAGMENT,
        }
    }
}

/// Made when first used, so that an adapter without storage buffers never sees those that have
/// them.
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

    fn get(&mut self, group: Group) -> wgpu::BindGroupLayout {
        let entry = |(binding, ty)| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: group.stages(),
            ty,
            count: None,
        };
        let make = || {
            let entries: Vec<_> = group.bindings().into_iter().map(entry).collect();
            self.device
                .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
                    label: None,
                    entries: &entries,
                })
        };
        self.made.entry(group).or_insert_with(make).clone()
    }

    pub(super) fn for_pipeline(&mut self, groups: [Option<Group>; 4]) -> wgpu::PipelineLayout {
        let layouts = groups.map(|group| group.map(|group| self.get(group)));
        let used = groups
            .iter()
            .rposition(Option::is_some)
            .map_or(0, |last| last + 1);
        self.device
            .create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                label: None,
                bind_group_layouts: &layouts.each_ref().map(Option::as_ref)[..used],
                immediate_size: 0,
            })
    }

    pub(super) fn bind<'a>(
        &mut self,
        group: Group,
        resources: impl IntoIterator<Item = BindingResource<'a>>,
    ) -> wgpu::BindGroup {
        let bindings = group.bindings().into_iter().zip(resources);
        let entries: Vec<_> = bindings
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
