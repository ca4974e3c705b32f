//! Pipelines, each built when a scene first needs it and kept.

use std::collections::HashMap;

use wgpu::{VertexAttribute, VertexBufferLayout, VertexStepMode, vertex_attr_array};

use super::bindings::{Group, Layouts};
use super::recipe::{PipelineKey, VertexSource};
use super::shaders::Module;
use super::targets::DEPTH;
use crate::frame::draws::Face;
use crate::frame::instance::Instance;
use crate::geometry::mesh::Vertex;

pub(super) const INSTANCE: [VertexAttribute; 8] = vertex_attr_array![
    3 => Float32x4, 4 => Float32x4, 5 => Float32x4, 6 => Float32x3, 7 => Float32x3, 8 => Float32x3, 9 => Float32, 10 => Uint32
];
pub(super) const VERTEX: [VertexAttribute; 2] = vertex_attr_array![0 => Float32x3, 1 => Float32x3];
const COLOR: [VertexAttribute; 1] = vertex_attr_array![2 => Float32x4];

#[derive(Default)]
pub(super) struct Pipelines {
    /// By whether they are for a multisampled target.
    modules: HashMap<(Module, bool), wgpu::ShaderModule>,
    render: HashMap<PipelineKey, wgpu::RenderPipeline>,
    sort: Option<wgpu::ComputePipeline>,
}

impl Pipelines {
    pub(super) fn get(
        &mut self,
        recipe: &PipelineKey,
        layouts: &mut Layouts,
    ) -> wgpu::RenderPipeline {
        if let Some(pipeline) = self.render.get(recipe) {
            return pipeline.clone();
        }
        let pipeline = build(
            recipe,
            &self.module(recipe.module, recipe.samples > 1, &layouts.device),
            layouts,
        );
        self.render.insert(recipe.clone(), pipeline.clone());
        pipeline
    }

    pub(super) fn sort(&mut self, layouts: &mut Layouts) -> wgpu::ComputePipeline {
        let module = self.module(Module::Screen, false, &layouts.device);
        let build = || {
            let layout = layout(
                [Some(Group::Frame), None, None, Some(Group::Lists)],
                layouts,
            );
            layouts
                .device
                .create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                    label: Some("sort_lists"),
                    layout: Some(&layout),
                    module: &module,
                    entry_point: Some("sort_lists"),
                    compilation_options: Default::default(),
                    cache: None,
                })
        };
        self.sort.get_or_insert_with(build).clone()
    }

    fn module(
        &mut self,
        module: Module,
        is_multisampled: bool,
        device: &wgpu::Device,
    ) -> wgpu::ShaderModule {
        let compile = || {
            let source = if is_multisampled {
                module.source().into()
            } else {
                module.source_for_one_sample().into()
            };
            device.create_shader_module(wgpu::ShaderModuleDescriptor {
                label: None,
                source: wgpu::ShaderSource::Wgsl(source),
            })
        };
        self.modules
            .entry((module, is_multisampled))
            .or_insert_with(compile)
            .clone()
    }
}

fn layout(groups: [Option<Group>; 4], layouts: &mut Layouts) -> wgpu::PipelineLayout {
    let groups = groups.map(|group| group.map(|group| layouts.get(group)));
    let used = groups
        .iter()
        .rposition(Option::is_some)
        .map_or(0, |last| last + 1);
    let bind_group_layouts = &groups.each_ref().map(Option::as_ref)[..used];
    layouts
        .device
        .create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: None,
            bind_group_layouts,
            immediate_size: 0,
        })
}

fn build(
    recipe: &PipelineKey,
    module: &wgpu::ShaderModule,
    layouts: &mut Layouts,
) -> wgpu::RenderPipeline {
    let buffer = |stride: usize, step_mode, attributes| {
        Some(VertexBufferLayout {
            array_stride: stride as u64,
            step_mode,
            attributes,
        })
    };
    let buffers = [
        buffer(
            size_of::<Instance>(),
            VertexStepMode::Instance,
            &INSTANCE[..],
        ),
        buffer(size_of::<Vertex>(), VertexStepMode::Vertex, &VERTEX),
        buffer(size_of::<[f32; 4]>(), VertexStepMode::Vertex, &COLOR),
    ];
    let buffers = match recipe.feed {
        VertexSource::Screen => &[],
        VertexSource::Pulled(_) => &buffers[..1],
        VertexSource::Indexed => &buffers[..2],
        VertexSource::IndexedWithColors => &buffers[..],
    };
    let constants: Vec<(&str, f64)> = recipe
        .constants
        .iter()
        .map(|&(name, value)| (name, value.into()))
        .collect();
    let options = || wgpu::PipelineCompilationOptions {
        constants: &constants,
        ..Default::default()
    };
    let target = |(format, writes): (wgpu::TextureFormat, bool)| {
        let write_mask = if writes {
            wgpu::ColorWrites::ALL
        } else {
            wgpu::ColorWrites::empty()
        };
        Some(wgpu::ColorTargetState {
            format,
            blend: None,
            write_mask,
        })
    };
    let targets: Vec<_> = recipe.color.map(target).into_iter().collect();
    let layout = layout(recipe.groups, layouts);
    layouts
        .device
        .create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: recipe.fragment,
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module,
                entry_point: Some(recipe.vertex),
                compilation_options: options(),
                buffers,
            },
            primitive: wgpu::PrimitiveState {
                front_face: if recipe.is_mirrored {
                    wgpu::FrontFace::Cw
                } else {
                    wgpu::FrontFace::Ccw
                },
                cull_mode: recipe.cull.map(|face| {
                    if face == Face::Front {
                        wgpu::Face::Front
                    } else {
                        wgpu::Face::Back
                    }
                }),
                ..Default::default()
            },
            depth_stencil: recipe.depth.map(|(test, writes)| wgpu::DepthStencilState {
                format: DEPTH,
                depth_write_enabled: Some(writes),
                depth_compare: Some(test),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState {
                count: recipe.samples,
                ..Default::default()
            },
            fragment: recipe.fragment.map(|entry| wgpu::FragmentState {
                module,
                entry_point: Some(entry),
                compilation_options: options(),
                targets: &targets,
            }),
            multiview_mask: None,
            cache: None,
        })
}
