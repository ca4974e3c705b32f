// The last step of shading, by the BRDF of glTF 2.0 and its extensions.
// The twin of src/cpu/lighting/physical.rs, which explains it: same names, same order.

// What a clear coat reflects head on: its index of refraction is 1.5.
const COAT_F0 = 0.04;

// Of the two kinds of base.
struct Reflectance {
    dielectric: vec3f,
    metal: vec3f,
}

// All that depends on the eye but on no light.
struct Brdf {
    surface: PhysicalSurface,
    // Of an isotropic lobe as large as the base's.
    albedo: Albedo,
    // What its thin film reflects.
    film: Reflectance,
    // The factor that puts the later bounces back.
    boost: Reflectance,
    // The share of a lamp behind it that is scattered toward the eye.
    haze: f32,
    sheen_albedo: f32,
    // The share of the light that the clear coat reflects.
    coat: f32,
    coat_albedo: Albedo,
}

fn greatest(color: vec3f) -> f32 {
    return max(max(color.r, color.g), color.b);
}

// α along the grain, from α across it.
fn stretched(surface: PhysicalSurface, alpha: f32) -> f32 {
    return mix(alpha, 1.0, surface.anisotropy * surface.anisotropy);
}

// An index near 1 bends rays little, however rough the surface.
fn transmitted_roughness(surface: PhysicalSurface) -> f32 {
    return surface.roughness * saturate(2.0 * surface.ior - 2.0);
}

fn make_brdf(surface: PhysicalSurface) -> Brdf {
    var brdf: Brdf;
    brdf.surface = surface;
    let n_dot_v = saturate(dot(surface.normal, surface.view));
    var roughness = surface.roughness;
    if HAS_ANISOTROPY {
        let alpha = surface.roughness * surface.roughness;
        roughness = sqrt(sqrt(alpha * stretched(surface, alpha)));
    }
    brdf.albedo = albedo_at(n_dot_v, roughness);
    if HAS_IRIDESCENCE {
        let film = make_film(surface.film_ior, surface.film_thickness, n_dot_v);
        brdf.film = Reflectance(film_over(film, surface.f0), film_over(film, surface.base_color));
    }
    let head_on = reflectance(brdf, 1.0, 0.0);
    let lost = 1.0 / (brdf.albedo.of_f0 + brdf.albedo.of_f90) - 1.0;
    brdf.boost = Reflectance(head_on.dielectric * lost + 1.0, head_on.metal * lost + 1.0);
    brdf.haze = 1.0;
    if HAS_TRANSMISSION && IS_TRANSPARENT {
        let alpha = transmitted_roughness(surface) * transmitted_roughness(surface);
        brdf.haze = alpha * (2.0 - alpha);
    }
    if HAS_SHEEN {
        brdf.sheen_albedo = sheen_albedo_at(n_dot_v, surface.sheen_roughness);
    }
    if HAS_CLEARCOAT {
        let cosine = saturate(dot(surface.clearcoat_normal, surface.view));
        brdf.coat = surface.clearcoat * mix(COAT_F0, 1.0, schlick(cosine));
        brdf.coat_albedo = albedo_at(cosine, surface.clearcoat_roughness);
    }
    return brdf;
}

// F, from the weights of f0 and f90: Schlick's for a lamp, and their integrals for the environment.
fn reflectance(brdf: Brdf, of_f0: f32, of_f90: f32) -> Reflectance {
    let surface = brdf.surface;
    var dielectric = surface.f0 * of_f0 + surface.f90 * of_f90;
    var metal = surface.base_color * of_f0 + of_f90;
    if HAS_IRIDESCENCE {
        let whole = of_f0 + of_f90;
        dielectric = mix(dielectric, brdf.film.dielectric * whole, surface.iridescence);
        metal = mix(metal, brdf.film.metal * whole, surface.iridescence);
    }
    return Reflectance(dielectric, metal);
}

// Of the whole base, with every bounce.
fn specular(brdf: Brdf, once: Reflectance) -> vec3f {
    return mix(once.dielectric * brdf.boost.dielectric, once.metal * brdf.boost.metal, brdf.surface.metallic);
}

// The share of the light that enters the base, where its dielectric reflects `share`.
fn entering(brdf: Brdf, share: vec3f) -> f32 {
    return (1.0 - brdf.surface.metallic) * saturate(1.0 - greatest(share));
}

// The share that reaches the base, where a white sheen would reflect `sheen_albedo`.
fn under_layers(brdf: Brdf, sheen_albedo: f32) -> f32 {
    return (1.0 - brdf.coat) * (1.0 - greatest(brdf.surface.sheen_color) * sheen_albedo);
}

// The direction that a lobe gathers most from.
fn lobe_direction(brdf: Brdf) -> vec3f {
    let surface = brdf.surface;
    var n = surface.normal;
    if HAS_ANISOTROPY {
        let bent = unit(across(surface.view, cross(n, surface.grain)));
        let kept = 1.0 - surface.anisotropy * (1.0 - surface.roughness);
        n = unit(mix(bent, n, kept * kept * kept * kept));
    }
    return mix(n, reflected(n, surface.view), brdf.albedo.toward_mirror);
}

// What the surroundings add, and what is left to the A-buffer.
fn from_environment(brdf: Brdf) -> Lit {
    let surface = brdf.surface;
    let once = reflectance(brdf, brdf.albedo.of_f0, brdf.albedo.of_f90);
    let reaching = under_layers(brdf, brdf.sheen_albedo);
    let entered = entering(brdf, once.dielectric * brdf.boost.dielectric) * reaching;
    let diffuse_light = surrounding_diffuse(surface.normal);
    var color = diffuse_light * surface.base_color * (entered * (1.0 - surface.transmission));
    color += surrounding_radiance(lobe_direction(brdf), brdf.albedo.blur) * specular(brdf, once) * reaching;
    var glass: Glass;
    if HAS_TRANSMISSION {
        let tint = surface.transmitted_color * (entered * surface.transmission);
        let roughness = transmitted_roughness(surface);
        let sky = surrounding_radiance(-surface.view, roughness);
        if IS_TRANSPARENT {
            glass = Glass(tint, sky * surface.occlusion, roughness * roughness);
        } else {
            color += sky * tint;
        }
    }
    if HAS_SHEEN {
        color += diffuse_light * surface.sheen_color * (brdf.sheen_albedo * (1.0 - brdf.coat));
    }
    if HAS_CLEARCOAT {
        let n = surface.clearcoat_normal;
        let direction = mix(n, reflected(n, surface.view), brdf.coat_albedo.toward_mirror);
        color += surrounding_radiance(direction, brdf.coat_albedo.blur) * brdf.coat;
    }
    return Lit(color * surface.occlusion, glass, surface.normal);
}

// π · BRDF · (N·L), for a lamp toward `l`.
fn from_lamp(brdf: Brdf, l: vec3f) -> vec3f {
    let surface = brdf.surface;
    let directions = Directions(surface.normal, surface.view, l, halfway(l, surface.view));
    let n_dot_l = saturate(dot(surface.normal, l));
    let alpha = lamp_alpha(surface.roughness);
    var lobe = ggx(directions, alpha);
    if HAS_ANISOTROPY {
        lobe = anisotropic_ggx(directions, surface.grain, vec2f(stretched(surface, alpha), alpha));
    }
    let grazing = schlick(dot(surface.view, directions.h));
    let once = reflectance(brdf, 1.0 - grazing, grazing);
    var sheen_albedo = brdf.sheen_albedo;
    if HAS_SHEEN {
        sheen_albedo = max(sheen_albedo, sheen_albedo_at(n_dot_l, surface.sheen_roughness));
    }
    let matt = entering(brdf, once.dielectric) * (1.0 - surface.transmission);
    var color = surface.base_color * (matt * n_dot_l) + specular(brdf, once) * lobe_reflected(lobe, n_dot_l);
    if HAS_TRANSMISSION {
        color += scattered(brdf, l);
    }
    color *= under_layers(brdf, sheen_albedo);
    if HAS_SHEEN {
        let fibres = charlie(directions, surface.sheen_roughness);
        color += surface.sheen_color * (lobe_reflected(fibres, n_dot_l) * (1.0 - brdf.coat));
    }
    if HAS_CLEARCOAT {
        let n = surface.clearcoat_normal;
        let coat = ggx(Directions(n, surface.view, l, directions.h), lamp_alpha(surface.clearcoat_roughness));
        let share = brdf.coat / (brdf.coat_albedo.of_f0 + brdf.coat_albedo.of_f90);
        color += lobe_reflected(coat, saturate(dot(n, l))) * share;
    }
    return color;
}

// A thin wall transmits a lamp behind it as it would reflect that lamp's mirror image.
fn scattered(brdf: Brdf, behind: vec3f) -> vec3f {
    let surface = brdf.surface;
    let l = -reflected(surface.normal, behind);
    let h = halfway(l, surface.view);
    let lobe = ggx(Directions(surface.normal, surface.view, l, h), lamp_alpha(transmitted_roughness(surface)));
    let grazing = schlick(dot(surface.view, h));
    let entered = entering(brdf, reflectance(brdf, 1.0 - grazing, grazing).dielectric);
    let share = entered * surface.transmission * brdf.haze;
    return surface.transmitted_color * (share * lobe_reflected(lobe, saturate(dot(surface.normal, l))));
}

// I has no upper bound.
fn illuminate(surface: PhysicalSurface) -> Lit {
    let brdf = make_brdf(surface);
    var lit = from_environment(brdf);
    lit.color += surface.emission * (1.0 - brdf.coat);
    for (var index = 0u; index < LIGHTS; index++) {
        let arriving = incident(lights[index], surface.position);
        lit.color += lights[index].radiance * arriving.share * from_lamp(brdf, arriving.l);
    }
    return lit;
}

// Makes the surface at a point, and lights it.
fn light_point(at: Attributes, texels: Texels) -> Lit {
    return illuminate(make_physical_surface(at, toward_eye(at.position), texels));
}
