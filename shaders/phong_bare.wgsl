// Phong shading of an opaque mesh that has only positions and normals, one material and no shadow.
// Scans and CAD parts are like that, and have the most vertices, so they pass the fewest varyings.

struct Varyings {
    @builtin(position) @invariant clip: vec4f,
    // With `interpolated_one` in w.
    @location(0) @interpolate(perspective, centroid) position: vec4f,
    @location(1) @interpolate(perspective, centroid) normal: vec3f,
}

@vertex
fn vertex_main(@location(0) local: vec3f, @location(1) normal: vec3f, instance: Instance) -> Varyings {
    let position = world_position(instance, local);
    let one = interpolated_one(instance);
    return Varyings(project(position), vec4f(position, one), world_normal(instance, normal));
}

@fragment
fn opaque_fragment(in: Varyings, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    choose_material(0u);
    let scale = centroid_scale(in.position.w);
    let normal = unit(in.normal * (scale * side_of(is_front)));
    let at = Attributes(in.position.xyz * scale, normal, vec4f(0.0), vec4f(1.0), vec4f(0.0));
    return opaque(light_point(at, no_texels()).color);
}
