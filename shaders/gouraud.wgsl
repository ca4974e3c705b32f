// Gouraud shading: light the vertices, and interpolate their colours.
// The twin of src/cpu/shading/gouraud.rs, which explains it.

struct Varyings {
    @builtin(position) @invariant clip: vec4f,
    // The light of each side. `interpolated_one` rides with the front's, and alpha with the back's.
    @location(0) @interpolate(perspective, centroid) front: vec4f,
    @location(1) @interpolate(perspective, centroid) back: vec4f,
    // These are for the A-buffer's depth and refraction.
    @location(2) center: vec3f,
    @location(3) @interpolate(perspective, centroid) position: vec3f,
    @location(4) @interpolate(perspective, centroid) normal: vec3f,
    @location(5) @interpolate(flat, either) ids: vec2u,
}

@vertex
fn vertex_main(vertex: Vertex, instance: Instance) -> Varyings {
    choose_material(instance.ids.y);
    let at = to_world(instance, vertex);
    let front = vec4f(light_point(at, no_texels()).color, interpolated_one(instance));
    var back = vec4f(vec3f(0.0), at.vertex_color.a);
    if CULLED >= 0 {
        var behind = at;
        behind.normal = -at.normal;
        back = vec4f(light_point(behind, no_texels()).color, back.a);
    }
    let position = at.position;
    return Varyings(project(position), front, back, position, position, at.normal, instance.ids);
}

fn interpolate(in: Varyings, is_front: bool) -> Fragment {
    let scale = centroid_scale(in.front.w);
    let color = vertex_color_or_white(vec4f(vec3f(1.0), in.back.a * scale));
    let normal = in.normal * (scale * side_of(is_front));
    let at = Attributes(in.position * scale, normal, vec4f(0.0), color, vec4f(0.0));
    return fragment_of(at, in.center, vec4f(0.0), vec3f(0.0));
}

fn shade(in: Varyings, is_front: bool, fragment: Fragment, texels: Texels) -> Lit {
    let color = select(in.back.rgb, in.front.rgb, is_front) * centroid_scale(in.front.w);
    return Lit(color, Glass(), unit(fragment.at.normal));
}
