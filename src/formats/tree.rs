//! A file's tree of nodes, with the skins that hang on it and the clips that move it.

use std::sync::Arc;

use glam::{DMat4, DQuat, DVec3};

use crate::base::limits;

#[derive(Default)]
pub(crate) struct Tree {
    /// Parents first.
    pub(crate) nodes: Vec<FileNode>,
    pub(crate) skins: Vec<Skin>,
    pub(crate) clips: Vec<Clip>,
}

#[derive(Default)]
pub(crate) struct FileNode {
    /// Empty if it has none.
    pub(crate) name: String,
    pub(crate) parent: Option<usize>,
    pub(crate) transform: Transform,
    /// With all that is under it.
    pub(crate) is_hidden: bool,
    pub(crate) soup: Option<usize>,
    /// Its soup then goes where the joints are, and not where the node is.
    pub(crate) skin: Option<usize>,
    /// Of its soup's morph targets.
    pub(crate) weights: Vec<f32>,
    /// Where within the node each copy of its soup stands. `None` for just one.
    pub(crate) instances: Option<Vec<DMat4>>,
}

impl FileNode {
    /// Where its mesh is drawn, in its own space: once, unless it has instances.
    pub(crate) fn copies(&self) -> &[DMat4] {
        self.instances.as_deref().unwrap_or(&[DMat4::IDENTITY])
    }
}

/// `parent_from_node`.
#[derive(Clone, Copy)]
pub(crate) enum Transform {
    Matrix(DMat4),
    Parts(Parts),
}

/// Applied in this order.
#[derive(Clone, Copy)]
pub(crate) struct Parts {
    pub(crate) scale: DVec3,
    /// Of any length.
    pub(crate) rotation: DQuat,
    pub(crate) translation: DVec3,
}

#[derive(Default)]
pub(crate) struct Skin {
    /// Each one's node, if that is in the tree, and its inverse bind matrix.
    pub(crate) joints: Vec<(Option<usize>, DMat4)>,
}

pub(crate) struct Clip {
    /// Its index, if the file gives none.
    pub(crate) name: String,
    /// In seconds, from 0 to its last keyframe.
    pub(crate) duration: f64,
    pub(crate) channels: Vec<Channel>,
}

pub(crate) struct Channel {
    pub(crate) node: usize,
    pub(crate) property: Property,
    pub(crate) keyframes: Keyframes,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Property {
    Translation,
    /// A quaternion, as x, y, z, w.
    Rotation,
    Scale,
    Weights,
    /// Just one of them, which the node has.
    Weight(usize),
    /// 0 hides the node.
    Visibility,
}

/// There is at least one, and every number is finite.
#[derive(Clone)]
pub(crate) struct Keyframes {
    pub(crate) interpolation: Interpolation,
    /// In seconds, never falling.
    pub(crate) times: Arc<[f32]>,
    /// For each keyframe a value; for a spline an in-tangent, a value and an out-tangent.
    pub(crate) values: Arc<[f32]>,
    /// The numbers in one value.
    pub(crate) width: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Interpolation {
    Step,
    Linear,
    CubicSpline,
}

impl Default for Transform {
    fn default() -> Self {
        Self::Matrix(DMat4::IDENTITY)
    }
}

impl Transform {
    pub(crate) fn matrix(&self) -> DMat4 {
        match self {
            Self::Matrix(matrix) => *matrix,
            Self::Parts(parts) => parts.matrix(),
        }
    }

    /// A matrix loses its shear.
    pub(crate) fn parts(&self) -> Parts {
        match self {
            Self::Parts(parts) => *parts,
            Self::Matrix(matrix) => {
                let (scale, rotation, translation) = matrix.to_scale_rotation_translation();
                Parts {
                    scale,
                    rotation,
                    translation,
                }
            }
        }
    }
}

impl Parts {
    pub(crate) fn matrix(&self) -> DMat4 {
        let rotation = if self.rotation.length_squared() > 0.0 {
            self.rotation.normalize()
        } else {
            DQuat::IDENTITY
        };
        DMat4::from_scale_rotation_translation(self.scale, rotation, self.translation)
    }
}

/// A name is copied for each place where its node stands, so a long one is cut short.
pub(super) fn node_name(stated: &str) -> String {
    stated.chars().take(limits::NODE_NAME).collect()
}
