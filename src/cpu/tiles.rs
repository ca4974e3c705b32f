//! The picture's tiles.

use super::raster::{BLOCK, Rect};
use super::visibility::grid::pixel_at;

/// The side of a tile in pixels: its depths and ids fit the second-level cache.
pub(super) const TILE: usize = 64;

/// The picture cut into tiles, numbered row by row.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tiling {
    pub(super) size: [usize; 2],
    /// `TILE`, or a power of two no less than the picture's width.
    pub(super) tile_width: usize,
}

impl Tiling {
    pub(super) fn columns(self) -> usize {
        self.size[0].div_ceil(self.tile_width)
    }

    pub(super) fn count(self) -> usize {
        self.columns() * self.size[1].div_ceil(TILE)
    }

    pub(super) fn rect(self, tile: usize) -> Rect {
        let min = [
            tile % self.columns() * self.tile_width,
            tile / self.columns() * TILE,
        ];
        let max = [
            (min[0] + self.tile_width).min(self.size[0]),
            (min[1] + TILE).min(self.size[1]),
        ];
        Rect {
            min: min.map(|v| v as i32),
            max: max.map(|v| v as i32),
        }
    }

    /// The square tile that holds a pixel, and the pixel's number within it.
    pub(super) fn locate(self, x: usize, y: usize) -> (usize, usize) {
        (
            y / TILE * self.size[0].div_ceil(TILE) + x / TILE,
            pixel_at(x % TILE, y % TILE, TILE / BLOCK as usize),
        )
    }

    /// Each tile's rows of `pixels`.
    pub(super) fn split<T>(self, pixels: &mut [T]) -> Vec<Vec<&mut [T]>> {
        let mut tiles: Vec<Vec<&mut [T]>> = (0..self.count())
            .map(|_| Vec::with_capacity(TILE))
            .collect();
        for (y, row) in pixels.chunks_mut(self.size[0]).enumerate() {
            let tiles = &mut tiles[y / TILE * self.columns()..];
            tiles
                .iter_mut()
                .zip(row.chunks_mut(self.tile_width))
                .for_each(|(tile, span)| tile.push(span));
        }
        tiles
    }
}
