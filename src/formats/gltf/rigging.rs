//! A glTF primitive's joints, weights and morph targets.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use glam::Vec3;
use gltf_json::Mesh;
use gltf_json::mesh::{Primitive, Semantic};
use gltf_json::validation::Checked;
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::data::Data;
use super::json::Fallible;
use crate::formats::document::index_from;
use crate::formats::source::{Source, excerpt};
use crate::geometry::deform::rigging::{Influence, Offset, RiggedVertex};
use crate::geometry::soup::Soup;

/// The names in a mesh's morph targets, of which gltf-json keeps only three.
#[derive(Deserialize)]
pub(super) struct MeshOutline {
    #[serde(default)]
    primitives: Vec<PrimitiveOutline>,
}

#[derive(Deserialize)]
struct PrimitiveOutline {
    targets: Option<Vec<BTreeMap<String, IgnoredAny>>>,
}

pub(super) fn warn_of_other_targets(meshes: &[MeshOutline], source: &mut Source) {
    let primitives = meshes.iter().flat_map(|mesh| &mesh.primitives);
    let targets = primitives.flat_map(|it| it.targets.iter().flatten());
    let names: BTreeSet<&String> = targets.flat_map(BTreeMap::keys).collect();
    for name in names {
        if name.starts_with("COLOR_") || name.starts_with("TEXCOORD_") {
            let name = excerpt(name);
            source.warn(None, &format!("morph targets do not change {name}"));
        }
    }
}

/// Which of a mesh's primitives have joints. One without them follows its node, as if that had no skin.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Joints {
    None,
    /// The node is then put before its skin's joints, to hold the others.
    Some,
    All,
}

impl Joints {
    pub(super) fn of(mesh: &Mesh) -> Self {
        match mesh.primitives.iter().filter(|it| has_joints(it)).count() {
            0 => Self::None,
            count if count < mesh.primitives.len() => Self::Some,
            _ => Self::All,
        }
    }
}

fn has_joints(primitive: &Primitive) -> bool {
    let has = |semantic| primitive.attributes.contains_key(&Checked::Valid(semantic));
    has(Semantic::Joints(0)) && has(Semantic::Weights(0))
}

/// Reads every set of four joints. The primitive's positions are the soup's `vertices`.
pub(super) fn add_influences(
    data: &mut Data<'_>,
    primitive: &Primitive,
    of_mesh: Joints,
    vertices: Range<u32>,
    soup: &mut Soup,
) -> Fallible<()> {
    if !has_joints(primitive) {
        let node = Influence {
            joint: 0,
            weight: 1.0,
        };
        soup.rigging
            .influences
            .extend(vertices.map(|vertex| (vertex, node)));
        return Ok(());
    }
    let slot = |joint| index_from(joint).saturating_add(u32::from(of_mesh == Joints::Some));
    for (semantic, &joints) in &primitive.attributes {
        let Checked::Valid(Semantic::Joints(set)) = *semantic else {
            continue;
        };
        let weights = Checked::Valid(Semantic::Weights(set));
        let Some(&weights) = primitive.attributes.get(&weights) else {
            continue;
        };
        let joints = data.read(joints, |joints: [f64; 4]| joints.map(slot))?;
        let weights = data.read(weights, |weights: [f64; 4]| weights.map(|it| it as f32))?;
        for (vertex, (joints, weights)) in vertices.clone().zip(joints.into_iter().zip(weights)) {
            let used = joints.into_iter().zip(weights).filter(|it| it.1 != 0.0);
            let influences = used.map(|(joint, weight)| (vertex, Influence { joint, weight }));
            soup.rigging.influences.extend(influences);
        }
    }
    Ok(())
}

/// Keeps only the offsets that are not zero, since a target usually moves a small part of a mesh.
pub(super) fn add_targets(
    data: &mut Data<'_>,
    primitive: &Primitive,
    vertices: Range<u32>,
    soup: &mut Soup,
    source: &mut Source,
) {
    // There is nothing to offset where the primitive's own were absent, or not read.
    let has = |length: usize| length > vertices.start as usize;
    let has_normals = has(soup.normals.values.len());
    let has_tangents = has(soup.attributes.tangents.values.len());
    for (target, stated) in (0..).zip(primitive.targets.iter().flatten()) {
        let accessors = [
            stated.positions,
            stated.normals.filter(|_| has_normals),
            stated.tangents.filter(|_| has_tangents),
        ];
        let mut moved: BTreeMap<usize, [Vec3; 3]> = BTreeMap::new();
        for (which, accessor) in accessors.into_iter().enumerate() {
            let Some(accessor) = accessor else { continue };
            let offsets = data.read_nonzero(accessor).unwrap_or_else(|cause| {
                source.warn(None, &format!("{cause}; drawing without it"));
                Vec::new()
            });
            for (at, offset) in offsets {
                moved.entry(at).or_default()[which] = offset;
            }
        }
        for (&at, &[position, normal, tangent]) in moved.range(..vertices.len()) {
            let by = RiggedVertex {
                position,
                normal,
                tangent,
            };
            let vertex = vertices.start + at as u32;
            soup.rigging.offsets.push((vertex, Offset { target, by }));
        }
    }
}
