//! How a texture is laid on a surface and filtered.

use glam::Affine2;

use crate::base::choice::choice;

/// The most taps of anisotropic filtering: what Vulkan promises wherever it has any.
pub(crate) const MOST_ANISOTROPY: u16 = 16;

choice! {
    /// How textures are filtered.
    Filter {
        /// As the model file says, and otherwise trilinear.
        Auto = "auto",
        /// The nearest texel, with no mipmaps.
        Nearest = "nearest",
        /// The four nearest texels, with no mipmaps.
        Bilinear = "bilinear",
        /// Bilinear in two mipmap levels. A file that asks for sharp magnified texels keeps them.
        Trilinear = "trilinear",
        /// Up to 16 trilinear taps, which keep a slanting surface sharp.
        Anisotropic = "anisotropic",
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Sampler {
    pub(crate) wrap: [Wrap; 2],
    pub(crate) filters: Filters,
    pub(crate) uv_set: UvSet,
    pub(crate) texture_from_uv: Affine2,
}

/// Which of a mesh's texture coordinates a map is read with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum UvSet {
    #[default]
    First,
    Second,
}

impl UvSet {
    pub(crate) const ALL: [Self; 2] = [Self::First, Self::Second];
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Wrap {
    #[default]
    Repeat,
    Clamp,
    Mirror,
}

/// The default is trilinear.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Filters {
    pub(crate) magnify: TexelFilter,
    pub(crate) minify: TexelFilter,
    /// The reference's filter for the base level of a minified texture. Hardware takes `minify`.
    /// They differ where sharp texels fade into the next level, as version 1 scenes have it.
    pub(crate) minify_base: TexelFilter,
    pub(crate) mipmaps: MipmapFilter,
}

/// Within a level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum TexelFilter {
    Nearest,
    #[default]
    Linear,
}

/// Between levels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum MipmapFilter {
    None,
    Nearest,
    #[default]
    Linear,
    /// Only with linear texel filters.
    Anisotropic,
}

impl Filters {
    pub(crate) fn new(magnify: TexelFilter, minify: TexelFilter, mipmaps: MipmapFilter) -> Self {
        Self {
            magnify,
            minify,
            minify_base: minify,
            mipmaps,
        }
    }
}

impl Filter {
    /// For a map whose file has `stated` its own.
    pub(crate) fn resolve(self, stated: Filters) -> Filters {
        use TexelFilter::{Linear, Nearest};
        match self {
            Self::Auto => stated,
            Self::Nearest => Filters::new(Nearest, Nearest, MipmapFilter::None),
            Self::Bilinear => Filters::new(Linear, Linear, MipmapFilter::None),
            Self::Trilinear => Filters {
                magnify: stated.magnify,
                minify_base: stated.magnify,
                ..Filters::default()
            },
            Self::Anisotropic => Filters::new(Linear, Linear, MipmapFilter::Anisotropic),
        }
    }
}
