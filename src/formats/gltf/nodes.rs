//! A glTF scene's tree of nodes, and its skins.

use std::collections::HashSet;

use glam::{DMat4, DQuat, DVec3, DVec4};
use serde_json::Value;

use super::data::Data;
use super::json::{Fallible, Kind, Root, index, list, real};
use super::scenes;
use crate::base::limits;
use crate::formats::source::Source;
use crate::formats::tree::{FileNode, Parts, Skin, Transform, node_name};

/// glTF gives a node one parent, but some files give it several. So much of their JSON may be read again.
const MOST_REPEATED_BYTES: usize = 8 << 20;

/// The nodes of the default scene, parents first.
pub(super) struct Flat {
    /// As yet with no soups.
    pub(super) nodes: Vec<FileNode>,
    /// The file's index of each.
    pub(super) stated: Vec<usize>,
    /// The reverse. A node with several parents, which glTF forbids, is found under the last.
    pub(super) places: Vec<Option<usize>>,
}

pub(super) fn flatten(root: Root<'_>, source: &mut Source) -> Fallible<Flat> {
    let all = root.all(Kind::Node);
    let tops = scenes::tops(root, source);
    let mut pending: Vec<_> = tops.into_iter().rev().map(|node| (node, None, 0)).collect();
    // The indices alone at first, since a small file can name a great many nodes.
    let mut visits = Vec::new();
    // The length of each node's JSON once it is met again, which is the work of reading it again.
    let mut lengths: Vec<Option<usize>> = vec![None; all.len()];
    let mut repeated = 0;
    let mut ancestors = Vec::new();
    let mut meshless = HashSet::new();
    while let Some((index, parent, depth)) = pending.pop() {
        ancestors.truncate(depth);
        let is_circle = lengths[index].is_some() && ancestors.contains(&index);
        if is_circle && scenes::count_meshes(root, &[index.into()], &mut meshless) == 0 {
            source.warn(None, "a circle of nodes with no mesh was cut");
            continue;
        }
        ancestors.push(index);
        if is_circle || depth >= limits::NODE_DEPTH {
            return Err(format!(
                "node {index} is its own ancestor, or nested past the limit of {}",
                limits::NODE_DEPTH
            ));
        }
        lengths[index] = Some(match lengths[index] {
            None => 0,
            Some(0) => all[index].to_string().len(),
            Some(length) => length,
        });
        repeated += lengths[index].unwrap_or(0);
        if visits.len() + pending.len() >= limits::NODES || repeated > MOST_REPEATED_BYTES {
            return Err(too_many());
        }
        let children = list(&all[index]["children"]).iter().rev();
        let children = children.filter_map(|child| root.follow(Kind::Node, child, source));
        pending.extend(children.map(|(child, _)| (child, Some(visits.len()), depth + 1)));
        visits.push((index, parent));
    }
    let mut places = vec![None; all.len()];
    for (place, &(index, _)) in visits.iter().enumerate() {
        places[index] = Some(place);
    }
    let node = |&(index, parent): &(usize, Option<usize>)| FileNode {
        name: node_name(name(root, &all[index]).unwrap_or_default()),
        parent,
        transform: transform(&all[index], source),
        is_hidden: all[index]["extensions"]["KHR_node_visibility"]["visible"] == false,
        ..FileNode::default()
    };
    Ok(Flat {
        nodes: visits.iter().map(node).collect(),
        stated: visits.iter().map(|&(index, _)| index).collect(),
        places,
    })
}

/// A node that has none takes its mesh's.
fn name<'a>(root: Root<'a>, node: &'a Value) -> Option<&'a str> {
    let of_mesh = || root.all(Kind::Mesh).get(index(&node["mesh"])?)?["name"].as_str();
    let own = node["name"].as_str().filter(|name| !name.is_empty());
    own.or_else(of_mesh)
}

impl Flat {
    /// For each of so many `soups`, whether any node shows it at rest.
    pub(super) fn shown(&self, soups: usize) -> Vec<bool> {
        let mut shown = vec![false; soups];
        for (node, is_hidden) in self.nodes.iter().zip(self.hidden()) {
            node.soup.inspect(|&soup| shown[soup] |= !is_hidden);
        }
        shown
    }

    /// For each node, whether it or an ancestor is hidden at rest.
    pub(super) fn hidden(&self) -> Vec<bool> {
        let mut hidden: Vec<bool> = Vec::new();
        for node in &self.nodes {
            hidden.push(node.is_hidden || node.parent.is_some_and(|parent| hidden[parent]));
        }
        hidden
    }
}

pub(super) fn too_many() -> String {
    format!(
        "its nodes and instances are past the limit of {}",
        limits::NODES
    )
}

/// A node's member of exactly `N` numbers. Any other is a warning.
fn member<const N: usize>(node: &Value, key: &str, source: &mut Source) -> Option<[f64; N]> {
    let stated = node.get(key).filter(|it| !it.is_null())?;
    let numbers: Option<Vec<f64>> = list(stated).iter().map(real).collect();
    let numbers = numbers.and_then(|numbers| numbers.try_into().ok());
    if numbers.is_none() {
        source.warn(
            None,
            &format!("a node's `{key}` that is not {N} numbers was ignored"),
        );
    }
    numbers
}

fn transform(node: &Value, source: &mut Source) -> Transform {
    // Some exporters write the identity beside the parts.
    let matrix = member(node, "matrix", source).map(|columns| DMat4::from_cols_array(&columns));
    if let Some(mut matrix) = matrix.filter(|matrix| *matrix != DMat4::IDENTITY) {
        if !matrix.row(3).abs_diff_eq(DVec4::W, 1e-5) {
            source.warn(
                None,
                "the last row of a node's `matrix` was taken as 0, 0, 0, 1",
            );
        }
        (0..4).for_each(|column| matrix.col_mut(column).w = DVec4::W[column]);
        return Transform::Matrix(matrix);
    }
    Transform::Parts(Parts {
        scale: member(node, "scale", source).map_or(DVec3::ONE, DVec3::from),
        rotation: member(node, "rotation", source).map_or(DQuat::IDENTITY, DQuat::from_array),
        translation: member(node, "translation", source).map_or(DVec3::ZERO, DVec3::from),
    })
}

/// The transforms of a node's instances, if it has `EXT_mesh_gpu_instancing`.
pub(super) fn instances(data: &mut Data<'_>, node: &Value) -> Fallible<Option<Vec<DMat4>>> {
    let Some(extension) = node["extensions"].get("EXT_mesh_gpu_instancing") else {
        return Ok(None);
    };
    let accessor = |name: &str| index(&extension["attributes"][name]);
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
    let counts = attributes.filter_map(|(_, accessor)| data.count(index(accessor)?).ok());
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
    stated: &Value,
    flat: &Flat,
    source: &mut Source,
) -> Fallible<Skin> {
    let unbind = index(&stated["inverseBindMatrices"])
        .map(|index| data.read(index, |columns| DMat4::from_cols_array(&columns)))
        .transpose()?;
    let mut joints = Vec::new();
    for (place, joint) in list(&stated["joints"]).iter().enumerate() {
        let node = index(joint).and_then(|joint| *flat.places.get(joint)?);
        if node.is_none() {
            source.warn(None, "a joint that is not in the scene stays at the origin");
        }
        let matrix = match &unbind {
            Some(all) => all.get(place).copied().filter(DMat4::is_finite),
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
