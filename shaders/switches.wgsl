// The constants that specialize a pipeline, so that a feature which is off costs nothing.
// `Switches` in src/gpu/switches.rs sets them all.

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
// The draw's colour is exposed and tone-mapped, by this curve.
override HAS_TONE: bool;
override CURVE: u32;
// That waits until the A-buffer has been composed.
override COMPOSES_RADIANCE: bool;
// See `centroid_scale`.
override MENDS_CENTROID: bool;

// A bit for each vertex attribute that is used.
override ATTRIBUTES: u32;
// Four bits for each slot, eight slots in each: 0 if it has no map, or else 1 more than the map's place.
override PLACES_A: u32;
override PLACES_B: u32;
override PLACES_C: u32;
// A bit for each map that is read with the second set of coordinates.
override SECOND_UVS: u32;
// What takes the place of the diffuse map.
override SHOWN_SLOT: u32;
override SHOWN_CHANNEL: u32;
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
// Some caster has six maps.
override HAS_CUBES: bool;
override HAS_FADING: bool;
override HAS_SPOTS: bool;
// Of a classic material.
override HAS_FRESNEL: bool;
override HAS_EMISSION: bool;
override HAS_ENVIRONMENT: bool;
// The layers of a physical material.
override HAS_CLEARCOAT: bool;
override HAS_SHEEN: bool;
override HAS_TRANSMISSION: bool;
override HAS_ANISOTROPY: bool;
override HAS_IRIDESCENCE: bool;

override STROKE: u32;
override HAS_DIAGONALS: bool;

// The values of `EQUATION`.
const UNLIT = 0u;
const AMBIENT = 1u;
const LAMBERT = 2u;
const PHONG = 3u;
const BLINN = 4u;
const NORMAL = 5u;
const DEPTH = 6u;
const BACKGROUND = 7u;
const PHYSICAL = 8u;
const SKY = 9u;
