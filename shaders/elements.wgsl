// The visibility buffer: each pixel takes the number of its nearest triangle.
// src/cpu/gbuffer.rs makes depths, normals and ids of it.
//
// WebGPU's baseline has no primitive index, so these draws pull their vertices and count them.

struct Varyings {
    @builtin(position) clip: vec4f,
    @location(0) uvs: vec4f,
    @location(1) alpha: f32,
    // Its number, and its material's index.
    @location(2) @interpolate(flat, either) ids: vec2u,
}

@vertex
fn vertex_main(@builtin(vertex_index) corner: u32, instance: Instance) -> Varyings {
    let at = pull_vertex(corner, instance);
    let ids = vec2u(element_number(corner / 3u, instance), instance.ids.y);
    return Varyings(project(at.position), at.uvs, at.vertex_color.a, ids);
}

@fragment
fn opaque_fragment(in: Varyings) -> @location(0) vec4f {
    return bits_as_color(in.ids.x);
}

@fragment
fn cut_out_fragment(in: Varyings) -> @location(0) vec4f {
    if is_cut_at(in.ids.y, in.uvs, in.alpha) {
        discard;
    }
    return bits_as_color(in.ids.x);
}
