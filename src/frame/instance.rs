//! Where a mesh stands in the world.

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DMat4, Vec3, Vec4};

use crate::geometry::matrix::cofactors;

/// Where a mesh stands. The same bytes are the shaders' per-instance `Instance`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Instance {
    /// The rows of `world_from_local`.
    pub(crate) rows: [Vec4; 3],
    /// The rows of its inverse transpose, up to a positive factor.
    pub(crate) normal_rows: [Vec3; 3],
    /// −1 if it mirrors, else 1.
    pub(crate) handedness: f32,
    /// Tells this draw's fragments from others' in the A-buffer. In a frame of elements, it is
    /// what is added to a primitive's index to give its number.
    pub(crate) surface: u32,
    /// Its index among the GPU's materials.
    pub(crate) material: u32,
}

impl Instance {
    pub(super) fn new(world_from_local: &DMat4) -> Self {
        let m = DMat3::from_mat4(*world_from_local);
        let handedness = if m.determinant() < 0.0 { -1.0 } else { 1.0 };
        let cofactors = cofactors(&m);
        let largest = cofactors
            .to_cols_array()
            .into_iter()
            .fold(f64::MIN_POSITIVE, |a, b| a.max(b.abs()));
        Self {
            rows: [0, 1, 2].map(|row| world_from_local.row(row).as_vec4()),
            normal_rows: [0, 1, 2].map(|row| (cofactors.row(row) * handedness / largest).as_vec3()),
            handedness: handedness as f32,
            surface: 0,
            material: 0,
        }
    }

    /// Whether it only moves the mesh and scales it evenly, which leaves normals as they are.
    pub(crate) fn is_upright(&self) -> bool {
        let scale = self.rows[0].x;
        scale > 0.0
            && self
                .rows
                .iter()
                .zip(Vec3::AXES)
                .all(|(row, axis)| row.truncate() == axis * scale)
    }

    /// Tangents lie in the surface, so they turn as its points do.
    #[inline(always)]
    pub(crate) fn tangent_rows(&self) -> [Vec3; 3] {
        self.rows.map(Vec4::truncate)
    }

    pub(crate) fn point(&self, local: Vec3) -> Vec3 {
        self.rows
            .map(|row| row.truncate().dot(local) + row.w)
            .into()
    }

    pub(crate) fn normal(&self, local: Vec3) -> Vec3 {
        Vec3::from(self.normal_rows.map(|row| row.dot(local))).normalize_or_zero()
    }
}
