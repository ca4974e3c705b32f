//! The directional albedo of each lobe: how much of a uniform light it sends toward the eye.
//!
//! It is one half of the split sum that lights a surface from its environment (Karis, "Real
//! Shading in Unreal Engine 4", 2013), and it tells how much energy single scattering loses.
//!
//! Columns run over √(N·V) and rows over roughness, each from 0 to 1. For GGX, the channels are:
//!
//! - x and y: it reflects `f0·x + f90·y`.
//! - z: its mean direction is that of `mix(N, R, z)`.
//! - w: it spreads as far as a lobe of this roughness does when seen head on, which is how an
//!   environment is filtered. At a grazing angle a lobe is much narrower.
//!
//! Under those rows, from [`SHEEN_ROW`], x is the albedo of a white sheen.

use std::f32::consts::PI;
use std::sync::OnceLock;

use glam::{Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::table::{Table, stored};

pub(crate) const SIDE: usize = 32;
/// Two rows before it repeat their neighbours, so that no filter mixes the two lobes.
pub(crate) const SHEEN_ROW: usize = SIDE + 2;
/// A smoother sheen is too thin a rim for the table to hold.
pub(crate) const LEAST_SHEEN_ROUGHNESS: f32 = 0.07;
/// The fit of Estevez and Kulla (2017) to the shadowing of sheen, at α = 1 and at α = 0.
pub(crate) const SHEEN_FIT: [[f32; 2]; 5] = [
    [21.5473, 25.3245],
    [3.82987, 3.32435],
    [0.19823, 0.16801],
    [-1.97760, -1.27393],
    [-4.32054, -4.85967],
];

const SAMPLES: u32 = 256;

pub(crate) fn table() -> &'static Table {
    static TABLE: OnceLock<Table> = OnceLock::new();
    if let Some(table) = TABLE.get() {
        return table;
    }
    // Built outside the lock: a pool thread that waits for it could steal a job that needs it.
    let points: Vec<Point> = (0..SAMPLES).map(Point::hammersley).collect();
    let rows = (0..SIDE).into_par_iter();
    let (lobes, sheens): (Vec<_>, Vec<_>) = rows.map(|y| row(along(y), &points)).unzip();
    let head_on: Vec<f32> = lobes.iter().map(|row| row[SIDE - 1].w).collect();
    let with_roughness = |lobe: &Vec4| lobe.with_w(place_among(&head_on, lobe.w));
    let lobes = lobes
        .iter()
        .chain(lobes.last())
        .flatten()
        .map(with_roughness);
    let sheens = sheens[..1].iter().chain(&sheens).flatten().copied();
    let texels = lobes.chain(sheens).map(stored).collect();
    TABLE.get_or_init(|| Table {
        size: [SIDE, SHEEN_ROW + SIDE],
        texels,
    })
}

/// From 0 at the first of the `rising` values to 1 at the last.
fn place_among(rising: &[f32], value: f32) -> f32 {
    let after = rising
        .partition_point(|&other| other < value)
        .clamp(1, SIDE - 1);
    let share = (value - rising[after - 1]) / (rising[after] - rising[after - 1]);
    ((after as f32 - 1.0 + share) / (SIDE - 1) as f32).clamp(0.0, 1.0)
}

fn along(index: usize) -> f32 {
    index as f32 / (SIDE - 1) as f32
}

/// A point of the unit square, with one coordinate turned into an azimuth.
struct Point {
    height: f32,
    way: Vec2,
}

impl Point {
    /// Every lobe is symmetric about the plane of N and V, so half a turn is enough.
    fn hammersley(index: u32) -> Self {
        let turn = index.reverse_bits() as f32 / 4_294_967_296.0 + 0.5 / SAMPLES as f32;
        let (sin, cos) = libm::sincosf(PI * turn);
        Self {
            height: (index as f32 + 0.5) / SAMPLES as f32,
            way: Vec2::new(cos, sin),
        }
    }
}

/// Of GGX, and of the sheen.
fn row(roughness: f32, points: &[Point]) -> ([Vec4; SIDE], [Vec4; SIDE]) {
    let views: [Vec3; SIDE] = std::array::from_fn(|x| {
        let cosine = (along(x) * along(x)).max(1e-3);
        Vec3::new((1.0 - cosine * cosine).sqrt(), 0.0, cosine)
    });
    let sheen = Sheen::new(roughness, points);
    (
        views.map(|v| ggx(v, roughness * roughness, points)),
        views.map(|v| Vec4::X * sheen.albedo(v)),
    )
}

/// Draws the normals that `v` can see (Dupuy and Benyoub, "Sampling Visible GGX Normals with
/// Spherical Caps", 2023). Each then weighs G₂/G₁. In w is the lobe's spread: the root of its
/// mean distance from its mean direction, which grows about as roughness does.
fn ggx(v: Vec3, alpha: f32, points: &[Point]) -> Vec4 {
    let stretch = Vec3::new(alpha, alpha, 1.0);
    let stretched = (v * stretch).normalize();
    let length = |w: Vec3| (w * stretch).length();
    let mut albedo = Vec2::ZERO;
    let mut mean = Vec3::ZERO;
    let mut drawn = Vec::with_capacity(points.len());
    for point in points {
        let z = 1.0 - point.height * (1.0 + stretched.z);
        let on_cap = (point.way * (1.0 - z * z).sqrt()).extend(z);
        let h = ((on_cap + stretched) * stretch).normalize();
        let l = h * (2.0 * v.dot(h)) - v;
        if l.z > 0.0 {
            let weight = l.z * (v.z + length(v)) / (l.z * length(v) + v.z * length(l));
            let grazing = 1.0 - v.dot(h);
            let schlick = grazing * grazing * grazing * grazing * grazing;
            albedo += Vec2::new(1.0 - schlick, schlick) * weight;
            mean += l * weight;
            drawn.push((l, weight));
        }
    }
    // Solves mix(N, R, t) ∥ mean. Where R is N, any t will do.
    let toward_mirror = if v.x > 0.0 {
        -mean.x / (v.x * mean.z - mean.x * (1.0 - v.z))
    } else {
        1.0 - alpha
    };
    let middle = mean.with_y(0.0).normalize();
    let distances: f32 = drawn
        .iter()
        .map(|(l, weight)| l.distance(middle) * weight)
        .sum();
    let spread = (distances / albedo.element_sum()).sqrt();
    (albedo / points.len() as f32)
        .extend(toward_mirror.clamp(0.0, 1.0))
        .extend(spread)
}

/// Estevez and Kulla's "Charlie" lobe at one roughness.
struct Sheen {
    /// Drawn in proportion to D·(N·H).
    normals: Vec<Vec3>,
    /// λ over √cos, since it takes too long to work out for each sample.
    shadowing: [f32; 257],
}

impl Sheen {
    fn new(roughness: f32, points: &[Point]) -> Self {
        let alpha = roughness.max(LEAST_SHEEN_ROUGHNESS).powi(2);
        let normal = |point: &Point| {
            let sine = libm::powf(point.height, alpha / (2.0 * alpha + 1.0));
            (point.way * sine).extend((1.0 - sine * sine).max(1e-12).sqrt())
        };
        let smoothness = (1.0 - alpha) * (1.0 - alpha);
        let [a, b, c, d, e] =
            SHEEN_FIT.map(|[rough, smooth]| rough + (smooth - rough) * smoothness);
        let fit = |x: f32| a / (1.0 + b * libm::powf(x, c)) + d * x + e;
        let lambda = |index: usize| match (index as f32 / 256.0).powi(2) {
            cosine @ ..0.5 => libm::expf(fit(cosine)),
            cosine => libm::expf(2.0 * fit(0.5) - fit(1.0 - cosine)),
        };
        Self {
            normals: points.iter().map(normal).collect(),
            shadowing: std::array::from_fn(lambda),
        }
    }

    fn albedo(&self, v: Vec3) -> f32 {
        let lambda = |cosine: f32| self.shadowing[(cosine.sqrt() * 256.0 + 0.5) as usize];
        let weight = |h: &Vec3| {
            let n_dot_l = 2.0 * v.dot(*h) * h.z - v.z;
            if n_dot_l <= 0.0 {
                return 0.0;
            }
            v.dot(*h) / (h.z * v.z * (1.0 + lambda(v.z) + lambda(n_dot_l)))
        };
        let sum: f32 = self.normals.iter().map(weight).sum();
        sum / self.normals.len() as f32
    }
}
