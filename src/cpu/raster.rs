//! Rasterization by edge functions (Pineda, 1988): which samples a triangle covers.
//!
//! Each edge has a linear function of x and y that is positive on the triangle's side, and a
//! sample is covered where all three are. Vertices are snapped to a grid of sub-pixels, so the
//! functions are exact whole numbers. With the top-left rule for a sample that lies on an edge,
//! triangles that share the edge then cover each sample exactly once.
//!
//! This file states that for one triangle. `setup` does the same for sixteen, and `scan` visits their
//! pixels.

use bytemuck::NoUninit;

use super::lanes::LANES;
use super::visibility::id::VisibilityId;
use crate::frame::Samples;

/// Steps across a pixel that vertices snap to.
pub(super) const SUBPIXELS: i32 = 256;

/// The side of a block, in pixels.
pub(super) const BLOCK: i32 = 4;
/// Where each lane's pixel lies in its block.
pub(super) const COLUMNS: [i32; LANES] = [0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3];
pub(super) const ROWS: [i32; LANES] = [0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3];

/// A triangle on the screen, clockwise as seen, in sub-pixels.
#[derive(Clone, Copy, NoUninit)]
#[repr(C)]
pub(crate) struct Triangle {
    pub(super) x: [i32; 3],
    pub(super) y: [i32; 3],
    pub(super) z: [f32; 3],
    pub(super) id: VisibilityId,
    pub(super) route: Route,
}

/// What becomes of a triangle's fragments.
#[derive(Clone, Copy, PartialEq, Eq, NoUninit)]
#[repr(u32)]
pub(crate) enum Route {
    Solid,
    /// To the depth buffer, where its alpha lets it.
    CutOut,
    Layered,
}

/// Pixels from `min` up to, but not including, `max`.
#[derive(Clone, Copy)]
pub(crate) struct Rect {
    pub(super) min: [i32; 2],
    pub(super) max: [i32; 2],
}

/// `a·x + b·y + c`, which is not negative on the triangle's side of one edge.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    a: i32,
    b: i32,
    c: i64,
}

/// Depth across the screen: the plane equation solved for z.
#[derive(Clone, Copy)]
pub(crate) struct DepthPlane {
    origin: [i32; 2],
    depth: f32,
    /// Per sub-pixel.
    slope: [f32; 2],
}

#[inline(always)]
pub(super) fn samples_of(count: usize) -> Samples {
    if count == 1 {
        Samples::One
    } else {
        Samples::Four
    }
}

/// A sample's place in its pixel, in sub-pixels.
#[inline(always)]
pub(super) fn sample_offset(samples: Samples, sample: usize) -> [i32; 2] {
    let within = samples.positions()[sample] * SUBPIXELS as f32;
    [within.x as i32, within.y as i32]
}

/// The least and the greatest offset of a sample, which are the same along both axes.
pub(super) fn sample_extent(samples: Samples) -> (i32, i32) {
    if samples == Samples::One {
        (128, 128)
    } else {
        (32, 224)
    }
}

impl Edge {
    #[inline(always)]
    pub(super) fn at(self, x: i32, y: i32) -> i64 {
        i64::from(self.a) * i64::from(x) + i64::from(self.b) * i64::from(y) + self.c
    }

    /// Whether all of `rect` lies outside.
    pub(super) fn excludes(self, rect: Rect) -> bool {
        let farthest = |step: i32, axis: usize| {
            SUBPIXELS
                * if step > 0 {
                    rect.max[axis]
                } else {
                    rect.min[axis]
                }
        };
        self.at(farthest(self.a, 0), farthest(self.b, 1)) < 0
    }
}

impl DepthPlane {
    /// The most that depth changes over a pixel's diagonal.
    pub(super) fn steepness(&self) -> f32 {
        (self.slope[0].abs() + self.slope[1].abs()) * SUBPIXELS as f32
    }

    /// The same steps as in `scan`, so that every method finds the same depth.
    pub(super) fn at(&self, x: i32, y: i32) -> f32 {
        (x - self.origin[0]) as f32 * self.slope[0]
            + ((y - self.origin[1]) as f32 * self.slope[1] + self.depth)
    }
}

impl Triangle {
    /// Positive if the corners span clockwise on the screen.
    #[inline(always)]
    pub(super) fn twice_area(x: [i32; 3], y: [i32; 3]) -> i64 {
        i64::from(x[1] - x[0]) * i64::from(y[2] - y[0])
            - i64::from(y[1] - y[0]) * i64::from(x[2] - x[0])
    }

    /// The pixels of `within` whose samples the triangle may cover.
    #[inline(always)]
    pub(super) fn pixels(&self, samples: Samples, within: Rect) -> Rect {
        let (low, high) = sample_extent(samples);
        let first = |[a, b, c]: [i32; 3]| (a.min(b).min(c) + SUBPIXELS - 1 - high) >> 8;
        let end = |[a, b, c]: [i32; 3]| ((a.max(b).max(c) - low) >> 8) + 1;
        Rect {
            min: [
                first(self.x).max(within.min[0]),
                first(self.y).max(within.min[1]),
            ],
            max: [
                end(self.x).min(within.max[0]),
                end(self.y).min(within.max[1]),
            ],
        }
    }

    #[inline(always)]
    pub(super) fn edges(&self) -> [Edge; 3] {
        let edge = |from: usize, to: usize| {
            let a = self.y[from] - self.y[to];
            let b = self.x[to] - self.x[from];
            // A sample exactly on an edge belongs to the triangle whose left or top edge it is.
            let is_top_left = a > 0 || a == 0 && b > 0;
            Edge {
                a,
                b,
                c: -Edge { a, b, c: 0 }.at(self.x[from], self.y[from]) - i64::from(!is_top_left),
            }
        };
        [edge(0, 1), edge(1, 2), edge(2, 0)]
    }

    #[inline(always)]
    pub(super) fn depth_plane(&self) -> DepthPlane {
        let from_first = |v: [f64; 3]| (v[1] - v[0], v[2] - v[0]);
        let x = from_first(self.x.map(f64::from));
        let y = from_first(self.y.map(f64::from));
        let z = from_first(self.z.map(f64::from));
        let inverse_area = (x.0 * y.1 - y.0 * x.1).recip();
        let slope = [
            ((z.0 * y.1 - z.1 * y.0) * inverse_area) as f32,
            ((z.1 * x.0 - z.0 * x.1) * inverse_area) as f32,
        ];
        DepthPlane {
            origin: [self.x[0], self.y[0]],
            depth: self.z[0],
            slope,
        }
    }
}
