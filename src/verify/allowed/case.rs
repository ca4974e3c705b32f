//! A pixel under a quick look, and whether the colours guessed for its parts add up to it.

use std::ops::Range;

use glam::Vec4;

use super::conventions::Resolve;
use super::gjk;
use super::span::{Span, farthest_of};
use crate::cpu::visibility::id::ShadingPoint;
use crate::verify::class::Class;

/// A pixel that may be explained.
pub(super) struct Case {
    /// Among those that were given.
    pub(super) index: usize,
    pub(super) resolve: Resolve,
    /// As the samples are stored, with straight alpha.
    pub(super) wanted: Span,
    /// The background's part of the mean.
    pub(super) bare: Vec4,
    pub(super) parts: Range<usize>,
    pub(super) class: Class,
}

/// The part of a pixel that is shaded as one.
pub(super) struct Part {
    pub(super) point: ShadingPoint,
    pub(super) share: f32,
    /// Its own of `Quick::guesses`: one for each map.
    pub(super) guesses: Range<usize>,
    /// Otherwise its colours are alternatives, as from a filter that jumps.
    pub(super) can_mix: bool,
    /// How far, in pixels, the place of the lookup may move along each axis.
    pub(super) reach: f32,
    /// Its own of `Quick::colors`, which are times the share.
    pub(super) colors: Range<usize>,
}

impl Case {
    pub(super) fn is_met(&self, parts: &[Part], colors: &[Span]) -> bool {
        let mut sets = [&colors[..0]; 4];
        for (set, part) in sets.iter_mut().zip(parts) {
            *set = &colors[part.colors.clone()];
        }
        self.search(parts, &mut sets[..parts.len()])
    }

    /// Branch and bound over the alternatives. Each part has the set of colours that is left to it.
    fn search(&self, parts: &[Part], sets: &mut [&[Span]]) -> bool {
        let add =
            |sum: Span, set: &&[Span]| sum.plus(set.iter().copied().fold(Span::EMPTY, Span::union));
        let bounds = sets.iter().fold(Span::of(self.bare), add);
        // Every part is opaque, so the pixel's alpha is settled.
        let alpha = bounds.low.w;
        let wanted = Span {
            low: (self.wanted.low * alpha).with_w(self.wanted.low.w),
            high: (self.wanted.high * alpha).with_w(self.wanted.high.w),
        };
        if !bounds.meets(wanted) {
            return false;
        }
        let is_open = |&index: &usize| sets[index].len() > 1 && !parts[index].can_mix;
        if let Some(open) = (0..sets.len()).find(is_open) {
            let whole = sets[open];
            let is_found = whole.chunks(1).any(|alternative| {
                sets[open] = alternative;
                self.search(parts, sets)
            });
            sets[open] = whole;
            return is_found;
        }
        let difference = |way: Vec4| {
            let sum: Vec4 = sets.iter().map(|set| farthest_of(set, way)).sum();
            (sum + self.bare - wanted.middle()).with_w(0.0)
        };
        let unit = (wanted.high - wanted.middle()).with_w(1.0);
        sets.iter().all(|set| set.len() == 1) || gjk::comes_within(unit, difference)
    }
}
