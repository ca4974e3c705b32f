// A draw's material, and what its maps hold at a fragment. The twin of src/cpu/texels.rs.

// As in src/material/parameters.rs.
struct Parameters {
    ambient: vec3f,
    diffuse: vec3f,
    specular: vec3f,
    emission: vec3f,
    base_color: vec3f,
    specular_color: vec3f,
    sheen_color: vec3f,
    attenuation_color: vec3f,
    shininess: f32,
    transparency: f32,
    ior: f32,
    thickness: f32,
    metallic: f32,
    roughness: f32,
    specular_weight: f32,
    clearcoat: f32,
    clearcoat_roughness: f32,
    sheen_roughness: f32,
    transmission: f32,
    attenuation_distance: f32,
    anisotropy: f32,
    anisotropy_rotation: f32,
    iridescence: f32,
    iridescence_ior: f32,
    iridescence_thickness: f32,
    iridescence_thickness_min: f32,
    normal_scale: f32,
    clearcoat_normal_scale: f32,
    occlusion_strength: f32,
}

const COLOR_SLOT = 0u;
const ALPHA_SLOT = 1u;
const NORMAL_SLOT = 2u;
const ROUGHNESS_SLOT = 3u;
const METALLIC_SLOT = 4u;
const EMISSION_SLOT = 5u;
const TRANSMISSION_SLOT = 6u;
const OCCLUSION_SLOT = 7u;
const SPECULAR_SLOT = 8u;
const CLEARCOAT_SLOT = 9u;
const CLEARCOAT_ROUGHNESS_SLOT = 10u;
const CLEARCOAT_NORMAL_SLOT = 11u;
const SHEEN_COLOR_SLOT = 12u;
const SHEEN_ROUGHNESS_SLOT = 13u;
const SPECULAR_WEIGHT_SLOT = 14u;
const THICKNESS_SLOT = 15u;
const ANISOTROPY_SLOT = 16u;
const IRIDESCENCE_SLOT = 17u;
const IRIDESCENCE_THICKNESS_SLOT = 18u;

// Added to every tangent, so that one which is zero or lies along the normal still has a direction.
const STRAY = vec3f(2.7e-5, 5.3e-5, 8.0e-5);

struct MaterialUniforms {
    parameters: Parameters,
    cutoff: f32,
    // Of a stroke: its width in pixels, and the length of a normal in the world.
    width: f32,
    normal_length: f32,
    padding: f32,
}

// src/gpu/shaders.rs declares `MAPS`, the number of the draw's maps, with their bindings.
struct Texels {
    // White, for the slots that have no map, and then each map's linear RGB and alpha.
    values: array<vec4f, MAPS + 1u>,
    // The fragment's tangent and handedness, which maps of directions are read with.
    tangent: vec4f,
}

const MATERIALS_AT_ONCE = 64u;

@group(0) @binding(1) var<uniform> materials: array<MaterialUniforms, MATERIALS_AT_ONCE>;

// Each entry point first calls `choose_material`.
var<private> material: MaterialUniforms;

fn choose_material(index: u32) {
    material = materials[select(0u, index, INDEXES_MATERIALS)];
}

fn no_texels() -> Texels {
    var texels: Texels;
    texels.values[0] = vec4f(1.0);
    return texels;
}

// In `Texels.values`. It is a constant once the switches are set.
fn place_of(slot: u32) -> u32 {
    let places = select(select(PLACES_C, PLACES_B, slot < 16u), PLACES_A, slot < 8u);
    return places >> (4u * (slot % 8u)) & 15u;
}

fn texel(texels: Texels, slot: u32) -> vec4f {
    return texels.values[place_of(slot)];
}

// The part of `vector` that is at right angles to the unit vector `axis`.
fn across(vector: vec3f, axis: vec3f) -> vec3f {
    return vector - axis * dot(vector, axis);
}

// T and B, of unit length and at right angles to the unit `normal`.
fn tangent_axes(texels: Texels, normal: vec3f) -> mat2x3f {
    let t = unit(across(texels.tangent.xyz + STRAY, normal));
    return mat2x3f(t, cross(normal, t) * side_of(texels.tangent.w >= 0.0));
}

// `normal`, tilted by the normal map in `slot` if there is one.
fn mapped_normal(texels: Texels, slot: u32, scale: f32, normal: vec3f) -> vec3f {
    if place_of(slot) == 0u {
        return normal;
    }
    let local = texel(texels, slot).xyz * 2.0 - 1.0;
    // A texel that points into the surface, or nowhere, is kept just above it.
    return unit(tangent_axes(texels, normal) * local.xy * scale + normal * max(local.z, 1e-2));
}

// The share of the light from all around that arrives.
fn occlusion(texels: Texels) -> f32 {
    return (texel(texels, OCCLUSION_SLOT).r - 1.0) * material.parameters.occlusion_strength + 1.0;
}

fn alpha_of(at: Attributes, texels: Texels) -> f32 {
    return at.vertex_color.a * texel(texels, COLOR_SLOT).a * texel(texels, ALPHA_SLOT).g;
}

// The alpha test.
fn is_cut(at: Attributes, texels: Texels) -> bool {
    return IS_CUT_OUT && alpha_of(at, texels) < material.cutoff;
}

// 1 − kt.
fn opacity_of(at: Attributes, texels: Texels) -> f32 {
    if !IS_TRANSPARENT {
        return 1.0;
    }
    return (1.0 - material.parameters.transparency) * select(1.0, alpha_of(at, texels), BLENDS);
}

// The share of a light that goes on through a material that transmits. A shadow has no colour, so
// this is the mean of the channels.
fn clearness(texels: Texels) -> f32 {
    if !HAS_TRANSMISSION {
        return 0.0;
    }
    // Glass reflects about a tenth of what falls on it from all sides.
    const CLEAREST = 0.9;
    let parameters = material.parameters;
    let dielectric = 1.0 - texel(texels, METALLIC_SLOT).b * parameters.metallic;
    let tint = dot(saturate(parameters.base_color), vec3f(1.0 / 3.0));
    return texel(texels, TRANSMISSION_SLOT).r * dielectric * CLEAREST * parameters.transmission * tint;
}
