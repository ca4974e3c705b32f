//! Implicit surfaces f(x, y, z) = 0, by marching tetrahedra (Doi and Koide, 1991), with normals
//! from the gradient. Negative is inside.

use std::collections::HashMap;

use glam::DVec3;
use rayon::prelude::*;

use super::formula::Formula;
use super::soup::Soup;
use crate::base::error::{Error, Result, require};
use crate::base::limits;

const DEFAULT_LEVEL: u32 = 64;
/// Steps toward the root along an edge.
const REFINEMENTS: usize = 12;
/// The six tetrahedra round a cube's diagonal, all of one handedness; bits 0, 1 and 2 of a corner
/// step along x, y and z. Neighbouring cubes cut their common face alike, so the mesh has no
/// cracks.
const TETRAHEDRA: [[usize; 4]; 6] = [
    [0, 1, 3, 7],
    [0, 5, 1, 7],
    [0, 3, 2, 7],
    [0, 2, 6, 7],
    [0, 4, 5, 7],
    [0, 6, 4, 7],
];

struct Field {
    formula: Formula,
    min: DVec3,
    step: DVec3,
    /// Grid points along each axis.
    side: usize,
    values: Vec<f32>,
}

pub(crate) fn tessellate(
    text: &str,
    [min, max]: [[f64; 3]; 2],
    level: Option<u32>,
) -> Result<Soup> {
    let min = DVec3::from(min);
    let max = DVec3::from(max);
    let level = level.unwrap_or(DEFAULT_LEVEL);
    require(
        min.cmplt(max).all() && (max - min).length().is_finite(),
        "bounds",
        "a box whose `min` is below its `max`",
    )?;
    let limit = limits::IMPLICIT_TESSELLATION;
    require(
        level <= limit,
        "tessellation",
        format_args!("within the limit of {limit} for an implicit surface"),
    )?;
    let formula = Formula::parse(text, &["x", "y", "z"])
        .map_err(|cause| Error::invalid("implicit", cause))?;
    let mut field = Field {
        formula,
        min,
        step: (max - min) / f64::from(level),
        side: level as usize + 1,
        values: Vec::new(),
    };
    let points = (0..field.side.pow(3)).into_par_iter().with_min_len(4096);
    field.values = points
        .map(|index| field.formula.value(&field.point(index).to_array()) as f32)
        .collect();

    let cubes: Vec<usize> = (0..field.values.len())
        .into_par_iter()
        .with_min_len(4096)
        .filter(|&cube| field.is_crossed(cube))
        .collect();
    let limit = limits::IMPLICIT_CELLS;
    require(
        cubes.len() <= limit,
        "implicit",
        format_args!("a surface within the limit of {limit} cells; lower `tessellation`"),
    )?;
    let mut soup = Soup::default();
    for part in cubes
        .par_chunks(4096)
        .map(|cubes| field.march(cubes))
        .collect::<Vec<_>>()
    {
        soup.corners.extend(
            part.corners
                .iter()
                .map(|index| index + soup.positions.len() as u32),
        );
        soup.positions.extend(part.positions);
        soup.normals.values.extend(part.normals.values);
    }
    let bounds = format_args!(
        "a formula that changes sign within its bounds, {:?} to {:?}",
        min.to_array(),
        max.to_array()
    );
    require(!soup.corners.is_empty(), "implicit", bounds)?;
    Ok(soup)
}

impl Field {
    fn point(&self, index: usize) -> DVec3 {
        let side = self.side;
        self.min
            + self.step
                * DVec3::from(
                    [index % side, index / side % side, index / side / side]
                        .map(|steps| steps as f64),
                )
    }

    fn corner(&self, cube: usize, corner: usize) -> usize {
        cube + (corner & 1) + self.side * ((corner >> 1 & 1) + self.side * (corner >> 2))
    }

    fn is_inside(&self, point: usize) -> bool {
        self.values[point] < 0.0
    }

    fn is_crossed(&self, cube: usize) -> bool {
        let is_cube = [1, self.side, self.side * self.side]
            .iter()
            .all(|stride| cube / stride % self.side + 1 < self.side);
        is_cube
            && (1..8)
                .any(|corner| self.is_inside(self.corner(cube, corner)) != self.is_inside(cube))
    }

    fn march(&self, cubes: &[usize]) -> Soup {
        let mut soup = Soup::default();
        let mut crossings = HashMap::new();
        for mut corners in cubes.iter().flat_map(|&cube| {
            TETRAHEDRA.map(|corners| corners.map(|corner| self.corner(cube, corner)))
        }) {
            // Sort the inside corners to the front; each swap reverses the handedness.
            let mut inside = 0;
            let mut is_reversed = false;
            for index in 0..4 {
                if self.is_inside(corners[index]) {
                    corners.swap(inside, index);
                    is_reversed ^= inside != index;
                    inside += 1;
                }
            }
            let edges: &[[(usize, usize); 3]] = match inside {
                1 => &[[(0, 1), (0, 2), (0, 3)]],
                2 => &[[(0, 2), (0, 3), (1, 3)], [(0, 2), (1, 3), (1, 2)]],
                3 => &[[(0, 3), (1, 3), (2, 3)]],
                _ => &[],
            };
            for triangle in edges {
                let vertices = triangle.map(|(from, to)| {
                    let edge = (corners[from], corners[to]);
                    *crossings
                        .entry(edge)
                        .or_insert_with(|| self.add_crossing(edge, &mut soup))
                });
                if let [Some(a), Some(b), Some(c)] = vertices {
                    soup.corners
                        .extend(if is_reversed { [a, c, b] } else { [a, b, c] });
                }
            }
        }
        soup
    }

    /// Finds the root on an edge by false position with the Illinois rule. `None` where f is
    /// undefined, or changes sign at a pole.
    fn add_crossing(&self, (inner, outer): (usize, usize), soup: &mut Soup) -> Option<u32> {
        let mut ends =
            [inner, outer].map(|point| (self.point(point), f64::from(self.values[point])));
        let largest = ends[0].1.abs().min(ends[1].1.abs());
        let mut point = DVec3::NAN;
        let mut value = f64::NAN;
        let mut last_side = 2;
        for _ in 0..REFINEMENTS {
            point = ends[0]
                .0
                .lerp(ends[1].0, ends[0].1 / (ends[0].1 - ends[1].1));
            value = self.formula.value(&point.to_array());
            if value.abs() <= 1e-9 * largest {
                break;
            }
            let side = usize::from(value >= 0.0);
            ends[side] = (point, value);
            ends[1 - side].1 *= if std::mem::replace(&mut last_side, side) == side {
                0.5
            } else {
                1.0
            };
        }
        let is_root = value.abs()
            <= f64::from(self.values[inner].abs().max(self.values[outer].abs()))
            && point.is_finite();
        is_root.then(|| {
            let gradient =
                DVec3::from([0, 1, 2].map(|axis| self.formula.derivative(&point.to_array(), axis)));
            soup.normals
                .values
                .push(gradient.normalize_or_zero().as_vec3());
            soup.positions.push(point);
            soup.positions.len() as u32 - 1
        })
    }
}
