//! Lifts decals toward the eye, as a polygon offset would.
//!
//! A decal is scaled about the eye, or in a parallel view moved toward it. No point of it moves in the
//! picture, and it is a plain draw with another matrix, alike for every back end and every method.

use glam::{DMat4, DVec3};

use super::draws::Draw;
use super::instance::Instance;
use super::viewpoint::{Lens, Viewpoint};
use crate::asset::decals::Decal;
use crate::geometry::bounds::Bounds;

/// Between the planes of two layers, in pixels. Snapping to the coarsest sub-pixels that Vulkan allows,
/// a sixteenth, moves each of the two by up to √2/32.
const GAP: f64 = 0.125;
/// The most that is moved along the ray, for that gap, where a plane is seen edge on.
const STEEPEST: f64 = 64.0;
/// The same throughout, for a decal that is no plane.
const CURVED: f64 = 4.0;

/// Cuts `draw` into the `decals` within it, and the stretches between them.
pub(super) fn split(draw: Draw, decals: &[Decal]) -> Vec<Draw> {
    let whole = draw.primitives.clone();
    let first = decals.partition_point(|it| it.triangles.start < whole.start);
    let mut draws = Vec::new();
    let mut start = whole.start;
    for decal in decals[first..]
        .iter()
        .take_while(|it| it.triangles.end <= whole.end)
    {
        for (primitives, decal) in [
            (start..decal.triangles.start, None),
            (decal.triangles.clone(), Some(Box::new(decal.clone()))),
        ] {
            draws.push(Draw {
                primitives,
                decal,
                ..draw.clone()
            });
        }
        start = decal.triangles.end;
    }
    draws.push(Draw {
        primitives: start..whole.end,
        ..draw
    });
    draws.retain(|draw| !draw.primitives.is_empty());
    draws
}

/// For a picture so many pixels high, of a `scene` with those bounds. It leaves alone what is no decal.
pub(super) fn lift(draw: &mut Draw, viewpoint: &Viewpoint, scene: Bounds, height: u32) {
    let Some(decal) = draw.decal.as_ref().filter(|it| it.remedy.layer > 0) else {
        return;
    };
    let plane = decal.plane.filter(|_| draw.deformed.is_none());
    let plane = plane.map(|points| points.map(|it| draw.world_from_local.transform_point3(it)));
    let plane = plane.and_then(|[a, b, c]| Some((a, (b - a).cross(c - a).try_normalize()?)));
    // A ray's length over that of its part along the normal. It is the same for all that lie in one
    // plane, so that their layers keep their order.
    let slant = |(point, normal): (DVec3, DVec3)| match viewpoint.lens {
        Lens::Parallel(_) => 1.0 / viewpoint.forward.dot(normal).abs(),
        Lens::Perspective(_) => {
            let longest = viewpoint.eye.distance(scene.center()) + scene.radius();
            longest / (point - viewpoint.eye).dot(normal).abs()
        }
    };
    let pixels = GAP * f64::from(decal.remedy.layer) * plane.map_or(CURVED, slant).min(STEEPEST);
    let half_heights = 2.0 * pixels / f64::from(height);
    let lifted = match viewpoint.lens {
        Lens::Parallel(half_height) => {
            DMat4::from_translation(-viewpoint.forward * half_heights * half_height)
        }
        Lens::Perspective(tangent) => {
            let factor = 1.0 / (1.0 + half_heights * tangent);
            DMat4::from_translation(viewpoint.eye * (1.0 - factor))
                * DMat4::from_scale(DVec3::splat(factor))
        }
    };
    draw.before_lift = Some(Box::new(draw.world_from_local));
    draw.world_from_local = lifted * draw.world_from_local;
    draw.bounds = draw.bounds.transformed(&lifted);
    draw.instance.rows = Instance::new(&draw.world_from_local).rows;
}
