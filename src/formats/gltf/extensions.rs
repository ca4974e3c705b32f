//! Which of glTF's extensions are read.

use crate::formats::source::{Source, excerpt};

const READ: &[&str] = &[
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_animation_pointer",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_iridescence",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
];

/// The starts of the names of those that change nothing of a picture: facts about the file,
/// sound, behaviour, and other encodings of what a file that does not require them also holds.
const UNSEEN: &[&str] = &[
    "KHR_xmp",
    "KHR_audio",
    "KHR_interactivity",
    "KHR_node_hoverability",
    "KHR_node_selectability",
    "KHR_physics",
    "EXT_texture_",
    "EXT_mesh_features",
    "EXT_structural_metadata",
    "MSFT_lod",
    "MSFT_texture_dds",
];

/// The first of the `required` ones that a model cannot be drawn without. One of a material only
/// changes its look.
pub(super) fn lacking(required: &[String]) -> Option<&String> {
    let is_lacking =
        |name: &&String| !READ.contains(&name.as_str()) && !name.starts_with("KHR_materials_");
    required.iter().find(is_lacking)
}

/// Names each of the `used` ones that may change the look and is not read.
pub(super) fn warn_of_unread<'a>(used: impl Iterator<Item = &'a str>, source: &mut Source) {
    let is_unseen = |name: &str| UNSEEN.iter().any(|start| name.starts_with(start));
    let mut unread: Vec<&str> = used
        .filter(|name| !READ.contains(name) && !is_unseen(name))
        .collect();
    unread.sort_unstable();
    unread.dedup();
    for name in unread {
        let name = excerpt(name);
        source.warn(
            None,
            &format!("the extension {name} is not read; drawing without it"),
        );
    }
}
