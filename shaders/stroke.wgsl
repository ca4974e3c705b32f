// Edges, lines and points as rectangles of even width, six vertices each.
// The twin of src/cpu/stroke.rs. Native lines are not used: drivers rasterize them differently.

const EDGES = 0u;
const LINES = 1u;
const POINTS = 2u;
const FACE_NORMALS = 3u;
const VERTEX_NORMALS = 4u;

struct Segment {
    ends: mat2x3f,
    colors: mat2x3f,
    // How fast the surface under it comes toward the eye, in pixels for each pixel across.
    slope: f32,
    is_drawn: bool,
}

struct Rectangle {
    @builtin(position) clip: vec4f,
    // Both ends in pixels.
    @location(0) @interpolate(flat, either) ends: vec4f,
    // Each end's colour, and its w in clip space.
    @location(1) @interpolate(flat, either) start: vec4f,
    @location(2) @interpolate(flat, either) end: vec4f,
}

fn segment_of(element: u32, instance: Instance) -> Segment {
    let arity = select(select(3u, 2u, STROKE == LINES), 1u, STROKE == POINTS);
    let per_primitive = select(1u, 3u, STROKE == EDGES || STROKE == VERTEX_NORMALS);
    let primitive = element / per_primitive;
    let side = element % per_primitive;
    let first = primitive * arity;
    let start = pull_vertex(first + side, instance);
    let end = pull_vertex(first + (side + 1u) % arity, instance);
    let kd = material.parameters.diffuse;
    var segment = Segment(
        mat2x3f(start.position, end.position),
        mat2x3f(start.vertex_color.rgb * kd, end.vertex_color.rgb * kd),
        1.0,
        true,
    );
    if STROKE == POINTS {
        // A point is lit on the side that faces the eye.
        var at = start;
        at.normal *= side_of(dot(at.normal, toward_eye(at.position)) >= 0.0);
        let color = light_point(at, no_texels()).color;
        segment.colors = mat2x3f(color, color);
    } else if STROKE == VERTEX_NORMALS {
        segment.ends[1] = start.position + start.normal * material.normal_length;
    } else if STROKE != LINES {
        let a = pull_vertex(first, instance).position;
        let b = pull_vertex(first + 1u, instance).position;
        let c = pull_vertex(first + 2u, instance).position;
        let face_normal = unit(cross(b - a, c - a)) * instance.handedness;
        if STROKE == FACE_NORMALS {
            let middle = (a + b + c) / 3.0;
            segment.ends = mat2x3f(middle, middle + face_normal * material.normal_length);
        } else {
            let facing = dot(face_normal, toward_eye(a));
            segment.slope = sqrt(max(1.0 - facing * facing, 0.0)) / max(abs(facing), 0.125);
            segment.is_drawn = CULLED != select(1, -1, facing < 0.0);
            if HAS_DIAGONALS && !pull_is_edge(primitive, side) {
                segment.is_drawn = false;
            }
        }
    }
    return segment;
}

// Narrows `range` to where a segment is inside a plane; its ends are `start` and `end` inside.
fn narrowed(range: vec2f, start: f32, end: f32) -> vec2f {
    if start < 0.0 && end < 0.0 {
        return vec2f(1.0, 0.0);
    }
    if start < 0.0 {
        return vec2f(max(range.x, start / (start - end)), range.y);
    }
    if end < 0.0 {
        return vec2f(range.x, min(range.y, start / (start - end)));
    }
    return range;
}

// The part of a segment that is in view, from 0 to 1. The sides leave room for the widest stroke.
fn visible(a: vec4f, b: vec4f) -> vec2f {
    let guard = 1.0 + 256.0 / frame.view.size;
    let sides = mat2x4f(
        guard.xxyy * a.w + vec4f(a.x, -a.x, a.y, -a.y),
        guard.xxyy * b.w + vec4f(b.x, -b.x, b.y, -b.y),
    );
    var range = narrowed(narrowed(vec2f(0.0, 1.0), a.w - a.z, b.w - b.z), a.z, b.z);
    range = narrowed(narrowed(range, sides[0].x, sides[1].x), sides[0].y, sides[1].y);
    return narrowed(narrowed(range, sides[0].z, sides[1].z), sides[0].w, sides[1].w);
}

fn corner_of_rectangle(index: u32, instance: Instance) -> Rectangle {
    choose_material(instance.ids.y);
    var out: Rectangle;
    out.clip = vec4f(2.0, 2.0, 0.0, 1.0);
    let segment = segment_of(index / 6u, instance);
    let whole = mat2x4f(to_clip(frame.view, segment.ends[0]), to_clip(frame.view, segment.ends[1]));
    let range = visible(whole[0], whole[1]);
    if !segment.is_drawn || range.x > range.y {
        return out;
    }
    let shares = mat2x2f(1.0 - range.x, range.x, 1.0 - range.y, range.y);
    let ends = whole * shares;
    let a = to_screen(frame.view, ends[0]);
    let b = to_screen(frame.view, ends[1]);
    let run = b.xy - a.xy;
    let direction = select(vec2f(1.0, 0.0), run / max(length(run), 1e-30), length(run) > 1.0 / 64.0);
    let along = direction * (material.width / 2.0);
    let across = vec2f(-along.y, along.x);

    // The corners in order round the rectangle are 0, 1, 2 and 0, 2, 3.
    let corner = (0x320210u >> (index % 6u * 4u)) & 3u;
    let is_at_end = corner == 1u || corner == 2u;
    let end = select(a, b, is_at_end);
    let at = end.xy + select(-along, along, is_at_end) + select(-across, across, corner >= 2u);
    // Toward the eye by as much as the surface rises within the stroke's width.
    let pull = (0.75 * material.width * segment.slope + 0.25) * frame.view.pixel_size;
    let ndc = (at / frame.view.size * 2.0 - 1.0) * vec2f(1.0, -1.0);
    out.clip = jittered(vec4f(ndc, min(end.z + pull * nearness(end.z), 1.0), 1.0));
    out.ends = vec4f(a.xy, b.xy);
    out.start = vec4f(segment.colors * shares[0], ends[0].w);
    out.end = vec4f(segment.colors * shares[1], ends[1].w);
    return out;
}

@vertex
fn vertex_main(@builtin(vertex_index) index: u32, instance: Instance) -> Rectangle {
    return corner_of_rectangle(index, instance);
}

// For the visibility buffer, with its number as its colour.
@vertex
fn element_vertex(@builtin(vertex_index) index: u32, instance: Instance) -> Rectangle {
    var out = corner_of_rectangle(index, instance);
    out.start = bits_as_color(element_number(index / 6u, instance));
    return out;
}

@fragment
fn element_fragment(in: Rectangle) -> @location(0) vec4f {
    return in.start;
}

@fragment
fn opaque_fragment(in: Rectangle) -> @location(0) vec4f {
    let run = in.ends.zw - in.ends.xy;
    let t = saturate(dot(floor(in.clip.xy) + 0.5 - in.ends.xy, run) / max(dot(run, run), 1e-6));
    let share = t * in.start.w / (t * in.start.w + (1.0 - t) * in.end.w);
    let color = mix(in.start.rgb, in.end.rgb, share);
    return opaque(select(saturate(color), color, HAS_TONE));
}
