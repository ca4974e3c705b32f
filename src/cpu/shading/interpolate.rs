//! The first step of shading: a triangle's attributes at a point of the picture.
//!
//! An attribute is linear across the triangle in the world, but not in the picture, where the far
//! part is foreshortened. So the barycentric weights are taken in the world, at the point where the
//! ray through the pixel meets the triangle. That is perspective-correct interpolation. On the GPU
//! the hardware's interpolators do this.

use fearless_simd::prelude::*;

use super::corners::{Corners, Quads};
use crate::cpu::gather::{gather, padded, quad};
use crate::cpu::lanes::{Floats, Ints, LANES, Vectors, positive, splat};
use crate::cpu::texture::Footprints;
use crate::cpu::visibility::id::{ShadingPoint, VisibilityId};
use crate::frame::draws::Draw;
use crate::frame::view::View;
use crate::material::sampler::UvSet;

/// What a point of a surface has, in the world.
#[derive(Clone, Copy)]
pub(crate) struct Attributes<S: Simd> {
    pub(crate) position: Vectors<S>,
    /// On the side that is seen. Of unit length at a corner, and shorter between corners.
    pub(crate) normal: Vectors<S>,
    /// White if the mesh has no colours.
    pub(crate) vertex_color: Vectors<S>,
    pub(crate) alpha: Floats<S>,
}

/// In each lane, a triangle and the point of the picture at which it is shaded. What only some
/// steps need stays in the cache of corners until they ask.
pub(crate) struct Facet<'a, S: Simd> {
    pub(super) simd: S,
    /// Of the corners.
    pub(crate) positions: [Vectors<S>; 3],
    draw: &'a Draw,
    corners: &'a Corners,
    slots: &'a [u8; LANES],
    lanes: usize,
    /// The points' `VisibilityId`s.
    ids: Ints<S>,
    /// In pixels.
    x: Floats<S>,
    y: Floats<S>,
}

impl<'a, S: Simd> Facet<'a, S> {
    /// For `points` that fit one vector, whose triangles are in these `slots`. The last of them fills
    /// the lanes that are left.
    #[inline(always)]
    pub(super) fn new(
        simd: S,
        draw: &'a Draw,
        points: &[ShadingPoint],
        corners: &'a Corners,
        slots: &'a [u8; LANES],
    ) -> Self {
        let mut spare = None;
        let numbers = bytemuck::cast_slice(padded(points, &mut spare));
        let [x, y, ids, _] = gather(
            simd,
            #[inline(always)]
            |lane| match numbers[3 * lane..].first_chunk::<4>() {
                Some(four) => quad(simd, four),
                None => quad(simd, &numbers[3 * lane - 1..]).rotate_elements_left::<1>(),
            },
        );
        Self {
            simd,
            positions: corners.positions.vectors(simd, slots),
            draw,
            corners,
            slots,
            lanes: points.len(),
            ids: ids.bitcast(),
            x,
            y,
        }
    }

    /// The lanes that are in use.
    #[inline(always)]
    pub(crate) fn lanes(&self) -> usize {
        self.lanes
    }

    /// Of the corners.
    #[inline(always)]
    pub(crate) fn normals(&self) -> [Vectors<S>; 3] {
        self.corners.normals.vectors(self.simd, self.slots)
    }

    /// The attributes at the point with these barycentric `weights`.
    #[inline(always)]
    pub(super) fn interpolate(&self, weights: &Vectors<S>) -> Attributes<S> {
        let mut color = [splat(self.simd, 1.0); 4];
        if self.draw.has_vertex_colors {
            color = self.blend(&self.corners.colors, weights);
        }
        Attributes {
            position: weights.blend(&self.positions),
            normal: Vectors::of(self.corners.normals.blend(self.simd, self.slots, weights)),
            vertex_color: Vectors::of(color),
            alpha: color[3],
        }
    }

    /// That of [`Self::interpolate`] alone.
    #[inline(always)]
    pub(crate) fn alpha(&self, weights: &Vectors<S>) -> Floats<S> {
        match self.draw.has_vertex_colors {
            true => self.blend(&self.corners.colors, weights)[3],
            false => splat(self.simd, 1.0),
        }
    }

    /// The attributes at one corner.
    #[inline(always)]
    pub(super) fn corner(&self, corner: usize) -> Attributes<S> {
        let mut color = [splat(self.simd, 1.0); 4];
        if self.draw.has_vertex_colors {
            color = self.corners.colors.at(self.simd, self.slots, corner);
        }
        Attributes {
            position: self.positions[corner],
            normal: Vectors::of(self.corners.normals.at(self.simd, self.slots, corner)),
            vertex_color: Vectors::of(color),
            alpha: color[3],
        }
    }

    /// One copy serves every attribute that only some draws have.
    #[inline(never)]
    fn blend(&self, quads: &Quads, weights: &Vectors<S>) -> [Floats<S>; 4] {
        self.simd.vectorize(
            #[inline(always)]
            || quads.blend(self.simd, self.slots, weights),
        )
    }

    /// −1 where the back is seen, else 1.
    #[inline(always)]
    fn side(&self) -> Floats<S> {
        let is_front = (self.ids & VisibilityId::BACK as i32).simd_eq(0);
        is_front.select(splat(self.simd, 1.0), splat(self.simd, -1.0))
    }

    /// −1 where the side that is seen runs clockwise in the world, else 1.
    #[inline(always)]
    fn winding(&self) -> Floats<S> {
        self.side() * self.draw.instance.handedness
    }

    /// The tangent and its handedness. Like the normal, they are turned round on a back face.
    #[inline(always)]
    pub(super) fn tangent(&self, weights: &Vectors<S>) -> (Vectors<S>, Floats<S>) {
        let tangent = self.blend(&self.corners.tangents, weights);
        (
            Vectors::of(tangent).scale(self.side()),
            tangent[3] * self.winding(),
        )
    }

    /// Of unit length, on the side that is seen.
    #[inline(always)]
    pub(super) fn face_normal(&self) -> Vectors<S> {
        let [a, b, c] = self.positions;
        (b - a).cross(c - a).unit().scale(self.winding())
    }

    /// The direction of the ray through the point, and the way from the first corner to its start.
    #[inline(always)]
    fn ray(&self, view: &View) -> (Vectors<S>, Vectors<S>) {
        let simd = self.simd;
        let x = (self.x - view.center.x) * view.pixel_size;
        let y = (self.y - view.center.y) * view.pixel_size;
        let offset =
            Vectors::splat(simd, view.right).scale(x) - Vectors::splat(simd, view.up).scale(y);
        let a = self.positions[0];
        if view.perspective > 0.0 {
            (offset + view.forward, Vectors::splat(simd, view.eye) - a)
        } else {
            (Vectors::splat(simd, view.forward), offset + view.eye - a)
        }
    }

    /// The barycentric weights, times a common factor, of the point where the ray meets the
    /// triangle's plane.
    #[inline(always)]
    pub(crate) fn homogeneous_weights(&self, view: &View) -> Vectors<S> {
        let (direction, from_corner) = self.ray(view);
        let [a, b, c] = self.positions;
        let (ab, ac) = (b - a, c - a);
        // Each weight is the volume that the ray spans with the opposite edge.
        let moment = direction.cross(from_corner);
        let whole = direction.dot(ab.cross(ac));
        let second = ac.dot(moment);
        let third = -ab.dot(moment);
        Vectors {
            x: whole - second - third,
            y: second,
            z: third,
        }
    }

    /// The barycentric weights of the point, kept within the triangle: snapping can cover a sample
    /// that is just outside it.
    #[inline(always)]
    pub(crate) fn weights(&self, simd: S, view: &View) -> Vectors<S> {
        let raw = self.homogeneous_weights(view);
        let raw = raw.scale(splat(simd, 1.0).copysign(raw.sum()));
        let kept = Vectors::<S> {
            x: positive(simd, raw.x) + 1e-30,
            y: positive(simd, raw.y),
            z: positive(simd, raw.z),
        };
        kept.scale(kept.sum().recip())
    }

    /// Where each lane reads its maps, and how that changes from pixel to pixel.
    #[inline(never)]
    pub(super) fn footprints(
        &self,
        weights: &Vectors<S>,
        view: &View,
        set: UvSet,
    ) -> Footprints<S> {
        self.simd.vectorize(
            #[inline(always)]
            || {
                let u = self.corners.coordinate(self.simd, self.slots, set, 0);
                let v = self.corners.coordinate(self.simd, self.slots, set, 1);
                self.differentiate(&[u, v], weights, view)
            },
        )
    }

    /// Homogeneous weights are linear across the picture, so their derivatives follow from that of
    /// the ray. The quotient rule then gives those of the weights themselves.
    #[inline(always)]
    fn differentiate(
        &self,
        uvs: &[[Floats<S>; 3]; 2],
        weights: &Vectors<S>,
        view: &View,
    ) -> Footprints<S> {
        let simd = self.simd;
        let (direction, from_corner) = self.ray(view);
        let [a, b, c] = self.positions;
        let (ab, ac) = (b - a, c - a);
        let normal = ab.cross(ac);
        let whole = direction.dot(normal);
        let inverse = whole.abs().max(1e-30).copysign(whole).recip();
        let [u, v] = along_sides(uvs, weights.y, weights.z);
        let mut footprints = Footprints {
            uv: [uvs[0][0] + u, uvs[1][0] + v],
            steps: [[u; 2]; 2],
            foreshortening: [splat(simd, 0.0); 2],
            lanes: self.lanes,
        };
        for (axis, way) in [view.right, -view.up].into_iter().enumerate() {
            let step = Vectors::splat(simd, way * view.pixel_size);
            // A perspective ray turns, and a parallel one moves.
            let moment = if view.perspective > 0.0 {
                footprints.foreshortening[axis] = step.dot(normal) * inverse;
                step.cross(from_corner)
            } else {
                direction.cross(step)
            };
            let foreshortening = footprints.foreshortening[axis];
            let second = ac.dot(moment) * inverse - weights.y * foreshortening;
            let third = -ab.dot(moment) * inverse - weights.z * foreshortening;
            footprints.steps[axis] = along_sides(uvs, second, third);
        }
        footprints
    }

    /// The way from a point of the face up to the smooth surface that the normals describe, where
    /// it is not shadowed by its own neighbours. Hanika, "Hacking the Shadow Terminator", 2021.
    /// In a hollow that would lead behind the face, so it is kept to the outer side.
    #[inline(always)]
    pub(crate) fn terminator_offset(
        &self,
        simd: S,
        weights: Vectors<S>,
        face_normal: Vectors<S>,
    ) -> Vectors<S> {
        let position = weights.blend(&self.positions);
        let mut lifts = self.normals();
        for (normal, &corner) in lifts.iter_mut().zip(&self.positions) {
            *normal = normal.scale((corner - position).dot(*normal));
        }
        let offset = weights.blend(&lifts);
        offset + face_normal.scale(positive(simd, -offset.dot(face_normal)))
    }
}

/// How far u and v are from the first corner's, at these weights of the second and the third.
#[inline(always)]
fn along_sides<S: Simd>(
    [u, v]: &[[Floats<S>; 3]; 2],
    second: Floats<S>,
    third: Floats<S>,
) -> [Floats<S>; 2] {
    [
        (u[1] - u[0]) * second + (u[2] - u[0]) * third,
        (v[1] - v[0]) * second + (v[2] - v[0]) * third,
    ]
}
