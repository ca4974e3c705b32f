//! Materials: their parameters, texture slots and mipmaps.

pub(crate) mod parameters;
pub(crate) mod preset;
pub(crate) mod texture;
