// The passes that draw what a light sees: opaque surfaces into the depth buffer, and transparent
// ones into its texels' lists. The twin of src/cpu/lighting/shadow_map.rs.

struct Varyings {
    @builtin(position) @invariant clip: vec4f,
    @location(0) uvs: vec4f,
    @location(1) alpha: f32,
    @location(2) @interpolate(flat, either) ids: vec2u,
}

struct OccluderPool {
    // It counts on when the pool is full, which tells how large a pool is needed.
    count: atomic<u32>,
    is_cut_short: u32,
    nodes: array<TransparentOccluder>,
}

@group(3) @binding(0) var<storage, read_write> heads: array<atomic<u32>>;
@group(3) @binding(1) var<storage, read_write> pool: OccluderPool;

// A solid surface needs no fragment shader.
@vertex
fn depth_vertex(@location(0) local: vec3f, instance: Instance) -> @builtin(position) @invariant vec4f {
    return project(world_position(instance, local));
}

@vertex
fn vertex_main(vertex: Vertex, instance: Instance) -> Varyings {
    let at = to_world(instance, vertex);
    return Varyings(project(at.position), at.uvs, at.vertex_color.a, instance.ids);
}

@fragment
fn cut_out_fragment(in: Varyings) {
    if is_cut_at(in.ids.y, in.uvs, in.alpha) {
        discard;
    }
}

@fragment
fn transparent_fragment(in: Varyings) {
    choose_material(in.ids.y);
    let fragment = alpha_fragment(in.uvs, in.alpha);
    let texels = sample_maps(fragment);
    if is_cut(fragment.at, texels) || atomicLoad(&pool.count) >= 1u << 31u {
        return;
    }
    let index = atomicAdd(&pool.count, 1u);
    if index < arrayLength(&pool.nodes) {
        let texel = vec2u(in.clip.xy);
        let head = frame.first_head + texel.y * u32(frame.view.size.x) + texel.x;
        let kt = max(1.0 - opacity_of(fragment.at, texels) * (1.0 - clearness(texels)), 1e-6);
        let absorbance = u32(-log2(kt) * ABSORBANCE_STEPS + 0.5);
        let next = atomicExchange(&heads[head], index + 1u);
        pool.nodes[index] = TransparentOccluder(in.clip.z, absorbance, next);
    }
}
