// Reading a material's maps. The twin of src/cpu/texture.rs: here the sampler chooses the mipmap
// levels and filters them, and the texture's format decodes sRGB.
//
// A pipeline binds just the maps that its draws have, so src/gpu/shaders.rs writes their bindings,
// and `sample_maps`, which calls `sample_map` for each.

const MOST_MATERIAL_MAPS = 12u;

// From the mesh's texture coordinates to a map's.
struct MapTransform {
    u_axis: vec2f,
    v_axis: vec2f,
    offset: vec2f,
    padding: vec2f,
}

@group(2) @binding(0) var<uniform> map_transforms: array<MapTransform, MOST_MATERIAL_MAPS>;

// It takes derivatives, so it comes before any branch that pixels take differently.
fn sample_map(index: u32, map: texture_2d<f32>, filtering: sampler, fragment: Fragment) -> vec4f {
    let is_second = (SECOND_UVS >> index & 1u) == 1u;
    let transform = map_transforms[index];
    let axes = mat2x2f(transform.u_axis, transform.v_axis);
    let uv = axes * select(fragment.at.uvs.xy, fragment.at.uvs.zw, is_second) + transform.offset;
    if is_at_centroid() {
        let center = axes * select(fragment.center_uvs.xy, fragment.center_uvs.zw, is_second);
        return textureSampleGrad(map, filtering, uv, dpdx(center), dpdy(center));
    }
    return textureSample(map, filtering, uv);
}
