//! The scene as the device holds it. A frame uploads only what differs from the last.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use wgpu::BufferUsages;

use super::bindings::Group;
use super::buffers::Mirrored;
use super::context::Context;
use super::deform::{Dispatch, SkinCache, number_copies};
use super::environment::Surroundings;
use super::meshes::Meshes;
use super::order;
use super::textures::{Textures, maps_id};
use super::uniforms::{MaterialUniforms, OFFSET_STEP, PassUniforms, in_windows, window_offset};
use crate::base::error::Result;
use crate::base::limits;
use crate::frame::Frame;
use crate::frame::instance::Instance;
use crate::frame::lights::ResolvedLight;

/// Up to this many materials are bound one at a time, which lets a shader read them as constants.
/// More are bound this many at a time, so that draws need no change of state between them.
pub(super) const MATERIALS_AT_ONCE: usize = 64;
const MATERIAL_WINDOW: usize = MATERIALS_AT_ONCE * size_of::<MaterialUniforms>();
const _: () = assert!(
    MATERIAL_WINDOW <= 16 << 10,
    "any adapter binds so much of a uniform buffer"
);

pub(super) struct Resident {
    pub(super) meshes: Meshes,
    skins: SkinCache,
    pub(super) textures: Textures,
    pub(super) instances: Mirrored,
    /// One for each instance.
    pub(super) entries: Vec<Entry>,
    pub(super) indexes_materials: bool,
    surroundings: Surroundings,
    materials: Mirrored,
    lights: Mirrored,
    passes: Mirrored,
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// Its index in the frame.
    pub(super) draw: usize,
    /// The dynamic offset that binds its material.
    pub(super) material_offset: u32,
    /// Of its mesh; see `deform::number_copies`.
    pub(super) copy: usize,
}

/// Numbers distinct values in the order that they come.
struct Numbering<T>(HashMap<T, usize>);

impl<T: Eq + Hash> Numbering<T> {
    fn new() -> Self {
        Self(HashMap::new())
    }

    fn of(&mut self, value: T) -> usize {
        let next = self.0.len();
        *self.0.entry(value).or_insert(next)
    }
}

impl Resident {
    pub(super) fn new(context: &mut Context) -> Self {
        Self {
            meshes: Meshes::default(),
            skins: SkinCache::default(),
            textures: Textures::default(),
            surroundings: Surroundings::new(context),
            instances: Mirrored::new(context, BufferUsages::VERTEX, size_of::<Instance>()),
            entries: Vec::new(),
            indexes_materials: false,
            materials: Mirrored::new(context, BufferUsages::UNIFORM, MATERIAL_WINDOW),
            lights: Mirrored::new(
                context,
                BufferUsages::UNIFORM,
                limits::LIGHTS * size_of::<ResolvedLight>(),
            ),
            passes: Mirrored::new(context, BufferUsages::UNIFORM, OFFSET_STEP),
        }
    }

    /// Nothing here depends on the camera, but for lights that follow it. Returns the work that
    /// must be done before anything is drawn.
    pub(super) fn update(&mut self, context: &mut Context, frame: &Frame) -> Result<Vec<Dispatch>> {
        self.skins.forget_dropped();
        self.meshes.forget_dropped();
        self.textures.forget_dropped();
        self.surroundings.update(context, frame);
        let (materials, material_of) = distinct_materials(frame);
        self.indexes_materials = materials.len() > MATERIALS_AT_ONCE;
        let each = if self.indexes_materials {
            MATERIALS_AT_ONCE
        } else {
            1
        };
        let offset = |&material: &usize| window_offset::<MaterialUniforms>(material, each);
        let offsets: Vec<u32> = material_of.iter().map(offset).collect();
        let copies = number_copies(frame);
        let order = order::by_state(frame, &states(frame, &offsets, &copies));

        let instance = |&draw: &usize| Instance {
            material: (material_of[draw] % each) as u32,
            ..frame.draws[draw].instance
        };
        let instances: Vec<Instance> = order.iter().map(instance).collect();
        self.entries = order
            .iter()
            .map(|&draw| Entry {
                draw,
                material_offset: offsets[draw],
                copy: copies[draw],
            })
            .collect();
        self.instances
            .write(context, bytemuck::cast_slice(&instances), 0);
        self.materials
            .write(context, &in_windows(&materials, each), MATERIAL_WINDOW);
        self.lights
            .write(context, bytemuck::cast_slice(&frame.lights), 0);
        self.skins.update(context, &mut self.meshes, frame, &copies)
    }

    /// Writes the uniforms of the passes that are submitted next, and returns group 0.
    pub(super) fn bind(
        &mut self,
        context: &mut Context,
        passes: &[PassUniforms],
    ) -> wgpu::BindGroup {
        self.passes.write(context, &in_windows(passes, 1), 0);
        let resources = [
            self.passes.window(size_of::<PassUniforms>()),
            self.materials.window(MATERIAL_WINDOW),
            self.lights.buffer().as_entire_binding(),
        ];
        context.layouts.bind(
            Group::Frame,
            resources.into_iter().chain(self.surroundings.bindings()),
        )
    }
}

/// The materials, and which of them each draw has.
fn distinct_materials(frame: &Frame) -> (Vec<MaterialUniforms>, Vec<usize>) {
    let all: Vec<_> = frame.draws.iter().map(MaterialUniforms::new).collect();
    let mut numbering = Numbering::new();
    let mut distinct = Vec::new();
    let mut material_of = Vec::new();
    for material in &all {
        let number = numbering.of(bytemuck::bytes_of(material));
        if number == distinct.len() {
            distinct.push(*material);
        }
        material_of.push(number);
    }
    (distinct, material_of)
}

/// Each draw's state, with what costs most to change first: pipeline, maps, material and mesh.
/// Culling is left out, since it can change with the camera.
fn states(frame: &Frame, material_offsets: &[u32], copies: &[usize]) -> Vec<[usize; 5]> {
    let mut pipelines = Numbering::new();
    let mut maps = Numbering::new();
    let mut meshes = Numbering::new();
    let draws = frame.draws.iter().zip(material_offsets).zip(copies);
    let states = draws.map(|((draw, &material), &copy)| {
        let kinds = [
            draw.is_layered,
            draw.is_cut_out(),
            draw.is_mirrored(),
            draw.has_vertex_colors,
            draw.material.parameters.fresnel,
            draw.material.parameters.emission != glam::Vec3::ZERO,
        ];
        [
            pipelines.of((
                draw.equation,
                kinds,
                draw.material.features(),
                draw.maps().len(),
            )),
            maps.of(maps_id(draw.maps(), frame.transfer)),
            material as usize,
            meshes.of((Arc::as_ptr(&draw.mesh), copy)),
            draw.primitives.start as usize,
        ]
    });
    states.collect()
}
