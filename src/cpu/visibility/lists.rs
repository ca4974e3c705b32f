//! Per-pixel linked lists, for the A-buffer and for transparent shadows.

use crate::cpu::tiles::TILE;

/// A linked list for each pixel of a tile.
pub(crate) struct Lists<T> {
    /// Links are an index into `nodes` plus 1, or 0 for the end. Empty until the first push.
    heads: Vec<u32>,
    nodes: Vec<(T, u32)>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self {
            heads: Vec::new(),
            nodes: Vec::new(),
        }
    }
}

impl<T> Lists<T> {
    pub(crate) fn push(&mut self, pixel: usize, value: T) {
        self.heads.resize(TILE * TILE, 0);
        self.nodes.push((value, self.heads[pixel]));
        self.heads[pixel] = self.nodes.len() as u32;
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    #[inline(always)]
    pub(crate) fn of(&self, pixel: usize) -> impl Iterator<Item = &T> {
        let node = |link: u32| self.nodes.get((link as usize).wrapping_sub(1));
        std::iter::successors(
            self.heads.get(pixel).and_then(|&head| node(head)),
            move |(_, next)| node(*next),
        )
        .map(|(value, _)| value)
    }
}
