//! The suite's animated model: a tube that bends at six joints, and swells by two morph targets.

use std::f32::consts::TAU;

use glam::{DMat4, DVec3, Vec2, Vec3};
use serde::Deserialize;

use crate::asset::model::Model;
use crate::base::error::Result;
use crate::formats::document::Document;
use crate::formats::tree::{
    Channel, Clip, FileNode, Interpolation, Keyframes, Property, Skin, Transform, Tree,
};
use crate::geometry::deform::rigging::{Influence, Offset, RiggedVertex};
use crate::geometry::options::{ModelOptions, Normals};
use crate::geometry::soup::Soup;

const JOINTS: usize = 6;
/// From one joint to the next, along y.
const BONE: f32 = 0.8;
const RINGS: u32 = 24;
const SIDES: u32 = 12;

/// Where its normals come from.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Figure {
    Stated,
    Smooth,
    Flat,
}

impl Figure {
    pub(super) fn model(self) -> Result<Model> {
        let options = ModelOptions {
            normals: match self {
                Self::Stated => Normals::File,
                Self::Smooth | Self::Flat => Normals::Angle,
            },
            crease: (self == Self::Flat).then_some(0.0),
            ..ModelOptions::default()
        };
        let document = Document {
            soups: vec![tube()],
            tree: tree(),
            ..Document::default()
        };
        Model::from_document(document, &options)
    }
}

/// Every joint has some hold on every vertex, so that more than one set of four is in use.
fn tube() -> Soup {
    let mut soup = Soup::default();
    let across = SIDES + 1;
    for vertex in 0..across * (RINGS + 1) {
        let [side, ring] = [vertex % across, vertex / across];
        let uv = Vec2::new(side as f32 / SIDES as f32, ring as f32 / RINGS as f32);
        let (sin, cos) = libm::sincosf(TAU * (side % SIDES) as f32 / SIDES as f32);
        let out = Vec3::new(sin, 0.0, cos);
        let height = uv.y * BONE * JOINTS as f32;
        soup.positions
            .push((0.4 * out + height * Vec3::Y).as_dvec3());
        soup.normals.values.push(out);
        soup.attributes.uvs.values.push(uv);
        for joint in 0..JOINTS as u32 {
            let distance = height / BONE - 0.5 - joint as f32;
            let weight = 1.0 / (0.5 + distance * distance);
            let influence = Influence { joint, weight };
            soup.rigging.influences.push((vertex, influence));
        }
        for (target, waves) in [(0, 1.0), (1, 3.0)] {
            let (slope, swell) = libm::sincosf(TAU * waves * uv.y);
            let by = RiggedVertex {
                position: 0.15 * swell * out,
                normal: 0.2 * waves * slope * Vec3::Y,
                tangent: Vec3::ZERO,
            };
            soup.rigging.offsets.push((vertex, Offset { target, by }));
        }
        if side < SIDES && ring < RINGS {
            let above = vertex + across;
            soup.push_face(&[vertex, vertex + 1, above + 1]);
            soup.push_face(&[vertex, above + 1, above]);
        }
    }
    soup
}

/// A chain of joints, and then the tube's own node. Its clip lasts a second.
fn tree() -> Tree {
    let up = |bones: f64| DMat4::from_translation(DVec3::Y * bones * f64::from(BONE));
    let joint = |index: usize| FileNode {
        parent: index.checked_sub(1),
        transform: Transform::Matrix(up(index.min(1) as f64)),
        ..FileNode::default()
    };
    let tube = FileNode {
        soup: Some(0),
        skin: Some(0),
        weights: vec![0.0; 2],
        ..FileNode::default()
    };
    let channel = |node, property, from: &[f32], to: &[f32]| Channel {
        node,
        property,
        keyframes: Keyframes {
            interpolation: Interpolation::Linear,
            times: [0.0, 1.0].into(),
            values: [from, to].concat().into(),
            width: from.len(),
        },
    };
    let turns = [[0.0, 0.0, 0.0, 1.0], [0.1, 0.15, -0.3, 0.94]];
    let bend = |joint| channel(joint, Property::Rotation, &turns[0], &turns[1]);
    let mut channels: Vec<Channel> = (0..JOINTS).map(bend).collect();
    channels.push(channel(4, Property::Scale, &[1.0; 3], &[2.2, 1.0, 0.7]));
    channels.push(channel(JOINTS, Property::Weights, &[0.0; 2], &[-1.0, 0.9]));
    let bind = |index: usize| (Some(index), up(-(index as f64)));
    Tree {
        nodes: (0..JOINTS).map(joint).chain([tube]).collect(),
        skins: vec![Skin {
            joints: (0..JOINTS).map(bind).collect(),
        }],
        clips: vec![Clip {
            name: "bend".into(),
            duration: 1.0,
            channels,
        }],
    }
}
