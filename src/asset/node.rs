//! A mesh where it stands in its model.

use std::sync::Arc;

use glam::{DMat4, DVec3};

use crate::geometry::bounds::Bounds;
use crate::geometry::mesh::Mesh;

#[derive(Clone)]
pub(crate) struct Node {
    pub(crate) mesh: Arc<Mesh>,
    pub(crate) model_from_local: DMat4,
}

impl Node {
    /// The tight box of its vertices after `matrix`.
    pub(crate) fn bounds_under(&self, matrix: &DMat4) -> Bounds {
        self.mesh.bounds_under(matrix)
    }

    /// Twice the area of each triangle after `matrix`, along its normal.
    pub(super) fn crosses(&self, matrix: DMat4) -> impl Iterator<Item = DVec3> {
        let vertices = &self.mesh.vertices;
        self.mesh.triangles().iter().map(move |triangle| {
            let [a, b, c] = triangle.map(|corner| {
                matrix.transform_vector3(vertices[corner as usize].position.as_dvec3())
            });
            (b - a).cross(c - a)
        })
    }
}
