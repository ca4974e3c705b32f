// The vertex stage: from a mesh's vertices to the world, and on to clip space.
// The twin of src/cpu/vertices.rs; the hardware culls, clips and snaps.

// As in src/geometry/attributes.rs. An attribute's location is 2 more.
const UV = 0u;
const COLOR = 1u;
const SECOND_UV = 2u;
const TANGENT = 3u;

// An attribute that the mesh lacks holds anything.
struct Vertex {
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    @location(3) color: vec4f,
    @location(4) second_uv: vec2f,
    @location(5) tangent: vec4f,
}

struct Instance {
    @location(8) row0: vec4f,
    @location(9) row1: vec4f,
    @location(10) row2: vec4f,
    @location(11) normal_row0: vec3f,
    @location(12) normal_row1: vec3f,
    @location(13) normal_row2: vec3f,
    @location(14) handedness: f32,
    // `Instance::surface` of src/frame/instance.rs, and its material's index.
    @location(15) ids: vec2u,
}

// What a point of a surface has, in the world.
struct Attributes {
    position: vec3f,
    // Of unit length at a vertex, and shorter between vertices.
    normal: vec3f,
    // Both sets.
    uvs: vec4f,
    // White if the mesh has no colours.
    vertex_color: vec4f,
    // With its handedness in w.
    tangent: vec4f,
}

fn has_attribute(index: u32) -> bool {
    return (ATTRIBUTES >> index & 1u) == 1u;
}

fn vertex_color_or_white(color: vec4f) -> vec4f {
    return select(vec4f(1.0), color, has_attribute(COLOR));
}

fn world_position(instance: Instance, local: vec3f) -> vec3f {
    let p = vec4f(local, 1.0);
    return vec3f(dot(instance.row0, p), dot(instance.row1, p), dot(instance.row2, p));
}

fn world_normal(instance: Instance, local: vec3f) -> vec3f {
    return unit(local * mat3x3f(instance.normal_row0, instance.normal_row1, instance.normal_row2));
}

// Tangents lie in the surface, so they turn as its points do.
fn world_tangent(instance: Instance, local: vec4f) -> vec4f {
    if !has_attribute(TANGENT) {
        return vec4f(0.0);
    }
    let turned = local.xyz * mat3x3f(instance.row0.xyz, instance.row1.xyz, instance.row2.xyz);
    return vec4f(unit(turned), local.w * instance.handedness);
}

fn to_world(instance: Instance, vertex: Vertex) -> Attributes {
    return Attributes(
        world_position(instance, vertex.position),
        world_normal(instance, vertex.normal),
        vec4f(vertex.uv, select(vec2f(0.0), vertex.second_uv, has_attribute(SECOND_UV))),
        vertex_color_or_white(vertex.color),
        world_tangent(instance, vertex.tangent),
    );
}

// Without MSAA, four samples are four passes, each with the picture moved.
fn jittered(clip: vec4f) -> vec4f {
    if SAMPLES == 1u || IS_MULTISAMPLED {
        return clip;
    }
    return vec4f(clip.xy + frame.offset * vec2f(2.0, -2.0) / frame.view.size * clip.w, clip.zw);
}

fn project(position: vec3f) -> vec4f {
    return jittered(to_clip(frame.view, position));
}
