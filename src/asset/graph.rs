//! A model's tree with its meshes, and where everything stands at one moment.

use std::collections::HashMap;
use std::sync::Arc;

use glam::DMat4;
use rayon::prelude::*;

use super::assemble::Assembly;
use super::decals::{Decal, Placed};
use super::moment::Moment;
use super::node::Node;
use super::owner::Owner;
use super::rest::{RestPose, RestPoses};
use crate::formats::document::{FileCamera, FileLight};
use crate::formats::tree::Tree;
use crate::geometry::bounds::Bounds;
use crate::geometry::deformed::Deformed;
use crate::geometry::mesh::{Mesh, Topology};

pub(super) struct SceneGraph {
    pub(super) tree: Tree,
    pub(super) rest_poses: RestPoses,
    /// By node, as they lie at rest.
    pub(super) decals: HashMap<usize, Arc<[Decal]>>,
}

/// One copy of a node's soup.
pub(super) struct SoupInstance {
    pub(super) node: usize,
    /// Its index among the rest poses.
    rest_pose: usize,
    model_from_soup: DMat4,
}

impl SceneGraph {
    /// Those that are not hidden, whether or not they are usable.
    pub(super) fn instances(&self, moment: &Moment<'_>) -> Vec<SoupInstance> {
        let mut instances = Vec::new();
        for (node, (stated, state)) in self.tree.nodes.iter().zip(&moment.nodes).enumerate() {
            let Some(rest_pose) = self.rest_poses.of_node[node].filter(|_| !state.is_hidden) else {
                continue;
            };
            let model_from_node = match stated.skin {
                Some(_) => DMat4::IDENTITY,
                None => state.model_from_node,
            };
            let copies = stated.copies();
            instances.extend(copies.iter().map(|&instance| SoupInstance {
                node,
                rest_pose,
                model_from_soup: model_from_node * instance,
            }));
        }
        instances
    }

    /// Those whose transform is finite.
    pub(super) fn usable_instances(&self, moment: &Moment<'_>) -> Vec<SoupInstance> {
        let mut instances = self.instances(moment);
        instances.retain(SoupInstance::is_usable);
        instances
    }

    /// The meshes of each of `instances` in turn.
    pub(super) fn nodes(&self, moment: &Moment<'_>, instances: &[SoupInstance]) -> Vec<Node> {
        let mut nodes = Vec::with_capacity(instances.len());
        for copies in instances.chunk_by(|a, b| a.node == b.node) {
            let in_soup = self.nodes_in_soup(moment, &copies[0]);
            for copy in copies {
                nodes.extend(in_soup.iter().map(|node| Node {
                    model_from_local: copy.model_from_soup * node.model_from_local,
                    ..node.clone()
                }));
            }
        }
        nodes
    }

    fn nodes_in_soup(&self, moment: &Moment<'_>, instance: &SoupInstance) -> Vec<Node> {
        let node = instance.node;
        let RestPose { assembly, posable } = &self.rest_poses.all[instance.rest_pose];
        let posable = posable
            .as_ref()
            .filter(|_| moment.deforms(&self.tree, node));
        let posed = posable.map(|boxes| {
            let joints = moment.joint_matrices(&self.tree, node);
            let weights = &moment.nodes[node].weights;
            let (pose, soup_from_local) = boxes.pose(&joints, weights);
            (Arc::new(pose), soup_from_local)
        });
        let (pose, soup_from_local) = posed.unzip();
        let meshes = assembly.meshes.iter().zip(&assembly.owners);
        let nodes = meshes.map(|(mesh, groups)| Node {
            mesh: mesh.clone(),
            owner: groups.clone().unwrap_or(Owner::Node(node)),
            decals: self
                .decals
                .get(&node)
                .filter(|_| mesh.topology == Topology::Triangles)
                .cloned(),
            model_from_local: soup_from_local.unwrap_or(assembly.soup_from_local),
            deformed: pose.clone().map(|pose| Deformed::new(mesh.clone(), pose)),
        });
        nodes.collect()
    }

    /// Those of the first of each node's `instances`.
    pub(super) fn sheets(&self, instances: &[SoupInstance]) -> Vec<Placed<'_>> {
        let mut sheets = Vec::new();
        let moves = self.moves();
        for copies in instances.chunk_by(|a, b| a.node == b.node) {
            let first = &copies[0];
            let assembly = self.assembly(first);
            sheets.extend(assembly.sheets.iter().map(|sheet| Placed {
                node: first.node,
                mesh: &assembly.meshes[0],
                model_from_local: first.model_from_soup * assembly.soup_from_local,
                sheet,
                is_fixed: copies.len() == 1 && !moves,
            }));
        }
        sheets
    }

    /// Whether any clip changes anything.
    pub(super) fn moves(&self) -> bool {
        self.tree.clips.iter().any(|clip| !clip.channels.is_empty())
    }

    fn assembly(&self, instance: &SoupInstance) -> &Assembly {
        &self.rest_poses.all[instance.rest_pose].assembly
    }

    /// The meshes of a node, at rest.
    pub(super) fn meshes_of(&self, node: usize) -> &[Arc<Mesh>] {
        let rest_pose = self.rest_poses.of_node[node];
        rest_pose.map_or(&[], |index| &self.rest_poses.all[index].assembly.meshes)
    }

    pub(super) fn assemblies(&self) -> impl Iterator<Item = &Assembly> {
        self.rest_poses.all.iter().map(|pose| &pose.assembly)
    }

    /// The distinct positions of each of `instances`, summed.
    pub(super) fn points(&self, instances: &[SoupInstance]) -> usize {
        let each = instances.iter().map(|it| self.assembly(it).points);
        each.sum()
    }

    /// The tight box of the `nodes` of `instances`.
    pub(super) fn bounds(&self, instances: &[SoupInstance], nodes: &[Node]) -> Bounds {
        let owners = instances.iter().flat_map(|instance| {
            std::iter::repeat_n(instance, self.assembly(instance).meshes.len())
        });
        let one = |(node, instance): (&Node, &SoupInstance)| {
            if node.deformed.is_none() && instance.model_from_soup == DMat4::IDENTITY {
                // Its digits are the file's own.
                return self.assembly(instance).bounds;
            }
            node.bounds_under(&node.model_from_local)
        };
        let all = nodes.par_iter().zip(Vec::from_iter(owners));
        let boxes = all.with_min_len(16).map(one);
        boxes.reduce(|| Bounds::EMPTY, Bounds::union).or_origin()
    }
}

impl SoupInstance {
    pub(super) fn is_usable(&self) -> bool {
        self.model_from_soup.abs_diff_eq(DMat4::ZERO, 1e30)
    }
}

/// Each where its node is. One with no usable node stays at the origin.
pub(super) fn place_cameras(cameras: &mut [FileCamera], moment: &Moment<'_>) {
    for camera in cameras {
        let placed = camera.node.map(|node| moment.nodes[node].model_from_node);
        camera.model_from_camera = placed.filter(DMat4::is_finite).unwrap_or(DMat4::IDENTITY);
    }
}

/// Each where its node is. One that the clip has hidden for now is dark, and not left out: a scene
/// with no lights would be given the default ones.
pub(super) fn placed_lights(lights: &[FileLight], moment: &Moment<'_>) -> Vec<FileLight> {
    let place = |light: &FileLight| {
        let node = &moment.nodes[light.node];
        let counts = (!node.is_hidden || node.blinks) && node.model_from_node.is_finite();
        counts.then_some(FileLight {
            model_from_light: node.model_from_node,
            intensity: if node.is_hidden { 0.0 } else { light.intensity },
            ..*light
        })
    };
    lights.iter().filter_map(place).collect()
}
