//! Records each term of the lighting equation while the reference shades one point.

use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError};

use fearless_simd::prelude::*;
use glam::DMat4;
use serde::Serialize;

use super::physical_trace::{LampTerms, SurfaceTerms, triple};
use crate::cpu::hooks::Hooks;
use crate::cpu::lighting::incident::{halfway, reflected};
use crate::cpu::lighting::terms::{LightTerms, PointTerms};

/// The lighting equation at one point. Vectors are of unit length, in the world.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Evaluation {
    /// The point.
    pub position: [f64; 3],
    /// The normal, after any map.
    pub n: [f32; 3],
    /// Toward the eye.
    pub v: [f32; 3],
    /// What the surface gives off.
    pub emission: [f32; 3],
    /// What it reflects of ambient light.
    pub ambient: [f32; 3],
    /// For each light.
    pub lights: Vec<Terms>,
    /// The sum.
    pub color: [f32; 3],
    #[serde(skip_serializing_if = "Option::is_none")]
    physical: Option<SurfaceTerms>,
}

/// One light's terms of an [`Evaluation`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Terms {
    /// Toward the light.
    pub l: [f32; 3],
    /// That, reflected about the normal.
    pub r: [f32; 3],
    /// Halfway between L and V.
    pub h: [f32; 3],
    /// N·L.
    pub n_dot_l: f32,
    /// R·V.
    pub r_dot_v: f32,
    /// N·H.
    pub n_dot_h: f32,
    /// The share of the light that distance leaves.
    pub attenuation: f32,
    /// The share that a spot's cone, exponent and flaps leave.
    pub spot: f32,
    /// The share that shadows leave.
    pub shadow: f32,
    /// What is reflected diffusely.
    pub diffuse: [f32; 3],
    /// What is reflected in the highlight.
    pub specular: [f32; 3],
    #[serde(skip_serializing_if = "Option::is_none")]
    physical: Option<LampTerms>,
}

/// The point is in the first lane.
pub(super) struct Trace {
    scene_from_world: DMat4,
    recorded: Mutex<Recorded>,
}

#[derive(Default)]
struct Recorded {
    evaluations: Vec<Evaluation>,
    /// Of the evaluation that is under way.
    lights: Vec<Terms>,
}

impl Trace {
    pub(super) fn new(scene_from_world: DMat4) -> Self {
        Self {
            scene_from_world,
            recorded: Mutex::default(),
        }
    }

    pub(super) fn take(&self) -> Vec<Evaluation> {
        std::mem::take(&mut self.recorded().evaluations)
    }

    fn recorded(&self) -> MutexGuard<'_, Recorded> {
        self.recorded.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Hooks for Trace {
    const WATCHES_LIGHTING: bool = true;

    #[inline(always)]
    fn light_added<S: Simd>(&self, terms: &LightTerms<'_, S>) {
        let LightTerms { n, v, incident, .. } = *terms;
        let l = incident.l;
        let r = reflected(n, l).lane(0);
        let h = halfway(l, v).lane(0);
        self.recorded().lights.push(Terms {
            l: l.lane(0).into(),
            r: r.into(),
            h: h.into(),
            n_dot_l: n.dot(l)[0],
            r_dot_v: r.dot(v.lane(0)),
            n_dot_h: n.lane(0).dot(h),
            attenuation: incident.attenuation[0],
            spot: incident.spot[0],
            shadow: incident.shadow[0],
            diffuse: terms.diffuse.lane(0).into(),
            specular: terms.specular.lane(0).into(),
            physical: terms.physical.map(LampTerms::new),
        });
    }

    #[inline(always)]
    fn lit<S: Simd>(&self, terms: &PointTerms<'_, S>) {
        let mut recorded = self.recorded();
        let position = terms.position.lane(0).as_dvec3();
        let evaluation = Evaluation {
            position: self.scene_from_world.transform_point3(position).into(),
            n: terms.n.lane(0).into(),
            v: terms.v.lane(0).into(),
            emission: terms.emission.lane(0).into(),
            ambient: terms.ambient.lane(0).into(),
            lights: std::mem::take(&mut recorded.lights),
            color: terms.color.lane(0).into(),
            physical: terms.physical.map(SurfaceTerms::new),
        };
        recorded.evaluations.push(evaluation);
    }
}

/// Each line opens with its own line break.
impl fmt::Display for Evaluation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n    N {}\n    V {}", triple(self.n), triple(self.v))?;
        write!(f, "\n    emission {}", triple(self.emission))?;
        match &self.physical {
            Some(surface) => write!(f, "{surface}")?,
            None => write!(f, "\n    ambient  {}", triple(self.ambient))?,
        }
        for (index, light) in self.lights.iter().enumerate() {
            write!(f, "\n    light {index}{light}")?;
        }
        write!(f, "\n    I {}", triple(self.color))
    }
}

impl fmt::Display for Terms {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            attenuation,
            spot,
            shadow,
            ..
        } = self;
        write!(f, "\n      L {}  N·L {:.3}", triple(self.l), self.n_dot_l)?;
        if self.physical.is_none() {
            write!(f, "\n      R {}  R·V {:.3}", triple(self.r), self.r_dot_v)?;
        }
        write!(f, "\n      H {}  N·H {:.3}", triple(self.h), self.n_dot_h)?;
        write!(
            f,
            "\n      f(d) {attenuation:.3}  spot {spot:.3}  shadow {shadow:.3}"
        )?;
        if let Some(lamp) = &self.physical {
            if self.n_dot_l > 0.0 {
                write!(f, "{}", lamp.lobe)?;
            }
            return write!(f, "{}", lamp.reflected);
        }
        write!(f, "\n      diffuse  {}", triple(self.diffuse))?;
        write!(f, "\n      specular {}", triple(self.specular))
    }
}
