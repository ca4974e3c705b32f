//! One vertex for each distinct normal, texture coordinate and colour at each point.
//!
//! At most points of most meshes all corners agree, and the point is its own vertex. Only the
//! others, on creases and seams, have their ring of corners looked at one by one.

use std::sync::atomic::{AtomicBool, Ordering};

use glam::Vec3;
use rayon::prelude::*;

use super::attributes::{AttributeValues, VertexAttributes};
use super::mesh::Vertex;
use super::normals::Smoother;
use super::options::{ModelOptions, Normals};
use super::soup::{ABSENT, Soup};

/// Points whose rings one thread takes at a time.
const POINTS_PER_BLOCK: usize = 4096;
const CORNERS_PER_BLOCK: usize = 1 << 16;
/// A corner is compared with this many variants before it at the same point.
const RECENT_VARIANTS: usize = 16;

#[derive(Default)]
pub(crate) struct Vertices {
    pub(crate) vertices: Vec<Vertex>,
    pub(crate) attributes: VertexAttributes,
    /// The corners whose vertex is not the one with their point's index, and which it is.
    pub(crate) moved: Vec<(u32, u32)>,
    /// For each vertex, whether its normal was computed rather than the file's.
    pub(crate) is_computed: Vec<bool>,
    /// Only in a mesh that deforms: the soup's position of each vertex.
    pub(crate) sources: Vec<u32>,
    /// Likewise: a vertex, a triangle that its normal was computed from, and that one's weight.
    pub(crate) faces: Vec<(u32, u32, f32)>,
}

/// What the file says of a corner.
#[derive(Clone, Copy, PartialEq)]
struct Stated {
    normal: Option<Vec3>,
    attributes: AttributeValues,
    /// Only in a mesh that deforms.
    source: Option<Source>,
}

/// Corners that agree at rest may part in a pose, unless they share this.
#[derive(Clone, Copy, PartialEq)]
struct Source {
    position: u32,
    /// Its triangle, if that is flat: it may come to bend against the next.
    flat_face: Option<u32>,
}

/// Whether a mesh will change its shape.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stiffness {
    Rigid,
    Deforming,
}

struct Corners<'a> {
    soup: &'a Soup,
    keeps_normals: bool,
    is_flat: bool,
    stiffness: Stiffness,
}

impl Corners<'_> {
    fn stated(&self, corner: usize) -> Stated {
        let soup = self.soup;
        // A soup that says nothing by position need not keep its corners.
        let position = soup.corners.get(corner).copied().unwrap_or(ABSENT);
        let normal = soup
            .normals
            .at(corner, position)
            .filter(|_| self.keeps_normals)
            .and_then(Vec3::try_normalize);
        Stated {
            normal,
            attributes: soup.attributes.at(corner, position),
            source: (self.stiffness == Stiffness::Deforming).then(|| Source {
                position,
                flat_face: (self.is_flat && normal.is_none()).then_some(corner as u32 / 3),
            }),
        }
    }
}

impl Vertices {
    /// `ids` holds the point of each corner, and the points are numbered in order of first use.
    pub(crate) fn split(
        soup: &Soup,
        points: &[Vec3],
        ids: &[u32],
        edges: &[u8],
        options: &ModelOptions,
        stiffness: Stiffness,
    ) -> Self {
        let corners = Corners {
            soup,
            keeps_normals: options.normals == Normals::File && !soup.normals.is_empty(),
            is_flat: options.crease == Some(0.0),
            stiffness,
        };
        let lacks_normals = !corners.keeps_normals
            || (0..ids.len())
                .into_par_iter()
                .any(|corner| corners.stated(corner).normal.is_none());
        let smoother = lacks_normals
            .then(|| Smoother::new(points, ids.as_chunks().0, edges, &soup.runs, options));
        let deforms = stiffness == Stiffness::Deforming;
        // Only a ring says which faces a normal came from.
        let needs_ring = |_| AtomicBool::new(deforms && lacks_normals);
        let is_split: Vec<AtomicBool> = points.iter().map(needs_ring).collect();
        let split = |id: u32| is_split[id as usize].store(true, Ordering::Relaxed);
        let means = smoother
            .as_ref()
            .map(|smoother| smoother.means(split))
            .unwrap_or_default();

        let mut all = Self::default();
        all.vertices.reserve_exact(points.len() + points.len() / 16);
        let computed = |id: usize| means.get(id).copied().unwrap_or_default();
        if corners.keeps_normals || !soup.attributes.is_empty() || deforms {
            let mut firsts = Vec::with_capacity(points.len());
            ids.iter().enumerate().for_each(|(corner, &id)| {
                firsts.extend((id as usize == firsts.len()).then_some(corner))
            });
            let differing =
                ids.par_iter()
                    .enumerate()
                    .with_min_len(4096)
                    .filter(|&(corner, &id)| {
                        corners.stated(corner) != corners.stated(firsts[id as usize])
                    });
            differing.for_each(|(_, &id)| split(id));
            (0..points.len())
                .for_each(|id| all.push(points[id], corners.stated(firsts[id]), computed(id)));
        } else {
            all.vertices.extend(
                points
                    .iter()
                    .zip(&means)
                    .map(|(&position, &normal)| Vertex { position, normal }),
            );
            all.is_computed = vec![true; points.len()];
        }

        drop(means);
        let is_split: Vec<bool> = is_split.into_iter().map(AtomicBool::into_inner).collect();
        let members = rings(ids, &is_split);
        let mut rings = members.chunk_by(|&a, &b| ids[a as usize] == ids[b as usize]);
        // A few blocks at a time: a flat mesh splits nearly every point, and variants are large.
        let wave = 2 * rayon::current_num_threads().min(16) * POINTS_PER_BLOCK;
        while let some = Vec::from_iter(rings.by_ref().take(wave))
            && !some.is_empty()
        {
            let run = |rings| SplitPoints::run(rings, ids, &corners, smoother.as_ref());
            let splits: Vec<SplitPoints> = some.par_chunks(POINTS_PER_BLOCK).map(run).collect();
            splits.into_iter().for_each(|split| all.add(split, points));
        }
        all
    }

    fn push(&mut self, position: Vec3, stated: Stated, computed: Vec3) {
        self.vertices.push(Vertex {
            position,
            normal: stated.normal.unwrap_or(computed),
        });
        self.is_computed.push(stated.normal.is_none());
        self.attributes.push(stated.attributes);
        self.sources
            .extend(stated.source.map(|source| source.position));
    }

    /// A point's first variant is that of its first corner, whose vertex is there already.
    fn add(&mut self, split: SplitPoints, points: &[Vec3]) {
        let mut indices = Vec::with_capacity(split.variants.len());
        for (place, &(id, stated, computed)) in split.variants.iter().enumerate() {
            if place > 0 && split.variants[place - 1].0 == id {
                indices.push(self.vertices.len() as u32);
                self.push(points[id as usize], stated, computed);
            } else {
                indices.push(id);
                self.vertices[id as usize].normal = stated.normal.unwrap_or(computed);
            }
        }
        let faces = split.faces.into_iter();
        self.faces
            .extend(faces.map(|(variant, face, weight)| (indices[variant], face, weight)));
        self.moved.extend(
            split
                .corners
                .into_iter()
                .map(|(corner, variant)| (corner, indices[variant as usize])),
        );
    }
}

#[derive(Default)]
struct SplitPoints {
    /// A point, what the file says of it, and its computed normal.
    variants: Vec<(u32, Stated, Vec3)>,
    /// Corners that do not have their point's first variant, and which they have.
    corners: Vec<(u32, u32)>,
    /// As `Vertices::faces`, by variant.
    faces: Vec<(usize, u32, f32)>,
}

impl SplitPoints {
    fn run(
        rings: &[&[u32]],
        ids: &[u32],
        corners: &Corners<'_>,
        smoother: Option<&Smoother<'_>>,
    ) -> Self {
        let mut split = Self::default();
        let mut neighbours = Vec::new();
        let mut normals = Vec::new();
        for ring in rings {
            smoother.inspect(|smoother| smoother.smooth(ring, &mut neighbours, &mut normals));
            let first = split.variants.len();
            for (place, &corner) in ring.iter().enumerate() {
                let stated = corners.stated(corner as usize);
                let variant = (
                    ids[corner as usize],
                    stated,
                    normals
                        .get(place)
                        .copied()
                        .filter(|_| stated.normal.is_none())
                        .unwrap_or_default(),
                );
                let found = (first..split.variants.len())
                    .rev()
                    .take(RECENT_VARIANTS)
                    .find(|&index| split.variants[index] == variant);
                let index = found.unwrap_or_else(|| {
                    if let (None, Some(source), Some(smoother)) =
                        (stated.normal, stated.source, smoother)
                    {
                        let joined = smoother.joined(&neighbours, place);
                        let joined = joined.filter(|_| source.flat_face.is_none());
                        split.add_faces(joined.map(|(at, weight)| (ring[at], weight)), corner);
                    }
                    split.variants.push(variant);
                    split.variants.len() - 1
                });
                split
                    .corners
                    .extend((index != first).then_some((corner, index as u32)));
            }
        }
        split
    }

    /// For the next variant: the faces of the `joined` corners, or else that of its `own`.
    fn add_faces(&mut self, joined: impl Iterator<Item = (u32, f32)>, own: u32) {
        let variant = self.variants.len();
        let before = self.faces.len();
        self.faces
            .extend(joined.map(|(corner, weight)| (variant, corner / 3, weight)));
        if self.faces.len() == before {
            self.faces.push((variant, own / 3, 1.0));
        }
    }
}

/// The corners of the points that are split, grouped by point, by a counting sort.
fn rings(ids: &[u32], is_split: &[bool]) -> Vec<u32> {
    let of_block = |(block, ids): (usize, &[u32])| {
        let corners = ((block * CORNERS_PER_BLOCK) as u32..).zip(ids);
        let mut members = Vec::new();
        for (corner, &id) in corners {
            if is_split[id as usize] {
                members.push(corner);
            }
        }
        members
    };
    let blocks = ids.par_chunks(CORNERS_PER_BLOCK).enumerate();
    let members = blocks.map(of_block).collect::<Vec<_>>().concat();
    let mut starts = vec![0u32; is_split.len() + 1];
    members
        .iter()
        .for_each(|&corner| starts[ids[corner as usize] as usize + 1] += 1);
    (1..starts.len()).for_each(|id| starts[id] += starts[id - 1]);
    let mut rings = vec![0; members.len()];
    for corner in members {
        let start = &mut starts[ids[corner as usize] as usize];
        rings[*start as usize] = corner;
        *start += 1;
    }
    rings
}
