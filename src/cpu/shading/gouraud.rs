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
use crate::frame::draws::Equation;

#[inline(always)]
pub(super) fn shade<S: Simd>(fragment: &Fragment<'_, S, impl Hooks>) -> Lit<S> {
    let shadows = fragment.shadows(Curvature::Smooth);
    let weights = fragment.weights;
    let [mut colors, mut tints, mut normals] = [[weights; 3]; 3];
    for (index, &corner) in fragment.facet.corners.iter().enumerate() {
        let lit = fragment.light(corner, &shadows);
        colors[index] = lit.color;
        tints[index] = lit.tint;
        normals[index] = lit.normal;
    }
    let color = weights.blend(&colors);
    Lit {
        color: match fragment.draw.equation {
            Equation::Physical => color,
            _ => color.saturate(fragment.simd),
        },
        tint: weights.blend(&tints),
        normal: fragment.hooks.normal(weights.blend(&normals)),
    }
}
