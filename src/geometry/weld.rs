//! Joins coincident vertices.

use glam::Vec3;

/// Positions of the order of 1 that round to one multiple of this are the same. It heals seams
/// where an exporter wrote 1e-17 for 0.
const GRID: f32 = 1.0 / 16_777_216.0;

/// The distinct positions in order of first use. `corners` is rewritten to index them.
pub(super) fn weld(position: impl Fn(u32) -> Vec3, count: usize, corners: &[u32]) -> (Vec<Vec3>, Vec<u32>) {
    const UNSEEN: u32 = u32::MAX;
    let cell = |point: Vec3| point.to_array().map(|value| (value / GRID + 0.5f32.copysign(value)) as i32);
    let bits = (count + count / 2).next_power_of_two().ilog2().max(1);
    let mut table = vec![UNSEEN; 1 << bits];
    let mut welded = vec![UNSEEN; count];
    let mut points: Vec<Vec3> = Vec::new();
    let mut find = |point: Vec3| {
        let key = cell(point);
        let hash = key.iter().fold(0, |hash, &axis| mix(hash ^ u64::from(axis as u32)));
        let mut slot = (hash >> (64 - bits)) as usize;
        while table[slot] != UNSEEN && cell(points[table[slot] as usize]) != key {
            slot = (slot + 1) & (table.len() - 1);
        }
        if table[slot] == UNSEEN {
            table[slot] = points.len() as u32;
            points.push(point);
        }
        table[slot]
    };
    let mut id = |&corner: &u32| {
        if welded[corner as usize] == UNSEEN {
            welded[corner as usize] = find(position(corner));
        }
        welded[corner as usize]
    };
    let ids = corners.iter().map(&mut id).collect();
    (points, ids)
}

/// Scatters the bits of `value`. The multiplier is 2⁶⁴ divided by the golden ratio.
pub(super) fn mix(value: u64) -> u64 {
    let product = u128::from(value.wrapping_add(1)) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}
