//! Meshes made in the rest pose, so that a picture with no `time` deforms nothing.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DMat4, DVec3};

use super::assemble::{Assembly, assemble};
use super::moment::Moment;
use crate::formats::source::Source;
use crate::formats::tree::Tree;
use crate::geometry::deform::pose::JointBounds;
use crate::geometry::deform::rigging::Rigging;
use crate::geometry::options::ModelOptions;
use crate::geometry::soup::Soup;

pub(super) struct RestPoses {
    /// One for each soup, skin and set of weights that any node has.
    pub(super) all: Vec<RestPose>,
    /// For each node of the tree, its index among those.
    pub(super) of_node: Vec<Option<usize>>,
}

pub(super) struct RestPose {
    pub(super) assembly: Assembly,
    /// Only if a clip deforms it.
    pub(super) posable: Option<Arc<JointBounds>>,
}

/// One rest pose of a soup.
struct Wanted<'a> {
    joints: Vec<DMat4>,
    weights: &'a [f32],
    nodes: Vec<usize>,
}

impl RestPoses {
    pub(super) fn new(
        tree: &Tree,
        mut soups: Vec<Soup>,
        options: &ModelOptions,
        source: &mut Source,
    ) -> Self {
        let all_clips = Moment::under_every_clip(tree);
        let mut made = Self {
            all: Vec::new(),
            of_node: vec![None; tree.nodes.len()],
        };
        let wanted = wanted(tree, soups.len());
        number_faces(&mut soups);
        for (mut soup, poses) in soups.into_iter().zip(wanted) {
            let joints = poses.iter().map(|pose| pose.joints.len()).max();
            warn_of_absent_joints(&soup, &poses, source);
            let rigged = soup.take_rigging(joints.unwrap_or(0));
            let rigged = rigged.map(|(rigging, boxes)| (rigging, Arc::new(boxes)));
            // The last takes the soup itself.
            for (soup, pose) in std::iter::repeat_n(soup, poses.len()).zip(poses) {
                for &node in &pose.nodes {
                    made.of_node[node] = Some(made.all.len());
                }
                let deforms = pose.nodes.iter().any(|&node| all_clips.deforms(tree, node));
                made.all
                    .push(pose.make(soup, rigged.as_ref(), deforms, options, source));
            }
        }
        made
    }
}

/// The count runs on from one of the file's meshes to the next.
fn number_faces(soups: &mut [Soup]) {
    let mut sorted = Vec::from_iter(soups);
    sorted.sort_by_key(|soup| soup.mesh_order);
    let mut first = 0u32;
    for copies in sorted.chunk_by_mut(|a, b| a.mesh_order == b.mesh_order) {
        copies
            .iter_mut()
            .for_each(|it| it.face_numbers.first = first);
        // A hidden mesh that could not be read is an empty soup, of order 0.
        let count = copies.iter().map(|it| it.stated_face_count()).max();
        first = first.saturating_add(count.unwrap_or(0) as u32);
    }
}

fn warn_of_absent_joints(soup: &Soup, poses: &[Wanted<'_>], source: &mut Source) {
    let named = soup
        .rigging
        .influences
        .iter()
        .map(|(_, it)| it.joint as usize);
    let last = named.max().unwrap_or(0);
    if poses
        .iter()
        .any(|pose| (1..=last).contains(&pose.joints.len()))
    {
        source.warn(
            None,
            "a joint that a vertex names and its skin lacks does not move it",
        );
    }
}

/// For each of so many `soups`.
fn wanted(tree: &Tree, soups: usize) -> Vec<Vec<Wanted<'_>>> {
    let rest = Moment::new(tree, None);
    let mut wanted: Vec<Vec<Wanted<'_>>> = (0..soups).map(|_| Vec::new()).collect();
    let mut places = HashMap::new();
    for (index, node) in tree.nodes.iter().enumerate() {
        let Some(soup) = node.soup else { continue };
        let bits: &[u32] = bytemuck::cast_slice(&node.weights);
        let place = *places.entry((soup, node.skin, bits)).or_insert_with(|| {
            wanted[soup].push(Wanted {
                joints: rest.joint_matrices(tree, index),
                weights: &node.weights,
                nodes: Vec::new(),
            });
            wanted[soup].len() - 1
        });
        wanted[soup][place].nodes.push(index);
    }
    wanted
}

impl Wanted<'_> {
    fn make(
        &self,
        mut soup: Soup,
        rigged: Option<&(Rigging, Arc<JointBounds>)>,
        deforms: bool,
        options: &ModelOptions,
        source: &mut Source,
    ) -> RestPose {
        let is_moved = !self.joints.is_empty() || self.weights.iter().any(|&it| it != 0.0);
        // A mirroring stays in the matrix, as in every other pose, and is no part of the mesh.
        let mut mirror = DMat4::IDENTITY;
        if let Some((rigging, boxes)) = rigged.filter(|_| is_moved) {
            let (pose, soup_from_local) = boxes.pose(&self.joints, self.weights);
            mirror = DMat4::from_scale(DVec3::new(soup_from_local.x_axis.x.signum(), 1.0, 1.0));
            soup.set_pose(&rigging.deform(&pose), &(mirror * soup_from_local));
        }
        let rigged = rigged.filter(|_| deforms);
        let mut assembly = assemble(soup, rigged.map(|(rigging, _)| rigging), options, source);
        if mirror != DMat4::IDENTITY {
            assembly.soup_from_local = mirror * assembly.soup_from_local;
            assembly.bounds = assembly.bounds.transformed(&mirror);
        }
        let posable = rigged.map(|(_, boxes)| boxes.clone());
        RestPose { assembly, posable }
    }
}
