// Interpolation for the methods that need a fragment's whole triangle: flat shading, and Gouraud
// shading under a map or a shadow. Each vertex pulls all three corners, so these draws are not
// indexed. The hardware interpolates the barycentric weights.
// The twin of `Facet` in src/cpu/shading/interpolate.rs.

struct Varyings {
    @builtin(position) @invariant clip: vec4f,
    @location(0) @interpolate(perspective, centroid) weights: vec3f,
    // With the instance's handedness in w.
    @location(1) center_weights: vec4f,
    // The first texture coordinates ride in w: u with the positions, v with the normals.
    @location(2) @interpolate(flat, either) position0: vec4f,
    @location(3) @interpolate(flat, either) position1: vec4f,
    @location(4) @interpolate(flat, either) position2: vec4f,
    @location(5) @interpolate(flat, either) normal0: vec4f,
    @location(6) @interpolate(flat, either) normal1: vec4f,
    @location(7) @interpolate(flat, either) normal2: vec4f,
    @location(8) @interpolate(flat, either) color0: vec4f,
    @location(9) @interpolate(flat, either) color1: vec4f,
    @location(10) @interpolate(flat, either) color2: vec4f,
    // The second texture coordinates: two corners' here, and the bits of the third's after the ids.
    // That leaves room within WebGPU's 16 variables for the built-in ones.
    @location(11) @interpolate(flat, either) second_uvs: vec4f,
    @location(12) @interpolate(flat, either) ids: vec4u,
    @location(13) @interpolate(perspective, centroid) tangent: vec4f,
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
    let own = pull_vertex(corner, instance);
    return Varyings(
        project(own.position),
        weights,
        vec4f(weights, instance.handedness),
        vec4f(a.position, a.uvs.x),
        vec4f(b.position, b.uvs.x),
        vec4f(c.position, c.uvs.x),
        vec4f(a.normal, a.uvs.y),
        vec4f(b.normal, b.uvs.y),
        vec4f(c.normal, c.uvs.y),
        a.vertex_color,
        b.vertex_color,
        c.vertex_color,
        vec4f(a.uvs.zw, b.uvs.zw),
        vec4u(instance.ids, bitcast<vec2u>(c.uvs.zw)),
        own.tangent,
    );
}

fn corner_of(position: vec4f, normal: vec4f, color: vec4f, second_uv: vec2f, is_front: bool) -> Attributes {
    let uvs = vec4f(position.w, normal.w, second_uv);
    return Attributes(position.xyz, normal.xyz * side_of(is_front), uvs, vertex_color_or_white(color), vec4f(0.0));
}

fn corners_of(in: Varyings, is_front: bool) -> Corners {
    return Corners(
        corner_of(in.position0, in.normal0, in.color0, in.second_uvs.xy, is_front),
        corner_of(in.position1, in.normal1, in.color1, in.second_uvs.zw, is_front),
        corner_of(in.position2, in.normal2, in.color2, bitcast<vec2f>(in.ids.zw), is_front),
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
        a.uvs + (b.uvs - a.uvs) * weights.y + (c.uvs - a.uvs) * weights.z,
        a.vertex_color + (b.vertex_color - a.vertex_color) * weights.y
            + (c.vertex_color - a.vertex_color) * weights.z,
        vec4f(0.0),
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
    var at = blend(corners, weights);
    at.tangent = in.tangent * (centroid_scale(dot(in.weights, vec3f(1.0))) * side_of(is_front));
    let center = blend(corners, in.center_weights.xyz);
    let p = at.position;
    let offset = mat3x3f(lift(corners.a, p), lift(corners.b, p), lift(corners.c, p)) * weights;
    return fragment_of(at, center.position, center.uvs, offset);
}
