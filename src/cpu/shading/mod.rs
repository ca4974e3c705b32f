//! The fragment shader. Shading has three steps: `interpolate` the attributes, make a `surface`
//! from the material and its maps, and light it. The methods differ in where they take the last
//! two: once for a face (`flat`), at its corners (`gouraud`), or at each fragment (`phong`).

mod corners;
mod flat;
mod fragment;
mod gouraud;
pub(crate) mod interpolate;
mod phong;
mod planes;
mod point;
mod table;

use std::cell::Cell;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use glam::{Vec2, Vec3};

use self::corners::Corners;
use self::fragment::{Fragment, Lit};
use self::interpolate::{Attributes, Facet};
use super::hooked::{Bound, Hooked};
use super::hooks::{Hooks, Reference};
use super::lanes::{LANES, Vectors, positive, splat};
use super::lighting::environment::Surroundings;
use super::lighting::shadow_map::ShadowMaps;
use super::pipeline::{
    ALPHA, CUT, FragmentShader, OPACITY, Pipeline, RADIANCE, SHIFT, SKY, Shaded, TINT, Wanted,
};
use super::refraction::slab_shift;
use super::stroke::Segment;
use super::surface::{clearness, opacity};
use super::taps::Lookup;
use super::texels::Texels;
use super::texture::Mipmaps;
use super::tone::tone_mapped;
use super::vertices::deform;
use super::visibility::id::{Elements, ShadingPoint};
use crate::frame::Frame;
use crate::frame::draws::{Draw, Equation, Stroke, StrokeKind};
use crate::frame::tone::{BRIGHTEST, Tone};
use crate::frame::view::View;
use crate::geometry::attributes::Attribute;
use crate::material::parameters::Slot;
use crate::material::sampler::UvSet;
use crate::scene::settings::Shading;

thread_local! {
    /// Too large to make for every call.
    static CORNERS: Cell<Option<Box<Corners>>> = const { Cell::new(None) };
}

/// What shading looks up for a frame, whichever view it is seen from.
pub(super) struct Resources<'a> {
    frame: &'a Frame,
    level: Level,
    elements: Elements,
    /// For each draw.
    vertex_colors: Vec<&'a [[f32; 4]]>,
    maps: Vec<Vec<Mipmaps<'a>>>,
    reach: f32,
}

pub(crate) struct Shader<'a, H> {
    resources: &'a Resources<'a>,
    pub(crate) shadow_maps: &'a ShadowMaps,
    pub(crate) hooks: H,
}

/// Consecutive points on one draw.
struct Run<'a> {
    resources: &'a Resources<'a>,
    shadow_maps: &'a ShadowMaps,
    view: &'a View,
    draw: &'a Draw,
    draw_index: usize,
    first_element: u32,
    points: &'a [ShadingPoint],
    /// Where its results go.
    start: usize,
}

impl<'a> Resources<'a> {
    pub(super) fn new(frame: &'a Frame, level: Level) -> Self {
        deform(frame);
        let colors = |draw: &'a Draw| {
            if draw.has_vertex_colors {
                draw.mesh.colors(frame.transfer)
            } else {
                &[]
            }
        };
        let maps = |draw: &'a Draw| {
            let maps = draw.maps().iter();
            maps.map(|map| Mipmaps::new(map, frame.transfer)).collect()
        };
        Self {
            frame,
            level,
            elements: Elements::new(&frame.draws),
            vertex_colors: frame.draws.iter().map(colors).collect(),
            maps: frame.draws.iter().map(maps).collect(),
            reach: frame.reach() as f32,
        }
    }
}

impl<'a> Shader<'a, Reference> {
    pub(super) fn new(resources: &'a Resources<'a>, shadow_maps: &'a ShadowMaps) -> Self {
        Self {
            resources,
            shadow_maps,
            hooks: Reference,
        }
    }

    pub(crate) fn with_hooks<H: Hooks>(&self, hooks: H) -> Shader<'a, H> {
        Shader {
            resources: self.resources,
            shadow_maps: self.shadow_maps,
            hooks,
        }
    }

    pub(crate) fn frame(&self) -> &'a Frame {
        self.resources.frame
    }

    pub(crate) fn maps(&self, draw: usize) -> &'a [Mipmaps<'a>] {
        &self.resources.maps[draw]
    }
}

impl<H: Hooks> Shader<'_, H> {
    /// For the camera's view.
    pub(crate) fn pipeline(&self) -> Pipeline<'_> {
        let Resources {
            frame,
            level,
            elements,
            ..
        } = self.resources;
        Pipeline {
            frame,
            elements,
            view: &frame.view,
            level: *level,
            shader: self,
        }
    }
}

impl<H: Hooks> FragmentShader for Shader<'_, H> {
    fn run(&self, view: &View, points: &[ShadingPoint], wanted: Wanted, out: &mut Shaded) {
        let Resources {
            frame,
            level,
            elements,
            ..
        } = self.resources;
        let hooks = &self.hooks;
        let mut corners = CORNERS.take().unwrap_or_default();
        for (draw_index, mut places) in elements.runs(points) {
            let mut run = Run {
                resources: self.resources,
                shadow_maps: self.shadow_maps,
                view,
                draw: &frame.draws[draw_index],
                draw_index,
                first_element: elements.starts[draw_index],
                start: places.start,
                points: &points[places.clone()],
            };
            if let Some(stroke) = run.draw.stroke.filter(|it| it.kind != StrokeKind::Points) {
                run.lines(stroke, out);
                continue;
            }
            let colors = self.resources.vertex_colors[draw_index];
            while !places.is_empty() {
                let rest = &points[places.clone()];
                let taken = corners.fill(rest, run.draw, colors, run.first_element, (view, *level));
                run.points = &rest[..taken];
                run.start = places.start;
                dispatch!(*level, simd => {
                    let bound: &dyn Hooked<_> = &Bound { simd, hooks };
                    let hooks = (!H::IS_REFERENCE).then_some(bound);
                    run.surfaces(simd, hooks, wanted, &corners, out);
                });
                places.start += run.points.len();
            }
        }
        CORNERS.set(Some(corners));
    }
}

/// The one place where the shading method is chosen.
#[inline(always)]
fn shade<S: Simd>(fragment: &Fragment<'_, S>, point: &mut Attributes<S>, lit: &mut Lit<S>) {
    match fragment.surroundings.frame.shading_of(fragment.draw) {
        _ if fragment.draw.stroke.is_some() => point::shade(fragment, point, lit),
        Shading::Flat => flat::shade(fragment, point, lit),
        Shading::Gouraud => gouraud::shade(fragment, point, lit),
        Shading::Phong => phong::shade(fragment, point, lit),
    }
}

/// A bit for each of the draw's maps that must be read.
fn wanted_maps(draw: &Draw, wanted: Wanted) -> u32 {
    if wanted != Wanted::Opacity || !draw.is_textured() {
        return (1 << draw.maps().len()) - 1;
    }
    let slots = Slot::ALL
        .into_iter()
        .filter(|slot| slot.bears_on_opacity(draw.transmits()));
    let places = slots.filter_map(|slot| draw.material.maps.place(slot));
    places.fold(0, |bits, place| bits | 1 << place)
}

#[inline(always)]
fn exposed<S: Simd>(simd: S, tone: Tone, radiance: Vectors<S>) -> Vectors<S> {
    let exposed = radiance * Vec3::splat(tone.exposure);
    Vectors {
        x: positive(simd, exposed.x).min(BRIGHTEST),
        y: positive(simd, exposed.y).min(BRIGHTEST),
        z: positive(simd, exposed.z).min(BRIGHTEST),
    }
}

/// The exposed radiance is kept beside the colour for the display, in case layers come over it.
#[inline(always)]
fn store_toned<S: Simd>(simd: S, tone: Tone, lit: &Lit<S>, at: usize, out: &mut Shaded) {
    let radiance = exposed(simd, tone, lit.color);
    out.store(RADIANCE, at, radiance);
    out.store(TINT, at, lit.glass.tint.saturate(simd));
    out.store(SKY, at, exposed(simd, tone, lit.glass.sky));
    let alphas = &mut out.planes[ALPHA][at..at + LANES];
    lit.glass.alpha.store_slice(alphas);
    out.store(0, at, tone_mapped(simd, tone.curve, radiance));
}

impl Run<'_> {
    /// Lines are not lit.
    fn lines(&self, stroke: Stroke, out: &mut Shaded) {
        let colors = self.resources.vertex_colors[self.draw_index];
        let vertex_color = |point: &ShadingPoint| {
            let element = point.id.element() - self.first_element;
            let segment = Segment::of(self.draw, stroke, element, self.view)?;
            let [from, to] = segment
                .vertices
                .map(|vertex| Vec3::from_slice(&colors[vertex]));
            Some(from + (to - from) * segment.share_at(point.at.floor() + 0.5, self.view))
        };
        for (at, point) in (self.start..).zip(self.points) {
            let own = self.draw.has_vertex_colors.then(|| vertex_color(point));
            let color = self.draw.material.parameters.diffuse * own.flatten().unwrap_or(Vec3::ONE);
            for (plane, value) in out
                .planes
                .iter_mut()
                .zip(color.min(Vec3::ONE).extend(1.0).to_array())
            {
                plane[at] = value;
            }
        }
    }

    /// With no `hooks`, as the reference does.
    #[inline(never)]
    fn surfaces<S: Simd>(
        &self,
        simd: S,
        hooks: Option<&dyn Hooked<S>>,
        wanted: Wanted,
        corners: &Corners,
        out: &mut Shaded,
    ) {
        simd.vectorize(
            #[inline(always)]
            || self.each_vector(simd, hooks, wanted, corners, out),
        );
    }

    #[inline(always)]
    fn each_vector<S: Simd>(
        &self,
        simd: S,
        hooks: Option<&dyn Hooked<S>>,
        wanted: Wanted,
        corners: &Corners,
        out: &mut Shaded,
    ) {
        let frame = self.resources.frame;
        let draw = self.draw;
        let has_tangents = wanted == Wanted::Everything && draw.uses(Attribute::Tangent);
        let tone = frame.tone_of(draw);
        let texels = &mut Texels::new(simd, &draw.material.maps);
        let point = &mut Attributes::white(simd);
        let surroundings = &mut Surroundings {
            simd,
            frame,
            slip: [splat(simd, 0.0); 2],
        };
        let lit = &mut Lit::black(simd);
        let lookup = &mut Lookup::new(simd);
        let wanted_maps = wanted_maps(draw, wanted);
        let sets = match UvSet::ALL.map(|set| draw.reads(set)) {
            [true, false] => &[UvSet::First][..],
            [false, false] => &[],
            [false, true] => &[UvSet::Second],
            [true, true] => &UvSet::ALL,
        };
        for (batch, done) in self.points.chunks(LANES).zip((0..).step_by(LANES)) {
            let at = self.start + done;
            let facet = &Facet::new(simd, draw, batch, corners, &corners.slots[done / LANES]);
            let weights = &match hooks {
                None => facet.weights(simd),
                Some(hooks) => hooks.weights(facet, self.view),
            };
            if wanted_maps != 0 {
                self.read_maps(
                    hooks,
                    facet,
                    weights,
                    at,
                    (sets, wanted_maps),
                    (lookup, texels),
                );
            }
            let mut opacity = opacity(simd, draw, facet, weights, texels);
            if wanted == Wanted::Opacity && draw.transmits() {
                let stopped = opacity * (-clearness(&draw.material, texels) + 1.0);
                opacity = opacity.simd_eq(CUT).select(opacity, stopped);
            }
            opacity.store_slice(&mut out.planes[OPACITY][at..at + LANES]);
            if wanted != Wanted::Everything {
                continue;
            }
            if has_tangents {
                texels.tangent = facet.tangent(weights);
            }
            if let Some(hooks) = hooks {
                surroundings.slip = hooks.slip(at);
            }
            let fragment = &Fragment {
                simd,
                surroundings,
                draw,
                shadow_maps: self.shadow_maps,
                hooks,
                first_point: at,
                facet,
                weights,
                texels,
            };
            shade(fragment, point, lit);
            if draw.equation == Equation::Background {
                let background = frame.premultiplied_background();
                lit.color = Vectors::splat(simd, background.truncate());
                let alpha = opacity
                    .simd_eq(CUT)
                    .select(opacity, splat(simd, background.w));
                alpha.store_slice(&mut out.planes[OPACITY][at..at + LANES]);
            }
            match tone {
                Some(tone) => store_toned(simd, tone, lit, at, out),
                None => out.store(0, at, lit.color),
            }
            if draw.refracts() {
                let thickness = texels.number(Slot::Thickness) * draw.material.parameters.thickness;
                let position = weights.blend(&facet.positions());
                for lane in 0..batch.len() {
                    self.refract(
                        done + lane,
                        position.lane(lane),
                        lit.normal.lane(lane),
                        thickness[lane],
                        out,
                    );
                }
            }
        }
    }

    /// Those whose bits are set in `wanted`, for the points from the one numbered `first_point`.
    #[inline(always)]
    fn read_maps<S: Simd>(
        &self,
        hooks: Option<&dyn Hooked<S>>,
        facet: &Facet<'_, S>,
        weights: &Vectors<S>,
        first_point: usize,
        (sets, wanted): (&[UvSet], u32),
        (lookup, texels): (&mut Lookup<S>, &mut Texels<'_, S>),
    ) {
        for &set in sets {
            let footprints = &facet.footprints(weights, set);
            let mut last = None;
            for (map, mipmaps) in self.resources.maps[self.draw_index].iter().enumerate() {
                if mipmaps.sampler.uv_set != set || wanted >> map & 1 == 0 {
                    continue;
                }
                let found = match (hooks, last.replace(mipmaps)) {
                    (Some(hooks), _) => hooks.texels(first_point, map, mipmaps, footprints),
                    (None, Some(last)) if mipmaps.shares_lookups(last) => {
                        mipmaps.trilinear(facet.simd, lookup)
                    }
                    (None, _) => mipmaps.sample_with(facet.simd, footprints, lookup),
                };
                texels.set(map, found);
            }
        }
    }

    /// Stores the shift of the run's point numbered `index`. Total reflection makes it opaque.
    fn refract(
        &self,
        index: usize,
        position: Vec3,
        normal: Vec3,
        thickness: f32,
        out: &mut Shaded,
    ) {
        // The back of a solid is where the ray leaves the slab that it entered at the front.
        let shift = if self.points[index].id.is_back() && self.draw.mesh.is_solid {
            Some(Vec2::ZERO)
        } else {
            slab_shift(
                self.draw.material.parameters.ior,
                thickness,
                position,
                normal,
                self.view,
            )
        };
        let at = self.start + index;
        if shift.is_none() && !out.is_cut(at) {
            out.planes[OPACITY][at] = 1.0;
        }
        let reach = Vec2::splat(self.resources.reach);
        let shift = shift.unwrap_or_default().max(-reach).min(reach);
        out.planes[SHIFT][at] = shift.x;
        out.planes[SHIFT + 1][at] = shift.y;
    }
}
