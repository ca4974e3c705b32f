// Snell's law for a slab. The twin of src/cpu/refraction.rs, which explains it.

struct Shift {
    // How far the slab moves the ray, in pixels at the depth where it enters.
    pixels: vec2f,
    is_totally_reflected: bool,
}

fn slab_shift(position: vec3f, normal: vec3f, thickness: f32) -> Shift {
    let view = frame.view;
    let v = toward_eye(position);
    let eta = 1.0 / material.parameters.ior;
    let cos_i = saturate(dot(normal, v));
    let cos_r_squared = 1.0 - eta * eta * (1.0 - cos_i * cos_i);
    if cos_r_squared <= 0.0 {
        return Shift(vec2f(0.0), true);
    }
    let cos_r = sqrt(cos_r_squared);
    let t = normal * (eta * cos_i - cos_r) - v * eta;
    // The ray leaves the far face parallel to how it came; follow it back to this depth.
    let through = t * (thickness / cos_r);
    let aside = through - v * (dot(through, view.forward) / dot(v, view.forward));
    let pixel = view.pixel_size * to_clip(view, position).w;
    return Shift(vec2f(dot(aside, view.right) / view.pixel_aspect, -dot(aside, view.up)) / pixel, false);
}
