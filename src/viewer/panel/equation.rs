//! The lighting equation in force, with only the terms that the scene uses.

use crate::frame::lights::lights_of;
use crate::scene::Scene;
use crate::scene::light::LightKind;
use crate::scene::settings::{Lighting, Shading, Show};

pub(crate) fn describe(scene: &Scene) -> String {
    let settings = &scene.render;
    let lights = lights_of(scene);
    let term = |is_used: bool, term: &'static str| if is_used { term } else { "" };
    let attenuated = term(
        lights.iter().any(|light| {
            light.kind != LightKind::Directional && light.attenuation != [1.0, 0.0, 0.0]
        }),
        "f(d)·",
    );
    let spot = term(
        lights.iter().any(|light| light.kind == LightKind::Spot),
        "spot·",
    );
    let sum = format!(
        "I = Ie + ka·Ia + Σ {attenuated}{spot}{}Il·",
        term(settings.shadows, "shadow·")
    );
    let equation = match (settings.show, settings.lighting) {
        (Show::Depth, _) => return "I = depth: 1 near, 0 far".into(),
        (Show::Normals, _) => "I = (N + 1)/2".into(),
        (_, Lighting::Unlit) => "I = kd".into(),
        (_, Lighting::Ambient) => "I = Ie + ka·Ia".into(),
        (_, Lighting::Lambert) => format!("{sum}kd(N·L)"),
        (_, Lighting::Phong) => format!("{sum}\n    (kd(N·L) + ks(R·V)^n)\nR = 2(N·L)N − L"),
        (_, Lighting::Blinn) => format!("{sum}\n    (kd(N·L) + ks(N·H)^n)\nH = (L + V)/|L + V|"),
    };
    let place = match settings.shading {
        Shading::Flat => "once for each triangle",
        Shading::Gouraud => "at vertices, then interpolated",
        Shading::Phong => "at each pixel",
    };
    format!("{equation}\nevaluated {place}")
}
