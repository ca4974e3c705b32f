//! Matrices as a scene states them: by rows, acting on column vectors.

use glam::{DMat3, DMat4};

use crate::base::error::{Result, require};

pub(crate) type Rows = [[f64; 4]; 4];

/// How far a pose's axes may be from unit length and from right angles. Data sets print few digits.
const RIGID_SLACK: f64 = 1e-2;

pub(crate) fn from_rows(rows: &Rows) -> DMat4 {
    let [x, y, z, _] = *rows;
    DMat4::from_cols_array_2d(&[x, y, z, [0.0, 0.0, 0.0, 1.0]]).transpose()
}

pub(crate) fn to_rows(matrix: &DMat4) -> Rows {
    // Adding 0 turns −0 into 0, for those who read them.
    let rows = matrix.transpose().to_cols_array_2d();
    rows.map(|row| row.map(|number| number + 0.0))
}

/// Fails unless it is affine, and flattens nothing.
pub(super) fn check_affine(key: &str, rows: &Rows) -> Result<()> {
    let is_finite = rows.as_flattened().iter().all(|it| it.abs() < 1e30);
    require(is_finite, key, "finite numbers")?;
    let is_affine = glam::DVec4::from(rows[3]).abs_diff_eq(glam::DVec4::W, 1e-5);
    require(
        is_affine,
        key,
        "a matrix whose last row is 0, 0, 0, 1; if the translation is there, transpose it",
    )?;
    let determinant = DMat3::from_mat4(from_rows(rows)).determinant();
    require(
        determinant.abs() > 1e-90,
        key,
        "a matrix that can be inverted",
    )
}

/// Fails unless it only turns and moves.
pub(super) fn check_rigid(key: &str, rows: &Rows) -> Result<()> {
    check_affine(key, rows)?;
    let linear = DMat3::from_mat4(from_rows(rows));
    require(
        (linear.transpose() * linear).abs_diff_eq(DMat3::IDENTITY, RIGID_SLACK),
        key,
        "a rotation and a translation, with no scale or shear",
    )?;
    require(
        linear.determinant() > 0.0,
        key,
        "right-handed, and this one mirrors; `axes` chooses between OpenGL's axes and OpenCV's",
    )
}
