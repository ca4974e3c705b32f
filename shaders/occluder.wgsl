// A transparent surface between a light and what it lights. Each texel of a shadow map has a
// linked list of them, in one pool.

// Steps of absorbance that halve the light. Whole numbers add up alike in any order.
const ABSORBANCE_STEPS = 4096.0;

// Links are an index plus 1, or 0 for the end of a list.
struct TransparentOccluder {
    depth: f32,
    absorbance: u32,
    next: u32,
}
