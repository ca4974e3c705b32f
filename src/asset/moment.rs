//! The state of every node of a tree at one time.

use std::borrow::Cow;

use glam::{DMat4, DQuat, DVec3};

use crate::formats::tree::{Clip, Property, Skin, Transform, Tree};

pub(super) struct Moment<'a> {
    /// One for each node of the tree.
    pub(super) nodes: Vec<NodeState<'a>>,
    /// For each skin, whether the clip moves any of its joints.
    moves_skin: Vec<bool>,
}

pub(super) struct NodeState<'a> {
    transform: Transform,
    pub(super) model_from_node: DMat4,
    /// It or an ancestor is.
    pub(super) is_hidden: bool,
    pub(super) weights: Cow<'a, [f32]>,
    /// The clip has a channel for its transform or its visibility, or for an ancestor's.
    pub(super) is_moved: bool,
    /// Likewise for visibility alone.
    pub(super) blinks: bool,
    /// The clip has a channel for its weights.
    pub(super) is_morphed: bool,
}

impl<'a> Moment<'a> {
    /// So many seconds into a clip, or else at rest.
    pub(super) fn new(tree: &'a Tree, playing: Option<(&Clip, f64)>) -> Self {
        let (clip, time) = playing.unzip();
        Self::of_clips(tree, clip, time.unwrap_or_default())
    }

    /// Only to tell what any clip moves.
    pub(super) fn under_every_clip(tree: &'a Tree) -> Self {
        Self::of_clips(tree, &tree.clips, 0.0)
    }

    fn of_clips<'c>(tree: &'a Tree, clips: impl IntoIterator<Item = &'c Clip>, time: f64) -> Self {
        let at_rest = tree.nodes.iter().map(|node| NodeState {
            transform: node.transform,
            model_from_node: DMat4::IDENTITY,
            is_hidden: node.is_hidden,
            weights: Cow::Borrowed(&node.weights),
            is_moved: false,
            blinks: false,
            is_morphed: false,
        });
        let mut nodes: Vec<NodeState<'a>> = at_rest.collect();
        let mut value = Vec::new();
        for channel in clips.into_iter().flat_map(|clip| &clip.channels) {
            channel.sample(time, &mut value);
            nodes[channel.node].set(channel.property, &value);
        }
        for (index, stated) in tree.nodes.iter().enumerate() {
            let (earlier, later) = nodes.split_at_mut(index);
            let node = &mut later[0];
            node.model_from_node = node.transform.matrix();
            if let Some(parent) = stated.parent.map(|parent| &earlier[parent]) {
                node.model_from_node = parent.model_from_node * node.model_from_node;
                node.is_hidden |= parent.is_hidden;
                node.is_moved |= parent.is_moved;
                node.blinks |= parent.blinks;
            }
        }
        let is_moved = |skin: &Skin| {
            let mut joints = skin.joints.iter().filter_map(|joint| joint.0);
            joints.any(|joint| nodes[joint].is_moved)
        };
        let moves_skin = tree.skins.iter().map(is_moved).collect();
        Self { nodes, moves_skin }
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

    /// Whether the clip changes the shape of a node's mesh.
    pub(super) fn deforms(&self, tree: &Tree, node: usize) -> bool {
        let skin = tree.nodes[node].skin;
        self.nodes[node].is_morphed || skin.is_some_and(|skin| self.moves_skin[skin])
    }
}

impl NodeState<'_> {
    fn set(&mut self, property: Property, value: &[f64]) {
        let mut parts = self.transform.parts();
        match property {
            Property::Weights => {
                self.weights = value.iter().map(|&weight| weight as f32).collect();
                self.is_morphed = true;
                return;
            }
            Property::Weight(target) => {
                self.weights.to_mut()[target] = value[0] as f32;
                self.is_morphed = true;
                return;
            }
            Property::Visibility => {
                self.blinks = true;
                self.is_hidden = value[0] == 0.0;
                self.is_moved = true;
                return;
            }
            Property::Translation => parts.translation = DVec3::from_slice(value),
            Property::Rotation => parts.rotation = DQuat::from_slice(value),
            Property::Scale => parts.scale = DVec3::from_slice(value),
        }
        self.transform = Transform::Parts(parts);
        self.is_moved = true;
    }
}
