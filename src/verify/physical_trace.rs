//! The terms of physical lighting at one point, as `probe` shows them.

use std::fmt;

use fearless_simd::prelude::*;
use serde::Serialize;

use crate::cpu::lighting::terms::{Parts, PhysicalLight, PhysicalPoint};

/// The material there, after its maps, and what it makes of the environment.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct SurfaceTerms {
    base_color: [f32; 3],
    metallic: f32,
    roughness: f32,
    f0: [f32; 3],
    occlusion: f32,
    clearcoat: Option<Coat>,
    sheen: Option<Sheen>,
    transmission: Option<Transmission>,
    anisotropy: Option<Anisotropy>,
    iridescence: Option<Iridescence>,
    environment: Ways,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct LampTerms {
    /// Means nothing for a lamp below the horizon.
    #[serde(flatten)]
    pub(super) lobe: Lobe,
    pub(super) reflected: Ways,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct Lobe {
    distribution: f32,
    visibility: f32,
    fresnel: [f32; 3],
}

/// The light that leaves by each way.
#[derive(Clone, Debug, Serialize)]
pub(super) struct Ways {
    diffuse: [f32; 3],
    specular: [f32; 3],
    scattered: [f32; 3],
    sheen: [f32; 3],
    clearcoat: [f32; 3],
}

#[derive(Clone, Debug, Serialize)]
struct Coat {
    share: f32,
    roughness: f32,
    n: [f32; 3],
}

#[derive(Clone, Debug, Serialize)]
struct Sheen {
    color: [f32; 3],
    roughness: f32,
}

#[derive(Clone, Debug, Serialize)]
struct Transmission {
    share: f32,
    /// Of what lies behind.
    through: [f32; 3],
    /// GGX's α for that light, and what takes the place of a plain background as it grows.
    blur: f32,
    sky: [f32; 3],
}

#[derive(Clone, Debug, Serialize)]
struct Anisotropy {
    strength: f32,
    direction: [f32; 3],
}

#[derive(Clone, Debug, Serialize)]
struct Iridescence {
    share: f32,
    nanometres: f32,
}

pub(super) fn triple(values: [f32; 3]) -> String {
    let [x, y, z] = values.map(|value| value + 0.0);
    format!("({x:.3}, {y:.3}, {z:.3})")
}

impl SurfaceTerms {
    /// Of the first lane.
    pub(super) fn new<S: Simd>(point: &PhysicalPoint<'_, S>) -> Self {
        let surface = point.surface;
        let features = surface.features;
        Self {
            base_color: surface.base_color.lane(0).into(),
            metallic: surface.metallic[0],
            roughness: surface.roughness[0],
            f0: surface.f0.lane(0).into(),
            occlusion: surface.occlusion[0],
            clearcoat: features.clearcoat.then(|| Coat {
                share: surface.clearcoat[0],
                roughness: surface.clearcoat_roughness[0],
                n: surface.clearcoat_normal.lane(0).into(),
            }),
            sheen: features.sheen.then(|| Sheen {
                color: surface.sheen_color.lane(0).into(),
                roughness: surface.sheen_roughness[0],
            }),
            transmission: features.transmission.then(|| Transmission {
                share: surface.transmission[0],
                through: point.glass.tint.lane(0).into(),
                blur: point.glass.alpha[0],
                sky: point.glass.sky.lane(0).into(),
            }),
            anisotropy: features.anisotropy.then(|| Anisotropy {
                strength: surface.anisotropy[0],
                direction: surface.grain.lane(0).into(),
            }),
            iridescence: features.iridescence.then(|| Iridescence {
                share: surface.iridescence[0],
                nanometres: surface.film_thickness[0],
            }),
            environment: Ways::new(&point.environment),
        }
    }
}

impl LampTerms {
    /// Of the first lane.
    pub(super) fn new<S: Simd>(lamp: &PhysicalLight<S>) -> Self {
        Self {
            lobe: Lobe {
                distribution: lamp.lobe.distribution[0],
                visibility: lamp.lobe.visibility[0],
                fresnel: lamp.fresnel.lane(0).into(),
            },
            reflected: Ways::new(&lamp.parts),
        }
    }
}

impl Ways {
    fn new<S: Simd>(parts: &Parts<S>) -> Self {
        Self {
            diffuse: parts.diffuse.lane(0).into(),
            specular: parts.specular.lane(0).into(),
            scattered: parts.scattered.lane(0).into(),
            sheen: parts.sheen.lane(0).into(),
            clearcoat: parts.clearcoat.lane(0).into(),
        }
    }
}

// Each line opens with its own line break.

impl fmt::Display for SurfaceTerms {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            metallic,
            roughness,
            occlusion,
            ..
        } = self;
        write!(f, "\n    base colour {}", triple(self.base_color))?;
        write!(f, "\n    metallic {metallic:.3}  roughness {roughness:.3}")?;
        write!(f, "\n    f0 {}  occlusion {occlusion:.3}", triple(self.f0))?;
        if let Some(Coat {
            share,
            roughness,
            n,
        }) = self.clearcoat
        {
            write!(
                f,
                "\n    clear coat {share:.3}  roughness {roughness:.3}  N {}",
                triple(n)
            )?;
        }
        if let Some(Sheen { color, roughness }) = self.sheen {
            write!(f, "\n    sheen {}  roughness {roughness:.3}", triple(color))?;
        }
        if let Some(Transmission {
            share,
            through,
            blur,
            sky,
        }) = self.transmission
        {
            write!(
                f,
                "\n    transmission {share:.3}  lets through {}",
                triple(through)
            )?;
            if blur > 0.0 {
                write!(f, "\n      blurs by α {blur:.3}  sky {}", triple(sky))?;
            }
        }
        if let Some(Anisotropy {
            strength,
            direction,
        }) = self.anisotropy
        {
            write!(
                f,
                "\n    anisotropy {strength:.3}  along {}",
                triple(direction)
            )?;
        }
        if let Some(Iridescence { share, nanometres }) = self.iridescence {
            write!(f, "\n    iridescence {share:.3}  film {nanometres:.0} nm")?;
        }
        write!(f, "\n    environment{}", self.environment)
    }
}

impl fmt::Display for Lobe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            distribution,
            visibility,
            ..
        } = self;
        let fresnel = triple(self.fresnel);
        write!(
            f,
            "\n      D {distribution:.3}  Vis {visibility:.3}  F {fresnel}"
        )
    }
}

impl fmt::Display for Ways {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n      diffuse  {}", triple(self.diffuse))?;
        write!(f, "\n      specular {}", triple(self.specular))?;
        let others = [
            ("from behind", self.scattered),
            ("sheen", self.sheen),
            ("clear coat", self.clearcoat),
        ];
        let mut lit = others.into_iter().filter(|(_, light)| *light != [0.0; 3]);
        lit.try_for_each(|(name, light)| write!(f, "\n      {name:<8} {}", triple(light)))
    }
}
