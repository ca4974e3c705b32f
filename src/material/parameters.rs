//! Every parameter and texture slot of a material, declared once.
//!
//! A new one is a line here, a member in `shaders/surface.wgsl`, its use in the two `surface`
//! files, and whichever readers can supply it. A slot also takes its bindings and a look-up in
//! `shaders/texture.wgsl`. The scene file, validation, overriding, the uniforms and the bind group
//! follow from this table. A parameter that chooses a pipeline also takes a switch in `gpu/key.rs`.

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
    }
    // Each with its default and its range.
    numbers {
        /// The specular exponent n.
        shininess = 80.0, 0.0..=1e5;
        /// kt: the share of what lies behind that shows through.
        transparency = 0.0, 0.0..=1.0;
        /// The index of refraction.
        ior = 1.0, 0.1..=10.0;
        /// The thickness, in world units, of the slab that the surface refracts as.
        thickness = 0.0, 0.0..=1e12;
    }
    // Off if nothing sets them.
    switches {
        /// Whether ks rises to 1 as the light grazes the surface, along Schlick's curve.
        fresnel;
    }
    // Each with its `Slot`.
    maps {
        /// Multiplies ka and kd. Texels that are more than half transparent cut the surface away.
        texture = Color;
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
