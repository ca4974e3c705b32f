//! The last step of shading: the light that a surface sends toward the eye.

pub(crate) mod classic;
pub(super) mod environment;
pub(crate) mod incident;
mod iridescence;
mod microfacet;
pub(crate) mod physical;
pub(crate) mod shadow;
pub(crate) mod shadow_map;
pub(crate) mod terms;
