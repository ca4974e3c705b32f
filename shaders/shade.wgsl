// Flat, Gouraud and Phong shading of a whole facet. The twin of src/cpu/shading/mod.rs.

const FLAT = 0u;
const GOURAUD = 1u;

override SHADING: u32 = 2;
override IS_CUT_OUT: bool = false;
// Alpha multiplies the opacity.
override BLENDS: bool = false;

struct Surface {
    weights: vec3f,
    // Each corner's colour times the site's texel.
    tints: mat3x3f,
    opacity: f32,
    is_cut: bool,
}

fn surface_of(facet: Facet) -> Surface {
    let weights = weights_of(facet);
    var texel = vec4f(1.0);
    if IS_TEXTURED {
        let sides = mat2x2f(facet.uvs[1] - facet.uvs[0], facet.uvs[2] - facet.uvs[0]);
        let across = sides * weight_step(facet, weights, vec2f(1.0, 0.0)).yz;
        let down = sides * weight_step(facet, weights, vec2f(0.0, 1.0)).yz;
        texel = sample_texture(facet.uvs[0] + sides * weights.yz, across, down);
    }
    let alpha = (facet.colors * weights).a * texel.a;
    let tints = mat3x3f(facet.colors[0].rgb * texel.rgb, facet.colors[1].rgb * texel.rgb, facet.colors[2].rgb * texel.rgb);
    return Surface(weights, tints, material.opacity * select(1.0, alpha, BLENDS), IS_CUT_OUT && alpha < material.cutoff);
}

// The normal that the shading method gives the site.
fn normal_at(facet: Facet, weights: vec3f) -> vec3f {
    return select(unit(facet.normals * weights), facet.face_normal, SHADING == FLAT);
}

fn find_shadows(facet: Facet, weights: vec3f) {
    let position = facet.positions * weights;
    let to_surface = select(terminator_offset(facet, position, weights), vec3f(0.0), SHADING == FLAT);
    for (var caster = 0u; caster < CASTERS; caster++) {
        shadows[caster] = shadow(plan.casters[caster], position, facet.face_normal, to_surface);
    }
}

fn color_at(facet: Facet, surface: Surface) -> vec3f {
    find_shadows(facet, surface.weights);
    // The corners are lit here rather than in the vertex shader, under this pixel's shadow and texel.
    if SHADING == GOURAUD {
        return mat3x3f(
            illuminate(Point(facet.positions[0], facet.normals[0], surface.tints[0])),
            illuminate(Point(facet.positions[1], facet.normals[1], surface.tints[1])),
            illuminate(Point(facet.positions[2], facet.normals[2], surface.tints[2])),
        ) * surface.weights;
    }
    let at = select(surface.weights, vec3f(1.0 / 3.0), SHADING == FLAT);
    return illuminate(Point(facet.positions * at, normal_at(facet, surface.weights), surface.tints * at));
}

// It has no `discard`, which would cost the early depth test.
@fragment
fn solid_fragment(in: Corners, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let facet = facet_of(in, is_front);
    return opaque(color_at(facet, surface_of(facet)));
}

@fragment
fn cut_out_fragment(in: Corners, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let facet = facet_of(in, is_front);
    let surface = surface_of(facet);
    if surface.is_cut {
        discard;
    }
    return opaque(color_at(facet, surface));
}
