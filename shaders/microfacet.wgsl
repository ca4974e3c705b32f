// The lobes of physical lighting. The twin of src/cpu/lighting/microfacet.rs, which explains them.

const PI = 3.14159265;
// A lamp is a point, and in a smoother surface its image would fall between pixels.
const LEAST_ROUGHNESS = 0.08;
const LEAST_SHEEN_ROUGHNESS = 0.07;

// Unit vectors.
struct Directions {
    n: vec3f,
    v: vec3f,
    l: vec3f,
    h: vec3f,
}

struct Lobe {
    distribution: f32,
    visibility: f32,
}

// α, under a lamp.
fn lamp_alpha(roughness: f32) -> f32 {
    let kept = max(roughness, LEAST_ROUGHNESS);
    return kept * kept;
}

// How far Fresnel reflectance has risen from f0 toward f90 (Schlick, 1994).
fn schlick(cosine: f32) -> f32 {
    let grazing = 1.0 - saturate(cosine);
    let squared = grazing * grazing;
    return squared * squared * grazing;
}

fn ggx(at: Directions, alpha: f32) -> Lobe {
    let squared = alpha * alpha;
    // |N × H|² keeps the digits that 1 − (N·H)² loses at the peak.
    let aside = cross(at.n, at.h);
    let root = dot(aside, aside) * (1.0 - squared) + squared;
    let n_dot_v = saturate(dot(at.n, at.v));
    let n_dot_l = saturate(dot(at.n, at.l));
    let masked = n_dot_l * sqrt(n_dot_v * n_dot_v * (1.0 - squared) + squared);
    let shadowed = n_dot_v * sqrt(n_dot_l * n_dot_l * (1.0 - squared) + squared);
    return Lobe(squared / (root * root * PI), 1.0 / max((masked + shadowed) * 2.0, 1e-8));
}

// With one α along the unit vector `grain`, and the other across it.
fn anisotropic_ggx(at: Directions, grain: vec3f, alphas: vec2f) -> Lobe {
    let axes = mat3x3f(grain, cross(at.n, grain), at.n);
    let stretch = vec3f(alphas, 1.0);
    let slope = (at.h * axes) / stretch;
    let root = max(dot(slope, slope), 1.0);
    let to_eye = (at.v * axes) * stretch;
    let to_light = (at.l * axes) * stretch;
    let masked = saturate(to_light.z) * length(to_eye);
    let shadowed = saturate(to_eye.z) * length(to_light);
    let distribution = 1.0 / (alphas.x * alphas.y * root * root * PI);
    return Lobe(distribution, 1.0 / max((masked + shadowed) * 2.0, 1e-8));
}

fn charlie(at: Directions, roughness: f32) -> Lobe {
    let kept = max(roughness, LEAST_SHEEN_ROUGHNESS);
    let alpha = kept * kept;
    let n_dot_h = dot(at.n, at.h);
    let sine_squared = saturate(1.0 - n_dot_h * n_dot_h);
    let n_dot_v = saturate(dot(at.n, at.v));
    let n_dot_l = saturate(dot(at.n, at.l));
    let hidden = sheen_shadowing(n_dot_v, alpha) + sheen_shadowing(n_dot_l, alpha);
    let distribution = (1.0 / alpha + 2.0) * power(sine_squared, 0.5 / alpha) / (2.0 * PI);
    return Lobe(distribution, 1.0 / max((hidden + 1.0) * n_dot_v * n_dot_l * 4.0, 1e-8));
}

// λ.
fn sheen_shadowing(cosine: f32, alpha: f32) -> f32 {
    let near = sheen_fit(min(cosine, 1.0 - cosine), alpha);
    return exp(select(2.0 * sheen_fit(0.5, alpha) - near, near, cosine < 0.5));
}

// With `SHEEN_FIT` of src/material/albedo/mod.rs.
fn sheen_fit(x: f32, alpha: f32) -> f32 {
    let smoothness = (1.0 - alpha) * (1.0 - alpha);
    let curve = mix(vec3f(21.5473, 3.82987, 0.19823), vec3f(25.3245, 3.32435, 0.16801), smoothness);
    let ramp = mix(vec2f(-1.97760, -4.32054), vec2f(-1.27393, -4.85967), smoothness);
    return curve.x / (curve.y * power(x, curve.z) + 1.0) + ramp.x * x + ramp.y;
}

// π · D · V · (N·L).
fn lobe_reflected(lobe: Lobe, n_dot_l: f32) -> f32 {
    return lobe.distribution * lobe.visibility * n_dot_l * PI;
}
