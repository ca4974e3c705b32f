//! Pipelines, each built when a scene first needs it and kept.

use std::collections::HashMap;

use wgpu::{
    ShaderStages, VertexAttribute, VertexBufferLayout, VertexFormat, VertexStepMode,
    vertex_attr_array,
};

use super::bindings::Layouts;
use super::key::{PipelineKey, VertexSource};
use super::shaders::Source;
use super::targets::DEPTH;
use super::workarounds::Workarounds;
use crate::frame::draws::Face;
use crate::frame::instance::Instance;
use crate::geometry::attributes::Attribute;
use crate::geometry::mesh::Vertex;

pub(super) const VERTEX: [VertexAttribute; 2] = vertex_attr_array![0 => Float32x3, 1 => Float32x3];
pub(super) const INSTANCE: [VertexAttribute; 8] = vertex_attr_array![
    8 => Float32x4, 9 => Float32x4, 10 => Float32x4,
    11 => Float32x3, 12 => Float32x3, 13 => Float32x3,
    14 => Float32, 15 => Uint32x2,
];

/// One stage of a pipeline.
#[derive(Clone, Copy)]
pub(super) struct ShaderStage<'a> {
    pub(super) key: &'a PipelineKey,
    pub(super) stage: ShaderStages,
    pub(super) entry: &'static str,
}

#[cfg(test)]
pub(super) type Compiler = fn(&wgpu::Device, ShaderStage<'_>) -> wgpu::ShaderModule;

pub(super) struct Pipelines {
    workarounds: Workarounds,
    modules: HashMap<Source, wgpu::ShaderModule>,
    render: HashMap<PipelineKey, wgpu::RenderPipeline>,
    compute: HashMap<(PipelineKey, &'static str), wgpu::ComputePipeline>,
    /// Compiles in wgpu's place.
    #[cfg(test)]
    pub(super) compiler: Option<Compiler>,
}

impl ShaderStage<'_> {
    pub(super) fn source(&self, workarounds: Workarounds) -> Source {
        Source {
            module: self.key.module,
            interpolation: self.key.interpolation(),
            is_physical: self.key.is_physical(),
            maps: self.key.maps,
            drops_invariant: workarounds.rejects_invariant_input
                && self.stage == ShaderStages::FRAGMENT,
        }
    }
}

impl Pipelines {
    pub(super) fn new(workarounds: Workarounds) -> Self {
        Self {
            workarounds,
            modules: HashMap::new(),
            render: HashMap::new(),
            compute: HashMap::new(),
            #[cfg(test)]
            compiler: None,
        }
    }

    pub(super) fn render(
        &mut self,
        key: &PipelineKey,
        layouts: &mut Layouts,
    ) -> wgpu::RenderPipeline {
        if let Some(pipeline) = self.render.get(key) {
            return pipeline.clone();
        }
        let mut module =
            |stage, entry| self.module(ShaderStage { key, stage, entry }, &layouts.device);
        let vertex = module(ShaderStages::VERTEX, key.vertex.unwrap_or_default());
        let fragment = key
            .fragment
            .map(|entry| module(ShaderStages::FRAGMENT, entry));
        let pipeline = build(key, &vertex, fragment.as_ref(), layouts);
        self.render.insert(*key, pipeline.clone());
        pipeline
    }

    /// For a compute `entry` with the module, switches and bindings of `key`.
    pub(super) fn compute(
        &mut self,
        key: &PipelineKey,
        entry: &'static str,
        layouts: &mut Layouts,
    ) -> wgpu::ComputePipeline {
        if let Some(pipeline) = self.compute.get(&(*key, entry)) {
            return pipeline.clone();
        }
        let module = self.module(
            ShaderStage {
                key,
                stage: ShaderStages::COMPUTE,
                entry,
            },
            &layouts.device,
        );
        let layout = layouts.for_pipeline(key.groups());
        let constants = key.switches.constants();
        let pipeline = layouts
            .device
            .create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(entry),
                layout: Some(&layout),
                module: &module,
                entry_point: Some(entry),
                compilation_options: wgpu::PipelineCompilationOptions {
                    constants: &borrowed(&constants),
                    ..Default::default()
                },
                cache: None,
            });
        self.compute.insert((*key, entry), pipeline.clone());
        pipeline
    }

    fn module(&mut self, stage: ShaderStage<'_>, device: &wgpu::Device) -> wgpu::ShaderModule {
        #[cfg(test)]
        if let Some(compile) = self.compiler {
            return compile(device, stage);
        }
        let source = stage.source(self.workarounds);
        let compile = || {
            let text = source.text();
            #[cfg(test)]
            let text = super::seed::text(text);
            device.create_shader_module(wgpu::ShaderModuleDescriptor {
                label: Some(stage.entry),
                source: wgpu::ShaderSource::Wgsl(text.into()),
            })
        };
        self.modules.entry(source).or_insert_with(compile).clone()
    }
}

fn borrowed(constants: &[(String, f64)]) -> Vec<(&str, f64)> {
    constants
        .iter()
        .map(|(name, value)| (name.as_str(), *value))
        .collect()
}

static ATTRIBUTES: std::sync::LazyLock<[VertexAttribute; Attribute::COUNT]> =
    std::sync::LazyLock::new(|| {
        use VertexFormat::{Float32, Float32x2, Float32x3, Float32x4};
        Attribute::ALL.map(|attribute| VertexAttribute {
            format: [Float32, Float32x2, Float32x3, Float32x4][attribute.width() - 1],
            offset: 0,
            shader_location: (VERTEX.len() + attribute as usize) as u32,
        })
    });

/// Instances, vertices, and then a buffer for each attribute. For one that is not used, the
/// vertices stand in.
fn vertex_buffers(key: &PipelineKey) -> Vec<Option<VertexBufferLayout<'static>>> {
    let buffer = |stride: usize, step_mode, attributes| {
        Some(VertexBufferLayout {
            array_stride: stride as u64,
            step_mode,
            attributes,
        })
    };
    let mut buffers = vec![
        buffer(
            size_of::<Instance>(),
            VertexStepMode::Instance,
            &INSTANCE[..],
        ),
        buffer(size_of::<Vertex>(), VertexStepMode::Vertex, &VERTEX),
    ];
    for (index, attribute) in ATTRIBUTES.iter().enumerate() {
        let is_used = key.switches.attributes >> index & 1 == 1;
        let stride = if is_used {
            attribute.format.size() as usize
        } else {
            size_of::<Vertex>()
        };
        buffers.push(buffer(
            stride,
            VertexStepMode::Vertex,
            std::slice::from_ref(attribute),
        ));
    }
    buffers.truncate(match key.source {
        VertexSource::Screen => 0,
        VertexSource::Pulled(_) => 1,
        VertexSource::Bare => 2,
        VertexSource::Indexed => buffers.len(),
    });
    buffers
}

fn build(
    key: &PipelineKey,
    vertex: &wgpu::ShaderModule,
    fragment: Option<&wgpu::ShaderModule>,
    layouts: &mut Layouts,
) -> wgpu::RenderPipeline {
    let constants = key.switches.constants();
    let constants = borrowed(&constants);
    let options = || wgpu::PipelineCompilationOptions {
        constants: &constants,
        ..Default::default()
    };
    let target = |(format, write_mask)| {
        Some(wgpu::ColorTargetState {
            format,
            blend: None,
            write_mask,
        })
    };
    let targets: Vec<_> = key.color.map(target).into_iter().collect();
    let layout = layouts.for_pipeline(key.groups());
    let buffers = vertex_buffers(key);
    let descriptor = wgpu::RenderPipelineDescriptor {
        label: key.fragment,
        layout: Some(&layout),
        vertex: wgpu::VertexState {
            module: vertex,
            entry_point: key.vertex,
            compilation_options: options(),
            buffers: &buffers,
        },
        primitive: wgpu::PrimitiveState {
            front_face: if key.is_mirrored {
                wgpu::FrontFace::Cw
            } else {
                wgpu::FrontFace::Ccw
            },
            cull_mode: key.cull.map(|face| match face {
                Face::Front => wgpu::Face::Front,
                Face::Back => wgpu::Face::Back,
            }),
            ..Default::default()
        },
        depth_stencil: key.depth.map(|(test, writes)| wgpu::DepthStencilState {
            format: DEPTH,
            depth_write_enabled: Some(writes),
            depth_compare: Some(test),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: wgpu::MultisampleState {
            count: key.sample_count(),
            ..Default::default()
        },
        fragment: fragment.map(|module| wgpu::FragmentState {
            module,
            entry_point: key.fragment,
            compilation_options: options(),
            targets: &targets,
        }),
        multiview_mask: None,
        cache: None,
    };
    #[cfg(test)]
    let descriptor = super::seed::pipeline(descriptor);
    layouts.device.create_render_pipeline(&descriptor)
}
