// Shadows, by finding what each light sees. The twin of src/cpu/lighting/shadow.rs.
// A map holds the nearest opaque depth at each texel, and a list of the transparent surfaces.

const MOST_MAPS = 48u;
// Steps of absorbance that halve the light. Whole numbers add up alike in any order.
const ABSORBANCE_STEPS = 4096.0;

override HAS_TRANSPARENT_OCCLUDERS: bool = false;

struct Caster {
    light: u32,
    first_map: u32,
    maps: u32,
    padding: u32,
}

struct ShadowPlan {
    casters: array<Caster, MOST_CASTERS>,
    views: array<View, MOST_MAPS>,
}

// Links are an index plus 1, or 0 for the end of a list.
struct TransparentOccluder {
    depth: f32,
    absorbance: u32,
    next: u32,
}

struct Veils {
    count: u32,
    is_cut_short: u32,
    nodes: array<TransparentOccluder>,
}

@group(3) @binding(0) var<uniform> plan: ShadowPlan;
@group(3) @binding(1) var shadow_maps: texture_2d_array<f32>;
@group(3) @binding(2) var<storage> veil_heads: array<u32>;
@group(3) @binding(3) var<storage> occluders: Veils;

// The share of light that reaches `depth` at one texel.
fn tap(map: u32, at: vec2i, depth: f32) -> f32 {
    let size = textureDimensions(shadow_maps).x;
    let texel = vec2u(clamp(at, vec2i(0), vec2i(i32(size) - 1)));
    if textureLoad(shadow_maps, texel, map, 0).x > depth {
        return 0.0;
    }
    var absorbance = 0u;
    if HAS_TRANSPARENT_OCCLUDERS {
        for (var link = veil_heads[(map * size + texel.y) * size + texel.x]; link != 0u;) {
            let occluder = occluders.nodes[link - 1u];
            absorbance = min(absorbance + select(0u, occluder.absorbance, occluder.depth > depth), 1u << 30u);
            link = occluder.next;
        }
    }
    return exp2(-f32(absorbance) / ABSORBANCE_STEPS);
}

// The map of a cube that `direction` from the light falls in.
fn cube_face(direction: vec3f) -> u32 {
    let size = abs(direction);
    if size.x >= size.y && size.x >= size.z {
        return u32(direction.x < 0.0);
    }
    return select(4u + u32(direction.z < 0.0), 2u + u32(direction.y < 0.0), size.y >= size.z);
}

// `position` in the map's clip space, lifted off its surface just so far that every texel within
// `radius` passes above that surface's plane; so there is no acne and no bias to tune.
fn lifted(view: View, position: vec3f, normal: vec3f, radius: f32) -> vec4f {
    let texel = view.pixel_size * clip(view, position).w;
    let tilt = abs(dot(normal, view.right)) + abs(dot(normal, view.up));
    return clip(view, position + normal * (texel * ((radius + 0.125) * tilt + 0.25)));
}

// The quadratic B-spline's weights for a texel and its two neighbours.
fn spline_weights(within: f32) -> vec3f {
    let ends = 0.5 * vec2f(1.0 - within, within) * vec2f(1.0 - within, within);
    return vec3f(ends.x, 1.0 - ends.x - ends.y, ends.y);
}

// The share of a caster's light that reaches a point of a face.
fn shadow(caster: Caster, point: vec3f, normal: vec3f, to_surface: vec3f) -> f32 {
    let light = lights[caster.light].position;
    let to_light = unit(light.xyz - point * light.w);
    // Only where the light grazes would a facet be shaded by its own neighbours.
    let position = point + to_surface * saturate(2.0 - 4.0 * dot(normal, to_light));
    let map = caster.first_map + select(cube_face(position - light.xyz), 0u, caster.maps == 1u);
    let view = plan.views[map];
    let in_clip = lifted(view, position, normal, 1.5);
    if in_clip.w <= 0.0 {
        return 1.0;
    }
    let at = screen(view, in_clip);
    if any(at.xy < vec2f(0.0)) || any(at.xy >= view.size) {
        return 1.0;
    }
    // Beyond the far plane, everything in the map is nearer.
    let depth = max(at.z, 0.0);
    let across = spline_weights(fract(at.x));
    var rows = vec3f(0.0);
    for (var row = 0; row < 3; row++) {
        let left = vec2i(at.xy) + vec2i(-1, row - 1);
        let taps = vec3f(tap(map, left, depth), tap(map, left + vec2i(1, 0), depth), tap(map, left + vec2i(2, 0), depth));
        rows = vec3f(rows.yz, dot(taps, across));
    }
    return dot(rows, spline_weights(fract(at.y)));
}
