//! The passes of a frame, in order: shadow maps, opaque surfaces, the A-buffer, and the output.

pub(super) mod abuffer;
pub(super) mod opaque;
pub(super) mod output;
pub(super) mod shadow_maps;
