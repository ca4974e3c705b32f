//! An environment, prefiltered: one octahedral map for each tenth of roughness and one of diffuse
//! light, side by side in a table.
//!
//! Texel centres lie on the octahedron's edges, so a map has no seam and needs no wrapping. One
//! texture and one bilinear sampler then serve every look-up on the GPU.

use glam::{Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::convolution::{BLOCK_SIDE, Convolution, Lobe};
use super::octahedron;
use super::panorama::Panorama;
use super::tree::Tree;
use crate::material::table::{Table, stored};

/// The map of roughness 1. That of a mirror is 0.
pub(crate) const ROUGHEST: usize = 10;
/// The map of irradiance over π.
pub(crate) const DIFFUSE: usize = ROUGHEST + 1;
pub(crate) const MAPS: usize = DIFFUSE + 1;

/// Cells along a side of each map, at most: about one for the width of its lobe.
const CELLS: [usize; MAPS] = [2048, 256, 128, 64, 48, 32, 32, 32, 32, 32, 32, 48];
/// Texels beyond the cells: the one that ends a row, and a gutter that repeats the edges.
const SPARE: usize = 4;
/// What the mean radiance is stored as, about: the middle of a 16-bit float's range.
const STORED_MEAN: f32 = 2.0;

/// What a panorama may hold.
#[derive(Clone, Copy)]
pub(super) enum Edges {
    Soft,
    /// The mirror's map is sheared against the panorama, which a magnified skybox shows as saw
    /// teeth. So a small panorama gets a map twice as fine; for a large one that takes too long.
    Sharp,
}

pub(crate) struct Atlas {
    pub(crate) table: Table,
    /// From stored values to radiance; a power of two.
    pub(crate) scale: f32,
    /// Of each map, in texels: its middle, and in z half its side.
    pub(crate) maps: [Vec4; MAPS],
}

impl Atlas {
    pub(super) fn new(panorama: &Panorama, edges: Edges) -> Self {
        let layout = Layout::new(panorama.width, edges);
        let Layout {
            cells,
            corners,
            size: [width, height],
        } = layout;
        let tree = Tree::new(panorama, cells[1].next_power_of_two());
        let mean = tree.mean().max_element().max(1e-20);
        let scale = libm::exp2f(libm::log2f(mean / STORED_MEAN).round());

        let mut texels = vec![Vec4::ZERO; width * height];
        for (map, [left, top]) in corners.into_iter().enumerate() {
            let rows = &mut texels[top * width..][..(cells[map] + SPARE) * width];
            let bands = rows.par_chunks_mut(BLOCK_SIDE * width).enumerate();
            bands.for_each(|(band, rows)| {
                let mut convolution = lobe_of(map).map(|lobe| Convolution::new(&tree, lobe));
                for first in (0..cells[map] + SPARE).step_by(BLOCK_SIDE) {
                    let directions = std::array::from_fn(|at| {
                        let texel = [first + at % BLOCK_SIDE, band * BLOCK_SIDE + at / BLOCK_SIDE];
                        direction_of(texel, cells[map])
                    });
                    let block = match &mut convolution {
                        Some(convolution) => convolution.at(&directions),
                        None => directions.map(|direction| panorama.toward(direction)),
                    };
                    for (at, radiance) in block.into_iter().enumerate() {
                        rows[at / BLOCK_SIDE * width + left + first + at % BLOCK_SIDE] =
                            stored((radiance / scale).extend(0.0));
                    }
                }
            });
        }
        layout.filled(texels, scale)
    }
}

/// Where the maps lie in the table.
pub(super) struct Layout {
    cells: [usize; MAPS],
    corners: [[usize; 2]; MAPS],
    size: [usize; 2],
}

impl Layout {
    pub(super) fn new(panorama_width: usize, edges: Edges) -> Self {
        // An octahedral map half as wide has texels about as large as the panorama's.
        let matching = (panorama_width / 2).next_power_of_two().max(256);
        let sharpest = match edges {
            Edges::Sharp if (257..=1024).contains(&panorama_width) => {
                panorama_width.next_power_of_two()
            }
            _ => matching.min(CELLS[0]),
        };
        let cells: [usize; MAPS] = std::array::from_fn(|map| match map {
            0 => sharpest,
            _ => CELLS[map].min(matching * 3 / 8),
        });
        // The mirror's map is on top, and the others in rows under it.
        let width = cells[0] + SPARE;
        let mut corners = [[0; 2]; MAPS];
        let [mut x, mut y, mut height] = [0; 3];
        for (corner, side) in corners.iter_mut().zip(cells.map(|cells| cells + SPARE)) {
            if x + side > width {
                [x, y] = [0, height];
            }
            *corner = [x, y];
            x += side;
            height = height.max(y + side);
        }
        Self {
            cells,
            corners,
            size: [width, height],
        }
    }

    pub(super) fn filled(&self, texels: Vec<Vec4>, scale: f32) -> Atlas {
        Atlas {
            table: Table {
                size: self.size,
                texels,
            },
            scale,
            maps: std::array::from_fn(|map| {
                let half = 0.5 * self.cells[map] as f32;
                let corner = Vec2::from(self.corners[map].map(|start| start as f32));
                (corner + 1.5 + half).extend(half).extend(0.0)
            }),
        }
    }
}

/// `None` for the mirror's.
fn lobe_of(map: usize) -> Option<Lobe> {
    let roughness = map as f32 / ROUGHEST as f32;
    match map {
        0 => None,
        DIFFUSE => Some(Lobe::Cosine),
        _ => Some(Lobe::Ggx {
            alpha: roughness * roughness,
        }),
    }
}

fn direction_of(texel: [usize; 2], cells: usize) -> Vec3 {
    let along = |index: usize| (index.clamp(1, cells + 1) - 1) as f32 * 2.0 / cells as f32 - 1.0;
    octahedron::direction(texel.map(along).into())
}
