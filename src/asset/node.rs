//! A mesh where it stands in its model.

use std::sync::Arc;

use glam::{DMat4, DVec3};

use super::decals::Decal;
use super::owner::Owner;
use crate::geometry::bounds::Bounds;
use crate::geometry::deformed::{AsDrawn, Deformed};
use crate::geometry::mesh::Mesh;
use crate::material::sampler::UvSet;

#[derive(Clone)]
pub(crate) struct Node {
    /// Its vertices are those at rest.
    pub(crate) mesh: Arc<Mesh>,
    pub(crate) model_from_local: DMat4,
    /// Of `mesh`, while a clip changes its shape.
    pub(crate) deformed: Option<Arc<Deformed>>,
    /// In order of their triangles.
    pub(crate) decals: Option<Arc<[Decal]>>,
    pub(crate) owner: Owner,
}

impl Node {
    #[inline]
    pub(crate) fn as_drawn(&self) -> AsDrawn<'_> {
        AsDrawn {
            mesh: &self.mesh,
            deformed: self.deformed.as_deref(),
        }
    }

    /// See [`Mesh::with_tangents`].
    pub(crate) fn with_tangents(&self, set: UvSet) -> Self {
        Self {
            mesh: self.mesh.with_tangents(set),
            model_from_local: self.model_from_local,
            deformed: self.deformed.as_ref().map(|it| it.with_tangents(set)),
            decals: self.decals.clone(),
            owner: self.owner.clone(),
        }
    }

    /// The tight box of its vertices after `matrix`.
    pub(crate) fn bounds_under(&self, matrix: &DMat4) -> Bounds {
        if self.deformed.is_none() {
            return self.mesh.bounds_under(matrix);
        }
        let positions = self
            .as_drawn()
            .vertices()
            .iter()
            .map(|vertex| vertex.position);
        positions
            .map(|position| matrix.transform_point3(position.as_dvec3()))
            .collect()
    }

    /// Twice the area of each triangle after `matrix`, along its normal.
    pub(super) fn crosses(&self, matrix: DMat4) -> impl Iterator<Item = DVec3> {
        let vertices = self.as_drawn().vertices();
        self.mesh.triangles().iter().map(move |triangle| {
            let [a, b, c] = triangle.map(|corner| {
                matrix.transform_vector3(vertices[corner as usize].position.as_dvec3())
            });
            (b - a).cross(c - a)
        })
    }
}
