//! The vertex stage: deform, transform, cull, clip and snap, from a draw to triangles on the screen.
//! It takes a vector of triangles at a time; the few that need clipping go one by one.

use std::ops::Range;
use std::sync::Arc;

use fearless_simd::prelude::*;
use glam::{Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::backface;
use super::clip::{Polygon, guard_band};
use super::gather::{gather, padded, quad};
use super::lanes::{Ints, LANES, Mask, Vectors, lanes_of};
use super::raster::{Route, SUBPIXELS, Triangle};
use super::setup::pixels_along;
use super::stroke::Segment;
use super::tiles::{Sorter, TILE};
use super::visibility::id::VisibilityId;
use crate::frame::draws::{Draw, Face, Stroke};
use crate::frame::view::View;
use crate::frame::{Frame, Samples};
use crate::geometry::mesh::Vertex;

/// One draw seen from one view.
pub(super) struct VertexStage<'a> {
    pub(super) draw: &'a Draw,
    pub(super) view: &'a View,
    pub(super) samples: Samples,
    pub(super) cull: Option<Face>,
    pub(super) route: Route,
    /// The number of the draw's first element.
    pub(super) first_element: u32,
}

/// Works out each pose that is not yet known, so that two threads that need it at once do not both.
pub(super) fn deform(frame: &Frame) {
    let mut deformed = Vec::from_iter(frame.draws.iter().flat_map(|draw| &draw.deformed));
    deformed.sort_by_key(|it| Arc::as_ptr(it));
    deformed.dedup_by_key(|it| Arc::as_ptr(it));
    deformed.par_iter().for_each(|it| _ = it.posed());
}

/// The rows of `clip_from_local`.
pub(crate) fn clip_rows(draw: &Draw, view: &View) -> [Vec4; 4] {
    let clip_from_local = view.clip_from_world.as_dmat4() * draw.world_from_local;
    [0, 1, 2, 3].map(|row| clip_from_local.row(row).as_vec4())
}

/// One `corner` of each lane's triangle.
#[inline(always)]
fn positions<S: Simd>(
    simd: S,
    vertices: &[Vertex],
    triangles: &[[u32; 3]; LANES],
    corner: usize,
) -> Vectors<S> {
    Vectors::of(gather(
        simd,
        #[inline(always)]
        |lane| quad(simd, vertices[triangles[lane][corner] as usize].quads()[0]),
    ))
}

/// Whether all three `corners` lie outside one plane of the frustum.
#[inline(always)]
fn is_beyond<S: Simd>(simd: S, corners: &[Vectors<S>; 3], rows: &[Vec4; 4]) -> Mask<S> {
    let mut planes = [Mask::splat(simd, true); 6];
    for corner in corners {
        let Vectors { x, y, z } = corner.transformed(rows);
        let w = corner.apply(rows[3]);
        let is_outside = [
            x.simd_gt(w),
            x.simd_lt(-w),
            y.simd_gt(w),
            y.simd_lt(-w),
            z.simd_gt(w),
            z.simd_lt(0.0),
        ];
        for (plane, is_outside) in planes.iter_mut().zip(is_outside) {
            *plane &= is_outside;
        }
    }
    planes[0] | planes[1] | planes[2] | planes[3] | planes[4] | planes[5]
}

impl VertexStage<'_> {
    #[inline(always)]
    pub(super) fn triangles<S: Simd>(&self, simd: S, elements: Range<u32>, out: &mut Sorter<'_>) {
        let mesh = &self.draw.mesh;
        let vertices = self.draw.as_drawn().vertices();
        let rows = clip_rows(self.draw, self.view);
        let eye = self
            .cull
            .and_then(|_| backface::local_eye(self.draw, self.view));
        let first = (self.draw.primitives.start + elements.start) as usize;
        let batches = mesh.triangles()[first..first + elements.len()].chunks(LANES);
        for (batch, element) in batches.zip((self.first_element + elements.start..).step_by(LANES))
        {
            let mut spare = None;
            let triangles = padded(batch, &mut spare);
            let corners = [
                positions(simd, vertices, triangles, 0),
                positions(simd, vertices, triangles, 1),
                positions(simd, vertices, triangles, 2),
            ];
            let mut live = (1u64 << batch.len()) - 1;
            if let (Some(face), Some(eye)) = (self.cull, eye) {
                live &= !backface::shows(simd, face, &corners, eye).to_bitmask();
            }
            if live != 0 {
                self.project(simd, &corners, &rows, live, element, out);
            }
        }
    }

    /// Sends on the triangles whose bits are set in `live`.
    #[inline(always)]
    fn project<S: Simd>(
        &self,
        simd: S,
        corners: &[Vectors<S>; 3],
        rows: &[Vec4; 4],
        live: u64,
        element: u32,
        out: &mut Sorter<'_>,
    ) {
        let guard = guard_band(self.view.size);
        let half = self.half_size();
        let zero = Ints::<S>::splat(simd, 0);
        let all = Mask::<S>::splat(simd, true);
        let mut x = [zero; 3];
        let mut y = [zero; 3];
        let mut z = [corners[0].x; 3];
        let mut is_inside = all;
        for (i, corner) in corners.iter().enumerate() {
            let clip = [
                corner.apply(rows[0]),
                corner.apply(rows[1]),
                corner.apply(rows[2]),
            ];
            let w = corner.apply(rows[3]);
            is_inside &= clip[0].abs().simd_le(w * guard.x) & clip[1].abs().simd_le(w * guard.y);
            is_inside &= clip[2].simd_ge(0.0) & clip[2].simd_le(w) & w.simd_gt(0.0);
            // The same steps as in `snap`, so that clipped and unclipped neighbours meet.
            let inverse = w.recip();
            x[i] = (clip[0] * inverse * half.x + half.x)
                .round_ties_even()
                .to_int();
            y[i] = (clip[1] * inverse * -half.y + half.y)
                .round_ties_even()
                .to_int();
            z[i] = clip[2] * inverse;
        }
        let to_clip = live & !is_inside.to_bitmask();
        let to_clip = if to_clip == 0 {
            0
        } else {
            to_clip & !is_beyond(simd, corners, rows).to_bitmask()
        };

        // Most triangles of a fine mesh fall between the samples, and most others within one tile.
        let [left, right] = pixels_along(x, self.samples);
        let [top, bottom] = pixels_along(y, self.samples);
        let [width, height] = out.tiling.size;
        let has_pixels = left.max(0).simd_le(right.min(width as i32 - 1))
            & top.max(0).simd_le(bottom.min(height as i32 - 1));
        let is_small = (((left ^ right) | (top ^ bottom)) & -(TILE as i32)).simd_eq(0);
        // Only a small triangle's area fits 32 bits.
        let area = (x[1] - x[0]) * (y[2] - y[0]) - (y[1] - y[0]) * (x[2] - x[0]);
        let is_clockwise = area.simd_gt(0);
        let is_back = if self.draw.is_mirrored() {
            !is_clockwise
        } else {
            is_clockwise
        };
        let is_culled = area.simd_eq(0)
            | match self.cull {
                Some(Face::Back) => is_back,
                Some(Face::Front) => !is_back,
                None => !all,
            };
        let shift = out.tiling.tile_width.trailing_zeros();
        let tile = (top >> TILE.trailing_zeros()) * out.tiling.columns() as i32 + (left >> shift);
        let kept = live & (is_inside & has_pixels & !(is_small & is_culled)).to_bitmask();
        let small = kept & is_small.to_bitmask();
        let back = is_back.to_bitmask();
        let clockwise = is_clockwise.to_bitmask();
        for lane in lanes_of(kept | to_clip) {
            let element = element + lane as u32;
            if small >> lane & 1 == 1 {
                let second = 2 - (clockwise >> lane & 1) as usize;
                let third = 3 - second;
                out.tiles[tile[lane] as usize].push(Triangle {
                    x: [x[0][lane], x[second][lane], x[third][lane]],
                    y: [y[0][lane], y[second][lane], y[third][lane]],
                    z: [z[0][lane], z[second][lane], z[third][lane]],
                    id: VisibilityId::new(element, back >> lane & 1 == 1),
                    route: self.route,
                });
            } else if kept >> lane & 1 == 1 {
                let x = [x[0][lane], x[1][lane], x[2][lane]];
                let y = [y[0][lane], y[1][lane], y[2][lane]];
                self.emit(x, y, [z[0][lane], z[1][lane], z[2][lane]], element, out);
            } else {
                let [a, b, c] = corners;
                self.clip(
                    [a.lane(lane), b.lane(lane), c.lane(lane)],
                    rows,
                    element,
                    out,
                );
            }
        }
    }

    #[cold]
    fn clip(&self, corners: [Vec3; 3], rows: &[Vec4; 4], element: u32, out: &mut Sorter<'_>) {
        let corners = corners.map(|corner| rows.map(|row| row.truncate().dot(corner) + row.w));
        for triangle in Polygon::clipped(corners, guard_band(self.view.size)).triangles() {
            self.emit_points(triangle.map(|corner| self.snap(corner)), element, out);
        }
    }

    pub(super) fn strokes(&self, stroke: Stroke, elements: Range<u32>, out: &mut Sorter<'_>) {
        for element in elements {
            let segment = Segment::of(self.draw, stroke, element, self.view)
                .filter(|segment| !segment.is_culled(self.draw));
            if let Some(corners) =
                segment.and_then(|segment| segment.rectangle(stroke.width, self.view))
            {
                let [a, b, c, d] = corners
                    .map(|corner| corner * Vec3::new(SUBPIXELS as f32, SUBPIXELS as f32, 1.0));
                self.emit_points([a, b, c], self.first_element + element, out);
                self.emit_points([a, c, d], self.first_element + element, out);
            }
        }
    }

    /// Half the picture's size in sub-pixels.
    fn half_size(&self) -> Vec2 {
        self.view.size * (SUBPIXELS / 2) as f32
    }

    /// From clip space to sub-pixels, not yet rounded, and depth.
    fn snap(&self, clip: Vec4) -> Vec3 {
        let half = self.half_size();
        let inverse = clip.w.recip();
        Vec3::new(
            clip.x * inverse * half.x + half.x,
            clip.y * inverse * -half.y + half.y,
            clip.z * inverse,
        )
    }

    fn emit_points(&self, points: [Vec3; 3], element: u32, out: &mut Sorter<'_>) {
        let half = self.half_size();
        let fixed = |value: f32, center: f32| {
            value
                .clamp(center - 4_190_000.0, center + 4_190_000.0)
                .round_ties_even() as i32
        };
        self.emit(
            points.map(|p| fixed(p.x, half.x)),
            points.map(|p| fixed(p.y, half.y)),
            points.map(|p| p.z),
            element,
            out,
        );
    }

    #[inline(never)]
    fn emit(
        &self,
        mut x: [i32; 3],
        mut y: [i32; 3],
        mut z: [f32; 3],
        element: u32,
        out: &mut Sorter<'_>,
    ) {
        let area = Triangle::twice_area(x, y);
        let is_back = (area > 0) != self.draw.is_mirrored();
        if area == 0 || self.cull == Some(if is_back { Face::Back } else { Face::Front }) {
            return;
        }
        if area < 0 {
            x.swap(1, 2);
            y.swap(1, 2);
            z.swap(1, 2);
        }
        out.add(Triangle {
            x,
            y,
            z,
            id: VisibilityId::new(element, is_back),
            route: self.route,
        });
    }
}
