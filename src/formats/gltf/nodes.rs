//! A glTF scene's tree of nodes, and its skins.

use glam::{DMat4, DQuat, DVec3, Mat4, Quat, Vec3};
use gltf_json::{Index, Node, Root};
use serde_json::Value;

use super::data::Data;
use super::json::{Fallible, reference};
use crate::base::limits;
use crate::formats::source::Source;
use crate::formats::tree::{FileNode, Parts, Skin, Transform};

/// The nodes of the default scene, parents first.
pub(super) struct Flat {
    /// As yet with no soups.
    pub(super) nodes: Vec<FileNode>,
    /// The file's index of each.
    pub(super) stated: Vec<usize>,
    /// The reverse. A node with several parents, which glTF forbids, is found under the last.
    pub(super) places: Vec<Option<usize>>,
}

pub(super) fn extension<'a>(node: &'a Node, name: &str) -> Option<&'a Value> {
    node.extensions.as_ref()?.others.get(name)
}

pub(super) fn flatten(root: &Root) -> Fallible<Flat> {
    let tops = match root.scenes.get(root.scene.map_or(0, |scene| scene.value())) {
        Some(scene) => scene.nodes.iter().map(Index::value).collect(),
        None => orphans(root),
    };
    let mut pending: Vec<_> = tops.into_iter().rev().map(|node| (node, None, 0)).collect();
    // The indices alone at first, since a small file can name a great many nodes.
    let mut visits = Vec::new();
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
        if visits.len() + pending.len() >= limits::NODES {
            return Err(too_many());
        }
        let children = node.children.iter().flatten().rev();
        pending.extend(children.map(|child| (child.value(), Some(visits.len()), depth + 1)));
        visits.push((index, parent));
    }
    let mut places = vec![None; root.nodes.len()];
    for (place, &(index, _)) in visits.iter().enumerate() {
        places[index] = Some(place);
    }
    let node = |&(index, parent): &(usize, Option<usize>)| {
        let visibility = extension(&root.nodes[index], "KHR_node_visibility");
        FileNode {
            parent,
            transform: transform(&root.nodes[index]),
            is_hidden: visibility.is_some_and(|visibility| visibility["visible"] == false),
            ..FileNode::default()
        }
    };
    Ok(Flat {
        nodes: visits.iter().map(node).collect(),
        stated: visits.iter().map(|&(index, _)| index).collect(),
        places,
    })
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

fn transform(node: &Node) -> Transform {
    if let Some(matrix) = node.matrix {
        return Transform::Matrix(Mat4::from_cols_array(&matrix).as_dmat4());
    }
    let rotation = node
        .rotation
        .map_or(Quat::IDENTITY, |rotation| Quat::from_array(rotation.0));
    Transform::Parts(Parts {
        scale: node.scale.map_or(Vec3::ONE, Vec3::from).as_dvec3(),
        rotation: rotation.as_dquat(),
        translation: node.translation.map_or(Vec3::ZERO, Vec3::from).as_dvec3(),
    })
}

/// The transforms of a node's instances, if it has `EXT_mesh_gpu_instancing`.
pub(super) fn instances(data: &mut Data<'_>, node: &Node) -> Fallible<Option<Vec<DMat4>>> {
    let Some(extension) = extension(node, "EXT_mesh_gpu_instancing") else {
        return Ok(None);
    };
    let accessor = |name: &str| reference(&extension["attributes"][name]);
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
    // All three are optional, and an attribute of the application's own then gives the count.
    let attributes = extension["attributes"].as_object().into_iter().flatten();
    let counts = attributes.filter_map(|(_, accessor)| data.count(reference(accessor)?).ok());
    let count = counts.max().unwrap_or(1);
    if count > limits::NODES {
        return Err(too_many());
    }
    let instance = |i: usize| {
        let parts = Parts {
            scale: *scales.get(i).unwrap_or(&DVec3::ONE),
            rotation: rotations.get(i).copied().unwrap_or_default(),
            translation: translations.get(i).copied().unwrap_or_default(),
        };
        parts.matrix()
    };
    Ok(Some((0..count).map(instance).collect()))
}

pub(super) fn skin(
    data: &mut Data<'_>,
    stated: &gltf_json::Skin,
    flat: &Flat,
    source: &mut Source,
) -> Fallible<Skin> {
    let unbind = stated
        .inverse_bind_matrices
        .map(|index| data.read(index, |columns| DMat4::from_cols_array(&columns)))
        .transpose()?;
    let mut joints = Vec::new();
    for (index, joint) in stated.joints.iter().enumerate() {
        let node = flat.places.get(joint.value()).copied().flatten();
        if node.is_none() {
            source.warn(None, "a joint that is not in the scene stays at the origin");
        }
        let matrix = match &unbind {
            Some(all) => all.get(index).copied().filter(DMat4::is_finite),
            None => Some(DMat4::IDENTITY),
        };
        if matrix.is_none() {
            source.warn(
                None,
                "an inverse bind matrix that is missing or not finite was taken as the identity",
            );
        }
        joints.push((node, matrix.unwrap_or(DMat4::IDENTITY)));
    }
    Ok(Skin { joints })
}
