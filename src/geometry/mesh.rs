//! The one mesh type that renderers see.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DMat4, DVec3, Vec2, Vec3};

use super::attributes::{Attribute, VertexAttributes};
use super::bounds::Bounds;
use super::cells::cells;
use super::deform::rigging::Rigging;
use super::faces::FaceNumbers;
use crate::base::color::Transfer;
use crate::material::sampler::UvSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Topology {
    Points = 1,
    Lines = 2,
    Triangles = 3,
}

impl Topology {
    /// Indices in one primitive.
    pub(crate) fn arity(self) -> usize {
        self as usize
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Vertex {
    pub(crate) position: Vec3,
    /// Of unit length; zero on a line, and on a point that has none.
    pub(crate) normal: Vec3,
}

impl Vertex {
    /// The position with one more number after it, and the normal with one before it: each a single
    /// load.
    #[inline(always)]
    pub(crate) fn quads(&self) -> [&[f32]; 2] {
        let numbers = bytemuck::cast_ref::<_, [f32; 6]>(self);
        [&numbers[..4], &numbers[2..]]
    }
}

/// Primitives of one topology. Every index is in range and every number finite, positions but
/// for strays are of the order of 1, and triangles run counter-clockwise seen from outside.
pub(crate) struct Mesh {
    pub(crate) topology: Topology,
    pub(crate) vertices: Vec<Vertex>,
    pub(crate) attributes: VertexAttributes,
    /// Its colours are linear light rather than display values.
    pub(crate) has_linear_colors: bool,
    /// Filled when sRGB colours are first needed as linear light.
    pub(crate) decoded_colors: OnceLock<Vec<[f32; 4]>>,
    /// For each set of coordinates, filled when tangents are first needed; `None` if it has them.
    pub(crate) tangent_twins: [OnceLock<Option<Arc<Mesh>>>; 2],
    /// Filled when a section plane first cuts it.
    pub(crate) closed_triangles: OnceLock<Vec<bool>>,
    pub(crate) indices: Vec<u32>,
    /// For each triangle, bit `i` is set if the side from corner `i` to the next is a polygon's
    /// edge rather than a diagonal. Empty if there are no diagonals.
    pub(crate) edges: Vec<u8>,
    pub(crate) face_numbers: FaceNumbers,
    pub(crate) parts: Vec<Part>,
    pub(crate) bounds: Bounds,
    /// Filled by [`Mesh::cells`].
    pub(crate) cells: OnceLock<Vec<Bounds>>,
    /// The length here of one unit of its file's mesh.
    pub(crate) file_unit: f64,
    /// Closed, with every shell facing outward: no back face can be seen from outside.
    pub(crate) is_solid: bool,
    /// Only if a clip deforms it.
    pub(crate) rigging: Option<Rigging>,
}

/// Consecutive primitives of one material.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub(crate) primitives: Range<u32>,
    pub(crate) material: Option<usize>,
    /// Each face has a twin behind it, and is seen from the front alone.
    pub(crate) is_one_sided: bool,
}

impl Mesh {
    /// A mesh of one part with nothing but positions and normals.
    pub(crate) fn new(topology: Topology, vertices: Vec<Vertex>, indices: Vec<u32>) -> Self {
        let bounds = Bounds::of(&vertices, |vertex| vertex.position);
        Self::within(bounds, topology, vertices, indices)
    }

    /// The same where its box is known, so that no other thread is used.
    pub(super) fn within(
        bounds: Bounds,
        topology: Topology,
        vertices: Vec<Vertex>,
        indices: Vec<u32>,
    ) -> Self {
        Self {
            topology,
            bounds,
            parts: vec![Part {
                primitives: 0..(indices.len() / topology.arity()) as u32,
                material: None,
                is_one_sided: false,
            }],
            vertices,
            indices,
            attributes: VertexAttributes::default(),
            has_linear_colors: true,
            decoded_colors: OnceLock::new(),
            tangent_twins: Default::default(),
            closed_triangles: OnceLock::new(),
            cells: OnceLock::new(),
            edges: Vec::new(),
            face_numbers: FaceNumbers::default(),
            file_unit: 1.0,
            is_solid: false,
            rigging: None,
        }
    }

    /// The tight box of the vertices after `matrix`.
    pub(crate) fn bounds_under(&self, matrix: &DMat4) -> Bounds {
        let linear = DMat3::from_mat4(*matrix);
        if (0..3).all(|row| linear.row(row).cmpne(DVec3::ZERO).bitmask().count_ones() <= 1) {
            return self.bounds.transformed(matrix);
        }
        self.vertices
            .iter()
            .map(|vertex| matrix.transform_point3(vertex.position.as_dvec3()))
            .collect()
    }

    /// Boxes that hold every vertex between them, though not every face.
    pub(crate) fn cells(&self) -> &[Bounds] {
        let points = self.vertices.iter().map(|vertex| vertex.position.into());
        self.cells.get_or_init(|| cells(points, self.bounds))
    }

    pub(crate) fn has(&self, attribute: Attribute) -> bool {
        !self.attributes.numbers(attribute).is_empty()
    }

    /// Empty if it has no such set.
    pub(crate) fn uvs(&self, set: UvSet) -> &[Vec2] {
        match set {
            UvSet::First => &self.attributes.uvs,
            UvSet::Second => &self.attributes.second_uvs,
        }
    }

    /// The vertex colours in linear light.
    pub(crate) fn colors(&self, transfer: Transfer) -> &[[f32; 4]] {
        let given = &self.attributes.colors;
        if self.has_linear_colors || transfer == Transfer::Linear {
            return given;
        }
        let decode = |&[r, g, b, alpha]: &[f32; 4]| {
            [
                transfer.decode(r),
                transfer.decode(g),
                transfer.decode(b),
                alpha,
            ]
        };
        self.decoded_colors
            .get_or_init(|| given.iter().map(decode).collect())
    }

    /// An attribute of every vertex, as shading takes it.
    pub(crate) fn stream(&self, attribute: Attribute, transfer: Transfer) -> &[f32] {
        match attribute {
            Attribute::Color => self.colors(transfer).as_flattened(),
            other => self.attributes.numbers(other),
        }
    }

    pub(crate) fn primitive_count(&self) -> usize {
        self.indices.len() / self.topology.arity()
    }

    /// The mesh's triangles, if it is made of them.
    pub(crate) fn triangles(&self) -> &[[u32; 3]] {
        if self.topology == Topology::Triangles {
            self.indices.as_chunks().0
        } else {
            &[]
        }
    }

    pub(crate) fn is_edge(&self, triangle: usize, side: usize) -> bool {
        self.edges
            .get(triangle)
            .is_none_or(|flags| flags >> side & 1 == 1)
    }
}
