//! Every parameter and texture slot of a material, declared once.
//!
//! A new one is a line here, a member or a constant in `shaders/material.wgsl`, its use in the
//! `surface` files, and whichever readers can supply it. `slot.rs` says what a slot's map holds. The
//! scene file, validation, overriding, the uniforms and the bind group follow from this table. A
//! parameter that chooses a pipeline also takes a switch in `gpu/switches.rs`.

use std::path::{Path, PathBuf};

use glam::Vec3;

use super::declare::declare_material;
use super::preset::Preset;
use super::texture::Texture;
use crate::base::color::{Color, Transfer};
use crate::base::error::{Result, require};

declare_material! {
    // Each with the grey that it is if nothing sets it.
    colors {
        /// ka; the diffuse colour if nothing sets it.
        ambient = 1.0;
        /// kd.
        diffuse = 1.0;
        /// ks.
        specular = 0.35;
        /// Light that the surface gives off itself.
        emission = 0.0;
        /// Of a physical material: the diffuse colour of a dielectric, or what a metal reflects.
        base_color = 1.0;
        /// Tints what a dielectric reflects head on.
        specular_color = 1.0;
        /// The colour of cloth's sheen.
        sheen_color = 0.0;
        /// What white light becomes over `attenuation_distance` inside the material.
        attenuation_color = 1.0;
    }
    // Each with its default and its range.
    numbers {
        /// The specular exponent n.
        shininess = 80.0, 0.0..=1e5;
        /// kt: the share of what lies behind that shows through.
        transparency = 0.0, 0.0..=1.0;
        /// The index of refraction; 1.5 in a physical material if nothing sets it.
        ior = 1.0, 0.1..=10.0;
        /// The thickness, in world units, of the slab that the surface refracts as.
        thickness = 0.0, 0.0..=1e12;
        /// 0 for a dielectric, and 1 for a metal.
        metallic = 0.0, 0.0..=1.0;
        /// 0 for a mirror, and 1 for a matt surface.
        roughness = 0.4, 0.0..=1.0;
        /// Multiplies all that a dielectric reflects specularly.
        specular_weight = 1.0, 0.0..=1.0;
        /// How much of the surface a clear varnish covers.
        clearcoat = 0.0, 0.0..=1.0;
        /// The roughness of that varnish.
        clearcoat_roughness = 0.0, 0.0..=1.0;
        /// How far a sheen spreads in from the outline.
        sheen_roughness = 0.0, 0.0..=1.0;
        /// The share of the light that enters a dielectric and goes on through it, as in glass.
        transmission = 0.0, 0.0..=1.0;
        /// In world units.
        attenuation_distance = 1e12, 1e-12..=1e12;
        /// How much rougher the surface is along its tangent.
        anisotropy = 0.0, 0.0..=1.0;
        /// Turns that direction counter-clockwise, in degrees.
        anisotropy_rotation = 0.0, -1e6..=1e6;
        /// How much of the surface a thin film covers.
        iridescence = 0.0, 0.0..=1.0;
        /// The film's index of refraction.
        iridescence_ior = 1.3, 1.0..=10.0;
        /// The film's thickness in nanometres: where its map is white, or everywhere.
        iridescence_thickness = 400.0, 0.0..=1e5;
        /// Its thickness where its map is black.
        iridescence_thickness_min = 100.0, 0.0..=1e5;
        /// Multiplies the slopes of the normal map.
        normal_scale = 1.0, -1e3..=1e3;
        /// Likewise for the clear coat's.
        clearcoat_normal_scale = 1.0, -1e3..=1e3;
        /// How much of the occlusion map's darkening is applied.
        occlusion_strength = 1.0, 0.0..=1.0;
    }
    // Off if nothing sets them.
    switches {
        /// Whether ks rises to 1 as the light grazes the surface, along Schlick's curve.
        fresnel;
    }
    // Each with its `Slot`. Past the limit of maps for one draw, the last are dropped first.
    maps {
        /// Multiplies ka and kd, or the base colour. Texels that are more than half transparent cut
        /// the surface away.
        texture = Color;
        /// Its green multiplies alpha. A mask of black and white cuts, and any other blends.
        alpha_map = Alpha;
        /// Normals in tangent space, with green pointing up the image.
        normal_map = Normal;
        /// Its green multiplies `roughness`.
        roughness_map = Roughness;
        /// Its blue multiplies `metallic`.
        metallic_map = Metallic;
        /// Multiplies `emission`.
        emission_map = Emission;
        /// Its red multiplies `transmission`.
        transmission_map = Transmission;
        /// Its red is the share of ambient and environment light that arrives.
        occlusion_map = Occlusion;
        /// Multiplies ks, or `specular_color`.
        specular_map = Specular;
        /// Its red multiplies `clearcoat`.
        clearcoat_map = Clearcoat;
        /// Its green multiplies `clearcoat_roughness`.
        clearcoat_roughness_map = ClearcoatRoughness;
        /// The clear coat's normals. Without it the coat is smooth, whatever lies under it.
        clearcoat_normal_map = ClearcoatNormal;
        /// Multiplies `sheen_color`.
        sheen_color_map = SheenColor;
        /// Its alpha multiplies `sheen_roughness`.
        sheen_roughness_map = SheenRoughness;
        /// Its alpha multiplies `specular_weight`.
        specular_weight_map = SpecularWeight;
        /// Its green multiplies `thickness`.
        thickness_map = Thickness;
        /// Its red and green are a direction in tangent space, and its blue multiplies `anisotropy`.
        anisotropy_map = Anisotropy;
        /// Its red multiplies `iridescence`.
        iridescence_map = Iridescence;
        /// Its green runs from `iridescence_thickness_min` to `iridescence_thickness`.
        iridescence_thickness_map = IridescenceThickness;
    }
}

impl From<Preset> for Material {
    fn from(preset: Preset) -> Self {
        Self {
            preset: Some(preset),
            ..Self::default()
        }
    }
}
