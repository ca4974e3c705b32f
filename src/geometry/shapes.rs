//! Built-in shapes.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3, dvec2, dvec3};

use super::bezier::{self, Patch};
use super::grid::{Jet, add_grid};
use super::soup::Soup;
use crate::base::choice::choice;

choice! {
    /// A built-in shape. All but the teapot are centred on the origin and reach from −1 to 1.
    Shape {
        /// Martin Newell's teapot, standing on y = 0 with its spout toward +x.
        Teapot = "teapot",
        /// A sphere of radius 1.
        Sphere = "sphere",
        /// A cube.
        Box = "box",
        /// A capped cylinder about the y axis.
        Cylinder = "cylinder",
        /// A capped cone with its tip at y = 1.
        Cone = "cone",
        /// A ring about the y axis, with radii 0.7 and 0.3.
        Torus = "torus",
        /// A square in y = 0, facing up.
        Plane = "plane",
    }
}

impl Shape {
    pub(crate) fn soup(self, level: Option<u32>) -> Soup {
        let mut soup = Soup::default();
        let round = level.unwrap_or(64).max(3);
        let mut line = |from: DVec2, to: DVec2| {
            revolve(&mut soup, [round, 1], |t| {
                (from + (to - from) * t, to - from)
            })
        };
        match self {
            Self::Teapot => return teapot(level.unwrap_or(bezier::DEFAULT_LEVEL)),
            Self::Sphere => revolve(&mut soup, [round, round.div_ceil(2)], |t| {
                arc(0.0, 1.0, PI * (t - 0.5))
            }),
            Self::Torus => revolve(&mut soup, [round, round.div_ceil(2).max(3)], |t| {
                arc(0.7, 0.3, TAU * (t - 0.5))
            }),
            Self::Cylinder => {
                line(dvec2(0.0, -1.0), dvec2(1.0, -1.0));
                line(dvec2(1.0, -1.0), dvec2(1.0, 1.0));
                line(dvec2(1.0, 1.0), dvec2(0.0, 1.0));
            }
            Self::Cone => {
                line(dvec2(0.0, -1.0), dvec2(1.0, -1.0));
                // Rings that close up toward the tip keep the normals true where they turn fastest.
                let profile = |t: f64| {
                    (
                        dvec2(0.0, 1.0) + dvec2(1.0, -2.0) * (1.0 - t) * (1.0 - t),
                        dvec2(-1.0, 2.0),
                    )
                };
                revolve(&mut soup, [round, round.div_ceil(8)], profile);
            }
            Self::Plane => square(&mut soup, level, DVec3::ZERO, DVec3::X, DVec3::NEG_Z),
            Self::Box => {
                let sides = [DVec3::X, DVec3::NEG_X, DVec3::Z, DVec3::NEG_Z]
                    .map(|normal| (normal, DVec3::Y));
                for (normal, up) in sides
                    .into_iter()
                    .chain([(DVec3::Y, DVec3::NEG_Z), (DVec3::NEG_Y, DVec3::Z)])
                {
                    square(&mut soup, level, normal, up.cross(normal), up);
                }
            }
        }
        soup
    }
}

/// Newell's patches, turned so that y is up. The table opens with their count, and each has its
/// two degrees and then 4 × 4 control points.
fn teapot(level: u32) -> Soup {
    let lines = include_str!("../../assets/teapot.bpt").lines();
    let words = lines
        .filter(|line| !line.starts_with('#'))
        .flat_map(str::split_whitespace);
    let numbers: Vec<f64> = words.skip(1).filter_map(|word| word.parse().ok()).collect();
    let patch = |numbers: &[f64]| {
        let points = numbers[2..].as_chunks().0.iter();
        Patch {
            columns: 4,
            points: points.map(|&[x, y, z]| dvec3(x, z, -y)).collect(),
        }
    };
    let patches: Vec<Patch> = numbers.chunks_exact(2 + 16 * 3).map(patch).collect();
    bezier::tessellate(&patches, level)
}

/// A point of a circle about `(center, 0)`, and its tangent.
fn arc(center: f64, radius: f64, angle: f64) -> (DVec2, DVec2) {
    let (sin, cos) = libm::sincos(angle);
    (dvec2(center + radius * cos, radius * sin), dvec2(-sin, cos))
}

/// Turns a profile about the y axis. It gives (radius, height) and its tangent, outside on the
/// right.
fn revolve(soup: &mut Soup, segments: [u32; 2], profile: impl Fn(f64) -> (DVec2, DVec2)) {
    add_grid(soup, segments, |uv| {
        let (sin, cos) = libm::sincos(TAU * (uv.x.fract() - 0.5));
        let (point, tangent) = profile(uv.y);
        let outward = dvec3(sin, 0.0, cos);
        Jet {
            position: outward * point.x + DVec3::Y * point.y,
            du: dvec3(cos, 0.0, -sin),
            dv: outward * tangent.x + DVec3::Y * tangent.y,
        }
    });
}

fn square(soup: &mut Soup, level: Option<u32>, center: DVec3, du: DVec3, dv: DVec3) {
    let position = |uv: DVec2| center + du * (2.0 * uv.x - 1.0) + dv * (2.0 * uv.y - 1.0);
    add_grid(soup, [level.unwrap_or(1); 2], |uv| Jet {
        position: position(uv),
        du,
        dv,
    });
}
