//! Gouraud shading (1971): light the corners, and interpolate their colours.
//!
//! Faces that share a vertex share its normal and so its colour, which makes the colour continuous
//! across edges and the mesh look smooth. Light that changes within a face is lost: a highlight
//! that falls between the corners is not seen.
//!
//! The twin of `shaders/gouraud.wgsl` and `shaders/gouraud_corners.wgsl`.

use fearless_simd::prelude::*;

use super::fragment::{Curvature, Fragment, Lit};
use crate::cpu::lighting::terms::Glass;
use crate::frame::draws::Equation;

#[inline(always)]
pub(super) fn shade<S: Simd>(fragment: &Fragment<'_, S>) -> Lit<S> {
    let shadows = fragment.shadows(Curvature::Smooth);
    let weights = fragment.weights;
    let [mut colors, mut tints, mut skies, mut normals] = [[weights; 3]; 4];
    let mut alpha = weights.x;
    for index in 0..3 {
        let lit = fragment.light(&fragment.facet.corner(index), &shadows);
        colors[index] = lit.color;
        tints[index] = lit.glass.tint;
        skies[index] = lit.glass.sky;
        // It comes of the fragment's texels, and so is the same at each corner.
        alpha = lit.glass.alpha;
        normals[index] = lit.normal;
    }
    let color = weights.blend(&colors);
    Lit {
        color: match fragment.draw.equation {
            Equation::Physical => color,
            _ => color.saturate(fragment.simd),
        },
        glass: Glass {
            tint: weights.blend(&tints),
            sky: weights.blend(&skies),
            alpha,
        },
        normal: fragment.unit(weights.blend(&normals)),
    }
}
