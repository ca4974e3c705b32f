//! Whether a few far vertices would shrink a model to a dot.

use glam::{DVec3, Vec3};

use super::node::Node;
use crate::geometry::bounds::Bounds;
use crate::geometry::bulk::Bulk;

/// A model that fills less than one part in so many of its box is too small to be seen well.
const SMALL: f64 = 8.0;
/// Likewise where the rest has more area: a floor, a sky or a pole, which were meant to be seen.
const DOT: f64 = 64.0;
/// The tip of a spire is one vertex, but many of the faces.
const FACES_PER_STRAY: usize = 5;

/// In the model's coordinates. `whole` is the box of all `nodes`.
pub(super) fn bulk(nodes: &[Node], whole: Bounds) -> Option<Bulk> {
    let mut count = 0;
    let end = |node: &Node| {
        count += node.mesh.vertices.len();
        count
    };
    let ends: Vec<usize> = nodes.iter().map(end).collect();
    let point = |index: usize| {
        let at = ends.partition_point(|&end| end <= index);
        placed(&nodes[at], index + nodes[at].mesh.vertices.len() - ends[at])
    };
    let bulk = Bulk::of(count, point, whole, SMALL)?;
    // Outside the bulk, and within it.
    let mut counts = [0; 2];
    let mut areas = [0.0; 2];
    for node in nodes {
        for triangle in node.mesh.triangles() {
            let corners = triangle.map(|vertex| placed(node, vertex as usize));
            let side = usize::from(corners.iter().all(|&it| bulk.holds(it)));
            counts[side] += 1;
            areas[side] += (corners[1] - corners[0])
                .cross(corners[2] - corners[0])
                .length();
        }
    }
    let are_few = counts[0] <= 1 || counts[0] * FACES_PER_STRAY <= counts[1];
    let is_dot = whole.radius() >= DOT * bulk.bounds.radius();
    (are_few && (is_dot || areas[0] <= areas[1])).then_some(bulk)
}

/// Of one mesh, whatever its faces are.
pub(super) fn bulk_of_points(points: &[Vec3]) -> Option<Bulk> {
    let whole = Bounds::of(points, |&point| point);
    Bulk::of(points.len(), |index| points[index].as_dvec3(), whole, SMALL)
}

fn placed(node: &Node, vertex: usize) -> DVec3 {
    let local = node.as_drawn().vertices()[vertex].position;
    node.model_from_local.transform_point3(local.as_dvec3())
}
