//! A file's tree of nodes, with the skins that hang on it.

use glam::{DMat4, DQuat, DVec3};

#[derive(Default)]
pub(crate) struct Tree {
    /// Parents first.
    pub(crate) nodes: Vec<FileNode>,
    pub(crate) skins: Vec<Skin>,
}

#[derive(Default)]
pub(crate) struct FileNode {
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
