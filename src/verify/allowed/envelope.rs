//! Composes what may be seen at each sample of a pixel, through layers and refraction.

use std::collections::HashMap;
use std::rc::Rc;

use glam::{IVec2, Vec2};

use super::colors::Colors;
use super::conventions::Blending;
use super::depths::Depths;
use super::effort::Effort;
use super::palette::{Palette, Radiances};
use super::rules::Rules;
use super::stack::{Freedoms, Layer, Stack, Stacker};
use crate::base::limits;
use crate::cpu::visibility::abuffer::shifted;
use crate::verify::class::Class;

/// The most layers of doubtful order whose orders are tried one by one.
const PERMUTED: usize = 3;
/// A shift this close, in pixels, to half a pixel may round either way.
const SHIFT_SLACK: f32 = 1.0 / 32.0;
/// Stacks that are kept for the refracted rays of neighbouring pixels.
const MOST_STACKS: usize = 1 << 14;

pub(crate) struct Envelope<'a> {
    stacker: Stacker<'a>,
    reach: i32,
    stacks: HashMap<(IVec2, usize), Rc<Stack>>,
    freedoms: Freedoms,
    /// At any sample of the pixel in hand.
    most_layers: usize,
}

/// Follows the ray of one sample.
struct Tracer<'e, 'a, P> {
    envelope: &'e mut Envelope<'a>,
    /// What it may see from each place that refraction takes it to.
    seen: HashMap<(IVec2, Resume, usize), P>,
}

/// Where in a pixel's stack a refracted ray goes on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Resume {
    /// Behind this layer, which is the surface that bent it.
    After(usize),
    /// Behind the depths with these bits.
    Behind([u64; 2]),
}

#[derive(Clone, Copy)]
struct Ray {
    start: IVec2,
    pixel: IVec2,
    sample: usize,
    shifts: usize,
}

impl<'a> Envelope<'a> {
    pub(crate) fn new(rules: &'a Rules<'a>, effort: Effort) -> Self {
        Self {
            stacker: Stacker::new(rules, effort),
            reach: rules.frame.reach() as i32,
            stacks: HashMap::new(),
            freedoms: Freedoms::default(),
            most_layers: 0,
        }
    }

    /// `Wrong`, unless `bytes` is within 1 of 255 of a colour that is possible at `pixel`.
    pub(crate) fn classify(&mut self, pixel: IVec2, bytes: [u8; 4]) -> Class {
        let rules = self.stacker.rules;
        let frame = rules.frame;
        self.freedoms = Freedoms::default();
        self.most_layers = 0;
        if self.reach == 0 || self.stacks.len() > MOST_STACKS {
            self.stacks.clear();
        }
        self.stacker.forget();
        let count = frame.samples.count();
        let possible = |sample: usize| {
            let ray = Ray {
                start: pixel,
                pixel,
                sample,
                shifts: 0,
            };
            match frame.tone.filter(|_| frame.composes_radiance()) {
                Some(tone) => self
                    .trace::<Radiances>(ray)
                    .finished(rules, tone.curve, pixel, sample),
                None => self.trace(ray),
            }
        };
        let samples: Vec<Colors> = (0..count).map(possible).collect();
        let light = match rules.conventions.blending {
            Blending::Exact => rules.encoding.light(bytes),
            Blending::InBytes => rules.encoding.light_after(self.most_layers, bytes),
        };
        let resolve = rules.conventions.resolve;
        if !rules
            .encoding
            .allows(&samples, resolve, light, self.stacker.effort)
        {
            return Class::Wrong;
        }
        match self.freedoms {
            Freedoms { edge: true, .. } => Class::Edge,
            Freedoms {
                depth_tie: true, ..
            } => Class::DepthTie,
            Freedoms {
                light_edge: true, ..
            } => Class::LightEdge,
            Freedoms { texture: true, .. } => Class::Texture,
            // Snapping moves the inside of a triangle too.
            _ => Class::Edge,
        }
    }

    fn trace<P: Palette>(&mut self, ray: Ray) -> P {
        let stack = self.stack(ray);
        let mut tracer = Tracer {
            envelope: self,
            seen: HashMap::new(),
        };
        tracer.compose(ray, &stack, &stack.layers)
    }

    fn stack(&mut self, ray: Ray) -> Rc<Stack> {
        let make = || Rc::new(self.stacker.stack(ray.pixel, ray.sample));
        let stack = self
            .stacks
            .entry((ray.pixel, ray.sample))
            .or_insert_with(make)
            .clone();
        let all = &mut self.freedoms;
        let own = stack.freedoms;
        all.edge |= own.edge;
        all.depth_tie |= own.depth_tie;
        all.light_edge |= own.light_edge;
        all.texture |= own.texture;
        stack
    }
}

impl<P: Palette> Tracer<'_, '_, P> {
    /// `layers`, nearest first, over each of the stack's opaque surfaces that they lie before.
    fn compose(&mut self, ray: Ray, stack: &Stack, layers: &[Layer]) -> P {
        self.envelope.most_layers = self.envelope.most_layers.max(layers.len());
        if layers.iter().all(|layer| stack.is_in_front(layer)) {
            let mut any = P::default();
            stack
                .opaque
                .iter()
                .for_each(|opaque| any.merge(P::of(opaque)));
            return self.compose_over(ray, stack, layers, &any);
        }
        let mut colors = P::default();
        for opaque in &stack.opaque {
            let before = layers
                .iter()
                .filter(|layer| layer.depths.near >= opaque.depths.far);
            let seen = |layer: &Layer| Layer {
                is_certain: layer.is_certain && layer.depths.far > opaque.depths.near,
                ..layer.clone()
            };
            let layers: Vec<Layer> = before.map(seen).collect();
            colors.merge(self.compose_over(ray, stack, &layers, &P::of(opaque)));
        }
        colors
    }

    fn compose_over(&mut self, ray: Ray, stack: &Stack, layers: &[Layer], opaque: &P) -> P {
        // Layers whose depths overlap may come in any order, and are taken together.
        let mut groups = Vec::new();
        let mut rest = layers;
        let mut colors = loop {
            let Some(first) = rest.first() else {
                break opaque.clone();
            };
            let mut far = first.depths.far;
            let overlaps =
                |layer: &&Layer| (layer.depths.near >= far, far = far.min(layer.depths.far)).0;
            let group;
            (group, rest) = rest.split_at(rest.iter().take_while(overlaps).count().max(1));
            self.envelope.freedoms.depth_tie |= group.len() > 1;
            if ray.shifts < limits::SHIFTS && group.iter().any(|layer| layer.shift.is_some()) {
                break self.refract(ray, stack, group, rest, opaque);
            }
            groups.push(group);
        };
        for group in groups.into_iter().rev() {
            colors = over(group, &colors);
        }
        colors
    }

    /// `group`, of which some layer refracts, over whatever the ray may go on to see.
    fn refract(
        &mut self,
        ray: Ray,
        stack: &Stack,
        group: &[Layer],
        rest: &[Layer],
        opaque: &P,
    ) -> P {
        self.envelope.freedoms.edge = true;
        let onward = Ray {
            shifts: ray.shifts + 1,
            ..ray
        };
        let mut behind = P::default();
        let mut may_stay = !group
            .iter()
            .any(|layer| layer.is_certain && layer.shift.is_some());
        for layer in group {
            for pixel in self.targets(ray, stack, layer) {
                let there = self.envelope.stack(Ray { pixel, ..ray });
                may_stay |= pixel == ray.pixel
                    || there
                        .opaque
                        .iter()
                        .any(|opaque| opaque.depths.near >= layer.depths.far);
                if pixel != ray.pixel
                    && there
                        .opaque
                        .iter()
                        .any(|opaque| opaque.depths.far < layer.depths.near)
                {
                    for resume in resumes(&there, layer) {
                        behind.merge(self.resume(Ray { pixel, ..onward }, &there, resume));
                    }
                }
            }
        }
        if may_stay {
            behind.merge(self.compose_over(onward, stack, rest, opaque));
        }
        // Once the ray has left this pixel, it misses the others of the group.
        let loosened: Vec<Layer> = group
            .iter()
            .map(|layer| Layer {
                is_certain: layer.is_certain && group.len() == 1,
                ..layer.clone()
            })
            .collect();
        over(&loosened, &behind)
    }

    /// The pixels that `layer` may send the ray to.
    fn targets(&self, ray: Ray, stack: &Stack, layer: &Layer) -> Vec<IVec2> {
        let Some((least, most)) = layer.shift else {
            return Vec::new();
        };
        let frame = self.envelope.stacker.rules.frame;
        let room = most_places(self.envelope.stacker.effort).saturating_sub(self.seen.len());
        let mut targets = Vec::new();
        for opaque in stack.opaque.iter().map(|opaque| opaque.depths) {
            let depths = [
                [layer.depths.far, opaque.near],
                [layer.depths.near, opaque.far],
            ]
            .map(|pair| pair.map(|depth| depth.max(0.0) as f32));
            let go = |shift: Vec2| {
                depths.map(|depths| {
                    shifted(
                        frame,
                        self.envelope.reach,
                        [ray.start, ray.pixel],
                        shift,
                        depths,
                    )
                })
            };
            let [a, b] = go(least - SHIFT_SLACK);
            let [c, d] = go(most + SHIFT_SLACK);
            targets.extend(spread_over([a.min(b), c.max(d)], room));
        }
        targets.sort_unstable();
        targets.dedup();
        targets.into_iter().map(IVec2::from).collect()
    }

    fn resume(&mut self, ray: Ray, stack: &Stack, resume: Resume) -> P {
        let key = (ray.pixel, resume, ray.shifts);
        if let Some(colors) = self.seen.get(&key) {
            return colors.clone();
        }
        let from = match resume {
            Resume::After(twin) => stack.layers[twin].depths,
            Resume::Behind([far, near]) => Depths {
                far: f64::from_bits(far),
                near: f64::from_bits(near),
            },
        };
        let behind = stack.layers.iter().enumerate().filter(|(index, layer)| {
            resume != Resume::After(*index) && layer.depths.far < from.near
        });
        let layers: Vec<Layer> = behind
            .map(|(_, layer)| Layer {
                is_certain: layer.is_certain && layer.depths.near < from.far,
                ..layer.clone()
            })
            .collect();
        let colors = self.compose(ray, stack, &layers);
        self.seen.insert(key, colors.clone());
        colors
    }
}

/// Each sheet of glass multiplies the places that a ray may reach. Past so many, only some are
/// tried. What they show is still possible.
fn most_places(effort: Effort) -> usize {
    match effort {
        Effort::Usual => 16,
        Effort::Thorough => 512,
    }
}

/// The pixels of a box or, if they are more than `room`, an even lattice of at least one.
fn spread_over([min, max]: [IVec2; 2], room: usize) -> impl Iterator<Item = [i32; 2]> {
    let size = max - min + 1;
    let mut step = 1;
    while ((size + step - 1) / step).element_product() as usize > room.max(1) {
        step += 1;
    }
    let first = min + (size - 1) % step / 2;
    let along = move |axis: usize| (first[axis]..=max[axis]).step_by(step as usize);
    along(1).flat_map(move |y| along(0).map(move |x| [x, y]))
}

/// Where a ray that `layer` bent may go on in another pixel's stack: behind the nearest part of
/// the same surface there, or behind its own depth if there is none.
fn resumes(stack: &Stack, layer: &Layer) -> Vec<Resume> {
    let twins = || {
        stack
            .layers
            .iter()
            .enumerate()
            .filter(|(_, twin)| twin.surface == layer.surface && twin.shift.is_some())
    };
    let least_gap = |twin: &Layer| {
        (twin.depths.far - layer.depths.near).max(layer.depths.far - twin.depths.near)
    };
    let most_gap = |twin: &Layer| {
        (twin.depths.near - layer.depths.far).max(layer.depths.near - twin.depths.far)
    };
    let sure = twins()
        .filter(|(_, twin)| twin.is_certain && stack.is_in_front(twin))
        .map(|(_, twin)| most_gap(twin))
        .reduce(f64::min);
    let possible = twins()
        .filter(|(_, twin)| sure.is_none_or(|sure| least_gap(twin) <= sure))
        .map(|(index, _)| Resume::After(index));
    possible
        .chain(
            sure.is_none()
                .then(|| Resume::Behind([layer.depths.far, layer.depths.near].map(f64::to_bits))),
        )
        .collect()
}

/// The layers of `group`, in any order and with or without the doubtful ones, over `behind`.
fn over<P: Palette>(group: &[Layer], behind: &P) -> P {
    if group.len() > PERMUTED {
        return behind.under_any_order_of(group);
    }
    let mut colors = if group.iter().any(|layer| layer.is_certain) {
        P::default()
    } else {
        behind.clone()
    };
    for (index, front) in group.iter().enumerate() {
        let others = [&group[..index], &group[index + 1..]].concat();
        colors.merge(over(&others, behind).under(front));
    }
    colors
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_box_with_too_many_pixels_is_thinned_evenly() {
        let pixels =
            |room| Vec::from_iter(spread_over([[10, 20], [16, 22]].map(IVec2::from), room));
        assert_eq!(pixels(21).len(), 21);
        assert_eq!(pixels(3), [[10, 21], [13, 21], [16, 21]]);
        assert_eq!(pixels(0), [[13, 21]]);
    }
}
