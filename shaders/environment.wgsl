// Reading the prefiltered environment and the table of albedos.
// The twin of src/cpu/lighting/environment.rs, which explains it.

// As in src/material/environment/atlas.rs and src/material/albedo/mod.rs.
const ROUGHEST = 10u;
const DIFFUSE = 11u;
const ALBEDO_SIDE = 32u;
const SHEEN_ROW = 34u;

struct EnvironmentUniforms {
    // Its x, y and z axes in the world.
    axes: array<vec4f, 3>,
    // Of each map, in texels: its middle, and in z half its side.
    maps: array<vec4f, DIFFUSE + 1u>,
    size: vec2f,
    // From the atlas's values to radiance.
    scale: f32,
    padding: f32,
}

struct Albedo {
    of_f0: f32,
    of_f90: f32,
    toward_mirror: f32,
    blur: f32,
}

@group(0) @binding(3) var<uniform> environment: EnvironmentUniforms;
@group(0) @binding(4) var atlas: texture_2d<f32>;
@group(0) @binding(5) var albedos: texture_2d<f32>;
@group(0) @binding(6) var table_sampler: sampler;

// The octahedral map.
fn flattened(world: vec3f) -> vec2f {
    let own = world * mat3x3f(environment.axes[0].xyz, environment.axes[1].xyz, environment.axes[2].xyz);
    let on_face = own.xz / max(abs(own.x) + abs(own.y) + abs(own.z), 1e-20);
    let folded = (1.0 - abs(on_face.yx)) * select(vec2f(-1.0), vec2f(1.0), on_face >= vec2f(0.0));
    return select(on_face, folded, own.y < 0.0);
}

fn read_atlas(map: u32, point: vec2f) -> vec3f {
    let place = environment.maps[map];
    let uv = (place.xy + point * place.z) / environment.size;
    return textureSampleLevel(atlas, table_sampler, uv, 0.0).rgb * environment.scale;
}

// The mean radiance under a GGX lobe about `direction`, which may be of any length.
fn surrounding_radiance(direction: vec3f, roughness: f32) -> vec3f {
    if !HAS_ENVIRONMENT {
        return frame.ambient;
    }
    let point = flattened(direction);
    let level = saturate(roughness) * f32(ROUGHEST);
    let map = u32(level);
    let share = level - f32(map);
    return read_atlas(map, point) * (1.0 - share) + read_atlas(map + 1u, point) * share;
}

// Irradiance over π: what a white matt surface with this normal reflects.
fn surrounding_diffuse(normal: vec3f) -> vec3f {
    if !HAS_ENVIRONMENT {
        return frame.ambient;
    }
    return read_atlas(DIFFUSE, flattened(normal));
}

fn read_albedos(first_row: u32, cosine: f32, roughness: f32) -> vec4f {
    let at = vec2f(sqrt(cosine), roughness) * f32(ALBEDO_SIDE - 1u) + vec2f(0.5, f32(first_row) + 0.5);
    let size = vec2f(vec2u(ALBEDO_SIDE, SHEEN_ROW + ALBEDO_SIDE));
    return textureSampleLevel(albedos, table_sampler, at / size, 0.0);
}

fn albedo_at(cosine: f32, roughness: f32) -> Albedo {
    let found = read_albedos(0u, cosine, roughness);
    return Albedo(found.x, found.y, found.z, found.w);
}

fn sheen_albedo_at(cosine: f32, roughness: f32) -> f32 {
    return min(read_albedos(SHEEN_ROW, cosine, roughness).x, 1.0);
}
