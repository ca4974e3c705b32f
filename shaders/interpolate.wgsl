// The first step of shading: a fragment's attributes, from the hardware's interpolators.
// The twin of src/cpu/shading/interpolate.rs.
//
// Each shading method's file declares `Varyings`, `vertex_main`, `interpolate` and `shade`, and
// each pass's file calls the last two.
//
// Attributes are interpolated at the centroid, so that under MSAA a partly covered pixel is not
// shaded outside its triangle. Centroids are unevenly spaced, so whatever needs derivatives is
// interpolated at the pixel's centre as well.

struct Fragment {
    // With its normal and its tangent on the side that is seen.
    at: Attributes,
    // Where the pixel's centre meets the triangle's plane.
    center: vec3f,
    center_uvs: vec4f,
    // See `terminator_offset`.
    to_smooth_surface: vec3f,
}

// What a surface does to that which the A-buffer shows behind it.
struct Glass {
    // The share that shows through.
    tint: vec3f,
    // The environment behind it, blurred, and GGX's α for transmitted light. See frost.wgsl.
    sky: vec3f,
    alpha: f32,
}

// What a shading method makes of a fragment.
struct Lit {
    color: vec3f,
    glass: Glass,
    // The normal that refraction bends about.
    normal: vec3f,
}

// 1 where the front is seen, and −1 where the back is.
fn side_of(is_front: bool) -> f32 {
    return select(-1.0, 1.0, is_front);
}

// A 1 to interpolate. The compiler cannot foresee it, or it would not be interpolated.
fn interpolated_one(instance: Instance) -> f32 {
    return abs(instance.handedness);
}

// At a centroid or a sample, llvmpipe scales every interpolated value by one wrong factor. This
// undoes that, given what it made of a 1. The factor can be negative, so normals need it too.
fn centroid_scale(one: f32) -> f32 {
    if MENDS_CENTROID {
        return 1.0 / one;
    }
    return 1.0;
}

fn is_at_centroid() -> bool {
    return IS_MULTISAMPLED && !SHADES_SAMPLES;
}

fn fragment_of(at: Attributes, center: vec3f, center_uvs: vec4f, offset: vec3f) -> Fragment {
    if is_at_centroid() {
        return Fragment(at, center, center_uvs, offset);
    }
    return Fragment(at, at.position, at.uvs, offset);
}

// Neighbouring pixels lie in the triangle's plane, so the derivatives of the position P span it.
// They are taken of P/w and 1/w, which are linear across the picture. P itself is not: beside a
// triangle that is seen edge on, a neighbour can meet the plane behind the eye, and turn it over.
// Down × right is the side that is drawn, even of a sliver that snapping has turned over.
fn face_normal_of(fragment: Fragment) -> vec3f {
    let over_w = vec4f(fragment.center, 1.0) / to_clip(frame.view, fragment.center).w;
    let right = dpdx(over_w);
    let down = dpdy(over_w);
    let p = fragment.at.position;
    let normal = unit(cross(down.xyz - p * down.w, right.xyz - p * right.w));
    // A neighbour that is exactly on the plane's horizon never meets it, and gives NaN.
    return select(unit(fragment.at.normal), normal, dot(normal, normal) > 0.5);
}

// The way from a point P of a face up to the smooth surface that the normals describe, where it is
// not shadowed by its own neighbours: Σ wᵢ·nᵢ(nᵢ·(Pᵢ − P)). Hanika, "Hacking the Shadow
// Terminator", 2021. In a hollow that would lead behind the face, so it is kept to the outer side.
fn terminator_offset(fragment: Fragment, face_normal: vec3f) -> vec3f {
    let offset = fragment.to_smooth_surface;
    return offset - face_normal * min(dot(offset, face_normal), 0.0);
}
