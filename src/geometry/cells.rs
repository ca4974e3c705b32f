//! A few boxes that together hold a mesh's vertices. Seen in perspective, they hug it far more
//! closely than one box does, whose near corners stand out.

use glam::Vec3A;

use super::bounds::Bounds;

/// Along each axis.
const CELLS: usize = 6;

/// The tight box of the `points` in each cell of a grid over `bounds` that has any.
pub(super) fn cells(points: impl Iterator<Item = Vec3A>, bounds: Bounds) -> Vec<Bounds> {
    let origin = bounds.min.as_vec3a();
    let scale = CELLS as f32 / bounds.size().as_vec3a();
    let mut boxes = [[Vec3A::INFINITY, Vec3A::NEG_INFINITY]; CELLS * CELLS * CELLS];
    for point in points {
        let cell = ((point - origin) * scale).to_array();
        let [x, y, z] = cell.map(|place| usize::from(place as u8).min(CELLS - 1));
        let [min, max] = &mut boxes[(z * CELLS + y) * CELLS + x];
        (*min, *max) = (min.min(point), max.max(point));
    }
    let bounds = boxes.into_iter().map(|[min, max]| Bounds {
        min: min.as_dvec3(),
        max: max.as_dvec3(),
    });
    bounds.filter(|bounds| !bounds.is_empty()).collect()
}
