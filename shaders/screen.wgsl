// Passes over the whole picture: from linear light to bytes, and from there to a caller's target.

@group(3) @binding(0) var source: texture_2d<f32>;

// One triangle that covers the viewport.
@vertex
fn vertex_main(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return vec4f(f32(corner & 1u) * 4.0 - 1.0, f32(corner >> 1u) * 4.0 - 1.0, 0.0, 1.0);
}

// The hardware has resolved the samples of MSAA into `source`.
@fragment
fn encode_fragment(@builtin(position) at: vec4f) -> @location(0) vec4f {
    return resolved(textureLoad(source, vec2i(at.xy), 0));
}

// The resolve of samples that the hardware has not resolved.
@fragment
fn average_fragment(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let pixel = vec2i(at.xy);
    if SAMPLES == 1u {
        return resolved(opaque_color(pixel, 0u));
    }
    let total = opaque_color(pixel, 0u) + opaque_color(pixel, 1u) + opaque_color(pixel, 2u) + opaque_color(pixel, 3u);
    return resolved(total / 4.0);
}

// The bits of each depth as a pixel's bytes, since not every back end can copy a depth texture.
@fragment
fn depth_bits_fragment(@builtin(position) at: vec4f) -> @location(0) vec4f {
    return bits_as_color(bitcast<u32>(textureLoad(source, vec2i(at.xy), 0).x));
}

fn srgb_to_linear(value: vec3f) -> vec3f {
    let curved = pow((value + 0.055) / 1.055, vec3f(2.4));
    return select(curved, value / 12.92, value <= vec3f(0.04045));
}

// `source` holds a window of the picture, whose edges are repeated outward.
fn presented(at: vec2f) -> vec4f {
    return textureLoad(source, vec2i(clamp(at - frame.offset, vec2f(0.0), frame.view.size - 1.0)), 0);
}

// An sRGB target encodes what it is given, so it is given the bytes decoded.
@fragment
fn present_fragment(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let bytes = presented(at.xy);
    if WRITES_BYTES {
        return bytes;
    }
    return vec4f(srgb_to_linear(bytes.rgb), bytes.a);
}

@fragment
fn premultiply_fragment(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let bytes = presented(at.xy);
    return vec4f(bytes.rgb * bytes.a, bytes.a);
}
