// The reflectance of a thin film. The twin of src/cpu/lighting/iridescence.rs, which explains it.

// What a film does at one angle, whatever lies under it.
struct Film {
    ior: f32,
    // The reflectance of its top.
    top: f32,
    // Schlick's weight at its bottom.
    grazing: f32,
    // The fringes of one bounce inside it, and of two.
    once: vec3f,
    twice: vec3f,
}

// One Gaussian of the fit to the CIE curves, transformed. `path` is in nanometres.
fn wave(path: f32, height: f32, turns: f32, decay: f32) -> f32 {
    return cos_turns(path * turns) * exp(max(path * path * -decay, -40.0)) * height;
}

// In linear sRGB, for an optical path difference.
fn fringe(path: f32) -> vec3f {
    let xyz = vec3f(
        wave(path, 0.84659, 1.6810e-3, 1.70855e-7) + wave(path, 0.15387, 2.2399e-3, 1.78766e-7),
        wave(path, 1.00022, 1.7953e-3, 3.67331e-7),
        wave(path, 1.00112, 2.2084e-3, 2.61035e-7),
    );
    return vec3f(
        dot(xyz, vec3f(3.240454, -1.537138, -0.498531)),
        dot(xyz, vec3f(-0.969266, 1.876011, 0.041556)),
        dot(xyz, vec3f(0.055643, -0.204026, 1.057225)),
    );
}

fn make_film(ior: f32, thickness: f32, cosine: f32) -> Film {
    let inside = sqrt(max((cosine * cosine - 1.0) / (ior * ior) + 1.0, 0.0));
    let contrast = (ior - 1.0) / (ior + 1.0);
    let path = thickness * inside * (2.0 * ior);
    let top = mix(contrast * contrast, 1.0, schlick(cosine));
    return Film(ior, top, schlick(inside), fringe(path), fringe(path * 2.0));
}

// Over a material that reflects `f0` when it is bare.
fn film_over(film: Film, f0: vec3f) -> vec3f {
    let root = sqrt(min(f0, vec3f(0.9999)));
    let base_ior = (1.0 + root) / (1.0 - root);
    let contrast = (base_ior - film.ior) / (base_ior + film.ior);
    let bottom = mix(contrast * contrast, vec3f(1.0), film.grazing);
    let round_trip = clamp(film.top * bottom, vec3f(1e-5), vec3f(0.9999));
    let entering = 1.0 - film.top;
    let returning = entering * entering * bottom / (1.0 - round_trip);
    // A reflection off a denser medium turns the wave over.
    let amplitude = sqrt(round_trip) * select(vec3f(-1.0), vec3f(1.0), contrast < vec3f(0.0));
    let waves = amplitude * film.once + round_trip * film.twice;
    return saturate(film.top + returning + (returning - entering) * waves * 2.0);
}
