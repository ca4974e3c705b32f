//! An environment's light, summed over the cells of a quadtree on the octahedral map.

use std::f32::consts::SQRT_2;

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::octahedron;
use super::panorama::{Grid, Panorama};

/// About the angle, in radians, across a cell of a map with one cell: √(4π).
const WHOLE_WIDTH: f32 = 3.55;
/// A cell is split while it is wider than this share of the angle over which a lobe changes.
const OPENING: f32 = 0.75;

/// In radians: the widest that any cell is left, and that one is at a cosine's horizon.
const WIDEST: f32 = 0.25;
const WIDEST_AT_HORIZON: f32 = 0.125;

/// Where a lobe changes fastest.
#[derive(Clone, Copy)]
pub(super) enum Detail {
    /// In radians.
    Peak { width: f32 },
    /// A cosine is linear in the direction everywhere else.
    Horizon,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    /// Radiance times solid angle.
    pub(super) power: Vec3,
    pub(super) solid_angle: f32,
    /// The mean of its directions. It is a little short, so that its product with a direction is
    /// the mean cosine.
    pub(super) center: Vec3,
    /// Their mean by brightness. It keeps a sun in its place, however large the cell.
    pub(super) bright_center: Vec3,
}

pub(super) struct Tree {
    /// The root first, and the children of cell i from 4i + 1 on.
    cells: Vec<Cell>,
    /// Of the leaves.
    depth: u32,
}

/// A list of cells, with room to build it.
#[derive(Default)]
pub(super) struct Cover {
    found: Vec<u32>,
    split: Vec<u32>,
    next: Vec<u32>,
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
        let inner = (side * side - 1) / 3;
        let mut cells = vec![Cell::default(); inner];
        let leaves = leaves(panorama, side);
        // The bits of a leaf's number are those of its column and its row, by turns.
        let every_second = |number: usize| {
            (0..side.ilog2())
                .map(|bit| (number >> (2 * bit) & 1) << bit)
                .sum::<usize>()
        };
        cells.extend(
            (0..side * side)
                .map(|leaf| leaves[every_second(leaf >> 1) * side + every_second(leaf)]),
        );
        for child in (1..cells.len()).rev() {
            let own = cells[child];
            cells[(child - 1) / 4].add(&own);
        }
        for cell in &mut cells {
            cell.center /= cell.solid_angle.max(f32::MIN_POSITIVE);
            cell.bright_center /= cell.power.element_sum().max(f32::MIN_POSITIVE);
        }
        Self {
            cells,
            depth: side.ilog2(),
        }
    }

    /// The mean radiance.
    pub(super) fn mean(&self) -> Vec3 {
        self.cells[0].power / self.cells[0].solid_angle
    }

    /// Cells that cover all that `cone` faces: small ones where a lobe changes fast, and larger ones
    /// elsewhere. It is the method of Barnes and Hut (1986).
    pub(super) fn cover<'a>(
        &'a self,
        cone: &Cone,
        detail: Detail,
        cover: &'a mut Cover,
    ) -> impl Iterator<Item = &'a Cell> {
        let Cover { found, split, next } = cover;
        found.clear();
        split.clear();
        split.push(0);
        for depth in 1..=self.depth {
            let size = WHOLE_WIDTH / (1u32 << depth) as f32;
            let squared = |distance: f32| distance * distance;
            let farthest = squared(SQRT_2 + cone.radius + size);
            let near = cone.radius + size * (0.5 + 1.0 / OPENING);
            let [from, to] = match detail {
                _ if depth == self.depth => [0.0; 2],
                // A narrow lobe has next to nothing far from its peak.
                Detail::Peak { width } if size > OPENING * width && width < 0.25 * WIDEST => {
                    [0.0, near]
                }
                _ if size > WIDEST => [0.0, f32::INFINITY],
                Detail::Peak { width } if size > OPENING * width => [0.0, near],
                Detail::Horizon if size > WIDEST_AT_HORIZON => [SQRT_2 - cone.radius - size, 2.0],
                Detail::Peak { .. } | Detail::Horizon => [0.0; 2],
            }
            .map(squared);
            // Every cell is written to both lists, and kept in one or none, which takes no branch.
            let mut ends = [found.len(), 0];
            found.resize(found.len() + 4 * split.len(), 0);
            next.resize(4 * split.len(), 0);
            for &parent in split.iter() {
                for index in 4 * parent + 1..4 * parent + 5 {
                    let distance = self.cells[index as usize]
                        .center
                        .distance_squared(cone.axis);
                    let is_seen = distance < farthest;
                    let is_split = (from <= distance) & (distance < to);
                    found[ends[0]] = index;
                    next[ends[1]] = index;
                    ends[0] += usize::from(is_seen & !is_split);
                    ends[1] += usize::from(is_seen & is_split);
                }
            }
            found.truncate(ends[0]);
            next.truncate(ends[1]);
            std::mem::swap(split, next);
        }
        found.iter().map(|&index| &self.cells[index as usize])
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
