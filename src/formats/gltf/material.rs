//! glTF's physically based materials, mapped to Blinn's terms.

use std::collections::HashMap;
use std::path::PathBuf;

use glam::{Affine2, Vec2, Vec3};
use gltf_json::material::AlphaMode;
use gltf_json::texture::{Info, MagFilter, MinFilter, WrappingMode};
use gltf_json::validation::Checked;
use gltf_json::{Material as Stated, Root};
use rayon::prelude::*;

use super::data::{Data, Fallible, fetch, item};
use crate::base::color::Color;
use crate::formats::source::Source;
use crate::material::parameters::{Material, Slot};
use crate::material::file_material::{Alpha, FileMaterial};
use crate::material::sampler::{Filters, MipmapFilter, Sampler, TexelFilter, Wrap};
use crate::material::texture::{Level, Texture};

/// The factor and the texture of the base colour, in either workflow.
fn base_color(material: &Stated) -> ([f32; 4], Option<&Info>) {
    match material
        .extensions
        .as_ref()
        .and_then(|extensions| extensions.pbr_specular_glossiness.as_ref())
    {
        Some(old) => (old.diffuse_factor.0, old.diffuse_texture.as_ref()),
        None => (
            material.pbr_metallic_roughness.base_color_factor.0,
            material.pbr_metallic_roughness.base_color_texture.as_ref(),
        ),
    }
}

/// Which `TEXCOORD` set the base colour uses.
pub(super) fn uv_set(material: &Stated) -> u32 {
    let transform = |info: &Info| {
        info.extensions
            .as_ref()?
            .texture_transform
            .as_ref()?
            .tex_coord
    };
    base_color(material)
        .1
        .map_or(0, |info| transform(info).unwrap_or(info.tex_coord))
}

pub(super) fn read_all(
    data: &Data<'_>,
    source: &mut Source,
    references: &mut Vec<PathBuf>,
) -> Vec<FileMaterial> {
    let root = data.root;
    let image_of = |material: &Stated| {
        Some(
            root.textures
                .get(base_color(material).1?.index.value())?
                .source
                .value(),
        )
    };
    let mut used: Vec<usize> = root.materials.iter().filter_map(image_of).collect();
    used.sort_unstable();
    used.dedup();
    let decode = |&index: &usize| {
        let mut read = Vec::new();
        (index, decode_image(data, index, source, &mut read), read)
    };
    let mut images = HashMap::new();
    for (index, decoded, read) in used.par_iter().map(decode).collect::<Vec<_>>() {
        references.extend(read);
        match decoded {
            Ok(level) => drop(images.insert(index, Texture::new(level, None))),
            Err(cause) => source.warn(None, &format!("image {index}: {cause}; drawing without it")),
        }
    }
    let convert = |(index, material): (usize, &Stated)| {
        let mut converted = convert(root, material);
        converted.name = material
            .name
            .clone()
            .unwrap_or_else(|| format!("material {index}"));
        converted.keys.texture = image_of(material).and_then(|image| images.get(&image).cloned());
        converted
    };
    root.materials.iter().enumerate().map(convert).collect()
}

fn decode_image(
    data: &Data<'_>,
    index: usize,
    source: &Source,
    references: &mut Vec<PathBuf>,
) -> Fallible<Level> {
    let image = data
        .root
        .images
        .get(index)
        .ok_or("it is in a format that needs an extension")?;
    match (image.buffer_view, &image.uri) {
        (Some(view), _) => Level::decode(data.view(view)?.0),
        (None, Some(uri)) => Level::decode(&fetch(uri, source, references)?),
        (None, None) => Err("it has no data".into()),
    }
}

fn convert(root: &Root, material: &Stated) -> FileMaterial {
    let unit = |value: f32| value.clamp(0.0, 1.0);
    let pbr = &material.pbr_metallic_roughness;
    let extensions = material.extensions.clone().unwrap_or_default();
    let (factor, texture) = base_color(material);
    let base = Vec3::from_slice(&factor).map(unit);
    let (metallic, roughness) = match &extensions.pbr_specular_glossiness {
        Some(old) => (0.0, (1.0 - unit(old.glossiness_factor.0)).max(0.4)),
        // The factors then only scale a map that is not read; most of such a map is half-rough
        // paint.
        None if pbr.metallic_roughness_texture.is_some() => {
            (0.0, 0.5 * unit(pbr.roughness_factor.0))
        }
        None => (unit(pbr.metallic_factor.0), unit(pbr.roughness_factor.0)),
    };
    // Blinn's exponent for a Beckmann slope of roughness² (Walter and others, 2007), and the factor
    // that keeps the highlight's energy. With no surroundings to mirror, a metal keeps some
    // diffuse.
    let shininess =
        (2.0 / (roughness * roughness * roughness * roughness).max(1e-6) - 2.0).clamp(1.0, 400.0);
    let highlight = Vec3::splat(0.04).lerp(base, metallic)
        * ((shininess + 8.0) / 8.0).min(1.2 + 14.0 * (1.0 - metallic))
        * (1.0 - roughness);
    // Emission that a map confines would otherwise light the whole surface.
    let strength = extensions
        .emissive_strength
        .map_or(1.0, |strength| strength.emissive_strength.0.clamp(0.0, 1e3));
    let emission = Vec3::from(material.emissive_factor.0).map(unit)
        * if material.emissive_texture.is_some() {
            0.0
        } else {
            strength
        };
    let alpha = match material.alpha_mode {
        Checked::Valid(AlphaMode::Blend) => Alpha::Blend,
        Checked::Valid(AlphaMode::Mask) => Alpha::Cutout(
            material.alpha_cutoff.map_or(0.5, |cutoff| cutoff.0) / factor[3].max(1e-6),
        ),
        _ => Alpha::Ignored,
    };
    let transmission = extensions
        .transmission
        .map_or(0.0, |glass| 0.8 * unit(glass.transmission_factor.0));
    let color = |rgb: Vec3| Some(Color::from(rgb.to_array()));
    let keys = Material {
        ambient: color(base),
        diffuse: color(
            base * if extensions.unlit.is_some() {
                1.0
            } else {
                1.0 - 0.6 * metallic * (1.0 - roughness)
            },
        ),
        specular: color(highlight),
        shininess: Some(shininess),
        emission: color(emission),
        transparency: Some(
            1.0 - (1.0 - transmission)
                * if alpha == Alpha::Blend {
                    unit(factor[3])
                } else {
                    1.0
                },
        ),
        ior: extensions.ior.map(|ior| ior.ior.0.clamp(1.0, 10.0)),
        ..Material::default()
    };
    FileMaterial {
        keys,

        alpha: Some(alpha),
        single_sided: !material.double_sided,
        unlit: extensions.unlit.is_some(),
        ..FileMaterial::default()
    }
    .with_sampler(Slot::Color, texture.map(|info| sampler(root, info)))
}

/// What is left unstated is trilinear.
fn filters(stated: &gltf_json::texture::Sampler) -> Filters {
    use TexelFilter::{Linear, Nearest};
    let magnify = match stated.mag_filter {
        Some(Checked::Valid(MagFilter::Nearest)) => Nearest,
        _ => Linear,
    };
    let (minify, mipmaps) = match stated.min_filter {
        Some(Checked::Valid(MinFilter::Nearest)) => (Nearest, MipmapFilter::None),
        Some(Checked::Valid(MinFilter::Linear)) => (Linear, MipmapFilter::None),
        Some(Checked::Valid(MinFilter::NearestMipmapNearest)) => (Nearest, MipmapFilter::Nearest),
        Some(Checked::Valid(MinFilter::LinearMipmapNearest)) => (Linear, MipmapFilter::Nearest),
        Some(Checked::Valid(MinFilter::NearestMipmapLinear)) => (Nearest, MipmapFilter::Linear),
        _ => (Linear, MipmapFilter::Linear),
    };
    Filters::new(magnify, minify, mipmaps)
}

fn sampler(root: &Root, info: &Info) -> Sampler {
    let mut sampler = Sampler::default();
    let stated = root
        .textures
        .get(info.index.value())
        .and_then(|texture| item(&root.samplers, texture.sampler?, "sampler").ok());
    if let Some(stated) = stated {
        sampler.filters = filters(stated);
        sampler.wrap = [stated.wrap_s, stated.wrap_t].map(|mode| match mode {
            Checked::Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
            Checked::Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
            _ => Wrap::Repeat,
        });
    }
    if let Some(transform) = info
        .extensions
        .as_ref()
        .and_then(|extensions| extensions.texture_transform.as_ref())
    {
        // The rotation is counter-clockwise with v pointing down.
        let (sin, cos) = libm::sincosf(transform.rotation.0);
        let [across, down] = transform.scale.0;
        let moved = Affine2::from_cols(
            Vec2::new(cos, -sin) * across,
            Vec2::new(sin, cos) * down,
            transform.offset.0.into(),
        );
        sampler.texture_from_uv = if moved.is_finite() {
            moved
        } else {
            Affine2::IDENTITY
        };
    }
    sampler
}
