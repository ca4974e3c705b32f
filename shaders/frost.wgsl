// What rough glass makes of that which lies behind it.
// The twin of src/cpu/frost.rs, which explains it.

// For a pixel; its samples share them out.
const TAPS = 64u;
// By the golden angle.
const TURN = mat2x2f(-0.7373689, 0.6754903, -0.6754903, -0.7373689);

// Of all the glass on one ray.
struct Scattering {
    // The greatest α.
    spread: f32,
    // Of the nearest rough layer.
    depth: f32,
    // Over a plain background: the light in its place, and the share of it that is still seen.
    sky: vec3f,
    clear: f32,
}

// The sums of the taps that fall on radiance and of those that do not, and their numbers.
struct Backdrop {
    plain: vec4f,
    radiance: vec4f,
    counts: vec2f,
}

fn haze(alpha: f32) -> f32 {
    return alpha * (2.0 - alpha);
}

// With a layer behind those so far. `frost` is its sky, and its α.
fn scattered_further(so_far: Scattering, frost: vec4f, opacity: f32, depth: f32) -> Scattering {
    let alpha = frost.a * opacity;
    if alpha <= 0.0 {
        return so_far;
    }
    let share = haze(frost.a) * opacity;
    return Scattering(
        max(so_far.spread, alpha),
        max(so_far.depth, depth),
        so_far.sky + frost.rgb * (so_far.clear * share),
        so_far.clear * (1.0 - share),
    );
}

fn with_tap(backdrop: Backdrop, opaque: vec4f) -> Backdrop {
    if opaque.a == IS_RADIANCE {
        return Backdrop(backdrop.plain, backdrop.radiance + opaque, backdrop.counts + vec2f(0.0, 1.0));
    }
    return Backdrop(backdrop.plain + opaque, backdrop.radiance, backdrop.counts + vec2f(1.0, 0.0));
}

// What lies behind all layers, round the pixel where a ray that set out at `start` ends.
fn gathered(start: vec2i, pixel: vec2i, sample: u32, radius: f32, depth: f32) -> Backdrop {
    var backdrop: Backdrop;
    if radius < 0.5 {
        return with_tap(backdrop, opaque_color(pixel, sample));
    }
    var way = select(vec2f(1.0, 0.0), vec2f(0.0, 1.0), (sample & 1u) == 1u) * select(1.0, -1.0, sample >= 2u);
    for (var tap = sample; tap < TAPS; tap += SAMPLES) {
        way = TURN * way;
        let there = moved_by(start, pixel, way * ((f32(tap) + 0.5) / f32(TAPS)) * radius);
        let is_seen = opaque_depth(there, sample) < depth;
        backdrop = with_tap(backdrop, opaque_color(select(pixel, there, is_seen), sample));
    }
    return backdrop;
}

// As `finished`, over each kind of tap in turn.
fn finished_through(scattering: Scattering, layers: vec4f, through: vec3f, backdrop: Backdrop) -> vec4f {
    let counts = backdrop.counts;
    var total = vec4f(0.0);
    if counts.x > 0.0 {
        let milky = layers + vec4f(through * scattering.sky, 0.0);
        total += finished(milky, through * scattering.clear, backdrop.plain / counts.x) * counts.x;
    }
    if counts.y > 0.0 {
        total += finished(layers, through, vec4f(backdrop.radiance.rgb / counts.y, IS_RADIANCE)) * counts.y;
    }
    return total / (counts.x + counts.y);
}
