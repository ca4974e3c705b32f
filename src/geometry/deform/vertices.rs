//! A mesh's vertices in a pose, on all cores. `shaders/deform.wgsl` is its twin.
//!
//! Morph targets come first and the skin second, as glTF orders them. A normal or a tangent that
//! the file did not give is then taken from the posed faces, since no target has an offset for it.

use bytemuck::Zeroable;
use glam::Vec3;
use rayon::prelude::*;

use super::pose::{Joint, Pose, apply};
use super::rigging::{Influence, RiggedVertex, Rigging};

/// Few enough that a character of some thousand vertices is shared among threads.
const VERTICES_PER_TASK: usize = 1024;

impl Rigging {
    /// Their normals and tangents are of unit length, or zero.
    pub(crate) fn deform(&self, pose: &Pose) -> Vec<RiggedVertex> {
        let all = || {
            (0..self.bind.len())
                .into_par_iter()
                .with_min_len(VERTICES_PER_TASK)
        };
        let moved: Vec<RiggedVertex> = all()
            .map(|vertex| self.skin(vertex, self.morph(vertex, pose), pose))
            .collect();
        if !self.follows_faces() {
            return moved;
        }
        all()
            .map(|vertex| self.follow_faces(vertex, &moved))
            .collect()
    }

    #[inline]
    fn morph(&self, vertex: usize, pose: &Pose) -> RiggedVertex {
        let mut morphed = self.bind[vertex];
        for offset in self.offsets.of(vertex) {
            let weight = pose.weights[offset.target as usize];
            if weight != 0.0 {
                morphed.position += offset.by.position * weight;
                morphed.normal += offset.by.normal * weight;
                morphed.tangent += offset.by.tangent * weight;
            }
        }
        morphed
    }

    /// Linear blend skinning: by the weighted mean of the matrices of the vertex's joints.
    #[inline]
    fn skin(&self, vertex: usize, morphed: RiggedVertex, pose: &Pose) -> RiggedVertex {
        let mut mean = Joint::zeroed();
        for &Influence { joint, weight } in self.influences.of(vertex) {
            let joint = &pose.joints[joint as usize];
            for row in 0..3 {
                mean.rows[row] += joint.rows[row] * weight;
                mean.normal_rows[row] += joint.normal_rows[row] * weight;
            }
        }
        RiggedVertex {
            position: apply(&mean.rows, morphed.position, 1.0),
            normal: apply(&mean.normal_rows, morphed.normal, 0.0).normalize_or_zero(),
            tangent: apply(&mean.rows, morphed.tangent, 0.0).normalize_or_zero(),
        }
    }

    fn follow_faces(&self, vertex: usize, moved: &[RiggedVertex]) -> RiggedVertex {
        let position = |vertex: u32| moved[vertex as usize].position;
        let mut own = moved[vertex];
        if let faces @ [_, ..] = self.faces.of(vertex) {
            let mut sum = Vec3::ZERO;
            for face in faces {
                let [a, b, c] = face.corners.map(position);
                sum += (b - a).cross(c - a).normalize_or_zero() * face.weight;
            }
            own.normal = sum.normalize_or_zero();
        }
        if let edges @ [_, ..] = self.edges.of(vertex) {
            let mut sum = Vec3::ZERO;
            for edge in edges {
                sum += (position(edge.to) - own.position) * edge.weight;
            }
            own.tangent = sum.reject_from_normalized(own.normal).normalize_or_zero();
        }
        own
    }
}
