//! A triangle's barycentric weights as planes over the picture (Olano and Greer, 1997).
//!
//! Where a ray meets a triangle's plane, each corner's weight goes with the volume that the ray
//! spans with the opposite edge. A volume is linear in the ray, and the ray is linear in x and y. So
//! these homogeneous weights are planes, set up once for a triangle, even one that reaches behind
//! the eye. A pixel has only to divide them by their sum.

use fearless_simd::prelude::*;

use super::table::{Slots, Table};
use crate::cpu::gather::{gather, quad, scatter};
use crate::cpu::lanes::{Floats, LANES, Vectors, splat};
use crate::cpu::visibility::id::ShadingPoint;
use crate::frame::view::View;

/// The rows hold the change for each pixel across, that for each pixel down, and the value at the
/// picture's corner.
pub(super) struct Planes(Table<4>);

/// Homogeneous weights, or their derivatives.
#[derive(Clone, Copy)]
pub(super) struct Volumes<S: Simd> {
    /// Of all three corners.
    pub(super) whole: Floats<S>,
    pub(super) second: Floats<S>,
    pub(super) third: Floats<S>,
}

impl Planes {
    pub(super) const ZERO: Self = Self(Table::ZERO);

    /// For the first `used` slots of `corners`, which begin with their positions.
    #[inline(always)]
    pub(super) fn set_up<S: Simd>(
        &mut self,
        simd: S,
        corners: &Table<8>,
        used: usize,
        view: &View,
    ) {
        let zero = splat(simd, 0.0);
        for vector in 0..used.div_ceil(LANES) {
            let slots = std::array::from_fn(|lane| (vector % LANES * LANES + lane) as u8);
            let [a, b, c] = corners.vectors(simd, &slots, 0);
            let (ab, ac) = (b - a, c - a);
            let to_eye = Vectors::splat(simd, view.eye) - a;
            let normal = ab.cross(ac);
            let [whole, second, third] = if view.perspective > 0.0 {
                [
                    turning(normal, view),
                    turning(to_eye.cross(ac), view),
                    turning(ab.cross(to_eye), view),
                ]
            } else {
                let forward = Vectors::splat(simd, view.forward);
                [
                    [zero, zero, normal.dot(forward)],
                    moving(ac.cross(forward), to_eye, view),
                    moving(forward.cross(ab), to_eye, view),
                ]
            };
            for (row, quads) in self.0.0.iter_mut().enumerate() {
                let quads = &mut quads.as_chunks_mut::<LANES>().0[vector];
                scatter(
                    simd,
                    [whole[row], second[row], third[row], zero],
                    #[inline(always)]
                    |lane, quad| quads[lane] = quad,
                );
            }
        }
    }

    /// At `points`, whose triangles are in these `slots`.
    #[inline(always)]
    pub(super) fn at<S: Simd>(
        &self,
        simd: S,
        slots: &Slots,
        points: &[ShadingPoint; LANES],
    ) -> Volumes<S> {
        let [across, down, at_corner] = &self.0.0;
        let [whole, second, third, _] = gather(
            simd,
            #[inline(always)]
            |lane| {
                let (slot, at) = (usize::from(slots[lane]), points[lane].at);
                quad(simd, &across[slot]) * at.x
                    + quad(simd, &down[slot]) * at.y
                    + quad(simd, &at_corner[slot])
            },
        );
        Volumes {
            whole,
            second,
            third,
        }
    }

    /// The change for each pixel along x (0) or y (1).
    #[inline(always)]
    pub(super) fn slopes<S: Simd>(&self, simd: S, slots: &Slots, axis: usize) -> Volumes<S> {
        let [whole, second, third, _] = self.0.at(simd, slots, axis, 0);
        Volumes {
            whole,
            second,
            third,
        }
    }
}

/// The plane of `moment` · the ray's direction, which turns across a perspective picture.
#[inline(always)]
fn turning<S: Simd>(moment: Vectors<S>, view: &View) -> [Floats<S>; 3] {
    plane(moment, moment.along(view.forward), view)
}

/// The plane of `moment` · the way from the first corner to the ray's start, which moves across a
/// parallel picture.
#[inline(always)]
fn moving<S: Simd>(moment: Vectors<S>, to_eye: Vectors<S>, view: &View) -> [Floats<S>; 3] {
    plane(moment, moment.dot(to_eye), view)
}

#[inline(always)]
fn plane<S: Simd>(moment: Vectors<S>, on_axis: Floats<S>, view: &View) -> [Floats<S>; 3] {
    let across = moment.along(view.right * (view.pixel_size * view.pixel_aspect));
    let down = moment.along(-view.up * view.pixel_size);
    [
        across,
        down,
        on_axis - across * view.center.x - down * view.center.y,
    ]
}
