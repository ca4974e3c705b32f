//! The mean of an environment under a lobe.
//!
//! It is a sum over cells that cover the sphere, not a Monte Carlo estimate, so it has no noise
//! even round a sun. A lobe has the shape that it has when seen head on, where N = V = R.

use fearless_simd::{Level, dispatch};
use glam::Vec3;

use super::tree::{Cell, Cone, Cover, Detail, Tree};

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
    cover: Cover,
}

impl<'a> Convolution<'a> {
    pub(super) fn new(tree: &'a Tree, lobe: Lobe) -> Self {
        Self {
            tree,
            lobe,
            level: Level::new(),
            cover: Cover::default(),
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
        let detail = match self.lobe {
            Lobe::Ggx { alpha } => Detail::Peak { width: 1.5 * alpha },
            Lobe::Cosine => Detail::Horizon,
        };
        let cells = self.tree.cover(&cone, detail, &mut self.cover);
        match self.lobe {
            Lobe::Cosine => dispatch!(self.level, _ => means(directions, cells, |_| 1.0)),
            Lobe::Ggx { alpha } => {
                dispatch!(self.level, _ => means(directions, cells, |cosine| ggx_divisor(alpha, cosine)))
            }
        }
    }
}

/// N·L over D·V·(N·L), up to a factor. With N = V, (N·H)² is (1 + N·L)/2. V is Hammon's (2017),
/// which takes no root, and is exact head on, at the horizon, and where α is 0 or 1.
#[inline(always)]
fn ggx_divisor(alpha: f32, cosine: f32) -> f32 {
    let root = alpha * alpha + (1.0 - alpha * alpha) * 0.5 * (1.0 - cosine);
    root * root * (cosine * (2.0 - alpha) + alpha)
}

/// The lobe is N·L over its `divisor`.
///
/// Each direction has its own sum, in the same order, so any vector width gives the same bits.
#[inline(always)]
fn means<'a>(
    directions: &[Vec3; BLOCK],
    cells: impl Iterator<Item = &'a Cell>,
    divisor: impl Fn(f32) -> f32,
) -> [Vec3; BLOCK] {
    let [xs, ys, zs] = [0, 1, 2].map(|axis| directions.map(|direction| direction[axis]));
    let [mut red, mut green, mut blue, mut total] = [[0.0f32; BLOCK]; 4];
    for cell in cells {
        for lane in 0..BLOCK {
            let cosine = |toward: Vec3| {
                let cosine = xs[lane] * toward.x + ys[lane] * toward.y + zs[lane] * toward.z;
                if cosine > 0.0 { cosine } else { 0.0 }
            };
            let to_light = cosine(cell.bright_center);
            let to_center = cosine(cell.center);
            // One division serves both.
            let shared = 1.0 / (divisor(to_light) * divisor(to_center));
            let bright = to_light * divisor(to_center) * shared;
            red[lane] += bright * cell.power.x;
            green[lane] += bright * cell.power.y;
            blue[lane] += bright * cell.power.z;
            total[lane] += to_center * divisor(to_light) * shared * cell.solid_angle;
        }
    }
    std::array::from_fn(|lane| Vec3::new(red[lane], green[lane], blue[lane]) / total[lane])
}
