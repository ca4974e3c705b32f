//! Hidden-surface removal: which surfaces each sample sees.

pub(crate) mod abuffer;
pub(crate) mod depth_buffer;
pub(crate) mod fragments;
pub(crate) mod grid;
pub(crate) mod id;
pub(crate) mod lists;
pub(crate) mod scanline;
