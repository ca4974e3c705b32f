//! What one triangle may look like where its colour is far from linear in what it reads: under a
//! normal map, a microfacet lobe, an environment or a tone map.
//!
//! The freedoms are those that `look` has, for each map, and a slip in the tables of physical
//! lighting. Their corners say little here, since a highlight can lie between them, and there are
//! too many to try. So the reference is run on a fixed pseudo-random sample of them, half at their
//! ends and half between. Every colour that is found is one that a correct renderer can give.

use std::ops::RangeInclusive;

use glam::{DVec2, Vec2, Vec4};

use super::effort::Effort;
use super::filter::Footprint;
use super::level::{TEXEL_SLACK, texel_slack};
use super::lookup::Lookup;
use super::region::Region;
use super::rules::Rules;
use super::shadows::Shares;
use super::span::Span;
use super::survey::Survey;
use super::textures::Texture;
use super::trial::{Lean, Trial};
use crate::base::limits::SHADOW_CASTERS;
use crate::cpu::pipeline::Shaded;
use crate::cpu::visibility::id::{ShadingPoint, VisibilityId};
use crate::frame::Frame;
use crate::frame::draws::Draw;
use crate::material::parameters::Slot;
use crate::material::sampler::MipmapFilter;

/// Trials in a batch. A usual look has one batch, which is also the first of a thorough look's.
const BATCH: usize = 32;
/// A thorough look goes on for this many times as long as it took to find its last new extreme,
/// within these numbers of batches. A mirror under a normal map can see one speck of its
/// environment in thousands of trials.
const PATIENCE: usize = 8;
const THOROUGH_BATCHES: RangeInclusive<usize> = 24..=512;
/// A new extreme lies this far past the others, in the root of light: about half a byte's step.
const NEWS: f32 = 2e-3;

/// Whether `look` can follow the colour of `draw` from corner to corner.
pub(super) fn is_nearly_linear(frame: &Frame, draw: &Draw) -> bool {
    let is_surrounded = frame.environment.is_some() && draw.equation.uses_environment();
    let has_only_color = draw.material.maps.slots().all(|slot| slot == Slot::Color);
    frame.tone_of(draw).is_none() && !is_surrounded && has_only_color
}

/// One side of a triangle, over one region.
pub(super) struct Trials<'a> {
    pub(super) rules: &'a Rules<'a>,
    pub(super) id: VisibilityId,
    pub(super) region: &'a Region,
    /// For each of the draw's maps.
    pub(super) lookups: &'a [(Texture<'a>, Lookup)],
    /// For each caster.
    pub(super) shadows: &'a [Shares],
}

/// Numbers from 0 to 1, the same in every run.
struct Dice(u32);

impl Dice {
    /// A linear congruential generator, of which only the high bits are used.
    fn even(&mut self) -> f32 {
        self.0 = self.0.wrapping_mul(747_796_405).wrapping_add(2_891_336_453);
        (self.0 >> 8) as f32 / (1 << 24) as f32
    }

    /// A quarter of them are 0, and a quarter are 1.
    fn share(&mut self) -> f32 {
        (2.0 * self.even() - 0.5).clamp(0.0, 1.0)
    }

    /// From −1 to 1 along each axis.
    fn offset(&mut self) -> Vec2 {
        Vec2::new(self.share(), self.share()) * 2.0 - 1.0
    }

    fn pick<T: Copy>(&mut self, all: &[T]) -> T {
        all[(self.even() * all.len() as f32) as usize % all.len()]
    }
}

impl Trials<'_> {
    /// Calls `visit` with the number of each trial that `shaded` then holds.
    pub(super) fn run(
        &self,
        effort: Effort,
        shaded: &mut Shaded,
        mut visit: impl FnMut(&Shaded, usize),
    ) {
        let dice = &mut Dice(1);
        let (mut wanted, most) = match effort {
            Effort::Usual => (1, 1),
            Effort::Thorough => THOROUGH_BATCHES.into_inner(),
        };
        let mut found = Span::EMPTY;
        for batch in 0..most {
            if batch >= wanted {
                break;
            }
            let lean = match batch % 4 {
                1 => Lean::Toward(0),
                2 => Lean::Toward(u128::MAX),
                3 => Lean::Toward(u128::from(dice.0 >> 16) * (u128::MAX / 0xffff)),
                _ => Lean::Neither,
            };
            let points = self.points(batch, dice);
            let texels = self.texels(&points, dice, shaded);
            let shadows: Vec<_> = points.iter().map(|_| self.shadows(dice)).collect();
            let slips = points.iter().map(|_| dice.offset() * TEXEL_SLACK);
            let trial = Trial {
                interpolation: self.region.interpolation,
                texels: &texels,
                shadows: Some(&shadows),
                slips: &slips.collect::<Vec<_>>(),
                lean,
            };
            self.rules
                .reference
                .with_hooks(trial)
                .pipeline()
                .shade(&points, shaded);
            let before = found;
            for index in 0..points.len() {
                visit(shaded, index);
                found = found.union(Span::of(shaded.color(index).map(f32::sqrt)));
            }
            if found.distance(before) > NEWS {
                wanted = wanted.max(PATIENCE * (batch + 1));
            }
        }
    }

    /// Every second batch keeps to the corners, where a renderer is likeliest to shade.
    fn points(&self, batch: usize, dice: &mut Dice) -> Vec<ShadingPoint> {
        let corners = &self.region.corners;
        let mut place = |index: usize| -> DVec2 {
            if batch.is_multiple_of(2) {
                return corners[(batch / 2 * BATCH + index) % corners.len()];
            }
            let [a, b, c] = [(); 3].map(|()| dice.pick(corners));
            a.lerp(b, dice.even().into())
                .lerp(c, (0.5 * dice.even()).into())
        };
        let point = |index| ShadingPoint {
            at: place(index).as_vec2(),
            id: self.id,
        };
        (0..BATCH).map(point).collect()
    }

    /// For each map, a texel for each point.
    fn texels(
        &self,
        points: &[ShadingPoint],
        dice: &mut Dice,
        shaded: &mut Shaded,
    ) -> Vec<Vec<Vec4>> {
        if self.lookups.is_empty() {
            return Vec::new();
        }
        let survey = Survey::new(self.rules.shadows, self.region.interpolation);
        let shader = self.rules.reference.with_hooks(survey);
        shader.pipeline().read_maps(points, shaded);
        let footprints = shader.hooks.findings().footprints;
        // One sampler leans the same way for every map, so most trials do.
        let mut leaning = |index: usize| (index % 4 != 3).then(|| dice.share());
        let leanings: Vec<Option<f32>> = (0..points.len()).map(&mut leaning).collect();
        let of_map = |((texture, lookup), footprints): (&(Texture<'_>, Lookup), Vec<Footprint>)| {
            let texel = |(footprint, leaning): (Footprint, &Option<f32>)| {
                let blur = leaning.unwrap_or_else(|| dice.share());
                texel(texture, lookup, footprint.uv, blur, dice)
            };
            footprints.into_iter().zip(&leanings).map(texel).collect()
        };
        self.lookups.iter().zip(footprints).map(of_map).collect()
    }

    fn shadows(&self, dice: &mut Dice) -> [f32; SHADOW_CASTERS] {
        std::array::from_fn(|caster| match self.shadows.get(caster) {
            Some(&[least, most]) => least + (most - least) * dice.share(),
            None => 1.0,
        })
    }
}

/// One that a sampler may return at `uv`. `blur` runs from its least level to its greatest.
fn texel(texture: &Texture<'_>, lookup: &Lookup, uv: Vec2, blur: f32, dice: &mut Dice) -> Vec4 {
    let mipmaps = &texture.mipmaps;
    let last = mipmaps.last_level();
    let [least, most] = lookup.levels.map(|level| level.max(-1.0).min(last + 1.0));
    let level = least + (most - least) * blur;
    let slack = texel_slack(mipmaps) / mipmaps.size(level.max(0.0).min(last) as usize);
    let tap = |dice: &mut Dice| {
        let along = dice.offset() * dice.even();
        let swept = lookup.sweep[0] * along.x + lookup.sweep[1] * along.y;
        mipmaps.sample_level(uv + swept + dice.offset() * slack, level)
    };
    let mut exact = tap(dice);
    if mipmaps.sampler.filters.mipmaps == MipmapFilter::Anisotropic {
        exact = exact.lerp(tap(dice), dice.share());
    }
    let rounded = texture.rounded(exact, lookup);
    let shares = Vec4::from_array([(); 4].map(|()| dice.share()));
    rounded.low + (rounded.high - rounded.low) * shares
}
