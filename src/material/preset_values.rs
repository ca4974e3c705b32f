//! What each named material stands for.

use super::parameters::Material;
use super::preset::Preset;
use crate::base::color::Color;

impl Preset {
    pub(crate) fn keys(self) -> Material {
        let dielectric = |diffuse: [f32; 3], specular: f32, shininess: f32| Material {
            diffuse: Some(diffuse.into()),
            specular: Some(Color::grey(specular)),
            shininess: Some(shininess),
            ..Material::default()
        };
        // A metal scatters little and colours its highlight. The strong ambient term stands in
        // for the surroundings that it would mirror.
        let metal = |color: [f32; 3], diffuse: f32, specular: f32, shininess: f32| Material {
            ambient: Some(color.map(|c| c * c * 0.45).into()),
            diffuse: Some(color.map(|c| c * c * diffuse).into()),
            specular: Some(color.map(|c| c * specular).into()),
            shininess: Some(shininess),
            ..Material::default()
        };
        match self {
            Self::Plastic => dielectric([0.7, 0.04, 0.03], 0.6, 120.0),
            Self::Clay => dielectric([0.6, 0.27, 0.15], 0.02, 6.0),
            Self::Chalk => dielectric([0.85, 0.85, 0.82], 0.0, 1.0),
            Self::Rubber => dielectric([0.025, 0.025, 0.028], 0.07, 10.0),
            Self::Porcelain => dielectric([0.8, 0.8, 0.78], 0.6, 300.0),
            Self::Jade => dielectric([0.1, 0.42, 0.22], 0.4, 150.0),
            Self::Brass => metal([0.92, 0.72, 0.33], 0.17, 1.7, 26.0),
            Self::Copper => metal([0.95, 0.5, 0.32], 0.16, 1.2, 24.0),
            Self::Gold => metal([1.0, 0.68, 0.18], 0.2, 1.5, 36.0),
            Self::Silver => metal([0.95, 0.94, 0.9], 0.25, 1.2, 22.0),
            Self::Chrome => metal([0.88, 0.92, 0.98], 0.13, 2.6, 48.0),
            Self::Steel => metal([0.6, 0.62, 0.65], 0.25, 0.9, 14.0),
            // The highlight is strong because the surface's own light is scaled by 1 − kt.
            Self::Glass => Material {
                transparency: Some(0.7),
                ior: Some(1.5),
                fresnel: Some(true),
                ..dielectric([0.12, 0.24, 0.3], 4.0, 90.0)
            },
        }
    }

    /// What physical lighting takes in place of the equivalents of those keys.
    pub(crate) fn physical_keys(self) -> Material {
        let dielectric = |roughness: f32| Material {
            roughness: Some(roughness),
            ..Material::default()
        };
        // A metal's colour is its reflectance head on.
        let metal = |color: [f32; 3], roughness: f32| Material {
            base_color: Some(color.into()),
            metallic: Some(1.0),
            ..dielectric(roughness)
        };
        match self {
            Self::Plastic | Self::Jade => dielectric(0.22),
            Self::Clay | Self::Chalk => dielectric(0.9),
            Self::Rubber => dielectric(0.65),
            Self::Porcelain => dielectric(0.1),
            Self::Brass => metal([0.91, 0.78, 0.42], 0.3),
            Self::Copper => metal([0.96, 0.64, 0.54], 0.25),
            Self::Gold => metal([1.0, 0.78, 0.34], 0.2),
            Self::Silver => metal([0.97, 0.96, 0.92], 0.15),
            Self::Chrome => metal([0.55, 0.56, 0.55], 0.03),
            Self::Steel => metal([0.56, 0.57, 0.58], 0.4),
            Self::Glass => Material {
                base_color: Some(Color::rgb(0.93, 0.98, 0.97)),
                transparency: Some(0.0),
                transmission: Some(1.0),
                ..dielectric(0.0)
            },
        }
    }
}
