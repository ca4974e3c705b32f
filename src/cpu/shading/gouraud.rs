//! Gouraud shading (1971): light the corners, and interpolate their colours.
//!
//! Faces that share a vertex share its normal and so its colour, which makes the colour continuous
//! across edges and the mesh look smooth. Light that changes within a face is lost: a highlight
//! that falls between the corners is not seen.
//!
//! The twin of `shaders/gouraud.wgsl` and `shaders/gouraud_corners.wgsl`.

use fearless_simd::prelude::*;

use super::fragment::{Curvature, Fragment, Lit};
use super::interpolate::Attributes;
use crate::frame::draws::Equation;

#[inline(always)]
pub(super) fn shade<S: Simd>(
    fragment: &Fragment<'_, S>,
    corner: &mut Attributes<S>,
    lit: &mut Lit<S>,
) {
    let mut room = None;
    let shadows = fragment.shadows(Curvature::Smooth, &mut room);
    let weights = *fragment.weights;
    let [mut colors, mut tints, mut skies, mut normals] = [[weights; 3]; 4];
    for index in 0..3 {
        fragment.facet.corner(index, corner);
        fragment.light(corner, shadows, lit);
        colors[index] = lit.color;
        tints[index] = lit.glass.tint;
        skies[index] = lit.glass.sky;
        normals[index] = lit.normal;
    }
    lit.color = weights.blend(&colors);
    if fragment.draw.equation != Equation::Physical {
        lit.color = lit.color.saturate(fragment.simd);
    }
    // The glass's α comes of the fragment's texels, and so is the same at each corner.
    lit.glass.tint = weights.blend(&tints);
    lit.glass.sky = weights.blend(&skies);
    lit.normal = fragment.unit(weights.blend(&normals));
}
