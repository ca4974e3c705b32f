//! From radiance to what a display can show.

use crate::scene::Scene;
use crate::scene::settings::{Show, ToneMap};

/// Exposed radiance is kept below this, which a 16-bit float holds.
pub(crate) const BRIGHTEST: f32 = 60_000.0;

/// Only a frame in which radiance can pass 1, or is changed on its way out, has one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tone {
    pub(crate) exposure: f32,
    pub(crate) curve: Curve,
}

/// The values are those of the shaders' `CURVE`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Curve {
    Clamp,
    Neutral,
    Aces,
}

impl Tone {
    pub(crate) fn of(scene: &Scene) -> Option<Self> {
        let settings = &scene.render;
        let uses_pbr = scene.uses_pbr();
        let curve = match settings.tone_map {
            ToneMap::Auto if uses_pbr => Curve::Neutral,
            ToneMap::Auto | ToneMap::None => Curve::Clamp,
            ToneMap::Neutral => Curve::Neutral,
            ToneMap::Aces => Curve::Aces,
        };
        let exposure = settings.exposure;
        let is_needed = uses_pbr || settings.skybox || curve != Curve::Clamp || exposure != 1.0;
        (is_needed && settings.show == Show::Color).then_some(Self { exposure, curve })
    }
}
