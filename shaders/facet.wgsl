// A triangle in the world, and perspective-correct interpolation across it.
// The twin of src/cpu/shading/interpolate.rs.
//
// Every fragment is handed its whole triangle. So flat shading has a centroid, shadows have the
// face's plane, and mipmap levels need no derivatives.

override IS_TEXTURED: bool = false;

// Texture coordinates ride in w: u with the positions, v with the normals.
struct Corners {
    @builtin(position) @invariant clip: vec4f,
    @location(0) @interpolate(flat, either) position0: vec4f,
    @location(1) @interpolate(flat, either) position1: vec4f,
    @location(2) @interpolate(flat, either) position2: vec4f,
    @location(3) @interpolate(flat, either) normal0: vec4f,
    @location(4) @interpolate(flat, either) normal1: vec4f,
    @location(5) @interpolate(flat, either) normal2: vec4f,
    @location(6) @interpolate(flat, either) color0: vec4f,
    @location(7) @interpolate(flat, either) color1: vec4f,
    @location(8) @interpolate(flat, either) color2: vec4f,
    // The instance's handedness and its surface number.
    @location(9) @interpolate(flat, either) instance: vec2f,
}

// Matrices hold a corner in each column, so that multiplying by the weights interpolates.
struct Facet {
    positions: mat3x3f,
    // Normals are of unit length, on the side that is seen.
    normals: mat3x3f,
    face_normal: vec3f,
    colors: mat3x4f,
    uvs: mat3x2f,
    // The homogeneous weights at the pixel's centre, and their change for a pixel in x and in y.
    at_center: vec3f,
    per_pixel: mat2x3f,
    // Where it is shaded, from the pixel's centre.
    site: vec2f,
}

fn uv_of(vertex: u32) -> vec2f {
    if IS_TEXTURED {
        return uvs[vertex];
    }
    return vec2f(0.0);
}

@vertex
fn facet_vertex(@builtin(vertex_index) corner: u32, instance: Instance) -> Corners {
    let first = corner - corner % 3u;
    let ids = vec3u(indices[first], indices[first + 1u], indices[first + 2u]);
    let uv = mat3x2f(uv_of(ids.x), uv_of(ids.y), uv_of(ids.z));
    return Corners(
        jittered(clip(stage.view, position_of(indices[corner], instance))),
        vec4f(position_of(ids.x, instance), uv[0].x),
        vec4f(position_of(ids.y, instance), uv[1].x),
        vec4f(position_of(ids.z, instance), uv[2].x),
        vec4f(normal_of(ids.x, instance), uv[0].y),
        vec4f(normal_of(ids.y, instance), uv[1].y),
        vec4f(normal_of(ids.z, instance), uv[2].y),
        color_of(ids.x),
        color_of(ids.y),
        color_of(ids.z),
        vec2f(instance.handedness, f32(instance.surface)),
    );
}

// The barycentric coordinates, times a common factor, of the point where the ray through `at`
// meets the triangle's plane. Taken in the world, they are right in perspective.
fn homogeneous_weights(positions: mat3x3f, at: vec2f) -> vec3f {
    let view = stage.view;
    let from_axis = (at - view.center) * view.pixel_size;
    let offset = view.right * from_axis.x - view.up * from_axis.y;
    let direction = view.forward + offset * view.perspective;
    let from_corner = view.eye + offset * (1.0 - view.perspective) - positions[0];
    let ab = positions[1] - positions[0];
    let ac = positions[2] - positions[0];
    let moment = cross(direction, from_corner);
    let others = vec2f(dot(ac, moment), -dot(ab, moment));
    return vec3f(dot(direction, cross(ab, ac)) - others.x - others.y, others);
}

fn sum(weights: vec3f) -> f32 {
    return weights.x + weights.y + weights.z;
}

// The homogeneous weights at `offset` from the pixel's centre, with a positive sum.
fn weights_near(facet: Facet, offset: vec2f) -> vec3f {
    let raw = facet.at_center + facet.per_pixel * offset;
    return select(-raw, raw, sum(raw) >= 0.0);
}

fn covers(facet: Facet, offset: vec2f) -> bool {
    return all(weights_near(facet, offset) >= vec3f(0.0));
}

// The centre if the triangle covers every sample, and otherwise the first sample that it covers.
fn choose_site(facet: Facet) -> vec2f {
    var site = vec2f(0.0);
    var covered = 0u;
    var best = -1e30;
    for (var sample = 0u; sample < SAMPLES; sample++) {
        let near = weights_near(facet, sample_offset(sample));
        // If snapping alone made it cover a sample, the nearest miss is that sample.
        let inside = min(min(near.x, near.y), min(near.z, 0.0));
        if inside > best {
            best = inside;
            site = sample_offset(sample);
        }
        covered += u32(inside == 0.0);
    }
    return select(site, vec2f(0.0), covered == SAMPLES);
}

fn facet_of(in: Corners, is_front: bool) -> Facet {
    var facet: Facet;
    let side = select(-1.0, 1.0, is_front);
    facet.positions = mat3x3f(in.position0.xyz, in.position1.xyz, in.position2.xyz);
    facet.normals = mat3x3f(in.normal0.xyz, in.normal1.xyz, in.normal2.xyz) * side;
    facet.face_normal = unit(cross(facet.positions[1] - facet.positions[0], facet.positions[2] - facet.positions[0]));
    facet.face_normal *= side * in.instance.x;
    facet.colors = mat3x4f(in.color0, in.color1, in.color2);
    facet.uvs = mat3x2f(in.position0.w, in.normal0.w, in.position1.w, in.normal1.w, in.position2.w, in.normal2.w);
    let center = floor(in.clip.xy) + 0.5;
    facet.at_center = homogeneous_weights(facet.positions, center);
    // They are linear across the picture, so a long step is exact and keeps digits.
    let across = homogeneous_weights(facet.positions, center + vec2f(64.0, 0.0)) - facet.at_center;
    let down = homogeneous_weights(facet.positions, center + vec2f(0.0, 64.0)) - facet.at_center;
    facet.per_pixel = mat2x3f(across / 64.0, down / 64.0);
    if SAMPLES > 1u {
        facet.site = choose_site(facet);
    }
    return facet;
}

// The barycentric coordinates of the site, kept within the triangle: snapping can cover a sample
// that is just outside it.
fn weights_of(facet: Facet) -> vec3f {
    let kept = max(weights_near(facet, facet.site), vec3f(0.0)) + vec3f(1e-30, 0.0, 0.0);
    return kept / sum(kept);
}

// How the `weights` at the site change over one pixel along `axis`.
fn weight_step(facet: Facet, weights: vec3f, axis: vec2f) -> vec3f {
    let change = facet.per_pixel * axis;
    let whole = sum(facet.at_center + facet.per_pixel * facet.site);
    return (change - weights * sum(change)) / select(min(whole, -1e-30), max(whole, 1e-30), whole >= 0.0);
}

// The way from `position` up to the smooth surface that the normals describe.
// Hanika, "Hacking the Shadow Terminator", 2021.
fn terminator_offset(facet: Facet, position: vec3f, weights: vec3f) -> vec3f {
    let heights = vec3f(
        dot(facet.positions[0] - position, facet.normals[0]),
        dot(facet.positions[1] - position, facet.normals[1]),
        dot(facet.positions[2] - position, facet.normals[2]),
    );
    return facet.normals * (weights * max(heights, vec3f(0.0)));
}
