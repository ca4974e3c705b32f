// Composes the A-buffer's sorted lists over the opaque samples.
// The twin of `Composer` in src/cpu/visibility/abuffer.rs.

// Refracting surfaces that may move one ray; those behind them only tint it.
const MOST_SHIFTS = 8u;

// A layer's place in the order at one sample.
struct Rank {
    depth: f32,
    color: vec2u,
    link: u32,
}

// Colour breaks ties, so draw order never matters.
fn is_behind(a: Rank, b: Rank) -> bool {
    if a.depth != b.depth {
        return a.depth < b.depth;
    }
    if a.color.y != b.color.y {
        return a.color.y < b.color.y;
    }
    return select(a.color.x < b.color.x, a.link < b.link, a.color.x == b.color.x);
}

// The nearest layer behind `cursor`; its link is 0 if there is none. Surfaces can cross within a
// pixel, so the list is only nearly in order for a sample. `first` moves past what is done with.
fn next_layer(first: ptr<function, u32>, cursor: Rank, sample: u32) -> Rank {
    var best = Rank(-1.0, vec2u(0u), 0u);
    for (var link = *first; link != 0u;) {
        let layer = pool.nodes[link - 1u];
        if front_of(layer) < best.depth {
            break;
        }
        let rank = Rank(depth_at(layer, sample), layer.color, link);
        if (layer.flags >> sample & 1u) == 1u && is_behind(rank, cursor) {
            if is_behind(best, rank) {
                best = rank;
            }
        } else if best.link == 0u {
            *first = layer.next;
        }
        link = layer.next;
    }
    return best;
}

// The depth at `pixel` of the surface that `layer` is on, or else `depth`.
fn twin_depth(pixel: vec2i, sample: u32, layer: Layer, depth: f32) -> f32 {
    var twin = depth;
    var gap = 1e30;
    for (var link = atomicLoad(&heads[head_index(pixel)]); link != 0u;) {
        let other = pool.nodes[link - 1u];
        let other_depth = depth_at(other, sample);
        let is_twin = other.flags >> 4u == layer.flags >> 4u;
        if is_twin && (other.flags >> sample & 1u) == 1u && abs(other_depth - depth) < gap {
            gap = abs(other_depth - depth);
            twin = other_depth;
        }
        link = other.next;
    }
    return twin;
}

fn shifted(start: vec2i, pixel: vec2i, shift: vec2f, layer: f32, behind: f32) -> vec2i {
    return moved_by(start, pixel, shift * (nearness(behind) / nearness(layer)));
}

fn moved_by(start: vec2i, pixel: vec2i, offset: vec2f) -> vec2i {
    let moved = vec2f(pixel) + floor(offset + 0.5);
    let within_reach = clamp(moved, vec2f(start) - frame.reach, vec2f(start) + frame.reach);
    return vec2i(clamp(within_reach, vec2f(0.0), frame.view.size - 1.0));
}

// The premultiplied colour of one sample: (1 − kt)·I + kt·behind for each layer, summed from the
// front so that refraction can change which pixel lies behind.
fn compose(start: vec2i, sample: u32) -> vec4f {
    var pixel = start;
    var color = vec4f(0.0);
    // Of each channel, and in w the share of the sample that no layer covers.
    var through = vec4f(1.0);
    var shifts = 0u;
    var scattering = Scattering(0.0, 0.0, vec3f(0.0), 1.0);
    var first = atomicLoad(&heads[head_index(pixel)]);
    var cursor = Rank(2.0, vec2u(0u), 0u);
    while any(through > vec4f(0.0)) {
        cursor = next_layer(&first, cursor, sample);
        if cursor.link == 0u {
            break;
        }
        let layer = pool.nodes[cursor.link - 1u];
        let own = unpacked_layer(layer.color);
        var tint = vec4f(0.0);
        if COMPOSES_RADIANCE && (layer.flags & IS_TINTED) != 0u {
            let glass = pool.nodes[cursor.link];
            tint = unpacked_fractions(glass.color);
            scattering = scattered_further(scattering, unpacked_frost(glass), own.a, cursor.depth);
        }
        color += vec4f(own.rgb, 1.0) * (through * own.a);
        through *= tint * own.a + (1.0 - own.a);
        if (layer.flags & ENTERS_SLAB) == 0u || shifts == MOST_SHIFTS {
            continue;
        }
        shifts++;
        let shift = unpack2x16snorm(layer.shift) * frame.reach;
        let moved = shifted(start, pixel, shift, cursor.depth, opaque_depth(pixel, sample));
        // What stands in front of the glass cannot be seen through it.
        if any(moved != pixel) && opaque_depth(moved, sample) < cursor.depth {
            pixel = moved;
            // The surface itself is at this pixel too, and has been counted.
            cursor = Rank(twin_depth(pixel, sample, layer, cursor.depth), vec2u(0u), 0u);
            first = atomicLoad(&heads[head_index(pixel)]);
        }
    }
    if !COMPOSES_RADIANCE {
        return color + opaque_color(pixel, sample) * through;
    }
    let radius = select(scattering.spread * frame.widest_blur, 0.0, all(through == vec4f(0.0)));
    let backdrop = gathered(start, pixel, sample, radius, scattering.depth);
    return finished_through(scattering, color, through.rgb, backdrop);
}

@fragment
fn compose_fragment(@builtin(position) at: vec4f) -> @location(0) vec4f {
    var total = vec4f(0.0);
    for (var sample = 0u; sample < SAMPLES; sample++) {
        total += compose(vec2i(at.xy), sample);
    }
    check_loops();
    return resolved(total / f32(SAMPLES));
}
