//! Vertex normals from the ring of faces around each vertex.

use glam::{Vec3, Vec3A, Vec4, Vec4Swizzles};
use rayon::prelude::*;

use super::options::{ModelOptions, Normals};
use super::soup::{Run, Smoothing};
use super::triangulate::CONTINUES;

const DEFAULT_CREASE: f64 = 45.0;
/// In a ring larger than this, a face is compared with this many evenly spaced others, so that the
/// tip of a finely cut cone does not take quadratic time.
const LARGEST_RING: usize = 256;
/// Triangles weighed at a time: their results stay in the cache.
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
        let mut means = vec![Vec3::ZERO; self.points.len()];
        let mut weighed = Vec::new();
        for (first, triangles) in (0..).step_by(BLOCK).zip(self.triangles.chunks(BLOCK)) {
            let indices = (first..first + triangles.len())
                .into_par_iter()
                .with_min_len(2048);
            indices
                .map(|index| self.weighed(index))
                .collect_into_vec(&mut weighed);
            // On one thread, so that the order of each sum is fixed.
            for (triangle, &(normal, weights)) in triangles.iter().zip(&weighed) {
                (0..3).for_each(|at| means[triangle[at] as usize] += normal * weights[at]);
            }
        }
        means
            .par_iter_mut()
            .with_min_len(4096)
            .for_each(|mean| *mean = mean.normalize_or_zero());
        // Faces within half the crease angle of their mean are within the whole of each other.
        let half_crease = ((1.0 + self.crease[0]).max(0.0) / 2.0).sqrt().max(1e-3);
        self.triangles
            .par_iter()
            .with_min_len(4096)
            .for_each(|triangle| {
                let normal = self.sides(triangle).1;
                for &id in triangle {
                    if !self.smoothing.is_empty() || normal.dot(means[id as usize]) < half_crease {
                        split(id);
                    }
                }
            });
        means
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
        let (normal, weights) = self.weighed(corner / 3);
        Neighbour {
            normal,
            weight: weights[corner % 3],
            weighted: normal * weights[corner % 3],
            smoothing: self.smoothing.get(corner / 3).copied().unwrap_or_default(),
        }
    }

    /// A triangle's sides, from each corner to the next, and its normal; zero if it is degenerate.
    #[inline(always)]
    fn sides(&self, &[a, b, c]: &[u32; 3]) -> ([Vec3A; 3], Vec3) {
        let point = |id: u32| Vec3A::from(self.points[id as usize]);
        let a = point(a);
        let b = point(b);
        let c = point(c);
        // Welding leaves no side under 2⁻²⁴, so at this scale no square underflows.
        let sides = [(b - a) * 4096.0, (c - b) * 4096.0, (a - c) * 4096.0];
        (sides, sides[0].cross(sides[1]).normalize_or_zero().into())
    }

    /// A triangle's normal, and its weight at each corner.
    #[inline(always)]
    fn weighed(&self, triangle: usize) -> (Vec3, [f32; 3]) {
        let ([ab, bc, ca], normal) = self.sides(&self.triangles[triangle]);
        // A polygon that is cut at a corner counts once there, shared between its first and last
        // triangle.
        let flags = self.edges.get(triangle).copied().unwrap_or(7);
        let shares = |whole: f32| {
            [(0, 2), (1, 0), (2, 1)].map(|(out, back)| {
                f32::from((flags >> out & 1) + (flags >> back & 1)) / 2.0 * whole
            })
        };
        let weights = match self.weights {
            Normals::Uniform => shares(1.0),
            Normals::Area => shares(self.areas[triangle]),
            Normals::File | Normals::Auto | Normals::Angle => {
                let lengths = Vec4::new(
                    ab.length_squared(),
                    bc.length_squared(),
                    ca.length_squared(),
                    1.0,
                )
                .max(Vec4::splat(1e-12))
                .sqrt();
                angles(
                    -Vec4::new(ca.dot(ab), ab.dot(bc), bc.dot(ca), 0.0)
                        / (lengths * lengths.zxyw()),
                )
                .truncate()
                .into()
            }
        };
        (normal, weights)
    }
}

/// Arc cosines within 7e-5: Abramowitz and Stegun, formula 4.4.45.
#[inline(always)]
fn angles(cosines: Vec4) -> Vec4 {
    let x = cosines.abs().min(Vec4::ONE);
    let acute =
        (1.0 - x).sqrt() * (1.570_728_8 + x * (-0.212_114_4 + x * (0.074_261 - x * 0.018_729_3)));
    Vec4::select(
        cosines.cmplt(Vec4::ZERO),
        std::f32::consts::PI - acute,
        acute,
    )
}
