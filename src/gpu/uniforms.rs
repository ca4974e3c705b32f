//! The uniform blocks that exist only for the shaders. `tests.rs` holds them to the WGSL.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3, Vec4};

use crate::base::limits::SHADOW_CASTERS;
use crate::frame::Frame;
use crate::frame::draws::{Draw, Face};
use crate::frame::shadows::{Caster, Shadows};
use crate::frame::view::View;
use crate::material::parameters::Slot;
use crate::material::resolved::Alpha;

/// The distance between blocks that a dynamic offset chooses from: the most that WebGPU may ask.
pub(super) const SLOT: usize = 256;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct PassUniforms {
    pub(super) view: View,
    pub(super) background: Vec4,
    pub(super) ambient: Vec3,
    pub(super) reach: f32,
    pub(super) jitter: Vec2,
    pub(super) sample: u32,
    pub(super) first_head: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct MaterialUniforms {
    pub(super) ambient: Vec3,
    pub(super) shininess: f32,
    pub(super) diffuse: Vec3,
    pub(super) opacity: f32,
    pub(super) specular: Vec3,
    pub(super) ior: f32,
    pub(super) emission: Vec3,
    pub(super) thickness: f32,
    pub(super) uv_axes: [f32; 4],
    pub(super) uv_offset: Vec2,
    pub(super) wrap: [u32; 2],
    pub(super) cutoff: f32,
    pub(super) is_nearest: u32,
    pub(super) is_solid: u32,
    pub(super) last_level: u32,
    pub(super) width: f32,
    pub(super) length: f32,
    pub(super) culled: f32,
    pub(super) padding: f32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct ShadowPlan {
    pub(super) casters: [Caster; SHADOW_CASTERS],
    pub(super) views: [View; 6 * SHADOW_CASTERS],
}

impl PassUniforms {
    pub(super) fn new(frame: &Frame, view: View, reach: u32) -> Self {
        Self {
            view,
            background: frame.background,
            ambient: frame.ambient,
            reach: reach as f32,
            ..Zeroable::zeroed()
        }
    }
}

impl MaterialUniforms {
    pub(super) fn new(draw: &Draw) -> Self {
        let material = &*draw.material;
        let map = draw.map(Slot::Color);
        let sampler = map.map(|map| map.sampler).unwrap_or_default();
        let largest_side = map
            .map(|map| &map.texture)
            .map_or(1, |texture| texture.0.base.width.max(texture.0.base.height));
        Self {
            ambient: material.parameters.ambient,
            shininess: material.parameters.shininess,
            diffuse: material.parameters.diffuse,
            opacity: if draw.is_transparent {
                material.opacity()
            } else {
                1.0
            },
            specular: material.parameters.specular,
            ior: material.parameters.ior,
            emission: material.parameters.emission,
            thickness: material.parameters.thickness,
            uv_axes: sampler.texture_from_uv.matrix2.to_cols_array(),
            uv_offset: sampler.texture_from_uv.translation,
            wrap: sampler.wrap.map(|wrap| wrap as u32),
            cutoff: if let Alpha::Cutout(cutoff) = material.alpha {
                cutoff
            } else {
                0.0
            },
            is_nearest: sampler.nearest.into(),
            is_solid: draw.mesh.is_solid.into(),
            last_level: largest_side.ilog2(),
            width: draw.stroke.map_or(0.0, |stroke| stroke.width),
            length: draw.stroke.map_or(0.0, |stroke| stroke.length),
            culled: draw
                .cull
                .map_or(0.0, |face| if face == Face::Front { 1.0 } else { -1.0 }),
            padding: 0.0,
        }
    }
}

impl ShadowPlan {
    pub(super) fn new(shadows: &Shadows) -> Self {
        let mut plan = Self::zeroed();
        plan.casters
            .iter_mut()
            .zip(&shadows.casters)
            .for_each(|(slot, caster)| *slot = *caster);
        plan.views
            .iter_mut()
            .zip(&shadows.views)
            .for_each(|(slot, view)| *slot = *view);
        plan
    }
}

/// `blocks`, each at the start of its own slot.
pub(super) fn slotted<T: Pod>(blocks: impl IntoIterator<Item = T>) -> Vec<u8> {
    let mut bytes = Vec::new();
    for block in blocks {
        bytes.extend_from_slice(bytemuck::bytes_of(&block));
        bytes.resize(bytes.len().next_multiple_of(SLOT), 0);
    }
    bytes
}
