//! A mesh in a pose.

use std::sync::{Arc, OnceLock};

use super::bounds::Bounds;
use super::deform::pose::Pose;
use super::mesh::{Mesh, Vertex};
use crate::material::sampler::UvSet;

/// Its vertices are worked out only when they are asked for, which the GPU back end never does.
pub(crate) struct Deformed {
    pub(crate) mesh: Arc<Mesh>,
    pub(crate) pose: Arc<Pose>,
    posed: OnceLock<Posed>,
    /// See `Mesh::tangent_twins`.
    tangent_twins: [OnceLock<Arc<Deformed>>; 2],
}

/// What takes the place of the mesh's own.
pub(crate) struct Posed {
    pub(crate) vertices: Vec<Vertex>,
    pub(crate) tangents: Vec<[f32; 4]>,
}

/// A mesh as it is drawn: in its pose if it has one, and otherwise at rest.
#[derive(Clone, Copy)]
pub(crate) struct AsDrawn<'a> {
    pub(crate) mesh: &'a Mesh,
    pub(crate) deformed: Option<&'a Deformed>,
}

impl<'a> AsDrawn<'a> {
    /// The first call deforms them on the CPU.
    #[inline]
    pub(crate) fn vertices(self) -> &'a [Vertex] {
        self.deformed
            .map_or(&self.mesh.vertices, |it| &it.posed().vertices)
    }

    /// Likewise.
    #[inline]
    pub(crate) fn tangents(self) -> &'a [[f32; 4]] {
        self.deformed
            .map_or(&self.mesh.attributes.tangents, |it| &it.posed().tangents)
    }

    /// In its own space. A pose's may be loose.
    pub(crate) fn bounds(self) -> Bounds {
        self.deformed.map_or(self.mesh.bounds, |it| it.pose.bounds)
    }

    /// See `Mesh::file_unit`.
    pub(crate) fn file_unit(self) -> f64 {
        self.deformed
            .map_or(self.mesh.file_unit, |it| it.pose.file_unit)
    }
}

impl Deformed {
    pub(crate) fn new(mesh: Arc<Mesh>, pose: Arc<Pose>) -> Arc<Self> {
        Arc::new(Self {
            mesh,
            pose,
            posed: OnceLock::new(),
            tangent_twins: Default::default(),
        })
    }

    /// The same pose of [`Mesh::with_tangents`].
    pub(crate) fn with_tangents(self: &Arc<Self>, set: UvSet) -> Arc<Self> {
        let twin = self.mesh.with_tangents(set);
        if Arc::ptr_eq(&twin, &self.mesh) {
            return self.clone();
        }
        let make = || Self::new(twin, self.pose.clone());
        self.tangent_twins[set as usize].get_or_init(make).clone()
    }

    #[inline]
    pub(crate) fn posed(&self) -> &Posed {
        if let Some(posed) = self.posed.get() {
            return posed;
        }
        // Outside the lock: a pool thread that waits for it could steal a job that needs it.
        let posed = self.work_out();
        self.posed.get_or_init(|| posed)
    }

    fn work_out(&self) -> Posed {
        let rigging = self.mesh.rigging.as_ref();
        let moved = rigging.map_or(Vec::new(), |rigging| rigging.deform(&self.pose));
        let vertices = moved.iter().map(|vertex| Vertex {
            position: vertex.position,
            normal: vertex.normal,
        });
        let tangents = moved.iter().zip(&self.mesh.attributes.tangents);
        Posed {
            vertices: vertices.collect(),
            tangents: tangents
                .map(|(vertex, at_rest)| vertex.tangent.extend(at_rest[3]).into())
                .collect(),
        }
    }
}
