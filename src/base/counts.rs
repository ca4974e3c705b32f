//! Counts of a frame's work. Unlike times, they are the same on every machine.

use serde::Serialize;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Counts {
    /// Of every kind.
    pub(crate) passes: u64,
    /// Those that draw meshes, for the camera or for a light.
    pub(crate) geometry_passes: u64,
    pub(crate) draws: u64,
    /// An indexed draw counts each vertex once, as a perfect vertex cache would. Any other counts
    /// each corner.
    pub(crate) vertices_shaded: u64,
    pub(crate) uploaded_bytes: u64,
    /// The part of `uploaded_bytes` that went to uniform buffers.
    pub(crate) uniform_bytes: u64,
    pub(crate) submissions: u64,
}
