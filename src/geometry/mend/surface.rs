//! The triangles that are looked at.

use glam::{DVec3, Vec3};

pub(crate) struct Surface<'a> {
    /// Welded.
    pub(crate) points: &'a [Vec3],
    pub(crate) triangles: &'a [[u32; 3]],
    /// See `Mesh::edges`.
    pub(crate) edges: &'a [u8],
}

impl Surface<'_> {
    #[inline]
    pub(super) fn corners(&self, triangle: usize) -> [DVec3; 3] {
        self.triangles[triangle].map(|id| self.points[id as usize].as_dvec3())
    }
}
