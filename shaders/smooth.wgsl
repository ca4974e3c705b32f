// Gouraud and Phong shading from indexed vertex buffers, with the hardware's own interpolation.
// Centroid sampling keeps a partly covered pixel from being shaded outside its triangle.

// Back faces may be drawn, so Gouraud shading needs their colour too.
override IS_TWO_SIDED: bool = true;

struct Vertex {
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
}

struct Lit {
    @builtin(position) @invariant clip: vec4f,
    @location(0) @interpolate(perspective, centroid) front: vec4f,
    @location(1) @interpolate(perspective, centroid) back: vec3f,
}

struct Placed {
    @builtin(position) @invariant clip: vec4f,
    @location(0) @interpolate(perspective, centroid) position: vec4f,
    @location(1) @interpolate(perspective, centroid) normal: vec3f,
}

struct Tinted {
    @builtin(position) @invariant clip: vec4f,
    @location(0) @interpolate(perspective, centroid) position: vec4f,
    @location(1) @interpolate(perspective, centroid) normal: vec3f,
    @location(2) @interpolate(perspective, centroid) tint: vec3f,
}

fn placed(vertex: Vertex, instance: Instance) -> Placed {
    let position = place_point(instance, vertex.position);
    // A 1 that the compiler cannot foresee, or it would not be interpolated.
    let one = abs(instance.handedness);
    return Placed(jittered(clip(stage.view, position)), vec4f(position, one), place_normal(instance, vertex.normal));
}

fn lit(vertex: Placed, tint: vec3f) -> Lit {
    let front = illuminate(Point(vertex.position.xyz, vertex.normal, tint));
    var out = Lit(vertex.clip, vec4f(front, vertex.position.w), vec3f(0.0));
    if IS_TWO_SIDED {
        out.back = illuminate(Point(vertex.position.xyz, -vertex.normal, tint));
    }
    return out;
}

// At a centroid, llvmpipe scales every interpolated value by one wrong factor. `one` is what it
// makes of the 1 that rides in w.
fn corrected(value: vec3f, one: f32) -> vec3f {
    return select(value, value / one, SAMPLES > 1u);
}

fn phong(position: vec4f, normal: vec3f, tint: vec3f, is_front: bool) -> vec4f {
    return opaque(illuminate(Point(corrected(position.xyz, position.w), unit(select(-normal, normal, is_front)), tint)));
}

@vertex
fn gouraud_vertex(vertex: Vertex, instance: Instance) -> Lit {
    return lit(placed(vertex, instance), vec3f(1.0));
}

@vertex
fn tinted_gouraud_vertex(vertex: Vertex, @location(2) color: vec4f, instance: Instance) -> Lit {
    return lit(placed(vertex, instance), color.rgb);
}

@fragment
fn gouraud_fragment(in: Lit, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    return opaque(corrected(select(in.back, in.front.rgb, is_front), in.front.w));
}

@vertex
fn phong_vertex(vertex: Vertex, instance: Instance) -> Placed {
    return placed(vertex, instance);
}

@fragment
fn phong_fragment(in: Placed, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    return phong(in.position, in.normal, vec3f(1.0), is_front);
}

@vertex
fn tinted_phong_vertex(vertex: Vertex, @location(2) color: vec4f, instance: Instance) -> Tinted {
    let out = placed(vertex, instance);
    return Tinted(out.clip, out.position, out.normal, color.rgb);
}

@fragment
fn tinted_phong_fragment(in: Tinted, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    return phong(in.position, in.normal, corrected(in.tint, in.position.w), is_front);
}

// For a shadow map.
@vertex
fn depth_vertex(vertex: Vertex, instance: Instance) -> @builtin(position) vec4f {
    return placed(vertex, instance).clip;
}
