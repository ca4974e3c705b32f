// The output stage: from linear light to what a target holds. The twin of src/cpu/output.rs.

// The sRGB curve is applied here, since drivers' own differ in the last bit. Its power is a quartic
// in the fourth root, fitted to within 0.009 of a byte's step.
fn encode(light: vec3f) -> vec3f {
    if !IS_SRGB {
        return light;
    }
    let root = sqrt(sqrt(light));
    let curved = (((root * 0.0813263 - 0.335491) * root + 1.1226711) * root + 0.1961402) * root
        - 0.0646122;
    return select(curved, light * 12.92, light <= vec3f(0.0031308));
}

// Whole bytes from a straight-alpha colour, so that the target has nothing left to round.
fn to_bytes(color: vec4f) -> vec4f {
    return floor(vec4f(encode(saturate(color.rgb)), saturate(color.a)) * 255.0 + 0.5) / 255.0;
}

// What a target of four bytes takes to hold `bits`, with the lowest in red.
fn bits_as_color(bits: u32) -> vec4f {
    return vec4f((vec4u(bits) >> vec4u(0u, 8u, 16u, 24u)) & vec4u(255u)) / 255.0;
}

// What the target takes for a straight-alpha colour.
fn for_target(color: vec4f) -> vec4f {
    if WRITES_BYTES {
        return to_bytes(color);
    }
    return vec4f(color.rgb * color.a, color.a);
}

// Bytes with straight alpha from the premultiplied mean of a pixel's samples.
fn resolved(mean: vec4f) -> vec4f {
    let straight = select(frame.background.rgb, mean.rgb / max(mean.a, 1e-30), mean.a > 0.0);
    return to_bytes(vec4f(straight, mean.a));
}

// What the target takes for an opaque surface.
fn opaque(color: vec3f) -> vec4f {
    if !HAS_TONE {
        return for_target(select(vec4f(color, 1.0), frame.background, EQUATION == BACKGROUND));
    }
    if COMPOSES_RADIANCE {
        return vec4f(exposed(color), IS_RADIANCE);
    }
    return for_target(vec4f(tone_mapped(exposed(color)), 1.0));
}
