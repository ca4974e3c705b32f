//! The colours that a sample may have, as layers are laid over it from the back.
//!
//! Without a tone map, laying one colour over another is linear, and `Colors` holds the results
//! exactly. With one, the layers' radiance is summed first and mapped last. That is followed in
//! intervals, one for each channel.

use glam::{BVec4A, IVec2, Vec4};

use super::colors::Colors;
use super::depths::Depths;
use super::frost::{Landing, Scattering, kind_of};
use super::look::Radiance;
use super::mixture::{Loose, Mixture};
use super::rules::Rules;
use super::span::Span;
use super::stack::{Layer, Opaque};
use crate::cpu::tone::{IS_RADIANCE, finished};
use crate::frame::tone::Curve;

/// A set is kept to this many alternatives by joining the newest to one like it.
const MOST_ALTERNATIVES: usize = 16;

pub(super) trait Palette: Clone + Default {
    fn of(opaque: &Opaque) -> Self;
    /// Adds the alternatives of `other`.
    fn merge(&mut self, other: Self);
    fn under(&self, layer: &Layer) -> Self;
    /// Holds every order of `layers`, with or without the doubtful ones, and perhaps more.
    fn under_any_order_of(&self, layers: &[Layer]) -> Self;
}

impl Palette for Colors {
    fn of(opaque: &Opaque) -> Self {
        opaque.colors.clone()
    }

    fn merge(&mut self, other: Self) {
        self.extend(other.iter());
    }

    fn under(&self, layer: &Layer) -> Self {
        layer.colors.over(self)
    }

    fn under_any_order_of(&self, layers: &[Layer]) -> Self {
        let loose = |layer: &Layer| Loose {
            colors: Mixture::any(layer.colors.iter().collect()),
            is_certain: layer.is_certain,
        };
        let layers: Vec<Loose> = layers.iter().map(loose).collect();
        self.iter()
            .map(|behind| behind.under_any_order_of(&layers))
            .collect()
    }
}

/// For a frame with a tone.
#[derive(Clone, Default)]
pub(super) struct Radiances {
    /// Where no layer covers the sample, its colours are known exactly.
    bare: Colors,
    piles: Vec<Pile>,
}

/// Layers over one opaque surface.
#[derive(Clone, Copy)]
struct Pile {
    layers: Span,
    through: Span,
    behind: Span,
    scattering: Scattering,
    /// The corners of the box of pixels in which that surface is met.
    pixels: [IVec2; 2],
}

impl Pile {
    fn under(self, Radiance { color, tint, frost }: Radiance, depths: Depths) -> Self {
        let [thin, thick] = color.premultiplied();
        // The thinner a layer is, the more it lets through.
        let passing = |tint: Vec4, opacity: f32| tint.with_w(0.0) * opacity + (1.0 - opacity);
        let least = passing(tint.low, color.high.w);
        let most = passing(tint.high, color.low.w);
        let covered = |own: f32, behind: f32| own + behind * (1.0 - own);
        Self {
            layers: Span {
                low: (thin.low + self.layers.low * least)
                    .with_w(covered(color.low.w, self.layers.low.w)),
                high: (thick.high + self.layers.high * most)
                    .with_w(covered(color.high.w, self.layers.high.w)),
            },
            through: Span {
                low: self.through.low * least,
                high: self.through.high * most,
            },
            scattering: self
                .scattering
                .under(frost, [color.low.w, color.high.w], depths),
            ..self
        }
    }

    /// Bounds on [`crate::cpu::frost::Scattering::finished`], for a ray from `start`.
    fn finished(&self, rules: &Rules<'_>, curve: Curve, start: IVec2, sample: usize) -> Span {
        let Self {
            layers,
            through,
            pixels,
            ..
        } = *self;
        let scattering = match through.high == Vec4::ZERO {
            true => Scattering::NONE,
            false => self.scattering,
        };
        let landing = Landing {
            start,
            sample,
            pixels,
        };
        let [plain, radiance] = scattering.gathered(rules, landing, self.behind);
        let over_plain = plain.map(|taps| {
            let Span { low, high } = scattering.sky;
            let sky = Span {
                low: (through.low * low).with_w(0.0),
                high: (through.high * high).with_w(0.0),
            };
            let clear = Span {
                low: through.low * low.w,
                high: through.high * high.w,
            };
            finished_spans(curve, layers.plus(sky), clear, taps.mean)
        });
        let Some(taps) = radiance else {
            return over_plain.unwrap_or(Span::EMPTY);
        };
        let behind = Span {
            low: taps.mean.low.with_w(IS_RADIANCE),
            high: taps.mean.high.with_w(IS_RADIANCE),
        };
        let over_radiance = finished_spans(curve, layers, through, behind);
        let Some(over_plain) = over_plain else {
            return over_radiance;
        };
        let mixed = |share: f32| {
            over_plain
                .scaled(1.0 - share)
                .plus(over_radiance.scaled(share))
        };
        mixed(taps.share[0]).union(mixed(taps.share[1]))
    }
}

/// Bounds on [`finished`]. A tone map mixes the channels, so each corner is tried. Alpha is least
/// where the layers are darkest and let the most through, so that is tried both ways too.
fn finished_spans(curve: Curve, layers: Span, through: Span, behind: Span) -> Span {
    let corner = |bits: u32| {
        let is_high = BVec4A::from([1, 2, 4, 8].map(|bit| bits & bit != 0));
        let pick = |span: Span| Vec4::select(is_high, span.high, span.low);
        let passes_most = if bits < 16 { is_high } else { !is_high };
        let through = Vec4::select(passes_most, through.high, through.low);
        Span::of(finished(
            curve,
            pick(layers),
            through.truncate(),
            pick(behind),
        ))
    };
    (0..32).map(corner).fold(Span::EMPTY, Span::union)
}

impl Radiances {
    pub(super) fn finished(
        mut self,
        rules: &Rules<'_>,
        curve: Curve,
        start: IVec2,
        sample: usize,
    ) -> Colors {
        let covered = self
            .piles
            .iter()
            .filter(|pile| pile.layers.high.w > 0.0 || self.bare.is_empty());
        let colors: Vec<_> = covered
            .map(|pile| Mixture::hull(vec![pile.finished(rules, curve, start, sample)]))
            .collect();
        self.bare.extend(colors);
        self.bare
    }

    fn add(&mut self, pile: Pile) {
        let is_full = self.piles.len() >= MOST_ALTERNATIVES;
        let distance =
            |other: &Pile| other.behind.distance(pile.behind) + other.layers.distance(pile.layers);
        let alike = self
            .piles
            .iter_mut()
            .filter(|other| is_full && kind_of(other.behind) == kind_of(pile.behind));
        match alike.min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            Some(other) => {
                other.layers = other.layers.union(pile.layers);
                other.through = other.through.union(pile.through);
                other.behind = other.behind.union(pile.behind);
                other.scattering = other.scattering.union(pile.scattering);
                other.pixels[0] = other.pixels[0].min(pile.pixels[0]);
                other.pixels[1] = other.pixels[1].max(pile.pixels[1]);
            }
            None => self.piles.push(pile),
        }
    }

    fn under_radiance(&self, radiance: Option<Radiance>, depths: Depths) -> Self {
        let piles = self
            .piles
            .iter()
            .filter_map(|pile| Some(pile.under(radiance?, depths)));
        Self {
            bare: Colors::default(),
            piles: piles.collect(),
        }
    }
}

impl Palette for Radiances {
    fn of(opaque: &Opaque) -> Self {
        Self {
            bare: opaque.colors.clone(),
            piles: vec![Pile {
                layers: Span::of(Vec4::ZERO),
                through: Span::of(Vec4::ONE),
                behind: opaque.behind_layers(),
                scattering: Scattering::NONE,
                pixels: [opaque.pixel; 2],
            }],
        }
    }

    fn merge(&mut self, other: Self) {
        self.bare.merge(other.bare);
        other.piles.into_iter().for_each(|pile| self.add(pile));
    }

    fn under(&self, layer: &Layer) -> Self {
        self.under_radiance(layer.radiance, layer.depths)
    }

    fn under_any_order_of(&self, layers: &[Layer]) -> Self {
        let any = layers
            .iter()
            .map(|layer| layer.radiance)
            .fold(None, Radiance::either);
        let Some(depths) = layers.iter().map(|layer| layer.depths).reduce(Depths::hull) else {
            return self.clone();
        };
        layers.iter().fold(self.clone(), |behind, layer| {
            let mut covered = behind.under_radiance(any, depths);
            if !layer.is_certain {
                covered.merge(behind);
            }
            covered
        })
    }
}
