//! Back-face culling in object space.
//!
//! A face's plane Ax + By + Cz + D = 0, with its normal pointing out, is negative on the inner
//! side. If it is negative at the eye, the eye sees the face's back. From outside a closed surface
//! every back face lies behind a front face, so about half of the triangles can be dropped before
//! they are even projected.

use fearless_simd::prelude::*;
use glam::Vec4;

use super::lanes::{Mask, Vectors, splat};
use crate::frame::draws::{Draw, Face};
use crate::frame::view::View;

/// The sine of the angle, squared, within which a face counts as edge-on. Snapping to sub-pixels
/// can turn such a face over, and its neighbours then need it to close the gap; so the rasterizer
/// decides for these, by the sign of the snapped area.
const EDGE_ON: f32 = 1.0 / 1024.0;

/// The eye in the mesh's own coordinates; with w = 0, the direction toward it. `None` if the mesh
/// is squashed flat.
pub(super) fn local_eye(draw: &Draw, view: &View) -> Option<Vec4> {
    let eye = if view.perspective > 0.0 {
        view.eye.extend(1.0)
    } else {
        (-view.forward).extend(0.0)
    };
    Some((draw.world_from_local.try_inverse()? * eye.as_dvec4()).as_vec4())
        .filter(|eye| eye.is_finite())
}

/// The triangles that clearly show `face` to the eye.
#[inline(always)]
pub(super) fn shows<S: Simd>(
    simd: S,
    face: Face,
    [a, b, c]: &[Vectors<S>; 3],
    eye: Vec4,
) -> Mask<S> {
    let ab = *b - *a;
    let ac = *c - *a;
    let to_eye = Vectors::splat(simd, eye.truncate()) - a.scale(splat(simd, eye.w));
    // Ax + By + Cz + D at the eye.
    let outside = ab.cross(ac).dot(to_eye);
    let is_clear =
        (outside * outside).simd_gt(ab.dot(ab) * ac.dot(ac) * to_eye.dot(to_eye) * EDGE_ON);
    is_clear
        & if face == Face::Back {
            outside.simd_lt(0.0)
        } else {
            outside.simd_gt(0.0)
        }
}
