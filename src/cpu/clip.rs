//! Polygon clipping (Sutherland and Hodgman, 1974), in homogeneous coordinates.
//!
//! The polygon is cut by one plane at a time: walk round it, keep each corner that is inside, and
//! add a corner where a side crosses the plane. The view volume is convex, so what is inside every
//! plane is inside it. This comes before the division by w, which would fold what is behind the
//! eye back into the picture. The side planes stand far out, as a guard band: the rasterizer skips
//! what is off the picture anyway, so few triangles need cutting.

use glam::{DVec4, Vec2, Vec4};

/// How far from the picture's centre, in pixels, a triangle may reach unclipped. Twice this, in
/// sub-pixels, stays under 2²³, which the rasterizer's arithmetic needs.
const GUARD_PIXELS: f32 = 16_000.0;

/// A convex polygon in clip space. Each of six planes adds at most one corner to a triangle.
#[derive(Clone, Copy, Default)]
pub(crate) struct Polygon {
    corners: [DVec4; 12],
    count: usize,
}

/// The bounds on x/w and y/w for a picture of `size`.
pub(crate) fn guard_band(size: Vec2) -> Vec2 {
    2.0 * GUARD_PIXELS / size
}

impl Polygon {
    /// The part of a triangle between the near and far planes and within the guard band.
    // Plain arrays: rustc 1.95 misaligns a `[Vec4; 3]` passed here in optimized builds.
    pub(crate) fn clipped(triangle: [[f32; 4]; 3], guard: Vec2) -> Self {
        let x = f64::from(guard.x);
        let y = f64::from(guard.y);
        let planes = [
            [0.0, 0.0, -1.0, 1.0],
            [0.0, 0.0, 1.0, 0.0],
            [1.0, 0.0, 0.0, x],
            [-1.0, 0.0, 0.0, x],
        ];
        let planes = planes
            .into_iter()
            .chain([[0.0, 1.0, 0.0, y], [0.0, -1.0, 0.0, y]]);
        let mut polygon = Self::default();
        if triangle
            .as_flattened()
            .iter()
            .all(|value| value.is_finite())
        {
            triangle
                .into_iter()
                .for_each(|corner| polygon.push(corner.map(f64::from).into()));
        }
        planes.fold(polygon, |polygon, plane| polygon.inside(plane.into()))
    }

    fn inside(&self, plane: DVec4) -> Self {
        let mut kept = Self::default();
        for index in 0..self.count {
            let from = self.corners[index];
            let to = self.corners[(index + 1) % self.count];
            let is_inside = plane.dot(from) >= 0.0;
            if is_inside {
                kept.push(from);
            }
            if is_inside != (plane.dot(to) >= 0.0) {
                // Always from the inside out, so that both faces of an edge find the same point.
                let (inner, outer) = if is_inside { (from, to) } else { (to, from) };
                kept.push(
                    inner
                        + (outer - inner)
                            * (plane.dot(inner) / (plane.dot(inner) - plane.dot(outer))),
                );
            }
        }
        kept
    }

    fn push(&mut self, corner: DVec4) {
        if let Some(slot) = self.corners.get_mut(self.count) {
            *slot = corner;
            self.count += 1;
        }
    }

    /// A fan from the farthest corner, whose small depth keeps the most digits.
    pub(crate) fn triangles(&self) -> impl Iterator<Item = [Vec4; 3]> {
        let depth = |index: &usize| self.corners[*index].z / self.corners[*index].w;
        let apex = (0..self.count)
            .min_by(|a, b| depth(a).total_cmp(&depth(b)))
            .unwrap_or(0);
        (2..self.count).map(move |step| {
            [0, step - 1, step].map(|i| self.corners[(apex + i) % self.count].as_vec4())
        })
    }
}
