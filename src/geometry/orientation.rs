//! Whether a mesh is closed, and which way out its faces point.

use glam::Vec3;
use rayon::prelude::*;

use super::bulk::Bulk;
use super::options::FrontFace;
use super::weld::mix;
use crate::base::choice::choice;

choice! {
    /// Which way a file's faces run, seen from outside.
    Winding {
        /// Counter-clockwise.
        Ccw = "ccw",
        /// Clockwise; they were turned round.
        Cw = "cw",
        /// Some each way.
        Mixed = "mixed",
    }
}

pub(crate) struct Orientation {
    pub(crate) is_closed: bool,
    /// Closed, and every shell faces outward once `flips` is applied.
    pub(crate) is_solid: bool,
    pub(crate) flips: bool,
    pub(crate) winding: Winding,
}

/// `normal_at` gives the file's normal at a corner, if the file has any normals. Points outside
/// `bulk` have no say in which side is out.
pub(crate) fn orient(
    points: &[Vec3],
    triangles: &[[u32; 3]],
    normal_at: Option<impl Fn(usize) -> Option<Vec3> + Sync>,
    front_face: FrontFace,
    bulk: Option<Bulk>,
) -> Orientation {
    let checksums = triangles.par_iter().with_min_len(4096).map(edge_checksums);
    let (unmatched, unpaired) = checksums.reduce(|| (0, 0), join_checksums);
    let is_closed = unmatched == 0;
    let volumes = if is_closed {
        shell_volumes(points, triangles)
    } else {
        Vec::new()
    };
    let votes: i64 = normal_at.map_or(0, |normal_at| {
        let vote = |(index, triangle): (usize, &[u32; 3])| {
            let [a, b, c] = triangle.map(|id| points[id as usize]);
            let stated: Vec3 = (0..3)
                .filter_map(|corner| normal_at(3 * index + corner))
                .sum();
            let agreement = (b - a).cross(c - a).dot(stated);
            i64::from(agreement > 0.0) - i64::from(agreement < 0.0)
        };
        triangles
            .par_iter()
            .enumerate()
            .with_min_len(4096)
            .map(vote)
            .sum()
    });
    let flips = match front_face {
        FrontFace::Auto if votes != 0 => votes < 0,
        FrontFace::Auto if is_closed && let Some(bulk) = bulk => {
            volume_within(bulk, points, triangles) < -1e-12
        }
        FrontFace::Auto => volumes.iter().sum::<f64>() < -1e-12,
        stated => stated == FrontFace::Cw,
    };
    let winding = match flips {
        _ if !is_closed && unpaired == 0 => Winding::Mixed,
        true => Winding::Cw,
        false => Winding::Ccw,
    };
    let faces_out = |&volume: &f64| if flips { volume <= 0.0 } else { volume >= 0.0 };
    Orientation {
        is_closed,
        is_solid: is_closed && volumes.iter().all(faces_out),
        flips,
        winding,
    }
}

/// Two checksums of a triangle's edges. Over a mesh the first, `Σ h(a, b) − h(b, a)`, is zero when each
/// edge is walked as often one way as the other. The second is zero when each is walked an even number
/// of times.
#[inline]
pub(super) fn edge_checksums(&[a, b, c]: &[u32; 3]) -> (u64, u64) {
    let edge = |a: u32, b: u32| {
        let hash = if a == b {
            0
        } else {
            mix(mix(u64::from(a.min(b)) << 32 | u64::from(a.max(b))))
        };
        (if a < b { hash } else { hash.wrapping_neg() }, hash)
    };
    join_checksums(join_checksums(edge(a, b), edge(b, c)), edge(c, a))
}

fn join_checksums(x: (u64, u64), y: (u64, u64)) -> (u64, u64) {
    (x.0.wrapping_add(y.0), x.1 ^ y.1)
}

/// In a union-find forest, with path halving.
#[inline]
pub(super) fn root(parents: &mut [u32], mut id: u32) -> u32 {
    while parents[id as usize] != id {
        parents[id as usize] = parents[parents[id as usize] as usize];
        id = parents[id as usize];
    }
    id
}

/// Six times the signed volume, without the faces at a stray. Their spike may pass through the rest,
/// and then encloses a negative volume of any size.
fn volume_within(bulk: Bulk, points: &[Vec3], triangles: &[[u32; 3]]) -> f64 {
    let volume = |triangle: &[u32; 3]| {
        let corners = triangle.map(|id| points[id as usize].as_dvec3());
        let [a, b, c] = corners.map(|corner| corner - bulk.bounds.center());
        let is_within = corners.iter().all(|&corner| bulk.holds(corner));
        is_within.then(|| a.dot(b.cross(c)))
    };
    triangles.iter().filter_map(volume).sum()
}

/// Six times the signed volume of each connected shell.
///
/// A triangle joins the patches that its points are in, or begins one. Patches are far fewer than
/// points, so their forest stays in the cache, and nearly every triangle finds just one.
fn shell_volumes(points: &[Vec3], triangles: &[[u32; 3]]) -> Vec<f64> {
    // Patch 0 holds the points that no triangle has reached.
    let mut patches = vec![0u32; points.len()];
    let mut parents = vec![0];
    let mut volumes = vec![0.0];
    for &[a, b, c] in triangles {
        let [a, b, c] = [a as usize, b as usize, c as usize];
        let met = [patches[a], patches[b], patches[c]];
        let mut patch = met[0].max(met[1]).max(met[2]);
        let is_alike = |other: u32| (other == patch) | (other == 0);
        if patch == 0 {
            patch = parents.len() as u32;
            parents.push(patch);
            volumes.push(0.0);
        } else if !(is_alike(met[0])
            & is_alike(met[1])
            & is_alike(met[2])
            & (parents[patch as usize] == patch))
        {
            let roots = met.map(|it| root(&mut parents, it));
            let roots = roots.into_iter().filter(|&it| it != 0);
            patch = roots.clone().min().unwrap_or(patch);
            for other in roots.filter(|&other| other != patch) {
                parents[other as usize] = patch;
                volumes[patch as usize] += std::mem::take(&mut volumes[other as usize]);
            }
        }
        [patches[a], patches[b], patches[c]] = [patch; 3];
        let point = |id: usize| points[id].as_dvec3();
        volumes[patch as usize] += point(a).dot(point(b).cross(point(c)));
    }
    volumes.retain(|&volume| volume != 0.0);
    volumes
}
