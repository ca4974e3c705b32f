// Percentage-closer filtering over 3 × 3 texels, in four taps of the comparison sampler.
// The twin of `ShadowMaps::filtered` in src/cpu/lighting/shadow.rs.
//
// Along an axis, the quadratic B-spline weighs three texels by ½(1 − t)², the rest, and ½t². That
// is the mean of two linear taps: one (1 − t)² of a texel before the middle centre, and one t²
// after.

fn filtered(map: u32, at: vec2f, depth: f32) -> f32 {
    let t = fract(at);
    let middle = floor(at) + 0.5;
    let before = middle - (1.0 - t) * (1.0 - t);
    let after = middle + t * t;
    let top = compared(map, before, depth) + compared(map, vec2f(after.x, before.y), depth);
    let bottom = compared(map, vec2f(before.x, after.y), depth) + compared(map, after, depth);
    return 0.25 * (top + bottom);
}
