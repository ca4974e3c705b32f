//! Alternatives: red or green, but no mixture of them.

use glam::Vec4;

use super::gjk;
use super::mixture::Mixture;
use super::span::Span;

/// A set is kept to this many alternatives by joining the closest.
const MOST_ALTERNATIVES: usize = 12;
/// In linear light: the smallest step of an sRGB byte.
const ALIKE: f32 = 3e-4;

#[derive(Clone, Default)]
pub(super) struct Colors(Vec<Mixture>);

/// The colours that a pixel's bytes stand for, times the number of its samples.
pub(super) struct Wanted {
    pub(super) colors: Mixture,
    /// The size of the tolerance in each channel.
    pub(super) unit: Vec4,
}

impl Colors {
    pub(super) fn add(&mut self, mixture: Mixture) {
        self.0.push(mixture);
        let last = self.0.len() - 1;
        let distance = |&(a, b): &(usize, usize)| self.0[a].bounds().distance(self.0[b].bounds());
        let pair = if last < MOST_ALTERNATIVES {
            (0..last)
                .map(|a| (a, last))
                .find(|pair| distance(pair) < ALIKE && lean_alike(&self.0[pair.0], &self.0[pair.1]))
        } else {
            let pairs = (0..=last).flat_map(|b| (0..b).map(move |a| (a, b)));
            let measured = pairs.map(|pair| (distance(&pair), pair));
            measured
                .min_by(|x, y| x.0.total_cmp(&y.0))
                .map(|(_, pair)| pair)
        };
        if let Some((a, b)) = pair {
            let other = self.0.swap_remove(b);
            self.0[a].join(other);
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Mixture> {
        self.0.iter().cloned()
    }

    /// Each of these over each of those.
    pub(super) fn over(&self, behind: &Self) -> Self {
        let pairs = self
            .0
            .iter()
            .flat_map(|layer| behind.0.iter().map(|behind| layer.over(behind)));
        pairs.collect()
    }

    /// Whether one colour from each set can add up to one that is `wanted`.
    pub(super) fn can_sum_to(sets: &[Self], wanted: &Wanted) -> bool {
        let mut terms: Vec<Mixture> = sets.iter().map(|set| Mixture::any(set.0.clone())).collect();
        search(sets, &mut terms, 0, wanted)
    }
}

/// Red to green and black to yellow have the same box, but other diagonals.
fn lean_alike(a: &Mixture, b: &Mixture) -> bool {
    let ways = [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]]
        .map(|[g, b]| Vec4::new(1.0, g, b, 0.0));
    ways.into_iter()
        .all(|way| (a.farthest(way) - b.farthest(way)).dot(way).abs() < 3.0 * ALIKE)
}

/// Branch and bound. The `terms` before `next` are chosen alternatives, and each of the others is
/// the hull of its whole set: where even those cannot reach what is wanted, no choice can.
fn search(sets: &[Colors], terms: &mut [Mixture], next: usize, wanted: &Wanted) -> bool {
    let bounds = terms
        .iter()
        .map(Mixture::bounds)
        .fold(Span::of(Vec4::ZERO), Span::plus);
    let difference = |way: Vec4| {
        terms.iter().map(|term| term.farthest(way)).sum::<Vec4>() - wanted.colors.farthest(-way)
    };
    if !bounds.meets(wanted.colors.bounds()) || gjk::separate(wanted.unit, difference).is_some() {
        return false;
    }
    let Some(open) = (next..sets.len()).find(|&index| sets[index].0.len() > 1) else {
        return true;
    };
    let whole = terms[open].clone();
    let is_found = sets[open].iter().any(|alternative| {
        terms[open] = alternative;
        search(sets, terms, open + 1, wanted)
    });
    terms[open] = whole;
    is_found
}

impl Extend<Mixture> for Colors {
    fn extend<I: IntoIterator<Item = Mixture>>(&mut self, mixtures: I) {
        mixtures.into_iter().for_each(|mixture| self.add(mixture));
    }
}

impl FromIterator<Mixture> for Colors {
    fn from_iter<I: IntoIterator<Item = Mixture>>(mixtures: I) -> Self {
        let mut colors = Self::default();
        colors.extend(mixtures);
        colors
    }
}
