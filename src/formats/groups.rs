//! Named groups of one soup's primitives, as OBJ's objects and the solids of text STL are.
//!
//! They share vertices, and are smoothed and mended together, so they stay one mesh. Each is a node
//! under the one that holds the soup.

use std::collections::HashMap;

use super::document::Document;
use super::tree::{FileNode, node_name};
use crate::base::limits;
use crate::geometry::soup::Soup;

/// The node that holds the soup, and all that is in no group.
pub(super) const ROOT: u32 = 0;

#[derive(Default)]
pub(super) struct Groups {
    /// The parent and the name of each node after the root.
    nodes: Vec<(u32, String)>,
    known: HashMap<(u32, String), u32>,
    /// Where each stretch of corners ends, and its node.
    stretches: Vec<(usize, u32)>,
}

impl Groups {
    /// The group `name` within `parent`. One with no name, or past the limit, is `parent` itself.
    pub(super) fn node(&mut self, parent: u32, name: &str) -> u32 {
        if name.is_empty() || self.nodes.len() + 1 >= limits::NODES {
            return parent;
        }
        let entry = self.known.entry((parent, node_name(name)));
        *entry.or_insert_with_key(|key| {
            self.nodes.push(key.clone());
            self.nodes.len() as u32
        })
    }

    /// Gives `node` the corners up to `end` that have none yet.
    pub(super) fn claim(&mut self, end: usize, node: u32) {
        match self.stretches.last_mut() {
            Some(last) if last.0 == end => {}
            Some(last) if last.1 == node => last.0 = end,
            _ if end == 0 => {}
            _ => self.stretches.push((end, node)),
        }
    }

    /// A soup that is all one group needs no list of owners: its own node takes the name.
    pub(super) fn into_document(self, mut soup: Soup) -> Document {
        let of_strokes = soup.strokes.iter().flat_map(|it| it.owners.iter().copied());
        let mut owners = self.stretches.iter().map(|it| it.1).chain(of_strokes);
        let first = owners.next().unwrap_or(ROOT);
        if owners.all(|owner| owner == first) {
            for strokes in &mut soup.strokes {
                strokes.owners = Vec::new();
            }
            let mut document = Document::from(soup);
            // That of its outermost group.
            let mut node = first;
            while let Some((parent, name)) = self.nodes.get((node as usize).wrapping_sub(1)) {
                document.tree.nodes[0].name.clone_from(name);
                node = *parent;
            }
            return document;
        }
        soup.owners.reserve_exact(soup.corners.len());
        for (end, node) in self.stretches {
            soup.owners.resize(end, node);
        }
        let mut document = Document::from(soup);
        let node = |(parent, name): (u32, String)| FileNode {
            name,
            parent: Some(parent as usize),
            ..FileNode::default()
        };
        document.tree.nodes.extend(self.nodes.into_iter().map(node));
        document
    }
}
