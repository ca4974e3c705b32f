//! A convex set of premultiplied colours: every mixture of some that can occur.
//!
//! A box round black and white would hold magenta; their hull holds only greys. A hull is known by
//! its support function, which is all that `gjk` needs. Laying one hull over another multiplies
//! their corners, but only adds the cost of their support functions, so it is left unevaluated.

use std::cell::Cell;
use std::rc::Rc;

use glam::Vec4;

use super::effort::Effort;
use super::hull::boxed;
use super::span::{Span, compass, farthest_of, farthest_point};

/// A deeper tree is replaced by a box round it, before it can overflow the stack.
const MOST_DEPTH: usize = 256;
/// A direction that equals none, and no answer.
const UNASKED: (Vec4, Vec4) = (Vec4::NAN, Vec4::ZERO);

#[derive(Clone)]
pub(super) struct Mixture(Rc<Node>);

struct Node {
    form: Form,
    bounds: Span,
    /// Of the nodes under it.
    depth: usize,
    /// The last direction and its answer. A node can be reached by exponentially many paths.
    last: Cell<(Vec4, Vec4)>,
}

/// A layer whose place among some others is not known.
#[derive(Clone)]
pub(super) struct Loose {
    pub(super) colors: Mixture,
    pub(super) is_certain: bool,
}

enum Form {
    Spans(Vec<Span>),
    Any(Vec<Mixture>),
    Over {
        layer: Mixture,
        behind: Mixture,
    },
    /// Each layer has one opacity.
    Shuffled {
        layers: Vec<Loose>,
        behind: Mixture,
    },
}

impl Mixture {
    fn new(form: Form, bounds: Span) -> Self {
        let deepest =
            |mixtures: &mut dyn Iterator<Item = &Self>| mixtures.map(|one| one.0.depth + 1).max();
        let depth = match &form {
            Form::Spans(_) => None,
            Form::Any(mixtures) => deepest(&mut mixtures.iter()),
            Form::Over { layer, behind } => deepest(&mut [layer, behind].into_iter()),
            Form::Shuffled { layers, behind } => {
                deepest(&mut layers.iter().map(|layer| &layer.colors).chain([behind]))
            }
        };
        let mixture = Self(Rc::new(Node {
            form,
            bounds,
            depth: depth.unwrap_or(0),
            last: Cell::new(UNASKED),
        }));
        if mixture.0.depth <= MOST_DEPTH {
            return mixture;
        }
        Self::hull(
            boxed(|way| mixture.farthest(way))
                .into_iter()
                .map(Span::of)
                .collect(),
        )
    }

    pub(super) fn of(color: Vec4) -> Self {
        Self::hull(vec![Span::of(color)])
    }

    pub(super) fn hull(spans: Vec<Span>) -> Self {
        let bounds = spans.iter().copied().fold(Span::EMPTY, Span::union);
        Self::new(Form::Spans(spans), bounds)
    }

    /// The hull of them all.
    pub(super) fn any(mixtures: Vec<Self>) -> Self {
        if let [only] = &mixtures[..] {
            return only.clone();
        }
        let bounds = mixtures
            .iter()
            .map(Self::bounds)
            .fold(Span::EMPTY, Span::union);
        Self::new(Form::Any(mixtures), bounds)
    }

    /// Becomes the hull of both. It grows wide where it can, since a deep tree has to be boxed.
    pub(super) fn join(&mut self, other: Self) {
        match Rc::get_mut(&mut self.0) {
            Some(Node {
                form: Form::Any(mixtures),
                bounds,
                depth,
                last,
            }) if other.0.depth < MOST_DEPTH => {
                *bounds = bounds.union(other.bounds());
                *depth = (*depth).max(other.0.depth + 1);
                last.set(UNASKED);
                mixtures.push(other);
            }
            _ => *self = Self::any(vec![self.clone(), other]),
        }
    }

    pub(super) fn over(&self, behind: &Self) -> Self {
        let own = self.bounds();
        let bounds = Span {
            low: own.low + behind.bounds().low * (1.0 - own.high.w),
            high: own.high + behind.bounds().high * (1.0 - own.low.w),
        };
        let form = Form::Over {
            layer: self.clone(),
            behind: behind.clone(),
        };
        Self::new(form, bounds)
    }

    /// `layers` in any order, with or without the doubtful ones, over this.
    pub(super) fn under_any_order_of(&self, layers: &[Loose]) -> Self {
        // Any layer in each place holds every order, and more.
        let any = Self::any(layers.iter().map(|layer| layer.colors.clone()).collect());
        let doubtful = Self::any(vec![any.clone(), Self::of(Vec4::ZERO)]);
        let places = layers
            .iter()
            .map(|layer| if layer.is_certain { &any } else { &doubtful });
        let wide = places.fold(self.clone(), |behind, layer| layer.over(&behind));
        let has_one_opacity =
            |layer: &Loose| layer.colors.bounds().low.w == layer.colors.bounds().high.w;
        if !layers.iter().all(has_one_opacity) {
            return wide;
        }
        let form = Form::Shuffled {
            layers: layers.to_vec(),
            behind: self.clone(),
        };
        Self::new(form, wide.bounds())
    }

    /// A box that holds it.
    pub(super) fn bounds(&self) -> Span {
        self.0.bounds
    }

    /// Its colour that lies farthest along `way`.
    pub(super) fn farthest(&self, way: Vec4) -> Vec4 {
        let (last_way, answer) = self.0.last.get();
        if last_way == way {
            return answer;
        }
        let answer = match &self.0.form {
            Form::Spans(spans) => farthest_of(spans, way),
            Form::Any(mixtures) => {
                farthest_point(mixtures.iter().map(|one| one.farthest(way)), way)
            }
            // No layer turns what is behind it negative, so that is chosen first. Then each unit
            // of the layer's opacity costs what it hides.
            Form::Over { layer, behind } => {
                let behind = behind.farthest(way);
                let layer = layer.farthest(way.with_w(way.w - way.dot(behind)));
                layer + behind * (1.0 - layer.w)
            }
            // Of two neighbours, the one whose straight colour reaches farther belongs in front.
            Form::Shuffled { layers, behind } => {
                let reach = |color: Vec4| color.dot(way) / color.w.max(1e-12);
                let mut chosen: Vec<(Vec4, bool)> = layers
                    .iter()
                    .map(|layer| (layer.colors.farthest(way), layer.is_certain))
                    .collect();
                chosen.sort_by(|a, b| reach(a.0).total_cmp(&reach(b.0)));
                chosen
                    .into_iter()
                    .fold(behind.farthest(way), |behind, (layer, is_certain)| {
                        let with = layer + behind * (1.0 - layer.w);
                        if is_certain || with.dot(way) > behind.dot(way) {
                            with
                        } else {
                            behind
                        }
                    })
            }
        };
        self.0.last.set((way, answer));
        answer
    }

    /// The hull of what `curve` makes of its corners and, for a thorough look or under a layer, of
    /// points between the outermost.
    pub(super) fn bent(&self, curve: &impl Fn(Vec4) -> Vec4, effort: Effort) -> Self {
        const STEPS: u8 = 6;
        let mut spans = Vec::new();
        let is_whole = self.for_each_span(&mut |span| {
            spans.push(Span::between(curve(span.low), curve(span.high)))
        });
        if is_whole && effort == Effort::Usual {
            return Self::hull(spans);
        }
        let mut corners = Vec::new();
        for way in compass() {
            let corner = self.farthest(way);
            if !corners.contains(&corner) {
                corners.push(corner);
            }
        }
        spans.extend(corners.iter().map(|&corner| Span::of(curve(corner))));
        for (index, from) in corners.iter().enumerate() {
            for &to in &corners[..index] {
                let between =
                    (1..STEPS).map(|step| from.lerp(to, f32::from(step) / f32::from(STEPS)));
                spans.extend(between.map(|color| Span::of(curve(color))));
            }
        }
        Self::hull(spans)
    }

    /// Those that are not under a layer. Returns whether that is all of them.
    fn for_each_span(&self, visit: &mut impl FnMut(Span)) -> bool {
        match &self.0.form {
            Form::Spans(spans) => {
                spans.iter().copied().for_each(visit);
                true
            }
            Form::Any(mixtures) => {
                mixtures
                    .iter()
                    .filter(|one| !one.for_each_span(visit))
                    .count()
                    == 0
            }
            Form::Over { .. } | Form::Shuffled { .. } => false,
        }
    }
}
