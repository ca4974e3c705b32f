//! Axis-aligned boxes.

use glam::{DMat4, DVec3, Vec3, Vec3A};
use rayon::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub(crate) min: DVec3,
    pub(crate) max: DVec3,
}

impl Bounds {
    pub(crate) const EMPTY: Self = Self {
        min: DVec3::INFINITY,
        max: DVec3::NEG_INFINITY,
    };

    /// Of the finite `position` of each of many items.
    pub(crate) fn of<T: Sync>(items: &[T], position: impl Fn(&T) -> Vec3 + Sync) -> Self {
        let of_block = |block: &[T]| {
            let points = block.iter().map(|item| Vec3A::from(position(item)));
            let empty = [Vec3A::INFINITY, Vec3A::NEG_INFINITY];
            let [min, max] = points.fold(empty, |[min, max], it| [min.min(it), max.max(it)]);
            Self {
                min: min.as_dvec3(),
                max: max.as_dvec3(),
            }
        };
        let blocks = items.par_chunks(1 << 16).map(of_block);
        blocks.reduce(|| Self::EMPTY, Self::union)
    }

    pub(crate) fn with(self, point: DVec3) -> Self {
        Self {
            min: self.min.min(point),
            max: self.max.max(point),
        }
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
        }
    }

    /// As much of it as lies in `region`, or else the nearest face of that.
    pub(crate) fn clamped(self, region: Self) -> Self {
        let clamp = |point: DVec3| point.max(region.min).min(region.max);
        Self {
            min: clamp(self.min),
            max: clamp(self.max),
        }
    }

    pub(crate) fn grown(self, margin: f64) -> Self {
        Self {
            min: self.min - margin,
            max: self.max + margin,
        }
    }

    pub(crate) fn is_empty(self) -> bool {
        self.min.x > self.max.x
    }

    /// The point at the origin, in place of an empty one.
    pub(crate) fn or_origin(self) -> Self {
        if self.is_empty() {
            self.with(DVec3::ZERO)
        } else {
            self
        }
    }

    /// What to measure its points from in f32. Survey coordinates would lose their digits. Others
    /// stay put, so that objects which share an edge in their files still share it exactly.
    pub(crate) fn origin(self) -> DVec3 {
        if self.center().length() > 4.0 * self.radius() {
            self.center()
        } else {
            DVec3::ZERO
        }
    }

    pub(crate) fn center(self) -> DVec3 {
        self.min / 2.0 + self.max / 2.0
    }

    pub(crate) fn size(self) -> DVec3 {
        self.max - self.min
    }

    /// Half the diagonal, or 1 for a box that is a single point.
    pub(crate) fn radius(self) -> f64 {
        Some(self.size().length() / 2.0)
            .filter(|radius| *radius > 0.0)
            .unwrap_or(1.0)
    }

    /// Bits 0, 1 and 2 of a corner's index choose the greater x, y and z.
    pub(crate) fn corners(self) -> [DVec3; 8] {
        std::array::from_fn(|i| {
            DVec3::select(
                [i & 1 != 0, i & 2 != 0, i & 4 != 0].into(),
                self.max,
                self.min,
            )
        })
    }

    pub(crate) fn transformed(self, matrix: &DMat4) -> Self {
        self.corners()
            .into_iter()
            .map(|corner| matrix.transform_point3(corner))
            .collect()
    }

    /// The power of two nearest above the radius: dividing by it changes no digit of a coordinate.
    pub(crate) fn unit(self) -> f64 {
        libm::ldexp(1.0, libm::frexp(self.radius()).1)
    }
}

impl FromIterator<DVec3> for Bounds {
    fn from_iter<I: IntoIterator<Item = DVec3>>(points: I) -> Self {
        points.into_iter().fold(Self::EMPTY, Self::with)
    }
}
