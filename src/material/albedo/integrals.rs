//! Works the table out, and holds the stored one to it. After a change, write it again with
//! `tests/run --lib store_the_table -- --ignored`.

use std::f32::consts::PI;

use glam::{Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::{LEAST_SHEEN_ROUGHNESS, SHEEN_FIT, SIDE, STORED};
use crate::material::table::stored;

const SAMPLES: u32 = 8192;

#[test]
fn the_stored_table_is_the_one_that_is_worked_out() {
    assert!(integrated() == STORED);
}

#[test]
#[ignore = "writes assets/albedo.f16"]
fn store_the_table() {
    std::fs::write(
        concat!(env!("CARGO_MANIFEST_DIR"), "/assets/albedo.f16"),
        integrated(),
    )
    .unwrap();
}

fn integrated() -> Vec<u8> {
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
    let numbers = lobes
        .chain(sheens)
        .flat_map(|texel| stored(texel).to_array());
    numbers
        .flat_map(|number| half::f16::from_f32(number).to_le_bytes())
        .collect()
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
