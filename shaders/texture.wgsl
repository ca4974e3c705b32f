// Trilinear texture filtering. The twin of src/cpu/texture.rs.
// A sampler is not used: its precision and its choice of level are left to the driver.

const REPEAT = 0u;
const CLAMP = 1u;

@group(2) @binding(0) var base: texture_2d<f32>;
// The other levels, side by side: llvmpipe gives a 2x2 block of pixels one level of a real mipmap.
@group(2) @binding(1) var smaller: texture_2d<f32>;

fn wrap(index: vec2i, size: vec2i) -> vec2i {
    // The remainder of a negative number differs between shading languages.
    let period = 2 * size;
    let phase = vec2i(vec2u(select(index, -1 - index, index < vec2i(0))) % vec2u(period));
    let twice = select(phase, period - 1 - phase, index < vec2i(0));
    let repeated = select(twice, twice - size, twice >= size);
    let bounded = select(min(twice, period - 1 - twice), clamp(index, vec2i(0), size - 1), material.wrap == vec2u(CLAMP));
    return select(bounded, repeated, material.wrap == vec2u(REPEAT));
}

// Where a level after the base begins in `smaller`.
fn level_start(level: u32) -> u32 {
    let width = textureDimensions(base).x;
    let digits = firstLeadingBit(width) + 1u;
    return width - (width >> (level - 1u)) + max(level - 1u, digits) - digits;
}

fn texel(at: vec2i, level: u32) -> vec4f {
    var stored: vec4f;
    if level == 0u {
        stored = textureLoad(base, at, 0);
    } else {
        stored = textureLoad(smaller, at + vec2i(i32(level_start(level)), 0), 0);
    }
    if IS_SRGB {
        return vec4f(srgb_to_linear(stored.rgb), stored.a);
    }
    return stored;
}

fn filtered(level: u32, uv: vec2f) -> vec4f {
    let size = vec2i(max(textureDimensions(base) >> vec2u(level), vec2u(1u)));
    let at = uv * vec2f(size) - 0.5;
    let corner = floor(at);
    let share = select(at - corner, floor(at - corner + 0.5), material.is_nearest == 1u && level == 0u);
    let low = wrap(vec2i(corner), size);
    let high = wrap(vec2i(corner) + 1, size);
    let top = mix(texel(low, level), texel(vec2i(high.x, low.y), level), share.x);
    let bottom = mix(texel(vec2i(low.x, high.y), level), texel(high, level), share.x);
    return mix(top, bottom, share.y);
}

// The linear colour at `uv`, which changes by `across` and `down` from one pixel to the next.
fn sample_texture(uv: vec2f, across: vec2f, down: vec2f) -> vec4f {
    let turn = mat2x2f(material.uv_axes.xy, material.uv_axes.zw);
    let size = vec2f(textureDimensions(base));
    let steps = mat2x2f(turn * across * size, turn * down * size);
    let longest = max(max(dot(steps[0], steps[0]), dot(steps[1], steps[1])), 1e-12);
    let level = clamp(0.5 * log2(longest), 0.0, f32(material.last_level));
    let at = clamp(turn * uv + material.uv_offset, vec2f(-65536.0), vec2f(65536.0));
    let finer = filtered(u32(level), at);
    if fract(level) == 0.0 {
        return finer;
    }
    return mix(finer, filtered(u32(level) + 1u, at), fract(level));
}
