//! Finds triangles that lie in one plane and overlap.
//!
//! Triangles are first grouped by a hash of their plane. Within a group, a sweep over their boxes
//! finds the pairs, and clipping one by the other gives the area that they share.

use glam::{DVec2, DVec3, Vec3};

use crate::base::rounding::ROUNDING;

/// 2³² divided by the golden ratio. The high bits of a product with it depend on all of the other factor.
pub(super) const SCATTER: u32 = 0x9e37_79b9;
/// Cells along each component of a normal, and along a unit of distance. They are coarse, so that
/// rounding seldom parts two triangles of one plane.
const CELLS: f32 = 256.0;
/// How far from a triangle's plane another may be: a share of its longest side, for a file's rounded
/// digits, and a distance, for f32's.
const TOLERANCE: [f64; 2] = [4e-6, 5e-7];

/// Of positions of the order of 1. The lowest bit says which way the triangle faces, and the others
/// are a hash of its plane. It is 0 if it has no area.
#[inline(always)]
pub(crate) fn plane_key([a, b, c]: [Vec3; 3]) -> u32 {
    /// No plane that a modeller would choose is parallel to it.
    const SLANT: Vec3 = Vec3::new(0.531, 0.713, 0.457);
    let normal = (b - a).cross(c - a);
    let slant = normal.dot(SLANT);
    let scale = (CELLS / normal.length()).copysign(slant);
    // The offset keeps round numbers off the cells' borders.
    let cell = |value: f32| (value * scale + 0.07 + ROUNDING).to_bits() & 0xffff;
    let mix = |value: u32| value.wrapping_mul(SCATTER) ^ value.wrapping_mul(SCATTER) >> 15;
    let [first, second] = [
        cell(normal.x) << 16 | cell(normal.y),
        cell(normal.z) << 16 | cell(normal.dot(a)),
    ];
    let key = mix(mix(mix(mix(first)) ^ second)) & !1 | u32::from(slant.is_sign_negative());
    if (f32::MIN_POSITIVE..f32::INFINITY).contains(&scale.abs()) {
        key
    } else {
        0
    }
}

/// A Bloom filter of one hash. It holds all that was put in it, and about one in 16 of the rest.
pub(crate) struct Sieve(Vec<u64>);

impl Sieve {
    pub(crate) fn new(count: usize) -> Self {
        Self(vec![0; (count / 4 + 1).next_power_of_two()])
    }

    #[inline]
    fn place(&self, hash: u32) -> (usize, u64) {
        ((hash as usize / 64) & (self.0.len() - 1), 1 << (hash % 64))
    }

    #[inline]
    pub(crate) fn insert(&mut self, hash: u32) {
        let (word, bit) = self.place(hash);
        self.0[word] |= bit;
    }

    #[inline]
    pub(crate) fn may_hold(&self, hash: u32) -> bool {
        let (word, bit) = self.place(hash);
        self.0[word] & bit != 0
    }
}

pub(crate) fn area([a, b, c]: [DVec3; 3]) -> f64 {
    (b - a).cross(c - a).length() / 2.0
}

/// The work that may still be done. Slivers that all overlap would take quadratic time.
pub(crate) struct Sweep {
    budget: usize,
}

impl Sweep {
    /// The cost of clipping, in comparisons of boxes.
    const CLIP: usize = 32;

    /// For so many triangles in all.
    pub(crate) fn new(triangles: usize) -> Self {
        Self {
            budget: (1 << 24) + 256 * triangles,
        }
    }

    /// The pairs among `triangles` of one plane key that are `wanted`, each with the area that it
    /// shares, if that is more than rounding makes of a shared edge.
    pub(crate) fn overlaps(
        &mut self,
        triangles: &[[DVec3; 3]],
        wanted: impl Fn(usize, usize) -> bool,
    ) -> Vec<([usize; 2], f64)> {
        let [a, b, c] = triangles[0];
        let normal = (b - a).cross(c - a).normalize_or(DVec3::Z);
        let (u, v) = normal.any_orthonormal_pair();
        let flat =
            |index: usize| triangles[index].map(|point| DVec2::new(point.dot(u), point.dot(v)));
        let boxed = |index: usize| {
            let [a, b, c] = flat(index);
            (a.min(b).min(c), a.max(b).max(c), index)
        };
        let mut boxes = Vec::from_iter((0..triangles.len()).map(boxed));
        boxes.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
        let mut pairs = Vec::new();
        for (place, &(min, max, first)) in boxes.iter().enumerate() {
            for &(low, high, second) in boxes[place + 1..].iter().take_while(|it| it.0.x < max.x) {
                let may_meet = low.y < max.y && high.y > min.y && wanted(first, second);
                let Some(left) = self
                    .budget
                    .checked_sub(if may_meet { Self::CLIP } else { 1 })
                else {
                    return pairs;
                };
                self.budget = left;
                if may_meet && are_coplanar(triangles[first], triangles[second]) {
                    let shared = shared_area(flat(first), flat(second));
                    if shared > 1e-3 * area(triangles[first]).min(area(triangles[second])) {
                        pairs.push(([first, second], shared));
                    }
                }
            }
        }
        pairs
    }

    /// For each of `triangles`, whether those that it is `wanted` with cover it wholly, and are as
    /// wholly covered. A box on a floor is covered, but the floor is not.
    pub(crate) fn mutually_covered(
        &mut self,
        triangles: &[[DVec3; 3]],
        wanted: impl Fn(usize, usize) -> bool,
    ) -> Vec<bool> {
        /// The share of a triangle that counts as all of it.
        const WHOLE: f64 = 0.999;
        let pairs = self.overlaps(triangles, wanted);
        let covered_by = |counts: &[bool]| {
            let mut covered = vec![0.0; triangles.len()];
            for &([first, second], shared) in &pairs {
                if counts[first] && counts[second] {
                    covered[first] += shared;
                    covered[second] += shared;
                }
            }
            let all = covered.into_iter().zip(triangles);
            Vec::from_iter(all.map(|(covered, &it)| covered >= WHOLE * area(it)))
        };
        covered_by(&covered_by(&vec![true; triangles.len()]))
    }
}

fn are_coplanar(first: [DVec3; 3], second: [DVec3; 3]) -> bool {
    let ([a, b, c], smaller) = if area(first) < area(second) {
        (second, first)
    } else {
        (first, second)
    };
    let normal = (b - a).cross(c - a).normalize_or_zero();
    let longest = a.distance(b).max(b.distance(c)).max(c.distance(a));
    smaller
        .iter()
        .all(|&point| (point - a).dot(normal).abs() <= TOLERANCE[0] * longest + TOLERANCE[1])
}

/// By Sutherland and Hodgman's clipping.
fn shared_area(first: [DVec2; 3], [a, b, c]: [DVec2; 3]) -> f64 {
    let turn = (b - a).perp_dot(c - a).signum();
    let mut polygon = first.to_vec();
    for [from, to] in [[a, b], [b, c], [c, a]] {
        let inside = |point: DVec2| turn * (to - from).perp_dot(point - from);
        let mut clipped = Vec::with_capacity(polygon.len() + 1);
        for (&point, &next) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            let [here, there] = [point, next].map(inside);
            clipped.extend((here >= 0.0).then_some(point));
            clipped.extend((here * there < 0.0).then(|| point.lerp(next, here / (here - there))));
        }
        polygon = clipped;
    }
    let fan = polygon
        .array_windows()
        .map(|[p, q]| (p - polygon[0]).perp_dot(q - polygon[0]));
    fan.sum::<f64>().abs() / 2.0
}
