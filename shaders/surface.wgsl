// The second step of shading: a surface, from the material, its maps and a point's attributes.
// It is all that lighting knows of any of them. The twin of src/cpu/surface.rs.

// As in src/material/parameters.rs.
struct Parameters {
    ambient: vec3f,
    diffuse: vec3f,
    specular: vec3f,
    emission: vec3f,
    shininess: f32,
    transparency: f32,
    ior: f32,
    thickness: f32,
}

const COLOR_SLOT = 0u;
const SLOTS = 1u;

// From the mesh's texture coordinates to a map's.
struct MapTransform {
    u_axis: vec2f,
    v_axis: vec2f,
    offset: vec2f,
    padding: vec2f,
}

struct MaterialUniforms {
    parameters: Parameters,
    maps: array<MapTransform, SLOTS>,
    cutoff: f32,
    // Of a stroke: its width in pixels, and the length of a normal in the world.
    width: f32,
    normal_length: f32,
    padding: f32,
}

// What each slot's map holds at a fragment, as linear RGB and alpha. White where there is no map.
struct Texels {
    color: vec4f,
}

struct Surface {
    position: vec3f,
    // Of unit length, on the side that is seen.
    normal: vec3f,
    // Multiplies ka and kd.
    base_color: vec3f,
    ambient: vec3f,
    diffuse: vec3f,
    specular: vec3f,
    emission: vec3f,
    shininess: f32,
}

const MATERIALS_AT_ONCE = 64u;

@group(0) @binding(1) var<uniform> materials: array<MaterialUniforms, MATERIALS_AT_ONCE>;

// Each entry point first calls `choose_material`.
var<private> material: MaterialUniforms;

fn choose_material(index: u32) {
    material = materials[select(0u, index, INDEXES_MATERIALS)];
}

fn no_texels() -> Texels {
    return Texels(vec4f(1.0));
}

fn make_surface(at: Attributes, texels: Texels) -> Surface {
    let parameters = material.parameters;
    return Surface(
        at.position,
        at.normal,
        at.vertex_color.rgb * texels.color.rgb,
        parameters.ambient,
        parameters.diffuse,
        parameters.specular,
        parameters.emission,
        parameters.shininess,
    );
}

fn alpha_of(at: Attributes, texels: Texels) -> f32 {
    return at.vertex_color.a * texels.color.a;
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
