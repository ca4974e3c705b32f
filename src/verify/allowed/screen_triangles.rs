//! The frame's triangles on the screen, unsnapped and unculled, near the pixels in question.

use std::ops::Range;

use glam::{DVec2, DVec3, IVec2, Vec3};
use rayon::prelude::*;

use crate::cpu::clip::{Polygon, guard_band};
use crate::cpu::stroke::Segment;
use crate::cpu::vertices::clip_rows;
use crate::cpu::visibility::id::Elements;
use crate::frame::Frame;
use crate::frame::draws::{Draw, Face};
use crate::frame::view::View;

/// How far, in pixels along each axis, a rasterizer may move a vertex. Vulkan and OpenGL promise
/// four sub-pixel bits and no way of rounding; the rest is for f32.
pub(crate) const SLACK: f64 = 1.0 / 16.0 + 1.0 / 256.0;
/// The side of a cell of the index, in pixels.
const CELL: i32 = 8;
/// An edge's face this close to edge-on may be culled or not.
const EDGE_ON: f32 = 2e-3;

/// A triangle, a part of a clipped one, or half a stroke.
#[derive(Clone, Copy)]
pub(crate) struct ScreenTriangle {
    /// Pixel coordinates and depth.
    pub(crate) corners: [Vec3; 3],
    pub(crate) id: u32,
    pub(crate) draw: usize,
    /// It may not be drawn at all.
    pub(crate) is_doubtful: bool,
}

/// An axis-aligned square of the picture.
#[derive(Clone, Copy)]
pub(crate) struct Square {
    pub(crate) center: DVec2,
    pub(crate) half: f64,
}

impl Square {
    /// Where a sample may effectively lie, when the triangles move instead.
    pub(crate) fn around(center: DVec2) -> Self {
        Self {
            center,
            half: SLACK,
        }
    }

    /// About the centre of `pixel`.
    pub(crate) fn at_pixel(pixel: IVec2, half: f64) -> Self {
        Self {
            center: pixel.as_dvec2() + 0.5,
            half,
        }
    }

    /// A point by `center` that lies on no edge, so that no rule for ties is needed.
    pub(crate) fn off_every_edge(center: DVec2) -> Self {
        Self {
            center: center + DVec2::new(1.23e-6, 3.21e-7),
            half: 0.0,
        }
    }

    pub(crate) fn corners(self) -> [DVec2; 4] {
        [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]]
            .map(|way| self.center + DVec2::from(way) * self.half)
    }

    /// The least and the greatest value over the square of the function that is zero along a line.
    fn across(self, from: DVec2, to: DVec2) -> (f64, f64) {
        let middle = (to - from).perp_dot(self.center - from);
        let spread = (to - from).abs().element_sum() * self.half;
        (middle - spread, middle + spread)
    }

    fn overlaps(self, min: DVec2, max: DVec2) -> bool {
        (min - self.half).cmple(self.center).all() && self.center.cmple(max + self.half).all()
    }

    pub(crate) fn meets_segment(self, from: DVec2, to: DVec2) -> bool {
        let (least, greatest) = self.across(from, to);
        least <= 0.0 && greatest >= 0.0 && self.overlaps(from.min(to), from.max(to))
    }
}

impl ScreenTriangle {
    pub(crate) fn point(&self, corner: usize) -> DVec2 {
        self.corners[corner % 3].truncate().as_dvec2()
    }

    /// Positive if the corners run clockwise on the screen.
    pub(crate) fn twice_area(&self) -> f64 {
        (self.point(1) - self.point(0)).perp_dot(self.point(2) - self.point(0))
    }

    /// Whether snapping could turn it over.
    pub(crate) fn can_flip(&self) -> bool {
        self.twice_area().abs() <= self.twice_area_doubt()
    }

    /// The share of its area that snapping could add or take away.
    pub(crate) fn distortion(&self) -> f32 {
        (self.twice_area_doubt() / self.twice_area().abs()) as f32
    }

    fn twice_area_doubt(&self) -> f64 {
        let perimeter: f64 = (0..3)
            .map(|side| {
                (self.point(side + 1) - self.point(side))
                    .abs()
                    .element_sum()
            })
            .sum();
        SLACK * (perimeter + 8.0 * SLACK)
    }

    /// For each edge, how far inside it the square's worst and best points are.
    fn insides(&self, square: Square) -> impl Iterator<Item = (f64, f64)> {
        let is_clockwise = self.twice_area() >= 0.0;
        (0..3)
            .map(move |side| square.across(self.point(side), self.point(side + 1)))
            .map(move |(a, b)| if is_clockwise { (a, b) } else { (-b, -a) })
    }

    fn extent(&self) -> (DVec2, DVec2) {
        let [a, b, c] = [0, 1, 2].map(|corner| self.point(corner));
        (a.min(b).min(c), a.max(b).max(c))
    }

    /// Whether its box meets `square`.
    pub(crate) fn is_near(&self, square: Square) -> bool {
        let (min, max) = self.extent();
        square.overlaps(min, max)
    }

    pub(crate) fn meets(&self, square: Square) -> bool {
        self.is_near(square) && self.insides(square).all(|(_, best)| best >= 0.0)
    }

    pub(crate) fn contains(&self, square: Square) -> bool {
        self.insides(square).all(|(worst, _)| worst > 0.0)
    }

    /// The barycentric weights of a point of the picture, with no perspective.
    pub(crate) fn weights(&self, at: DVec2) -> DVec3 {
        let opposite =
            |corner: usize| (self.point(corner + 1) - at).perp_dot(self.point(corner + 2) - at);
        DVec3::from([0, 1, 2].map(opposite)) / self.twice_area()
    }

    /// The least and the greatest depth of its part within `square`.
    pub(crate) fn depths(&self, square: Square) -> [f64; 2] {
        let ends = [f64::INFINITY, f64::NEG_INFINITY];
        self.within(square).iter().fold(ends, |[far, near], point| {
            [far.min(point.z), near.max(point.z)]
        })
    }

    /// Whether the side that faces the eye is the back.
    pub(crate) fn is_back(&self, draw: &Draw) -> bool {
        (self.twice_area() > 0.0) != draw.is_mirrored()
    }

    /// The corners, with their depths, of its part within `square`.
    pub(crate) fn within(&self, square: Square) -> Vec<DVec3> {
        let mut polygon: Vec<DVec3> = self.corners.map(Vec3::as_dvec3).to_vec();
        for (axis, way) in [(0, 1.0), (0, -1.0), (1, 1.0), (1, -1.0)] {
            let inside =
                |point: DVec3| square.half + 1e-9 - way * (point[axis] - square.center[axis]);
            let sides = polygon.iter().zip(polygon.iter().cycle().skip(1));
            let kept = sides.flat_map(|(&from, &to)| {
                let crossing = ((inside(from) < 0.0) != (inside(to) < 0.0))
                    .then(|| from.lerp(to, inside(from) / (inside(from) - inside(to))));
                (inside(from) >= 0.0)
                    .then_some(from)
                    .into_iter()
                    .chain(crossing)
            });
            polygon = kept.collect();
        }
        polygon
    }
}

/// Whether culling keeps that side.
pub(crate) fn is_drawn(draw: &Draw, is_back: bool) -> bool {
    draw.stroke.is_some() || draw.cull != Some(if is_back { Face::Back } else { Face::Front })
}

/// Triangles by the cells of the picture that they touch.
pub(crate) struct TriangleIndex {
    triangles: Vec<ScreenTriangle>,
    /// Indices into those; `None` for a cell that is not covered.
    cells: Vec<Option<Vec<u32>>>,
    counts: IVec2,
}

/// Some triangles, and each cell that one of them touches.
#[derive(Default)]
struct Found {
    triangles: Vec<ScreenTriangle>,
    /// A cell, and an index into those.
    touches: Vec<[u32; 2]>,
}

impl TriangleIndex {
    /// Covers `pixels` and `reach` pixels round each.
    pub(crate) fn new(
        frame: &Frame,
        elements: &Elements,
        pixels: impl Iterator<Item = IVec2>,
        reach: i32,
    ) -> Self {
        let mut index = Self::of_size(&frame.view, None);
        let mut is_wanted = vec![false; index.cells.len()];
        pixels.for_each(|pixel| is_wanted[index.slot(pixel)] = true);
        for slot in (0..is_wanted.len() as i32).filter(|&slot| is_wanted[slot as usize]) {
            let corner = IVec2::new(slot % index.counts.x, slot / index.counts.x) * CELL;
            let (min, max) = (corner - reach, corner + reach + CELL - 1);
            for (slot, _) in index.cells_over(min.as_dvec2(), max.as_dvec2()) {
                index.cells[slot].get_or_insert_default();
            }
        }
        let ids = 1..elements.starts[frame.draws.len()];
        let chunks: Vec<u32> = ids.clone().step_by(4096).collect();
        let find = |&first: &u32| {
            index.find(
                frame,
                elements,
                &frame.view,
                first..(first + 4096).min(ids.end),
            )
        };
        let found: Vec<_> = chunks.par_iter().map(find).collect();
        found.into_iter().for_each(|found| index.insert(found));
        index
    }

    /// What casts shadows, over the whole of a light's `view`. It runs on one thread, since the
    /// others may be waiting for it.
    pub(crate) fn of_casters(frame: &Frame, elements: &Elements, view: &View) -> Self {
        let mut index = Self::of_size(view, Some(Vec::new()));
        for draw in (0..frame.draws.len()).filter(|&draw| frame.draws[draw].casts_shadows) {
            index.insert(index.find(frame, elements, view, elements.ids_of(draw)));
        }
        index
    }

    fn of_size(view: &View, cell: Option<Vec<u32>>) -> Self {
        let counts = (view.size.as_ivec2() + CELL - 1) / CELL;
        Self {
            triangles: Vec::new(),
            cells: vec![cell; (counts.x * counts.y) as usize],
            counts,
        }
    }

    /// Those of `ids` that touch a covered cell.
    fn find(&self, frame: &Frame, elements: &Elements, view: &View, ids: Range<u32>) -> Found {
        let mut found = Found::default();
        for_each_triangle(frame, elements, view, ids, |triangle| {
            let (min, max) = triangle.extent();
            let cells = self.cells_over(min, max);
            let met =
                cells.filter(|&(slot, cell)| self.cells[slot].is_some() && triangle.meets(cell));
            let before = found.touches.len();
            let number = found.triangles.len() as u32;
            found
                .touches
                .extend(met.map(|(slot, _)| [slot as u32, number]));
            if found.touches.len() > before {
                found.triangles.push(triangle);
            }
        });
        found
    }

    fn insert(&mut self, found: Found) {
        let first = self.triangles.len() as u32;
        self.triangles.extend(found.triangles);
        for [slot, number] in found.touches {
            self.cells[slot as usize]
                .get_or_insert_default()
                .push(first + number);
        }
    }

    fn slot(&self, pixel: IVec2) -> usize {
        (pixel.y / CELL * self.counts.x + pixel.x / CELL) as usize
    }

    /// Samples lie more than the slack inside their pixel, so the cells need no margin.
    fn cells_over(&self, min: DVec2, max: DVec2) -> impl Iterator<Item = (usize, Square)> + use<> {
        let counts = self.counts;
        let side = f64::from(CELL);
        let first = (min / side).floor().as_ivec2().max(IVec2::ZERO);
        let last = (max / side).floor().as_ivec2().min(counts - 1);
        let cells =
            (first.y..=last.y).flat_map(move |y| (first.x..=last.x).map(move |x| IVec2::new(x, y)));
        cells.map(move |cell| {
            (
                (cell.y * counts.x + cell.x) as usize,
                Square {
                    center: (cell.as_dvec2() + 0.5) * side,
                    half: side / 2.0,
                },
            )
        })
    }

    /// In draw order.
    pub(crate) fn near(&self, pixel: IVec2) -> impl Iterator<Item = &ScreenTriangle> {
        let numbers = self.cells[self.slot(pixel)].iter().flatten();
        numbers.map(|&number| &self.triangles[number as usize])
    }

    /// The triangle that covers all of `pixel`, if no other is near.
    pub(crate) fn only(&self, pixel: IVec2) -> Option<&ScreenTriangle> {
        let whole = Square::at_pixel(pixel, 0.5);
        let mut near = self.near(pixel);
        near.next()
            .filter(|first| near.next().is_none() && first.contains(whole))
    }
}

fn for_each_triangle(
    frame: &Frame,
    elements: &Elements,
    view: &View,
    ids: Range<u32>,
    mut visit: impl FnMut(ScreenTriangle),
) {
    if ids.is_empty() {
        return;
    }
    let guard = guard_band(view.size);
    for index in elements.draw_of(ids.start)..=elements.draw_of(ids.end - 1) {
        let draw = &frame.draws[index];
        let own = elements.ids_of(index);
        let rows = clip_rows(draw, view);
        for id in ids.start.max(own.start)..ids.end.min(own.end) {
            let mut emit = |corners: [Vec3; 3], is_doubtful: bool| {
                visit(ScreenTriangle {
                    corners,
                    id,
                    draw: index,
                    is_doubtful,
                })
            };
            let Some(stroke) = draw.stroke else {
                let corners = draw.positions(
                    draw.mesh.triangles()[(draw.primitives.start + id - own.start) as usize],
                );
                let clip = corners.map(|corner| rows.map(|row| row.truncate().dot(corner) + row.w));
                let is_inside = |&[x, y, z, w]: &[f32; 4]| {
                    x.abs() <= guard.x * w && y.abs() <= guard.y * w && (0.0..=w).contains(&z)
                };
                if clip.iter().all(is_inside) {
                    emit(clip.map(|corner| view.screen(corner.into())), false);
                } else {
                    Polygon::clipped(clip, guard)
                        .triangles()
                        .for_each(|part| emit(part.map(|corner| view.screen(corner)), false));
                }
                continue;
            };
            let Some(segment) = Segment::of(draw, stroke, id - own.start, view) else {
                continue;
            };
            let is_doubtful = draw.cull.is_some() && segment.facing.abs() < EDGE_ON;
            if let Some([a, b, c, d]) = segment
                .rectangle(stroke.width, view)
                .filter(|_| is_doubtful || !segment.is_culled(draw))
            {
                [[a, b, c], [a, c, d]]
                    .into_iter()
                    .for_each(|half| emit(half, is_doubtful));
            }
        }
    }
}
