//! What a deforming mesh needs of one moment: its joints' matrices and its morph weights.

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DMat4, DVec3, Vec3, Vec4};

use crate::geometry::bounds::Bounds;
use crate::geometry::matrix::cofactors;

/// A morph weight or a joint's entry past this could overflow f32, and is taken as no motion.
const LARGEST: f64 = 1e15;

#[derive(Clone, PartialEq)]
pub(crate) struct Pose {
    /// The first is for vertices that no joint moves, and the skin's own follow.
    pub(crate) joints: Vec<Joint>,
    /// One for each morph target.
    pub(crate) weights: Vec<f32>,
    /// Of the posed vertices, and perhaps more.
    pub(crate) bounds: Bounds,
    /// As `Mesh::file_unit`, for the posed vertices.
    pub(crate) file_unit: f64,
}

/// The same bytes are six vectors of the shaders' `pose`.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Joint {
    /// The rows of `local_from_bind`.
    pub(crate) rows: [Vec4; 3],
    /// The rows of the matrix that turns normals.
    pub(crate) normal_rows: [Vec4; 3],
}

/// Where a mesh's vertices can be in any pose, without looking at them.
///
/// A skinned vertex is a weighted mean of the places where its joints would each put it. So it lies
/// within the hull of the joints' boxes, each moved by its own matrix.
pub(crate) struct JointBounds {
    /// In the soup: what bind positions are measured from.
    pub(super) origin: DVec3,
    /// Of the bind positions that each joint moves.
    pub(super) joints: Vec<Bounds>,
    /// Of the offsets of each morph target, and of zero.
    pub(super) targets: Vec<Bounds>,
}

impl Joint {
    /// `mirror` is the part of `local_from_soup` that bears on normals.
    fn new(soup_from_bind: DMat4, local_from_soup: DMat4, mirror: DVec3) -> Self {
        let local_from_bind = local_from_soup * soup_from_bind;
        // The inverse transpose, scaled to equal a matrix that only turns and scales evenly.
        let m = DMat3::from_mat4(soup_from_bind);
        let cofactors = cofactors(&m);
        let scaled = cofactors / libm::cbrt(m.determinant());
        let is_usable = |matrix: &DMat3| matrix.abs_diff_eq(DMat3::ZERO, LARGEST);
        let normals = Some(scaled).filter(is_usable).unwrap_or(cofactors);
        Self {
            rows: [0, 1, 2].map(|row| local_from_bind.row(row).as_vec4()),
            normal_rows: [0, 1, 2]
                .map(|row| (normals.row(row) * mirror[row]).as_vec3().extend(0.0)),
        }
    }
}

/// Each of `rows` times `vector`, summed from left to right on every processor.
#[inline]
pub(super) fn apply(rows: &[Vec4; 3], vector: Vec3, w: f32) -> Vec3 {
    rows.map(|row| row.truncate().dot(vector) + row.w * w)
        .into()
}

impl JointBounds {
    /// Whether most of the joints in use mirror the mesh.
    fn is_mirrored(&self, joints: &[DMat4]) -> bool {
        let used = self.joints[1..].iter().zip(joints);
        let signs = used.filter(|(bind, _)| !bind.is_empty()).map(|(_, joint)| {
            let determinant = joint.determinant();
            i64::from(determinant > 0.0) - i64::from(determinant < 0.0)
        });
        signs.sum::<i64>() < 0
    }

    /// The pose with a skin's matrices at `joints`, and `soup_from_local` for its vertices, which
    /// are within a factor of 16 or so of 1.
    ///
    /// A mirroring is moved from the joints to `soup_from_local`, where a renderer knows that it
    /// reverses the winding.
    pub(crate) fn pose(&self, joints: &[DMat4], weights: &[f32]) -> (Pose, DMat4) {
        let weight = |target: usize| {
            let is_usable = |weight: &f32| f64::from(weight.abs()) < LARGEST;
            weights.get(target).copied().filter(is_usable)
        };
        let weights = (0..self.targets.len()).map(|target| weight(target).unwrap_or(0.0));
        let weights: Vec<f32> = weights.collect();
        let soup_from_bind = |slot: usize| {
            let joint = slot.checked_sub(1).and_then(|joint| joints.get(joint));
            let joint = joint.filter(|joint| joint.abs_diff_eq(DMat4::ZERO, LARGEST));
            *joint.unwrap_or(&DMat4::IDENTITY) * DMat4::from_translation(self.origin)
        };
        let matrices: Vec<DMat4> = (0..self.joints.len()).map(soup_from_bind).collect();
        let bounds = self.bounds(&matrices, &weights);
        // In steps of 256, so that a mesh's matrix seldom changes, and is seldom uploaded again.
        let unit = libm::ldexp(1.0, (libm::ilogb(bounds.unit()) + 4).div_euclid(8) * 8);
        let origin = bounds.origin();
        let mirrors = self.is_mirrored(joints);
        let mirror = DVec3::new(if mirrors { -1.0 } else { 1.0 }, 1.0, 1.0);
        let local_from_soup = DMat4::from_scale(mirror / unit) * DMat4::from_translation(-origin);
        let joint = |&matrix: &DMat4| Joint::new(matrix, local_from_soup, mirror);
        let pose = Pose {
            joints: matrices.iter().map(joint).collect(),
            weights,
            bounds: bounds.transformed(&local_from_soup),
            file_unit: 1.0 / unit,
        };
        let soup_from_local = DMat4::from_translation(origin) * DMat4::from_scale(mirror * unit);
        (pose, soup_from_local)
    }

    /// In the soup.
    fn bounds(&self, soup_from_bind: &[DMat4], weights: &[f32]) -> Bounds {
        let mut least = DVec3::ZERO;
        let mut most = DVec3::ZERO;
        for (offsets, &weight) in self.targets.iter().zip(weights) {
            let [a, b] = [offsets.min, offsets.max].map(|end| end * f64::from(weight));
            least += a.min(b);
            most += a.max(b);
        }
        let moved = |(bind, matrix): (&Bounds, &DMat4)| {
            let morphed = Bounds {
                min: bind.min + least,
                max: bind.max + most,
            };
            morphed.transformed(matrix)
        };
        let joints = self.joints.iter().zip(soup_from_bind);
        joints
            .filter(|(bind, _)| !bind.is_empty())
            .map(moved)
            .fold(Bounds::EMPTY, Bounds::union)
            .or_origin()
    }
}
