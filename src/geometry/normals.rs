//! Vertex normals from the ring of faces around each vertex.

use glam::Vec3;
use rayon::prelude::*;

use super::options::{ModelOptions, Normals};
use super::triangulate::CONTINUES;
use crate::formats::document::{Run, Smoothing};

const DEFAULT_CREASE: f64 = 45.0;
/// In a ring larger than this, a face is compared with this many evenly spaced others, so that the
/// tip of a finely cut cone does not take quadratic time.
const LARGEST_RING: usize = 256;

/// What smoothing needs to know about a mesh's faces.
pub(super) struct Faces<'a> {
    points: &'a [Vec3],
    triangles: &'a [[u32; 3]],
    edges: &'a [u8],
    weights: Normals,
    /// Zero for a degenerate triangle.
    normals: Vec<Vec3>,
    /// Of the whole polygon; only for weighting by area.
    areas: Vec<f32>,
    /// Empty if the file states none.
    smoothing: Vec<Smoothing>,
    /// The cosine of the crease angle outside a smoothing group, and inside one.
    crease: [f32; 2],
}

/// One face of a ring.
#[derive(Clone, Copy)]
pub(super) struct Neighbour {
    normal: Vec3,
    weighted: Vec3,
    smoothing: Smoothing,
}

impl<'a> Faces<'a> {
    pub(super) fn new(
        points: &'a [Vec3],
        triangles: &'a [[u32; 3]],
        edges: &'a [u8],
        runs: &[Run],
        options: &ModelOptions,
    ) -> Self {
        // In f64, since the square of a tiny triangle's area underflows in f32.
        let cross = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|id| points[id as usize].as_dvec3());
            (b - a).cross(c - a)
        };
        let normals = triangles.par_iter().with_min_len(4096).map(|t| cross(t).normalize_or_zero().as_vec3()).collect();
        let mut areas = Vec::new();
        if options.normals == Normals::Area {
            let indices: Vec<usize> = (0..triangles.len()).collect();
            for polygon in indices.chunk_by(|_, &next| edges.get(next).is_some_and(|flags| flags & CONTINUES != 0)) {
                let area: f64 = polygon.iter().map(|&index| cross(&triangles[index]).length()).sum();
                areas.resize(areas.len() + polygon.len(), area as f32);
            }
        }
        // Asking for a weighting or a crease overrides `s off`, which many exporters write everywhere.
        let is_asked = options.normals != Normals::File || options.crease.is_some();
        let has_groups = runs.iter().any(|run| matches!(run.smoothing, Smoothing::Group(_)));
        let mut smoothing = Vec::new();
        if has_groups || !is_asked && runs.iter().any(|run| run.smoothing == Smoothing::Off) {
            smoothing.extend(runs.iter().flat_map(|run| std::iter::repeat_n(run.smoothing, run.faces)));
        }
        // The slack keeps faces that meet at exactly the crease angle together, despite rounding.
        let cosine = |default: f64| libm::cos(options.crease.unwrap_or(default).to_radians()) as f32 - 1e-5;
        let crease = [cosine(DEFAULT_CREASE), cosine(180.0)];
        Self { points, triangles, edges, weights: options.normals, normals, areas, smoothing, crease }
    }

    /// Writes the normal of each corner of `ring`, the corners that meet at one point.
    pub(super) fn smooth(&self, ring: &[u32], neighbours: &mut Vec<Neighbour>, normals: &mut Vec<Vec3>) {
        neighbours.clear();
        neighbours.extend(ring.iter().map(|&corner| self.neighbour(corner as usize)));
        normals.clear();
        let sum_all: Vec3 = neighbours.iter().map(|face| face.weighted).sum();
        let mean = sum_all.normalize_or_zero();
        // Faces within half the crease angle of their mean are within the whole of each other.
        let half_crease = ((1.0 + self.crease[0]).max(0.0) / 2.0).sqrt();
        if self.smoothing.is_empty()
            && mean != Vec3::ZERO
            && neighbours.iter().all(|f| f.normal.dot(mean) >= half_crease)
        {
            return normals.resize(ring.len(), mean);
        }
        let step = ring.len().div_ceil(LARGEST_RING);
        normals.extend(neighbours.iter().map(|face| {
            let joined = neighbours.iter().step_by(step).filter(|other| self.joins(face, other));
            let sum: Vec3 = joined.map(|other| other.weighted).sum();
            sum.try_normalize().or(face.normal.try_normalize()).unwrap_or(mean.normalize_or(Vec3::Z))
        }));
    }

    fn joins(&self, face: &Neighbour, other: &Neighbour) -> bool {
        let crease = match face.smoothing {
            Smoothing::Off => return false,
            Smoothing::Unstated => self.crease[0],
            Smoothing::Group(_) => self.crease[1],
        };
        face.smoothing == other.smoothing && face.normal.dot(other.normal) >= crease
    }

    fn neighbour(&self, corner: usize) -> Neighbour {
        let (triangle, at) = (corner / 3, corner % 3);
        // A polygon that is cut at this corner counts once, shared between its first and last triangle.
        let share = || {
            let flags = self.edges.get(triangle).copied().unwrap_or(7);
            f32::from((flags >> at & 1) + (flags >> ((at + 2) % 3) & 1)) / 2.0
        };
        let weight = match self.weights {
            Normals::Uniform => share(),
            Normals::Area => share() * self.areas[triangle],
            Normals::File | Normals::Angle => {
                let point = |step: usize| self.points[self.triangles[triangle][(at + step) % 3] as usize];
                let (a, b) = (point(1) - point(0), point(2) - point(0));
                angle(a.dot(b) / (a.length_squared() * b.length_squared()).sqrt().max(f32::MIN_POSITIVE))
            }
        };
        let normal = self.normals[triangle];
        Neighbour {
            normal,
            weighted: normal * weight,
            smoothing: self.smoothing.get(triangle).copied().unwrap_or_default(),
        }
    }
}

/// The arc cosine within 7e-5: Abramowitz and Stegun, formula 4.4.45.
fn angle(cosine: f32) -> f32 {
    let x = cosine.abs().min(1.0);
    let acute = (1.0 - x).sqrt() * (1.570_728_8 + x * (-0.212_114_4 + x * (0.074_261 - x * 0.018_729_3)));
    if cosine < 0.0 { std::f32::consts::PI - acute } else { acute }
}
