// The pass that draws opaque surfaces through the hardware's depth buffer.

// It has no `discard`, which would cost the early depth test.
@fragment
fn opaque_fragment(in: Varyings, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    choose_material(in.ids.y);
    let fragment = interpolate(in, is_front);
    return opaque(shade(in, is_front, fragment, sample_maps(fragment)).color);
}

@fragment
fn cut_out_fragment(in: Varyings, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    choose_material(in.ids.y);
    let fragment = interpolate(in, is_front);
    let texels = sample_maps(fragment);
    // Shading takes derivatives, which a discarded neighbour would spoil.
    let lit = shade(in, is_front, fragment, texels);
    if is_cut(fragment.at, texels) {
        discard;
    }
    return opaque(lit.color);
}
