// Percentage-closer filtering where transparent surfaces cast shadows. Each of the 3 × 3 texels
// dims the light by its own list, so they are taken one by one.
// The twin of `ShadowMaps::tap` in src/cpu/lighting/shadow_map.rs.

struct Occluders {
    count: u32,
    is_cut_short: u32,
    nodes: array<TransparentOccluder>,
}

@group(3) @binding(3) var<storage> occluder_heads: array<u32>;
@group(3) @binding(4) var<storage> occluders: Occluders;

// The share of light that reaches `depth` at one texel.
fn tap(map: u32, at: vec2f, depth: f32) -> f32 {
    let size = vec2f(map_side());
    let texel = vec2u(clamp(at, vec2f(0.0), size - 1.0));
    var absorbance = 0u;
    var link = occluder_heads[(map * u32(size.y) + texel.y) * u32(size.x) + texel.x];
    while link != 0u {
        let occluder = occluders.nodes[link - 1u];
        let own = select(0u, occluder.absorbance, occluder.depth > depth);
        absorbance = min(absorbance + own, 1u << 30u);
        link = occluder.next;
    }
    return compared(map, vec2f(texel) + 0.5, depth) * exp2(-f32(absorbance) / ABSORBANCE_STEPS);
}

// The quadratic B-spline's weights for a texel and its two neighbours.
fn spline_weights(t: f32) -> vec3f {
    let ends = 0.5 * vec2f(1.0 - t, t) * vec2f(1.0 - t, t);
    return vec3f(ends.x, 1.0 - ends.x - ends.y, ends.y);
}

fn filtered(map: u32, at: vec2f, depth: f32) -> f32 {
    let columns = spline_weights(fract(at.x));
    let rows = spline_weights(fract(at.y));
    var share = 0.0;
    for (var row = 0; row < 3; row++) {
        let middle = floor(at) + vec2f(0.0, f32(row - 1));
        let left = tap(map, middle - vec2f(1.0, 0.0), depth);
        let right = tap(map, middle + vec2f(1.0, 0.0), depth);
        share += rows[row] * dot(vec3f(left, tap(map, middle, depth), right), columns);
    }
    return share;
}
