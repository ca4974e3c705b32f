//! Which node of a model's tree each primitive of a mesh belongs to.

use std::ops::Range;
use std::sync::Arc;

#[derive(Clone)]
pub(crate) enum Owner {
    Node(usize),
    /// In order, and with no gaps.
    Groups(Arc<[Group]>),
}

/// Consecutive primitives of one node.
pub(crate) struct Group {
    primitives: Range<u32>,
    node: usize,
}

impl Owner {
    /// From the node of each index of a mesh, with so many indices to a primitive. `None` if it
    /// states none.
    pub(super) fn of_groups(owners: &[u32], arity: usize) -> Option<Self> {
        let mut end = 0;
        let group = |stretch: &[u32]| {
            let start = end;
            end += (stretch.len() / arity) as u32;
            Group {
                primitives: start..end,
                node: stretch[0] as usize,
            }
        };
        let groups = owners.chunk_by(|a, b| a == b).map(group);
        (!owners.is_empty()).then(|| Self::Groups(groups.collect()))
    }

    pub(crate) fn has_groups(&self) -> bool {
        matches!(self, Self::Groups(_))
    }

    /// The `primitives` in stretches, each with its node.
    pub(crate) fn stretches(
        &self,
        primitives: Range<u32>,
    ) -> impl Iterator<Item = (Range<u32>, usize)> {
        let (whole, groups) = match self {
            Self::Node(node) => (Some((primitives.clone(), *node)), &[][..]),
            Self::Groups(groups) => (None, &groups[..]),
        };
        let Range { start, end } = primitives;
        let first = groups.partition_point(|group| group.primitives.end <= start);
        let within = groups[first..]
            .iter()
            .take_while(move |group| group.primitives.start < end);
        let clamped = move |group: &Group| {
            let own = &group.primitives;
            (own.start.max(start)..own.end.min(end), group.node)
        };
        whole.into_iter().chain(within.map(clamped))
    }
}
