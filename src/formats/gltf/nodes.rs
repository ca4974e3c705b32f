//! A glTF scene's tree of nodes, flattened.

use glam::{DMat4, DQuat, DVec3, Mat4, Quat, Vec3};
use gltf_json::{Index, Node, Root, Skin};

use super::data::Data;
use super::json::{Fallible, item};
use crate::base::limits;

/// Every node of the default scene, with its transform, parents first.
pub(super) fn flatten(root: &Root) -> Fallible<Vec<(usize, DMat4)>> {
    let tops = match root.scenes.get(root.scene.map_or(0, |scene| scene.value())) {
        Some(scene) => scene.nodes.iter().map(Index::value).collect(),
        None => orphans(root),
    };
    let mut pending: Vec<(usize, DMat4, usize)> = tops
        .into_iter()
        .rev()
        .map(|node| (node, DMat4::IDENTITY, 0))
        .collect();
    let mut flat = Vec::new();
    while let Some((index, parent, depth)) = pending.pop() {
        let node = root
            .nodes
            .get(index)
            .ok_or_else(|| format!("node {index} does not exist"))?;
        if depth >= limits::NODE_DEPTH {
            return Err(format!(
                "node {index} is its own ancestor, or nested past the limit of {}",
                limits::NODE_DEPTH
            ));
        }
        if flat.len() + pending.len() >= limits::NODES {
            return Err(too_many());
        }
        let transform = parent * local_transform(node);
        pending.extend(
            node.children
                .iter()
                .flatten()
                .rev()
                .map(|child| (child.value(), transform, depth + 1)),
        );
        flat.push((index, transform));
    }
    Ok(flat)
}

pub(super) fn too_many() -> String {
    format!(
        "its nodes and instances are past the limit of {}",
        limits::NODES
    )
}

fn orphans(root: &Root) -> Vec<usize> {
    let children: std::collections::HashSet<usize> = root
        .nodes
        .iter()
        .flat_map(|node| node.children.iter().flatten().map(Index::value))
        .collect();
    (0..root.nodes.len())
        .filter(|node| !children.contains(node))
        .collect()
}

fn compose(scale: DVec3, rotation: DQuat, translation: DVec3) -> DMat4 {
    let rotation = if rotation.length_squared() > 0.0 {
        rotation.normalize()
    } else {
        DQuat::IDENTITY
    };
    DMat4::from_scale_rotation_translation(scale, rotation, translation)
}

fn local_transform(node: &Node) -> DMat4 {
    node.matrix
        .map(|matrix| Mat4::from_cols_array(&matrix).as_dmat4())
        .unwrap_or_else(|| {
            let rotation = node
                .rotation
                .map_or(Quat::IDENTITY, |rotation| Quat::from_array(rotation.0));
            let scale = node.scale.map_or(Vec3::ONE, Vec3::from);
            let translation = node.translation.map_or(Vec3::ZERO, Vec3::from);
            compose(
                scale.as_dvec3(),
                rotation.as_dquat(),
                translation.as_dvec3(),
            )
        })
}

/// The transforms of a node's instances by `EXT_mesh_gpu_instancing`; without it, just one.
pub(super) fn instances(data: &mut Data<'_>, node: &Node) -> Fallible<Vec<DMat4>> {
    let extension = node
        .extensions
        .as_ref()
        .and_then(|extensions| extensions.others.get("EXT_mesh_gpu_instancing"));
    let Some(extension) = extension else {
        return Ok(vec![DMat4::IDENTITY]);
    };
    let accessor = |name: &str| {
        Some(Index::new(
            u32::try_from(extension["attributes"][name].as_u64()?).ok()?,
        ))
    };
    let translations = accessor("TRANSLATION")
        .map(|index| data.read(index, DVec3::from))
        .transpose()?
        .unwrap_or_default();
    let rotations = accessor("ROTATION")
        .map(|index| data.read(index, DQuat::from_array))
        .transpose()?
        .unwrap_or_default();
    let scales = accessor("SCALE")
        .map(|index| data.read(index, DVec3::from))
        .transpose()?
        .unwrap_or_default();
    let count = translations.len().max(rotations.len()).max(scales.len());
    if count > limits::NODES {
        return Err(too_many());
    }
    let instance = |i: usize| {
        compose(
            *scales.get(i).unwrap_or(&DVec3::ONE),
            rotations.get(i).copied().unwrap_or_default(),
            translations.get(i).copied().unwrap_or_default(),
        )
    };
    Ok((0..count).map(instance).collect())
}

/// The matrix of each joint of a skin, at rest. `transforms` has one for every node.
pub(super) fn joints(
    data: &mut Data<'_>,
    skin: Index<Skin>,
    transforms: &[DMat4],
) -> Fallible<Vec<DMat4>> {
    let skin = item(&data.root.skins, skin, "skin")?;
    let unbind = skin
        .inverse_bind_matrices
        .map(|index| data.read(index, |columns| DMat4::from_cols_array(&columns)));
    let unbind = unbind
        .transpose()?
        .unwrap_or_default()
        .into_iter()
        .chain(std::iter::repeat(DMat4::IDENTITY));
    Ok(skin
        .joints
        .iter()
        .zip(unbind)
        .map(|(joint, unbind)| *transforms.get(joint.value()).unwrap_or(&DMat4::IDENTITY) * unbind)
        .collect())
}
