//! Does the same arithmetic for many triangles, a vector of them at a time.
//!
//! Their corners are fetched into one array for each coordinate, and the compiler vectorizes the loop
//! over those. Each lane does what one triangle alone would, so any vector width gives the same bits.

use fearless_simd::{Level, dispatch};
use glam::Vec3;

/// Triangles that are fetched at a time.
pub(super) const BATCH: usize = 64;

/// One value of `points` for each corner of a batch of triangles.
pub(super) struct Corners([[[f32; BATCH]; 3]; 3]);

impl Corners {
    pub(super) const ZERO: Self = Self([[[0.0; BATCH]; 3]; 3]);

    /// Lanes past the last of `triangles` stay as they were.
    #[inline(always)]
    pub(super) fn fetch(&mut self, points: &[Vec3], triangles: &[[u32; 3]]) {
        for (lane, triangle) in triangles.iter().enumerate().take(BATCH) {
            for (corner, &id) in self.0.iter_mut().zip(triangle) {
                let point = points[id as usize];
                corner[0][lane] = point.x;
                corner[1][lane] = point.y;
                corner[2][lane] = point.z;
            }
        }
    }

    #[inline(always)]
    pub(super) fn of(&self, lane: usize) -> [Vec3; 3] {
        let [a, b, c] = &self.0;
        [
            Vec3::new(a[0][lane], a[1][lane], a[2][lane]),
            Vec3::new(b[0][lane], b[1][lane], b[2][lane]),
            Vec3::new(c[0][lane], c[1][lane], c[2][lane]),
        ]
    }
}

/// Runs `work` with the widest vectors that the processor has. It must be `#[inline(always)]`, as must
/// all that it calls.
#[inline(always)]
pub(super) fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    dispatch!(Level::new(), _ => work())
}
