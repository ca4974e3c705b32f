//! The environment's atlas and the table of albedos on the device. Each is uploaded when a frame
//! first needs it.

use std::sync::{Arc, Weak};

use wgpu::{BindingResource, BufferUsages, FilterMode};

use super::buffers::Mirrored;
use super::context::Context;
use super::targets::LIGHT;
use super::textures::{empty_texture, write_level};
use super::uniforms::EnvironmentUniforms;
use crate::frame::Frame;
use crate::frame::draws::Equation;
use crate::material::albedo;
use crate::material::environment::atlas::Atlas;
use crate::material::table::Table;

pub(super) struct Surroundings {
    uniforms: Mirrored,
    /// The weak reference keeps the atlas's address from being used again.
    atlas: Option<(Weak<Atlas>, wgpu::TextureView)>,
    albedos: Option<wgpu::TextureView>,
    /// In place of a table that is not needed. It is never read.
    blank: wgpu::TextureView,
    sampler: wgpu::Sampler,
}

impl Surroundings {
    pub(super) fn new(context: &Context) -> Self {
        let size = size_of::<EnvironmentUniforms>();
        Self {
            uniforms: Mirrored::new(context, BufferUsages::UNIFORM, size),
            atlas: None,
            albedos: None,
            blank: empty_texture(context, LIGHT, [1, 1], 1).create_view(&Default::default()),
            sampler: context.device.create_sampler(&wgpu::SamplerDescriptor {
                mag_filter: FilterMode::Linear,
                min_filter: FilterMode::Linear,
                ..Default::default()
            }),
        }
    }

    pub(super) fn update(&mut self, context: &mut Context, frame: &Frame) {
        self.atlas.take_if(|(atlas, _)| atlas.strong_count() == 0);
        if let Some(environment) = &frame.environment {
            let wanted = Arc::downgrade(&environment.atlas);
            self.atlas.take_if(|(atlas, _)| !atlas.ptr_eq(&wanted));
            self.atlas
                .get_or_insert_with(|| (wanted, upload(context, &environment.atlas.table)));
            let uniforms = EnvironmentUniforms::new(environment);
            self.uniforms
                .write(context, bytemuck::bytes_of(&uniforms), 0);
        }
        if frame
            .draws
            .iter()
            .any(|draw| draw.equation == Equation::Physical)
        {
            self.albedos
                .get_or_insert_with(|| upload(context, albedo::table()));
        }
    }

    /// The last of group 0.
    pub(super) fn bindings(&self) -> [BindingResource<'_>; 4] {
        let atlas = self.atlas.as_ref().map(|(_, view)| view);
        [
            self.uniforms.buffer().as_entire_binding(),
            BindingResource::TextureView(atlas.unwrap_or(&self.blank)),
            BindingResource::TextureView(self.albedos.as_ref().unwrap_or(&self.blank)),
            BindingResource::Sampler(&self.sampler),
        ]
    }
}

fn upload(context: &mut Context, table: &Table) -> wgpu::TextureView {
    let size = table.size.map(|side| side as u32);
    let texture = empty_texture(context, LIGHT, size, 1);
    let numbers: &[f32] = bytemuck::cast_slice(&table.texels);
    let halves = numbers
        .iter()
        .map(|&number| half::f16::from_f32(number).to_bits());
    let halves: Vec<u16> = halves.collect();
    write_level(context, &texture, 0, bytemuck::cast_slice(&halves));
    texture.create_view(&Default::default())
}
