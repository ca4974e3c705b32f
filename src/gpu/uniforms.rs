//! The uniform blocks that exist only for the shaders. The tests hold them to the WGSL.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3, Vec4};

use crate::base::limits::SHADOW_CASTERS;
use crate::frame::Frame;
use crate::frame::draws::Draw;
use crate::frame::environment::ResolvedEnvironment;
use crate::frame::shadows::{Caster, Shadows};
use crate::frame::view::View;
use crate::material::environment::atlas;
use crate::material::file_material::Alpha;
use crate::material::parameters::Parameters;
use crate::material::slot::Map;

/// What a dynamic offset is a multiple of: the most that WebGPU may ask.
pub(super) const OFFSET_STEP: usize = 256;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct PassUniforms {
    pub(super) view: View,
    pub(super) background: Vec4,
    pub(super) ambient: Vec3,
    pub(super) reach: f32,
    pub(super) offset: Vec2,
    pub(super) sample: u32,
    pub(super) first_head: u32,
    pub(super) padding: Vec2,
    pub(super) widest_blur: f32,
    pub(super) exposure: f32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct MaterialUniforms {
    pub(super) parameters: [f32; Parameters::WORDS],
    pub(super) cutoff: f32,
    pub(super) width: f32,
    pub(super) normal_length: f32,
    pub(super) padding: f32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct MapTransform {
    pub(super) u_axis: Vec2,
    pub(super) v_axis: Vec2,
    pub(super) offset: Vec2,
    pub(super) padding: Vec2,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct ShadowUniforms {
    pub(super) casters: [Caster; SHADOW_CASTERS],
    pub(super) views: [View; 6 * SHADOW_CASTERS],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct EnvironmentUniforms {
    pub(super) axes: [Vec4; 3],
    pub(super) maps: [Vec4; atlas::MAPS],
    pub(super) size: Vec2,
    pub(super) scale: f32,
    pub(super) padding: f32,
}

impl EnvironmentUniforms {
    pub(super) fn new(environment: &ResolvedEnvironment) -> Self {
        Self {
            axes: environment.axes.map(|axis| axis.extend(0.0)),
            maps: environment.atlas.maps,
            size: environment.atlas.table.size.map(|side| side as f32).into(),
            scale: environment.scale,
            padding: 0.0,
        }
    }
}

impl MapTransform {
    pub(super) fn new(map: &Map) -> Self {
        let transform = map.sampler.texture_from_uv;
        Self {
            u_axis: transform.matrix2.x_axis,
            v_axis: transform.matrix2.y_axis,
            offset: transform.translation,
            padding: Vec2::ZERO,
        }
    }
}

impl PassUniforms {
    pub(super) fn new(frame: &Frame, view: View) -> Self {
        Self {
            view,
            background: frame.background,
            ambient: frame.ambient,
            reach: frame.reach() as f32,
            widest_blur: frame.widest_blur(),
            exposure: frame.tone.map_or(1.0, |tone| tone.exposure),
            ..Zeroable::zeroed()
        }
    }
}

/// Each member with its first word, as WGSL lays out a struct: a colour starts a row of four.
pub(super) fn laid_out(
    parameters: &Parameters,
) -> impl Iterator<Item = (&'static str, usize, &[f32])> {
    let mut end = 0usize;
    parameters.members().map(move |(name, numbers)| {
        let start = end.next_multiple_of(numbers.len().next_power_of_two());
        end = start + numbers.len();
        (name, start, numbers)
    })
}

impl MaterialUniforms {
    pub(super) fn new(draw: &Draw) -> Self {
        let mut parameters = [0.0; Parameters::WORDS];
        for (_, start, numbers) in laid_out(&draw.material.parameters) {
            parameters[start..start + numbers.len()].copy_from_slice(numbers);
        }
        Self {
            parameters,
            cutoff: match draw.material.alpha {
                Alpha::Cutout(cutoff) => cutoff,
                Alpha::Ignored | Alpha::Blend => 0.0,
            },
            width: draw.stroke.map_or(0.0, |stroke| stroke.width),
            normal_length: draw.stroke.map_or(0.0, |stroke| stroke.length),
            padding: 0.0,
        }
    }
}

impl ShadowUniforms {
    pub(super) fn new(shadows: &Shadows) -> Self {
        let mut uniforms = Self::zeroed();
        uniforms.casters[..shadows.casters.len()].copy_from_slice(&shadows.casters);
        uniforms.views[..shadows.views.len()].copy_from_slice(&shadows.views);
        uniforms
    }
}

/// `blocks` in windows of `each`, every window at an offset that can be bound.
pub(super) fn in_windows<T: Pod>(blocks: &[T], each: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    for window in blocks.chunks(each) {
        bytes.resize(bytes.len().next_multiple_of(OFFSET_STEP), 0);
        bytes.extend_from_slice(bytemuck::cast_slice(window));
    }
    bytes
}

/// Of the window that holds the block numbered `index`.
pub(super) fn window_offset<T>(index: usize, each: usize) -> u32 {
    (index / each * (each * size_of::<T>()).next_multiple_of(OFFSET_STEP)) as u32
}
