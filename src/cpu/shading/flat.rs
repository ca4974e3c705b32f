//! Flat shading: one colour for a whole face.
//!
//! The lighting equation is evaluated at the face's centroid, with the face's own normal. That is
//! exact for the diffuse light of a real polyhedron under a distant light. On a curved surface it
//! shows every facet.
//!
//! The twin of `shaders/flat.wgsl`.

use fearless_simd::prelude::*;
use glam::Vec3;

use super::fragment::{Curvature, Fragment, Lit};
use super::interpolate::Attributes;
use crate::cpu::lanes::Vectors;

#[inline(always)]
pub(super) fn shade<S: Simd>(
    fragment: &Fragment<'_, S>,
    centroid: &mut Attributes<S>,
    lit: &mut Lit<S>,
) {
    let thirds = Vectors::splat(fragment.simd, Vec3::splat(1.0 / 3.0));
    fragment.facet.interpolate(&thirds, centroid);
    centroid.normal = fragment.facet.face_normal();
    fragment.light(centroid, fragment.shadows(Curvature::Flat, &mut None), lit);
}
