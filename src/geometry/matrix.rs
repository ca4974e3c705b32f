//! Matrices that carry normals.

use glam::DMat3;

/// The inverse transpose times the determinant. It exists even for a matrix that flattens.
pub(crate) fn cofactors(m: &DMat3) -> DMat3 {
    DMat3::from_cols(
        m.y_axis.cross(m.z_axis),
        m.z_axis.cross(m.x_axis),
        m.x_axis.cross(m.y_axis),
    )
}
