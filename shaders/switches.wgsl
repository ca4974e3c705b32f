// The constants that specialize a pipeline, so that a feature which is off costs nothing.
// `Switches` in src/gpu/key.rs sets them all.

// The picture's samples for each pixel.
override SAMPLES: u32;
// The pass draws them all at once, with MSAA. Otherwise it draws one.
override IS_MULTISAMPLED: bool;
// Under MSAA, the fragment shader runs for each sample, rather than once for the pixel.
override SHADES_SAMPLES: bool;
override IS_PERSPECTIVE: bool;
override IS_SRGB: bool;
// The target holds the picture's bytes, rather than premultiplied linear light.
override WRITES_BYTES: bool;
// See `centroid_scale`.
override MENDS_CENTROID: bool;

// A bit for each vertex attribute that is used, and one for each slot that has a map.
override ATTRIBUTES: u32;
override MAPS: u32;
// Each instance says which material it has. Otherwise the draw call has just one.
override INDEXES_MATERIALS: bool;
override IS_CUT_OUT: bool;
override IS_TRANSPARENT: bool;
// Alpha multiplies the opacity.
override BLENDS: bool;
override REFRACTS: bool;
// Of a mesh that refracts: it is closed, so its back faces are where rays leave it.
override IS_SOLID: bool;
// The sign of N·V on the faces that are culled, or 0.
override CULLED: i32;

override EQUATION: u32;
// 0 unless the equation uses them.
override LIGHTS: u32;
override CASTERS: u32;
override HAS_FADING: bool;
override HAS_SPOTS: bool;
override HAS_FRESNEL: bool;

override STROKE: u32;
override HAS_DIAGONALS: bool;
