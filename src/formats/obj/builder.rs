//! Gathers the vertices and the elements of an OBJ file into a soup.

use glam::{DVec3, Vec2};

use super::plain::Form;
use crate::formats::document::Document;
use crate::formats::groups::{Groups, ROOT};
use crate::formats::source::Source;
use crate::formats::vertex_lists::warn_of_loose;
use crate::geometry::attributes::UNPAINTED;
use crate::geometry::mesh::Topology;
use crate::geometry::soup::{ABSENT, Run, Smoothing, Soup, unused};

/// In place of the colour of a vertex that has none.
const NO_COLOR: DVec3 = DVec3::NEG_ONE;

#[derive(Default)]
pub(super) struct Builder {
    /// Its materials are indices of the file's names, until it is finished.
    soup: Soup,
    /// As written, up to the last vertex that has one.
    colors: Vec<DVec3>,
    strokes: Vec<Stroke>,
    /// Of the elements that come next.
    pub(super) material: Option<usize>,
    pub(super) smoothing: Smoothing,
    groups: Groups,
    /// The last `o` and the last `g` after it, and their node once they have an element.
    names: [String; 2],
    node: Option<u32>,
}

struct Stroke {
    topology: Topology,
    /// A point has just the first.
    ends: [u32; 2],
    material: Option<usize>,
    node: u32,
}

impl Builder {
    /// With room for the mesh that so many bytes usually hold, so that its lists are not copied as they
    /// grow. Pages that are never touched cost nothing.
    pub(super) fn new(bytes: usize) -> Self {
        let mut builder = Self::default();
        _ = builder.soup.positions.try_reserve(bytes / 56);
        _ = builder.soup.corners.try_reserve(bytes / 10);
        builder
    }

    /// Positions, texture coordinates and normals so far: the three parts of a corner.
    pub(super) fn counts(&self) -> [usize; 3] {
        let soup = &self.soup;
        let uvs = &soup.attributes.uvs;
        [
            soup.positions.len(),
            uvs.values.len(),
            soup.normals.values.len(),
        ]
    }

    pub(super) fn is_empty(&self) -> bool {
        self.soup.corners.is_empty() && self.strokes.is_empty()
    }

    pub(super) fn begin_object(&mut self, name: &str) {
        self.names = [name.to_owned(), String::new()];
        self.node = None;
    }

    pub(super) fn begin_group(&mut self, name: &str) {
        self.names[1] = name.to_owned();
        self.node = None;
    }

    fn node(&mut self) -> u32 {
        *self.node.get_or_insert_with(|| {
            let names = self.names.iter();
            names.fold(ROOT, |parent, name| self.groups.node(parent, name))
        })
    }

    pub(super) fn add_positions(&mut self, positions: &[DVec3]) {
        self.soup.positions.extend_from_slice(positions);
    }

    pub(super) fn add_colored(&mut self, [position, color]: [DVec3; 2]) {
        self.colors.resize(self.soup.positions.len(), NO_COLOR);
        self.colors.push(color);
        self.soup.positions.push(position);
    }

    pub(super) fn add_uvs(&mut self, uvs: &[DVec3]) {
        let flipped = uvs
            .iter()
            .map(|uv| Vec2::new(uv.x as f32, 1.0 - uv.y as f32));
        self.soup.attributes.uvs.values.extend(flipped);
    }

    pub(super) fn add_normals(&mut self, normals: &[DVec3]) {
        let units = normals.iter().map(|it| it.normalize_or_zero().as_vec3());
        self.soup.normals.values.extend(units);
    }

    /// `indices` gives those of each part of a corner, counted from 0, for all the faces' corners.
    pub(super) fn add_faces<I: Iterator<Item = u32>>(
        &mut self,
        arities: &[u32],
        form: Form,
        indices: impl Fn(usize) -> I,
    ) {
        let soup = &mut self.soup;
        let first = soup.corners.len();
        if !soup.arities.is_empty() || arities.iter().any(|&arity| arity != 3) {
            soup.arities.resize(soup.face_count(), 3);
            soup.arities.extend_from_slice(arities);
        }
        soup.corners.extend(indices(0));
        for (part, is_given, list) in [
            (1, form.has_uvs, &mut soup.attributes.uvs.indices),
            (2, form.has_normals, &mut soup.normals.indices),
        ] {
            if is_given {
                list.resize(first, ABSENT);
                list.extend(indices(part));
            }
        }
        soup.runs.push(Run {
            faces: arities.len(),
            material: self.material,
            smoothing: self.smoothing,
            ..Run::default()
        });
        if let [.., before, last] = &mut soup.runs[..]
            && join(last, before)
        {
            soup.runs.pop();
        }
        let node = self.node();
        self.groups.claim(self.soup.corners.len(), node);
    }

    pub(super) fn skip_face(&mut self) {
        self.soup.skip_face();
    }

    /// A line or a point.
    pub(super) fn add_stroke(&mut self, topology: Topology, indices: &[u32]) {
        let node = self.node();
        self.strokes.push(Stroke {
            topology,
            ends: [indices[0], indices[indices.len() - 1]],
            material: self.material,
            node,
        });
    }

    /// In a file with no face and no point, the vertices that no line uses are a point cloud.
    pub(super) fn add_cloud(&mut self) {
        let has_points = self
            .strokes
            .iter()
            .any(|it| it.topology == Topology::Points);
        if has_points || !self.soup.corners.is_empty() {
            return;
        }
        let used = self.strokes.iter().flat_map(|stroke| stroke.ends);
        for index in unused(self.soup.positions.len(), used) {
            self.add_stroke(Topology::Points, &[index]);
        }
    }

    /// `painted` are colours in bytes for the vertices that state none. `materials` are what the file's
    /// names stand for.
    pub(super) fn finish(
        self,
        painted: &[Option<[f64; 3]>],
        materials: &[Option<usize>],
        source: &mut Source,
    ) -> Document {
        let mut soup = self.soup;
        soup.attributes.colors.values = colors(&self.colors, painted, soup.positions.len());
        // Values with no indices would be taken for those of the positions.
        if soup.normals.indices.is_empty() {
            soup.normals = Default::default();
        }
        if soup.attributes.uvs.indices.is_empty() {
            soup.attributes.uvs = Default::default();
        }
        let resolved = |material: Option<usize>| material.and_then(|name| materials[name]);
        for run in &mut soup.runs {
            run.material = resolved(run.material);
        }
        soup.runs.dedup_by(|next, run| join(next, run));
        for stroke in self.strokes {
            let strokes = soup.strokes_for(stroke.topology, resolved(stroke.material));
            strokes
                .indices
                .extend(&stroke.ends[..stroke.topology.arity()]);
            strokes.owners.resize(strokes.indices.len(), stroke.node);
        }
        warn_of_loose(soup.positions.len(), &soup, source);
        self.groups.into_document(soup)
    }
}

/// Adds the faces of `next` to `run`, if the two are alike.
fn join(next: &Run, run: &mut Run) -> bool {
    let is_alike = (next.material, next.smoothing) == (run.material, run.smoothing);
    run.faces += if is_alike { next.faces } else { 0 };
    is_alike
}

/// For so many vertices; empty if none has a colour.
fn colors(stated: &[DVec3], painted: &[Option<[f64; 3]>], count: usize) -> Vec<[f32; 4]> {
    if stated.is_empty() && painted.is_empty() {
        return Vec::new();
    }
    let is_in_bytes = |color: &DVec3| color.cmpge(DVec3::splat(2.0)).any();
    let are_bytes = !painted.is_empty() || stated.iter().any(is_in_bytes);
    let full = if are_bytes { 255.0 } else { 1.0 };
    // Filters take a channel a little below 0.
    let channel = |value: f64| match value > -1.0 {
        true => (value / full).clamp(0.0, 1.0) as f32,
        false => UNPAINTED[0],
    };
    let color = |index: usize| {
        let own = stated.get(index).copied().filter(|&it| it != NO_COLOR);
        let of_paint = || painted.get(index)?.map(DVec3::from);
        let color = own.or_else(of_paint).unwrap_or(NO_COLOR);
        [channel(color.x), channel(color.y), channel(color.z), 1.0]
    };
    (0..count).map(color).collect()
}
