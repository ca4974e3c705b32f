// Flat shading: light the face's centroid, with the face's own normal.
// The twin of src/cpu/shading/flat.rs, which explains it.

fn shade(in: Varyings, is_front: bool, fragment: Fragment, texels: Texels) -> Lit {
    var middle = blend(corners_of(in, is_front), vec3f(1.0 / 3.0));
    middle.normal = corners_normal(in, is_front);
    find_shadows(fragment.at.position, middle.normal, vec3f(0.0));
    return light_point(middle, texels);
}
