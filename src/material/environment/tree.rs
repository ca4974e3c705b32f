//! An environment's light, summed over the cells of a quadtree on the octahedral map.

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::octahedron;
use super::panorama::{Grid, Panorama};

/// About the angle, in radians, across a cell of a map with one cell: √(4π).
const WHOLE_WIDTH: f32 = 3.55;
/// A cell is split while it is wider than this share of the angle over which a lobe changes.
const OPENING: f32 = 0.6;

#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    /// Radiance times solid angle.
    pub(super) power: Vec3,
    pub(super) solid_angle: f32,
    /// The mean of its directions.
    pub(super) center: Vec3,
    /// Their mean by brightness. It keeps a sun in its place, however large the cell.
    pub(super) bright_center: Vec3,
}

pub(super) struct Tree {
    /// The one at each depth is 2^depth cells along a side.
    levels: Vec<Vec<Cell>>,
}

/// The directions that a lobe is about to be turned toward.
pub(super) struct Cone {
    pub(super) axis: Vec3,
    /// As a chord of the unit sphere.
    pub(super) radius: f32,
}

impl Cell {
    fn add(&mut self, other: &Self) {
        self.power += other.power;
        self.solid_angle += other.solid_angle;
        self.center += other.center;
        self.bright_center += other.bright_center;
    }
}

impl Tree {
    /// With `side` leaves along a side, which is a power of two.
    pub(super) fn new(panorama: &Panorama, side: usize) -> Self {
        let mut levels = vec![leaves(panorama, side)];
        for side in (0..side.ilog2()).rev().map(|depth| 1usize << depth) {
            let mut parents = vec![Cell::default(); side * side];
            for (at, child) in levels[0].iter().enumerate() {
                parents[at / (4 * side) * side + at % (2 * side) / 2].add(child);
            }
            levels.insert(0, parents);
        }
        for cell in levels.iter_mut().flatten() {
            cell.center = cell.center.normalize_or_zero();
            cell.bright_center = cell.bright_center.normalize_or(cell.center);
        }
        Self { levels }
    }

    /// The mean radiance.
    pub(super) fn mean(&self) -> Vec3 {
        self.levels[0][0].power / self.levels[0][0].solid_angle
    }

    /// Visits cells that cover all that `cone` faces: small ones near it, where a lobe of `width`
    /// radians changes fast, and larger ones far away. It is the method of Barnes and Hut (1986).
    pub(super) fn cover(&self, cone: &Cone, width: f32, found: &mut Vec<Cell>) {
        found.clear();
        self.descend(0, [0, 0], cone, width, found);
    }

    fn descend(
        &self,
        depth: usize,
        [x, y]: [usize; 2],
        cone: &Cone,
        width: f32,
        found: &mut Vec<Cell>,
    ) {
        let cell = &self.levels[depth][(y << depth) + x];
        let size = WHOLE_WIDTH / (1u32 << depth) as f32;
        let distance = cell.center.distance(cone.axis) - cone.radius;
        let is_below_horizon = distance - size > std::f32::consts::SQRT_2;
        if cell.solid_angle == 0.0 || is_below_horizon {
            return;
        }
        // The horizon is as sharp a feature as a lobe of this width.
        let scale = (distance - 0.5 * size).max(width).min(0.4);
        if size <= OPENING * scale || depth + 1 == self.levels.len() {
            return found.push(*cell);
        }
        for child in 0..4 {
            self.descend(
                depth + 1,
                [2 * x + child % 2, 2 * y + child / 2],
                cone,
                width,
                found,
            );
        }
    }
}

/// Each texel is added to the leaf that it falls in, so no light is lost or counted twice. A small
/// panorama is first enlarged, so that no leaf stays empty.
fn leaves(panorama: &Panorama, side: usize) -> Vec<Cell> {
    let enlarged = |own: usize, least: usize| own * least.div_ceil(own);
    let width = enlarged(panorama.width, 4 * side);
    let height = enlarged(panorama.height, 2 * side);
    let is_enlarged = [width, height] != [panorama.width, panorama.height];
    let grid = Grid::new(width, height);
    let step = std::f32::consts::TAU / width as f32 * std::f32::consts::PI / height as f32;
    let add_rows = |rows: std::ops::Range<usize>| {
        let mut cells = vec![Cell::default(); side * side];
        for y in rows {
            let solid_angle = grid.rows[y].x * step;
            for x in 0..width {
                let radiance = if is_enlarged {
                    let middle = Vec2::new(x as f32, y as f32) + 0.5;
                    panorama.read(middle / Vec2::new(width as f32, height as f32))
                } else {
                    panorama.texels[y * width + x]
                };
                let direction = grid.direction(x, y);
                let at = (octahedron::flatten(direction) + 1.0) * (0.5 * side as f32);
                let [column, row] = at.to_array().map(|at| (at as usize).min(side - 1));
                cells[row * side + column].add(&Cell {
                    power: radiance * solid_angle,
                    solid_angle,
                    center: direction * solid_angle,
                    bright_center: direction * (radiance.element_sum() * solid_angle),
                });
            }
        }
        cells
    };
    // Always two halves, so that the sums do not depend on the number of threads.
    let (mut upper, lower) =
        rayon::join(|| add_rows(0..height / 2), || add_rows(height / 2..height));
    upper
        .par_iter_mut()
        .zip(&lower)
        .for_each(|(cell, other)| cell.add(other));
    upper
}
