//! A mesh that is given as arrays.

use glam::{DVec3, Vec2, Vec3};

use super::document::Document;
use crate::base::error::{Result, require};
use crate::geometry::attributes::{CornerAttributes, Indexed};
use crate::geometry::mesh::Topology;
use crate::geometry::soup::Soup;
use crate::material::file_material::Alpha;

/// The arrays of a mesh, for [`Model::from_arrays`](crate::Model::from_arrays).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MeshArrays {
    /// The vertices.
    pub positions: Vec<[f64; 3]>,
    /// Three indices for each triangle, counted from 0.
    pub triangles: Vec<[u32; 3]>,
    /// One for each vertex, or none to have them computed.
    pub normals: Vec<[f32; 3]>,
    /// Linear RGB for each vertex, or none.
    pub colors: Vec<[f32; 3]>,
    /// Texture coordinates for each vertex, with (0, 0) the image's top left, or none.
    pub uvs: Vec<[f32; 2]>,
    /// The opacity of each of `colors`, or none.
    pub alphas: Vec<f32>,
    /// `colors` are display values, as bytes over 255 are, which the scene's `transfer` decodes.
    pub has_display_colors: bool,
    /// Two indices for each line.
    pub lines: Vec<[u32; 2]>,
    /// The index of each vertex that is drawn as a point.
    pub points: Vec<u32>,
}

impl MeshArrays {
    /// Positions and triangles alone.
    pub fn new(positions: impl Into<Vec<[f64; 3]>>, triangles: impl Into<Vec<[u32; 3]>>) -> Self {
        Self {
            positions: positions.into(),
            triangles: triangles.into(),
            ..Self::default()
        }
    }

    pub(crate) fn into_document(self) -> Result<Document> {
        let count = self.positions.len();
        for (key, length) in [
            ("normals", self.normals.len()),
            ("colors", self.colors.len()),
            ("uvs", self.uvs.len()),
        ] {
            require(
                length == 0 || length == count,
                key,
                "empty, or one for each position",
            )?;
        }
        require(
            self.alphas.is_empty() || self.alphas.len() == self.colors.len(),
            "alphas",
            "empty, or one for each colour",
        )?;
        let alphas = self.alphas.iter().copied().chain(std::iter::repeat(1.0));
        let colors = self.colors.into_iter().zip(alphas);
        let mut soup = Soup {
            positions: self.positions.into_iter().map(DVec3::from).collect(),
            normals: Indexed::per_position(self.normals.into_iter().map(Vec3::from).collect()),
            attributes: CornerAttributes {
                uvs: Indexed::per_position(self.uvs.into_iter().map(Vec2::from).collect()),
                colors: Indexed::per_position(colors.map(|([r, g, b], a)| [r, g, b, a]).collect()),
                ..CornerAttributes::default()
            },
            linear_colors: !self.has_display_colors,
            corners: self.triangles.into_flattened(),
            ..Soup::default()
        };
        for (topology, indices) in [
            (Topology::Lines, self.lines.as_flattened()),
            (Topology::Points, &self.points[..]),
        ] {
            if !indices.is_empty() {
                soup.push_stroke(topology, None, indices);
            }
        }
        let mut document = Document::from(soup);
        let blends = self.alphas.iter().any(|&alpha| alpha < 1.0);
        document.default_material.alpha = blends.then_some(Alpha::Blend);
        Ok(document)
    }
}
