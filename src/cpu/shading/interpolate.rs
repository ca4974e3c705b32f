//! A triangle in the world, and perspective-correct interpolation across it.
//! The twin of `shaders/facet.wgsl`.

use fearless_simd::prelude::*;
use glam::{Vec2, Vec3};

use crate::cpu::lanes::{Floats, Vectors, positive, splat, transpose};
use crate::cpu::visibility::id::{ShadingPoint, VisibilityId};
use crate::frame::draws::Draw;
use crate::frame::view::View;

/// Sites fetched at a time: a multiple of every vector width, and enough for the stores to have
/// landed before vectors are loaded from them.
pub(crate) const BLOCK: usize = 64;

/// Four values for each site of a block.
type Quads = [[f32; 4]; BLOCK];

/// The corners of each site's triangle.
pub(crate) struct Fetched {
    /// See `Vertex::quads`.
    positions: [Quads; 3],
    normals: [Quads; 3],
    pub(crate) colors: [Quads; 3],
    pub(crate) uvs: [[Vec2; 3]; BLOCK],
    /// x, y, and the bits of the id.
    sites: Quads,
}

pub(crate) struct Facet<S: Simd> {
    pub(crate) positions: [Vectors<S>; 3],
    /// Of unit length, on the side that is seen.
    pub(crate) normals: [Vectors<S>; 3],
    /// −1 where the back is seen, else 1.
    side: Floats<S>,
    /// The site, in pixels.
    pub(crate) x: Floats<S>,
    pub(crate) y: Floats<S>,
}

impl Default for Fetched {
    fn default() -> Self {
        let corners = [[[0.0; 4]; BLOCK]; 3];
        Self {
            positions: corners,
            normals: corners,
            colors: corners,
            uvs: [[Vec2::ZERO; 3]; BLOCK],
            sites: corners[0],
        }
    }
}

impl Fetched {
    /// `sites` are all on `draw`, whose first element is `first_element`.
    #[inline(always)]
    pub(crate) fn fetch(
        &mut self,
        sites: &[ShadingPoint],
        draw: &Draw,
        colors: &[[f32; 4]],
        first_element: u32,
    ) {
        let mesh = &*draw.mesh;
        let sites = &sites[..sites.len().min(BLOCK)];
        let vertices = &mesh.vertices[..];
        let triangles = mesh.triangles();
        let offset = draw.primitives.start.wrapping_sub(first_element);
        // In a loop of their own, so that their cache misses overlap.
        let mut corners = [[0; 3]; BLOCK];
        for (corners, site) in corners.iter_mut().zip(sites) {
            let primitive = site.id.element().wrapping_add(offset) as usize;
            *corners = triangles
                .get(primitive)
                .copied()
                .unwrap_or_else(|| [mesh.indices[primitive]; 3]);
        }
        let corners = &corners[..sites.len()];
        for (place, (site, corners)) in sites.iter().zip(corners).enumerate() {
            self.sites[place] = [site.at.x, site.at.y, f32::from_bits(site.id.0), 0.0];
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
        for (uvs, corners) in self
            .uvs
            .iter_mut()
            .zip(corners)
            .take_while(|_| draw.is_textured())
        {
            *uvs = corners.map(|index| mesh.attributes.uvs[index as usize]);
        }
    }
}

impl<S: Simd> Facet<S> {
    /// `is_upright` is the instance's, worked out once.
    #[inline(always)]
    pub(crate) fn new(
        simd: S,
        fetched: &Fetched,
        first: usize,
        draw: &Draw,
        is_upright: bool,
    ) -> Self {
        let zero = Vectors::splat(simd, Vec3::ZERO);
        let rows = &draw.instance.rows;
        let normal_rows = &draw.instance.normal_rows;
        let [x, y, ids, _] = transpose(simd, &fetched.sites[first..]);
        let side = (ids.to_bits() & VisibilityId::BACK)
            .simd_eq(0)
            .select(splat(simd, 1.0), splat(simd, -1.0));
        let mut facet = Self {
            positions: [zero; 3],
            normals: [zero; 3],
            side,
            x,
            y,
        };
        for corner in 0..3 {
            let [_, nx, ny, nz] = transpose(simd, &fetched.normals[corner][first..]);
            let p = Vectors::gather(simd, &fetched.positions[corner][first..]);
            let n = Vectors::<S> {
                x: nx,
                y: ny,
                z: nz,
            };
            (facet.positions[corner], facet.normals[corner]) = if is_upright {
                (
                    p * Vec3::splat(rows[0].x) + Vec3::new(rows[0].w, rows[1].w, rows[2].w),
                    n.scale(side),
                )
            } else {
                let normal = Vectors::<S> {
                    x: n.along(normal_rows[0]),
                    y: n.along(normal_rows[1]),
                    z: n.along(normal_rows[2]),
                };
                (
                    Vectors {
                        x: p.apply(rows[0]),
                        y: p.apply(rows[1]),
                        z: p.apply(rows[2]),
                    },
                    normal.unit().scale(side),
                )
            };
        }
        facet
    }

    /// Of unit length, on the side that is seen.
    #[inline(always)]
    pub(crate) fn face_normal(&self, draw: &Draw) -> Vectors<S> {
        let [a, b, c] = self.positions;
        (b - a)
            .cross(c - a)
            .unit()
            .scale(self.side * draw.instance.handedness)
    }

    /// The barycentric coordinates, times a common factor, of the point where the ray through
    /// `x`, `y` meets the triangle's plane. Taken in the world, they are right in perspective.
    #[inline(always)]
    pub(crate) fn homogeneous_weights(
        &self,
        simd: S,
        x: Floats<S>,
        y: Floats<S>,
        view: &View,
    ) -> Vectors<S> {
        let right = Vectors::splat(simd, view.right).scale((x - view.center.x) * view.pixel_size);
        let offset =
            right - Vectors::splat(simd, view.up).scale((y - view.center.y) * view.pixel_size);
        let [a, b, c] = self.positions;
        let (direction, from_corner) = if view.perspective > 0.0 {
            (offset + view.forward, -(a - view.eye))
        } else {
            (Vectors::splat(simd, view.forward), offset + view.eye - a)
        };
        let moment = direction.cross(from_corner);
        let whole = direction.dot((b - a).cross(c - a));
        let second = (c - a).dot(moment);
        let third = -(b - a).dot(moment);
        Vectors {
            x: whole - second - third,
            y: second,
            z: third,
        }
    }

    /// The barycentric coordinates of the site, kept within the triangle: snapping can cover a
    /// sample that is just outside it.
    #[inline(always)]
    pub(crate) fn weights(&self, simd: S, view: &View) -> Vectors<S> {
        let raw = self.homogeneous_weights(simd, self.x, self.y, view);
        let raw = raw.scale(splat(simd, 1.0).copysign(raw.x + raw.y + raw.z));
        let kept = Vectors::<S> {
            x: positive(simd, raw.x) + 1e-30,
            y: positive(simd, raw.y),
            z: positive(simd, raw.z),
        };
        kept.scale((kept.x + kept.y + kept.z).recip())
    }

    /// How the `weights` at the site change over a step of `dx`, `dy` pixels.
    #[inline(always)]
    pub(crate) fn weight_step(
        &self,
        simd: S,
        weights: Vectors<S>,
        [dx, dy]: [f32; 2],
        view: &View,
    ) -> Vectors<S> {
        let here = self.homogeneous_weights(simd, self.x, self.y, view);
        // Homogeneous weights are linear across the picture, so a long step is exact and keeps digits.
        let change =
            self.homogeneous_weights(simd, self.x + dx * 64.0, self.y + dy * 64.0, view) - here;
        let whole = here.x + here.y + here.z;
        let factor = (whole.abs().max(1e-30).copysign(whole) * 64.0).recip();
        (change - weights.scale(change.x + change.y + change.z)).scale(factor)
    }

    /// The way from `position` up to the smooth surface that the normals describe.
    /// Hanika, "Hacking the Shadow Terminator", 2021.
    #[inline(always)]
    pub(crate) fn terminator_offset(
        &self,
        simd: S,
        position: Vectors<S>,
        weights: Vectors<S>,
    ) -> Vectors<S> {
        let mut lifts = self.normals;
        for (lift, corner) in lifts.iter_mut().zip(self.positions) {
            *lift = lift.scale(positive(simd, (corner - position).dot(*lift)));
        }
        weights.blend(&lifts)
    }
}
