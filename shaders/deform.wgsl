// Morph targets and skinning, once for a frame, into the mesh that every pass then draws.
// The twin of src/geometry/deform/vertices.rs. src/gpu/deform.rs lays out the buffers.

// It opens with these numbers, and with where each of its parts begins.
@group(0) @binding(0) var<storage> rigging: array<u32>;
const VERTEX_COUNT = 0u;
// In `pose`.
const FIRST_WEIGHT = 1u;
// In `posed`. The tangents' is 0 if the mesh has none.
const VERTICES_AT = 2u;
const TANGENTS_AT = 3u;
const BIND = 4u;
// Each is a list for every vertex: the place of their ranges, and then that of their items.
const INFLUENCES = 5u;
const OFFSETS = 7u;
const FACES = 9u;
const EDGES = 11u;

// Six rows for each joint, and then the morph weights.
@group(0) @binding(1) var<storage> pose: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> posed: array<f32>;

// Vertices in a row of workgroups. One row could not hold a large mesh.
const ROW = 65536u;

struct RiggedVertex {
    position: vec3f,
    normal: vec3f,
    tangent: vec3f,
}

fn normalize_or_zero(vector: vec3f) -> vec3f {
    let squared = dot(vector, vector);
    return select(vec3f(0.0), vector * inverseSqrt(max(squared, 1e-37)), squared > 0.0);
}

// The first item of a vertex's list, and the one after its last.
fn list_of(lists: u32, vertex: u32) -> vec2u {
    let at = rigging[lists] + 2u * vertex;
    return vec2u(rigging[at], rigging[at + 1u]);
}

fn load_vector(at: u32) -> vec3f {
    return bitcast<vec3f>(vec3u(rigging[at], rigging[at + 1u], rigging[at + 2u]));
}

fn load_vertex(at: u32) -> RiggedVertex {
    return RiggedVertex(load_vector(at), load_vector(at + 3u), load_vector(at + 6u));
}

fn store_vector(at: u32, vector: vec3f) {
    posed[at] = vector.x;
    posed[at + 1u] = vector.y;
    posed[at + 2u] = vector.z;
}

fn morph(vertex: u32) -> RiggedVertex {
    var morphed = load_vertex(rigging[BIND] + 9u * vertex);
    let offsets = list_of(OFFSETS, vertex);
    for (var offset = offsets.x; offset < offsets.y; offset++) {
        let at = rigging[OFFSETS + 1u] + 10u * offset;
        let which = rigging[at];
        let weight = pose[rigging[FIRST_WEIGHT] + which / 4u][which % 4u];
        if weight != 0.0 {
            let by = load_vertex(at + 1u);
            morphed.position += by.position * weight;
            morphed.normal += by.normal * weight;
            morphed.tangent += by.tangent * weight;
        }
    }
    return morphed;
}

// Linear blend skinning. Each matrix holds rows, and so is applied from the right.
fn skin(vertex: u32, morphed: RiggedVertex) -> RiggedVertex {
    // Spelt out, since glslang reads the HLSL for `mat3x4f()` as infinities.
    var rows = mat3x4f(vec4f(0.0), vec4f(0.0), vec4f(0.0));
    var normal_rows = rows;
    let influences = list_of(INFLUENCES, vertex);
    for (var influence = influences.x; influence < influences.y; influence++) {
        let at = rigging[INFLUENCES + 1u] + 2u * influence;
        let joint = 6u * rigging[at];
        let share = bitcast<f32>(rigging[at + 1u]);
        rows += mat3x4f(pose[joint], pose[joint + 1u], pose[joint + 2u]) * share;
        normal_rows += mat3x4f(pose[joint + 3u], pose[joint + 4u], pose[joint + 5u]) * share;
    }
    return RiggedVertex(
        vec4f(morphed.position, 1.0) * rows,
        normalize_or_zero(vec4f(morphed.normal, 0.0) * normal_rows),
        normalize_or_zero(vec4f(morphed.tangent, 0.0) * rows),
    );
}

@compute @workgroup_size(64)
fn deform(@builtin(global_invocation_id) id: vec3u) {
    let vertex = id.y * ROW + id.x;
    if vertex >= rigging[VERTEX_COUNT] {
        return;
    }
    let moved = skin(vertex, morph(vertex));
    store_vector(rigging[VERTICES_AT] + 6u * vertex, moved.position);
    store_vector(rigging[VERTICES_AT] + 6u * vertex + 3u, moved.normal);
    if rigging[TANGENTS_AT] != 0u {
        store_vector(rigging[TANGENTS_AT] + 4u * vertex, moved.tangent);
    }
}

// A position, or with a `field` of 3 a normal.
fn posed_vector(vertex: u32, field: u32) -> vec3f {
    let at = rigging[VERTICES_AT] + 6u * vertex + field;
    return vec3f(posed[at], posed[at + 1u], posed[at + 2u]);
}

// After `deform`, for the normals and tangents that the file did not give.
@compute @workgroup_size(64)
fn follow_faces(@builtin(global_invocation_id) id: vec3u) {
    let vertex = id.y * ROW + id.x;
    if vertex >= rigging[VERTEX_COUNT] {
        return;
    }
    var normal = posed_vector(vertex, 3u);
    let faces = list_of(FACES, vertex);
    if faces.x < faces.y {
        var sum = vec3f(0.0);
        for (var face = faces.x; face < faces.y; face++) {
            let at = rigging[FACES + 1u] + 4u * face;
            let a = posed_vector(rigging[at], 0u);
            let b = posed_vector(rigging[at + 1u], 0u);
            let c = posed_vector(rigging[at + 2u], 0u);
            sum += normalize_or_zero(cross(b - a, c - a)) * bitcast<f32>(rigging[at + 3u]);
        }
        normal = normalize_or_zero(sum);
        store_vector(rigging[VERTICES_AT] + 6u * vertex + 3u, normal);
    }
    let edges = list_of(EDGES, vertex);
    if edges.x < edges.y {
        let position = posed_vector(vertex, 0u);
        var sum = vec3f(0.0);
        for (var edge = edges.x; edge < edges.y; edge++) {
            let at = rigging[EDGES + 1u] + 2u * edge;
            sum += (posed_vector(rigging[at], 0u) - position) * bitcast<f32>(rigging[at + 1u]);
        }
        let tangent = normalize_or_zero(sum - normal * dot(sum, normal));
        store_vector(rigging[TANGENTS_AT] + 4u * vertex, tangent);
    }
}
