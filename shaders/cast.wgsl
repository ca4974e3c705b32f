// Drawing cut-outs and transparent surfaces into a shadow map.

struct VeilPool {
    // It counts on when the pool is full, which tells how large a pool is needed.
    count: atomic<u32>,
    is_cut_short: u32,
    nodes: array<TransparentOccluder>,
}

@group(3) @binding(4) var<storage, read_write> new_veil_heads: array<atomic<u32>>;
@group(3) @binding(5) var<storage, read_write> new_veils: VeilPool;

@fragment
fn cut_out_caster_fragment(in: Corners) {
    if surface_of(facet_of(in, true)).is_cut {
        discard;
    }
}

@fragment
fn veil_fragment(in: Corners) {
    let surface = surface_of(facet_of(in, true));
    if surface.is_cut || atomicLoad(&new_veils.count) >= 1u << 31u {
        return;
    }
    let index = atomicAdd(&new_veils.count, 1u);
    if index < arrayLength(&new_veils.nodes) {
        let texel = vec2u(in.clip.xy);
        let head = stage.first_head + texel.y * u32(stage.view.size.x) + texel.x;
        let absorbance = u32(-log2(max(1.0 - surface.opacity, 1e-6)) * ABSORBANCE_STEPS + 0.5);
        new_veils.nodes[index] = TransparentOccluder(in.clip.z, absorbance, atomicExchange(&new_veil_heads[head], index + 1u));
    }
}
