// Vertex pulling: a mesh read as storage, by the shaders that need a whole primitive at once.

// It opens with where each of its streams begins. src/gpu/chunk.rs lays it out.
@group(1) @binding(0) var<storage> mesh: array<u32>;

const VERTEX_STREAM = 0u;
const INDEX_STREAM = 1u;
const EDGE_STREAM = 2u;
const FIRST_ATTRIBUTE_STREAM = 3u;
// After those: the primitives that come before these, in a mesh of several chunks.
const FIRST_PRIMITIVE = 7u;

fn pull_index(corner: u32) -> u32 {
    return mesh[mesh[INDEX_STREAM] + corner];
}

// In a frame of elements.
fn element_number(primitive: u32, instance: Instance) -> u32 {
    return instance.ids.x + mesh[FIRST_PRIMITIVE] + primitive;
}

fn pull_pair(at: u32) -> vec2f {
    return bitcast<vec2f>(vec2u(mesh[at], mesh[at + 1u]));
}

fn pull_quad(at: u32) -> vec4f {
    return vec4f(pull_pair(at), pull_pair(at + 2u));
}

fn pull_vertex(corner: u32, instance: Instance) -> Attributes {
    let index = pull_index(corner);
    let at = mesh[VERTEX_STREAM] + 6u * index;
    let middle = pull_pair(at + 2u);
    var vertex: Vertex;
    vertex.position = vec3f(pull_pair(at), middle.x);
    vertex.normal = vec3f(middle.y, pull_pair(at + 4u));
    if has_attribute(UV) {
        vertex.uv = pull_pair(mesh[FIRST_ATTRIBUTE_STREAM + UV] + 2u * index);
    }
    if has_attribute(COLOR) {
        vertex.color = pull_quad(mesh[FIRST_ATTRIBUTE_STREAM + COLOR] + 4u * index);
    }
    if has_attribute(SECOND_UV) {
        vertex.second_uv = pull_pair(mesh[FIRST_ATTRIBUTE_STREAM + SECOND_UV] + 2u * index);
    }
    if has_attribute(TANGENT) {
        vertex.tangent = pull_quad(mesh[FIRST_ATTRIBUTE_STREAM + TANGENT] + 4u * index);
    }
    return to_world(instance, vertex);
}

// Whether a triangle's side is a polygon's edge rather than a diagonal: a bit in a byte.
fn pull_is_edge(triangle: u32, side: u32) -> bool {
    return (mesh[mesh[EDGE_STREAM] + triangle / 4u] >> (triangle % 4u * 8u + side) & 1u) == 1u;
}
