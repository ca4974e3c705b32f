//! What may be seen at one sample: the opaque surfaces that may win, and the layers in front.

use std::collections::HashMap;
use std::rc::Rc;

use glam::{IVec2, Vec2};

use super::colors::Colors;
use super::depths::Depths;
use super::effort::Effort;
use super::look::{Look, Radiance};
use super::mixture::Mixture;
use super::rules::Rules;
use super::screen_triangles::{ScreenTriangle, Square, is_drawn};
use super::sheets::{self, Sheet};
use super::span::Span;
use crate::cpu::pipeline::Shaded;
use crate::cpu::tone::IS_RADIANCE;
use crate::frame::Method;
use crate::frame::draws::Draw;
use crate::frame::view::View;

/// Depths closer than this many pixel widths may be taken in either order.
const DEPTH_TIE: f32 = 1.0 / 32.0;
/// OpenGL's depth range, and a 24-bit depth buffer, keep no more than this.
const DEPTH_STEP: f32 = 2.5e-7;

/// Which freedoms mattered.
#[derive(Clone, Copy, Default)]
pub(super) struct Freedoms {
    pub(super) edge: bool,
    pub(super) depth_tie: bool,
    pub(super) light_edge: bool,
    pub(super) texture: bool,
}

#[derive(Clone)]
pub(super) struct Layer {
    pub(super) depths: Depths,
    /// Premultiplied.
    pub(super) colors: Colors,
    pub(super) radiance: Option<Radiance>,
    /// It is drawn, unless an opaque surface hides it.
    pub(super) is_certain: bool,
    pub(super) surface: u32,
    /// The least and the greatest shift, if the ray may enter a refracting surface here.
    pub(super) shift: Option<(Vec2, Vec2)>,
}

pub(super) struct Opaque {
    pub(super) pixel: IVec2,
    pub(super) depths: Depths,
    /// Premultiplied.
    pub(super) colors: Colors,
    pub(super) radiance: Option<Radiance>,
}

#[derive(Default)]
pub(super) struct Stack {
    /// Any one of these is seen. The background may be among them.
    pub(super) opaque: Vec<Opaque>,
    /// The nearest first.
    pub(super) layers: Vec<Layer>,
    pub(super) freedoms: Freedoms,
}

pub(super) struct Stacker<'a> {
    pub(super) rules: &'a Rules<'a>,
    pub(super) effort: Effort,
    shaded: Shaded,
    /// By pixel and the triangle's address. A pixel's samples share them.
    looks: HashMap<(IVec2, usize), Rc<Look>>,
}

impl Stack {
    /// Whether no opaque surface can hide `layer`.
    pub(super) fn is_in_front(&self, layer: &Layer) -> bool {
        self.opaque
            .iter()
            .all(|opaque| layer.depths.far > opaque.depths.near)
    }
}

impl Opaque {
    /// As it is stored in a frame that composes radiance.
    pub(super) fn behind_layers(&self) -> Span {
        match self.radiance {
            Some(Radiance { color, .. }) => Span {
                low: color.low.with_w(IS_RADIANCE),
                high: color.high.with_w(IS_RADIANCE),
            },
            None => self
                .colors
                .iter()
                .map(|one| one.bounds())
                .fold(Span::EMPTY, Span::union),
        }
    }
}

impl<'a> Stacker<'a> {
    pub(super) fn new(rules: &'a Rules<'a>, effort: Effort) -> Self {
        Self {
            rules,
            effort,
            shaded: Shaded::default(),
            looks: HashMap::new(),
        }
    }

    pub(super) fn forget(&mut self) {
        self.looks.clear();
    }

    /// The square in which a sample may lie, and the layered and the opaque triangles that meet it.
    fn near(&self, pixel: IVec2, sample: usize) -> (Square, [Vec<&'a ScreenTriangle>; 2]) {
        let rules = self.rules;
        let square = Square::around(rules.samples(pixel).nth(sample).unwrap_or_default());
        let near = rules
            .index
            .near(pixel)
            .filter(|triangle| triangle.meets(square));
        let (layered, opaque) =
            near.partition(|triangle| rules.frame.draws[triangle.draw].is_layered);
        (square, [layered, opaque])
    }

    /// A stack's opaque surfaces, without the work for its layers.
    pub(super) fn opaque(&mut self, pixel: IVec2, sample: usize) -> Vec<Opaque> {
        let (square, [_, opaque]) = self.near(pixel, sample);
        let mut stack = Stack::default();
        self.add_opaque(&mut stack, &opaque, pixel, square);
        stack.opaque
    }

    pub(super) fn stack(&mut self, pixel: IVec2, sample: usize) -> Stack {
        let (square, [layered, opaque]) = self.near(pixel, sample);
        let mut stack = Stack::default();
        let floor = self.add_opaque(&mut stack, &opaque, pixel, square);
        for sheet in sheets::join(&layered, square) {
            self.add_layers(&mut stack, &sheet, &layered, (pixel, square), floor);
        }
        stack
            .layers
            .sort_by(|a, b| b.depths.near.total_cmp(&a.depths.near));
        stack
    }

    /// Returns the depth behind which nothing can be seen.
    fn add_opaque(
        &mut self,
        stack: &mut Stack,
        triangles: &[&ScreenTriangle],
        pixel: IVec2,
        square: Square,
    ) -> f64 {
        let frame = self.rules.frame;
        let depths: Vec<Depths> = triangles
            .iter()
            .map(|triangle| self.depths(triangle, square))
            .collect();
        let sheets = sheets::join(triangles, square);
        let mut floor = f64::NEG_INFINITY;
        for sheet in sheets
            .iter()
            .chain(&sheets::sides(&sheets, triangles, square))
        {
            let far = sheet
                .members
                .iter()
                .map(|&member| depths[member].far)
                .fold(f64::INFINITY, f64::min);
            let mut is_whole = |&member: &usize| {
                let triangle = triangles[member];
                !frame.draws[triangle.draw].is_cut_out()
                    || !self
                        .look(triangle, pixel, square, &mut stack.freedoms)
                        .may_be_cut
            };
            if far > floor
                && count_drawn(sheet, triangles, &frame.draws) > 0
                && sheet.members.iter().all(&mut is_whole)
            {
                floor = far;
            }
        }
        let mut contenders = 0;
        for sheet in &sheets {
            let before = stack.opaque.len();
            for &member in sheet
                .members
                .iter()
                .filter(|&&member| depths[member].near >= floor)
            {
                let look = self.look(triangles[member], pixel, square, &mut stack.freedoms);
                stack
                    .opaque
                    .extend((!look.colors.is_empty()).then(|| Opaque {
                        pixel,
                        depths: depths[member],
                        colors: look.colors.clone(),
                        radiance: look.radiance,
                    }));
            }
            let has_contender = stack.opaque.len() > before;
            stack.freedoms.edge |=
                has_contender && (sheet.members.len() > 1 || sheet.winding.is_none());
            contenders += usize::from(has_contender);
        }
        stack.freedoms.depth_tie |= contenders > 1;
        if floor <= 0.0 {
            stack.opaque.push(Opaque {
                pixel,
                depths: Depths {
                    far: 0.0,
                    near: 0.0,
                },
                colors: [Mixture::of(frame.premultiplied_background())]
                    .into_iter()
                    .collect(),
                radiance: None,
            });
        }
        floor
    }

    fn add_layers(
        &mut self,
        stack: &mut Stack,
        sheet: &Sheet,
        triangles: &[&ScreenTriangle],
        (pixel, square): (IVec2, Square),
        floor: f64,
    ) {
        let draws = &self.rules.frame.draws;
        let mut layers = Vec::new();
        let mut is_whole = true;
        for triangle in sheet.members.iter().map(|&member| triangles[member]) {
            let depths = self.depths(triangle, square);
            is_whole &= depths.near >= floor;
            let look = if depths.near >= floor {
                self.look(triangle, pixel, square, &mut stack.freedoms)
            } else {
                Rc::default()
            };
            is_whole &= !look.may_be_cut;
            if !look.colors.is_empty() {
                layers.push(Layer {
                    depths,
                    colors: look.colors.clone(),
                    radiance: look.radiance,
                    is_certain: false,
                    surface: draws[triangle.draw].instance.surface,
                    shift: look.shift,
                });
            }
        }
        let Some(any) = layers.iter().cloned().reduce(Layer::either) else {
            return;
        };
        stack.freedoms.edge |= sheet.members.len() > 1 || sheet.winding.is_none();
        stack.freedoms.depth_tie |= !is_whole || !stack.is_in_front(&any);
        let most = match sheet.most_layers(triangles) {
            most if most == sheet.members.len() => layers.len(),
            most => most,
        };
        let certain = if is_whole {
            count_drawn(sheet, triangles, draws)
        } else {
            0
        };
        stack.layers.extend((0..most).map(|count| Layer {
            is_certain: count < certain,
            ..any.clone()
        }));
    }

    /// In draw order, the later is the nearer.
    fn depths(&self, triangle: &ScreenTriangle, square: Square) -> Depths {
        let frame = self.rules.frame;
        let view = &frame.view;
        if frame.method == Method::DrawOrder {
            return Depths {
                far: triangle.id.into(),
                near: triangle.id.into(),
            };
        }
        let [far, near] = triangle.depths(square);
        let tie = depth_tie(view, near);
        Depths {
            far: far - tie,
            near: near + tie,
        }
    }

    fn look(
        &mut self,
        triangle: &ScreenTriangle,
        pixel: IVec2,
        square: Square,
        freedoms: &mut Freedoms,
    ) -> Rc<Look> {
        let make = || {
            Rc::new(Look::new(
                self.rules,
                triangle,
                pixel,
                self.effort,
                &mut self.shaded,
            ))
        };
        let key = (pixel, std::ptr::from_ref(triangle).addr());
        let look = self.looks.entry(key).or_insert_with(make).clone();
        freedoms.edge |= look.is_partial || !triangle.contains(square);
        freedoms.light_edge |= look.is_at_light_edge;
        freedoms.texture |= self.rules.frame.draws[triangle.draw].is_textured();
        look
    }
}

/// How near to `depth` another may be, and still be taken for the farther or the nearer.
pub(super) fn depth_tie(view: &View, depth: f64) -> f64 {
    f64::from(view.nearness(depth.max(0.0) as f32) * view.pixel_size * DEPTH_TIE + DEPTH_STEP)
}

impl Layer {
    fn either(mut self, other: Self) -> Self {
        self.colors.extend(other.colors.iter());
        let shift = match (self.shift, other.shift) {
            (Some(a), Some(b)) => Some((a.0.min(b.0), a.1.max(b.1))),
            // Where only one of them refracts, the ray may also go straight on.
            (a, b) => a
                .or(b)
                .map(|(least, most)| (least.min(Vec2::ZERO), most.max(Vec2::ZERO))),
        };
        Self {
            depths: self.depths.hull(other.depths),
            shift,
            radiance: Radiance::either(self.radiance, other.radiance),
            ..self
        }
    }
}

/// How often the sheet is sure to be drawn at its sample.
fn count_drawn(sheet: &Sheet, triangles: &[&ScreenTriangle], draws: &[Draw]) -> usize {
    let winding = sheet.winding.unwrap_or(0);
    let is_sure = |triangle: &ScreenTriangle| {
        !triangle.is_doubtful
            && is_drawn(
                &draws[triangle.draw],
                (winding > 0) != draws[triangle.draw].is_mirrored(),
            )
    };
    if sheet
        .members
        .iter()
        .all(|&member| is_sure(triangles[member]))
    {
        winding.unsigned_abs() as usize
    } else {
        0
    }
}
