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
    @location(0) @interpolate(perspective, centroid) front: vec3f,
    @location(1) @interpolate(perspective, centroid) back: vec3f,
}

struct Placed {
    @builtin(position) @invariant clip: vec4f,
    @location(0) @interpolate(perspective, centroid) position: vec3f,
    @location(1) @interpolate(perspective, centroid) normal: vec3f,
}

struct Tinted {
    @builtin(position) @invariant clip: vec4f,
    @location(0) @interpolate(perspective, centroid) position: vec3f,
    @location(1) @interpolate(perspective, centroid) normal: vec3f,
    @location(2) @interpolate(perspective, centroid) tint: vec3f,
}

fn placed(vertex: Vertex, placement: Placement) -> Placed {
    let position = place_point(placement, vertex.position);
    return Placed(jittered(clip(stage.view, position)), position, place_normal(placement, vertex.normal));
}

fn lit(vertex: Placed, tint: vec3f) -> Lit {
    var out = Lit(vertex.clip, illuminate(Point(vertex.position, vertex.normal, tint)), vec3f(0.0));
    if IS_TWO_SIDED {
        out.back = illuminate(Point(vertex.position, -vertex.normal, tint));
    }
    return out;
}

fn phong(position: vec3f, normal: vec3f, tint: vec3f, is_front: bool) -> vec4f {
    return opaque(illuminate(Point(position, unit(select(-normal, normal, is_front)), tint)));
}

@vertex
fn gouraud_vertex(vertex: Vertex, placement: Placement) -> Lit {
    return lit(placed(vertex, placement), vec3f(1.0));
}

@vertex
fn tinted_gouraud_vertex(vertex: Vertex, @location(2) color: vec4f, placement: Placement) -> Lit {
    return lit(placed(vertex, placement), color.rgb);
}

@fragment
fn gouraud_fragment(in: Lit, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    return opaque(select(in.back, in.front, is_front));
}

@vertex
fn phong_vertex(vertex: Vertex, placement: Placement) -> Placed {
    return placed(vertex, placement);
}

@fragment
fn phong_fragment(in: Placed, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    return phong(in.position, in.normal, vec3f(1.0), is_front);
}

@vertex
fn tinted_phong_vertex(vertex: Vertex, @location(2) color: vec4f, placement: Placement) -> Tinted {
    let out = placed(vertex, placement);
    return Tinted(out.clip, out.position, out.normal, color.rgb);
}

@fragment
fn tinted_phong_fragment(in: Tinted, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    return phong(in.position, in.normal, in.tint, is_front);
}

// For a shadow map.
@vertex
fn depth_vertex(vertex: Vertex, placement: Placement) -> @builtin(position) vec4f {
    return placed(vertex, placement).clip;
}
