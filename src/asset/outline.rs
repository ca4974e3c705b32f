//! A model's tree of nodes, as it is shown to people.

use glam::DMat4;
use rayon::prelude::*;

use super::model::Model;
use super::node::Node;
use crate::geometry::bounds::Bounds;
use crate::geometry::mesh::Topology;

/// One node of the tree. Its figures take in all that is under it, but for what the file or the
/// clip hides.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct OutlineNode {
    /// Empty if the file gives none.
    pub(crate) name: String,
    /// It comes before this one.
    pub(crate) parent: Option<usize>,
    pub(crate) children: Vec<usize>,
    pub(crate) triangles: usize,
    /// Tight; `None` if it has nothing to draw.
    pub(crate) bounds: Option<Bounds>,
}

impl Model {
    /// Every node of its tree, by index, with the boxes in the world. It looks at every vertex.
    pub(crate) fn outline(&self, world_from_model: &DMat4) -> Vec<OutlineNode> {
        let stated = self.tree().nodes.iter().map(|node| OutlineNode {
            name: node.name.clone(),
            parent: node.parent,
            children: Vec::new(),
            triangles: 0,
            bounds: None,
        });
        let mut outline: Vec<OutlineNode> = stated.collect();
        let nodes = self.0.nodes.par_iter();
        let shares: Vec<Share> = nodes
            .flat_map_iter(|node| shares(node, &(*world_from_model * node.model_from_local)))
            .collect();
        for share in shares {
            outline[share.node].add(share.triangles, Some(share.bounds));
        }
        // Backward, so that each is complete before it is added to its parent.
        for index in (0..outline.len()).rev() {
            let (earlier, later) = outline.split_at_mut(index);
            let node = &mut later[0];
            node.children.reverse();
            if let Some(parent) = node.parent {
                earlier[parent].children.push(index);
                earlier[parent].add(node.triangles, node.bounds);
            }
        }
        outline
    }
}

impl OutlineNode {
    fn add(&mut self, triangles: usize, bounds: Option<Bounds>) {
        self.triangles += triangles;
        self.bounds = self.bounds.into_iter().chain(bounds).reduce(Bounds::union);
    }
}

/// What one node of the tree has of a mesh.
struct Share {
    node: usize,
    triangles: usize,
    bounds: Bounds,
}

fn shares(node: &Node, world_from_local: &DMat4) -> Vec<Share> {
    let mesh = &node.mesh;
    let arity = mesh.topology.arity();
    let stretches = node.owner.stretches(0..mesh.primitive_count() as u32);
    let shares = stretches.map(|(primitives, owner)| {
        let indices =
            &mesh.indices[arity * primitives.start as usize..][..arity * primitives.len()];
        let point = |&index: &u32| {
            let local = node.as_drawn().vertices()[index as usize].position;
            world_from_local.transform_point3(local.as_dvec3())
        };
        Share {
            node: owner,
            triangles: usize::from(mesh.topology == Topology::Triangles) * primitives.len(),
            bounds: match node.owner.has_groups() {
                false => node.bounds_under(world_from_local),
                true => indices.iter().map(point).collect(),
            },
        }
    });
    shares.collect()
}
