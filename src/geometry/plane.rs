//! Plane equations and the inside/outside test.

use glam::DVec3;

/// The plane `Ax + By + Cz + D = 0` of a face, with `(A, B, C)` its outward unit normal.
///
/// ```
/// use lambent::{Plane, Side};
///
/// let plane = Plane::through([0.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 0.0, 0.0]).unwrap();
/// assert_eq!(plane.normal(), [0.0, 0.0, -1.0]);
/// assert_eq!(plane.side([0.0, 0.0, 1.0]), Side::Inside);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plane {
    normal: DVec3,
    offset: f64,
}

/// Where a point lies relative to a [`Plane`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// Behind the face: the equation is negative.
    Inside,
    /// The equation is exactly zero.
    On,
    /// In front of the face: the equation is positive.
    Outside,
}

impl Plane {
    /// The plane of a face whose corners run counter-clockwise seen from outside; `None` if they
    /// lie on one line.
    pub fn through(a: [f64; 3], b: [f64; 3], c: [f64; 3]) -> Option<Self> {
        let [a, b, c] = [a, b, c].map(DVec3::from);
        let normal = (b - a).cross(c - a).try_normalize()?;
        Some(Self {
            normal,
            offset: -normal.dot(a),
        })
    }

    /// `[A, B, C, D]`.
    pub fn coefficients(&self) -> [f64; 4] {
        self.normal.extend(self.offset).to_array()
    }

    /// `[A, B, C]`.
    pub fn normal(&self) -> [f64; 3] {
        self.normal.to_array()
    }

    /// `Ax + By + Cz + D`: the distance to the plane, negative inside.
    pub fn distance(&self, point: [f64; 3]) -> f64 {
        self.normal.dot(point.into()) + self.offset
    }

    /// The inside/outside test.
    pub fn side(&self, point: [f64; 3]) -> Side {
        match self.distance(point) {
            distance if distance < 0.0 => Side::Inside,
            distance if distance > 0.0 => Side::Outside,
            _ => Side::On,
        }
    }
}
