//! Explains most textured pixels at a small part of the cost of their whole envelope.
//!
//! Nearly every pixel of a correct picture is the surface that is truly there, with a texel that is
//! a little off. So each sample is given its true surface, and that is shaded with a few texels that
//! a sampler may return, a round of `guesses` at a time. All of them lie in the envelope, so this
//! passes nothing that the envelope would not. With four samples it is tried at both shading rates.

use glam::{DVec3, IVec2, Vec4};

use super::case::{Case, Part};
use super::conventions::{Resolve, Sampling};
use super::guesses::{Guesses, MOST_GUESSES, ROUNDS};
use super::resolve::stored;
use super::rules::Rules;
use super::screen_triangles::{SLACK, ScreenTriangle, Square, is_drawn};
use super::span::Span;
use super::stack::depth_tie;
use super::survey::Survey;
use super::trial::{Interpolation, Lean, Trial};
use crate::base::limits::MAPS;
use crate::cpu::pipeline::Shaded;
use crate::cpu::visibility::id::{ShadingPoint, VisibilityId};
use crate::frame::draws::Draw;
use crate::frame::{Method, Samples};
use crate::verify::class::Class;

/// In pixels: how far from the centre the outermost of four samples lies along each axis.
const SAMPLE_REACH: f32 = 0.375;

/// How often a triangle is shaded in a pixel.
#[derive(Clone, Copy, PartialEq)]
enum Rate {
    Once,
    EachSample,
}

pub(crate) struct Quick<'a> {
    rules: &'a Rules<'a>,
    interpolation: Interpolation,
    /// The one that last explained more comes first. The order changes only the time.
    rates: [Rate; 2],
    shaded: Shaded,
    cases: Vec<Case>,
    parts: Vec<Part>,
    guesses: Vec<Guesses<'a>>,
    points: Vec<ShadingPoint>,
    /// For each of a draw's maps.
    texels: [Vec<Vec4>; MAPS],
    /// Each part has room for `MOST_GUESSES`.
    colors: Vec<Span>,
}

impl<'a> Quick<'a> {
    pub(crate) fn new(rules: &'a Rules<'a>) -> Self {
        Self {
            rules,
            interpolation: match rules.conventions.sampling {
                Sampling::Center => Interpolation::Extrapolated,
                Sampling::Centroid | Sampling::CentroidDerivatives => Interpolation::Within,
            },
            rates: [Rate::Once, Rate::EachSample],
            shaded: Shaded::default(),
            cases: Vec::new(),
            parts: Vec::new(),
            points: Vec::new(),
            texels: Default::default(),
            guesses: Vec::new(),
            colors: Vec::new(),
        }
    }

    /// Sets the class of each of `pixels` that it can explain. All the `classes` start as `Wrong`.
    pub(crate) fn explain(
        &mut self,
        pixels: impl Iterator<Item = (IVec2, [u8; 4])> + Clone,
        classes: &mut [Class],
    ) {
        if self.rules.frame.samples == Samples::One {
            self.explain_at(Rate::Once, pixels, classes);
            return;
        }
        let [first, second] = self
            .rates
            .map(|rate| self.explain_at(rate, pixels.clone(), classes));
        if second > first {
            self.rates.reverse();
        }
    }

    /// Returns how many more it has explained.
    fn explain_at(
        &mut self,
        rate: Rate,
        pixels: impl Iterator<Item = (IVec2, [u8; 4])>,
        classes: &mut [Class],
    ) -> usize {
        self.cases.clear();
        self.parts.clear();
        let mut draws = Vec::new();
        let mut explained = 0;
        for (index, (pixel, bytes)) in pixels.enumerate() {
            if classes[index] == Class::Wrong {
                self.add_case(index, pixel, bytes, rate, &mut draws);
            }
        }
        self.find_lookups(&draws);
        let room = self.colors.len().max(self.parts.len() * MOST_GUESSES);
        self.colors.resize(room, Span::EMPTY);
        for round in 0..ROUNDS {
            self.shade(round);
            self.cases.retain(|case| {
                let is_explained = case.is_met(&self.parts[case.parts.clone()], &self.colors);
                if is_explained {
                    classes[case.index] = case.class;
                    explained += 1;
                }
                !is_explained
            });
        }
        explained
    }

    /// Leaves out a pixel that is not plain: one with a layer, a line or a tie in depth.
    fn add_case(
        &mut self,
        index: usize,
        pixel: IVec2,
        bytes: [u8; 4],
        rate: Rate,
        draws: &mut Vec<usize>,
    ) {
        let frame = self.rules.frame;
        let Some(winners) = self.winners(pixel) else {
            return;
        };
        let winners = &winners[..frame.samples.count()];
        let is_same =
            |a: &ScreenTriangle, b: &Option<&ScreenTriangle>| b.is_some_and(|b| a.id == b.id);
        let is_whole =
            winners[0].is_some_and(|first| winners.iter().all(|other| is_same(first, other)));
        let is_textured = winners
            .iter()
            .flatten()
            .any(|triangle| frame.draws[triangle.draw].is_textured());
        if !is_textured {
            return;
        }
        let first = self.parts.len();
        let each = 1.0 / winners.len() as f32;
        let mut bare = Vec4::ZERO;
        let resolve = if is_whole && rate == Rate::Once {
            Resolve::Linear
        } else {
            self.rules.conventions.resolve
        };
        for (sample, at) in self.rules.samples(pixel).enumerate() {
            let Some(triangle) = winners[sample] else {
                bare += stored(resolve, Span::of(frame.background)).premultiplied()[0].low * each;
                continue;
            };
            let is_shaded_with = |other: usize| match rate {
                Rate::Once => is_same(triangle, &winners[other]),
                Rate::EachSample => other == sample,
            };
            if (0..sample).any(is_shaded_with) {
                continue;
            }
            let center = pixel.as_dvec2() + 0.5;
            let is_centered = rate == Rate::Once
                && (is_whole
                    || self.interpolation == Interpolation::Extrapolated
                    || triangle.contains(Square::around(center)));
            let reach = match (frame.samples, rate) {
                _ if !is_whole => 0.0,
                (Samples::Four, Rate::Once) => SAMPLE_REACH,
                _ => SLACK as f32,
            };
            draws.push(triangle.draw);
            let room = self.parts.len() * MOST_GUESSES;
            self.parts.push(Part {
                point: ShadingPoint {
                    at: if is_centered { center } else { at }.as_vec2(),
                    id: VisibilityId::new(
                        triangle.id,
                        triangle.is_back(&frame.draws[triangle.draw]),
                    ),
                },
                share: (0..winners.len())
                    .filter(|&other| is_shaded_with(other))
                    .count() as f32
                    * each,
                guesses: 0..0,
                can_mix: false,
                reach,
                colors: room..room,
            });
        }
        self.cases.push(Case {
            index,
            resolve,
            wanted: stored(resolve, self.rules.encoding.light(bytes)),
            bare,
            parts: first..self.parts.len(),
            class: if is_whole {
                Class::Texture
            } else {
                Class::Edge
            },
        });
    }

    /// The nearest triangle at each sample.
    fn winners(&self, pixel: IVec2) -> Option<[Option<&'a ScreenTriangle>; 4]> {
        let frame = self.rules.frame;
        if let Some(only) = self.rules.index.only(pixel) {
            let draw = &frame.draws[only.draw];
            return (is_plain(draw) && is_drawn(draw, only.is_back(draw)))
                .then_some([Some(only); 4]);
        }
        let whole = Square::at_pixel(pixel, 0.5);
        let mut winners = [None; 4];
        let mut depths = [f64::NEG_INFINITY; 4];
        for triangle in self
            .rules
            .index
            .near(pixel)
            .filter(|triangle| triangle.is_near(whole))
        {
            let draw = &frame.draws[triangle.draw];
            if !is_drawn(draw, triangle.is_back(draw)) {
                continue;
            }
            let corner_depths = DVec3::from(triangle.corners.map(|corner| f64::from(corner.z)));
            for (sample, at) in self.rules.samples(pixel).enumerate() {
                let weights = triangle.weights(Square::off_every_edge(at).center);
                if !weights.cmpgt(DVec3::ZERO).all() {
                    continue;
                }
                let depth = match frame.method {
                    Method::DrawOrder => triangle.id.into(),
                    Method::DepthBuffer | Method::ScanLine => weights.dot(corner_depths),
                };
                let is_tied = winners[sample].is_some()
                    && frame.method != Method::DrawOrder
                    && (depth - depths[sample]).abs() < depth_tie(&frame.view, depth);
                if is_tied {
                    return None;
                }
                if depth > depths[sample] {
                    depths[sample] = depth;
                    winners[sample] = Some(triangle);
                }
            }
        }
        let mut draws = winners
            .iter()
            .flatten()
            .map(|triangle| &frame.draws[triangle.draw]);
        draws.all(is_plain).then_some(winners)
    }

    fn find_lookups(&mut self, draws: &[usize]) {
        self.points.clear();
        self.points.extend(self.parts.iter().map(|part| part.point));
        let survey = Survey::new(self.rules.shadows, self.interpolation);
        let shader = self.rules.reference.with_hooks(survey);
        shader.pipeline().read_maps(&self.points, &mut self.shaded);
        let footprints = shader.hooks.findings().footprints;
        self.guesses.clear();
        let mut last = (usize::MAX, Vec::new());
        for (point, (part, &draw)) in self.parts.iter_mut().zip(draws).enumerate() {
            if last.0 != draw {
                last = (draw, self.rules.textures(draw).collect());
            }
            let first = self.guesses.len();
            for (&texture, footprints) in last.1.iter().zip(&footprints) {
                self.guesses
                    .push(Guesses::new(texture, footprints[point], part.reach));
            }
            part.guesses = first..self.guesses.len();
            part.can_mix = !last.1.is_empty() && self.guesses[first..].iter().all(Guesses::can_mix);
        }
    }

    /// Adds the colours of one round's texels to the parts of each open case.
    fn shade(&mut self, round: usize) {
        self.points.clear();
        self.texels.iter_mut().for_each(Vec::clear);
        // For each part, how many lanes it has, and how many of them make a colour.
        let mut layouts = Vec::with_capacity(self.parts.len());
        for case in &self.cases {
            for part in &self.parts[case.parts.clone()] {
                // A part's maps make the same guess together, as one sampler would.
                let start = self.points.len();
                let (mut lanes, mut ends) = (1, 1);
                for (guesses, texels) in self.guesses[part.guesses.clone()]
                    .iter()
                    .zip(&mut self.texels)
                {
                    texels.resize(start, Vec4::ONE);
                    ends = guesses.add(round, texels);
                    lanes = texels.len() - start;
                }
                layouts.push((lanes, ends));
                self.points.resize(start + lanes, part.point);
            }
        }
        let trial = Trial {
            interpolation: self.interpolation,
            texels: &self.texels,
            shadows: None,
            slips: &[],
            lean: Lean::Neither,
        };
        self.rules
            .reference
            .with_hooks(trial)
            .pipeline()
            .shade(&self.points, &mut self.shaded);
        let mut layouts = layouts.into_iter();
        let mut next = 0;
        self.cases.retain(|case| {
            let mut is_cut = false;
            for (part, (lanes, ends)) in self.parts[case.parts.clone()].iter_mut().zip(&mut layouts)
            {
                for lane in (next..next + lanes).step_by(ends) {
                    let color =
                        Span::between(self.shaded.color(lane), self.shaded.color(lane + ends - 1));
                    let color = stored(case.resolve, color).scaled(part.share);
                    if part.can_mix || !self.colors[part.colors.clone()].contains(&color) {
                        self.colors[part.colors.end] = color;
                        part.colors.end += 1;
                    }
                    is_cut |= self.shaded.is_cut(lane);
                }
                next += lanes;
            }
            !is_cut
        });
    }
}

fn is_plain(draw: &Draw) -> bool {
    !draw.is_layered && draw.stroke.is_none()
}
