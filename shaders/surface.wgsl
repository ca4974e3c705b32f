// The second step of shading: a surface, from the material, its maps and a point's attributes.
// It is all that classic lighting knows of any of them. The twin of src/cpu/surface.rs.

// In `SHOWN_CHANNEL`, after red, green, blue and alpha.
const RGB = 4u;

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
    occlusion: f32,
    shininess: f32,
}

// That of the diffuse map and the vertices, unless another slot is shown in its place.
fn shown_color(at: Attributes, texels: Texels) -> vec3f {
    let shown = texel(texels, SHOWN_SLOT);
    if SHOWN_SLOT == COLOR_SLOT {
        return at.vertex_color.rgb * shown.rgb;
    }
    if SHOWN_SLOT == ALPHA_SLOT {
        return vec3f(alpha_of(at, texels));
    }
    return select(vec3f(shown[SHOWN_CHANNEL % 4u]), shown.rgb, SHOWN_CHANNEL == RGB);
}

fn make_surface(at: Attributes, texels: Texels) -> Surface {
    let parameters = material.parameters;
    return Surface(
        at.position,
        mapped_normal(texels, NORMAL_SLOT, parameters.normal_scale, at.normal),
        shown_color(at, texels),
        parameters.ambient,
        parameters.diffuse,
        texel(texels, SPECULAR_SLOT).rgb * parameters.specular,
        select(vec3f(0.0), texel(texels, EMISSION_SLOT).rgb * parameters.emission, HAS_EMISSION),
        occlusion(texels),
        parameters.shininess,
    );
}
