//! The lighting equation in force, with only the terms that the scene uses.

use crate::frame::environment::ResolvedEnvironment;
use crate::frame::lights::lights_of;
use crate::frame::tone::Tone;
use crate::scene::Scene;
use crate::scene::light::LightKind;
use crate::scene::settings::{Lighting, Shading, Show};

pub(crate) fn describe(scene: &Scene) -> String {
    let settings = &scene.render;
    let lights = lights_of(scene);
    let term = |is_used: bool, term: &'static str| if is_used { term } else { "" };
    let attenuated = term(
        lights.iter().any(|light| {
            let fades = light.inverse_square || light.attenuation != [1.0, 0.0, 0.0];
            light.kind != LightKind::Directional && fades
        }),
        "f(d)·",
    );
    let spot = term(
        lights.iter().any(|light| light.kind == LightKind::Spot),
        "spot·",
    );
    let ambient = match ResolvedEnvironment::of(scene) {
        Some(_) => "kd·E(N)/π",
        None => "ka·Ia",
    };
    let lamps = format!(
        "Σ {attenuated}{spot}{}Il·",
        term(settings.shadows, "shadow·")
    );
    let sum = format!("I = Ie + {ambient} + {lamps}");
    let mut equation = match (settings.show, settings.lighting) {
        (Show::Depth, _) => return "I = depth: 1 near, 0 far".into(),
        (Show::Normals, _) => "I = (N + 1)/2".into(),
        (show, _) if show != Show::Color => return format!("I = {show}"),
        _ if scene.uses_pbr() => format!(
            "I = Ie + environment\n    + {lamps}π·f·(N·L)\nf = (1 − F)(1 − m)·c/π + F·D·Vis\nD: GGX, with α = roughness²"
        ),
        (_, Lighting::Unlit) => "I = kd".into(),
        (_, Lighting::Ambient) => format!("I = Ie + {ambient}"),
        (_, Lighting::Lambert) => format!("{sum}kd(N·L)"),
        (_, Lighting::Phong) => format!("{sum}\n    (kd(N·L) + ks(R·V)^n)\nR = 2(N·L)N − L"),
        (_, Lighting::Blinn | Lighting::Pbr | Lighting::Auto) => {
            format!("{sum}\n    (kd(N·L) + ks(N·H)^n)\nH = (L + V)/|L + V|")
        }
    };
    if Tone::of(scene).is_some() {
        equation += "\nshown: tone map(exposure·I)";
    }
    let place = match settings.shading {
        Shading::Flat => "once for each triangle",
        Shading::Gouraud => "at vertices, then interpolated",
        Shading::Phong => "at each pixel",
    };
    format!("{equation}\nevaluated {place}")
}
