//! Cuts polygons into triangles, drops the unusable ones, and orders the rest by material.

use earcut::Earcut;
use glam::DVec3;
use rayon::prelude::*;

use super::soup::{Run, Soup};

/// In a triangle's edge flags: it belongs to the same polygon as the triangle before it.
pub(crate) const CONTINUES: u8 = 8;

/// The edge flags of a triangle whose last two corners have changed places, without `CONTINUES`.
pub(crate) fn reversed_edges(flags: u8) -> u8 {
    flags.reverse_bits() >> 5
}

/// Positions beyond this overflow when they are squared and summed.
const LARGEST_COORDINATE: f64 = 1e100;

pub(crate) fn is_usable(positions: &[DVec3], index: u32) -> bool {
    positions
        .get(index as usize)
        .is_some_and(|p| p.abs().cmplt(DVec3::splat(LARGEST_COORDINATE)).all())
}

/// Leaves `soup` with triangles alone, and returns their edge flags (see `Mesh::edges`) and the
/// number of faces that were dropped.
pub(crate) fn triangulate(soup: &mut Soup) -> (Vec<u8>, usize) {
    if soup.runs.is_empty() {
        soup.runs.push(Run {
            faces: soup.face_count(),
            ..Run::default()
        });
    }
    for at in 1..soup.runs.len() {
        let [before, run] = [soup.runs[at - 1], soup.runs[at]];
        soup.runs[at].order = before.order + u32::from(before.material != run.material);
    }
    let count = soup.positions.len() as u32;
    let all_usable = (0..count)
        .into_par_iter()
        .with_min_len(1 << 16)
        .all(|index| is_usable(&soup.positions, index))
        && soup
            .corners
            .par_chunks(1 << 16)
            .all(|corners| corners.iter().fold(true, |all, &i| all & (i < count)));
    let is_in_step = soup.skipped.is_empty() && soup.further_pieces.is_empty();
    let is_as_given = all_usable && soup.arities.is_empty() && is_in_step;
    if is_as_given && soup.runs.is_sorted_by_key(|run| run.material) {
        return (Vec::new(), 0);
    }

    let arity = |face: usize| soup.arities.get(face).map_or(3, |&arity| arity as usize);
    let mut face = 0;
    let mut corner = 0;
    let mut runs = Vec::new();
    for run in &soup.runs {
        runs.push((*run, face, corner));
        corner += (face..face + run.faces).map(arity).sum::<usize>();
        face += run.faces;
    }
    runs.sort_by_key(|(run, ..)| run.material);

    let mut cutter = Cutter::default();
    let mut numbers = Vec::new();
    let mut dropped = 0;
    for (run, first_face, corner) in &mut runs {
        let before = cutter.edges.len();
        for index in *first_face..*first_face + run.faces {
            let arity = arity(index);
            let face = &soup.corners[*corner..*corner + arity];
            if arity >= 3 && face.iter().all(|&index| is_usable(&soup.positions, index)) {
                cutter.cut(face, *corner, &soup.positions);
                numbers.resize(cutter.edges.len(), soup.stated_face(index));
            } else {
                dropped += 1;
            }
            *corner += arity;
        }
        run.faces = cutter.edges.len() - before;
    }

    soup.pick_corners(&cutter.picks);
    soup.face_numbers.listed = numbers;
    soup.runs = runs.into_iter().map(|(run, ..)| run).collect();
    if std::mem::take(&mut soup.arities).is_empty() {
        cutter.edges = Vec::new();
    }
    (cutter.edges, dropped)
}

/// The triangles of a polygon with holes, as indices of `points`. Those hold the outline and then
/// each hole, which begins at one of `holes`.
pub(crate) fn cut_with_holes(points: &[DVec3], holes: &[usize]) -> Vec<[usize; 3]> {
    let outline = &points[..holes.first().copied().unwrap_or(points.len())];
    let turn = |[a, b, c]: [usize; 3]| (points[b] - points[a]).cross(points[c] - points[a]);
    let normal: DVec3 = (2..outline.len())
        .map(|index| turn([0, index - 1, index]))
        .sum();
    let (u, v) = normal.normalize_or(DVec3::Z).any_orthonormal_pair();
    let flat = points
        .iter()
        .map(|point| [u, v].map(|axis| (point - points[0]).dot(axis)));
    let mut corners = Vec::new();
    Earcut::new().earcut(flat, holes, &mut corners);
    let facing = |&[a, b, c]: &[usize; 3]| {
        if turn([a, b, c]).dot(normal) < 0.0 {
            [a, c, b]
        } else {
            [a, b, c]
        }
    };
    corners.as_chunks().0.iter().map(facing).collect()
}

#[derive(Default)]
struct Cutter {
    /// The corners of the polygons that make up each triangle.
    picks: Vec<u32>,
    edges: Vec<u8>,
    /// The polygon in hand, without repeated points: each one's corner and position.
    ring: Vec<(u32, DVec3)>,
    triangles: Vec<usize>,
    earcut: Earcut<f64>,
}

impl Cutter {
    fn cut(&mut self, face: &[u32], first_corner: usize, positions: &[DVec3]) {
        self.ring.clear();
        self.ring.extend(
            (first_corner as u32..)
                .zip(face)
                .map(|(corner, &index)| (corner, positions[index as usize])),
        );
        if face.len() > 3 {
            self.ring.dedup_by_key(|(_, position)| *position);
            if self.ring[0].1 == self.ring[self.ring.len() - 1].1 {
                self.ring.pop();
            }
        }
        self.triangles.clear();
        match self.ring.len() {
            0..3 => {}
            3 => self.triangles.extend([0, 1, 2]),
            _ => self.cut_ring(),
        }
        let count = self.ring.len();
        for (index, &[a, b, c]) in self.triangles.as_chunks().0.iter().enumerate() {
            let is_edge = |from: usize, to: usize| u8::from((from + 1) % count == to);
            self.edges.push(
                is_edge(a, b)
                    | is_edge(b, c) << 1
                    | is_edge(c, a) << 2
                    | if index > 0 { CONTINUES } else { 0 },
            );
            self.picks
                .extend([a, b, c].map(|corner| self.ring[corner].0));
        }
    }

    fn cut_ring(&mut self) {
        let count = self.ring.len();
        let point = |index: usize| self.ring[index % count].1 - self.ring[0].1;
        let turn = |a: usize, b: usize, c: usize| (point(b) - point(a)).cross(point(c) - point(a));
        let normal: DVec3 = (1..count - 1).map(|index| turn(0, index, index + 1)).sum();
        // A fan is right exactly when none of its triangles is turned over.
        for apex in 0..2 {
            let fan =
                (1..count - 1).map(|step| [apex, (apex + step) % count, (apex + step + 1) % count]);
            if fan
                .clone()
                .all(|[a, b, c]| turn(a, b, c).dot(normal) >= 0.0)
            {
                return self.triangles.extend(fan.flatten());
            }
        }
        let (u, v) = normal.normalize_or(DVec3::Z).any_orthonormal_pair();
        let flat = (0..count).map(|index| [point(index).dot(u), point(index).dot(v)]);
        self.earcut.earcut(flat, &[], &mut self.triangles);
        for triangle in self.triangles.as_chunks_mut::<3>().0 {
            if turn(triangle[0], triangle[1], triangle[2]).dot(normal) < 0.0 {
                triangle.swap(1, 2);
            }
        }
    }
}
