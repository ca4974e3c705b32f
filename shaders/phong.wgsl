// Phong shading: interpolate the normals, and light every fragment.
// The twin of src/cpu/shading/phong.rs, which explains it.

struct Varyings {
    @builtin(position) @invariant clip: vec4f,
    // With `interpolated_one` in w.
    @location(0) @interpolate(perspective, centroid) position: vec4f,
    @location(1) @interpolate(perspective, centroid) normal: vec3f,
    @location(2) @interpolate(perspective, centroid) uvs: vec4f,
    @location(3) @interpolate(perspective, centroid) vertex_color: vec4f,
    // The terminator offset is Σw·n(n·Pᵢ) − (Σw·nnᵀ)P, and both sums can be interpolated. The
    // matrix is symmetric: its diagonal, and then xy, yz and zx.
    @location(4) @interpolate(perspective, centroid) height: vec3f,
    @location(5) @interpolate(perspective, centroid) squares: vec3f,
    @location(6) @interpolate(perspective, centroid) products: vec3f,
    @location(7) center: vec3f,
    @location(8) center_uvs: vec4f,
    @location(9) @interpolate(flat, either) ids: vec2u,
    @location(10) @interpolate(perspective, centroid) tangent: vec4f,
}

@vertex
fn vertex_main(vertex: Vertex, instance: Instance) -> Varyings {
    let at = to_world(instance, vertex);
    let n = at.normal;
    return Varyings(
        project(at.position),
        vec4f(at.position, interpolated_one(instance)),
        n,
        at.uvs,
        at.vertex_color,
        n * dot(n, at.position),
        n * n,
        n * n.yzx,
        at.position,
        at.uvs,
        instance.ids,
        at.tangent,
    );
}

fn interpolate(in: Varyings, is_front: bool) -> Fragment {
    let scale = centroid_scale(in.position.w);
    let p = in.position.xyz * scale;
    let vertex_color = vertex_color_or_white(in.vertex_color * scale);
    let side = scale * side_of(is_front);
    let at = Attributes(p, in.normal * side, in.uvs * scale, vertex_color, in.tangent * side);
    let along_normals = in.squares * p + in.products * p.yzx + in.products.zxy * p.zxy;
    return fragment_of(at, in.center, in.center_uvs, (in.height - along_normals) * scale);
}

fn shade(in: Varyings, is_front: bool, fragment: Fragment, texels: Texels) -> Lit {
    let face_normal = face_normal_of(fragment);
    find_shadows(fragment.at.position, face_normal, terminator_offset(fragment, face_normal));
    var at = fragment.at;
    at.normal = unit(at.normal);
    return light_point(at, texels);
}
