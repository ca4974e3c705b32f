//! Where in a texture the points of a region read.

use glam::Vec2;

use super::filter::Footprint;

/// A convex area of the image's coordinates: a box, cut down by a strip along each of the pixel's
/// steps. A long footprint that lies aslant fills little of its box.
pub(super) struct Place {
    /// The points that lie farthest along −u, u, −v and v.
    pub(super) ends: [Vec2; 4],
    pub(super) strips: [Strip; 2],
}

/// The points whose product with `normal` lies between the ends.
#[derive(Clone, Copy)]
pub(super) struct Strip {
    pub(super) normal: Vec2,
    pub(super) ends: [f32; 2],
}

impl Place {
    /// The least that holds `first` and all the `others`.
    pub(super) fn new(first: Footprint, others: &[Footprint]) -> Self {
        let farthest = |way: Vec2| {
            let further = |best: Vec2, other: &Footprint| {
                if (other.uv - best).dot(way) > 0.0 {
                    other.uv
                } else {
                    best
                }
            };
            others.iter().fold(first.uv, further)
        };
        let strip = |step: Vec2| {
            let normal = step.perp();
            Strip {
                normal,
                ends: [-normal, normal].map(|way| farthest(way).dot(normal)),
            }
        };
        Self {
            ends: [Vec2::NEG_X, Vec2::X, Vec2::NEG_Y, Vec2::Y].map(farthest),
            strips: first.steps.map(strip),
        }
    }

    pub(super) fn low(&self) -> Vec2 {
        Vec2::new(self.ends[0].x, self.ends[2].y)
    }

    pub(super) fn high(&self) -> Vec2 {
        Vec2::new(self.ends[1].x, self.ends[3].y)
    }
}
