//! Finds the triangles that lie exactly on others, and so would fight them for each pixel. A frame lifts
//! those on an earlier material toward the eye, and culls the backs of those that double another mesh.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use glam::{DMat4, DVec3};
use rayon::prelude::*;

use crate::formats::source::Source;
use crate::geometry::bounds::Bounds;
use crate::geometry::coplanar::{Sieve, Sweep, plane_key};
use crate::geometry::mesh::Mesh;

/// Triangles that are looked at in a model, each instance counted.
const MOST_TRIANGLES: usize = 8_000_000;
/// Each costs a draw, unless it is all of its part.
const MOST_DECALS: usize = 4096;
const MOST_LAYERS: u8 = 8;

/// Consecutive triangles that lie on others.
#[derive(Clone)]
pub(crate) struct Decal {
    pub(crate) triangles: Range<u32>,
    pub(crate) remedy: Remedy,
    /// Three points of its plane, in the mesh's coordinates, if it is flat.
    pub(crate) plane: Option<[DVec3; 3]>,
}

/// What ends a triangle's fight. The default is for one that has none.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Remedy {
    /// How many lie under it.
    pub(crate) layer: u8,
    /// Its back is a face of another mesh.
    pub(crate) is_one_sided: bool,
}

/// Triangles that follow one another in a file, with one material.
#[derive(Clone)]
pub(super) struct Sheet {
    pub(super) triangles: Range<u32>,
    pub(super) material: Option<usize>,
    pub(super) is_one_sided: bool,
}

/// A sheet where a node of the tree puts it.
pub(super) struct Placed<'a> {
    pub(super) node: usize,
    pub(super) mesh: &'a Mesh,
    pub(super) model_from_local: DMat4,
    pub(super) sheet: &'a Sheet,
    /// It is the only copy, and no clip can take it from what it lies on.
    pub(super) is_fixed: bool,
}

/// A triangle whose plane another sheet may share.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Candidate {
    plane: u32,
    sheet: u32,
    triangle: u32,
    is_turned: bool,
}

fn local_corners(mesh: &Mesh, triangle: u32) -> [DVec3; 3] {
    mesh.triangles()[triangle as usize].map(|it| mesh.vertices[it as usize].position.as_dvec3())
}

impl Placed<'_> {
    fn corners(&self, triangle: u32) -> [DVec3; 3] {
        local_corners(self.mesh, triangle).map(|it| self.model_from_local.transform_point3(it))
    }

    /// Nothing behind its faces can be seen with their backs.
    fn hides_its_back(&self) -> bool {
        self.mesh.is_solid || self.sheet.is_one_sided
    }
}

/// By node, in order of their triangles. `sheets` are in the order of the file, within `bounds`.
pub(super) fn find(
    mut sheets: Vec<Placed<'_>>,
    bounds: Bounds,
    source: &mut Source,
) -> HashMap<usize, Arc<[Decal]>> {
    if sheets
        .iter()
        .all(|it| it.sheet.material == sheets[0].sheet.material)
    {
        return HashMap::new();
    }
    let mut total = 0;
    sheets.retain(|it| {
        total += it.sheet.triangles.len();
        total <= MOST_TRIANGLES
    });
    let unit = DMat4::from_scale(DVec3::splat(1.0 / bounds.unit()))
        * DMat4::from_translation(-bounds.center());
    for placed in &mut sheets {
        placed.model_from_local = unit * placed.model_from_local;
    }
    let mut found = remedies(&sheets, &candidates(&sheets));
    found.sort_unstable_by_key(|(it, _)| (sheets[it.sheet as usize].node, it.triangle));
    let stretches = found.chunk_by(|(a, remedy), (b, next)| {
        (a.sheet, a.triangle + 1, remedy) == (b.sheet, b.triangle, next)
    });
    let mut decals: HashMap<usize, Vec<Decal>> = HashMap::new();
    let mut count = 0;
    for stretch in stretches {
        let placed = &sheets[stretch[0].0.sheet as usize];
        let decal = decal(placed.mesh, stretch);
        count += usize::from(!is_whole_part(placed.mesh, &decal.triangles));
        if count > MOST_DECALS {
            source.warn(
                None,
                &format!(
                    "past the first {MOST_DECALS} patches, materials in one plane may flicker"
                ),
            );
            break;
        }
        decals.entry(placed.node).or_default().push(decal);
    }
    decals
        .into_iter()
        .map(|(node, decals)| (node, decals.into()))
        .collect()
}

fn is_whole_part(mesh: &Mesh, triangles: &Range<u32>) -> bool {
    let parts = &mesh.parts;
    let found = parts.binary_search_by_key(&triangles.start, |part| part.primitives.start);
    found.is_ok_and(|at| parts[at].primitives == *triangles)
}

fn decal(mesh: &Mesh, stretch: &[(Candidate, Remedy)]) -> Decal {
    let (first, remedy) = stretch[0];
    let is_flat = stretch.iter().all(|(it, _)| it.plane == first.plane);
    Decal {
        triangles: first.triangle..first.triangle + stretch.len() as u32,
        remedy,
        plane: is_flat.then(|| local_corners(mesh, first.triangle)),
    }
}

/// Sorted.
fn candidates(sheets: &[Placed<'_>]) -> Vec<Candidate> {
    let keys_of = |placed: &Placed<'_>| -> Vec<u32> {
        let triangles = placed
            .sheet
            .triangles
            .clone()
            .into_par_iter()
            .with_min_len(1 << 14);
        triangles
            .map(|it| plane_key(placed.corners(it).map(|corner| corner.as_vec3())))
            .collect()
    };
    let keys: Vec<Vec<u32>> = sheets.par_iter().map(keys_of).collect();
    let total = keys.iter().map(Vec::len).sum();
    let [mut earlier, mut shared] = [total; 2].map(Sieve::new);
    for keys in &keys {
        keys.iter()
            .filter(|&&key| earlier.may_hold(key >> 1))
            .for_each(|key| shared.insert(key >> 1));
        keys.iter().for_each(|key| earlier.insert(key >> 1));
    }
    let mut all = Vec::new();
    for (sheet, (keys, placed)) in (0..).zip(keys.iter().zip(sheets)) {
        let is_mirrored = placed.model_from_local.determinant() < 0.0;
        let found = placed
            .sheet
            .triangles
            .clone()
            .zip(keys)
            .filter(|&(_, &key)| key != 0 && shared.may_hold(key >> 1));
        all.extend(found.map(|(triangle, key)| Candidate {
            plane: key >> 1,
            sheet,
            triangle,
            is_turned: (key & 1 == 1) != is_mirrored,
        }));
    }
    all.par_sort_unstable();
    all
}

/// The candidates that need one, each with its remedy.
fn remedies(sheets: &[Placed<'_>], candidates: &[Candidate]) -> Vec<(Candidate, Remedy)> {
    let [mut for_twins, mut for_layers] = [candidates.len(); 2].map(Sweep::new);
    let mut found = Vec::new();
    for members in candidates.chunk_by(|a, b| a.plane == b.plane) {
        let plane = Plane { sheets, members };
        let is_twin = plane.twins(&mut for_twins);
        let layers = plane.layers(&is_twin, &mut for_layers);
        for (at, &candidate) in members.iter().enumerate() {
            let remedy = Remedy {
                layer: layers[at],
                is_one_sided: is_twin[at] && !plane.placed(at).sheet.is_one_sided,
            };
            if remedy != Remedy::default() {
                found.push((candidate, remedy));
            }
        }
    }
    found
}

/// The candidates of one plane key, in the order of the file.
struct Plane<'a> {
    sheets: &'a [Placed<'a>],
    members: &'a [Candidate],
}

impl Plane<'_> {
    fn placed(&self, at: usize) -> &Placed<'_> {
        &self.sheets[self.members[at].sheet as usize]
    }

    fn triangles(&self) -> Vec<[DVec3; 3]> {
        let corners = |at: usize| self.placed(at).corners(self.members[at].triangle);
        (0..self.members.len()).map(corners).collect()
    }

    fn are_opposed(&self, a: usize, b: usize) -> bool {
        self.members[a].is_turned != self.members[b].is_turned
    }

    /// Whether each is doubled back to back by another mesh, as where a converter has given each
    /// material a mesh of its own. Twins within a mesh are mended already, and two solids only touch.
    fn twins(&self, sweep: &mut Sweep) -> Vec<bool> {
        let all = 0..self.members.len();
        let shows_its_back = |at: usize| !self.placed(at).hides_its_back();
        if !all.clone().any(shows_its_back) || !all.clone().any(|at| self.are_opposed(0, at)) {
            return vec![false; all.len()];
        }
        sweep.mutually_covered(&self.triangles(), |a, b| {
            let [first, second] = [a, b].map(|at| self.placed(at));
            self.are_opposed(a, b)
                && first.node != second.node
                && first.is_fixed
                && second.is_fixed
                && (shows_its_back(a) || shows_its_back(b))
        })
    }

    /// How many lie under each.
    fn layers(&self, is_twin: &[bool], sweep: &mut Sweep) -> Vec<u8> {
        let mut layers = vec![0; self.members.len()];
        let material = |at: usize| self.placed(at).sheet.material;
        if (1..layers.len()).all(|at| material(at) == material(0)) {
            return layers;
        }
        // Faces of a solid that touch another are hidden between the two.
        let hides_its_back = |at: usize| is_twin[at] || self.placed(at).hides_its_back();
        let is_contact = |a, b| self.are_opposed(a, b) && (hides_its_back(a) || hides_its_back(b));
        let fights = |a: usize, b: usize| material(a) != material(b) && !is_contact(a, b);
        let pairs = sweep.overlaps(&self.triangles(), fights).into_iter();
        let mut pairs = Vec::from_iter(pairs.map(|([a, b], _)| [a.max(b), a.min(b)]));
        pairs.sort_unstable();
        for [later, earlier] in pairs {
            layers[later] = MOST_LAYERS.min(layers[earlier] + 1).max(layers[later]);
        }
        layers
    }
}
