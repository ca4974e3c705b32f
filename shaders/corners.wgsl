// Interpolation for the methods that need a fragment's whole triangle: flat shading, and Gouraud
// shading under a map or a shadow. Each vertex pulls all three corners, so these draws are not
// indexed. The hardware interpolates the barycentric weights.
// The twin of `Facet` in src/cpu/shading/interpolate.rs.

struct Varyings {
    @builtin(position) @invariant clip: vec4f,
    @location(0) @interpolate(perspective, centroid) weights: vec3f,
    // With the instance's handedness in w.
    @location(1) center_weights: vec4f,
    // Texture coordinates ride in w: u with the positions, v with the normals.
    @location(2) @interpolate(flat, either) position0: vec4f,
    @location(3) @interpolate(flat, either) position1: vec4f,
    @location(4) @interpolate(flat, either) position2: vec4f,
    @location(5) @interpolate(flat, either) normal0: vec4f,
    @location(6) @interpolate(flat, either) normal1: vec4f,
    @location(7) @interpolate(flat, either) normal2: vec4f,
    @location(8) @interpolate(flat, either) color0: vec4f,
    @location(9) @interpolate(flat, either) color1: vec4f,
    @location(10) @interpolate(flat, either) color2: vec4f,
    @location(11) @interpolate(flat, either) ids: vec2u,
}

// With their normals on the side that is seen.
struct Corners {
    a: Attributes,
    b: Attributes,
    c: Attributes,
}

@vertex
fn vertex_main(@builtin(vertex_index) corner: u32, instance: Instance) -> Varyings {
    let first = corner - corner % 3u;
    let a = pull_vertex(first, instance);
    let b = pull_vertex(first + 1u, instance);
    let c = pull_vertex(first + 2u, instance);
    let weights = vec3f(vec3u(corner % 3u) == vec3u(0u, 1u, 2u));
    return Varyings(
        project(pull_vertex(corner, instance).position),
        weights,
        vec4f(weights, instance.handedness),
        vec4f(a.position, a.uv.x),
        vec4f(b.position, b.uv.x),
        vec4f(c.position, c.uv.x),
        vec4f(a.normal, a.uv.y),
        vec4f(b.normal, b.uv.y),
        vec4f(c.normal, c.uv.y),
        a.vertex_color,
        b.vertex_color,
        c.vertex_color,
        instance.ids,
    );
}

fn corner_of(position: vec4f, normal: vec4f, color: vec4f, is_front: bool) -> Attributes {
    let uv = vec2f(position.w, normal.w);
    return Attributes(position.xyz, normal.xyz * side_of(is_front), uv, vertex_color_or_white(color));
}

fn corners_of(in: Varyings, is_front: bool) -> Corners {
    return Corners(
        corner_of(in.position0, in.normal0, in.color0, is_front),
        corner_of(in.position1, in.normal1, in.color1, is_front),
        corner_of(in.position2, in.normal2, in.color2, is_front),
    );
}

fn weights_of(in: Varyings) -> vec3f {
    return in.weights * centroid_scale(in.weights.x + in.weights.y + in.weights.z);
}

// Measured from the first corner, so that an error in the weights cannot leave the plane.
fn blend(corners: Corners, weights: vec3f) -> Attributes {
    let a = corners.a;
    let b = corners.b;
    let c = corners.c;
    return Attributes(
        a.position + (b.position - a.position) * weights.y + (c.position - a.position) * weights.z,
        a.normal + (b.normal - a.normal) * weights.y + (c.normal - a.normal) * weights.z,
        a.uv + (b.uv - a.uv) * weights.y + (c.uv - a.uv) * weights.z,
        a.vertex_color + (b.vertex_color - a.vertex_color) * weights.y
            + (c.vertex_color - a.vertex_color) * weights.z,
    );
}

// Of unit length, on the side that is seen.
fn corners_normal(in: Varyings, is_front: bool) -> vec3f {
    let a = in.position0.xyz;
    let normal = unit(cross(in.position1.xyz - a, in.position2.xyz - a));
    return normal * side_of(is_front == (in.center_weights.w > 0.0));
}

fn lift(corner: Attributes, position: vec3f) -> vec3f {
    return corner.normal * dot(corner.normal, corner.position - position);
}

fn interpolate(in: Varyings, is_front: bool) -> Fragment {
    let corners = corners_of(in, is_front);
    let weights = weights_of(in);
    let at = blend(corners, weights);
    let center = blend(corners, in.center_weights.xyz);
    let p = at.position;
    let offset = mat3x3f(lift(corners.a, p), lift(corners.b, p), lift(corners.c, p)) * weights;
    return fragment_of(at, center.position, center.uv, offset);
}
