//! Reading the prefiltered environment and the table of albedos. The twin of
//! `shaders/environment.wgsl`.
//!
//! The light that a lobe gathers is taken as the mean of the environment under the lobe, times the
//! lobe's albedo. Both are tabulated, so it costs a few look-ups however much detail there is.

use fearless_simd::prelude::*;
use glam::{Vec2, Vec3, Vec4};

use crate::cpu::lanes::{Floats, LANES, Vectors, splat, transpose};
use crate::frame::Frame;
use crate::frame::environment::ResolvedEnvironment;
use crate::material::albedo::{self, SHEEN_ROW, SIDE};
use crate::material::environment::atlas::{DIFFUSE, ROUGHEST};

/// The light from all around. Without an environment it is the ambient light, from every side.
#[derive(Clone, Copy)]
pub(crate) struct Surroundings<'a, S: Simd> {
    pub(crate) simd: S,
    pub(crate) frame: &'a Frame,
    /// For each lane, how far the place of every look-up is moved, in texels. The reference's is 0.
    pub(crate) slips: &'a [Vec2; LANES],
}

/// A texel of `material::albedo`.
#[derive(Clone, Copy)]
pub(super) struct Albedo<S: Simd> {
    pub(super) of_f0: Floats<S>,
    pub(super) of_f90: Floats<S>,
    pub(super) toward_mirror: Floats<S>,
    pub(super) blur: Floats<S>,
}

/// The octahedral map of `material::environment`.
#[inline(always)]
fn flattened<S: Simd>(
    simd: S,
    environment: &ResolvedEnvironment,
    world: Vectors<S>,
) -> [Floats<S>; 2] {
    let [right, up, front] = environment.axes;
    let (x, y, z) = (world.along(right), world.along(up), world.along(front));
    let scale = (x.abs() + y.abs() + z.abs()).max(1e-20).recip();
    let (u, v) = (x * scale, z * scale);
    let is_below = y.simd_lt(0.0);
    let one = splat(simd, 1.0);
    [
        is_below.select((one - v.abs()).copysign(u), u),
        is_below.select((one - u.abs()).copysign(v), v),
    ]
}

impl<S: Simd> Surroundings<'_, S> {
    /// The mean radiance under a GGX lobe about `direction`, which may be of any length.
    #[inline(always)]
    pub(super) fn radiance(&self, direction: Vectors<S>, roughness: Floats<S>) -> Vectors<S> {
        self.between_maps(direction, roughness * ROUGHEST as f32)
    }

    /// Irradiance over π: what a white matt surface with this normal reflects.
    #[inline(always)]
    pub(super) fn diffuse(&self, normal: Vectors<S>) -> Vectors<S> {
        self.between_maps(normal, splat(self.simd, DIFFUSE as f32))
    }

    #[inline(always)]
    fn between_maps(&self, direction: Vectors<S>, level: Floats<S>) -> Vectors<S> {
        let Some(environment) = &self.frame.environment else {
            return Vectors::splat(self.simd, self.frame.ambient);
        };
        let atlas = &*environment.atlas;
        let [u, v] = flattened(self.simd, environment, direction);
        let mut lanes = [[0.0; 4]; LANES];
        for lane in 0..LANES {
            let read = |map: usize| -> Vec4 {
                let [x, y, half, _] = atlas.maps[map.min(DIFFUSE)].to_array();
                let at = Vec2::new(x, y) + Vec2::new(u[lane], v[lane]) * half;
                atlas.table.read(at + self.slips[lane])
            };
            let map = level[lane] as usize;
            let share = level[lane] - map as f32;
            let mut radiance = read(map);
            if share > 0.0 {
                radiance = radiance * (1.0 - share) + read(map + 1) * share;
            }
            lanes[lane] = radiance.into();
        }
        Vectors::gather(self.simd, &lanes) * Vec3::splat(environment.scale)
    }

    #[inline(always)]
    pub(super) fn albedo(&self, cosine: Floats<S>, roughness: Floats<S>) -> Albedo<S> {
        let [of_f0, of_f90, toward_mirror, blur] = self.read_albedos(0, cosine, roughness);
        Albedo {
            of_f0,
            of_f90,
            toward_mirror,
            blur,
        }
    }

    #[inline(always)]
    pub(super) fn sheen_albedo(&self, cosine: Floats<S>, roughness: Floats<S>) -> Floats<S> {
        self.read_albedos(SHEEN_ROW, cosine, roughness)[0].min(1.0)
    }

    #[inline(always)]
    fn read_albedos(
        &self,
        first_row: usize,
        cosine: Floats<S>,
        roughness: Floats<S>,
    ) -> [Floats<S>; 4] {
        let table = albedo::table();
        let x = cosine.sqrt() * (SIDE - 1) as f32 + 0.5;
        let y = roughness * (SIDE - 1) as f32 + (first_row as f32 + 0.5);
        let mut lanes = [[0.0; 4]; LANES];
        for lane in 0..LANES {
            lanes[lane] = table
                .read(Vec2::new(x[lane], y[lane]) + self.slips[lane])
                .into();
        }
        transpose(self.simd, &lanes)
    }
}
