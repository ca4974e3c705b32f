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
    padding: f32,
    size: vec2f,
    center: vec2f,
}

// One drawing of the scene: for the camera, one sample of it, or a shadow map.
struct PassUniforms {
    view: View,
    background: vec4f,
    ambient: vec3f,
    reach: f32,
    // Moves the picture, in pixels, so that this sample falls on the pixel's centre.
    jitter: vec2f,
    sample: u32,
    // Where this view's lists begin among the heads.
    first_head: u32,
}

struct MaterialUniforms {
    ambient: vec3f,
    shininess: f32,
    diffuse: vec3f,
    opacity: f32,
    specular: vec3f,
    ior: f32,
    emission: vec3f,
    thickness: f32,
    // The columns of the texture transform, and its offset.
    uv_axes: vec4f,
    uv_offset: vec2f,
    wrap: vec2u,
    cutoff: f32,
    is_nearest: u32,
    is_solid: u32,
    last_level: u32,
    // Of a stroke: width in pixels, length of a normal, and the sign of N·V that is culled.
    width: f32,
    length: f32,
    culled: f32,
    padding: f32,
}

struct Instance {
    @location(3) row0: vec4f,
    @location(4) row1: vec4f,
    @location(5) row2: vec4f,
    @location(6) normal_row0: vec3f,
    @location(7) normal_row1: vec3f,
    @location(8) normal_row2: vec3f,
    @location(9) handedness: f32,
    @location(10) surface: u32,
}

@group(0) @binding(0) var<uniform> stage: PassUniforms;
@group(0) @binding(1) var<uniform> material: MaterialUniforms;

override SAMPLES: u32 = 1;
// Of the camera.
override IS_PERSPECTIVE: bool = true;
override IS_SRGB: bool = true;
// The target holds the picture's bytes, rather than premultiplied linear light.
override WRITES_BYTES: bool = true;

// Zero stays zero; `normalize` would give NaN.
fn unit(vector: vec3f) -> vec3f {
    return vector * inverseSqrt(max(dot(vector, vector), 1e-37));
}

// For a base in 0..=1. `pow` leaves a base of 0 undefined; here 0⁰ is 1.
fn power(base: f32, exponent: f32) -> f32 {
    return select(select(0.0, 1.0, exponent == 0.0), exp2(exponent * log2(max(base, 1e-37))), base > 0.0);
}

fn place_point(instance: Instance, local: vec3f) -> vec3f {
    let point = vec4f(local, 1.0);
    return vec3f(dot(instance.row0, point), dot(instance.row1, point), dot(instance.row2, point));
}

fn place_normal(instance: Instance, local: vec3f) -> vec3f {
    return unit(local * mat3x3f(instance.normal_row0, instance.normal_row1, instance.normal_row2));
}

fn clip(view: View, point: vec3f) -> vec4f {
    return view.clip_from_world * vec4f(point, 1.0);
}

// Pixel coordinates and depth.
fn screen(view: View, point: vec4f) -> vec3f {
    let ndc = point.xyz / point.w;
    return vec3f(vec2f(ndc.x + 1.0, 1.0 - ndc.y) * 0.5 * view.size, ndc.z);
}

fn jittered(point: vec4f) -> vec4f {
    if SAMPLES == 1u {
        return point;
    }
    return vec4f(point.xy + stage.jitter * vec2f(2.0, -2.0) / stage.view.size * point.w, point.zw);
}

fn nearness(depth: f32) -> f32 {
    return depth * stage.view.perspective + stage.view.depth_offset;
}

fn toward_eye(point: vec3f) -> vec3f {
    if IS_PERSPECTIVE {
        return unit(stage.view.eye - point);
    }
    return -stage.view.forward;
}

// From the pixel's centre.
fn sample_offset(sample: u32) -> vec2f {
    // The four standard positions, in eighths of a pixel, a hexadecimal digit each.
    let eighths = (vec2u(0x5173u, 0x7531u) >> vec2u(4u * sample)) & vec2u(15u);
    return select(vec2f(0.0), vec2f(eighths) / 8.0 - 0.5, SAMPLES == 4u);
}

// The sRGB curve is applied here, since drivers' own differ in the last bit. Its power is a quartic
// in the fourth root, fitted to within 0.009 of a byte's step.
fn encode(light: vec3f) -> vec3f {
    if !IS_SRGB {
        return light;
    }
    let root = sqrt(sqrt(light));
    let curved = (((root * 0.0813263 - 0.335491) * root + 1.1226711) * root + 0.1961402) * root - 0.0646122;
    return select(curved, light * 12.92, light <= vec3f(0.0031308));
}

fn srgb_to_linear(value: vec3f) -> vec3f {
    return select(pow((value + 0.055) / 1.055, vec3f(2.4)), value / 12.92, value <= vec3f(0.04045));
}

// Whole bytes from a straight-alpha colour, so that the target has nothing left to round.
fn to_bytes(color: vec4f) -> vec4f {
    return floor(vec4f(encode(saturate(color.rgb)), saturate(color.a)) * 255.0 + 0.5) / 255.0;
}

// What the target takes for a straight-alpha colour.
fn for_target(color: vec4f) -> vec4f {
    if WRITES_BYTES {
        return to_bytes(color);
    }
    return vec4f(color.rgb * color.a, color.a);
}
