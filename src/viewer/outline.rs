//! The nodes of all a scene's models as one list, and hiding them.

use std::ops::Range;

use crate::asset::model::Origin;
use crate::geometry::bounds::Bounds;
use crate::scene::Scene;
use crate::scene::nodes::NodeId;
use crate::scene::object::Object;

/// Up to so many hidden nodes are given by name, which outlasts an edit of the file. A name costs a
/// search of the tree in each frame.
const MOST_NAMED: usize = 16;

/// A node; or, in a scene of several objects, one of those.
pub(super) struct Entry {
    pub(super) object: usize,
    pub(super) node: Option<usize>,
    pub(super) name: String,
    pub(super) depth: usize,
    pub(super) parent: Option<usize>,
    /// Itself and all under it.
    pub(super) subtree: Range<usize>,
    pub(super) triangles: usize,
    pub(super) bounds: Option<Bounds>,
}

/// In depth-first order, so that a subtree is a range.
#[derive(Default)]
pub(super) struct Outline {
    pub(super) entries: Vec<Entry>,
    /// For each object, the entry of each of its nodes.
    places: Vec<Vec<usize>>,
}

pub(super) fn name_of(object: &Object) -> String {
    match &object.model.0.origin {
        Origin::File(path) => path.file_name().unwrap_or_default().display().to_string(),
        Origin::Shape(shape) => shape.to_string(),
        Origin::Implicit(..) | Origin::Parametric(..) | Origin::Memory => "surface".into(),
    }
}

impl Outline {
    /// It looks at every vertex.
    pub(super) fn new(scene: &Scene) -> Self {
        let mut outline = Self::default();
        for (object, nodes) in scene.outlines().into_iter().enumerate() {
            let whole = name_of(&scene.objects[object]);
            let tops = Vec::from_iter((0..nodes.len()).filter(|&it| nodes[it].parent.is_none()));
            let root = (scene.objects.len() > 1
                && (tops.len() > 1 || tops.iter().any(|&top| !nodes[top].name.is_empty())))
            .then(|| {
                let bounds = tops.iter().filter_map(|&top| nodes[top].bounds);
                let triangles = tops.iter().map(|&top| nodes[top].triangles).sum();
                outline.push(
                    object,
                    None,
                    None,
                    whole.clone(),
                    triangles,
                    bounds.reduce(Bounds::union),
                )
            });
            let mut places = vec![0; nodes.len()];
            let mut pending = Vec::from_iter(tops.iter().rev().map(|&top| (top, root)));
            while let Some((index, parent)) = pending.pop() {
                let node = &nodes[index];
                let name = match node.name.as_str() {
                    "" if tops == [index] => whole.clone(),
                    "" => format!("node {index}"),
                    name => name.replace(char::is_control, " "),
                };
                let place = outline.push(
                    object,
                    Some(index),
                    parent,
                    name,
                    node.triangles,
                    node.bounds,
                );
                places[index] = place;
                pending.extend(
                    node.children
                        .iter()
                        .rev()
                        .map(|&child| (child, Some(place))),
                );
            }
            outline.places.push(places);
        }
        let entries = &mut outline.entries;
        for index in (0..entries.len()).rev() {
            if let Some(parent) = entries[index].parent {
                entries[parent].subtree.end =
                    entries[parent].subtree.end.max(entries[index].subtree.end);
            }
        }
        outline
    }

    fn push(
        &mut self,
        object: usize,
        node: Option<usize>,
        parent: Option<usize>,
        name: String,
        triangles: usize,
        bounds: Option<Bounds>,
    ) -> usize {
        let place = self.entries.len();
        self.entries.push(Entry {
            object,
            node,
            name,
            depth: parent.map_or(0, |parent| self.entries[parent].depth + 1),
            parent,
            subtree: place..place + 1,
            triangles,
            bounds,
        });
        place
    }

    pub(super) fn find(&self, object: usize, node: usize) -> Option<usize> {
        self.places.get(object)?.get(node).copied()
    }

    pub(super) fn ancestors(&self, entry: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.entries[entry].parent, |&at| self.entries[at].parent)
    }

    /// For each entry.
    pub(super) fn hidden(&self, scene: &Scene) -> Vec<bool> {
        let of_objects = Vec::from_iter(scene.objects.iter().map(Object::hidden_nodes));
        let is_hidden = |entry: &Entry| {
            let nodes = &of_objects[entry.object];
            entry
                .node
                .map_or_else(|| !nodes.contains(&false), |node| nodes[node])
        };
        self.entries.iter().map(is_hidden).collect()
    }

    pub(super) fn toggle(&self, scene: &mut Scene, entry: usize) {
        let mut hidden = self.hidden(scene);
        if hidden[entry] {
            self.reveal(&mut hidden, entry);
        } else {
            hidden[self.entries[entry].subtree.clone()].fill(true);
        }
        self.store(scene, &hidden);
    }

    /// Hides all but `entry`, what is under it, and the nodes above it, which it cannot be seen
    /// without.
    pub(super) fn isolate(&self, scene: &mut Scene, entry: usize) {
        let mut hidden = vec![true; self.entries.len()];
        self.reveal(&mut hidden, entry);
        self.store(scene, &hidden);
    }

    fn reveal(&self, hidden: &mut [bool], entry: usize) {
        hidden[self.entries[entry].subtree.clone()].fill(false);
        self.ancestors(entry)
            .for_each(|above| hidden[above] = false);
    }

    /// Lists just the top of each hidden subtree.
    fn store(&self, scene: &mut Scene, hidden: &[bool]) {
        for (object, places) in scene.objects.iter_mut().zip(&self.places) {
            let nodes = &object.model.tree().nodes;
            let is_top = |&node: &usize| {
                hidden[places[node]]
                    && nodes[node]
                        .parent
                        .is_none_or(|parent| !hidden[places[parent]])
            };
            let tops = Vec::from_iter((0..places.len()).filter(is_top));
            let id = |&node: &usize| {
                let name = nodes[node].name.as_str();
                let is_named = tops.len() <= MOST_NAMED
                    && !name.is_empty()
                    && nodes.iter().filter(|other| other.name == name).count() == 1;
                if is_named {
                    NodeId::from(name)
                } else {
                    NodeId::from(node)
                }
            };
            object.hide = tops.iter().map(id).collect();
        }
    }
}
