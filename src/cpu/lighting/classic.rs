//! The lighting equation. The twin of `shaders/lighting.wgsl`: same names, same order.

use fearless_simd::prelude::*;
use glam::Vec3;

use crate::base::limits::SHADOW_CASTERS;
use crate::cpu::lanes::{Floats, Vectors, positive, power, saturate, splat};
use crate::cpu::shading::Shader;
use crate::frame::draws::{Draw, Equation};
use crate::frame::lights::ResolvedLight;
use crate::material::resolved::ResolvedMaterial;

/// N·L up to this counts as 0. A highlight starts at full strength there, so rounding would speckle
/// a face that lies exactly along the light.
const HORIZON: f32 = 1e-4;

/// A point of a surface.
#[derive(Clone, Copy)]
pub(crate) struct Point<S: Simd> {
    pub(crate) position: Vectors<S>,
    /// Of unit length, on the side that is seen.
    pub(crate) normal: Vectors<S>,
    /// The vertex colour times the texel.
    pub(crate) tint: Vectors<S>,
}

/// The share of each shadow caster's light that arrives.
pub(crate) type Shadows<S> = [Floats<S>; SHADOW_CASTERS];

/// One evaluation of the equation, for the probe.
#[derive(Clone, Debug, Default)]
pub(crate) struct Trace {
    pub(crate) position: Vec3,
    pub(crate) n: Vec3,
    pub(crate) v: Vec3,
    pub(crate) emission: Vec3,
    pub(crate) ambient: Vec3,
    pub(crate) lights: Vec<LightTrace>,
    pub(crate) color: Vec3,
}

#[derive(Clone, Debug)]
pub(crate) struct LightTrace {
    pub(crate) l: Vec3,
    pub(crate) r: Vec3,
    pub(crate) h: Vec3,
    pub(crate) n_dot_l: f32,
    pub(crate) attenuation: f32,
    pub(crate) spot: f32,
    pub(crate) shadow: f32,
    pub(crate) diffuse: Vec3,
    pub(crate) specular: Vec3,
}

/// f(d).
#[inline(always)]
fn attenuation<S: Simd>(light: &ResolvedLight, distance: Floats<S>) -> Floats<S> {
    ((distance * light.attenuation.z + light.attenuation.y) * distance + light.attenuation.x)
        .max(1.0)
        .recip()
}

/// Warn, "Lighting Controls for Synthetic Images", 1983.
#[inline(always)]
fn spot<S: Simd>(
    simd: S,
    light: &ResolvedLight,
    position: Vectors<S>,
    l: Vectors<S>,
    slack: f32,
) -> Floats<S> {
    let cosine = -l.along(light.axis);
    let above = position - light.flap_min;
    let below = position - light.flap_max;
    let is_lit = cosine.simd_ge(light.cos_cone - slack)
        & above.x.min(above.y).min(above.z).simd_ge(-slack)
        & below.x.max(below.y).max(below.z).simd_le(slack);
    is_lit.select(
        power(simd, saturate(simd, cosine), light.exponent),
        splat(simd, 0.0),
    )
}

/// R.
#[inline(always)]
fn reflected<S: Simd>(n: Vectors<S>, l: Vectors<S>) -> Vectors<S> {
    n.scale(n.dot(l) * 2.0) - l
}

/// H.
#[inline(always)]
fn halfway<S: Simd>(l: Vectors<S>, v: Vectors<S>) -> Vectors<S> {
    (l + v).unit()
}

/// S: Phong, 1975, and Blinn, 1977.
#[inline(always)]
fn highlight<S: Simd>(
    simd: S,
    equation: Equation,
    material: &ResolvedMaterial,
    [n, l, v]: [Vectors<S>; 3],
) -> Floats<S> {
    let cosine = match equation {
        Equation::Phong => reflected(n, l).dot(v),
        Equation::Blinn => n.dot(halfway(l, v)),
        _ => return splat(simd, 0.0),
    };
    power(simd, saturate(simd, cosine), material.parameters.shininess)
}

/// ks, or W(θ) by Schlick's curve, 1994.
#[inline(always)]
fn specular_coefficient<S: Simd>(
    simd: S,
    material: &ResolvedMaterial,
    n_dot_l: Floats<S>,
) -> Vectors<S> {
    let head_on = Vectors::splat(simd, material.parameters.specular);
    if !material.parameters.fresnel {
        return head_on;
    }
    let grazing = -saturate(simd, n_dot_l) + 1.0;
    let squared = grazing * grazing;
    head_on
        + Vectors::splat(simd, 1.0 - material.parameters.specular)
            .scale(squared * squared * grazing)
}

/// I. `trace` is given the terms of the first lane.
#[inline(always)]
pub(crate) fn illuminate<S: Simd>(
    simd: S,
    (shader, draw): (&Shader<'_>, &Draw),
    Point {
        position,
        normal: n,
        tint,
    }: Point<S>,
    shadows: &Shadows<S>,
    mut trace: Option<&mut Trace>,
) -> Vectors<S> {
    let frame = shader.frame;
    let equation = draw.equation;
    let material = &*draw.material;
    let view = &frame.view;
    let lean = shader.variation.lean as i32 as f32;
    let v = if view.perspective > 0.0 {
        -(position - view.eye).unit()
    } else {
        Vectors::splat(simd, -view.forward)
    };
    let ambient = tint * (material.parameters.ambient * frame.ambient);
    let mut color = match equation {
        Equation::Unlit | Equation::Background => tint * material.parameters.diffuse,
        Equation::Normal => n * Vec3::splat(0.5) + Vec3::splat(0.5),
        Equation::Depth => {
            let depth = position.apply(view.clip_from_world.row(2))
                / position.apply(view.clip_from_world.row(3));
            Vectors {
                x: depth,
                y: depth,
                z: depth,
            }
        }
        _ => ambient + material.parameters.emission,
    };
    for light in frame.lights.iter().filter(|_| equation.uses_lights()) {
        let mut l = Vectors::splat(simd, light.position.truncate());
        let mut f = splat(simd, 1.0);
        let mut concentration = splat(simd, 1.0);
        if !light.is_directional() {
            l = l - position;
            let distance = l.dot(l).max(1e-30).sqrt();
            l = l.scale(distance.recip());
            if light.fades() {
                f = attenuation::<S>(light, distance);
            }
        }
        if light.is_spot == 1 {
            concentration = spot(simd, light, position, l, lean * 2e-6);
        }
        let shadow = shadows
            .get(light.caster as usize)
            .copied()
            .unwrap_or(splat(simd, 1.0));
        let n_dot_l = n.dot(l);
        let share = n_dot_l
            .simd_gt(HORIZON - lean * 9e-5)
            .select(f * concentration * shadow, splat(simd, 0.0));
        let arriving = Vectors::splat(simd, light.radiance).scale(share);
        let diffuse =
            arriving * (tint * material.parameters.diffuse).scale(positive(simd, n_dot_l));
        let specular = arriving
            * specular_coefficient(simd, material, n_dot_l).scale(highlight(
                simd,
                equation,
                material,
                [n, l, v],
            ));
        color = color + diffuse + specular;
        if let Some(trace) = &mut trace {
            trace.lights.push(LightTrace {
                l: l.lane(0),
                r: reflected(n, l).lane(0),
                h: halfway(l, v).lane(0),
                n_dot_l: n_dot_l[0],
                attenuation: f[0],
                spot: concentration[0],
                shadow: shadow[0],
                diffuse: diffuse.lane(0),
                specular: specular.lane(0),
            });
        }
    }
    color = color.saturate(simd);
    if let Some(trace) = trace {
        trace.position = position.lane(0);
        trace.n = n.lane(0);
        trace.v = v.lane(0);
        trace.color = color.lane(0);
        if equation == Equation::Ambient || equation.uses_lights() {
            trace.emission = material.parameters.emission;
            trace.ambient = ambient.lane(0);
        }
    }
    color
}
