//! Materials: their parameters, texture slots and mipmaps.

mod declare;
pub(crate) mod parameters;
pub(crate) mod preset;
mod preset_values;
pub(crate) mod resolved;
pub(crate) mod sampler;
pub(crate) mod texture;
