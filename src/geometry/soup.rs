//! Polygons as a file or a formula gives them, not yet checked or triangulated.

use std::collections::HashMap;

use glam::{DMat4, DVec3, Vec3};

use super::attributes::{CornerAttributes, Indexed, UNPAINTED};
use super::deform::pose::JointBounds;
use super::deform::rigging::{RiggedVertex, Rigging, StatedRigging};
use super::faces::FaceNumbers;
use super::mesh::Topology;

/// In an index list, a corner that has no such attribute.
pub(crate) const ABSENT: u32 = u32::MAX;

/// A stroke joins the like ones among so many sets before it.
const RECENT_STROKES: usize = 64;

/// Polygons, lines and points over one list of positions. Indices may be out of range.
#[derive(Clone, Default)]
pub(crate) struct Soup {
    pub(crate) positions: Vec<DVec3>,
    pub(crate) normals: Indexed<Vec3>,
    pub(crate) attributes: CornerAttributes,
    /// Colours are linear light rather than display values.
    pub(crate) linear_colors: bool,
    /// The position of every corner of every face.
    pub(crate) corners: Vec<u32>,
    /// The number of corners of each face; empty if all are triangles.
    pub(crate) arities: Vec<u32>,
    /// For each face of the file that is not here, the number of faces here that came before it.
    pub(crate) skipped: Vec<u32>,
    /// The faces here that are a further piece of the same face of the file as the one before.
    pub(crate) further_pieces: Vec<u32>,
    /// Rises with its mesh's place in the file, if that has several. Soups of one mesh share it.
    pub(crate) mesh_order: u64,
    /// Of its triangles, once it is triangulated.
    pub(crate) face_numbers: FaceNumbers,
    /// Empty if all faces have the default material and no smoothing group.
    pub(crate) runs: Vec<Run>,
    /// For each corner, the node of the tree that its face belongs to; empty if that is the soup's own.
    pub(crate) owners: Vec<u32>,
    pub(crate) strokes: Vec<Strokes>,
    pub(crate) rigging: StatedRigging,
}

/// Consecutive faces that share a material and a smoothing group.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Run {
    pub(crate) faces: usize,
    pub(crate) material: Option<usize>,
    pub(crate) smoothing: Smoothing,
    /// Each face has a twin behind it.
    pub(crate) is_one_sided: bool,
    /// The changes of material before it in the file. Triangulation counts them, and then sorts.
    pub(crate) order: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Smoothing {
    /// The crease angle decides.
    #[default]
    Unstated,
    Off,
    Group(u32),
}

/// Lines or points of one material, as indices of positions.
#[derive(Clone)]
pub(crate) struct Strokes {
    pub(crate) topology: Topology,
    pub(crate) indices: Vec<u32>,
    /// One for each index; empty if they are those of the positions.
    pub(crate) colors: Vec<[f32; 4]>,
    /// As `Soup::owners`, for each index.
    pub(crate) owners: Vec<u32>,
    pub(crate) material: Option<usize>,
}

/// The indices under `count` that are not among the `used`.
pub(crate) fn unused(count: usize, used: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut is_used = vec![false; count];
    for index in used.filter(|&index| (index as usize) < count) {
        is_used[index as usize] = true;
    }
    Vec::from_iter((0..count as u32).filter(|&index| !is_used[index as usize]))
}

impl Soup {
    pub(crate) fn face_count(&self) -> usize {
        if self.arities.is_empty() {
            self.corners.len() / 3
        } else {
            self.arities.len()
        }
    }

    /// Leaves out a face of the file, so that the later ones keep their numbers.
    pub(crate) fn skip_face(&mut self) {
        self.skipped.push(self.face_count() as u32);
    }

    /// The faces that its file states, whether they are here or not.
    pub(crate) fn stated_face_count(&self) -> usize {
        self.face_count() + self.skipped.len() - self.further_pieces.len()
    }

    /// The number in its file of the face at `index`.
    pub(crate) fn stated_face(&self, index: usize) -> u32 {
        let up_to = |faces: &[u32]| faces.partition_point(|&it| it as usize <= index);
        (index + up_to(&self.skipped) - up_to(&self.further_pieces)) as u32
    }

    /// Closes a face made of the last `arity` entries of `corners`.
    pub(crate) fn end_face(&mut self, arity: usize) {
        if arity != 3 && self.arities.is_empty() {
            self.arities = vec![3; (self.corners.len() - arity) / 3];
        }
        if arity != 3 || !self.arities.is_empty() {
            self.arities.push(arity as u32);
        }
    }

    pub(crate) fn push_face(&mut self, corners: &[u32]) {
        self.corners.extend_from_slice(corners);
        self.end_face(corners.len());
    }

    /// Every second triangle of a strip is turned round; those that only join strips are left out.
    pub(crate) fn push_strip(&mut self, strip: &[u32]) {
        for (index, &[a, b, c]) in strip.array_windows().enumerate() {
            if a == b || b == c || a == c {
                self.skip_face();
            } else {
                self.push_face(&if index % 2 == 0 { [a, b, c] } else { [b, a, c] });
            }
        }
    }

    /// Makes its corners those that `picks` names, with all that they have.
    pub(crate) fn pick_corners(&mut self, picks: &[u32]) {
        let own = [
            &mut self.corners,
            &mut self.normals.indices,
            &mut self.owners,
        ];
        for list in own
            .into_iter()
            .chain(self.attributes.index_lists())
            .filter(|list| !list.is_empty())
        {
            *list = picks
                .iter()
                .map(|&corner| list.get(corner as usize).copied().unwrap_or(ABSENT))
                .collect();
        }
    }

    /// Says that the last `faces` faces have `material`.
    pub(crate) fn extend_run(&mut self, faces: usize, material: Option<usize>) {
        match self.runs.last_mut() {
            Some(run) if run.material == material => run.faces += faces,
            _ => self.runs.push(Run {
                faces,
                material,
                ..Run::default()
            }),
        }
    }

    /// How its vertices follow morph targets, and skins of at most so many `joints`; `None` if they
    /// follow neither.
    pub(crate) fn take_rigging(&mut self, joints: usize) -> Option<(Rigging, JointBounds)> {
        if !self.rigging.is_empty() && !self.normals.indices.is_empty() {
            self.split_by_normals();
        }
        let stated = std::mem::take(&mut self.rigging);
        let directions = |index: usize| {
            let tangent = self.attributes.tangents.values.get(index);
            let tangent = tangent.map(|tangent| Vec3::from_slice(tangent));
            [self.normals.values.get(index).copied(), tangent].map(Option::unwrap_or_default)
        };
        (!stated.is_empty()).then(|| Rigging::new(stated, joints, &self.positions, directions))
    }

    /// Gives each position one normal, as deforming needs, by copying those that have several.
    fn split_by_normals(&mut self) {
        for list in self
            .attributes
            .index_lists()
            .into_iter()
            .filter(|list| list.is_empty())
        {
            list.clone_from(&self.corners);
        }
        let count = self.positions.len();
        let mut normals = vec![Vec3::ZERO; count];
        // For each position, those that stand for it: itself, if a corner uses it, and its copies.
        let mut copies: Vec<Vec<u32>> = vec![Vec::new(); count];
        let mut known = HashMap::new();
        for (corner, position) in self.corners.iter_mut().enumerate() {
            let Some(copies) = copies.get_mut(*position as usize) else {
                *position = ABSENT;
                continue;
            };
            let normal = self.normals.at(corner, *position).unwrap_or_default();
            let key = (*position, normal.to_array().map(f32::to_bits));
            *position = *known.entry(key).or_insert_with(|| {
                let mut own = *position;
                if !copies.is_empty() {
                    own = self.positions.len() as u32;
                    self.positions.push(self.positions[*position as usize]);
                    normals.push(normal);
                }
                normals[own as usize] = normal;
                copies.push(own);
                own
            });
        }
        fn copy_to<T: Copy>(entries: &mut Vec<(u32, T)>, copies: &[Vec<u32>]) {
            entries.retain(|&(position, _)| (position as usize) < copies.len());
            for at in 0..entries.len() {
                let (position, entry) = entries[at];
                entries.extend(
                    copies[position as usize]
                        .iter()
                        .skip(1)
                        .map(|&copy| (copy, entry)),
                );
            }
        }
        copy_to(&mut self.rigging.influences, &copies);
        copy_to(&mut self.rigging.offsets, &copies);
        self.normals = Indexed::per_position(normals);
    }

    /// Takes the `posed` vertex for each position.
    pub(crate) fn set_pose(&mut self, posed: &[RiggedVertex], soup_from_local: &DMat4) {
        for (position, vertex) in self.positions.iter_mut().zip(posed) {
            *position = soup_from_local.transform_point3(vertex.position.as_dvec3());
        }
        // A joint that is scaled to nothing leaves no direction, but the file has still given one.
        for (normal, vertex) in self.normals.values.iter_mut().zip(posed) {
            if vertex.normal != Vec3::ZERO {
                *normal = vertex.normal;
            }
        }
        for (tangent, vertex) in self.attributes.tangents.values.iter_mut().zip(posed) {
            if vertex.tangent != Vec3::ZERO {
                *tangent = vertex.tangent.extend(tangent[3]).into();
            }
        }
    }

    /// In a file with no faces, the vertices that no line uses are a point cloud.
    pub(crate) fn or_points(mut self) -> Self {
        let has_points = self
            .strokes
            .iter()
            .any(|it| it.topology == Topology::Points);
        if self.corners.is_empty() && !has_points {
            let used = self.strokes.iter().flat_map(|it| &it.indices).copied();
            let loose = unused(self.positions.len(), used);
            self.push_stroke(Topology::Points, None, &loose);
        }
        self
    }

    /// Gives the faces the `colors` of their corners. Lines and points keep those of the positions.
    pub(crate) fn color_corners(&mut self, colors: Indexed<[f32; 4]>) {
        let of_positions = std::mem::replace(&mut self.attributes.colors, colors).values;
        for strokes in self
            .strokes
            .iter_mut()
            .filter(|it| it.colors.is_empty() && !of_positions.is_empty())
        {
            let color = |&index: &u32| *of_positions.get(index as usize).unwrap_or(&UNPAINTED);
            strokes.colors = strokes.indices.iter().map(color).collect();
        }
    }

    pub(crate) fn push_stroke(
        &mut self,
        topology: Topology,
        material: Option<usize>,
        indices: &[u32],
    ) {
        let strokes = self.strokes_for(topology, material);
        strokes.indices.extend_from_slice(indices);
    }

    /// The set that such a stroke joins.
    pub(crate) fn strokes_for(
        &mut self,
        topology: Topology,
        material: Option<usize>,
    ) -> &mut Strokes {
        let is_alike = |&at: &usize| {
            let strokes = &self.strokes[at];
            strokes.topology == topology
                && strokes.material == material
                && strokes.colors.is_empty()
        };
        let count = self.strokes.len();
        let alike = (0..count).rev().take(RECENT_STROKES).find(is_alike);
        if alike.is_none() {
            self.strokes.push(Strokes {
                topology,
                indices: Vec::new(),
                colors: Vec::new(),
                owners: Vec::new(),
                material,
            });
        }
        &mut self.strokes[alike.unwrap_or(count)]
    }
}
