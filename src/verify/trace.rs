//! Records each term of the lighting equation while the reference shades one point.

use std::sync::{Mutex, MutexGuard, PoisonError};

use fearless_simd::prelude::*;
use glam::DMat4;
use serde::Serialize;

use crate::cpu::hooks::{Hooks, LightTerms, PointTerms};
use crate::cpu::lighting::classic::{halfway, reflected};

#[derive(Serialize)]
pub(crate) struct Evaluation {
    pub(crate) position: [f64; 3],
    pub(crate) n: [f32; 3],
    pub(crate) v: [f32; 3],
    pub(super) emission: [f32; 3],
    pub(super) ambient: [f32; 3],
    pub(crate) lights: Vec<Terms>,
    pub(super) color: [f32; 3],
}

#[derive(Serialize)]
pub(crate) struct Terms {
    pub(crate) l: [f32; 3],
    pub(crate) r: [f32; 3],
    pub(crate) h: [f32; 3],
    pub(super) n_dot_l: f32,
    pub(super) r_dot_v: f32,
    pub(super) n_dot_h: f32,
    pub(super) attenuation: f32,
    pub(super) spot: f32,
    pub(super) shadow: f32,
    pub(crate) diffuse: [f32; 3],
    pub(crate) specular: [f32; 3],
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
    #[inline(always)]
    fn light_added<S: Simd>(&self, terms: &LightTerms<S>) {
        let LightTerms { n, l, v, .. } = *terms;
        let r = reflected(n, l).lane(0);
        let h = halfway(l, v).lane(0);
        self.recorded().lights.push(Terms {
            l: l.lane(0).into(),
            r: r.into(),
            h: h.into(),
            n_dot_l: n.dot(l)[0],
            r_dot_v: r.dot(v.lane(0)),
            n_dot_h: n.lane(0).dot(h),
            attenuation: terms.attenuation[0],
            spot: terms.spot[0],
            shadow: terms.shadow[0],
            diffuse: terms.diffuse.lane(0).into(),
            specular: terms.specular.lane(0).into(),
        });
    }

    #[inline(always)]
    fn lit<S: Simd>(&self, terms: &PointTerms<S>) {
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
        };
        recorded.evaluations.push(evaluation);
    }
}
