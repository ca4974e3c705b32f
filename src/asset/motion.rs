//! The room that a model takes over a whole clip, for one camera and one ground to fit.
//!
//! The clip is posed at its keyframes and at even steps between. Of all those vertices, only the
//! farthest from the centre in each of many directions is kept: they stand in for the convex hull.

use glam::DVec3;

use super::graph::SceneGraph;
use super::moment::Moment;
use super::node::Node;
use crate::formats::tree::Clip;
use crate::geometry::bounds::Bounds;

const STEPS_PER_SECOND: f64 = 60.0;
/// The poses that are looked at: as many as have `VERTEX_BUDGET` moving vertices among them.
const POSES: [usize; 2] = [24, 2048];
const VERTEX_BUDGET: usize = 1 << 24;
/// A node of the tree, or a channel, is about as much work as so many vertices.
const VERTICES_PER_NODE: usize = 4;
/// The directions are the cells of a cube with so many along a side, each at most 2° wide.
const CELLS: usize = 64;

pub(crate) struct Motion {
    /// Tight, for the poses that were looked at.
    pub(crate) bounds: Bounds,
    /// Of the boxes that a frame's draws have in those poses, which are looser.
    pub(crate) reach: Bounds,
    /// With the farthest along each axis, so that a level ground is exact.
    pub(crate) hull: Vec<DVec3>,
}

struct Hull {
    center: DVec3,
    /// For each cell, the square of the distance, and the point.
    farthest: Vec<(f64, DVec3)>,
    /// For each axis, the point that is least along it and the one that is greatest.
    ends: [[DVec3; 2]; 3],
}

impl Motion {
    pub(super) fn of(graph: &SceneGraph, clip: &Clip) -> Self {
        let start = Moment::new(&graph.tree, Some((clip, 0.0)));
        let instances = graph.usable_instances(&start);
        let nodes = graph.nodes(&start, &instances);
        let mut hull = Hull::new(graph.bounds(&instances, &nodes).center());
        let mut reach = hull.add_nodes(&nodes, false);

        let moves = |node: usize| start.nodes[node].is_moved || start.deforms(&graph.tree, node);
        let moves: Vec<bool> = (0..graph.tree.nodes.len()).map(moves).collect();
        let vertices = |node: usize| {
            let each: usize = graph
                .meshes_of(node)
                .iter()
                .map(|it| it.vertices.len())
                .sum();
            each * graph.tree.nodes[node].copies().len()
        };
        let moving: usize = (0..moves.len())
            .filter(|&node| moves[node])
            .map(vertices)
            .sum();
        let cost = 1 + moving + VERTICES_PER_NODE * (moves.len() + clip.channels.len());
        for time in times(clip, (VERTEX_BUDGET / cost).clamp(POSES[0], POSES[1])) {
            let moment = Moment::new(&graph.tree, Some((clip, time)));
            let mut instances = graph.usable_instances(&moment);
            instances.retain(|instance| moves[instance.node]);
            let nodes = graph.nodes(&moment, &instances);
            reach = reach.union(hull.add_nodes(&nodes, moving > VERTEX_BUDGET / 4));
        }
        let hull = hull.points();
        Self {
            bounds: hull.iter().copied().collect::<Bounds>().or_origin(),
            reach: reach.or_origin(),
            hull,
        }
    }
}

/// At most `most`, with the clip's end among them.
fn times(clip: &Clip, most: usize) -> Vec<f64> {
    let steps = ((clip.duration * STEPS_PER_SECOND) as usize).clamp(POSES[0], most);
    let even = (1..=steps).map(|step| clip.duration * step as f64 / steps as f64);
    let mut lists: Vec<_> = clip.channels.iter().map(|it| &it.keyframes.times).collect();
    lists.sort_by_key(|times| times.as_ptr());
    lists.dedup_by_key(|times| times.as_ptr());
    let keys = lists.into_iter().flat_map(|times| times.iter());
    let mut all: Vec<f64> = keys.copied().map(f64::from).chain(even).collect();
    all.sort_by(|a, b| b.total_cmp(a));
    all.dedup();
    let stride = all.len().div_ceil(most);
    all.into_iter().step_by(stride).collect()
}

impl Hull {
    fn new(center: DVec3) -> Self {
        Self {
            center,
            farthest: vec![(0.0, center); 6 * CELLS * CELLS],
            ends: [[DVec3::INFINITY, DVec3::NEG_INFINITY]; 3],
        }
    }

    /// Returns the box of their own boxes. If they `are_many`, a rigid one adds only its corners.
    fn add_nodes(&mut self, nodes: &[Node], are_many: bool) -> Bounds {
        let mut reach = Bounds::EMPTY;
        for node in nodes {
            let matrix = &node.model_from_local;
            let own = node.as_drawn().bounds();
            reach = reach.union(own.transformed(matrix));
            if are_many && node.deformed.is_none() {
                for corner in own.corners() {
                    self.add(matrix.transform_point3(corner));
                }
                continue;
            }
            for vertex in node.as_drawn().vertices() {
                self.add(matrix.transform_point3(vertex.position.as_dvec3()));
            }
        }
        reach
    }

    #[inline]
    fn add(&mut self, point: DVec3) {
        for (axis, [least, greatest]) in self.ends.iter_mut().enumerate() {
            if point[axis] < least[axis] {
                *least = point;
            }
            if point[axis] > greatest[axis] {
                *greatest = point;
            }
        }
        let offset = point - self.center;
        let axis = offset.abs().max_position();
        let face = 2 * axis + usize::from(offset[axis] < 0.0);
        let on_face = (offset / offset[axis] + 1.0) * (CELLS / 2) as f64;
        let [u, v] = [1, 2].map(|step| (on_face[(axis + step) % 3] as usize).min(CELLS - 1));
        let cell = &mut self.farthest[(face * CELLS + v) * CELLS + u];
        if offset.length_squared() > cell.0 {
            *cell = (offset.length_squared(), point);
        }
    }

    fn points(self) -> Vec<DVec3> {
        let found = self.farthest.into_iter().filter(|cell| cell.0 > 0.0);
        let all = found.map(|cell| cell.1).chain(self.ends.concat());
        all.filter(|point| point.is_finite()).collect()
    }
}
