//! glTF 2.0 and GLB. `gltf-json` parses the document. Accessors are read here, because the `gltf`
//! crate's validation and readers panic on damaged files and take no quantized attributes.

mod data;
mod material;
mod mesh;
mod nodes;

use std::collections::HashMap;

use glam::DMat4;
use gltf_json::Root;

use self::data::{Data, Fallible, item};
use super::document::Document;
use super::source::Source;
use crate::base::error::{Location, Result};
use crate::base::limits;

/// Required extensions that are read, or that change nothing of what is drawn. All of
/// `KHR_materials_` pass as well, since every material is an approximation here.
const EXTENSIONS: [&str; 4] = [
    "KHR_texture_transform",
    "KHR_mesh_quantization",
    "EXT_mesh_gpu_instancing",
    "KHR_lights_punctual",
];

pub(super) fn read_binary(bytes: &[u8], source: &mut Source) -> Result<Document> {
    let cut = || source.error(Location::Byte(bytes.len()), "the file is cut short");
    let word = |at: usize| {
        bytes
            .get(at..)
            .and_then(<[u8]>::first_chunk)
            .map(|word| u32::from_le_bytes(*word) as usize)
            .ok_or_else(cut)
    };
    let chunk = |at: usize| {
        bytes
            .get(at + 8..)
            .and_then(|rest| rest.get(..word(at).ok()?))
            .ok_or_else(cut)
    };
    if word(4)? != 2 {
        return Err(source.error(
            Location::Byte(4),
            format!("this is glTF version {}; only version 2 is read", word(4)?),
        ));
    }
    let json = chunk(12)?;
    let binary = (20 + json.len() < word(8)?)
        .then(|| chunk(20 + json.len()))
        .transpose()?;
    read_json(
        String::from_utf8_lossy(json).trim_end_matches('\0'),
        binary,
        source,
    )
}

/// Read first and alone, since a file that needs an extension may fail to parse without it.
#[derive(serde::Deserialize)]
#[serde(rename_all = "camelCase")]
struct Requirements {
    asset: Option<Asset>,
    #[serde(default)]
    extensions_required: Vec<String>,
}

#[derive(serde::Deserialize)]
struct Asset {
    version: Option<serde_json::Value>,
}

pub(super) fn read_json(text: &str, chunk: Option<&[u8]>, source: &mut Source) -> Result<Document> {
    let unreadable = |error: serde_json::Error| {
        let cause = if error.is_eof() {
            "the file is cut short".to_owned()
        } else {
            format!("not valid glTF: {error}")
        };
        source.error(
            chunk.is_none().then_some(Location::Line(error.line())),
            cause,
        )
    };
    let requirements: Requirements = serde_json::from_str(text).map_err(unreadable)?;
    let version = requirements
        .asset
        .ok_or_else(|| source.error(None, "not a mesh: this is JSON, but not glTF"))?
        .version;
    if let Some(version) =
        version.filter(|version| !version.to_string().trim_start_matches('"').starts_with('2'))
    {
        return Err(source.error(
            None,
            format!("this is glTF version {version}; only version 2 is read"),
        ));
    }
    let is_lacking = |name: &&String| {
        !EXTENSIONS.contains(&name.as_str()) && !name.starts_with("KHR_materials_")
    };
    if let Some(name) = requirements.extensions_required.iter().find(is_lacking) {
        return Err(source.error(
            None,
            format!("it requires the extension {name}, which Lambent lacks; export it without"),
        ));
    }
    let root: Root = serde_json::from_str(text).map_err(unreadable)?;
    read_root(&root, chunk, source).map_err(|cause| source.error(None, cause))
}

fn read_root(root: &Root, chunk: Option<&[u8]>, source: &mut Source) -> Fallible<Document> {
    let mut document = Document::default();
    let mut data = Data::new(root, chunk, source, &mut document.references)?;
    let flat = nodes::flatten(root)?;
    let mut transforms = vec![DMat4::IDENTITY; root.nodes.len()];
    flat.iter()
        .for_each(|&(node, transform)| transforms[node] = transform);

    // One soup for each mesh and skin; they are read once the whole is known to be within limits.
    let mut wanted = Vec::new();
    let mut soups = HashMap::new();
    let mut primitives = 0usize;
    for (node, transform) in flat
        .into_iter()
        .map(|(node, transform)| (&root.nodes[node], transform))
    {
        let Some(index) = node.mesh else { continue };
        let mesh = item(&root.meshes, index, "mesh")?;
        let (soup, size) = *soups
            .entry((index.value(), node.skin.map(|skin| skin.value())))
            .or_insert_with(|| {
                wanted.push((mesh, node.skin));
                (wanted.len() - 1, mesh::size(&data, mesh))
            });
        // A skinned mesh goes where its joints are, not where its node is.
        let transform = if node.skin.is_some() {
            DMat4::IDENTITY
        } else {
            transform
        };
        for instance in nodes::instances(&mut data, node)? {
            let placed = transform * instance;
            if placed
                .to_cols_array()
                .iter()
                .all(|value| value.abs() < 1e30)
            {
                document.nodes.push((soup, placed));
                primitives = primitives.saturating_add(size);
            } else {
                source.warn(None, "a node whose transform is not finite was dropped");
            }
        }
        if document.nodes.len() > limits::NODES {
            return Err(nodes::too_many());
        }
        if primitives > limits::PRIMITIVES {
            return Err(format!(
                "its triangles are past the limit of {}",
                limits::PRIMITIVES
            ));
        }
    }
    for (mesh, skin) in wanted {
        let joints = skin
            .map(|skin| nodes::joints(&mut data, skin, &transforms))
            .transpose()?
            .unwrap_or_default();
        document.soups.push(mesh::read(&mut data, mesh, &joints)?);
    }
    document.materials = material::read_all(&data, source, &mut document.references);
    Ok(document)
}
