//! How a texture is laid on a surface and filtered.

use glam::Affine2;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Sampler {
    pub(crate) wrap: [Wrap; 2],
    /// Magnified texels stay sharp squares.
    pub(crate) nearest: bool,
    pub(crate) texture_from_uv: Affine2,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Wrap {
    #[default]
    Repeat,
    Clamp,
    Mirror,
}
