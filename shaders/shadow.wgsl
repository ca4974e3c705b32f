// Looking a fragment up in the shadow maps. The twin of src/cpu/lighting/shadow.rs, which
// explains the method. `filtered` is in pcf.wgsl, or in pcf_transparent.wgsl.

const MOST_MAPS = 48u;

struct Caster {
    light: u32,
    first_map: u32,
    maps: u32,
    padding: u32,
}

struct ShadowUniforms {
    casters: array<Caster, MOST_CASTERS>,
    views: array<View, MOST_MAPS>,
}

@group(3) @binding(0) var<uniform> shadow_uniforms: ShadowUniforms;
@group(3) @binding(1) var shadow_maps: texture_depth_2d_array;
// It compares four texels with a depth, and mixes the results bilinearly.
@group(3) @binding(2) var shadow_sampler: sampler_comparison;

// In texels, of every map.
fn map_side() -> f32 {
    return shadow_uniforms.views[0].size.x;
}

// The share of the four texels round `at` that hold nothing nearer than `depth`.
fn compared(map: u32, at: vec2f, depth: f32) -> f32 {
    let uv = at / map_side();
    return textureSampleCompareLevel(shadow_maps, shadow_sampler, uv, map, depth);
}

// The map of a cube that `direction` from the light falls in.
fn cube_face(direction: vec3f) -> u32 {
    let size = abs(direction);
    if size.x >= size.y && size.x >= size.z {
        return u32(direction.x < 0.0);
    }
    return select(4u + u32(direction.z < 0.0), 2u + u32(direction.y < 0.0), size.y >= size.z);
}

// `position` in texels of the map, with its depth and its clip-space w, after a normal-offset bias.
// It is lifted just so far that every texel within `radius` passes above the face's plane, so there
// is no shadow acne. The bias needs the light's axes, so they do the projection too.
fn lifted(view: View, position: vec3f, face_normal: vec3f, radius: f32) -> vec4f {
    let axes = mat3x3f(view.right, cross(view.forward, view.right), view.forward);
    let normal = face_normal * axes;
    let on_face = position * axes;
    // The eye can be far away. The image of the world's origin has the digits that it lacks.
    let origin = view.clip_from_world[3];
    let texel = view.pixel_size * (on_face.z * view.perspective + origin.w);
    let tilt = abs(normal.x) + abs(normal.y);
    let local = on_face + normal * (texel * ((radius + 0.125) * tilt + 0.25));
    let w = local.z * view.perspective + origin.w;
    let middle = 0.5 * map_side();
    let at = local.xy / view.pixel_size + vec2f(origin.x, -origin.y) * middle;
    return vec4f(at / w + middle, (origin.z - local.z * view.depth_offset) / w, w);
}

// The share of a caster's light that reaches a point of a face.
fn shadow(caster: u32, on_face: vec3f, face_normal: vec3f, offset: vec3f) -> f32 {
    // Without cubes, the map is known before the shader runs.
    var map = select(caster, shadow_uniforms.casters[caster].first_map, HAS_CUBES);
    let light = shadow_uniforms.views[map];
    let to_light = select(-light.forward, unit(light.eye - on_face), light.perspective > 0.0);
    // Only where the light grazes would a face be shadowed by its own neighbours.
    let position = on_face + offset * saturate(2.0 - 4.0 * dot(face_normal, to_light));
    if HAS_CUBES {
        map += select(cube_face(position - light.eye), 0u, shadow_uniforms.casters[caster].maps == 1u);
    }
    let at = lifted(shadow_uniforms.views[map], position, face_normal, 1.5);
    if at.w <= 0.0 || any(at.xy < vec2f(0.0)) || any(at.xy >= vec2f(map_side())) {
        return 1.0;
    }
    // Beyond the far plane, everything in the map is nearer.
    return filtered(map, at.xy, max(at.z, 0.0));
}

// Fills `shadows`. They are found at the fragment itself, wherever the method lights it.
fn find_shadows(position: vec3f, face_normal: vec3f, offset: vec3f) {
    shadows = mat2x4f(vec4f(1.0), vec4f(1.0));
    // As with the lights in classic.wgsl, the first turn of the loop is written out.
    if CASTERS > 0u {
        shadows[0][0] = shadow(0u, position, face_normal, offset);
    }
    if CASTERS > 1u {
        for (var caster = 1u; caster < CASTERS; caster++) {
            let share = vec4f(shadow(caster, position, face_normal, offset));
            shadows[0] = select(shadows[0], share, vec4u(caster) == vec4u(0u, 1u, 2u, 3u));
            shadows[1] = select(shadows[1], share, vec4u(caster) == vec4u(4u, 5u, 6u, 7u));
        }
    }
}
