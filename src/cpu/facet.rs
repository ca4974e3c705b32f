//! A triangle in the world, and perspective-correct interpolation across it.
//! The twin of `shaders/facet.wgsl`.

use fearless_simd::prelude::*;
use glam::Vec3;

use super::lanes::{Floats, MOST_LANES, Vectors, load, positive, splat};
use super::tag::Site;
use crate::frame::draws::Draw;
use crate::frame::view::View;

/// Values that are fetched one lane at a time, a row for each.
pub(super) type Rows<const N: usize> = [[f32; MOST_LANES]; N];

/// The corners of one triangle in each lane, and the sites at which they are shaded.
#[derive(Default)]
pub(super) struct Fetched {
    /// For each corner: position, then normal.
    vertices: [Rows<6>; 3],
    pub(super) colors: [Rows<4>; 3],
    pub(super) uvs: [Rows<2>; 3],
    /// x, y, and −1 where the back is seen or else 1.
    sites: Rows<3>,
}

pub(super) struct Facet<S: Simd> {
    pub(super) positions: [Vectors<S>; 3],
    /// Of unit length, on the side that is seen.
    pub(super) normals: [Vectors<S>; 3],
    /// −1 where the back is seen, else 1.
    side: Floats<S>,
    /// The site, in pixels.
    pub(super) x: Floats<S>,
    pub(super) y: Floats<S>,
}

impl Fetched {
    /// Fills the first lanes from `sites`, all of them on `draw`, whose first element is `first_id`.
    #[inline(always)]
    pub(super) fn fetch(&mut self, sites: &[Site], draw: &Draw, colors: &[[f32; 4]], first_id: u32) {
        let mesh = &*draw.mesh;
        let (arity, is_textured) = (mesh.topology.arity(), draw.is_textured());
        for (lane, site) in sites.iter().enumerate().take(MOST_LANES) {
            let first = (draw.primitives.start + site.tag.id() - first_id) as usize * arity;
            let side = if site.tag.is_back() { -1.0 } else { 1.0 };
            put(&mut self.sites, lane, [site.at.x, site.at.y, side]);
            for corner in 0..3 {
                let index = mesh.indices[first + corner.min(arity - 1)] as usize;
                put(&mut self.vertices[corner], lane, bytemuck::cast(mesh.vertices[index]));
                if draw.is_tinted {
                    put(&mut self.colors[corner], lane, colors[index]);
                }
                if is_textured {
                    put(&mut self.uvs[corner], lane, mesh.uvs[index].to_array());
                }
            }
        }
    }
}

#[inline(always)]
pub(super) fn put<const N: usize>(rows: &mut Rows<N>, lane: usize, values: [f32; N]) {
    for row in 0..N {
        rows[row][lane] = values[row];
    }
}

impl<S: Simd> Facet<S> {
    #[inline(always)]
    pub(super) fn new(simd: S, fetched: &Fetched, draw: &Draw) -> Self {
        let zero = Vectors::splat(simd, Vec3::ZERO);
        let (rows, normal_rows) = (&draw.placement.rows, &draw.placement.normal_rows);
        let (x, y, side) =
            (load(simd, &fetched.sites[0]), load(simd, &fetched.sites[1]), load(simd, &fetched.sites[2]));
        let mut facet = Self { positions: [zero; 3], normals: [zero; 3], side, x, y };
        for (corner, vertex) in fetched.vertices.iter().enumerate() {
            let (p, n) = (Vectors::load(simd, vertex, 0), Vectors::load(simd, &vertex[3..], 0));
            facet.positions[corner] = Vectors { x: p.apply(rows[0]), y: p.apply(rows[1]), z: p.apply(rows[2]) };
            let normal =
                Vectors::<S> { x: n.along(normal_rows[0]), y: n.along(normal_rows[1]), z: n.along(normal_rows[2]) };
            facet.normals[corner] = normal.unit().scale(side);
        }
        facet
    }

    /// Of unit length, on the side that is seen.
    #[inline(always)]
    pub(super) fn face_normal(&self, draw: &Draw) -> Vectors<S> {
        let [a, b, c] = self.positions;
        (b - a).cross(c - a).unit().scale(self.side * draw.placement.handedness)
    }

    /// The barycentric coordinates, times a common factor, of the point where the ray through
    /// `x`, `y` meets the triangle's plane. Taken in the world, they are right in perspective.
    #[inline(always)]
    pub(super) fn homogeneous_weights(&self, simd: S, x: Floats<S>, y: Floats<S>, view: &View) -> Vectors<S> {
        let right = Vectors::splat(simd, view.right).scale((x - view.center.x) * view.pixel_size);
        let offset = right - Vectors::splat(simd, view.up).scale((y - view.center.y) * view.pixel_size);
        let [a, b, c] = self.positions;
        let (direction, from_corner) = if view.perspective > 0.0 {
            (offset + view.forward, -(a - view.eye))
        } else {
            (Vectors::splat(simd, view.forward), offset + view.eye - a)
        };
        let (moment, whole) = (direction.cross(from_corner), direction.dot((b - a).cross(c - a)));
        let (second, third) = ((c - a).dot(moment), -(b - a).dot(moment));
        Vectors { x: whole - second - third, y: second, z: third }
    }

    /// The barycentric coordinates of the site, kept within the triangle: snapping can cover a
    /// sample that is just outside it.
    #[inline(always)]
    pub(super) fn weights(&self, simd: S, view: &View) -> Vectors<S> {
        let raw = self.homogeneous_weights(simd, self.x, self.y, view);
        let raw = raw.scale(splat(simd, 1.0).copysign(raw.x + raw.y + raw.z));
        let kept =
            Vectors::<S> { x: positive(simd, raw.x) + 1e-30, y: positive(simd, raw.y), z: positive(simd, raw.z) };
        kept.scale((kept.x + kept.y + kept.z).recip())
    }

    /// How the `weights` at the site change over a step of `dx`, `dy` pixels.
    #[inline(always)]
    pub(super) fn weight_step(&self, simd: S, weights: Vectors<S>, [dx, dy]: [f32; 2], view: &View) -> Vectors<S> {
        let here = self.homogeneous_weights(simd, self.x, self.y, view);
        // Homogeneous weights are linear across the picture, so a long step is exact and keeps digits.
        let change = self.homogeneous_weights(simd, self.x + dx * 64.0, self.y + dy * 64.0, view) - here;
        let whole = here.x + here.y + here.z;
        let factor = (whole.abs().max(1e-30).copysign(whole) * 64.0).recip();
        (change - weights.scale(change.x + change.y + change.z)).scale(factor)
    }

    /// The way from `position` up to the smooth surface that the normals describe.
    /// Hanika, "Hacking the Shadow Terminator", 2021.
    #[inline(always)]
    pub(super) fn bulge(&self, simd: S, position: Vectors<S>, weights: Vectors<S>) -> Vectors<S> {
        let mut lifts = self.normals;
        for (lift, corner) in lifts.iter_mut().zip(self.positions) {
            *lift = lift.scale(positive(simd, (corner - position).dot(*lift)));
        }
        weights.blend(&lifts)
    }
}
