// The A-buffer's storage: a linked list of layers for each pixel, in one pool.

// In `Layer.flags`, above four bits of coverage: the ray enters a refracting surface here.
const ENTERS_SLAB = 16u;
const SURFACE_SHIFT = 8u;

// Links are an index plus 1, or 0 for the end of a list.
struct Layer {
    // Red and green, then blue and opacity, 16 bits each.
    color: vec2u,
    // At the pixel's centre, and its change for a pixel in x and in y.
    slope: vec2f,
    depth: f32,
    // Coverage, ENTERS_SLAB and the surface's number.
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
