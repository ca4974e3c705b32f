// The last step of shading, by the classic equation: ambient light, Lambert's diffuse term, and
// Phong's or Blinn's highlight. The twin of src/cpu/lighting/classic.rs, which explains it: same
// names, same order.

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
    padding: f32,
}

const MOST_LIGHTS = 128u;
const MOST_CASTERS = 8u;

// N·L up to this counts as 0, so that rounding cannot speckle a face that lies along the light.
const HORIZON = 1e-4;

const UNLIT = 0u;
const AMBIENT = 1u;
const LAMBERT = 2u;
const PHONG = 3u;
const BLINN = 4u;
const NORMAL = 5u;
const DEPTH = 6u;
const BACKGROUND = 7u;

@group(0) @binding(2) var<uniform> lights: array<Light, MOST_LIGHTS>;

// The share of each caster's light that arrives at this fragment; see `find_shadows`.
var<private> shadows: array<f32, MOST_CASTERS>;

// For a base in 0..=1. `pow` leaves a base of 0 undefined; here 0⁰ is 1.
fn power(base: f32, exponent: f32) -> f32 {
    let at_zero = select(0.0, 1.0, exponent == 0.0);
    return select(at_zero, exp2(exponent * log2(max(base, 1e-37))), base > 0.0);
}

// f(d).
fn attenuation(light: Light, distance: f32) -> f32 {
    let a = light.attenuation;
    return 1.0 / max((distance * a.z + a.y) * distance + a.x, 1.0);
}

// Warn, "Lighting Controls for Synthetic Images", 1983.
fn spot(light: Light, position: vec3f, l: vec3f) -> f32 {
    let cosine = -dot(l, light.axis);
    let is_between_flaps = all(position >= light.flap_min) && all(position <= light.flap_max);
    let is_lit = cosine >= light.cos_cone && is_between_flaps;
    return select(0.0, power(saturate(cosine), light.exponent), is_lit);
}

// R.
fn reflected(n: vec3f, l: vec3f) -> vec3f {
    return n * (dot(n, l) * 2.0) - l;
}

// H.
fn halfway(l: vec3f, v: vec3f) -> vec3f {
    return unit(l + v);
}

// S: Phong, 1975, and Blinn, 1977.
fn highlight(surface: Surface, l: vec3f, v: vec3f) -> f32 {
    if EQUATION == PHONG {
        return power(saturate(dot(reflected(surface.normal, l), v)), surface.shininess);
    }
    if EQUATION == BLINN {
        return power(saturate(dot(surface.normal, halfway(l, v))), surface.shininess);
    }
    return 0.0;
}

// ks, or W(θ) by Schlick's curve, 1994.
fn specular_coefficient(surface: Surface, n_dot_l: f32) -> vec3f {
    if !HAS_FRESNEL {
        return surface.specular;
    }
    let grazing = 1.0 - saturate(n_dot_l);
    let squared = grazing * grazing;
    return surface.specular + (1.0 - surface.specular) * (squared * squared * grazing);
}

// One term of the sum over the lights.
fn reflection(surface: Surface, v: vec3f, light: Light) -> vec3f {
    // For a directional light w is 0, the distance 1 and f(1) = 1.
    let to_light = light.position.xyz - surface.position * light.position.w;
    let l = unit(to_light);
    var share = 1.0;
    if HAS_FADING {
        share = attenuation(light, length(to_light));
    }
    // No branch on a uniform: lavapipe would build the shader again whenever a binding changes,
    // and never free it.
    if HAS_SPOTS {
        share *= select(1.0, spot(light, surface.position, l), light.is_spot == 1u);
    }
    if CASTERS > 0u {
        share *= select(1.0, shadows[light.caster % MOST_CASTERS], light.caster < CASTERS);
    }
    let n_dot_l = dot(surface.normal, l);
    let arriving = light.radiance * select(0.0, share, n_dot_l > HORIZON);
    let kd = surface.base_color * surface.diffuse;
    let ks = specular_coefficient(surface, n_dot_l);
    return arriving * (kd * n_dot_l + ks * highlight(surface, l, v));
}

// I, clamped to 0..=1.
fn illuminate(surface: Surface) -> vec3f {
    let v = toward_eye(surface.position);
    var color = surface.base_color * surface.ambient * frame.ambient + surface.emission;
    if EQUATION == UNLIT {
        color = surface.base_color * surface.diffuse;
    } else if EQUATION == NORMAL {
        color = surface.normal * 0.5 + 0.5;
    } else if EQUATION == DEPTH {
        color = vec3f(depth_of(surface.position));
    }
    for (var index = 0u; index < LIGHTS; index++) {
        color += reflection(surface, v, lights[index]);
    }
    return saturate(color);
}

// What the target takes for an opaque surface.
fn opaque(color: vec3f) -> vec4f {
    return for_target(select(vec4f(color, 1.0), frame.background, EQUATION == BACKGROUND));
}
