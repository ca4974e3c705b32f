// What every pass knows of its frame. Each struct has a Rust twin of the same name and layout.

struct View {
    clip_from_world: mat4x4f,
    eye: vec3f,
    perspective: f32,
    right: vec3f,
    pixel_size: f32,
    up: vec3f,
    depth_offset: f32,
    forward: vec3f,
    pixel_aspect: f32,
    size: vec2f,
    center: vec2f,
}

struct PassUniforms {
    // The camera's, or a light's.
    view: View,
    background: vec4f,
    ambient: vec3f,
    // The most that refraction and rough glass may move a ray, in pixels.
    reach: f32,
    // In pixels. A pass over meshes moves them by it, so that its sample falls on the pixel's
    // centre. For a pass over pixels, it is where they begin.
    offset: vec2f,
    // The sample that a pass without MSAA draws.
    sample: u32,
    // Where a shadow map's lists begin among the heads.
    first_head: u32,
    padding: vec2f,
    // The radius of the roughest glass's blur, in pixels.
    widest_blur: f32,
    exposure: f32,
}

@group(0) @binding(0) var<uniform> frame: PassUniforms;

// Zero stays zero; `normalize` would give NaN.
fn unit(vector: vec3f) -> vec3f {
    return vector * inverseSqrt(max(dot(vector, vector), 1e-37));
}

fn to_clip(view: View, position: vec3f) -> vec4f {
    return view.clip_from_world * vec4f(position, 1.0);
}

// Pixel coordinates, and depth in reversed Z: 1 at the near plane and 0 at the far one.
fn to_screen(view: View, clip: vec4f) -> vec3f {
    let ndc = clip.xyz / clip.w;
    return vec3f(vec2f(ndc.x + 1.0, 1.0 - ndc.y) * 0.5 * view.size, ndc.z);
}

fn depth_of(position: vec3f) -> f32 {
    let clip = to_clip(frame.view, position);
    return clip.z / clip.w;
}

// Proportional to how many pixels a length covers at `depth`.
fn nearness(depth: f32) -> f32 {
    return depth * frame.view.perspective + frame.view.depth_offset;
}

// V.
fn toward_eye(position: vec3f) -> vec3f {
    if IS_PERSPECTIVE {
        return unit(frame.view.eye - position);
    }
    return -frame.view.forward;
}
