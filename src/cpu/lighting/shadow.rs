//! Shadow maps (Williams, 1978), with percentage-closer filtering (Reeves, Salesin and Cook, 1987).
//!
//! A point is lit if the light can see it. So the scene's depths are drawn from the light, and a
//! point is in shadow where the map holds something nearer. PCF compares several texels and
//! averages the results, not the depths, which softens the edge.
//!
//! The twin of `shaders/shadow.wgsl`.

use fearless_simd::prelude::*;
use glam::Vec3;

use super::shadow_map::ShadowMaps;
use crate::cpu::gather::{Indices, gather, quad};
use crate::cpu::lanes::{Floats, Ints, LANES, Mask, Vectors, positive, saturate, splat};
use crate::frame::Frame;
use crate::frame::shadows::Caster;
use crate::frame::view::View;

/// In each lane, a point of a face that looks itself up in one light's maps.
#[derive(Clone, Copy)]
pub(crate) struct Receivers<'a, S: Simd> {
    /// Of all the frame's maps.
    views: &'a [View],
    /// The one that it falls in.
    pub(crate) map: Ints<S>,
    position: Vectors<S>,
    face_normal: Vectors<S>,
    /// Those that are in use.
    pub(crate) lanes: usize,
}

impl<'a, S: Simd> Receivers<'a, S> {
    #[inline(always)]
    pub(crate) fn new(
        simd: S,
        frame: &'a Frame,
        caster: &Caster,
        [point, face_normal, terminator_offset]: [Vectors<S>; 3],
        lanes: usize,
    ) -> Self {
        let light = frame.lights[caster.light as usize].position;
        let to_light = (-(point * Vec3::splat(light.w)) + light.truncate()).unit();
        // Only where the light grazes would a face be shadowed by its own neighbours.
        let grazing = saturate(simd, face_normal.dot(to_light) * -4.0 + 2.0);
        let position = point + terminator_offset.scale(grazing);
        let mut map = Ints::<S>::splat(simd, caster.first_map as i32);
        if caster.maps > 1 {
            map += cube_face(simd, position - light.truncate());
        }
        Self {
            views: &frame.shadows.views,
            map,
            position,
            face_normal,
            lanes,
        }
    }

    /// Its texel coordinates and depth in `map`, with a normal-offset bias, and whether it is inside.
    /// It is lifted just so far that every texel within `radius` passes above the face's plane, so
    /// there is no shadow acne and no bias to tune.
    #[inline(always)]
    pub(crate) fn lifted(&self, simd: S, map: usize, radius: f32) -> (Vectors<S>, Mask<S>) {
        let view = &self.views[map];
        let columns = view.clip_from_world.transpose();
        let rows = [
            columns.x_axis,
            columns.y_axis,
            columns.z_axis,
            columns.w_axis,
        ];
        let normal = self.face_normal;
        let texel = self.position.apply(rows[3]) * view.pixel_size;
        let tilt = normal.along(view.right).abs() + normal.along(view.up).abs();
        let position = self.position + normal.scale(texel * (tilt * (radius + 0.125) + 0.25));
        let w = position.apply(rows[3]);
        let ndc = position.transformed(&rows) / Vectors::grey(w);
        let x = (ndc.x + 1.0) * 0.5 * view.size.x;
        let y = (-ndc.y + 1.0) * 0.5 * view.size.y;
        let is_inside = w.simd_gt(0.0)
            & x.simd_ge(0.0)
            & x.simd_lt(view.size.x)
            & y.simd_ge(0.0)
            & y.simd_lt(view.size.y);
        // Beyond the far plane, everything in the map is nearer.
        let z = positive(simd, ndc.z);
        (Vectors { x, y, z }, is_inside)
    }
}

impl ShadowMaps {
    /// The share of the light that reaches each receiver. One copy serves every set of hooks.
    #[inline(never)]
    pub(crate) fn filtered<S: Simd>(&self, simd: S, receivers: &Receivers<'_, S>) -> Floats<S> {
        simd.vectorize(
            #[inline(always)]
            || {
                let mut share = splat(simd, 1.0);
                // Neighbours seldom fall in different faces of a cube, so this is mostly one turn.
                let mut rest = (1u64 << LANES) - 1;
                while rest != 0 {
                    let map = receivers.map[rest.trailing_zeros() as usize];
                    let is_here = receivers.map.simd_eq(map);
                    rest &= !is_here.to_bitmask();
                    let (at, is_inside) = receivers.lifted(simd, map as usize, 1.5);
                    let is_wanted = is_here & is_inside;
                    if is_wanted.any_true() {
                        let side = receivers.views[map as usize].size.x;
                        let found = self.pcf(simd, map as usize, side, at, is_wanted);
                        share = is_wanted.select(found, share);
                    }
                }
                share
            },
        )
    }

    /// Over the 3 × 3 texels round `at`, in a map that is `side` texels wide.
    #[inline(always)]
    fn pcf<S: Simd>(
        &self,
        simd: S,
        map: usize,
        side: f32,
        at: Vectors<S>,
        is_wanted: Mask<S>,
    ) -> Floats<S> {
        let one = splat(simd, 1.0);
        let left = is_wanted.select(at.x, one).floor() - 1.0;
        let top = is_wanted.select(at.y, one).floor() - 1.0;
        // A row of three depths is one load of four, unless it meets the map's border.
        let is_clear = left.min(top).simd_ge(0.0) & left.max(top).simd_le(side - 4.0);
        let is_plain = is_clear.all_true() && !self.maps[map].has_transparent_occluders;
        let (left, top) = (left.to_int::<Ints<S>>(), top.to_int::<Ints<S>>());
        let columns = spline_weights::<S>(at.x - at.x.floor());
        let mut share = splat(simd, 0.0);
        for (row, down) in (0..).zip(spline_weights::<S>(at.y - at.y.floor())) {
            let taps = match is_plain {
                true => self.compared(simd, map, (top + row) * side as i32 + left, at.z),
                false => self.tapped(simd, map, [left, top + row], at.z),
            };
            for (tap, across) in taps.into_iter().zip(columns) {
                share += across * down * tap;
            }
        }
        share
    }

    /// For three texels from the `first` on: 0 where the map holds something nearer, else 1.
    #[inline(always)]
    fn compared<S: Simd>(
        &self,
        simd: S,
        map: usize,
        first: Ints<S>,
        depth: Floats<S>,
    ) -> [Floats<S>; 3] {
        let depths = &self.maps[map].depths[..];
        let first = Indices::new(first);
        let [a, b, c, _] = gather(
            simd,
            #[inline(always)]
            |lane| quad(simd, &depths[first.of(lane)..]),
        );
        let mut taps = [a, b, c];
        for tap in &mut taps {
            *tap = tap
                .simd_gt(depth)
                .select(splat(simd, 0.0), splat(simd, 1.0));
        }
        taps
    }

    /// The same a texel at a time, for the border and for light that is dimmed.
    #[inline(never)]
    fn tapped<S: Simd>(
        &self,
        simd: S,
        map: usize,
        [x, y]: [Ints<S>; 2],
        depth: Floats<S>,
    ) -> [Floats<S>; 3] {
        [0, 1, 2].map(|column| {
            Floats::<S>::from_fn(simd, |lane| {
                self.tap(map, x[lane] + column, y[lane], depth[lane])
            })
        })
    }
}

/// The map of a cube that `direction` from the light falls in.
#[inline(always)]
fn cube_face<S: Simd>(simd: S, direction: Vectors<S>) -> Ints<S> {
    let Vectors { x, y, z } = direction;
    let is_x = x.abs().simd_ge(y.abs()) & x.abs().simd_ge(z.abs());
    let is_y = y.abs().simd_ge(z.abs());
    let number = |face: i32| Ints::<S>::splat(simd, face);
    let axis = is_x.select(number(0), is_y.select(number(2), number(4)));
    let along = is_x.select(x, is_y.select(y, z));
    along.simd_lt(0.0).select(axis + 1, axis)
}

/// The quadratic B-spline's weights for a texel and its two neighbours.
#[inline(always)]
fn spline_weights<S: Simd>(within: Floats<S>) -> [Floats<S>; 3] {
    let before = (-within + 1.0) * 0.5 * (-within + 1.0);
    let after = within * 0.5 * within;
    [before, -before + 1.0 - after, after]
}
