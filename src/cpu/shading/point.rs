//! The shading of a point of a cloud: it is lit where it is, on the side that faces the eye.

use fearless_simd::prelude::*;

use super::fragment::{Curvature, Fragment, Lit};
use super::interpolate::Attributes;
use crate::cpu::lanes::splat;
use crate::cpu::lighting::incident::toward_eye;

#[inline(always)]
pub(super) fn shade<S: Simd>(
    fragment: &Fragment<'_, S>,
    point: &mut Attributes<S>,
    lit: &mut Lit<S>,
) {
    fragment.facet.corner(0, point);
    let v = toward_eye(
        fragment.simd,
        &fragment.surroundings.frame.view,
        point.position,
    );
    point.normal = point
        .normal
        .scale(splat(fragment.simd, 1.0).copysign(point.normal.dot(v)));
    fragment.light(point, fragment.shadows(Curvature::Flat, &mut None), lit);
}
