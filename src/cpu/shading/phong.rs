//! Phong shading (1975): interpolate the normals, and light every fragment.
//!
//! The interpolated normal is close to that of the curved surface which the mesh stands for, so a
//! highlight appears wherever it belongs, even in the middle of a face. A mix of unit vectors is
//! shorter than they are, so the normal is made a unit vector again.
//!
//! The twin of `shaders/phong.wgsl`.

use fearless_simd::prelude::*;

use super::fragment::{Curvature, Fragment, Lit};
use super::interpolate::Attributes;

#[inline(always)]
pub(super) fn shade<S: Simd>(
    fragment: &Fragment<'_, S>,
    point: &mut Attributes<S>,
    lit: &mut Lit<S>,
) {
    fragment.facet.interpolate(fragment.weights, point);
    point.normal = fragment.unit(point.normal);
    fragment.light(point, fragment.shadows(Curvature::Smooth, &mut None), lit);
}
