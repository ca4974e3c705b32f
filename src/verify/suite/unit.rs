//! The parts of a graphics pipeline, by which the suite's results are grouped.

use crate::base::choice::choice;

choice! {
    /// What a scene of the suite strains most. They are in pipeline order.
    Unit {
        /// Morph targets and skinning, in compute shaders.
        Deformation = "deformation",
        /// Vertex fetch, instancing and transforms.
        Vertices = "vertices",
        /// The view volume, and triangles far larger than it.
        Clipping = "clipping",
        /// Coverage, the fill rule and culling.
        Rasterizer = "rasterizer",
        /// The depth test and its precision.
        Depth = "depth",
        /// Sample positions, centroids and the resolve.
        Multisampling = "multisampling",
        /// The interpolators.
        Interpolation = "interpolation",
        /// Differences within a quad, at edges and holes.
        Derivatives = "derivatives",
        /// The sampler's filters and its choice of level.
        Filtering = "filtering",
        /// The sampler's wrap modes, and odd sizes.
        Addressing = "addressing",
        /// Decoding and encoding sRGB.
        Srgb = "srgb",
        /// Shadow maps, through the comparison sampler.
        ComparisonSampling = "comparison-sampling",
        /// The shaders' arithmetic.
        Shading = "shading",
        /// Storage buffers and atomics: the A-buffer.
        Storage = "storage",
        /// Physical lighting: its arithmetic, its tables of 16-bit floats, and many maps at once.
        Physical = "physical",
        /// Many at once.
        Combined = "combined",
    }
}
