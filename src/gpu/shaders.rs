//! The shader modules, each joined from the files that it needs.

macro_rules! join {
    ($($file:literal),+) => { concat!($(include_str!(concat!("../../shaders/", $file, ".wgsl"))),+) };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Module {
    Smooth,
    Facet,
    Stroke,
    Screen,
}

impl Module {
    pub(super) fn source(self) -> &'static str {
        match self {
            Self::Smooth => join!("frame", "lighting", "smooth"),
            Self::Facet => join!(
                "frame",
                "lighting",
                "mesh",
                "facet",
                "texture",
                "shadow",
                "refraction",
                "shade",
                "cast",
                "layer",
                "abuffer"
            ),
            Self::Stroke => join!("frame", "lighting", "mesh", "stroke"),
            Self::Screen => join!("frame", "resolve", "layer", "sort", "compose"),
        }
    }

    /// Centroid sampling changes nothing with one sample, but llvmpipe charges for it all the same,
    /// and no override constant can reach an attribute.
    pub(super) fn source_for_one_sample(self) -> String {
        self.source().replace(", centroid)", ")")
    }
}
