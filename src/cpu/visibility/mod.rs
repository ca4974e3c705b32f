//! Hidden-surface removal: which surfaces each sample sees.

pub(crate) mod abuffer;
pub(crate) mod depth_buffer;
pub(crate) mod id;
pub(crate) mod scanline;
