//! View-frustum culling, of whole draws.
//!
//! Each side of the view volume is a plane, and a sum or difference of two rows of the projection
//! (Gribb and Hartmann, 2001). A box whose innermost corner is outside one plane cannot be seen.

use glam::{DVec2, DVec3, DVec4};

use super::draws::Draw;
use super::view::View;

/// In the world: more than rounding to f32 moves a vertex.
const ROUNDING: f64 = 1e-5;
/// Of a mesh's vertices. With more, finding its cells would take longer than they save.
const MOST_OUTLINED: usize = 1 << 20;

pub(crate) struct Frustum {
    /// Of `clip_from_world`.
    rows: [DVec4; 4],
    /// In pixels.
    size: DVec2,
}

impl Frustum {
    pub(crate) fn of(view: &View) -> Self {
        Self {
            rows: [0, 1, 2, 3].map(|row| view.clip_from_world.row(row).as_dvec4()),
            size: view.size.as_dvec2(),
        }
    }

    /// False only if the draw covers no sample.
    pub(crate) fn may_see(&self, draw: &Draw) -> bool {
        // A stroke reaches past its ends by its width.
        let pixels = 1.0 + draw.stroke.map_or(0.0, |stroke| f64::from(stroke.width));
        let side = 1.0 + 2.0 * pixels / self.size;
        let [x, y, z, w] = self.rows;
        let planes = [
            w * side.x + x,
            w * side.x - x,
            w * side.y + y,
            w * side.y - y,
            z,
            w - z,
        ];
        let min = draw.bounds.min - ROUNDING;
        let max = draw.bounds.max + ROUNDING;
        !planes.into_iter().any(|plane| {
            let innermost = DVec3::select(plane.truncate().cmpgt(DVec3::ZERO), max, min);
            plane.dot(innermost.extend(1.0)) < 0.0
        })
    }

    /// A guess at the fragments of a draw: the pixels of its box, shared among its mesh's parts, or
    /// a square for each stroke. A mesh that folds over itself many times has more.
    pub(crate) fn fragments(&self, draw: &Draw) -> f64 {
        let primitives = draw.primitives.len() as f64;
        if let Some(stroke) = draw.stroke {
            return primitives * f64::from(stroke.width).powi(2);
        }
        let [least, most] = self.rectangle(draw.bounds.corners());
        (most - least).element_product() * primitives / draw.mesh.primitive_count() as f64
    }

    /// The corners of a rectangle of the picture that holds all of the draw, in pixels.
    pub(crate) fn pixels(&self, draw: &Draw) -> [DVec2; 2] {
        let [least, most] = self.rectangle(draw.bounds.corners());
        let margin = draw.stroke.map_or(0.0, |stroke| f64::from(stroke.width));
        [least - margin, most + margin]
    }

    /// The same and mostly much smaller, for a few hundred times the work.
    pub(crate) fn tight_pixels(&self, draw: &Draw) -> [DVec2; 2] {
        let is_huge = draw.mesh.vertices.len() > MOST_OUTLINED;
        if draw.stroke.is_some() || draw.deformed.is_some() || is_huge {
            return self.pixels(draw);
        }
        let corners = draw.mesh.cells().iter().flat_map(|cell| cell.corners());
        self.rectangle(corners.map(|corner| draw.world_from_local.transform_point3(corner)))
    }

    /// Round these points of the world, within the picture.
    fn rectangle(&self, points: impl IntoIterator<Item = DVec3>) -> [DVec2; 2] {
        let [x, y, _, w] = self.rows;
        let rounding = DVec2::from([x, y].map(|row| row.truncate().abs().element_sum())) * ROUNDING;
        let (mut least, mut most) = (DVec2::ONE, DVec2::NEG_ONE);
        for point in points.into_iter().map(|point| point.extend(1.0)) {
            if w.dot(point) <= 0.0 {
                return [DVec2::ZERO, self.size];
            }
            let at = DVec2::new(x.dot(point), -y.dot(point)) / w.dot(point);
            let slack = rounding / w.dot(point);
            (least, most) = (least.min(at - slack), most.max(at + slack));
        }
        [least, most].map(|at| (at.clamp(DVec2::NEG_ONE, DVec2::ONE) + 1.0) * 0.5 * self.size)
    }
}
