//! Bounds on the blur behind rough glass: each tap may be whatever its own pixel may be.

use glam::{IVec2, Vec2, Vec4};

use super::depths::Depths;
use super::effort::Effort;
use super::rules::Rules;
use super::sights::Sight;
use super::span::Span;
use super::stack::Stacker;
use crate::cpu::frost::{haze, taps};
use crate::cpu::tone::IS_RADIANCE;
use crate::cpu::visibility::abuffer::moved_by;

/// An offset this close, in pixels, to half a pixel may round either way.
const SLACK: f32 = 1.0 / 32.0;

/// Bounds on [`crate::cpu::frost::Scattering`].
#[derive(Clone, Copy)]
pub(super) struct Scattering {
    spread: [f32; 2],
    depths: Depths,
    /// The light in place of a plain background, and in w the share of that which is still seen.
    pub(super) sky: Span,
}

/// Bounds on a kind of tap: those that fall on radiance, or those that do not.
#[derive(Clone, Copy)]
pub(super) struct Taps {
    pub(super) mean: Span,
    /// Of all taps.
    pub(super) share: [f32; 2],
}

/// Where a ray set out, and the box of pixels in which it may end.
#[derive(Clone, Copy)]
pub(super) struct Landing {
    pub(super) start: IVec2,
    pub(super) sample: usize,
    pub(super) pixels: [IVec2; 2],
}

/// 1 for radiance, and otherwise 0.
pub(super) fn kind_of(opaque: Span) -> usize {
    usize::from(opaque.low.w == IS_RADIANCE)
}

impl Scattering {
    pub(super) const NONE: Self = Self {
        spread: [0.0; 2],
        depths: Depths {
            far: 0.0,
            near: 0.0,
        },
        sky: Span::of(Vec4::W),
    };

    /// With one more layer in front. `frost` is its sky and its α.
    pub(super) fn under(self, frost: Span, opacity: [f32; 2], depths: Depths) -> Self {
        let alphas = [frost.low.w * opacity[0], frost.high.w * opacity[1]];
        let mixed = |share: f32| Span {
            low: self.sky.low.lerp(frost.low.with_w(0.0), share),
            high: self.sky.high.lerp(frost.high.with_w(0.0), share),
        };
        Self {
            spread: [0, 1].map(|end| self.spread[end].max(alphas[end])),
            depths: match alphas {
                [_, 0.0] => self.depths,
                [0.0, _] => self.depths.hull(depths),
                _ => depths,
            },
            sky: mixed(haze(frost.low.w) * opacity[0])
                .union(mixed(haze(frost.high.w) * opacity[1])),
        }
    }

    pub(super) fn union(self, other: Self) -> Self {
        Self {
            spread: [
                self.spread[0].min(other.spread[0]),
                self.spread[1].max(other.spread[1]),
            ],
            depths: self.depths.hull(other.depths),
            sky: self.sky.union(other.sky),
        }
    }

    /// By kind, where `own` is what lies straight behind.
    pub(super) fn gathered(&self, rules: &Rules<'_>, at: Landing, own: Span) -> [Option<Taps>; 2] {
        let radii = self.spread.map(|spread| spread * rules.frame.widest_blur());
        let each: Vec<[Span; 2]> = match radii[1] < 0.5 {
            true => vec![by_kind(own)],
            false => taps(at.sample, rules.frame.samples)
                .map(|tap| self.tap(rules, at, radii.map(|radius| tap * radius), own))
                .collect(),
        };
        [0, 1].map(|kind| Taps::of(&each, kind))
    }

    /// What a tap may find, by kind, at any offset between two.
    fn tap(&self, rules: &Rules<'_>, at: Landing, [from, to]: [Vec2; 2], own: Span) -> [Span; 2] {
        let frame = rules.frame;
        let reach = frame.reach() as i32;
        let mut found = [Span::EMPTY; 2];
        let mut may_stay = false;
        // In short pieces, since the box of a long diagonal is mostly beside it.
        let pieces = from.distance(to).ceil().max(1.0);
        for piece in 0..pieces as u32 {
            let [a, b] = [piece, piece + 1].map(|end| from.lerp(to, end as f32 / pieces));
            let offsets = [a.min(b) - SLACK, a.max(b) + SLACK];
            may_stay |= offsets[0].max_element() < 0.5 && offsets[1].min_element() >= -0.5;
            let [min, max] =
                [0, 1].map(|end| moved_by(frame, reach, [at.start, at.pixels[end]], offsets[end]));
            for pixel in (min.y..=max.y).flat_map(|y| (min.x..=max.x).map(move |x| [x, y])) {
                let seen = rules.sights.at(pixel.into(), || sight(rules, pixel.into()));
                for (span, depths) in seen.iter().flatten() {
                    may_stay |= depths.near >= self.depths.far;
                    if depths.far < self.depths.near {
                        found[kind_of(*span)] = found[kind_of(*span)].union(*span);
                    }
                }
            }
        }
        if may_stay {
            found[kind_of(own)] = found[kind_of(own)].union(own);
        }
        found
    }
}

fn by_kind(opaque: Span) -> [Span; 2] {
    let mut spans = [Span::EMPTY; 2];
    spans[kind_of(opaque)] = opaque;
    spans
}

impl Taps {
    /// `None` if no tap can be of this kind.
    fn of(each: &[[Span; 2]], kind: usize) -> Option<Self> {
        let possible = || each.iter().filter(|tap| tap[kind] != Span::EMPTY);
        let certain = || possible().filter(|tap| tap[1 - kind] == Span::EMPTY);
        let any = possible().map(|tap| tap[kind]).reduce(Span::union)?;
        let [fewest, most] = [certain().count(), possible().count()].map(|count| count as f32);
        // The mean is at its ends if every doubtful tap counts, and is as extreme as any tap is.
        let sure = certain().fold(Span::of(Vec4::ZERO), |sum, tap| sum.plus(tap[kind]));
        Some(Self {
            mean: sure.plus(any.scaled(most - fewest)).scaled(1.0 / most),
            share: [fewest, most].map(|count| count / each.len() as f32),
        })
    }
}

fn sight(rules: &Rules<'_>, pixel: IVec2) -> Sight {
    let mut stacker = Stacker::new(rules, Effort::Usual);
    let mut sight: Sight = [None; 2];
    for sample in 0..rules.frame.samples.count() {
        for opaque in stacker.opaque(pixel, sample) {
            let own = opaque.behind_layers();
            let (span, depths) = sight[kind_of(own)].unwrap_or((own, opaque.depths));
            sight[kind_of(own)] = Some((span.union(own), depths.hull(opaque.depths)));
        }
    }
    sight
}
