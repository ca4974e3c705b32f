//! Joins coincident vertices.

use glam::Vec3;
use rayon::prelude::*;

/// Positions of the order of 1 that round to one multiple of this are the same. It heals seams
/// where an exporter wrote 1e-17 for 0.
const GRID: f32 = 1.0 / 16_777_216.0;

const UNSEEN: u32 = u32::MAX;
/// Few enough to stay in the cache, and enough that only one point in 16 meets another's bit.
const BITS_PER_POINT: usize = 16;
/// About so many points share a hash table, which then stays in the cache.
const POINTS_PER_BUCKET: usize = 4096;
/// Points that one thread sorts into buckets at a time.
const BLOCK: usize = 1 << 18;

/// The distinct positions in order of first use, and the one at each corner.
pub(crate) fn weld(
    position: impl Fn(u32) -> Vec3 + Sync,
    count: usize,
    corners: &[u32],
) -> (Vec<Vec3>, Vec<u32>) {
    let (used, mut ids) = in_order_of_use(count, corners);
    let used = used.into_par_iter().with_min_len(1 << 14);
    let mut points: Vec<Vec3> = used.map(&position).collect();
    let repeats = repeats(&points);
    if repeats.iter().any(|bucket| !bucket.is_empty()) {
        let places = drop_repeats(&mut points, repeats.into_iter().flatten());
        let all = ids.par_iter_mut().with_min_len(1 << 16);
        all.for_each(|id| *id = places[*id as usize]);
    }
    (points, ids)
}

/// The positions that `corners` use, and each corner's place among those. It has no branch, since
/// none could be predicted.
fn in_order_of_use(count: usize, corners: &[u32]) -> (Vec<u32>, Vec<u32>) {
    // Counted from 1.
    let mut ranks = vec![0u32; count];
    let mut used = vec![0; count + 1];
    let mut seen = 0;
    let place = |&corner: &u32| {
        let rank = &mut ranks[corner as usize];
        let is_new = *rank == 0;
        used[seen as usize] = corner;
        seen += u32::from(is_new);
        *rank = std::hint::select_unpredictable(is_new, seen, *rank);
        *rank - 1
    };
    let ids = corners.iter().map(place).collect();
    used.truncate(seen as usize);
    (used, ids)
}

/// Each point that is in the cell of an earlier one, with the first such, in several lists. Most have
/// no twin, and never enter a hash table. The others are sorted into buckets by their hashes.
fn repeats(points: &[Vec3]) -> Vec<Vec<[u32; 2]>> {
    let hash = |&point: &Vec3| {
        cell(point)
            .iter()
            .fold(0, |hash, &axis| mix(hash ^ axis as u64)) as u32
    };
    let hashes: Vec<u32> = points.par_iter().with_min_len(1 << 14).map(hash).collect();
    let shared = SharedHashes::among(&hashes);
    let count = 2 * shared.repeats / POINTS_PER_BUCKET + 1;
    let all = points.len();
    let sort = |(block, (hashes, points)): (usize, (&[u32], &[Vec3]))| {
        let room = 2 * shared.repeats / count * points.len() / all + 8;
        let mut buckets = Vec::from_iter((0..count).map(|_| Vec::with_capacity(room)));
        for (index, (&hash, &point)) in ((block * BLOCK) as u32..).zip(hashes.iter().zip(points)) {
            if shared.may_hold(hash) {
                buckets[((u64::from(hash) * count as u64) >> 32) as usize].push(Candidate {
                    point,
                    hash,
                    index,
                });
            }
        }
        buckets
    };
    let blocks = hashes
        .par_chunks(BLOCK)
        .zip(points.par_chunks(BLOCK))
        .enumerate();
    let blocks: Vec<Vec<Vec<Candidate>>> = blocks.map(sort).collect();
    let bucket = |at: usize| Vec::from_iter(blocks.iter().map(|buckets| &buckets[at][..])).concat();
    (0..count)
        .into_par_iter()
        .map(|at| repeats_among(&bucket(at)))
        .collect()
}

/// It has its point with it, since fetching that from among all the others would miss the cache.
#[derive(Clone, Copy)]
struct Candidate {
    point: Vec3,
    hash: u32,
    index: u32,
}

/// `bucket` is in order of the indices.
fn repeats_among(bucket: &[Candidate]) -> Vec<[u32; 2]> {
    let mut table = vec![UNSEEN; (4 * bucket.len()).next_power_of_two()];
    let mask = table.len() - 1;
    let share_a_cell = |a: Vec3, b: Vec3| a == b || cell(a) == cell(b);
    let mut repeats = Vec::with_capacity(bucket.len() / 2);
    for (place, own) in (0..).zip(bucket) {
        let mut slot = own.hash as usize & mask;
        loop {
            match bucket.get(table[slot] as usize) {
                None => break table[slot] = place,
                Some(first) if first.hash == own.hash && share_a_cell(first.point, own.point) => {
                    break repeats.push([own.index, first.index]);
                }
                Some(_) => slot = (slot + 1) & mask,
            }
        }
    }
    repeats
}

/// Returns where each point went.
fn drop_repeats(points: &mut Vec<Vec3>, repeats: impl Iterator<Item = [u32; 2]>) -> Vec<u32> {
    // At first, the earliest point in each one's cell.
    let mut places: Vec<u32> = (0..points.len() as u32).collect();
    repeats.for_each(|[index, first]| places[index as usize] = first);
    let mut kept = 0;
    for index in 0..points.len() {
        let first = places[index] as usize;
        points[kept] = points[index];
        places[index] = kept as u32;
        places[index] = places[first];
        kept += usize::from(first == index);
    }
    points.truncate(kept);
    places
}

fn cell(point: Vec3) -> [i64; 3] {
    let round = |value: f32| (value / GRID + 0.5f32.copysign(value)) as i64;
    [round(point.x), round(point.y), round(point.z)]
}

/// For the low bits of each hash, whether they came once, and whether they came again.
struct SharedHashes {
    words: Vec<[u64; 2]>,
    /// At least half of the hashes that [`SharedHashes::may_hold`] accepts.
    repeats: usize,
}

impl SharedHashes {
    fn among(hashes: &[u32]) -> Self {
        let words = (hashes.len() * BITS_PER_POINT / 64).next_power_of_two();
        let mut shared = Self {
            words: vec![[0; 2]; words],
            repeats: 0,
        };
        for &hash in hashes {
            let [once, again] = &mut shared.words[(hash as usize / 64) & (words - 1)];
            let bit = 1 << (hash % 64);
            shared.repeats += usize::from(*once & bit != 0);
            *again |= *once & bit;
            *once |= bit;
        }
        shared
    }

    fn may_hold(&self, hash: u32) -> bool {
        self.words[(hash as usize / 64) & (self.words.len() - 1)][1] >> (hash % 64) & 1 == 1
    }
}

/// Scatters the bits of `value`. The multiplier is 2⁶⁴ divided by the golden ratio.
pub(crate) fn mix(value: u64) -> u64 {
    let product = u128::from(value.wrapping_add(1)) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}
