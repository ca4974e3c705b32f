// The second step of shading, for physical lighting: glTF's material and its extensions at a point.
// The twin of src/cpu/physical_surface.rs, which says what each member is.

// The least N·V. Interpolated and mapped normals can face away from the eye, and would be black.
const LEAST_FACING = 0.01;

struct PhysicalSurface {
    position: vec3f,
    normal: vec3f,
    view: vec3f,
    base_color: vec3f,
    metallic: f32,
    roughness: f32,
    f0: vec3f,
    f90: f32,
    emission: vec3f,
    occlusion: f32,
    clearcoat: f32,
    clearcoat_roughness: f32,
    clearcoat_normal: vec3f,
    sheen_color: vec3f,
    sheen_roughness: f32,
    transmission: f32,
    transmitted_color: vec3f,
    ior: f32,
    anisotropy: f32,
    grain: vec3f,
    iridescence: f32,
    film_ior: f32,
    film_thickness: f32,
}

// `cos` need be accurate only from −π to π.
fn cos_turns(turns: f32) -> f32 {
    return cos((turns - round(turns)) * (2.0 * PI));
}

// `normal`, turned toward the eye just so far that it faces it.
fn facing(normal: vec3f, v: vec3f) -> vec3f {
    return unit(normal + v * max(LEAST_FACING - dot(normal, v), 0.0));
}

// Beer's law: each attenuation distance multiplies the light by the attenuation colour.
fn attenuated(texels: Texels) -> vec3f {
    let parameters = material.parameters;
    let distances = min(parameters.thickness / parameters.attenuation_distance, 1e6);
    let color = clamp(parameters.attenuation_color, vec3f(1e-6), vec3f(1.0));
    return exp2(max(log2(color) * (texel(texels, THICKNESS_SLOT).g * distances), vec3f(-60.0)));
}

// In the plane of the mesh's own `normal`.
fn grain(normal: vec3f, texels: Texels) -> vec3f {
    let turns = material.parameters.anisotropy_rotation / 360.0;
    let along = vec2f(cos_turns(turns), cos_turns(turns - 0.25));
    var way = vec2f(1.0, 0.0);
    if place_of(ANISOTROPY_SLOT) != 0u {
        way = texel(texels, ANISOTROPY_SLOT).xy * 2.0 - 1.0 + vec2f(1e-4, 0.0);
    }
    return tangent_axes(texels, normal) * (along * way.x + vec2f(-along.y, along.x) * way.y);
}

fn make_physical_surface(at: Attributes, v: vec3f, texels: Texels) -> PhysicalSurface {
    let parameters = material.parameters;
    var surface: PhysicalSurface;
    surface.position = at.position;
    surface.normal = facing(mapped_normal(texels, NORMAL_SLOT, parameters.normal_scale, at.normal), v);
    surface.view = v;
    surface.base_color = saturate(at.vertex_color.rgb * texel(texels, COLOR_SLOT).rgb * parameters.base_color);
    surface.metallic = texel(texels, METALLIC_SLOT).b * parameters.metallic;
    surface.roughness = texel(texels, ROUGHNESS_SLOT).g * parameters.roughness;
    let contrast = (parameters.ior - 1.0) / (parameters.ior + 1.0);
    let f0 = texel(texels, SPECULAR_SLOT).rgb * parameters.specular_color * (contrast * contrast);
    surface.f90 = texel(texels, SPECULAR_WEIGHT_SLOT).a * parameters.specular_weight;
    surface.f0 = saturate(f0) * surface.f90;
    surface.emission = texel(texels, EMISSION_SLOT).rgb * parameters.emission;
    surface.occlusion = occlusion(texels);
    surface.ior = parameters.ior;
    if HAS_CLEARCOAT {
        let scale = parameters.clearcoat_normal_scale;
        surface.clearcoat = texel(texels, CLEARCOAT_SLOT).r * parameters.clearcoat;
        surface.clearcoat_roughness = texel(texels, CLEARCOAT_ROUGHNESS_SLOT).g * parameters.clearcoat_roughness;
        surface.clearcoat_normal = facing(mapped_normal(texels, CLEARCOAT_NORMAL_SLOT, scale, at.normal), v);
    }
    if HAS_SHEEN {
        surface.sheen_color = saturate(texel(texels, SHEEN_COLOR_SLOT).rgb * parameters.sheen_color);
        surface.sheen_roughness = texel(texels, SHEEN_ROUGHNESS_SLOT).a * parameters.sheen_roughness;
    }
    if HAS_TRANSMISSION {
        surface.transmission = texel(texels, TRANSMISSION_SLOT).r * parameters.transmission;
        surface.transmitted_color = surface.base_color * attenuated(texels);
    }
    if HAS_ANISOTROPY {
        surface.anisotropy = texel(texels, ANISOTROPY_SLOT).b * parameters.anisotropy;
        surface.grain = unit(across(grain(at.normal, texels), surface.normal));
    }
    if HAS_IRIDESCENCE {
        let share = texel(texels, IRIDESCENCE_THICKNESS_SLOT).g;
        surface.film_ior = parameters.iridescence_ior;
        surface.film_thickness = mix(parameters.iridescence_thickness_min, parameters.iridescence_thickness, share);
        // A film of no thickness is no film.
        let covered = texel(texels, IRIDESCENCE_SLOT).r * parameters.iridescence;
        surface.iridescence = covered * saturate(surface.film_thickness);
    }
    return surface;
}
