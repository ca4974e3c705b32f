//! Reading the prefiltered environment and the table of albedos. The twin of
//! `shaders/environment.wgsl`.
//!
//! The light that a lobe gathers is taken as the mean of the environment under the lobe, times the
//! lobe's albedo. Both are tabulated, so it costs a few look-ups however much detail there is.

use fearless_simd::prelude::*;
use glam::{Vec3, Vec4};

use crate::cpu::gather::{Indices, gather, quad};
use crate::cpu::lanes::{Floats, Ints, Vectors, positive, splat};
use crate::frame::Frame;
use crate::frame::environment::ResolvedEnvironment;
use crate::material::albedo::{self, SHEEN_ROW, SIDE};
use crate::material::environment::atlas::{Atlas, DIFFUSE, ROUGHEST};
use crate::material::table::Table;

/// The light from all around. Without an environment it is the ambient light, from every side.
#[derive(Clone, Copy)]
pub(crate) struct Surroundings<'a, S: Simd> {
    pub(crate) simd: S,
    pub(crate) frame: &'a Frame,
    /// How far the place of every look-up is moved, in texels. The reference's is 0.
    pub(crate) slip: [Floats<S>; 2],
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
        let level = positive(self.simd, level).min(DIFFUSE as f32);
        let share = level - level.floor();
        let mut radiance = self.read_map(atlas, level.to_int(), [u, v]);
        if share.simd_gt(0.0).any_true() {
            let rougher = self.read_map(atlas, level.ceil().to_int(), [u, v]);
            radiance = radiance.scale(-share + 1.0) + rougher.scale(share);
        }
        radiance * Vec3::splat(environment.scale)
    }

    #[inline(always)]
    fn read_map(&self, atlas: &Atlas, map: Ints<S>, [u, v]: [Floats<S>; 2]) -> Vectors<S> {
        let map = Indices::new(map);
        let [x, y, half, _] = gather(
            self.simd,
            #[inline(always)]
            |lane| quad(self.simd, atlas.maps[map.of(lane)].as_ref()),
        );
        Vectors::of(self.read(&atlas.table, [x + u * half, y + v * half]))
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
        let x = cosine.sqrt() * (SIDE - 1) as f32 + 0.5;
        let y = roughness * (SIDE - 1) as f32 + (first_row as f32 + 0.5);
        self.read(albedo::table(), [x, y])
    }

    /// Bilinearly. `at` is in texels, whose centres lie at halves, and is clamped to the table.
    #[inline(never)]
    fn read(&self, table: &Table, at: [Floats<S>; 2]) -> [Floats<S>; 4] {
        self.simd.vectorize(
            #[inline(always)]
            || self.bilinear(table, at),
        )
    }

    #[inline(always)]
    fn bilinear(&self, table: &Table, at: [Floats<S>; 2]) -> [Floats<S>; 4] {
        let mut corner = at;
        let mut share = at;
        for axis in 0..2 {
            let last = (table.size[axis] - 1) as f32;
            let place = positive(self.simd, at[axis] + self.slip[axis] - 0.5).min(last);
            corner[axis] = place.min(last - 1.0).floor();
            share[axis] = place - corner[axis];
        }
        let width = table.size[0];
        let first = corner[1].to_int::<Ints<S>>() * width as i32 + corner[0].to_int::<Ints<S>>();
        let first = Indices::new(first);
        let shares = std::hint::black_box(share.map(|share| share.to_array()));
        gather(
            self.simd,
            #[inline(always)]
            |lane| {
                let rows = &table.texels[first.of(lane)..][..width + 2];
                let top = mix(rows[0], rows[1], shares[0][lane]);
                let bottom = mix(rows[width], rows[width + 1], shares[0][lane]);
                quad(self.simd, mix(top, bottom, shares[1][lane]).as_ref())
            },
        )
    }
}

#[inline(always)]
fn mix(from: Vec4, to: Vec4, share: f32) -> Vec4 {
    from + (to - from) * share
}
