//! The last step of shading: the light that a surface sends toward the eye.

pub(crate) mod classic;
pub(crate) mod shadow;
