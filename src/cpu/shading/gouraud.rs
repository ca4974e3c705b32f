//! Gouraud shading (1971): light the corners, and interpolate their colours.
//!
//! Faces that share a vertex share its normal and so its colour, which makes the colour continuous
//! across edges and the mesh look smooth. Light that changes within a face is lost: a highlight
//! that falls between the corners is not seen.
//!
//! The twin of `shaders/gouraud.wgsl` and `shaders/gouraud_corners.wgsl`.

use fearless_simd::prelude::*;

use super::fragment::{Curvature, Fragment, Lit};
use crate::cpu::hooks::Hooks;

#[inline(always)]
pub(super) fn shade<S: Simd>(fragment: &Fragment<'_, S, impl Hooks>) -> Lit<S> {
    let shadows = fragment.shadows(Curvature::Smooth);
    let mut colors = [fragment.weights; 3];
    for (color, &corner) in colors.iter_mut().zip(&fragment.facet.corners) {
        *color = fragment.light(corner, &shadows);
    }
    let point = fragment.facet.interpolate(fragment.weights);
    Lit {
        color: fragment.weights.blend(&colors).saturate(fragment.simd),
        normal: fragment.hooks.normal(point.normal),
    }
}
