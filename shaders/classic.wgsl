// The last step of shading, by the classic equation: ambient light, Lambert's diffuse term, and
// Phong's or Blinn's highlight. The twin of src/cpu/lighting/classic.rs, which explains it: same
// names, same order.

// N·L up to this counts as 0, so that rounding cannot speckle a face that lies along the light.
const HORIZON = 1e-4;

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
    let lamp = incident(light, surface.position);
    let l = lamp.l;
    let n_dot_l = dot(surface.normal, l);
    let arriving = light.radiance * select(0.0, lamp.share, n_dot_l > HORIZON);
    let kd = surface.base_color * surface.diffuse;
    let ks = specular_coefficient(surface, n_dot_l);
    return arriving * (kd * n_dot_l + ks * highlight(surface, l, v));
}

// ka·Ia, or in its place an environment's diffuse light.
fn ambient_term(surface: Surface) -> vec3f {
    var share = surface.ambient * frame.ambient;
    if HAS_ENVIRONMENT {
        share = surface.diffuse * surrounding_diffuse(surface.normal);
    }
    return surface.base_color * (share * surface.occlusion);
}

// I, clamped to 0..=1. Only the sky's has no bound.
fn illuminate(surface: Surface) -> vec3f {
    let v = toward_eye(surface.position);
    if EQUATION == SKY {
        return surrounding_radiance(-v, 0.0);
    }
    var color = ambient_term(surface) + surface.emission;
    if EQUATION == UNLIT {
        color = surface.base_color * surface.diffuse;
    } else if EQUATION == NORMAL {
        color = surface.normal * 0.5 + 0.5;
    } else if EQUATION == DEPTH {
        color = vec3f(depth_of(surface.position));
    }
    // naga guards every loop with a counter that keeps drivers from unrolling it. The first turns
    // are written out, so that their lights are read from fixed places.
    if LIGHTS > 0u {
        color += reflection(surface, v, lights[0]);
    }
    if LIGHTS > 1u {
        color += reflection(surface, v, lights[1]);
    }
    if LIGHTS > 2u {
        color += reflection(surface, v, lights[2]);
    }
    if LIGHTS > 3u {
        for (var index = 3u; index < LIGHTS; index++) {
            color += reflection(surface, v, lights[index]);
        }
    }
    return saturate(color);
}

// Makes the surface at a point, and lights it.
fn light_point(at: Attributes, texels: Texels) -> Lit {
    let surface = make_surface(at, texels);
    return Lit(illuminate(surface), Glass(), surface.normal);
}
