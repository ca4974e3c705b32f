// Gouraud shading under a map or a shadow. Those change from pixel to pixel, and a corner's light
// is clamped before it is interpolated, so each fragment lights the three corners itself.
// The twin of src/cpu/shading/gouraud.rs.

fn shade(in: Varyings, is_front: bool, fragment: Fragment, texels: Texels) -> Lit {
    let face_normal = corners_normal(in, is_front);
    find_shadows(fragment.at.position, face_normal, terminator_offset(fragment, face_normal));
    let corners = corners_of(in, is_front);
    let colors = mat3x3f(
        illuminate(make_surface(corners.a, texels)),
        illuminate(make_surface(corners.b, texels)),
        illuminate(make_surface(corners.c, texels)),
    );
    return Lit(colors * weights_of(in), unit(fragment.at.normal));
}
