// The A-buffer's storage: a linked list of layers for each pixel, in one pool.

// In `Layer.flags`, above four bits of coverage: the ray enters a refracting surface here.
const ENTERS_SLAB = 16u;
// Its material transmits. The node after it in the pool is in no list, and is a `packed_glass`, so
// that no other layer pays for the room.
const IS_TINTED = 32u;
const SURFACE_SHIFT = 8u;

// Links are an index plus 1, or 0 for the end of a list.
struct Layer {
    // Red and green, then blue and opacity, 16 bits each; see `packed_layer`.
    color: vec2u,
    // At the pixel's centre, and its change for a pixel in x and in y.
    slope: vec2f,
    depth: f32,
    // Coverage, ENTERS_SLAB, IS_TINTED and the surface's number.
    flags: u32,
    // Two 16-bit fractions of the reach.
    shift: u32,
    next: u32,
}

struct LayerPool {
    // It counts on when the pool is full, which tells how large a pool is needed.
    count: atomic<u32>,
    is_cut_short: atomic<u32>,
    nodes: array<Layer>,
}

@group(3) @binding(5) var<storage, read_write> heads: array<atomic<u32>>;
@group(3) @binding(6) var<storage, read_write> pool: LayerPool;

// Radiance is kept as floats of 6 bits of exponent and 10 of fraction, from 2⁻⁴⁷ to 2¹⁷. Unlike
// `pack2x16float`, that needs nothing of the adapter.
const LEAST_EXPONENT = 80u;

fn packed_fractions(color: vec4f) -> vec2u {
    return vec2u(pack2x16unorm(color.rg), pack2x16unorm(color.ba));
}

fn unpacked_fractions(bits: vec2u) -> vec4f {
    return vec4f(unpack2x16unorm(bits.x), unpack2x16unorm(bits.y));
}

fn packed_layer(color: vec3f, opacity: f32) -> vec2u {
    if !COMPOSES_RADIANCE {
        return packed_fractions(vec4f(color, opacity));
    }
    let rounded = (bitcast<vec3u>(max(exposed(color), vec3f(1e-14))) + 0x1000u) >> vec3u(13u);
    let floats = rounded - (LEAST_EXPONENT << 10u);
    return vec2u(floats.r | (floats.g << 16u), floats.b | pack2x16unorm(vec2f(0.0, opacity)));
}

fn unpacked_layer(bits: vec2u) -> vec4f {
    let fractions = unpacked_fractions(bits);
    if !COMPOSES_RADIANCE {
        return fractions;
    }
    let floats = vec3u(bits.x, bits.x >> 16u, bits.y) & vec3u(0xffffu);
    return vec4f(bitcast<vec3f>((floats + (LEAST_EXPONENT << 10u)) << vec3u(13u)), fractions.a);
}

// `frost` is the exposed sky, and α.
fn packed_glass(tint: vec3f, frost: vec4f) -> Layer {
    return Layer(packed_fractions(vec4f(tint, 0.0)), frost.rg, frost.b, 0u, bitcast<u32>(frost.a), 0u);
}

fn unpacked_frost(glass: Layer) -> vec4f {
    return vec4f(glass.slope, glass.depth, bitcast<f32>(glass.shift));
}

fn head_index(pixel: vec2i) -> u32 {
    return u32(pixel.y) * u32(frame.view.size.x) + u32(pixel.x);
}

// From the pixel's centre.
fn sample_offset(sample: u32) -> vec2f {
    // The four standard positions, in eighths of a pixel, a hexadecimal digit each.
    let eighths = (vec2u(0x5173u, 0x7531u) >> vec2u(4u * sample)) & vec2u(15u);
    return select(vec2f(0.0), vec2f(eighths) / 8.0 - 0.5, SAMPLES == 4u);
}

fn depth_at(layer: Layer, sample: u32) -> f32 {
    return layer.depth + dot(layer.slope, sample_offset(sample));
}

// No sample of the layer is nearer than this.
fn front_of(layer: Layer) -> f32 {
    return layer.depth + 0.5 * (abs(layer.slope.x) + abs(layer.slope.y));
}

// Mesa's software drivers end every loop once a shader has run 65,535 iterations. This loop of
// three finds out whether that has happened, so that no layer is lost in silence.
fn check_loops() {
    let wanted = 2u + min(u32(frame.view.size.x), 1u);
    var done = 0u;
    while done < wanted {
        done += min(u32(frame.view.size.y), 1u);
    }
    if done < wanted {
        atomicStore(&pool.is_cut_short, 1u);
    }
}
