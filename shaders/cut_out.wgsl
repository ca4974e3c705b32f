// The alpha test, for the passes that shade nothing.

// Only what the alpha test and the opacity read.
fn alpha_fragment(uvs: vec4f, alpha: f32) -> Fragment {
    var fragment: Fragment;
    fragment.at.uvs = uvs;
    fragment.at.vertex_color = vertex_color_or_white(vec4f(alpha));
    return fragment;
}

fn is_cut_at(material_index: u32, uvs: vec4f, alpha: f32) -> bool {
    choose_material(material_index);
    let fragment = alpha_fragment(uvs, alpha);
    return is_cut(fragment.at, sample_maps(fragment));
}
