//! The first step of shading: a triangle's attributes at a point of the picture.
//!
//! An attribute is linear across the triangle in the world, but not in the picture, where the far
//! part is foreshortened. So the barycentric weights are taken in the world, at the point where the
//! ray through the pixel meets the triangle. That is perspective-correct interpolation. On the GPU
//! the hardware's interpolators do this.

use fearless_simd::prelude::*;
use glam::{Vec2, Vec3};

use crate::cpu::lanes::{Floats, Vectors, positive, splat, transpose};
use crate::cpu::texture::Footprints;
use crate::cpu::visibility::id::{ShadingPoint, VisibilityId};
use crate::frame::draws::Draw;
use crate::frame::instance::Instance;
use crate::frame::view::View;
use crate::geometry::attributes::Attribute;
use crate::material::sampler::UvSet;

/// Points fetched at a time: a multiple of every vector width, and enough for the stores to have
/// landed before vectors are loaded from them.
pub(crate) const BLOCK: usize = 64;

/// Four values for each point of a block.
type Quads = [[f32; 4]; BLOCK];

/// The corners of each point's triangle.
pub(crate) struct Fetched {
    /// See `Vertex::quads`.
    positions: [Quads; 3],
    normals: [Quads; 3],
    colors: [Quads; 3],
    tangents: [Quads; 3],
    /// For each set.
    uvs: [[[Vec2; 3]; BLOCK]; 2],
    /// x, y, and the bits of the id.
    points: Quads,
}

impl Default for Fetched {
    fn default() -> Self {
        let corners = [[[0.0; 4]; BLOCK]; 3];
        Self {
            positions: corners,
            normals: corners,
            colors: corners,
            tangents: corners,
            uvs: [[[Vec2::ZERO; 3]; BLOCK]; 2],
            points: corners[0],
        }
    }
}

impl Fetched {
    /// `points` are all on `draw`, whose first element is `first_element`.
    #[inline(always)]
    pub(crate) fn fetch(
        &mut self,
        points: &[ShadingPoint],
        draw: &Draw,
        colors: &[[f32; 4]],
        first_element: u32,
    ) {
        let mesh = &*draw.mesh;
        let points = &points[..points.len().min(BLOCK)];
        let vertices = draw.as_drawn().vertices();
        let triangles = mesh.triangles();
        let offset = draw.primitives.start.wrapping_sub(first_element);
        // In a loop of their own, so that their cache misses overlap.
        let mut corners = [[0; 3]; BLOCK];
        for (corners, point) in corners.iter_mut().zip(points) {
            let primitive = point.id.element().wrapping_add(offset) as usize;
            *corners = triangles
                .get(primitive)
                .copied()
                .unwrap_or_else(|| [mesh.indices[primitive]; 3]);
        }
        let corners = &corners[..points.len()];
        for (place, (point, corners)) in points.iter().zip(corners).enumerate() {
            self.points[place] = [point.at.x, point.at.y, f32::from_bits(point.id.0), 0.0];
            for (corner, &index) in corners.iter().enumerate() {
                [self.positions[corner][place], self.normals[corner][place]] =
                    vertices[index as usize].quads();
            }
        }
        for (place, corners) in corners
            .iter()
            .enumerate()
            .take_while(|_| draw.has_vertex_colors)
        {
            (0..3).for_each(|corner| self.colors[corner][place] = colors[corners[corner] as usize]);
        }
        if !draw.is_textured() && !draw.material.is_physical {
            return;
        }
        for set in UvSet::ALL.into_iter().filter(|&set| draw.reads(set)) {
            let all = mesh.uvs(set);
            for (uvs, corners) in self.uvs[set as usize].iter_mut().zip(corners) {
                *uvs = corners.map(|index| all[index as usize]);
            }
        }
        if draw.uses(Attribute::Tangent) {
            let all = draw.as_drawn().tangents();
            for (place, corners) in corners.iter().enumerate() {
                for (tangents, &index) in self.tangents.iter_mut().zip(corners) {
                    tangents[place] = all[index as usize];
                }
            }
        }
    }
}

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

/// In each lane, a triangle and the point of the picture at which it is shaded.
pub(crate) struct Facet<'a, S: Simd> {
    pub(crate) corners: [Attributes<S>; 3],
    fetched: &'a Fetched,
    places: std::ops::Range<usize>,
    /// −1 where the back is seen, else 1.
    side: Floats<S>,
    /// −1 where the side that is seen runs clockwise in the world, else 1.
    winding: Floats<S>,
    /// In pixels.
    x: Floats<S>,
    y: Floats<S>,
}

impl<'a, S: Simd> Facet<'a, S> {
    /// For the fetched `places`, which fit one vector. `is_upright` is the instance's, worked out
    /// once.
    #[inline(always)]
    pub(super) fn new(
        simd: S,
        fetched: &'a Fetched,
        places: std::ops::Range<usize>,
        draw: &Draw,
        is_upright: bool,
    ) -> Self {
        let first = places.start;
        let rows = &draw.instance.rows;
        let normal_rows = &draw.instance.normal_rows;
        let [x, y, ids, _] = transpose(simd, &fetched.points[first..]);
        let is_front = (ids.to_bits() & VisibilityId::BACK).simd_eq(0);
        let side = is_front.select(splat(simd, 1.0), splat(simd, -1.0));
        let ones = Vectors::splat(simd, Vec3::ONE);
        let mut corners = [Attributes {
            position: ones,
            normal: ones,
            vertex_color: ones,
            alpha: ones.x,
        }; 3];
        for (index, corner) in corners.iter_mut().enumerate() {
            let p = Vectors::gather(simd, &fetched.positions[index][first..]);
            let [_, x, y, z] = transpose(simd, &fetched.normals[index][first..]);
            let n = Vectors::<S> { x, y, z };
            if is_upright {
                let offset = Vec3::new(rows[0].w, rows[1].w, rows[2].w);
                corner.position = p * Vec3::splat(rows[0].x) + offset;
                corner.normal = n.scale(side);
            } else {
                corner.position = Vectors {
                    x: p.apply(rows[0]),
                    y: p.apply(rows[1]),
                    z: p.apply(rows[2]),
                };
                let turned = Vectors::<S> {
                    x: n.along(normal_rows[0]),
                    y: n.along(normal_rows[1]),
                    z: n.along(normal_rows[2]),
                };
                corner.normal = turned.unit().scale(side);
            }
            if draw.has_vertex_colors {
                let [x, y, z, alpha] = transpose(simd, &fetched.colors[index][first..]);
                corner.vertex_color = Vectors { x, y, z };
                corner.alpha = alpha;
            }
        }
        Self {
            corners,
            fetched,
            places,
            side,
            winding: side * draw.instance.handedness,
            x,
            y,
        }
    }

    /// The lanes that are in use.
    #[inline(always)]
    pub(crate) fn lanes(&self) -> usize {
        self.places.len()
    }

    /// The attributes at the point with these barycentric `weights`.
    #[inline(always)]
    pub(crate) fn interpolate(&self, weights: Vectors<S>) -> Attributes<S> {
        let [a, b, c] = self.corners;
        Attributes {
            position: weights.blend(&[a.position, b.position, c.position]),
            normal: weights.blend(&[a.normal, b.normal, c.normal]),
            vertex_color: weights.blend(&[a.vertex_color, b.vertex_color, c.vertex_color]),
            alpha: weights.dot(Vectors {
                x: a.alpha,
                y: b.alpha,
                z: c.alpha,
            }),
        }
    }

    /// The tangent and its handedness. Like the normal, they are turned round on a back face.
    #[inline(always)]
    pub(super) fn tangent(
        &self,
        simd: S,
        weights: Vectors<S>,
        instance: &Instance,
    ) -> (Vectors<S>, Floats<S>) {
        let [x_row, y_row, z_row] = instance.tangent_rows();
        let mut tangents = [weights; 3];
        let mut signs = [weights.x; 3];
        for (corner, quads) in self.fetched.tangents.iter().enumerate() {
            let [x, y, z, sign] = transpose(simd, &quads[self.places.start..]);
            let local = Vectors::<S> { x, y, z };
            let turned = Vectors::<S> {
                x: local.along(x_row),
                y: local.along(y_row),
                z: local.along(z_row),
            };
            tangents[corner] = turned.unit();
            signs[corner] = sign;
        }
        let [x, y, z] = signs;
        let handedness = weights.dot(Vectors { x, y, z }) * self.winding;
        (weights.blend(&tangents).scale(self.side), handedness)
    }

    /// Of unit length, on the side that is seen.
    #[inline(always)]
    pub(super) fn face_normal(&self) -> Vectors<S> {
        let [a, b, c] = self.corners;
        (b.position - a.position)
            .cross(c.position - a.position)
            .unit()
            .scale(self.winding)
    }

    /// The barycentric weights, times a common factor, of the point where a ray meets the
    /// triangle's plane. The ray passes `step` pixels from the point that is shaded.
    #[inline(always)]
    pub(crate) fn homogeneous_weights(&self, simd: S, step: Vec2, view: &View) -> Vectors<S> {
        let x = (self.x + step.x - view.center.x) * view.pixel_size;
        let y = (self.y + step.y - view.center.y) * view.pixel_size;
        let offset =
            Vectors::splat(simd, view.right).scale(x) - Vectors::splat(simd, view.up).scale(y);
        let a = self.corners[0].position;
        let ab = self.corners[1].position - a;
        let ac = self.corners[2].position - a;
        let (direction, from_corner) = if view.perspective > 0.0 {
            (offset + view.forward, -(a - view.eye))
        } else {
            (Vectors::splat(simd, view.forward), offset + view.eye - a)
        };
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
        let raw = self.homogeneous_weights(simd, Vec2::ZERO, view);
        let raw = raw.scale(splat(simd, 1.0).copysign(raw.sum()));
        let kept = Vectors::<S> {
            x: positive(simd, raw.x) + 1e-30,
            y: positive(simd, raw.y),
            z: positive(simd, raw.z),
        };
        kept.scale(kept.sum().recip())
    }

    /// Where each lane reads its maps, and how that changes from pixel to pixel.
    #[inline(always)]
    pub(super) fn footprints(
        &self,
        simd: S,
        weights: Vectors<S>,
        view: &View,
        set: UvSet,
    ) -> Footprints<S> {
        let uvs = &self.fetched.uvs[set as usize][self.places.clone()];
        // Homogeneous weights are linear across the picture, so a long step is exact and keeps
        // digits.
        const STEP: f32 = 64.0;
        let here = self.homogeneous_weights(simd, Vec2::ZERO, view);
        let factor = (here.sum().abs().max(1e-30).copysign(here.sum()) * STEP).recip();
        let zero = [splat(simd, 0.0); 2];
        let mut footprints = Footprints {
            uv: zero,
            steps: [zero; 2],
            foreshortening: zero,
            lanes: self.lanes(),
        };
        for (axis, way) in Vec2::AXES.into_iter().enumerate() {
            let change = self.homogeneous_weights(simd, way * STEP, view) - here;
            footprints.foreshortening[axis] = change.sum() * factor;
            // The quotient rule, for homogeneous weights over their sum.
            let derivative = (change - weights.scale(change.sum())).scale(factor);
            for (lane, &[a, b, c]) in uvs.iter().enumerate() {
                let step = (b - a) * derivative.y[lane] + (c - a) * derivative.z[lane];
                let [u, v] = &mut footprints.steps[axis];
                [u[lane], v[lane]] = step.to_array();
            }
        }
        for (lane, &[a, b, c]) in uvs.iter().enumerate() {
            let uv = a + ((b - a) * weights.y[lane] + (c - a) * weights.z[lane]);
            [footprints.uv[0][lane], footprints.uv[1][lane]] = uv.to_array();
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
        let position = self.interpolate(weights).position;
        let mut lifts = [position; 3];
        for (lift, corner) in lifts.iter_mut().zip(&self.corners) {
            let height = (corner.position - position).dot(corner.normal);
            *lift = corner.normal.scale(height);
        }
        let offset = weights.blend(&lifts);
        offset + face_normal.scale(positive(simd, -offset.dot(face_normal)))
    }
}
