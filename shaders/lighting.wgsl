// The lighting equation. The twin of src/cpu/lighting/classic.rs: same names, same order.

struct Light {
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

struct Point {
    position: vec3f,
    normal: vec3f,
    tint: vec3f,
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

override EQUATION: u32 = BLINN;
// 0 unless the equation uses them.
override LIGHTS: u32 = 0;
override CASTERS: u32 = 0;
override HAS_FADING: bool = false;
override HAS_SPOTS: bool = false;
override HAS_FRESNEL: bool = false;

@group(0) @binding(2) var<uniform> lights: array<Light, MOST_LIGHTS>;

// The share of each caster's light that arrives at this fragment.
var<private> shadows: array<f32, MOST_CASTERS>;

// f(d).
fn attenuation(light: Light, distance: f32) -> f32 {
    return 1.0 / max((distance * light.attenuation.z + light.attenuation.y) * distance + light.attenuation.x, 1.0);
}

// Warn, "Lighting Controls for Synthetic Images", 1983.
fn spot(light: Light, position: vec3f, l: vec3f) -> f32 {
    let cosine = -dot(l, light.axis);
    let is_lit = cosine >= light.cos_cone && all(position >= light.flap_min) && all(position <= light.flap_max);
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
fn highlight(n: vec3f, l: vec3f, v: vec3f) -> f32 {
    if EQUATION == PHONG {
        return power(saturate(dot(reflected(n, l), v)), material.shininess);
    }
    if EQUATION == BLINN {
        return power(saturate(dot(n, halfway(l, v))), material.shininess);
    }
    return 0.0;
}

// ks, or W(θ) by Schlick's curve, 1994.
fn specular_coefficient(n_dot_l: f32) -> vec3f {
    if !HAS_FRESNEL {
        return material.specular;
    }
    let grazing = 1.0 - saturate(n_dot_l);
    let squared = grazing * grazing;
    return material.specular + (1.0 - material.specular) * (squared * squared * grazing);
}

// I.
fn illuminate(point: Point) -> vec3f {
    let n = point.normal;
    let v = toward_eye(point.position);
    var color = point.tint * material.ambient * stage.ambient + material.emission;
    if EQUATION == UNLIT {
        color = point.tint * material.diffuse;
    } else if EQUATION == NORMAL {
        color = n * 0.5 + 0.5;
    } else if EQUATION == DEPTH {
        color = screen(stage.view, clip(stage.view, point.position)).zzz;
    }
    for (var index = 0u; index < LIGHTS; index++) {
        let light = lights[index];
        // For a directional light w is 0, the distance 1 and f(1) = 1.
        let to_light = light.position.xyz - point.position * light.position.w;
        let l = unit(to_light);
        var share = 1.0;
        if HAS_FADING {
            share = attenuation(light, length(to_light));
        }
        if HAS_SPOTS && light.is_spot == 1u {
            share *= spot(light, point.position, l);
        }
        if CASTERS > 0u && light.caster < CASTERS {
            share *= shadows[light.caster];
        }
        let n_dot_l = dot(n, l);
        let arriving = light.radiance * select(0.0, share, n_dot_l > HORIZON);
        let diffuse = arriving * point.tint * material.diffuse * n_dot_l;
        let specular = arriving * specular_coefficient(n_dot_l) * highlight(n, l, v);
        color += diffuse + specular;
    }
    return saturate(color);
}

// What the target takes for an opaque surface.
fn opaque(color: vec3f) -> vec4f {
    return for_target(select(vec4f(color, 1.0), stage.background, EQUATION == BACKGROUND));
}
