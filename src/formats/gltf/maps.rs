//! The maps of glTF's materials: where each is named, its image, and its sampler.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use glam::{Affine2, Vec2};
use rayon::prelude::*;
use serde_json::Value;

use super::data::Data;
use super::json::{Fallible, Kind, Root, index, number, numbers};
use super::uri::{Bytes, Files};
use crate::formats::source::Source;
use crate::material::budget::Grant;
use crate::material::parameters::Slot;
use crate::material::sampler::{Filters, MipmapFilter, Sampler, TexelFilter, UvSet, Wrap};
use crate::material::texture::Texture;

pub(super) const GLOSSINESS: &str = "KHR_materials_pbrSpecularGlossiness";

/// A material's `textureInfo` for `slot`; null if it has none.
pub(super) fn info(material: &Value, slot: Slot) -> &Value {
    let core = &material["pbrMetallicRoughness"];
    let extensions = &material["extensions"];
    let glossy = &extensions[GLOSSINESS];
    let is_glossy = glossy.is_object();
    let (extension, key) = match slot {
        Slot::Color if is_glossy => return &glossy["diffuseTexture"],
        Slot::Roughness | Slot::Specular if is_glossy => {
            return &glossy["specularGlossinessTexture"];
        }
        Slot::Metallic | Slot::SpecularWeight if is_glossy => return &Value::Null,
        Slot::Alpha => return &Value::Null,
        Slot::Color => return &core["baseColorTexture"],
        Slot::Roughness | Slot::Metallic => return &core["metallicRoughnessTexture"],
        Slot::Normal => return &material["normalTexture"],
        Slot::Emission => return &material["emissiveTexture"],
        Slot::Occlusion => return &material["occlusionTexture"],
        Slot::Transmission => ("KHR_materials_transmission", "transmissionTexture"),
        Slot::Specular => ("KHR_materials_specular", "specularColorTexture"),
        Slot::SpecularWeight => ("KHR_materials_specular", "specularTexture"),
        Slot::Clearcoat => ("KHR_materials_clearcoat", "clearcoatTexture"),
        Slot::ClearcoatRoughness => ("KHR_materials_clearcoat", "clearcoatRoughnessTexture"),
        Slot::ClearcoatNormal => ("KHR_materials_clearcoat", "clearcoatNormalTexture"),
        Slot::SheenColor => ("KHR_materials_sheen", "sheenColorTexture"),
        Slot::SheenRoughness => ("KHR_materials_sheen", "sheenRoughnessTexture"),
        Slot::Thickness => ("KHR_materials_volume", "thicknessTexture"),
        Slot::Anisotropy => ("KHR_materials_anisotropy", "anisotropyTexture"),
        Slot::Iridescence => ("KHR_materials_iridescence", "iridescenceTexture"),
        Slot::IridescenceThickness => ("KHR_materials_iridescence", "iridescenceThicknessTexture"),
    };
    &extensions[extension][key]
}

/// Those that it has, in the order of the slots.
pub(super) fn infos(material: &Value) -> impl Iterator<Item = (Slot, &Value)> {
    let all = Slot::ALL
        .into_iter()
        .map(|slot| (slot, info(material, slot)));
    all.filter(|(_, info)| info.is_object())
}

fn transform_of(info: &Value) -> &Value {
    &info["extensions"]["KHR_texture_transform"]
}

/// The n of its `TEXCOORD_n`.
fn set_of(info: &Value) -> usize {
    let moved = index(&transform_of(info)["texCoord"]);
    moved.or(index(&info["texCoord"])).unwrap_or(0)
}

/// The n of the `TEXCOORD_n` that each of our two sets holds for a material.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct UvSets(pub(super) [Option<usize>; 2]);

impl UvSets {
    /// The first is the base colour's. It is read even if no map needs it, since a scene may give one.
    pub(super) fn of(material: &Value) -> Self {
        let first = set_of(info(material, Slot::Color));
        let mut sets = infos(material).map(|(_, info)| set_of(info));
        Self([Some(first), sets.find(|&set| set != first)])
    }

    /// `None` for a third.
    pub(super) fn holding(self, info: &Value) -> Option<UvSet> {
        let mut sets = UvSet::ALL.into_iter();
        sets.find(|&set| self.0[set as usize] == Some(set_of(info)))
    }
}

/// The extensions by which a texture names an image in another format.
const OTHER_FORMATS: [&str; 2] = ["EXT_texture_webp", "KHR_texture_basisu"];

/// The images that materials use, by index; `None` for one that cannot be read.
pub(super) struct Images(HashMap<usize, Option<Texture>>);

impl Images {
    /// One that cannot be read is a warning, and its texture's next choice is tried.
    pub(super) fn decode(data: &Data<'_>, materials: &[Value], source: &mut Source) -> Self {
        let mut images = Self(HashMap::new());
        loop {
            let named = materials.iter().flat_map(infos);
            let wanted: BTreeSet<usize> = named
                .filter_map(|(_, info)| images.choice(data.root, info))
                .filter(|index| !images.0.contains_key(index))
                .collect();
            if wanted.is_empty() {
                return images;
            }
            let mut held = Files::default();
            let fetch = |index: usize| {
                let bytes = image_bytes(data, index, &mut held, source)?;
                let grant = source.grant(&bytes, &format!("image {index}"), None)?;
                Ok((bytes, grant))
            };
            let mut files: Vec<(usize, Fallible<_>)> = wanted
                .iter()
                .copied()
                .zip(wanted.iter().copied().map(fetch))
                .collect();
            // The longest first, so that no thread is left with one of those at the end.
            files.sort_by_key(|(_, file)| Reverse(file.as_ref().map_or(0, |it| it.0.len())));
            let decode = |file: Fallible<(Bytes<'_>, Grant)>| {
                let (bytes, grant) = file?;
                Texture::decode(&bytes, grant)
            };
            let files = files.into_iter().par_bridge();
            let decoded: BTreeMap<_, _> =
                files.map(|(index, file)| (index, decode(file))).collect();
            for (index, decoded) in decoded {
                if let Err(cause) = &decoded {
                    source.warn(None, &format!("image {index}: {cause}; drawing without it"));
                }
                images.0.insert(index, decoded.ok());
            }
        }
    }

    /// The first of a texture's images that is not known to be unreadable.
    fn choice(&self, root: Root<'_>, info: &Value) -> Option<usize> {
        let mut images = images_of(texture_of(root, info)?);
        images.find(|index| !matches!(self.0.get(index), Some(None)))
    }

    /// The image that `info` names. It is `None` if it could not be read, which has been said.
    pub(super) fn named(&self, root: Root<'_>, info: &Value) -> Fallible<Option<Texture>> {
        let texture = texture_of(root, info).ok_or("its texture does not exist")?;
        images_of(texture)
            .next()
            .ok_or("its texture has no image in a format that is read")?;
        let choice = self.choice(root, info);
        Ok(choice.and_then(|index| self.0.get(&index)?.clone()))
    }
}

fn texture_of<'a>(root: Root<'a>, info: &Value) -> Option<&'a Value> {
    root.all(Kind::Texture).get(index(&info["index"])?)
}

/// All hold the same picture. The PNG or JPEG comes first, as it has lost least to compression.
fn images_of(texture: &Value) -> impl Iterator<Item = usize> {
    let others = OTHER_FORMATS.map(|name| &texture["extensions"][name]);
    [texture]
        .into_iter()
        .chain(others)
        .filter_map(|it| index(&it["source"]))
}

fn image_bytes<'a>(
    data: &'a Data<'_>,
    at: usize,
    files: &mut Files,
    source: &Source,
) -> Fallible<Bytes<'a>> {
    let image = data
        .root
        .all(Kind::Image)
        .get(at)
        .ok_or("it does not exist")?;
    match (index(&image["bufferView"]), image["uri"].as_str()) {
        (Some(view), _) => Ok(Bytes::Borrowed(data.buffers.view(view)?.0)),
        (None, Some(uri)) => files.fetch(uri, source),
        (None, None) => Err("it has no data".into()),
    }
}

/// By OpenGL's numbers. What is left unstated is trilinear.
fn filters(stated: &Value) -> Filters {
    use TexelFilter::{Linear, Nearest};
    let magnify = match index(&stated["magFilter"]) {
        Some(9728) => Nearest,
        _ => Linear,
    };
    let (minify, mipmaps) = match index(&stated["minFilter"]) {
        Some(9728) => (Nearest, MipmapFilter::None),
        Some(9729) => (Linear, MipmapFilter::None),
        Some(9984) => (Nearest, MipmapFilter::Nearest),
        Some(9985) => (Linear, MipmapFilter::Nearest),
        Some(9986) => (Nearest, MipmapFilter::Linear),
        _ => (Linear, MipmapFilter::Linear),
    };
    Filters::new(magnify, minify, mipmaps)
}

/// With the first set of coordinates.
pub(super) fn sampler(root: Root<'_>, info: &Value) -> Sampler {
    let mut sampler = Sampler::default();
    let stated = texture_of(root, info).and_then(|texture| index(&texture["sampler"]));
    if let Some(stated) = stated.and_then(|index| root.all(Kind::Sampler).get(index)) {
        sampler.filters = filters(stated);
        sampler.wrap = ["wrapS", "wrapT"].map(|key| match index(&stated[key]) {
            Some(33_071) => Wrap::Clamp,
            Some(33_648) => Wrap::Mirror,
            _ => Wrap::Repeat,
        });
    }
    let transform = transform_of(info);
    if transform.is_object() {
        // The rotation is counter-clockwise with v pointing down.
        let (sin, cos) = libm::sincosf(number(&transform["rotation"], 0.0));
        let [across, down] = numbers(&transform["scale"], 1.0);
        let moved = Affine2::from_cols(
            Vec2::new(cos, -sin) * across,
            Vec2::new(sin, cos) * down,
            numbers(&transform["offset"], 0.0).into(),
        );
        if moved.is_finite() {
            sampler.texture_from_uv = moved;
        }
    }
    sampler
}
