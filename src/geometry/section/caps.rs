//! Fills the openings that a plane leaves in closed shells.
//!
//! The segments of the rim join into loops. One that runs counter-clockwise is the outline of a cap,
//! and one that runs clockwise is a hole in the smallest outline around it.

use std::collections::{HashMap, HashSet};

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::clip::Segment;
use crate::geometry::bounds::Bounds;
use crate::geometry::triangulate::cut_with_holes;

pub(super) struct Cap {
    pub(super) points: Vec<DVec3>,
    pub(super) triangles: Vec<[usize; 3]>,
    /// See `Mesh::edges`.
    pub(super) edges: Vec<u8>,
    /// The triangle that has most of its outline.
    pub(super) source: u32,
}

/// In order of their sources, and whether they close every opening. `normal` is the plane's.
pub(super) fn fill(rim: &[Segment], normal: DVec3) -> (Vec<Cap>, bool) {
    let (chains, mut is_sealed) = closed_chains(rim);
    let axes = normal.normalize_or(DVec3::Z).any_orthonormal_pair();
    let loops = chains.iter().map(|chain| Loop::new(chain, axes));
    let loops = loops.filter(|it| it.area != 0.0);
    let (mut outlines, holes): (Vec<Loop>, Vec<Loop>) = loops.partition(|it| it.area > 0.0);
    outlines.sort_by(|a, b| a.area.total_cmp(&b.area));
    let around = |hole: &Loop| outlines.iter().position(|outline| outline.holds(hole));
    let places: Vec<Option<usize>> = holes.par_iter().map(around).collect();
    let mut holes_of: Vec<Vec<&Loop>> = vec![Vec::new(); outlines.len()];
    for (hole, place) in holes.iter().zip(places) {
        match place {
            Some(place) => holes_of[place].push(hole),
            None => is_sealed = false,
        }
    }
    let each = outlines.par_iter().zip(holes_of);
    let mut caps: Vec<Cap> = each.map(|(outline, holes)| outline.cap(&holes)).collect();
    caps.sort_by_key(|cap| cap.source);
    (caps, is_sealed)
}

/// Those that come back to their start, and whether all do.
fn closed_chains(rim: &[Segment]) -> (Vec<Vec<&Segment>>, bool) {
    // Several leave an edge at which more than two faces meet.
    let mut leaving: HashMap<[u32; 6], Vec<&Segment>> = HashMap::with_capacity(rim.len());
    for segment in rim {
        leaving.entry(segment.from.edge).or_default().push(segment);
    }
    let mut chains = Vec::new();
    let mut are_closed = true;
    for start in rim.iter().map(|segment| segment.from.edge) {
        let mut chain = Vec::new();
        let mut at = start;
        while let Some(next) = leaving.get_mut(&at).and_then(Vec::pop) {
            chain.push(next);
            at = next.to.edge;
            if at == start {
                chains.push(std::mem::take(&mut chain));
                break;
            }
        }
        are_closed &= chain.is_empty();
    }
    (chains, are_closed)
}

struct Loop {
    points: Vec<DVec3>,
    /// The same along the plane's axes, with their box and twice their signed area.
    flat: Vec<DVec2>,
    bounds: Bounds,
    area: f64,
    source: u32,
}

impl Loop {
    fn new(chain: &[&Segment], (u, v): (DVec3, DVec3)) -> Self {
        let mut points = Vec::from_iter(chain.iter().map(|segment| segment.from.point));
        points.dedup();
        let flat = Vec::from_iter(points.iter().map(|it| DVec2::new(it.dot(u), it.dot(v))));
        let turn = |&[a, b]: &[DVec2; 2]| (a - flat[0]).perp_dot(b - flat[0]);
        let length = |segment: &Segment| segment.from.point.distance(segment.to.point);
        let longest = chain.iter().max_by(|a, b| length(a).total_cmp(&length(b)));
        Self {
            bounds: flat.iter().map(|point| point.extend(0.0)).collect(),
            area: flat.array_windows().map(turn).sum(),
            source: longest.map_or(0, |segment| segment.source),
            points,
            flat,
        }
    }

    /// By the crossings of a ray from the middle of one of the hole's sides, since its corners may
    /// touch the outline.
    fn holds(&self, hole: &Self) -> bool {
        if self.area < -hole.area || self.bounds.union(hole.bounds) != self.bounds {
            return false;
        }
        let point = hole.flat[0].midpoint(hole.flat[1]);
        let sides = self.flat.iter().zip(self.flat.iter().cycle().skip(1));
        let crossed = sides.filter(|&(&a, &b)| {
            (a.y > point.y) != (b.y > point.y) && ((b - a).perp_dot(point - a) > 0.0) == (b.y > a.y)
        });
        crossed.count() % 2 == 1
    }

    fn cap(&self, holes: &[&Self]) -> Cap {
        let mut points = self.points.clone();
        let mut starts = Vec::new();
        for hole in holes {
            starts.push(points.len());
            points.extend(&hole.points);
        }
        let triangles = cut_with_holes(&points, &starts);
        let sides = |&[a, b, c]: &[usize; 3]| [[a, b], [b, c], [c, a]];
        let all: HashSet<[usize; 2]> = triangles.iter().flat_map(sides).collect();
        let flags = |triangle: &[usize; 3]| {
            let [ab, bc, ca] = sides(triangle).map(|[a, b]| u8::from(!all.contains(&[b, a])));
            ab | bc << 1 | ca << 2
        };
        Cap {
            points,
            edges: triangles.iter().map(flags).collect(),
            triangles,
            source: self.source,
        }
    }
}
