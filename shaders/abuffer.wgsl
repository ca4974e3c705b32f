// The A-buffer's first pass: adds each fragment to its pixel's list, with atomics. With sort.wgsl
// and compose.wgsl, the twin of src/cpu/visibility/abuffer.rs, which explains it.

// The samples of `coverage` at which the layer is in front of what is opaque. The depth bias lets a
// layer that lies on an opaque surface win against it, rather than flicker with rounding.
fn visible_samples(layer: Layer, pixel: vec2i, coverage: u32, steepness: f32) -> u32 {
    let per_pixel = nearness(saturate(layer.depth)) * frame.view.pixel_size;
    let depth_bias = (min(steepness, 64.0 * per_pixel) + per_pixel) / 128.0;
    var visible = 0u;
    for (var sample = 0u; sample < SAMPLES; sample++) {
        if (coverage >> sample & 1u) == 1u {
            let is_in_front = depth_at(layer, sample) + depth_bias > opaque_depth(pixel, sample);
            visible |= u32(is_in_front) << sample;
        }
    }
    return visible;
}

fn add_layer(in: Varyings, is_front: bool, coverage: u32) {
    choose_material(in.ids.y);
    let fragment = interpolate(in, is_front);
    let texels = sample_maps(fragment);
    let lit = shade(in, is_front, fragment, texels);

    // Depth is linear across the picture, so its derivatives carry it to every sample. The
    // rasterizer's own is clamped where a pixel's centre lies far outside a steep triangle.
    var layer: Layer;
    layer.depth = select(in.clip.z, depth_of(fragment.center), IS_MULTISAMPLED);
    let slope = vec2f(dpdx(layer.depth), dpdy(layer.depth));
    if is_at_centroid() {
        layer.slope = slope;
    }
    let pixel = vec2i(in.clip.xy);
    layer.flags = visible_samples(layer, pixel, coverage, abs(slope.x) + abs(slope.y));
    if layer.flags == 0u || is_cut(fragment.at, texels) || atomicLoad(&pool.count) >= 1u << 31u {
        return;
    }
    let nodes = select(1u, 2u, HAS_TRANSMISSION);
    let index = atomicAdd(&pool.count, nodes);
    if index + nodes > arrayLength(&pool.nodes) {
        return;
    }
    if HAS_TRANSMISSION {
        layer.flags |= IS_TINTED;
        pool.nodes[index + 1u] = packed_glass(lit.glass.tint, vec4f(exposed(lit.glass.sky), lit.glass.alpha));
    }

    var opacity = opacity_of(fragment.at, texels);
    // The back of a solid is where the ray leaves the slab that it entered at the front.
    if REFRACTS && (is_front || !IS_SOLID) {
        let thickness = texel(texels, THICKNESS_SLOT).g * material.parameters.thickness;
        let shift = slab_shift(fragment.at.position, lit.normal, thickness);
        opacity = select(opacity, 1.0, shift.is_totally_reflected);
        layer.shift = pack2x16snorm(shift.pixels / frame.reach);
        layer.flags |= ENTERS_SLAB;
    }
    layer.color = packed_layer(lit.color, opacity);
    layer.flags |= in.ids.x << SURFACE_SHIFT;
    layer.next = atomicExchange(&heads[head_index(pixel)], index + 1u);
    pool.nodes[index] = layer;
}

@fragment
fn layer_fragment(in: Varyings, @builtin(front_facing) is_front: bool) {
    add_layer(in, is_front, 1u << frame.sample);
}

@fragment
fn multisampled_layer_fragment(
    in: Varyings,
    @builtin(front_facing) is_front: bool,
    @builtin(sample_mask) coverage: u32,
) {
    add_layer(in, is_front, coverage);
}

// For where the coverage mask cannot be read: each sample adds a layer of its own.
@fragment
fn per_sample_layer_fragment(
    in: Varyings,
    @builtin(front_facing) is_front: bool,
    @builtin(sample_index) sample: u32,
) {
    add_layer(in, is_front, 1u << sample);
}
