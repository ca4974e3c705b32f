// The opaque samples behind the A-buffer, where each was drawn by a pass of its own into a layer
// of an array. backdrop_msaa.wgsl is the other form.

@group(3) @binding(7) var opaque_depths: texture_2d_array<f32>;
@group(3) @binding(8) var opaque_colors: texture_2d_array<f32>;

fn opaque_depth(pixel: vec2i, sample: u32) -> f32 {
    return textureLoad(opaque_depths, pixel, sample, 0).x;
}

fn opaque_color(pixel: vec2i, sample: u32) -> vec4f {
    return textureLoad(opaque_colors, pixel, sample, 0);
}
