// Tone mapping: from exposed radiance to the 0..=1 of a display.
// The twin of src/cpu/tone.rs, which explains it.

// In `CURVE`; 0 only clamps.
const NEUTRAL = 1u;
const ACES = 2u;

// In the alpha of an opaque sample: its colour is radiance, and has yet to be tone-mapped.
const IS_RADIANCE = -1.0;
// Exposed radiance is kept below this, which a 16-bit float holds.
const BRIGHTEST = 60000.0;

fn exposed(radiance: vec3f) -> vec3f {
    return clamp(radiance * frame.exposure, vec3f(0.0), vec3f(BRIGHTEST));
}

fn tone_mapped(radiance: vec3f) -> vec3f {
    if CURVE == NEUTRAL {
        return saturate(neutral(radiance));
    }
    if CURVE == ACES {
        return saturate(aces(radiance));
    }
    return saturate(radiance);
}

fn neutral(radiance: vec3f) -> vec3f {
    const KNEE = 0.76;
    const ROOM = 1.0 - KNEE;
    let least = min(min(radiance.r, radiance.g), min(radiance.b, 0.08));
    let color = radiance - (least - 6.25 * least * least);
    let peak = max(max(color.r, color.g), max(color.b, KNEE));
    let new_peak = 1.0 - ROOM * ROOM / (peak + ROOM - KNEE);
    let kept = 1.0 / (0.15 * (peak - new_peak) + 1.0);
    return color * (new_peak / peak * kept) + new_peak * (1.0 - kept);
}

fn aces(radiance: vec3f) -> vec3f {
    let color = radiance / 0.6;
    let wide = vec3f(
        dot(color, vec3f(0.59719, 0.35458, 0.04823)),
        dot(color, vec3f(0.07600, 0.90834, 0.01566)),
        dot(color, vec3f(0.02840, 0.13383, 0.83777)),
    );
    let fitted = (wide * (wide + 0.0245786) - 0.000090537) / (wide * (wide * 0.983729 + 0.432951) + 0.238081);
    return vec3f(
        dot(fitted, vec3f(1.60475, -0.53108, -0.07367)),
        dot(fitted, vec3f(-0.10208, 1.10813, -0.00605)),
        dot(fitted, vec3f(-0.00327, -0.07276, 1.07602)),
    );
}

// The premultiplied colour of a sample, from its layers, what they let through and what is behind.
fn finished(layers: vec4f, through: vec3f, behind: vec4f) -> vec4f {
    let seen = behind.rgb * through;
    if behind.a == IS_RADIANCE {
        return vec4f(tone_mapped(layers.rgb + seen), 1.0);
    }
    let own = tone_mapped(layers.rgb / max(layers.a, 1e-6)) * layers.a;
    let color = min(own + seen, vec3f(1.0));
    let alpha = 1.0 - dot(through, vec3f(1.0 / 3.0)) * (1.0 - behind.a);
    return vec4f(color, max(max(alpha, color.r), max(color.g, color.b)));
}
