//! glTF's BRDF in f64, written from the specification. It shares no code and no table with the
//! library: its albedos are sums over the hemisphere.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};
use std::sync::{LazyLock, Mutex};

use glam::{DVec2, DVec3, dvec3};
use lambent::{Color, Material};

#[derive(Clone, Copy, Debug)]
pub struct Physical {
    pub base: DVec3,
    pub metallic: f64,
    pub roughness: f64,
    pub ior: f64,
    pub specular: f64,
    pub specular_color: DVec3,
    /// Each with its roughness.
    pub clearcoat: [f64; 2],
    pub sheen: (DVec3, f64),
    /// With the direction of the grain.
    pub anisotropy: (f64, DVec3),
}

/// The two weights of Schlick's curve.
fn schlick(cosine: f64) -> DVec2 {
    let rise = (1.0 - cosine.abs()).powi(5);
    DVec2::new(1.0 - rise, rise)
}

/// D·Vis, in the frame whose z is the normal and whose x is the grain.
fn ggx(v: DVec3, l: DVec3, alphas: DVec2) -> f64 {
    let h = (v + l).normalize();
    let slopes = h.truncate() / h.z / alphas;
    let d =
        1.0 / (PI * alphas.x * alphas.y * h.z.powi(4) * (1.0 + slopes.length_squared()).powi(2));
    let lambda =
        |w: DVec3| ((1.0 + (w.truncate() * alphas / w.z).length_squared()).sqrt() - 1.0) / 2.0;
    d / ((1.0 + lambda(v) + lambda(l)) * 4.0 * v.z * l.z)
}

fn charlie(v: DVec3, l: DVec3, roughness: f64) -> f64 {
    let alpha = roughness * roughness;
    let mix = |a: f64, b: f64| a + (b - a) * (1.0 - alpha).powi(2);
    let fit = |x: f64| {
        mix(21.5473, 25.3245) / (1.0 + mix(3.82987, 3.32435) * x.powf(mix(0.19823, 0.16801)))
            + mix(-1.97760, -1.27393) * x
            + mix(-4.32054, -4.85967)
    };
    let lambda = |x: f64| {
        if x < 0.5 {
            fit(x)
        } else {
            2.0 * fit(0.5) - fit(1.0 - x)
        }
        .exp()
    };
    let sine = (v + l).normalize().truncate().length();
    let d = (2.0 + 1.0 / alpha) * sine.powf(1.0 / alpha) / TAU;
    d / ((1.0 + lambda(v.z) + lambda(l.z)) * 4.0 * v.z * l.z)
}

/// Directions over the upper hemisphere, each with its solid angle times its cosine.
pub fn hemisphere(rings: u32) -> impl Iterator<Item = (DVec3, f64)> {
    let step = PI / 2.0 / f64::from(rings);
    (0..rings * 4 * rings).map(move |index| {
        let (sin, cos) = ((f64::from(index % rings) + 0.5) * step).sin_cos();
        let turn = (f64::from(index / rings) + 0.5) * step;
        (
            dvec3(sin * turn.cos(), sin * turn.sin(), cos),
            sin * cos * step * step,
        )
    })
}

/// Of GGX under each of Schlick's weights, and in z of a sheen. Good for a roughness from 0.3.
fn albedos(cosine: f64, roughness: f64) -> DVec3 {
    const STEPS: f64 = 24.0;
    static KNOWN: LazyLock<Mutex<HashMap<[u64; 2], DVec3>>> = LazyLock::new(Mutex::default);
    let sum = |step: f64| {
        let z = (step / STEPS).powi(2).clamp(1e-3, 1.0);
        let v = dvec3((1.0 - z * z).sqrt(), 0.0, z);
        let term = |(l, weight): (DVec3, f64)| {
            let lobe = schlick(v.dot((v + l).normalize()))
                * ggx(v, l, DVec2::splat(roughness * roughness));
            lobe.extend(charlie(v, l, roughness)) * weight
        };
        let mut known = KNOWN.lock().unwrap();
        *known
            .entry([step, roughness].map(f64::to_bits))
            .or_insert_with(|| hemisphere(90).map(term).sum())
    };
    let place = cosine.max(0.0).sqrt() * STEPS;
    sum(place.floor()).lerp(sum(place.floor() + 1.0), place.fract())
}

impl Physical {
    pub fn new(base: [f64; 3], metallic: f64, roughness: f64) -> Self {
        Self {
            base: base.into(),
            metallic,
            roughness,
            ior: 1.5,
            specular: 1.0,
            specular_color: DVec3::ONE,
            clearcoat: [0.0, 0.5],
            sheen: (DVec3::ZERO, 0.5),
            anisotropy: (0.0, DVec3::X),
        }
    }

    /// The same material, for the library, but for the direction of its grain.
    pub fn state(&self, material: &mut Material) {
        let color = |rgb: DVec3| Some(Color::from(rgb.as_vec3().to_array()));
        material.base_color = color(self.base);
        material.specular_color = color(self.specular_color);
        material.sheen_color = color(self.sheen.0);
        for (key, value) in [
            (&mut material.metallic, self.metallic),
            (&mut material.roughness, self.roughness),
            (&mut material.ior, self.ior),
            (&mut material.specular_weight, self.specular),
            (&mut material.clearcoat, self.clearcoat[0]),
            (&mut material.clearcoat_roughness, self.clearcoat[1]),
            (&mut material.sheen_roughness, self.sheen.1),
            (&mut material.anisotropy, self.anisotropy.0),
        ] {
            *key = Some(value as f32);
        }
    }

    fn alphas(&self) -> DVec2 {
        let alpha = self.roughness * self.roughness;
        DVec2::new(alpha + (1.0 - alpha) * self.anisotropy.0.powi(2), alpha)
    }

    fn lobe_albedos(&self, cosine: f64) -> DVec2 {
        albedos(cosine, self.alphas().element_product().powf(0.25)).truncate()
    }

    /// What the dielectric and the metal reflect for Schlick's `weights`, once and with the later
    /// bounces, which are Turquin's.
    fn fresnel(&self, weights: DVec2, cosine: f64) -> [(DVec3, DVec3); 2] {
        let f0 =
            (((self.ior - 1.0) / (self.ior + 1.0)).powi(2) * self.specular_color).min(DVec3::ONE);
        let lost = 1.0 / self.lobe_albedos(cosine).element_sum() - 1.0;
        [(f0 * self.specular, self.specular), (self.base, 1.0)].map(|(f0, f90)| {
            let once = f0 * weights.x + f90 * weights.y;
            (once, once * (1.0 + f0 * lost))
        })
    }

    pub fn coat(&self, cosine: f64) -> f64 {
        self.clearcoat[0] * schlick(cosine).dot(DVec2::new(0.04, 1.0))
    }

    /// The BRDF.
    pub fn at(&self, n: DVec3, v: DVec3, l: DVec3) -> DVec3 {
        let grain = self
            .anisotropy
            .1
            .reject_from(n)
            .normalize_or(n.any_orthonormal_vector());
        let [v, l] = [v, l].map(|w| dvec3(w.dot(grain), w.dot(n.cross(grain)), w.dot(n)));
        if l.z <= 0.0 {
            return DVec3::ZERO;
        }
        let [dielectric, metal] = self.fresnel(schlick(v.dot((v + l).normalize())), v.z);
        let lobe = ggx(v, l, self.alphas());
        let plastic = (1.0 - dielectric.0.max_element()) * self.base / PI + dielectric.1 * lobe;
        let mut whole = plastic.lerp(metal.1 * lobe, self.metallic);
        if let (color, roughness) = self.sheen
            && color != DVec3::ZERO
        {
            let taken = albedos(v.z, roughness)
                .z
                .max(albedos(l.z, roughness).z)
                .min(1.0);
            whole = whole * (1.0 - color.max_element() * taken) + color * charlie(v, l, roughness);
        }
        if let [share, roughness] = self.clearcoat
            && share > 0.0
        {
            let kept = albedos(v.z, roughness).truncate().element_sum();
            let coat = ggx(v, l, DVec2::splat(roughness * roughness)) / kept;
            whole = whole.lerp(DVec3::splat(coat), self.coat(v.z));
        }
        whole
    }

    /// What it reflects of a light of 1 from every side. The diffuse part takes what is left.
    pub fn albedo(&self, cosine: f64) -> DVec3 {
        let [(_, dielectric), (_, metal)] = self.fresnel(self.lobe_albedos(cosine), cosine);
        let plastic = dielectric + (1.0 - dielectric.max_element()) * self.base;
        let mut whole = plastic.lerp(metal, self.metallic);
        if let (color, roughness) = self.sheen
            && color != DVec3::ZERO
        {
            let taken = albedos(cosine, roughness).z.min(1.0);
            whole = whole * (1.0 - color.max_element() * taken) + color * taken;
        }
        whole.lerp(DVec3::ONE, self.coat(cosine))
    }
}

/// Khronos's PBR Neutral, as its specification has it.
pub fn neutral(color: DVec3) -> DVec3 {
    let x = color.min_element();
    let color = color
        - if x <= 0.08 {
            x - x * x / (4.0 * 0.04)
        } else {
            0.04
        };
    let peak = color.max_element();
    if peak <= 0.76 {
        return color;
    }
    let new_peak = 1.0 - 0.24 * 0.24 / (peak + 1.0 - 2.0 * 0.76);
    let g = 1.0 / (0.15 * (peak - new_peak) + 1.0);
    color * new_peak / peak * g + new_peak * (1.0 - g)
}
