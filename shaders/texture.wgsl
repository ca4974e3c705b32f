// Reading a material's maps. The twin of src/cpu/texture.rs: here the sampler chooses the mipmap
// levels and filters them, and the texture's format decodes sRGB.

// A slot's texture is at twice its number, and its sampler after that.
@group(2) @binding(0) var color_map: texture_2d<f32>;
@group(2) @binding(1) var color_sampler: sampler;

fn sample_map(slot: u32, map: texture_2d<f32>, filtering: sampler, fragment: Fragment) -> vec4f {
    if (MAPS >> slot & 1u) == 0u {
        return vec4f(1.0);
    }
    let transform = material.maps[slot];
    let axes = mat2x2f(transform.u_axis, transform.v_axis);
    let uv = axes * fragment.at.uv + transform.offset;
    if is_at_centroid() {
        let center = axes * fragment.center_uv;
        return textureSampleGrad(map, filtering, uv, dpdx(center), dpdy(center));
    }
    return textureSample(map, filtering, uv);
}

// It takes derivatives, so it comes before any branch that pixels take differently.
fn sample_maps(fragment: Fragment) -> Texels {
    return Texels(sample_map(COLOR_SLOT, color_map, color_sampler, fragment));
}
