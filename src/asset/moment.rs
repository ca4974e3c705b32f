//! The state of every node of a tree at one time.

use std::borrow::Cow;

use glam::DMat4;

use crate::formats::tree::{Transform, Tree};

pub(super) struct Moment<'a> {
    /// One for each node of the tree.
    pub(super) nodes: Vec<NodeState<'a>>,
}

pub(super) struct NodeState<'a> {
    transform: Transform,
    pub(super) model_from_node: DMat4,
    /// It or an ancestor is.
    pub(super) is_hidden: bool,
    pub(super) weights: Cow<'a, [f32]>,
}

impl<'a> Moment<'a> {
    /// At rest.
    pub(super) fn new(tree: &'a Tree) -> Self {
        let at_rest = tree.nodes.iter().map(|node| NodeState {
            transform: node.transform,
            model_from_node: DMat4::IDENTITY,
            is_hidden: node.is_hidden,
            weights: Cow::Borrowed(&node.weights),
        });
        let mut nodes: Vec<NodeState<'a>> = at_rest.collect();
        for (index, stated) in tree.nodes.iter().enumerate() {
            let (earlier, later) = nodes.split_at_mut(index);
            let node = &mut later[0];
            node.model_from_node = node.transform.matrix();
            if let Some(parent) = stated.parent.map(|parent| &earlier[parent]) {
                node.model_from_node = parent.model_from_node * node.model_from_node;
                node.is_hidden |= parent.is_hidden;
            }
        }
        Self { nodes }
    }

    /// For each joint of a node's skin, from where the mesh was bound to the model.
    pub(super) fn joint_matrices(&self, tree: &Tree, node: usize) -> Vec<DMat4> {
        let matrix = |&(joint, inverse_bind): &(Option<usize>, DMat4)| {
            joint.map_or(DMat4::IDENTITY, |joint| self.nodes[joint].model_from_node) * inverse_bind
        };
        let skin = tree.nodes[node].skin.iter();
        skin.flat_map(|&skin| &tree.skins[skin].joints)
            .map(matrix)
            .collect()
    }
}
