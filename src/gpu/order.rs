//! Orders draws by their state, so that it changes seldom and like draws become instances.
//!
//! Of two opaque surfaces at the same depth, the one drawn first is seen. So two draws may change
//! places only if they cannot tie, which is sure where their boxes are apart.

use crate::frame::draws::Draw;
use crate::frame::{Frame, Method};

/// In the world: boxes this far apart differ in depth by more than rounding.
const GAP: f64 = 1e-4;
/// Where finding the overlaps takes more tests for each draw, the scene's own order is kept.
const MOST_TESTS: usize = 256;

/// The indices of the frame's draws, in the order to draw them. `states` has one for each.
pub(super) fn by_state<S: Ord>(frame: &Frame, states: &[S]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..frame.draws.len()).collect();
    // Strokes come last, and reach outside their boxes.
    let surfaces = frame.draws.partition_point(|draw| draw.stroke.is_none());
    if frame.method == Method::DrawOrder || states[..surfaces].is_sorted() {
        return order;
    }
    let Some(overlaps) = overlaps(&frame.draws[..surfaces]) else {
        return order;
    };
    // A draw that sorting would put before one that it must follow waits for a later round.
    let mut rounds = vec![0u32; surfaces];
    for [later, earlier] in overlaps {
        let wait = u32::from(states[later] < states[earlier]);
        rounds[later] = rounds[later].max(rounds[earlier] + wait);
    }
    order[..surfaces].sort_by_key(|&draw| (rounds[draw], &states[draw]));
    order
}

/// The pairs of opaque draws whose boxes meet, each with the later first, in order. They are found
/// by sweep and prune along the scene's longest axis.
fn overlaps(draws: &[Draw]) -> Option<Vec<[usize; 2]>> {
    let whole = draws
        .iter()
        .map(|draw| draw.bounds)
        .reduce(|a, b| a.union(b))?;
    let axis = whole.size().max_position();
    let mut sweep: Vec<usize> = (0..draws.len())
        .filter(|&draw| !draws[draw].is_layered)
        .collect();
    sweep.sort_by(|&a, &b| draws[a].bounds.min[axis].total_cmp(&draws[b].bounds.min[axis]));
    let boxes: Vec<_> = sweep.iter().map(|&draw| draws[draw].bounds).collect();
    let mut pairs = Vec::new();
    let mut tests_left = MOST_TESTS * draws.len();
    for (place, a) in boxes.iter().enumerate() {
        let ahead = boxes.iter().enumerate().skip(place + 1);
        for (other, b) in ahead.take_while(|(_, b)| b.min[axis] <= a.max[axis] + GAP) {
            tests_left = tests_left.checked_sub(1)?;
            if a.min.max(b.min).cmple(a.max.min(b.max) + GAP).all() {
                pairs.push([
                    sweep[place].max(sweep[other]),
                    sweep[place].min(sweep[other]),
                ]);
            }
        }
    }
    pairs.sort_unstable();
    Some(pairs)
}
