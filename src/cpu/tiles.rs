//! The picture's tiles, and the sorting of triangles into those that they may touch.

use super::raster::{BLOCK, Rect, Triangle};
use super::visibility::grid::pixel_at;
use crate::frame::Samples;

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
        (self.size[0] + self.tile_width - 1) >> self.tile_width.trailing_zeros()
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

/// The triangles of one tile, in order. They are kept in pieces of one size: a list that doubles
/// leaves about as much memory idle as it uses.
#[derive(Default)]
pub(super) struct Bin {
    full: Vec<Vec<Triangle>>,
    last: Vec<Triangle>,
}

impl Bin {
    /// In triangles: a whole number of vectors.
    const PIECE: usize = 128;

    #[inline(always)]
    pub(super) fn push(&mut self, triangle: Triangle) {
        if self.last.len() == Self::PIECE {
            self.begin_piece();
        }
        self.last.push(triangle);
    }

    #[cold]
    fn begin_piece(&mut self) {
        let next = Vec::with_capacity(Self::PIECE);
        self.full.push(std::mem::replace(&mut self.last, next));
    }

    pub(super) fn clear(&mut self) {
        self.full.clear();
        self.last.clear();
    }

    /// None is empty.
    pub(super) fn pieces(&self) -> impl Iterator<Item = &[Triangle]> + Clone {
        let all = self.full.iter().chain([&self.last]);
        all.map(Vec::as_slice).filter(|piece| !piece.is_empty())
    }
}

/// Where the vertex stage puts its triangles.
pub(super) struct Sorter<'a> {
    pub(super) tiling: Tiling,
    pub(super) samples: Samples,
    pub(super) tiles: &'a mut [Bin],
}

impl Sorter<'_> {
    pub(super) fn add(&mut self, triangle: Triangle) {
        let tiling = self.tiling;
        let picture = Rect {
            min: [0; 2],
            max: tiling.size.map(|side| side as i32),
        };
        let rect = triangle.pixels(self.samples, picture);
        if rect.min[0] >= rect.max[0] || rect.min[1] >= rect.max[1] {
            return;
        }
        let shift = tiling.tile_width.trailing_zeros();
        let columns = rect.min[0] as usize >> shift..((rect.max[0] - 1) as usize >> shift) + 1;
        let rows = rect.min[1] as usize / TILE..(rect.max[1] - 1) as usize / TILE + 1;
        let is_large = columns.len() > 1 && rows.len() > 1;
        let misses = |tile: usize| {
            triangle
                .edges()
                .iter()
                .any(|edge| edge.excludes(tiling.rect(tile)))
        };
        for row in rows {
            for tile in columns
                .clone()
                .map(|column| row * tiling.columns() + column)
            {
                if !is_large || !misses(tile) {
                    self.tiles[tile].push(triangle);
                }
            }
        }
    }
}
