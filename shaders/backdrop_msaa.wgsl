// The opaque samples behind the A-buffer, read from multisampled targets.

@group(3) @binding(7) var opaque_depths: texture_depth_multisampled_2d;
@group(3) @binding(8) var opaque_colors: texture_multisampled_2d<f32>;

fn opaque_depth(pixel: vec2i, sample: u32) -> f32 {
    return textureLoad(opaque_depths, pixel, i32(sample));
}

fn opaque_color(pixel: vec2i, sample: u32) -> vec4f {
    return textureLoad(opaque_colors, pixel, i32(sample));
}
