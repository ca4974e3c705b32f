// The light that one lamp sends to a point, and what every lighting model shares.
// The twin of src/cpu/lighting/incident.rs.

struct Light {
    // With w = 0, the unit vector toward a directional light.
    position: vec4f,
    radiance: vec3f,
    caster: u32,
    attenuation: vec3f,
    is_spot: u32,
    axis: vec3f,
    exponent: f32,
    flap_min: vec3f,
    cos_cone: f32,
    flap_max: vec3f,
    cone_scale: f32,
    least_divisor: f32,
    inverse_range: f32,
    padding: vec2f,
}

const MOST_LIGHTS = 128u;
const MOST_CASTERS = 8u;

struct Incident {
    // L.
    l: vec3f,
    // Of the light's radiance.
    share: f32,
}

@group(0) @binding(2) var<uniform> lights: array<Light, MOST_LIGHTS>;

// The share of each caster's light that arrives at this fragment; see `find_shadows`.
// They are two vectors, which stay in registers where an array that is indexed would not.
var<private> shadows: mat2x4f;

// For a base in 0..=1. `pow` leaves a base of 0 undefined; here 0⁰ is 1.
fn power(base: f32, exponent: f32) -> f32 {
    let at_zero = select(0.0, 1.0, exponent == 0.0);
    return select(at_zero, exp2(exponent * log2(max(base, 1e-37))), base > 0.0);
}

// f(d), with the window that `KHR_lights_punctual` advises for a range.
fn attenuation(light: Light, distance: f32) -> f32 {
    let a = light.attenuation;
    let divisor = max((distance * a.z + a.y) * distance + a.x, light.least_divisor);
    let reach = min(distance * light.inverse_range, 1.0);
    return saturate(1.0 - reach * reach * reach * reach) / divisor;
}

// Warn, "Lighting Controls for Synthetic Images", 1983, with the soft rim of `KHR_lights_punctual`.
fn spot(light: Light, position: vec3f, l: vec3f) -> f32 {
    let cosine = -dot(l, light.axis);
    let is_between_flaps = all(position >= light.flap_min) && all(position <= light.flap_max);
    let is_lit = cosine >= light.cos_cone && is_between_flaps;
    let rim = saturate((cosine - max(light.cos_cone, -1.0)) * light.cone_scale);
    let share = power(saturate(cosine), light.exponent) * select(1.0, rim * rim, light.cone_scale > 0.0);
    return select(0.0, share, is_lit);
}

// R.
fn reflected(n: vec3f, l: vec3f) -> vec3f {
    return n * (dot(n, l) * 2.0) - l;
}

// H.
fn halfway(l: vec3f, v: vec3f) -> vec3f {
    return unit(l + v);
}

// 1 for a light that is no caster.
fn shadow_of(caster: u32) -> f32 {
    let first = select(vec4f(1.0), shadows[0], vec4u(caster) == vec4u(0u, 1u, 2u, 3u));
    let second = select(vec4f(1.0), shadows[1], vec4u(caster) == vec4u(4u, 5u, 6u, 7u));
    let own = first * second;
    return own.x * own.y * own.z * own.w;
}

fn incident(light: Light, position: vec3f) -> Incident {
    // For a directional light w is 0, the distance 1 and f(1) = 1.
    let to_light = light.position.xyz - position * light.position.w;
    let l = unit(to_light);
    var share = 1.0;
    if HAS_FADING {
        share = attenuation(light, length(to_light));
    }
    // No branch on a uniform: lavapipe would build the shader again whenever a binding changes,
    // and never free it.
    if HAS_SPOTS {
        share *= select(1.0, spot(light, position, l), light.is_spot == 1u);
    }
    if CASTERS > 0u {
        share *= shadow_of(light.caster);
    }
    return Incident(l, share);
}
