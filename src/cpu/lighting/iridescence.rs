//! The reflectance of a thin film. The twin of `shaders/iridescence.wgsl`.
//!
//! Light that bounces inside the film comes out later than what its top reflects, and the two add
//! or cancel by wavelength. Belcour and Barla ("A Practical Extension to Microfacet Theory for the
//! Modeling of Varying Iridescence", 2017) sum the bounces as a series, each term of which needs the
//! Fourier transform of the eye's sensitivity. `KHR_materials_iridescence` keeps two terms.

use std::f32::consts::LOG2_E;

use fearless_simd::prelude::*;
use glam::Vec3;

use super::microfacet::schlick;
use crate::cpu::lanes::{Floats, Vectors, cos_turns, exp2, splat};

/// What a film does at one angle, whatever lies under it.
pub(super) struct Film<S: Simd> {
    ior: f32,
    /// The reflectance of its top.
    top: Floats<S>,
    /// Schlick's weight at its bottom.
    grazing: Floats<S>,
    /// The fringes of one bounce inside it, and of two.
    fringes: [Vectors<S>; 2],
}

/// One Gaussian of the fit to the CIE curves, transformed. `path` is in nanometres.
#[inline(always)]
fn wave<S: Simd>(path: Floats<S>, [height, turns, decay]: [f32; 3]) -> Floats<S> {
    cos_turns::<S>(path * turns) * exp2::<S>(path * path * (-decay * LOG2_E)) * height
}

/// In linear sRGB, for an optical path difference.
#[inline(always)]
fn fringe<S: Simd>(path: Floats<S>) -> Vectors<S> {
    let xyz = Vectors::<S> {
        x: wave::<S>(path, [0.84659, 1.6810e-3, 1.70855e-7])
            + wave::<S>(path, [0.15387, 2.2399e-3, 1.78766e-7]),
        y: wave::<S>(path, [1.00022, 1.7953e-3, 3.67331e-7]),
        z: wave::<S>(path, [1.00112, 2.2084e-3, 2.61035e-7]),
    };
    Vectors {
        x: xyz.along(Vec3::new(3.240_454, -1.537_138, -0.498_531)),
        y: xyz.along(Vec3::new(-0.969_266, 1.876_011, 0.041_556)),
        z: xyz.along(Vec3::new(0.055_643, -0.204_026, 1.057_225)),
    }
}

impl<S: Simd> Film<S> {
    #[inline(always)]
    pub(super) fn new(simd: S, ior: f32, thickness: Floats<S>, cosine: Floats<S>) -> Self {
        let inside = ((cosine * cosine - 1.0) / (ior * ior) + 1.0)
            .max(0.0)
            .sqrt();
        let contrast = (ior - 1.0) / (ior + 1.0);
        let f0 = contrast * contrast;
        let path = thickness * inside * (2.0 * ior);
        Self {
            ior,
            top: schlick(simd, cosine) * (1.0 - f0) + f0,
            grazing: schlick(simd, inside),
            fringes: [fringe(path), fringe(path * 2.0)],
        }
    }

    /// Over a material that reflects `f0` when it is bare.
    #[inline(always)]
    pub(super) fn over(&self, simd: S, f0: Vectors<S>) -> Vectors<S> {
        let [once, twice] = self.fringes;
        let all = Vectors {
            x: self.channel(simd, f0.x, [once.x, twice.x]),
            y: self.channel(simd, f0.y, [once.y, twice.y]),
            z: self.channel(simd, f0.z, [once.z, twice.z]),
        };
        all.saturate(simd)
    }

    #[inline(always)]
    fn channel(&self, simd: S, f0: Floats<S>, [once, twice]: [Floats<S>; 2]) -> Floats<S> {
        let root = f0.min(0.9999).sqrt();
        let base_ior = (root + 1.0) / (-root + 1.0);
        let contrast = (base_ior - self.ior) / (base_ior + self.ior);
        let bottom = contrast * contrast + (-(contrast * contrast) + 1.0) * self.grazing;
        let round_trip = (self.top * bottom).max(1e-5).min(0.9999);
        let entering = -self.top + 1.0;
        let returning = entering * entering * bottom / (-round_trip + 1.0);
        // A reflection off a denser medium turns the wave over.
        let amplitude = round_trip.sqrt() * splat(simd, 1.0).copysign(-contrast);
        let waves = amplitude * once + round_trip * twice;
        self.top + returning + (returning - entering) * waves * 2.0
    }
}
