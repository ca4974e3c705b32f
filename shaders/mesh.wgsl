// The vertex and index buffers read as storage, for shaders that need a whole primitive at once.

override HAS_VERTEX_COLORS: bool = false;

// Position and normal: six numbers a vertex.
@group(1) @binding(0) var<storage> vertices: array<f32>;
@group(1) @binding(1) var<storage> indices: array<u32>;
@group(1) @binding(2) var<storage> colors: array<vec4f>;
@group(1) @binding(3) var<storage> uvs: array<vec2f>;
// A byte a triangle, with a bit for each side that is a polygon's edge.
@group(1) @binding(4) var<storage> edges: array<u32>;

fn vector_at(first: u32) -> vec3f {
    return vec3f(vertices[first], vertices[first + 1u], vertices[first + 2u]);
}

fn position_of(vertex: u32, instance: Instance) -> vec3f {
    return place_point(instance, vector_at(6u * vertex));
}

fn normal_of(vertex: u32, instance: Instance) -> vec3f {
    return place_normal(instance, vector_at(6u * vertex + 3u));
}

fn color_of(vertex: u32) -> vec4f {
    if HAS_VERTEX_COLORS {
        return colors[vertex];
    }
    return vec4f(1.0);
}
