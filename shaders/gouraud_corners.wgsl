// Gouraud shading under a map or a shadow. Those change from pixel to pixel, and a corner's light
// is clamped before it is interpolated, so each fragment lights the three corners itself.
// The twin of src/cpu/shading/gouraud.rs.

fn shade(in: Varyings, is_front: bool, fragment: Fragment, texels: Texels) -> Lit {
    let face_normal = corners_normal(in, is_front);
    find_shadows(fragment.at.position, face_normal, terminator_offset(fragment, face_normal));
    let corners = corners_of(in, is_front);
    let a = light_point(corners.a, texels);
    let b = light_point(corners.b, texels);
    let c = light_point(corners.c, texels);
    let weights = weights_of(in);
    return Lit(
        mat3x3f(a.color, b.color, c.color) * weights,
        Glass(
            mat3x3f(a.glass.tint, b.glass.tint, c.glass.tint) * weights,
            mat3x3f(a.glass.sky, b.glass.sky, c.glass.sky) * weights,
            a.glass.alpha,
        ),
        unit(mat3x3f(a.normal, b.normal, c.normal) * weights),
    );
}
