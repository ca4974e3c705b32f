//! A list of any length for each vertex.

use std::sync::Arc;

/// Vertices that are copies of one position share its list, and meshes share the items.
#[derive(Clone)]
pub(crate) struct PerVertex<T> {
    /// For each vertex, its first item and the one after its last.
    pub(crate) ranges: Vec<[u32; 2]>,
    pub(crate) items: Arc<[T]>,
}

impl<T: Copy> PerVertex<T> {
    /// From items with their vertices, of which there are `count`. Each list keeps their order.
    pub(crate) fn new(count: usize, mut pairs: Vec<(u32, T)>) -> Self {
        pairs.retain(|&(vertex, _)| (vertex as usize) < count);
        pairs.sort_by_key(|&(vertex, _)| vertex);
        let mut ranges = vec![[0; 2]; count];
        let mut start = 0;
        for list in pairs.chunk_by(|a, b| a.0 == b.0) {
            let end = start + list.len() as u32;
            ranges[list[0].0 as usize] = [start, end];
            start = end;
        }
        Self {
            ranges,
            items: pairs.into_iter().map(|(_, item)| item).collect(),
        }
    }

    #[inline]
    pub(crate) fn of(&self, vertex: usize) -> &[T] {
        let [start, end] = self.ranges[vertex];
        &self.items[start as usize..end as usize]
    }

    /// The lengths of all the lists together.
    pub(crate) fn total(&self) -> u64 {
        let lengths = self
            .ranges
            .iter()
            .map(|[start, end]| u64::from(end - start));
        lengths.sum()
    }

    /// The lists of some of the vertices.
    pub(super) fn picked(&self, vertices: &[u32]) -> Self {
        let ranges = vertices.iter().map(|&vertex| self.ranges[vertex as usize]);
        Self {
            ranges: ranges.collect(),
            items: self.items.clone(),
        }
    }
}
