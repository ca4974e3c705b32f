//! What one triangle may look like in one pixel.
//!
//! A renderer has three freedoms there: the point that it shades, the texel that its sampler
//! returns, and the share of each light that its shadow maps let through. The reference is run at
//! the corners of those, and the hull of its colours is taken. Colour is linear in a texel and in
//! a share, but for a clamp, an alpha test or a late decoding; a thorough look finds those bends
//! by halving the way between corners.

use glam::{DVec2, IVec2, Vec2, Vec4};

use super::choice::{Choice, choices, pairs};
use super::colors::Colors;
use super::conventions::Sampling;
use super::effort::Effort;
use super::lookup::Lookup;
use super::mixture::Mixture;
use super::place::Place;
use super::region::{Region, is_partial, pieces, regions};
use super::rules::Rules;
use super::sampler::possible_texels;
use super::screen_triangles::{SLACK, ScreenTriangle, Square, is_drawn};
use super::shadows::Occluders;
use super::span::{Span, outermost};
use super::survey::{Findings, Survey, Terminator};
use super::textures::Texture;
use super::trial::{Interpolation, Lean, Trial};
use super::trials::{Trials, is_nearly_linear};
use crate::cpu::pipeline::Shaded;
use crate::cpu::visibility::id::{ShadingPoint, VisibilityId};
use crate::frame::draws::Draw;

/// A bend this small, in linear light, is not followed: a third of an sRGB byte's smallest step.
const STRAIGHT: f32 = 1e-4;
/// Halvings that bring the way between two colours down to a quarter of a step.
const MOST_HALVINGS: usize = 10;
/// Of more choices than this, only the outermost are tried at every point and followed in pairs.
const MOST_CHOICES: usize = 64;
/// The most ways between corners that are followed at once.
const MOST_WAYS: usize = 1024;

#[derive(Default)]
pub(super) struct Look {
    /// Premultiplied.
    pub(super) colors: Colors,
    /// If it has a tone.
    pub(super) radiance: Option<Radiance>,
    /// The least and the greatest shift, if the ray may enter a refracting surface here.
    pub(super) shift: Option<(Vec2, Vec2)>,
    pub(super) may_be_cut: bool,
    /// It may leave some of the pixel's samples uncovered.
    pub(super) is_partial: bool,
    pub(super) is_at_light_edge: bool,
}

/// Bounds on what a surface gives to a sample that is tone-mapped later.
#[derive(Clone, Copy)]
pub(super) struct Radiance {
    /// Exposed, with its opacity in w.
    pub(super) color: Span,
    pub(super) tint: Span,
    /// Its sky, and in w its α.
    pub(super) frost: Span,
}

impl Radiance {
    pub(super) fn either(a: Option<Self>, b: Option<Self>) -> Option<Self> {
        let both = a.zip(b).map(|(a, b)| Self {
            color: a.color.union(b.color),
            tint: a.tint.union(b.tint),
            frost: a.frost.union(b.frost),
        });
        both.or(a).or(b)
    }
}

/// What the reference makes of a choice at a point, with straight alpha.
#[derive(Clone, Copy)]
struct Outcome {
    color: Span,
    is_cut: bool,
}

/// Shades one side of a triangle over one region.
struct Painter<'a> {
    rules: &'a Rules<'a>,
    draw: &'a Draw,
    id: VisibilityId,
    interpolation: Interpolation,
    texture: Option<(Texture<'a>, Lookup)>,
    shaded: &'a mut Shaded,
    look: &'a mut Look,
    spans: Vec<Span>,
}

impl Look {
    pub(super) fn new(
        rules: &Rules<'_>,
        triangle: &ScreenTriangle,
        pixel: IVec2,
        effort: Effort,
        shaded: &mut Shaded,
    ) -> Self {
        let draw = &rules.frame.draws[triangle.draw];
        let mut look = Self {
            is_partial: is_partial(rules, triangle, pixel),
            may_be_cut: triangle.is_doubtful,
            ..Self::default()
        };
        let is_back = triangle.is_back(draw);
        let sides = [Some(is_back), triangle.can_flip().then_some(!is_back)];
        for piece in pieces(rules, triangle, pixel) {
            for region in regions(rules, piece, pixel, effort) {
                for is_back in sides
                    .into_iter()
                    .flatten()
                    .filter(|&is_back| is_drawn(draw, is_back))
                {
                    let mut painter = Painter {
                        rules,
                        draw,
                        id: VisibilityId::new(triangle.id, is_back),
                        interpolation: region.interpolation,
                        texture: None,
                        shaded,
                        look: &mut look,
                        spans: Vec::new(),
                    };
                    painter.paint(piece, pixel, &region, effort);
                }
            }
        }
        look
    }

    fn add_shift(&mut self, shift: Vec2) {
        let (least, most) = self.shift.unwrap_or((shift, shift));
        self.shift = Some((least.min(shift), most.max(shift)));
    }
}

impl Painter<'_> {
    fn paint(&mut self, triangle: &ScreenTriangle, pixel: IVec2, region: &Region, effort: Effort) {
        let findings = self.survey(region, effort);
        let mut lookups = Vec::new();
        for (texture, footprints) in self.rules.textures(triangle.draw).zip(&findings.footprints) {
            let mut lookup = Lookup::in_quad(&texture.mipmaps, footprints[0]);
            if effort == Effort::Thorough {
                lookup.distort(triangle.distortion());
            }
            let quads = Square::at_pixel(pixel, 1.5 + SLACK);
            if self.rules.conventions.sampling == Sampling::CentroidDerivatives
                && !triangle.contains(quads)
            {
                lookup.between_centroids();
            }
            lookups.push((texture, lookup));
        }
        let shadows = &findings.shadows[..self.rules.frame.shadows.casters.len()];
        self.look.is_at_light_edge |= shadows.iter().any(|[least, most]| least < most);
        if !is_nearly_linear(self.rules.frame, self.draw) {
            let trials = Trials {
                rules: self.rules,
                id: self.id,
                region,
                lookups: &lookups,
                shadows,
            };
            return self.keep_trials(&trials, effort);
        }
        self.texture = lookups.pop();
        let hulls = match (&self.texture, &findings.footprints[0][..]) {
            (Some((texture, lookup)), all @ [first, ..]) => {
                possible_texels(texture, lookup, &Place::new(*first, all), effort)
            }
            _ => vec![vec![Vec4::ONE]],
        };
        for hull in hulls {
            let choices = choices(&hull, shadows);
            match effort {
                Effort::Usual => self.try_each(region, &choices),
                Effort::Thorough => self.try_all(region, &choices),
            }
            if !self.spans.is_empty() {
                self.look
                    .colors
                    .add(Mixture::hull(std::mem::take(&mut self.spans)));
            }
        }
    }

    fn keep_trials(&mut self, trials: &Trials<'_>, effort: Effort) {
        let has_tone = self.rules.frame.tone_of(self.draw).is_some();
        let enters_slab = self.enters_slab();
        let look = &mut *self.look;
        trials.run(effort, self.shaded, |shaded, index| {
            let color = shaded.color(index);
            if shaded.is_cut(index) || !color.is_finite() {
                look.may_be_cut = true;
                return;
            }
            let premultiplied = color.with_w(1.0) * color.w;
            self.spans.push(Span::of(if self.draw.is_layered {
                premultiplied
            } else {
                color
            }));
            let frost = shaded.frost(index);
            let radiance = has_tone.then(|| Radiance {
                color: Span::of(shaded.radiance(index).extend(color.w)),
                tint: Span::of(shaded.tint(index).extend(0.0)),
                frost: Span::of(frost.sky.extend(frost.alpha)),
            });
            look.radiance = Radiance::either(look.radiance, radiance);
            if enters_slab {
                look.add_shift(shaded.shift(index));
            }
        });
        if !self.spans.is_empty() {
            look.colors
                .add(Mixture::hull(std::mem::take(&mut self.spans)));
        }
    }

    /// The back of a solid is where the ray leaves the slab that it entered at the front.
    fn enters_slab(&self) -> bool {
        self.draw.refracts() && !(self.id.is_back() && self.draw.mesh.is_solid)
    }

    fn survey(&mut self, region: &Region, effort: Effort) -> Findings {
        let has_shadows = self.rules.frame.shadows_fall_on(self.draw);
        let survey = Survey::new(self.rules.shadows, self.interpolation);
        let mut shader = self.rules.reference.with_hooks(survey);
        if has_shadows || self.draw.is_textured() {
            let points = region.corners.iter().chain(&region.between);
            let points: Vec<ShadingPoint> = points.map(|&at| self.point(at)).collect();
            shader.pipeline().shade(&points, self.shaded);
            if has_shadows && effort == Effort::Thorough {
                shader.hooks.terminator = Terminator::AtCorners;
                shader.pipeline().shade(&points, self.shaded);
                shader.hooks.terminator = Terminator::AtFace;
                shader.hooks.occluders = Occluders::Snapped;
                shader
                    .pipeline()
                    .shade(&points[..region.corners.len()], self.shaded);
            }
        }
        shader.hooks.findings()
    }

    /// Each choice at one point, and each point with the middle choice.
    fn try_each(&mut self, region: &Region, choices: &[Choice]) {
        let mut trials = pairs(&region.corners[..1], choices);
        trials.extend(pairs(&region.corners[1..], &[Choice::mean(choices)]));
        self.add(&trials, Lean::Neither);
    }

    /// Each choice at every point, under every lean that matters, and the bends between choices.
    fn try_all(&mut self, region: &Region, choices: &[Choice]) {
        let points = [&region.corners[..], &region.between].concat();
        let points = if choices.len() > 2 {
            self.telling_points(&points, choices)
        } else {
            points
        };
        let outcomes = self.add(&pairs(&points[..1], choices), Lean::Neither);
        let mut ends: Vec<(Choice, Outcome)> = choices.iter().copied().zip(outcomes).collect();
        if ends.len() > MOST_CHOICES {
            ends = outermost_of(&ends);
        }
        let choices: &[Choice] = &ends.iter().map(|&(choice, _)| choice).collect::<Vec<_>>();
        self.add(&pairs(&points[1..], choices), Lean::Neither);
        // Each channel is clamped by itself, so the bends of one can be bent by the next.
        for _ in 0..3 {
            ends = outermost_of(&self.follow_bends(points[0], &ends));
        }
        if !self.draw.equation.uses_lights() {
            return;
        }
        let probes = pairs(&region.corners, &[Choice::mean(choices)]);
        let [dark, light] = [0, u128::MAX].map(|lights| self.shade(&probes, Lean::Toward(lights)));
        if dark.iter().zip(&light).any(|(a, b)| a.color != b.color) {
            self.look.is_at_light_edge = true;
            let trials = pairs(&region.corners, choices);
            let singles = (0..self.rules.frame.lights.len()).map(|light| 1 << light);
            for lights in singles
                .chain([0])
                .flat_map(|lights: u128| [lights, !lights])
            {
                self.add(&trials, Lean::Toward(lights));
            }
        }
    }

    /// Those of `points` whose colours are outermost, with the middle choice or with
    /// the darkest, which is the last to be clamped.
    fn telling_points(&mut self, points: &[DVec2], choices: &[Choice]) -> Vec<DVec2> {
        let brightness = |choice: &&Choice| choice.texel.element_sum();
        let darkest = choices
            .iter()
            .min_by(|a, b| brightness(a).total_cmp(&brightness(b)));
        let mut telling = vec![points[0]];
        for &choice in [&Choice::mean(choices)].into_iter().chain(darkest) {
            let outcomes = self.shade(&pairs(points, &[choice]), Lean::Neither);
            let colors: Vec<Vec4> = outcomes
                .iter()
                .map(|outcome| outcome.color.middle())
                .collect();
            for index in outermost(&colors) {
                if !telling.contains(&points[index]) {
                    telling.push(points[index]);
                }
            }
        }
        telling
    }

    /// Keeps the points at which the ways between `ends` bend, and returns the clamped ones.
    fn follow_bends(&mut self, at: DVec2, ends: &[(Choice, Outcome)]) -> Vec<(Choice, Outcome)> {
        let mut bends = Vec::new();
        let all = (0..ends.len()).flat_map(|b| (0..b).map(move |a| [ends[a], ends[b]]));
        let mut ways: Vec<[(Choice, Outcome); 2]> = all.collect();
        for _ in 0..MOST_HALVINGS {
            ways.retain(|[a, b]| !(a.1.is_cut && b.1.is_cut));
            let stride = ways.len() / MOST_WAYS + 1;
            ways = ways.into_iter().step_by(stride).collect();
            let trials: Vec<_> = ways.iter().map(|[a, b]| (at, a.0.mix(b.0, 0.5))).collect();
            let outcomes = self.shade(&trials, Lean::Neither);
            let mut halves = Vec::new();
            for (([a, b], (_, choice)), outcome) in ways.into_iter().zip(trials).zip(outcomes) {
                let bend = (a.1.light() + b.1.light()) * 0.5 - outcome.light();
                let tolerance = STRAIGHT + outcome.light() / 512.0;
                let is_bent = !a.1.is_cut && !b.1.is_cut && bend.abs().cmpgt(tolerance).any();
                for end in [a, b]
                    .into_iter()
                    .filter(|end| is_bent || end.1.is_cut != outcome.is_cut)
                {
                    halves.push([end, (choice, outcome)]);
                }
                if is_bent || a.1.is_cut || b.1.is_cut {
                    self.keep(outcome);
                }
                if is_bent && outcome.color.high.truncate().max_element() >= 1.0 {
                    bends.push((choice, outcome));
                }
            }
            ways = halves;
        }
        bends
    }

    fn add(&mut self, trials: &[(DVec2, Choice)], lean: Lean) -> Vec<Outcome> {
        let outcomes = self.shade(trials, lean);
        outcomes.iter().for_each(|&outcome| self.keep(outcome));
        outcomes
    }

    fn keep(&mut self, Outcome { color, is_cut }: Outcome) {
        match color.premultiplied() {
            _ if is_cut || !color.middle().is_finite() => {}
            _ if !self.draw.is_layered => self.spans.push(color),
            [thin, thick] if thin == thick => self.spans.push(thin),
            both => self.spans.extend(both),
        }
    }

    /// A textured trial is shaded twice, at the two ends of
    /// its texel's rounding; each channel of the colour grows with the same channel of the texel.
    fn shade(&mut self, trials: &[(DVec2, Choice)], lean: Lean) -> Vec<Outcome> {
        let lanes = if self.texture.is_some() { 2 } else { 1 };
        let mut points = Vec::with_capacity(lanes * trials.len());
        let mut shadows = Vec::with_capacity(lanes * trials.len());
        let mut texels = Vec::with_capacity(lanes * trials.len());
        for &(at, choice) in trials {
            points.extend(std::iter::repeat_n(self.point(at), lanes));
            shadows.extend(std::iter::repeat_n(choice.shadows, lanes));
            if let Some((texture, lookup)) = &self.texture {
                let Span { low, high } = texture.rounded(choice.texel, lookup);
                texels.extend([low, high]);
            }
        }
        let trial = Trial {
            interpolation: self.interpolation,
            texels: &[texels],
            slips: &[],
            shadows: Some(&shadows),
            lean,
        };
        self.rules
            .reference
            .with_hooks(trial)
            .pipeline()
            .shade(&points, self.shaded);
        (0..trials.len())
            .map(|index| self.outcome(lanes * index, lanes * index + lanes - 1))
            .collect()
    }

    /// From the shaded points with the `low` and the `high` texel of one trial.
    fn outcome(&mut self, low: usize, high: usize) -> Outcome {
        let shaded = &*self.shaded;
        let most = shaded.color(high);
        let least = match shaded.is_cut(low) {
            true => shaded.color(low).with_w(most.w),
            false => shaded.color(low),
        };
        let outcome = Outcome {
            color: Span::between(least, most),
            is_cut: shaded.is_cut(high),
        };
        self.look.may_be_cut |= shaded.is_cut(low);
        if !outcome.is_cut && self.enters_slab() {
            self.look.add_shift(shaded.shift(high));
        }
        outcome
    }

    fn point(&self, at: DVec2) -> ShadingPoint {
        ShadingPoint {
            at: at.as_vec2(),
            id: self.id,
        }
    }
}

impl Outcome {
    /// Its middle, premultiplied.
    fn light(self) -> Vec4 {
        let middle = self.color.middle();
        middle.with_w(1.0) * middle.w
    }
}

fn outermost_of(ends: &[(Choice, Outcome)]) -> Vec<(Choice, Outcome)> {
    let colors: Vec<Vec4> = ends.iter().map(|(_, outcome)| outcome.light()).collect();
    outermost(&colors)
        .into_iter()
        .map(|index| ends[index])
        .collect()
}
