//! Morph targets and skinning: what a mesh keeps in order to deform, and its vertices in a pose.

pub(crate) mod lists;
pub(crate) mod pose;
pub(crate) mod rigging;
pub(crate) mod vertices;
