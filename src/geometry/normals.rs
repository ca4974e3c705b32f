//! Vertex normals from the ring of faces around each vertex.

use glam::Vec3;
use rayon::prelude::*;

use super::lanes::{BATCH, Corners, vectorized};
use super::options::{ModelOptions, Normals};
use super::soup::{Run, Smoothing};
use super::triangulate::CONTINUES;

const DEFAULT_CREASE: f64 = 45.0;
/// In a ring larger than this, a face is compared with this many evenly spaced others, so that the
/// tip of a finely cut cone does not take quadratic time.
const LARGEST_RING: usize = 256;
/// Triangles that one thread takes at a time.
const BLOCK: usize = 1 << 14;

/// What smoothing needs to know about a mesh's faces.
pub(super) struct Smoother<'a> {
    points: &'a [Vec3],
    triangles: &'a [[u32; 3]],
    edges: &'a [u8],
    weights: Normals,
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
    weight: f32,
    weighted: Vec3,
    smoothing: Smoothing,
}

impl<'a> Smoother<'a> {
    pub(super) fn new(
        points: &'a [Vec3],
        triangles: &'a [[u32; 3]],
        edges: &'a [u8],
        runs: &[Run],
        options: &ModelOptions,
    ) -> Self {
        let cross = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|id| points[id as usize].as_dvec3());
            (b - a).cross(c - a)
        };
        let mut areas = Vec::new();
        if options.normals == Normals::Area {
            let indices: Vec<usize> = (0..triangles.len()).collect();
            for polygon in indices
                .chunk_by(|_, &next| edges.get(next).is_some_and(|flags| flags & CONTINUES != 0))
            {
                let area: f64 = polygon
                    .iter()
                    .map(|&index| cross(&triangles[index]).length())
                    .sum();
                areas.resize(areas.len() + polygon.len(), area as f32);
            }
        }
        // Asking for a weighting or a crease overrides `s off`, which many exporters write
        // everywhere.
        let is_asked = options.normals != Normals::File || options.crease.is_some();
        let has_groups = runs
            .iter()
            .any(|run| matches!(run.smoothing, Smoothing::Group(_)));
        let mut smoothing = Vec::new();
        if has_groups || !is_asked && runs.iter().any(|run| run.smoothing == Smoothing::Off) {
            smoothing.extend(
                runs.iter()
                    .flat_map(|run| std::iter::repeat_n(run.smoothing, run.faces)),
            );
        }
        // The slack keeps faces that meet at exactly the crease angle together, despite rounding.
        let cosine =
            |default: f64| libm::cos(options.crease.unwrap_or(default).to_radians()) as f32 - 1e-5;
        let crease = [cosine(DEFAULT_CREASE), cosine(180.0)];
        Self {
            points,
            triangles,
            edges,
            weights: options.normals,
            areas,
            smoothing,
            crease,
        }
    }

    /// The mean normal at each point. `split` is called for those where it does not hold for every
    /// corner, and [`Smoother::smooth`] must look closer.
    pub(super) fn means(&self, split: impl Fn(u32) + Sync) -> Vec<Vec3> {
        let (mut means, of_faces) = vectorized(
            #[inline(always)]
            || self.sums(),
        );
        means
            .par_iter_mut()
            .with_min_len(4096)
            .for_each(|mean| *mean = mean.normalize_or_zero());
        // Faces within half the crease angle of their mean are within the whole of each other.
        let half_crease = ((1.0 + self.crease[0]).max(0.0) / 2.0).sqrt().max(1e-3);
        let blocks = self
            .triangles
            .par_chunks(BLOCK)
            .zip(of_faces.par_chunks(BLOCK));
        blocks.for_each(|(triangles, normals)| {
            for (triangle, normal) in triangles.iter().zip(normals) {
                for &id in triangle {
                    if !self.smoothing.is_empty() || normal.dot(means[id as usize]) < half_crease {
                        split(id);
                    }
                }
            }
        });
        means
    }

    /// Of the weighted normals at each point, and the normal of each triangle. On one thread, so that
    /// the order of each sum is fixed.
    #[inline(always)]
    fn sums(&self) -> (Vec<Vec3>, Vec<Vec3>) {
        let mut sums = vec![Vec3::ZERO; self.points.len()];
        let mut normals = Vec::with_capacity(self.triangles.len());
        let mut corners = Corners::ZERO;
        let [mut x, mut y, mut z, mut at_a, mut at_b, mut at_c] = [[0.0; BATCH]; 6];
        for (first, triangles) in (0..).step_by(BATCH).zip(self.triangles.chunks(BATCH)) {
            corners.fetch(self.points, triangles);
            for lane in 0..BATCH {
                let sides = sides(corners.of(lane));
                [x[lane], y[lane], z[lane]] = normal(sides).to_array();
                [at_a[lane], at_b[lane], at_c[lane]] = angles(sides);
            }
            for (lane, triangle) in triangles.iter().enumerate() {
                let normal = Vec3::new(x[lane], y[lane], z[lane]);
                let weights = self.weights(first + lane, [at_a[lane], at_b[lane], at_c[lane]]);
                for (&id, weight) in triangle.iter().zip(weights) {
                    sums[id as usize] += normal * weight;
                }
                normals.push(normal);
            }
        }
        (sums, normals)
    }

    /// Writes the normal of each corner of `ring`, the corners that meet at one point.
    pub(super) fn smooth(
        &self,
        ring: &[u32],
        neighbours: &mut Vec<Neighbour>,
        normals: &mut Vec<Vec3>,
    ) {
        neighbours.clear();
        neighbours.extend(ring.iter().map(|&corner| self.neighbour(corner as usize)));
        normals.clear();
        let mean: Vec3 = neighbours.iter().map(|face| face.weighted).sum();
        let step = ring.len().div_ceil(LARGEST_RING);
        normals.extend(neighbours.iter().map(|face| {
            let joined = neighbours
                .iter()
                .step_by(step)
                .filter(|other| self.joins(face, other));
            let sum: Vec3 = joined.map(|other| other.weighted).sum();
            sum.try_normalize()
                .or(face.normal.try_normalize())
                .unwrap_or(mean.normalize_or(Vec3::Z))
        }));
    }

    /// The places in a ring, with their weights, of the faces that gave the one at `place` its
    /// normal in [`Smoother::smooth`].
    pub(super) fn joined<'b>(
        &'b self,
        neighbours: &'b [Neighbour],
        place: usize,
    ) -> impl Iterator<Item = (usize, f32)> + 'b {
        let step = neighbours.len().div_ceil(LARGEST_RING);
        let others = neighbours.iter().enumerate().step_by(step);
        others
            .filter(move |(_, other)| self.joins(&neighbours[place], other))
            .filter(|(_, other)| other.weighted != Vec3::ZERO)
            .map(|(place, other)| (place, other.weight))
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
        let sides = sides(self.triangles[corner / 3].map(|id| self.points[id as usize]));
        let normal = normal(sides);
        let weights = self.weights(corner / 3, angles(sides));
        Neighbour {
            normal,
            weight: weights[corner % 3],
            weighted: normal * weights[corner % 3],
            smoothing: self.smoothing.get(corner / 3).copied().unwrap_or_default(),
        }
    }

    /// A triangle's weight at each corner, where it has those `angles`.
    #[inline(always)]
    fn weights(&self, triangle: usize, angles: [f32; 3]) -> [f32; 3] {
        let whole = match self.weights {
            Normals::Uniform => 1.0,
            Normals::Area => self.areas[triangle],
            Normals::File | Normals::Auto | Normals::Angle => return angles,
        };
        // A polygon that is cut at a corner counts once there, shared between its first and last
        // triangle.
        let flags = self.edges.get(triangle).copied().unwrap_or(7);
        [(0, 2), (1, 0), (2, 1)]
            .map(|(out, back)| f32::from((flags >> out & 1) + (flags >> back & 1)) / 2.0 * whole)
    }
}

/// From each corner to the next. Welding leaves no side under 2⁻²⁴, so at this scale no square
/// underflows.
#[inline(always)]
fn sides([a, b, c]: [Vec3; 3]) -> [Vec3; 3] {
    [(b - a) * 4096.0, (c - b) * 4096.0, (a - c) * 4096.0]
}

/// Zero if the triangle is degenerate.
#[inline(always)]
fn normal([ab, bc, _]: [Vec3; 3]) -> Vec3 {
    ab.cross(bc).normalize_or_zero()
}

/// At each corner.
#[inline(always)]
fn angles([ab, bc, ca]: [Vec3; 3]) -> [f32; 3] {
    [angle(ca, ab), angle(ab, bc), angle(bc, ca)]
}

/// Where one side ends and the next begins, within 7e-5: Abramowitz and Stegun, formula 4.4.45.
#[inline(always)]
fn angle(before: Vec3, after: Vec3) -> f32 {
    let length = |side: Vec3| side.length_squared().max(1e-12).sqrt();
    let cosine = -before.dot(after) / (length(after) * length(before));
    let x = cosine.abs().min(1.0);
    let acute =
        (1.0 - x).sqrt() * (1.570_728_8 + x * (-0.212_114_4 + x * (0.074_261 - x * 0.018_729_3)));
    if cosine < 0.0 {
        std::f32::consts::PI - acute
    } else {
        acute
    }
}
