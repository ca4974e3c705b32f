//! Physical lighting: the BRDF of glTF 2.0, Appendix B, with the layers of its extensions.
//!
//! ```text
//! I = emission + environment + Σ f(d) · spot · shadow · radiance · π · BRDF · (N·L)
//! ```
//!
//! From the top, a surface is a clear coat, a sheen, and a base. The base is a metal, or a
//! dielectric whose specular reflection lies over diffuse reflection or transmission. Each layer
//! passes on only what it does not reflect. The π makes a white matt surface as bright as it is
//! under Lambert's term.
//!
//! A microfacet lobe counts one bounce, and so loses up to two thirds of the light when it is rough.
//! That is put back by scaling the lobe (Turquin, "Practical Multiple Scattering Compensation for
//! Microfacet Models", 2019).
//!
//! The twin of `shaders/physical.wgsl`: same names, same order.

use std::f32::consts::PI;

use fearless_simd::prelude::*;
use glam::Vec3;

use super::environment::{Albedo, Surroundings};
use super::incident::{Shadows, halfway, incident, reflected};
use super::iridescence::Film;
use super::microfacet::{Directions, Lobe, alpha_of, anisotropic_ggx, charlie, ggx, schlick};
use super::terms::{Glass, LightTerms, Parts, PhysicalLight, PhysicalPoint, PointTerms};
use crate::cpu::hooked::Watcher;
use crate::cpu::lanes::{Floats, Vectors, saturate, splat};
use crate::cpu::physical_surface::PhysicalSurface;

/// What a clear coat reflects head on: its index of refraction is 1.5.
const COAT_F0: f32 = 0.04;

/// Of the two kinds of base.
#[derive(Clone, Copy)]
struct Reflectance<S: Simd> {
    dielectric: Vectors<S>,
    metal: Vectors<S>,
}

/// All that depends on the eye but on no light.
struct Brdf<'a, S: Simd> {
    simd: S,
    surface: &'a PhysicalSurface<S>,
    surroundings: Surroundings<'a, S>,
    /// Of an isotropic lobe as large as the base's.
    albedo: Albedo<S>,
    /// What its thin film reflects.
    film: Reflectance<S>,
    /// The factor that puts the later bounces back.
    boost: Reflectance<S>,
    /// Whether the A-buffer will show what lies behind the surface.
    is_see_through: bool,
    /// The share of a lamp behind it that is scattered toward the eye.
    haze: Floats<S>,
    sheen_albedo: Floats<S>,
    /// The share of the light that the clear coat reflects.
    coat: Floats<S>,
    coat_albedo: Albedo<S>,
}

/// α along the grain, from α across it.
#[inline(always)]
fn stretched<S: Simd>(surface: &PhysicalSurface<S>, alpha: Floats<S>) -> Floats<S> {
    alpha + (-alpha + 1.0) * surface.anisotropy * surface.anisotropy
}

/// An index near 1 bends rays little, however rough the surface.
#[inline(always)]
fn transmitted_roughness<S: Simd>(surface: &PhysicalSurface<S>) -> Floats<S> {
    surface.roughness * (2.0 * surface.ior - 2.0).clamp(0.0, 1.0)
}

impl<'a, S: Simd> Brdf<'a, S> {
    #[inline(always)]
    fn new(
        surface: &'a PhysicalSurface<S>,
        surroundings: Surroundings<'a, S>,
        is_see_through: bool,
    ) -> Self {
        let simd = surroundings.simd;
        let features = surface.features;
        let zero = splat(simd, 0.0);
        let n_dot_v = saturate(simd, surface.normal.dot(surface.view));
        let mut roughness = surface.roughness;
        if features.anisotropy {
            let alpha = roughness * roughness;
            roughness = (alpha * stretched(surface, alpha)).sqrt().sqrt();
        }
        let albedo = surroundings.albedo(n_dot_v, roughness);
        let bare = Reflectance {
            dielectric: surface.f0,
            metal: surface.base_color,
        };
        let mut brdf = Self {
            simd,
            surface,
            surroundings,
            albedo,
            film: bare,
            boost: bare,
            is_see_through,
            haze: zero + 1.0,
            sheen_albedo: zero,
            coat: zero,
            coat_albedo: albedo,
        };
        if features.iridescence {
            let film = Film::new(simd, surface.film_ior, surface.film_thickness, n_dot_v);
            brdf.film.dielectric = film.over(simd, bare.dielectric);
            brdf.film.metal = film.over(simd, bare.metal);
        }
        let head_on = brdf.reflectance(zero + 1.0, zero);
        let lost = (albedo.of_f0 + albedo.of_f90).recip() - 1.0;
        brdf.boost.dielectric = head_on.dielectric.scale(lost) + Vec3::ONE;
        brdf.boost.metal = head_on.metal.scale(lost) + Vec3::ONE;
        if is_see_through {
            let alpha = transmitted_roughness(surface) * transmitted_roughness(surface);
            brdf.haze = alpha * (-alpha + 2.0);
        }
        if features.sheen {
            brdf.sheen_albedo = surroundings.sheen_albedo(n_dot_v, surface.sheen_roughness);
        }
        if features.clearcoat {
            let cosine = saturate(simd, surface.clearcoat_normal.dot(surface.view));
            brdf.coat = surface.clearcoat * (schlick(simd, cosine) * (1.0 - COAT_F0) + COAT_F0);
            brdf.coat_albedo = surroundings.albedo(cosine, surface.clearcoat_roughness);
        }
        brdf
    }

    /// F, from the weights of f0 and f90: Schlick's for a lamp, and their integrals for the
    /// environment.
    #[inline(always)]
    fn reflectance(&self, of_f0: Floats<S>, of_f90: Floats<S>) -> Reflectance<S> {
        let surface = self.surface;
        let mut dielectric = surface.f0.scale(of_f0) + Vectors::grey(surface.f90 * of_f90);
        let mut metal = surface.base_color.scale(of_f0) + Vectors::grey(of_f90);
        if surface.features.iridescence {
            let whole = of_f0 + of_f90;
            dielectric = dielectric.mix(self.film.dielectric.scale(whole), surface.iridescence);
            metal = metal.mix(self.film.metal.scale(whole), surface.iridescence);
        }
        Reflectance { dielectric, metal }
    }

    /// Of the whole base, with every bounce.
    #[inline(always)]
    fn specular(&self, once: Reflectance<S>) -> Vectors<S> {
        let dielectric = once.dielectric * self.boost.dielectric;
        dielectric.mix(once.metal * self.boost.metal, self.surface.metallic)
    }

    /// The share of the light that enters the base, where its dielectric reflects `reflected`.
    #[inline(always)]
    fn entering(&self, reflected: Vectors<S>) -> Floats<S> {
        (-self.surface.metallic + 1.0) * saturate(self.simd, -reflected.greatest() + 1.0)
    }

    /// The share that reaches the base, where a white sheen would reflect `sheen_albedo`.
    #[inline(always)]
    fn under_layers(&self, sheen_albedo: Floats<S>) -> Floats<S> {
        (-self.coat + 1.0) * (-(self.surface.sheen_color.greatest() * sheen_albedo) + 1.0)
    }

    /// The direction that a lobe gathers most from. Along a grain, the normal is bent toward the
    /// eye, as `KHR_materials_anisotropy` advises.
    #[inline(always)]
    fn lobe_direction(&self) -> Vectors<S> {
        let surface = self.surface;
        let mut n = surface.normal;
        if surface.features.anisotropy {
            let bent = surface.view.across(n.cross(surface.grain)).unit();
            let kept = -(surface.anisotropy * (-surface.roughness + 1.0)) + 1.0;
            n = bent.mix(n, kept * kept * kept * kept).unit();
        }
        n.mix(reflected(n, surface.view), self.albedo.toward_mirror)
    }

    /// What the surroundings add, and what is left to the A-buffer.
    #[inline(always)]
    fn environment(&self) -> (Parts<S>, Glass<S>) {
        let Self {
            simd,
            surface,
            surroundings,
            ..
        } = *self;
        let once = self.reflectance(self.albedo.of_f0, self.albedo.of_f90);
        let reaching = self.under_layers(self.sheen_albedo);
        let entering = self.entering(once.dielectric * self.boost.dielectric) * reaching;
        let diffuse_light = surroundings.diffuse(surface.normal);
        let mirrored = surroundings.radiance(self.lobe_direction(), self.albedo.blur);
        let mut parts = Parts::of_base(
            simd,
            diffuse_light
                * surface
                    .base_color
                    .scale(entering * (-surface.transmission + 1.0)),
            mirrored * self.specular(once).scale(reaching),
        );
        let mut glass = Glass::none(simd);
        if surface.features.transmission {
            let share = entering * surface.transmission;
            let tint = surface.transmitted_color.scale(share);
            let roughness = transmitted_roughness(surface);
            let sky = surroundings.radiance(-surface.view, roughness);
            if self.is_see_through {
                glass = Glass {
                    tint,
                    sky: sky.scale(surface.occlusion),
                    alpha: roughness * roughness,
                };
            } else {
                parts.scattered = sky * tint;
            }
        }
        if surface.features.sheen {
            // A sheen gathers from all round the horizon, more like a matt surface than a mirror.
            let share = self.sheen_albedo * (-self.coat + 1.0);
            parts.sheen = diffuse_light * surface.sheen_color.scale(share);
        }
        if surface.features.clearcoat {
            let n = surface.clearcoat_normal;
            let direction = n.mix(reflected(n, surface.view), self.coat_albedo.toward_mirror);
            let mirrored = surroundings.radiance(direction, self.coat_albedo.blur);
            parts.clearcoat = mirrored.scale(self.coat);
        }
        (parts.times(Vectors::grey(surface.occlusion)), glass)
    }

    /// π · BRDF · (N·L), for a lamp toward `l`.
    #[inline(always)]
    fn lamp(&self, l: Vectors<S>) -> PhysicalLight<S> {
        let Self { simd, surface, .. } = *self;
        let (n, v) = (surface.normal, surface.view);
        let directions = Directions {
            n,
            v,
            l,
            h: halfway(l, v),
        };
        let n_dot_l = saturate(simd, n.dot(l));
        let alpha = alpha_of::<S>(surface.roughness);
        let lobe = match surface.features.anisotropy {
            true => anisotropic_ggx(
                simd,
                directions,
                surface.grain,
                [stretched(surface, alpha), alpha],
            ),
            false => ggx(simd, directions, alpha),
        };
        let grazing = schlick(simd, v.dot(directions.h));
        let once = self.reflectance(-grazing + 1.0, grazing);
        let mut sheen_albedo = self.sheen_albedo;
        if surface.features.sheen {
            let toward_light = self
                .surroundings
                .sheen_albedo(n_dot_l, surface.sheen_roughness);
            sheen_albedo = sheen_albedo.max(toward_light);
        }
        let reaching = self.under_layers(sheen_albedo);
        let matt = self.entering(once.dielectric) * (-surface.transmission + 1.0);
        let mut parts = Parts::of_base(
            simd,
            surface.base_color.scale(matt * reaching * n_dot_l),
            self.specular(once)
                .scale(lobe.reflected(n_dot_l) * reaching),
        );
        if surface.features.transmission {
            parts.scattered = self.scattered(l).scale(reaching);
        }
        if surface.features.sheen {
            let lobe = charlie(simd, directions, surface.sheen_roughness);
            parts.sheen = surface
                .sheen_color
                .scale(lobe.reflected(n_dot_l) * (-self.coat + 1.0));
        }
        if surface.features.clearcoat {
            let n = surface.clearcoat_normal;
            let alpha = alpha_of::<S>(surface.clearcoat_roughness);
            let lobe = ggx(simd, Directions { n, ..directions }, alpha);
            let share = self.coat / (self.coat_albedo.of_f0 + self.coat_albedo.of_f90);
            parts.clearcoat = Vectors::grey(lobe.reflected(saturate(simd, n.dot(l))) * share);
        }
        PhysicalLight {
            parts,
            lobe,
            fresnel: once.dielectric.mix(once.metal, surface.metallic),
        }
    }

    /// A thin wall transmits a lamp behind it as it would reflect that lamp's mirror image.
    #[inline(always)]
    fn scattered(&self, behind: Vectors<S>) -> Vectors<S> {
        let Self { simd, surface, .. } = *self;
        let (n, v) = (surface.normal, surface.view);
        let l = -reflected(n, behind);
        let h = halfway(l, v);
        let lobe = ggx(
            simd,
            Directions { n, v, l, h },
            alpha_of::<S>(transmitted_roughness(surface)),
        );
        let grazing = schlick(simd, v.dot(h));
        let entering = self.entering(self.reflectance(-grazing + 1.0, grazing).dielectric);
        let share = entering * surface.transmission * self.haze;
        surface
            .transmitted_color
            .scale(share * lobe.reflected(saturate(simd, n.dot(l))))
    }
}

impl<S: Simd> Lobe<S> {
    /// π · D · V · (N·L).
    #[inline(always)]
    fn reflected(self, n_dot_l: Floats<S>) -> Floats<S> {
        self.distribution * self.visibility * n_dot_l * PI
    }
}

/// I, which has no upper bound, and what is left to the A-buffer.
#[inline(always)]
pub(crate) fn illuminate<S: Simd>(
    surroundings: Surroundings<'_, S>,
    surface: &PhysicalSurface<S>,
    is_see_through: bool,
    shadows: &Shadows<S>,
    watcher: Option<&dyn Watcher<S>>,
) -> (Vectors<S>, Glass<S>) {
    let simd = surroundings.simd;
    let brdf = Brdf::new(surface, surroundings, is_see_through);
    let emission = surface.emission.scale(-brdf.coat + 1.0);
    let (environment, glass) = brdf.environment();
    let mut color = emission + environment.sum();
    for (index, light) in surroundings.frame.lights.iter().enumerate() {
        let margin = watcher.map_or(0.0, |watcher| watcher.margins(index).spot);
        let incident = incident(simd, light, surface.position, shadows, margin);
        let mut lamp = brdf.lamp(incident.l);
        lamp.parts = lamp
            .parts
            .times(Vectors::splat(simd, light.radiance).scale(incident.share()));
        color = color + lamp.parts.sum();
        let Some(watcher) = watcher else { continue };
        watcher.light_added(&LightTerms {
            n: surface.normal,
            v: surface.view,
            incident,
            diffuse: lamp.parts.diffuse,
            specular: lamp.parts.specular,
            // A copy, as in `classic::illuminate`.
            physical: Some(&PhysicalLight { ..lamp }),
        });
    }
    if let Some(watcher) = watcher {
        watcher.lit(&PointTerms {
            position: surface.position,
            n: surface.normal,
            v: surface.view,
            emission,
            ambient: environment.sum(),
            color,
            physical: Some(&PhysicalPoint {
                surface,
                environment,
                glass,
            }),
        });
    }
    (color, glass)
}
