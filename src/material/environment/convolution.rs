//! The mean of an environment under a lobe.
//!
//! It is a sum over cells that cover the sphere, not a Monte Carlo estimate, so it has no noise
//! even round a sun. A lobe has the shape that it has when seen head on, where N = V = R.

use fearless_simd::{Level, dispatch};
use glam::Vec3;

use super::tree::{Cell, Cone, Tree};

/// The directions that share one list of cells: a square of texels.
pub(super) const BLOCK_SIDE: usize = 4;
const BLOCK: usize = BLOCK_SIDE * BLOCK_SIDE;

#[derive(Clone, Copy)]
pub(super) enum Lobe {
    Ggx { alpha: f32 },
    Cosine,
}

pub(super) struct Convolution<'a> {
    tree: &'a Tree,
    lobe: Lobe,
    level: Level,
    cells: Vec<Cell>,
}

impl<'a> Convolution<'a> {
    pub(super) fn new(tree: &'a Tree, lobe: Lobe) -> Self {
        Self {
            tree,
            lobe,
            level: Level::new(),
            cells: Vec::new(),
        }
    }

    /// For the lobe about each of `directions`, which lie close together.
    pub(super) fn at(&mut self, directions: &[Vec3; BLOCK]) -> [Vec3; BLOCK] {
        let axis = directions.iter().sum::<Vec3>().normalize();
        let distances = directions.iter().map(|direction| direction.distance(axis));
        let cone = Cone {
            axis,
            radius: distances.fold(0.0, f32::max),
        };
        let width = match self.lobe {
            Lobe::Ggx { alpha } => 1.5 * alpha,
            Lobe::Cosine => 1.0,
        };
        self.tree.cover(&cone, width, &mut self.cells);
        let cells = &self.cells;
        match self.lobe {
            Lobe::Cosine => dispatch!(self.level, _ => means(directions, cells, |cosine| cosine)),
            Lobe::Ggx { alpha } => {
                dispatch!(self.level, _ => means(directions, cells, |cosine| ggx(alpha * alpha, cosine)))
            }
        }
    }
}

/// D·V·(N·L), up to a factor. With N = V, (N·H)² is (1 + N·L)/2.
#[inline(always)]
fn ggx(alpha_squared: f32, cosine: f32) -> f32 {
    let root = alpha_squared + (1.0 - alpha_squared) * 0.5 * (1.0 - cosine);
    let masking = cosine + (cosine * cosine * (1.0 - alpha_squared) + alpha_squared).sqrt();
    cosine / (root * root * masking)
}

/// Each direction has its own sum, in the same order, so any vector width gives the same bits.
#[inline(always)]
fn means(directions: &[Vec3; BLOCK], cells: &[Cell], lobe: impl Fn(f32) -> f32) -> [Vec3; BLOCK] {
    let [xs, ys, zs] = [0, 1, 2].map(|axis| directions.map(|direction| direction[axis]));
    let [mut red, mut green, mut blue, mut total] = [[0.0f32; BLOCK]; 4];
    for cell in cells {
        for lane in 0..BLOCK {
            let weight = |toward: Vec3| {
                let cosine = xs[lane] * toward.x + ys[lane] * toward.y + zs[lane] * toward.z;
                lobe(if cosine > 0.0 { cosine } else { 0.0 })
            };
            let bright = weight(cell.bright_center);
            red[lane] += bright * cell.power.x;
            green[lane] += bright * cell.power.y;
            blue[lane] += bright * cell.power.z;
            total[lane] += weight(cell.center) * cell.solid_angle;
        }
    }
    std::array::from_fn(|lane| Vec3::new(red[lane], green[lane], blue[lane]) / total[lane])
}
