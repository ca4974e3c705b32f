//! A mesh that is given as arrays.

use glam::{DVec3, Vec2, Vec3};

use super::document::Document;
use crate::base::error::{Result, require};
use crate::geometry::attributes::{CornerAttributes, Indexed};
use crate::geometry::soup::Soup;

/// The arrays of a triangle mesh, for [`Model::from_arrays`](crate::Model::from_arrays).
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
        let soup = Soup {
            positions: self.positions.into_iter().map(DVec3::from).collect(),
            normals: Indexed::per_position(self.normals.into_iter().map(Vec3::from).collect()),

            attributes: CornerAttributes {
                uvs: Indexed::per_position(self.uvs.into_iter().map(Vec2::from).collect()),
                colors: Indexed::per_position(
                    arrays
                        .colors
                        .into_iter()
                        .map(|[r, g, b]| [r, g, b, 1.0])
                        .collect(),
                ),
                ..CornerAttributes::default()
            },
            linear_colors: true,
            corners: self.triangles.into_flattened(),
            ..Soup::default()
        };
        Ok(soup.into())
    }
}
