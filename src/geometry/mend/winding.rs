//! Finds the faces that are wound against their neighbours, or against their own normals.
//!
//! Two faces agree where they walk their shared edge in opposite directions. That is carried across
//! each shell, and then the shell as a whole takes the side that its normals, its volume or most of
//! its area give it.

use glam::DVec3;
use rayon::prelude::*;

use super::surface::Surface;
use crate::geometry::coplanar::area;
use crate::geometry::weld::mix;

/// Scans have a few slivers whose normals disagree. Past one face in so many, it is no accident.
const FACES_PER_SLIVER: usize = 200;
const NO_NEIGHBOUR: u32 = u32::MAX;

/// For each triangle that is not `exempt`, whether it is to be turned round. `agreement` is the sign
/// of its normals along its front. The result is empty if all is well.
pub(super) fn find(surface: &Surface<'_>, exempt: &[bool], agreement: &[i8]) -> Vec<bool> {
    let count = |sign: i8| {
        agreement
            .iter()
            .zip(exempt)
            .filter(|&(&it, &is_exempt)| it == sign && !is_exempt)
            .count()
    };
    let is_divided =
        (exempt.len() - count(-1) - count(0)).min(count(-1)) * FACES_PER_SLIVER > exempt.len();
    if !is_divided && !has_doubled_edge(surface, exempt) {
        return Vec::new();
    }
    let neighbours = neighbours(surface, exempt);
    let mut turns = vec![false; exempt.len()];
    let mut is_seen = exempt.to_vec();
    for first in 0..turns.len() {
        if std::mem::replace(&mut is_seen[first], true) {
            continue;
        }
        let mut shell = vec![first];
        let mut next = 0;
        while let Some(&face) = shell.get(next) {
            next += 1;
            for &(other, disagrees) in neighbours[face].iter().filter(|it| it.0 != NO_NEIGHBOUR) {
                if !std::mem::replace(&mut is_seen[other as usize], true) {
                    turns[other as usize] = turns[face] ^ disagrees;
                    shell.push(other as usize);
                }
            }
        }
        let is_closed = shell
            .iter()
            .all(|&face| neighbours[face].iter().all(|it| it.0 != NO_NEIGHBOUR));
        settle(surface, &shell, is_closed, agreement, &mut turns);
    }
    turns
}

/// Chooses between the two consistent windings of a `shell`.
fn settle(
    surface: &Surface<'_>,
    shell: &[usize],
    is_closed: bool,
    agreement: &[i8],
    turns: &mut [bool],
) {
    let sum = |weight: &dyn Fn(usize) -> f64| -> f64 {
        shell
            .iter()
            .map(|&face| {
                if turns[face] {
                    -weight(face)
                } else {
                    weight(face)
                }
            })
            .sum()
    };
    let agreement = |face: usize| agreement.get(face).copied().unwrap_or(0);
    let is_mixed = shell.iter().any(|&face| turns[face]);
    let volume = |[a, b, c]: [DVec3; 3]| a.dot(b.cross(c));
    let vote = match sum(&|face| agreement(face).into()) {
        // A sound shell that faces inward may be a cavity.
        0.0 if is_mixed && is_closed => sum(&|face| volume(surface.corners(face))),
        0.0 => sum(&|face| area(surface.corners(face))),
        of_normals => of_normals,
    };
    for &face in shell {
        // One whose normals went round with it is lit rightly as it is, from either side.
        turns[face] = (turns[face] ^ (vote < 0.0)) && !(is_mixed && agreement(face) > 0);
    }
}

/// The triangles that have a say, each with its index.
fn counted<'a>(
    surface: &'a Surface<'_>,
    exempt: &'a [bool],
) -> impl Iterator<Item = (u32, [u32; 3])> + 'a {
    let all = (0u32..).zip(surface.triangles.iter().copied());
    all.filter(|&(index, [a, b, c])| !exempt[index as usize] && a != b && b != c && c != a)
}

/// Each with its triangle and its place in it.
fn sides((index, [a, b, c]): (u32, [u32; 3])) -> [([u32; 2], u32); 3] {
    [
        ([a, b], 3 * index),
        ([b, c], 3 * index + 1),
        ([c, a], 3 * index + 2),
    ]
}

/// Whether some edge is walked twice one way, and never back. Round a sound point each neighbour is
/// left as often as it is reached, so a checksum clears nearly all edges without sorting them.
fn has_doubled_edge(surface: &Surface<'_>, exempt: &[bool]) -> bool {
    let mut sums = vec![0u32; surface.points.len()];
    for (_, [a, b, c]) in counted(surface, exempt) {
        let [of_a, of_b, of_c] = [mix(a.into()), mix(b.into()), mix(c.into())];
        for (id, next, last) in [(a, of_b, of_c), (b, of_c, of_a), (c, of_a, of_b)] {
            let sum = &mut sums[id as usize];
            *sum = sum.wrapping_add(next.wrapping_sub(last) as u32);
        }
    }
    if sums.iter().all(|&sum| sum == 0) {
        return false;
    }
    let is_suspect = |id: &u32| sums[*id as usize] != 0;
    let near = counted(surface, exempt).filter(|(_, corners)| corners.iter().any(is_suspect));
    let ends = near.flat_map(sides).map(|(ends, _)| ends);
    let mut suspects = Vec::from_iter(ends.filter(|ends| ends.iter().all(is_suspect)));
    suspects.par_sort_unstable();
    let is_doubled = |&[[from, to], next]: &[[u32; 2]; 2]| {
        [from, to] == next && suspects.binary_search(&[to, from]).is_err()
    };
    suspects.array_windows().any(is_doubled)
}

/// For each side of each triangle, the one other triangle at it, and whether the two disagree.
fn neighbours(surface: &Surface<'_>, exempt: &[bool]) -> Vec<[(u32, bool); 3]> {
    let keyed = counted(surface, exempt)
        .flat_map(sides)
        .map(|([from, to], side)| ([from.min(to), from.max(to)], side, from < to));
    let mut edges = Vec::from_iter(keyed);
    edges.par_sort_unstable();
    let mut neighbours = vec![[(NO_NEIGHBOUR, false); 3]; exempt.len()];
    for edge in edges.chunk_by(|a, b| a.0 == b.0) {
        if let &[(_, first, rises), (_, second, also_rises)] = edge {
            for (own, other) in [(first, second), (second, first)] {
                neighbours[own as usize / 3][own as usize % 3] = (other / 3, rises == also_rises);
            }
        }
    }
    neighbours
}
