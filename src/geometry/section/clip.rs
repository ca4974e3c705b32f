//! Clips every primitive of a mesh against one plane (Sutherland and Hodgman, 1974).

use glam::{DVec3, DVec4, Vec3};
use rayon::prelude::*;

use crate::geometry::deformed::AsDrawn;
use crate::geometry::mesh::{Mesh, Vertex};

/// Primitives that one thread takes at a time.
const BLOCK: usize = 1 << 14;
/// The new index of a vertex that is beyond the plane.
const BEYOND: u32 = u32::MAX;

/// A vertex on the way from one of the whole mesh to another.
#[derive(Clone, Copy)]
pub(super) struct Blend {
    pub(super) ends: [u32; 2],
    pub(super) share: f64,
}

impl Blend {
    pub(super) fn of(vertex: u32) -> Self {
        Self {
            ends: [vertex; 2],
            share: 0.0,
        }
    }

    pub(super) fn vertex(&self, vertices: &[Vertex]) -> Vertex {
        let [from, to] = self.ends.map(|end| vertices[end as usize]);
        if self.share == 0.0 {
            return from;
        }
        let mix = |from: Vec3, to: Vec3| from.as_dvec3().lerp(to.as_dvec3(), self.share).as_vec3();
        Vertex {
            position: mix(from.position, to.position),
            normal: mix(from.normal, to.normal).normalize_or(from.normal),
        }
    }
}

/// Where an edge passes through the plane.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    /// The bits of the edge's two ends. Faces that meet at it agree on these, even at a seam.
    pub(super) edge: [u32; 6],
    pub(super) point: DVec3,
}

/// Where a triangle meets the plane. Seen from beyond the plane, its solid is on the left.
#[derive(Clone, Copy)]
pub(super) struct Segment {
    pub(super) from: Crossing,
    pub(super) to: Crossing,
    pub(super) source: u32,
}

#[derive(Default)]
pub(super) struct Clipped {
    /// One for each vertex.
    pub(super) blends: Vec<Blend>,
    pub(super) indices: Vec<u32>,
    /// See `Mesh::edges`.
    pub(super) edges: Vec<u8>,
    /// For each primitive, the one that it came from.
    pub(super) sources: Vec<u32>,
    pub(super) rim: Vec<Segment>,
}

impl Clipped {
    pub(super) fn new(whole: AsDrawn<'_>, plane: DVec4) -> Self {
        let vertices = whole.vertices();
        let distances: Vec<f64> = (vertices.par_iter().with_min_len(BLOCK))
            .map(|vertex| plane.dot(vertex.position.as_dvec3().extend(1.0)))
            .collect();
        let mut all = Self::default();
        let mut places = vec![BEYOND; vertices.len()];
        for vertex in (0..vertices.len()).filter(|&vertex| distances[vertex] < 0.0) {
            places[vertex] = all.blends.len() as u32;
            all.blends.push(Blend::of(vertex as u32));
        }
        let clipper = Clipper {
            mesh: whole.mesh,
            vertices,
            distances,
            places,
            kept: all.blends.len() as u32,
        };
        let arity = whole.mesh.topology.arity();
        let blocks = whole.mesh.indices.par_chunks(arity * BLOCK).enumerate();
        let clip = |(block, indices): (usize, &[u32])| {
            let mut out = Self::default();
            for (source, corners) in ((block * BLOCK) as u32..).zip(indices.chunks(arity)) {
                clipper.primitive(corners, source, &mut out);
            }
            out
        };
        for block in blocks.map(clip).collect::<Vec<_>>() {
            all.append(block, clipper.kept);
        }
        all
    }

    fn triangle(&mut self, corners: [u32; 3], flags: u8, source: u32) {
        self.indices.extend(corners);
        self.edges.push(flags);
        self.sources.push(source);
    }

    /// Each block numbers its new vertices from `kept`.
    fn append(&mut self, block: Self, kept: u32) {
        let shift = self.blends.len() as u32 - kept;
        let renumbered = |&index: &u32| if index < kept { index } else { index + shift };
        self.indices.extend(block.indices.iter().map(renumbered));
        self.blends.extend(block.blends);
        self.edges.extend(block.edges);
        self.sources.extend(block.sources);
        self.rim.extend(block.rim);
    }
}

struct Clipper<'a> {
    mesh: &'a Mesh,
    vertices: &'a [Vertex],
    /// Of each vertex from the plane, and its new index.
    distances: Vec<f64>,
    places: Vec<u32>,
    /// The vertices that are not beyond the plane.
    kept: u32,
}

impl Clipper<'_> {
    fn primitive(&self, corners: &[u32], source: u32, out: &mut Clipped) {
        let place = |&corner: &u32| self.places[corner as usize];
        let beyond = corners.iter().filter(|it| place(it) == BEYOND).count();
        match *corners {
            _ if beyond == corners.len() => {}
            [a, b, c] => {
                let flags = self.mesh.edges.get(source as usize).copied().unwrap_or(7);
                match beyond {
                    0 => out.triangle([a, b, c].each_ref().map(place), flags, source),
                    _ => self.triangle([a, b, c], flags, source, out),
                }
            }
            // A line or a point.
            _ => {
                for (corner, other) in corners.iter().zip(corners.iter().rev()) {
                    let index = match place(corner) {
                        BEYOND => self.cross([*other, *corner], out).0,
                        index => index,
                    };
                    out.indices.push(index);
                }
                out.sources.push(source);
            }
        }
    }

    /// What is left of one that the plane passes through is a triangle or a quadrilateral.
    fn triangle(&self, corners: [u32; 3], flags: u8, source: u32, out: &mut Clipped) {
        let place = |corner: u32| self.places[corner as usize];
        // Turned so that the side from `c` to `a` comes back through the plane.
        let comes_back =
            |&at: &usize| place(corners[at]) != BEYOND && place(corners[(at + 2) % 3]) == BEYOND;
        let first = (0..3).find(comes_back).unwrap_or(0);
        let [a, b, c] = [0, 1, 2].map(|step| corners[(first + step) % 3]);
        let [ab, bc, ca] = [0, 1, 2].map(|step| flags >> ((first + step) % 3) & 1);
        let (entry, from) = self.cross([a, c], out);
        let leaving = if place(b) == BEYOND { [a, b] } else { [b, c] };
        let (exit, to) = self.cross(leaving, out);
        // The side in the plane is an edge, and a quadrilateral's diagonal is not.
        if place(b) == BEYOND {
            out.triangle([place(a), exit, entry], ab | 2 | ca << 2, source);
        } else {
            out.triangle([place(a), place(b), exit], ab | bc << 1, source);
            out.triangle([place(a), exit, entry], 2 | ca << 2, source);
        }
        out.rim.push(Segment { from, to, source });
    }

    /// Adds a vertex where an edge meets the plane. The kept end comes first, so that the faces on
    /// both sides of the edge get the same digits, and leave no crack.
    fn cross(&self, ends: [u32; 2], out: &mut Clipped) -> (u32, Crossing) {
        let [near, far] = ends.map(|end| self.distances[end as usize]);
        let share = near / (near - far);
        let blend = Blend {
            ends,
            share: if share.is_finite() { share } else { 0.0 },
        };
        let index = self.kept + out.blends.len() as u32;
        out.blends.push(blend);
        let crossing = Crossing {
            edge: bytemuck::cast(ends.map(|end| self.vertices[end as usize].position)),
            point: blend.vertex(self.vertices).position.as_dvec3(),
        };
        (index, crossing)
    }
}
