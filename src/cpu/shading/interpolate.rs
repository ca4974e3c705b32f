//! The first step of shading: a triangle's attributes at a point of the picture.
//!
//! An attribute is linear across the triangle in the world, but not in the picture, where the far
//! part is foreshortened. So the barycentric weights are taken in the world, at the point where the
//! ray through the pixel meets the triangle. That is perspective-correct interpolation. On the GPU
//! the hardware's interpolators do this.

use fearless_simd::prelude::*;

use super::corners::{Corners, NORMAL, POSITION};
use super::planes::Volumes;
use super::table::{Slots, Table};
use crate::cpu::gather::padded;
use crate::cpu::lanes::{Floats, Vectors, positive, splat};
use crate::cpu::texture::Footprints;
use crate::cpu::visibility::id::ShadingPoint;
use crate::frame::draws::Draw;
use crate::material::sampler::UvSet;

/// What a point of a surface has, in the world. It is too large to copy for every vector of points,
/// so one is filled again and again.
#[derive(Clone, Copy)]
pub(crate) struct Attributes<S: Simd> {
    pub(crate) position: Vectors<S>,
    /// On the side that is seen. Of unit length at a corner, and shorter between corners.
    pub(crate) normal: Vectors<S>,
    /// White if the mesh has no colours.
    pub(crate) vertex_color: Vectors<S>,
    pub(crate) alpha: Floats<S>,
}

impl<S: Simd> Attributes<S> {
    #[inline(always)]
    pub(super) fn white(simd: S) -> Self {
        let one = Vectors::grey(splat(simd, 1.0));
        Self {
            position: one,
            normal: one,
            vertex_color: one,
            alpha: one.x,
        }
    }

    #[inline(always)]
    fn paint(&mut self, color: [Floats<S>; 4]) {
        (self.vertex_color, self.alpha) = (Vectors::of(color), color[3]);
    }
}

/// In each lane, a triangle and the point of the picture at which it is shaded. The corners stay in
/// their cache until a step asks for them.
pub(crate) struct Facet<'a, S: Simd> {
    pub(super) simd: S,
    volumes: Volumes<S>,
    draw: &'a Draw,
    corners: &'a Corners,
    slots: &'a Slots,
    lanes: usize,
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
        slots: &'a Slots,
    ) -> Self {
        Self {
            simd,
            volumes: corners.planes.at(simd, slots, padded(points, &mut None)),
            draw,
            corners,
            slots,
            lanes: points.len(),
        }
    }

    /// The lanes that are in use.
    #[inline(always)]
    pub(crate) fn lanes(&self) -> usize {
        self.lanes
    }

    /// Of the corners.
    #[inline(always)]
    pub(crate) fn positions(&self) -> [Vectors<S>; 3] {
        self.corners
            .vertices
            .vectors(self.simd, self.slots, POSITION)
    }

    #[inline(always)]
    pub(crate) fn normals(&self) -> [Vectors<S>; 3] {
        self.corners.vertices.vectors(self.simd, self.slots, NORMAL)
    }

    /// The attributes at the point with these barycentric `weights`.
    #[inline(always)]
    pub(super) fn interpolate(&self, weights: &Vectors<S>, point: &mut Attributes<S>) {
        let [position, normal] = self.corners.vertices.blend(self.simd, self.slots, weights);
        (point.position, point.normal) = (Vectors::of(position), Vectors::of(normal));
        if self.draw.has_vertex_colors {
            point.paint(self.blend(&self.corners.colors, weights));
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
    pub(super) fn corner(&self, corner: usize, point: &mut Attributes<S>) {
        let Self {
            simd,
            slots,
            corners,
            ..
        } = *self;
        point.position = Vectors::of(corners.vertices.at(simd, slots, corner, POSITION));
        point.normal = Vectors::of(corners.vertices.at(simd, slots, corner, NORMAL));
        if self.draw.has_vertex_colors {
            point.paint(corners.colors.at(simd, slots, corner, 0));
        }
    }

    /// One copy serves every attribute that only some draws have.
    #[inline(never)]
    fn blend(&self, table: &Table<4>, weights: &Vectors<S>) -> [Floats<S>; 4] {
        self.simd.vectorize(
            #[inline(always)]
            || table.blend(self.simd, self.slots, weights),
        )
    }

    /// −1 where the back is seen, else 1.
    #[inline(always)]
    fn side(&self) -> Floats<S> {
        self.corners.vertices.at(self.simd, self.slots, 0, POSITION)[3]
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
        let [a, b, c] = self.positions();
        (b - a).cross(c - a).unit().scale(self.winding())
    }

    /// The barycentric weights, times a common factor, of the point where the ray meets the
    /// triangle's plane.
    #[inline(always)]
    pub(crate) fn homogeneous_weights(&self) -> Vectors<S> {
        let Volumes {
            whole,
            second,
            third,
        } = self.volumes;
        Vectors {
            x: whole - second - third,
            y: second,
            z: third,
        }
    }

    /// The barycentric weights of the point, kept within the triangle: snapping can cover a sample
    /// that is just outside it.
    #[inline(always)]
    pub(crate) fn weights(&self, simd: S) -> Vectors<S> {
        let raw = self.homogeneous_weights();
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
    pub(super) fn footprints(&self, weights: &Vectors<S>, set: UvSet) -> Footprints<S> {
        self.simd.vectorize(
            #[inline(always)]
            || self.differentiate(&self.corners.uvs[set as usize], weights),
        )
    }

    /// The quotient rule gives the derivatives of the weights from those of the homogeneous ones.
    #[inline(always)]
    fn differentiate(&self, uvs: &Table<4>, weights: &Vectors<S>) -> Footprints<S> {
        let Self { simd, slots, .. } = *self;
        let uvs = &[uvs.at(simd, slots, 0, 0), uvs.at(simd, slots, 1, 0)];
        let whole = self.volumes.whole;
        let inverse = whole.abs().max(1e-30).copysign(whole).recip();
        let [u, v] = along_sides(uvs, weights.y, weights.z);
        let mut footprints = Footprints {
            uv: [uvs[0][0] + u, uvs[1][0] + v],
            steps: [[u; 2]; 2],
            foreshortening: [u; 2],
            lanes: self.lanes,
        };
        for axis in 0..2 {
            let slopes = self.corners.planes.slopes(simd, slots, axis);
            let foreshortening = slopes.whole * inverse;
            let second = slopes.second * inverse - weights.y * foreshortening;
            let third = slopes.third * inverse - weights.z * foreshortening;
            footprints.foreshortening[axis] = foreshortening;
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
        let corners = self.positions();
        let position = weights.blend(&corners);
        let mut lifts = self.normals();
        for (normal, &corner) in lifts.iter_mut().zip(&corners) {
            *normal = normal.scale((corner - position).dot(*normal));
        }
        let offset = weights.blend(&lifts);
        offset + face_normal.scale(positive(simd, -offset.dot(face_normal)))
    }
}

/// How far u and v are from the first corner's, at these weights of the second and the third.
#[inline(always)]
fn along_sides<S: Simd>(
    [u, v]: &[[Floats<S>; 4]; 2],
    second: Floats<S>,
    third: Floats<S>,
) -> [Floats<S>; 2] {
    [
        (u[1] - u[0]) * second + (u[2] - u[0]) * third,
        (v[1] - v[0]) * second + (v[2] - v[0]) * third,
    ]
}
