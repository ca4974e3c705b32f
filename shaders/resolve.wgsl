// Passes over the whole picture: from linear light to bytes, and from there to a caller's target.
// The twin of src/cpu/output.rs.

@group(3) @binding(10) var source: texture_2d<f32>;

// One triangle that covers the viewport.
@vertex
fn screen_vertex(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return vec4f(f32(corner & 1u) * 4.0 - 1.0, f32(corner >> 1u) * 4.0 - 1.0, 0.0, 1.0);
}

// Bytes with straight alpha from a premultiplied mean.
fn resolved(mean: vec4f) -> vec4f {
    return to_bytes(vec4f(select(stage.background.rgb, mean.rgb / max(mean.a, 1e-30), mean.a > 0.0), mean.a));
}

@fragment
fn encode_fragment(@builtin(position) at: vec4f) -> @location(0) vec4f {
    return resolved(textureLoad(source, vec2i(at.xy), 0));
}

// The bits of each depth as a pixel's bytes, since not every back end can copy a depth texture.
@fragment
fn depth_bits_fragment(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let bits = bitcast<u32>(textureLoad(source, vec2i(at.xy), 0).x);
    return vec4f((vec4u(bits) >> vec4u(0u, 8u, 16u, 24u)) & vec4u(255u)) / 255.0;
}

// Here the jitter is where the source lies in the target. An sRGB target encodes what it is given.
@fragment
fn present_fragment(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let bytes = textureLoad(source, vec2i(at.xy - stage.jitter), 0);
    if WRITES_BYTES {
        return bytes;
    }
    return vec4f(srgb_to_linear(bytes.rgb), bytes.a);
}

@fragment
fn premultiply_fragment(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let bytes = textureLoad(source, vec2i(at.xy - stage.jitter), 0);
    return vec4f(bytes.rgb * bytes.a, bytes.a);
}
