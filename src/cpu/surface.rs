//! The second step of shading: a surface, from the material, its maps and a point's attributes.
//! It is all that lighting knows of any of them. The twin of `shaders/surface.wgsl`.

use fearless_simd::prelude::*;
use glam::Vec3;

use super::lanes::{Floats, Vectors, splat};
use super::pipeline::CUT;
use super::shading::interpolate::{Attributes, Facet};
use super::texels::Texels;
use crate::frame::draws::Draw;
use crate::material::file_material::Alpha;
use crate::material::parameters::Slot;
use crate::material::resolved::ResolvedMaterial;
use crate::material::slot::Channel;

/// For the classic lighting models.
pub(crate) struct Surface<'a, S: Simd> {
    pub(super) position: &'a Vectors<S>,
    /// Of unit length, on the side that is seen.
    pub(super) normal: &'a Vectors<S>,
    /// Multiplies ka and kd.
    pub(super) base_color: Vectors<S>,
    pub(super) ambient: Vec3,
    pub(super) diffuse: Vec3,
    pub(super) specular: Vectors<S>,
    pub(super) emission: Vectors<S>,
    pub(super) occlusion: Floats<S>,
    pub(super) shininess: f32,
    pub(super) fresnel: bool,
}

/// Its `normal` is kept for the caller.
#[inline(always)]
pub(super) fn make_surface<'a, S: Simd>(
    material: &ResolvedMaterial,
    point: &'a Attributes<S>,
    texels: &Texels<'_, S>,
    normal: &'a mut Vectors<S>,
) -> Surface<'a, S> {
    let parameters = &material.parameters;
    *normal = texels.mapped_normal(Slot::Normal, parameters.normal_scale, point.normal);
    Surface {
        position: &point.position,
        normal,
        base_color: shown_color(material.shown, point, texels),
        ambient: parameters.ambient,
        diffuse: parameters.diffuse,
        specular: texels.times(Slot::Specular, parameters.specular),
        emission: texels.times(Slot::Emission, parameters.emission),
        occlusion: occlusion(parameters.occlusion_strength, texels),
        shininess: parameters.shininess,
        fresnel: parameters.fresnel,
    }
}

/// That of the diffuse map and the vertices, unless another slot is shown in its place.
#[inline(always)]
fn shown_color<S: Simd>(shown: Slot, point: &Attributes<S>, texels: &Texels<'_, S>) -> Vectors<S> {
    match shown {
        Slot::Color => point.vertex_color * texels.color(Slot::Color),
        Slot::Alpha => Vectors::grey(point.alpha * mapped_alpha(texels)),
        _ if shown.channel() == Channel::Rgb => texels.color(shown),
        _ => Vectors::grey(texels.number(shown)),
    }
}

/// The share of the light from all around that arrives.
#[inline(always)]
pub(super) fn occlusion<S: Simd>(strength: f32, texels: &Texels<'_, S>) -> Floats<S> {
    (texels.number(Slot::Occlusion) - 1.0) * strength + 1.0
}

#[inline(always)]
fn mapped_alpha<S: Simd>(texels: &Texels<'_, S>) -> Floats<S> {
    texels.channel(Slot::Color, Channel::Alpha) * texels.number(Slot::Alpha)
}

/// 1 − kt, or [`CUT`] where the alpha test fails.
#[inline(always)]
pub(super) fn opacity<S: Simd>(
    simd: S,
    draw: &Draw,
    facet: &Facet<'_, S>,
    weights: &Vectors<S>,
    texels: &Texels<'_, S>,
) -> Floats<S> {
    let opacity = splat(
        simd,
        if draw.is_transparent {
            draw.material.opacity()
        } else {
            1.0
        },
    );
    let cutoff = match draw.material.alpha {
        Alpha::Blend if draw.is_transparent => None,
        Alpha::Cutout(cutoff) => Some(cutoff),
        Alpha::Blend | Alpha::Ignored => return opacity,
    };
    let alpha = facet.alpha(weights) * mapped_alpha(texels);
    match cutoff {
        None => opacity * alpha,
        Some(cutoff) => alpha.simd_lt(cutoff).select(splat(simd, CUT), opacity),
    }
}

/// The share of a light that goes on through a material that transmits. A shadow has no colour, so
/// this is the mean of the channels.
#[inline(always)]
pub(super) fn clearness<S: Simd>(material: &ResolvedMaterial, texels: &Texels<'_, S>) -> Floats<S> {
    let parameters = &material.parameters;
    let dielectric = -texels.number(Slot::Metallic) * parameters.metallic + 1.0;
    let tint = parameters.base_color.min(Vec3::ONE).element_sum() / 3.0;
    texels.number(Slot::Transmission) * dielectric * (CLEAREST * parameters.transmission * tint)
}

/// Glass reflects about a tenth of what falls on it from all sides.
const CLEAREST: f32 = 0.9;
