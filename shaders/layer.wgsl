// The A-buffer's storage: a linked list of layers for each pixel, in one pool.

// In `Layer.flags`, above four bits of coverage: the ray enters a refracting surface here.
const REFRACTS = 16u;
const SURFACE_SHIFT = 8u;

// Links are an index plus 1, or 0 for the end of a list.
struct Layer {
    // Red and green, then blue and opacity, 16 bits each.
    color: vec2u,
    // At the pixel's centre, and its change for a pixel in x and in y.
    slope: vec2f,
    depth: f32,
    // Coverage, REFRACTS and the surface's number.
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

@group(3) @binding(6) var<storage, read_write> heads: array<atomic<u32>>;
@group(3) @binding(7) var<storage, read_write> pool: LayerPool;
// One array layer for each sample.
@group(3) @binding(8) var opaque_depths: texture_2d_array<f32>;

fn head_index(pixel: vec2i) -> u32 {
    return u32(pixel.y) * u32(stage.view.size.x) + u32(pixel.x);
}

fn opaque_depth(pixel: vec2i, sample: u32) -> f32 {
    return textureLoad(opaque_depths, pixel, sample, 0).x;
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
    let wanted = 2u + min(u32(stage.view.size.x), 1u);
    var done = 0u;
    while done < wanted {
        done += min(u32(stage.view.size.y), 1u);
    }
    if done < wanted {
        atomicStore(&pool.is_cut_short, 1u);
    }
}
