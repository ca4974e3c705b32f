// The A-buffer (Carpenter, 1984): adds each fragment to its pixel's list, with atomics.
// With compose.wgsl, the twin of src/cpu/visibility/abuffer.rs.
//
// The scene is drawn once for each sample, since not every back end of wgpu gives a shader the
// coverage mask. Where a triangle covers the whole pixel, the first drawing adds one layer for all.

override CAN_REFRACT: bool = false;

// The depth of the facet's plane at `offset` from the pixel's centre.
fn plane_depth(facet: Facet, offset: vec2f) -> f32 {
    let weights = weights_near(facet, offset);
    return screen(stage.view, clip(stage.view, facet.positions * (weights / max(sum(weights), 1e-30)))).z;
}

// Samples lie an eighth of a pixel inside the corners, more than any rasterizer may err.
fn covers_pixel(facet: Facet, depth: f32, slope: vec2f) -> bool {
    let spread = 0.5 * (abs(slope.x) + abs(slope.y));
    return covers(facet, vec2f(-0.5, -0.5)) && covers(facet, vec2f(0.5, -0.5))
        && covers(facet, vec2f(-0.5, 0.5)) && covers(facet, vec2f(0.5, 0.5))
        && depth - spread > 0.0 && depth + spread < 1.0;
}

// A layer with its depth, and the samples where it is in front of what is opaque.
fn visible_part(facet: Facet, in: Corners) -> Layer {
    var layer: Layer;
    layer.depth = in.clip.z;
    var covered = 1u << stage.sample;
    let depth = plane_depth(facet, vec2f(0.0));
    let slope = 2.0 * (vec2f(plane_depth(facet, vec2f(0.5, 0.0)), plane_depth(facet, vec2f(0.0, 0.5))) - depth);
    if SAMPLES > 1u && covers_pixel(facet, depth, slope) {
        layer.depth = depth;
        layer.slope = slope;
        covered = select(0u, 15u, stage.sample == 0u);
    }
    // A layer that lies on an opaque surface wins against it, rather than flickering with rounding.
    let pixel = nearness(in.clip.z) * stage.view.pixel_size;
    let depth_bias = (min(abs(slope.x) + abs(slope.y), 64.0 * pixel) + pixel) / 128.0;
    for (var sample = 0u; sample < SAMPLES; sample++) {
        let is_in_front = depth_at(layer, sample) + depth_bias > opaque_depth(vec2i(in.clip.xy), sample);
        layer.flags |= covered & (u32(is_in_front) << sample);
    }
    return layer;
}

@fragment
fn layer_fragment(in: Corners, @builtin(front_facing) is_front: bool) {
    let facet = facet_of(in, is_front);
    var layer = visible_part(facet, in);
    if layer.flags == 0u {
        return;
    }
    let surface = surface_of(facet);
    if surface.is_cut || atomicLoad(&pool.count) >= 1u << 31u {
        return;
    }
    let index = atomicAdd(&pool.count, 1u);
    if index >= arrayLength(&pool.nodes) {
        return;
    }
    var color = vec4f(color_at(facet, surface), surface.opacity);
    // The back of a solid is where the ray leaves the slab that it entered at the front.
    if CAN_REFRACT && (is_front || material.is_solid == 0u) {
        let shift = slab_shift(facet.positions * surface.weights, normal_at(facet, surface.weights));
        color.a = select(color.a, 1.0, shift.is_totally_reflected);
        layer.shift = pack2x16snorm(shift.pixels / stage.reach);
        layer.flags |= REFRACTS;
    }
    layer.color = vec2u(pack2x16unorm(color.rg), pack2x16unorm(color.ba));
    layer.flags |= u32(in.instance.y) << SURFACE_SHIFT;
    layer.next = atomicExchange(&heads[head_index(vec2i(in.clip.xy))], index + 1u);
    pool.nodes[index] = layer;
}
