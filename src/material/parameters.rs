//! Materials as they are given, and as a renderer draws them.

use glam::{Affine2, Vec3};

use super::preset::Preset;
use super::texture::Texture;
use crate::base::color::{Color, Transfer};
use crate::base::error::{Result, require};

/// How a surface reflects light. Each field that is set overrides the model's own material.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// A named material that replaces the model's own; the other fields override it in turn.
    pub preset: Option<Preset>,
    /// ka; the diffuse colour if nothing sets it.
    pub ambient: Option<Color>,
    /// kd.
    pub diffuse: Option<Color>,
    /// ks.
    pub specular: Option<Color>,
    /// The specular exponent n.
    pub shininess: Option<f32>,
    /// Light that the surface gives off itself.
    pub emission: Option<Color>,
    /// Whether ks rises to 1 as the light grazes the surface, along Schlick's curve.
    pub fresnel: Option<bool>,
    /// kt: the share of what lies behind that shows through.
    pub transparency: Option<f32>,
    /// The index of refraction.
    pub ior: Option<f32>,
    /// The thickness, in world units, of the slab that the surface refracts as.
    pub thickness: Option<f32>,
    /// Multiplies ka and kd. Texels that are more than half transparent cut the surface away.
    pub texture: Option<Texture>,
}

/// A material of a model file: the common keys, and what only files can say.
#[derive(Clone, Debug, Default)]
pub(crate) struct FileMaterial {
    pub(crate) name: String,
    pub(crate) keys: Material,
    pub(crate) sampler: Sampler,
    pub(crate) alpha: Option<Alpha>,
    pub(crate) single_sided: bool,
    pub(crate) unlit: bool,
}

/// What the alpha of a texture and of vertex colours means.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Alpha {
    Ignored,
    /// The surface is absent where alpha is below this.
    Cutout(f32),
    /// Alpha multiplies the opacity.
    Blend,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Sampler {
    pub(crate) wrap: [Wrap; 2],
    /// Magnified texels stay sharp squares.
    pub(crate) nearest: bool,
    pub(crate) texture_from_uv: Affine2,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Wrap {
    #[default]
    Repeat,
    Clamp,
    Mirror,
}

/// A material with every value decided, in linear light.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ResolvedMaterial {
    pub(crate) ambient: Vec3,
    pub(crate) diffuse: Vec3,
    pub(crate) specular: Vec3,
    pub(crate) emission: Vec3,
    pub(crate) shininess: f32,
    pub(crate) fresnel: bool,
    pub(crate) opacity: f32,
    pub(crate) ior: f32,
    pub(crate) thickness: f32,
    pub(crate) texture: Option<Texture>,
    pub(crate) sampler: Sampler,
    pub(crate) alpha: Alpha,
    pub(crate) single_sided: bool,
    pub(crate) unlit: bool,
}

/// The diffuse colour of a model that has none.
const PLAIN: Color = Color::rgb(0.7, 0.52, 0.34);

impl Material {
    /// The material of a surface whose file gave it `own`.
    pub(crate) fn resolve(
        &self,
        own: &FileMaterial,
        has_vertex_colors: bool,
        transfer: Transfer,
    ) -> ResolvedMaterial {
        let preset = self.preset.map(|preset| FileMaterial {
            keys: preset.keys(),
            ..FileMaterial::default()
        });
        let own = preset.as_ref().unwrap_or(own);
        let base = &own.keys;
        let texture = self.texture.as_ref().or(base.texture.as_ref());
        let plain = if has_vertex_colors || texture.is_some() {
            Color::grey(1.0)
        } else {
            PLAIN
        };
        let diffuse = self.diffuse.or(base.diffuse).unwrap_or(plain);
        let cut = if texture.is_some_and(|texture| texture.0.has_alpha) {
            Alpha::Cutout(0.5)
        } else {
            Alpha::Ignored
        };
        ResolvedMaterial {
            ambient: self
                .ambient
                .or(base.ambient)
                .unwrap_or(diffuse)
                .linear(transfer),
            diffuse: diffuse.linear(transfer),
            specular: self
                .specular
                .or(base.specular)
                .unwrap_or(Color::grey(0.35))
                .linear(transfer),
            emission: self
                .emission
                .or(base.emission)
                .unwrap_or(Color::grey(0.0))
                .linear(transfer),
            shininess: self.shininess.or(base.shininess).unwrap_or(80.0),
            fresnel: self.fresnel.or(base.fresnel).unwrap_or(false),
            opacity: 1.0 - self.transparency.or(base.transparency).unwrap_or(0.0),
            ior: self.ior.or(base.ior).unwrap_or(1.0),
            thickness: self.thickness.or(base.thickness).unwrap_or(0.0),
            texture: texture.cloned(),
            sampler: own.sampler,
            alpha: own.alpha.unwrap_or(cut),
            single_sided: own.single_sided,
            unlit: own.unlit,
        }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let colors = [
            ("ambient", self.ambient),
            ("diffuse", self.diffuse),
            ("specular", self.specular),
            ("emission", self.emission),
        ];
        for (key, color) in colors {
            color.map_or(Ok(()), |color| color.validate(key))?;
        }
        let numbers = [
            ("shininess", self.shininess, 0.0, 1e5),
            ("transparency", self.transparency, 0.0, 1.0),
            ("ior", self.ior, 0.1, 10.0),
            ("thickness", self.thickness, 0.0, 1e12),
        ];
        for (key, value, min, max) in numbers {
            require(
                value.is_none_or(|value| (min..=max).contains(&value)),
                key,
                format_args!("from {min} to {max}"),
            )?;
        }
        Ok(())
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

impl ResolvedMaterial {
    /// One colour whatever the light.
    pub(crate) fn solid(color: Vec3) -> Self {
        let keys = Material {
            diffuse: Some(color.to_array().into()),
            ..Material::default()
        };
        Self {
            unlit: true,
            ..keys.resolve(&FileMaterial::default(), false, Transfer::Linear)
        }
    }

    pub(crate) fn is_transparent(&self) -> bool {
        self.opacity < 1.0 || self.alpha == Alpha::Blend
    }

    pub(crate) fn is_cut_out(&self) -> bool {
        matches!(self.alpha, Alpha::Cutout(_))
    }

    pub(crate) fn refracts(&self) -> bool {
        self.is_transparent() && self.thickness > 0.0 && self.ior != 1.0
    }
}
