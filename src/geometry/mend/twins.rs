//! Finds the faces that are doubled back to back.
//!
//! Exporters write both sides of a face so that it survives culling. Drawn two-sided, the twins fight
//! for each pixel, and glass is there twice.

use std::num::Wrapping;
use std::ops::Range;

use rayon::prelude::*;

use super::surface::Surface;
use crate::geometry::coplanar::{SCATTER, Sieve, Sweep, plane_key};
use crate::geometry::lanes::{BATCH, Corners, vectorized};
use crate::geometry::orientation::edge_checksums;
use crate::geometry::triangulate::CONTINUES;

/// Triangles that one thread takes at a time.
const BLOCK: usize = 1 << 14;

/// For each triangle, whether it has one.
pub(super) fn find(surface: &Surface<'_>) -> Vec<bool> {
    let (by_outline, mut by_plane) = rayon::join(
        || opposed(&outline_keys(surface)),
        || opposed(&plane_keys(surface)),
    );
    let mut is_twin = vec![false; surface.triangles.len()];
    mark_same_outlines(surface, &by_outline, &mut is_twin);
    by_plane.retain(|&(_, index)| !is_twin[index as usize]);
    mark_covered(surface, &by_plane, &mut is_twin);
    is_twin
}

/// Those of the `keys` that may also come with their lowest bit reversed, each with its index, sorted.
/// A key of 0 is none.
fn opposed(keys: &[u32]) -> Vec<(u32, u32)> {
    let mut earlier = Sieve::new(keys.len());
    let later = sifted(keys, |key| {
        let is_opposed = earlier.may_hold(key ^ 1);
        earlier.insert(key);
        is_opposed
    });
    // Those are few, so their sieve stays in the cache. It takes other bits than the first did.
    let hash = |key: u32| (key >> 1).wrapping_mul(SCATTER).rotate_left(20);
    let mut pairs = Sieve::new(keys.len().min(4 * later.len()));
    later
        .into_iter()
        .for_each(|(key, _)| pairs.insert(hash(key)));
    let mut found = sifted(keys, |key| pairs.may_hold(hash(key)) & (key != 0));
    found.par_sort_unstable();
    found
}

/// The `keys` that `passes`, each with its index. It has no branch, so that many look-ups can wait for
/// memory at once.
#[inline(always)]
fn sifted(keys: &[u32], mut passes: impl FnMut(u32) -> bool) -> Vec<(u32, u32)> {
    let mut found = Vec::new();
    for (first, keys) in (0..).step_by(64).zip(keys.chunks(64)) {
        let each = keys.iter().enumerate();
        let mut bits = each.fold(0, |bits, (at, &key)| bits | u64::from(passes(key)) << at);
        while bits != 0 {
            let at = bits.trailing_zeros();
            found.push((keys[at as usize], first + at));
            bits &= bits - 1;
        }
    }
    found
}

/// The stretches of one key, but for its lowest bit, in which that bit is both clear and set.
fn groups(sorted: &[(u32, u32)]) -> impl Iterator<Item = &[(u32, u32)]> {
    let all = sorted.chunk_by(|a, b| a.0 >> 1 == b.0 >> 1);
    all.filter(|group| group[0].0 != group[group.len() - 1].0)
}

/// Twice a triangle's signed area, modulo 2³², with each corner at a place that a hash of its id gives.
#[inline(always)]
fn hashed_area([a, b, c]: [u32; 3]) -> u32 {
    #[inline(always)]
    fn place(id: u32) -> [Wrapping<u32>; 2] {
        let step = |value: u32| (value ^ value >> 15).wrapping_mul(SCATTER);
        // After one step, consecutive ids would still lie on a lattice.
        let x = step(step(id));
        [Wrapping(x), Wrapping(step(x))]
    }
    let [[ax, ay], [bx, by], [cx, cy]] = [place(a), place(b), place(c)];
    ((bx - ax) * (cy - ay) - (by - ay) * (cx - ax)).0
}

/// The triangles of the polygon that begins with `first`.
fn polygon(surface: &Surface<'_>, first: usize) -> Range<usize> {
    let later = surface.edges.iter().skip(first + 1);
    first..first + 1 + later.take_while(|&flags| flags & CONTINUES != 0).count()
}

/// For the first triangle of each polygon. A signed area depends on the outline alone, so those of
/// twins are opposite.
fn outline_keys(surface: &Surface<'_>) -> Vec<u32> {
    let mut keys = vec![0; surface.triangles.len()];
    vectorized(
        #[inline(always)]
        || {
            for (area, &triangle) in keys.iter_mut().zip(surface.triangles) {
                *area = hashed_area(triangle);
            }
            for (index, flags) in surface.edges.iter().enumerate().skip(1).rev() {
                if flags & CONTINUES != 0 {
                    let area = std::mem::take(&mut keys[index]);
                    keys[index - 1] = keys[index - 1].wrapping_add(area);
                }
            }
            for key in &mut keys {
                let area = key.cast_signed();
                // The low bits of a product are mostly zero, and a sieve looks at those.
                *key = area.unsigned_abs().rotate_left(16) & !1 | u32::from(area < 0);
            }
        },
    );
    keys
}

/// Polygons with the same corners in the opposite order, however warped, and however they were cut.
fn mark_same_outlines(surface: &Surface<'_>, sorted: &[(u32, u32)], is_twin: &mut [bool]) {
    // A diagonal is walked both ways, and drops out.
    let checksum = |&(_, first): &(u32, u32)| {
        let triangles = surface.triangles[polygon(surface, first as usize)].iter();
        let sum = triangles.fold(0, |sum: u64, it| sum.wrapping_add(edge_checksums(it).0));
        (sum, first as usize)
    };
    for group in groups(sorted) {
        let mut sums = Vec::from_iter(group.iter().map(checksum));
        sums.sort_unstable();
        for &(own, first) in &sums {
            if sums
                .binary_search_by_key(&own.wrapping_neg(), |it| it.0)
                .is_ok()
            {
                is_twin[polygon(surface, first)].fill(true);
            }
        }
    }
}

fn plane_keys(surface: &Surface<'_>) -> Vec<u32> {
    let mut keys = vec![0; surface.triangles.len()];
    let blocks = keys
        .par_chunks_mut(BLOCK)
        .zip(surface.triangles.par_chunks(BLOCK));
    blocks.for_each(|(keys, triangles)| {
        vectorized(
            #[inline(always)]
            || {
                let mut corners = Corners::ZERO;
                for (keys, triangles) in keys.chunks_mut(BATCH).zip(triangles.chunks(BATCH)) {
                    corners.fetch(surface.points, triangles);
                    let mut all = [0; BATCH];
                    for (lane, key) in all.iter_mut().enumerate() {
                        *key = plane_key(corners.of(lane));
                    }
                    keys.copy_from_slice(&all[..keys.len()]);
                }
            },
        )
    });
    keys
}

/// Flat faces whose two sides came as different triangles.
fn mark_covered(surface: &Surface<'_>, sorted: &[(u32, u32)], is_twin: &mut [bool]) {
    let mut sweep = Sweep::new(is_twin.len());
    for group in groups(sorted) {
        let triangles = Vec::from_iter(group.iter().map(|it| surface.corners(it.1 as usize)));
        let is_mutual = sweep.mutually_covered(&triangles, |a, b| group[a].0 != group[b].0);
        for (&(_, index), is_mutual) in group.iter().zip(is_mutual) {
            is_twin[index as usize] = is_mutual;
        }
    }
}
