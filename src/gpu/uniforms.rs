//! The uniform blocks that exist only for the shaders. The tests hold them to the WGSL.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3, Vec4};

use crate::base::limits::SHADOW_CASTERS;
use crate::frame::Frame;
use crate::frame::draws::Draw;
use crate::frame::shadows::{Caster, Shadows};
use crate::frame::view::View;
use crate::material::parameters::{Parameters, Slot};
use crate::material::resolved::{Alpha, Map};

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
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct MaterialUniforms {
    pub(super) parameters: [f32; Parameters::WORDS],
    pub(super) maps: [MapTransform; Slot::COUNT],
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

impl PassUniforms {
    pub(super) fn new(frame: &Frame, view: View) -> Self {
        Self {
            view,
            background: frame.background,
            ambient: frame.ambient,
            reach: frame.reach() as f32,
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
        let transform = |map: &Map| {
            let transform = map.sampler.texture_from_uv;
            MapTransform {
                u_axis: transform.matrix2.x_axis,
                v_axis: transform.matrix2.y_axis,
                offset: transform.translation,
                padding: Vec2::ZERO,
            }
        };
        Self {
            parameters,
            maps: draw
                .maps()
                .map(|map| map.map_or(Zeroable::zeroed(), transform)),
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
