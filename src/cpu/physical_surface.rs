//! The second step of shading, for physical lighting: glTF's material and its extensions at a
//! point. The twin of `shaders/physical_surface.wgsl`.

use fearless_simd::prelude::*;
use glam::Vec3;

use super::lanes::{Floats, Vectors, cos_turns, positive, power_each, saturate, splat};
use super::shading::interpolate::Attributes;
use super::surface::occlusion;
use super::texels::Texels;
use crate::material::parameters::{Parameters, Slot};
use crate::material::resolved::{Features, ResolvedMaterial};

/// The least N·V. Interpolated and mapped normals can face away from the eye, and would be black.
const LEAST_FACING: f32 = 0.01;

pub(crate) struct PhysicalSurface<S: Simd> {
    pub(crate) features: Features,
    pub(crate) position: Vectors<S>,
    /// N and V, of unit length.
    pub(crate) normal: Vectors<S>,
    pub(crate) view: Vectors<S>,
    pub(crate) base_color: Vectors<S>,
    pub(crate) metallic: Floats<S>,
    pub(crate) roughness: Floats<S>,
    /// What the dielectric reflects head on, and at a grazing angle.
    pub(crate) f0: Vectors<S>,
    pub(crate) f90: Floats<S>,
    pub(crate) emission: Vectors<S>,
    pub(crate) occlusion: Floats<S>,
    pub(crate) clearcoat: Floats<S>,
    pub(crate) clearcoat_roughness: Floats<S>,
    pub(crate) clearcoat_normal: Vectors<S>,
    pub(crate) sheen_color: Vectors<S>,
    pub(crate) sheen_roughness: Floats<S>,
    pub(crate) transmission: Floats<S>,
    /// What is left of white light after the surface and the volume behind it.
    pub(crate) transmitted_color: Vectors<S>,
    pub(crate) ior: f32,
    pub(crate) anisotropy: Floats<S>,
    /// The direction in which it is rougher, at right angles to N.
    pub(crate) grain: Vectors<S>,
    pub(crate) iridescence: Floats<S>,
    pub(crate) film_ior: f32,
    /// In nanometres.
    pub(crate) film_thickness: Floats<S>,
}

/// `normal`, turned toward the eye just so far that it faces it.
#[inline(always)]
fn facing<S: Simd>(simd: S, normal: Vectors<S>, v: Vectors<S>) -> Vectors<S> {
    (normal + v.scale(positive(simd, -normal.dot(v) + LEAST_FACING))).unit()
}

/// Beer's law: each attenuation distance multiplies the light by the attenuation colour.
#[inline(always)]
fn attenuated<S: Simd>(simd: S, parameters: &Parameters, texels: &Texels<'_, S>) -> Vectors<S> {
    let distances = (parameters.thickness / parameters.attenuation_distance).min(1e6);
    let exponent = texels.number(Slot::Thickness) * distances;
    let color = parameters
        .attenuation_color
        .clamp(Vec3::splat(1e-6), Vec3::ONE);
    Vectors {
        x: power_each(simd, splat(simd, color.x), exponent),
        y: power_each(simd, splat(simd, color.y), exponent),
        z: power_each(simd, splat(simd, color.z), exponent),
    }
}

/// In the plane of the mesh's own `normal`.
#[inline(always)]
fn grain<S: Simd>(simd: S, degrees: f32, normal: Vectors<S>, texels: &Texels<'_, S>) -> Vectors<S> {
    let [t, b] = texels.tangent_axes(normal);
    let cos = cos_turns::<S>(splat(simd, degrees / 360.0));
    let sin = cos_turns::<S>(splat(simd, degrees / 360.0 - 0.25));
    let along = t.scale(cos) + b.scale(sin);
    if !texels.has(Slot::Anisotropy) {
        return along;
    }
    let way = texels.color(Slot::Anisotropy) * Vec3::splat(2.0) - Vec3::ONE;
    along.scale(way.x + 1e-4) + (b.scale(cos) - t.scale(sin)).scale(way.y)
}

/// `v` is V.
#[inline(always)]
pub(super) fn make_physical_surface<S: Simd>(
    simd: S,
    material: &ResolvedMaterial,
    point: Attributes<S>,
    v: Vectors<S>,
    texels: &Texels<'_, S>,
) -> PhysicalSurface<S> {
    let parameters = &material.parameters;
    let features = material.features();
    let mapped = texels.mapped_normal(Slot::Normal, parameters.normal_scale, point.normal);
    let normal = facing(simd, mapped, v);
    let base_color = point.vertex_color * texels.color(Slot::Color) * parameters.base_color;
    let base_color = base_color.saturate(simd);
    let contrast = (parameters.ior - 1.0) / (parameters.ior + 1.0);
    let f0 = texels.color(Slot::Specular) * (parameters.specular_color * (contrast * contrast));
    let f90 = saturate(
        simd,
        texels.number(Slot::SpecularWeight) * parameters.specular_weight,
    );
    let thinnest = parameters.iridescence_thickness_min;
    let film_thickness = texels.number(Slot::IridescenceThickness)
        * (parameters.iridescence_thickness - thinnest)
        + thinnest;
    let mut surface = PhysicalSurface {
        features,
        position: point.position,
        normal,
        view: v,
        base_color,
        metallic: saturate(simd, texels.number(Slot::Metallic) * parameters.metallic),
        roughness: saturate(simd, texels.number(Slot::Roughness) * parameters.roughness),
        f0: f0.saturate(simd).scale(f90),
        f90,
        emission: texels.color(Slot::Emission) * parameters.emission,
        occlusion: occlusion(parameters.occlusion_strength, texels),
        clearcoat: texels.number(Slot::Clearcoat) * parameters.clearcoat,
        clearcoat_roughness: saturate(
            simd,
            texels.number(Slot::ClearcoatRoughness) * parameters.clearcoat_roughness,
        ),
        clearcoat_normal: normal,
        sheen_color: (texels.color(Slot::SheenColor) * parameters.sheen_color).saturate(simd),
        sheen_roughness: saturate(
            simd,
            texels.number(Slot::SheenRoughness) * parameters.sheen_roughness,
        ),
        transmission: texels.number(Slot::Transmission) * parameters.transmission,
        transmitted_color: base_color,
        ior: parameters.ior,
        anisotropy: texels.color(Slot::Anisotropy).z * parameters.anisotropy,
        grain: normal,
        // A film of no thickness is no film.
        iridescence: texels.number(Slot::Iridescence)
            * parameters.iridescence
            * saturate(simd, film_thickness),
        film_ior: parameters.iridescence_ior,
        film_thickness,
    };
    if features.clearcoat {
        let scale = parameters.clearcoat_normal_scale;
        let mapped = texels.mapped_normal(Slot::ClearcoatNormal, scale, point.normal);
        surface.clearcoat_normal = facing(simd, mapped, v);
    }
    if features.transmission {
        surface.transmitted_color = base_color * attenuated(simd, parameters, texels);
    }
    if features.anisotropy {
        let grain = grain(simd, parameters.anisotropy_rotation, point.normal, texels);
        surface.grain = grain.across(normal).unit();
    }
    surface
}
