//! Shades the points of one draw, a vector at a time.

use fearless_simd::prelude::*;
use glam::{Vec2, Vec3};

use super::corners::Corners;
use super::fragment::{Fragment, Lit};
use super::interpolate::{Attributes, Facet};
use super::resources::Resources;
use super::{flat, gouraud, phong, point};
use crate::cpu::hooked::Hooked;
use crate::cpu::lanes::{LANES, Vectors, positive, splat};
use crate::cpu::lighting::environment::Surroundings;
use crate::cpu::lighting::shadow_map::ShadowMaps;
use crate::cpu::pipeline::{ALPHA, CUT, OPACITY, RADIANCE, SHIFT, SKY, Shaded, TINT, Wanted};
use crate::cpu::refraction::slab_shift;
use crate::cpu::stroke::Segment;
use crate::cpu::surface::{clearness, opacity};
use crate::cpu::taps::Lookup;
use crate::cpu::texels::Texels;
use crate::cpu::tone::tone_mapped;
use crate::cpu::visibility::id::ShadingPoint;
use crate::frame::draws::{Draw, Equation, Stroke};
use crate::frame::tone::{BRIGHTEST, Tone};
use crate::frame::view::View;
use crate::geometry::attributes::Attribute;
use crate::material::parameters::Slot;
use crate::material::sampler::UvSet;
use crate::scene::settings::Shading;

/// Consecutive points on one draw.
pub(super) struct Run<'a> {
    pub(super) resources: &'a Resources<'a>,
    pub(super) shadow_maps: &'a ShadowMaps,
    pub(super) view: &'a View,
    pub(super) draw: &'a Draw,
    pub(super) draw_index: usize,
    pub(super) first_element: u32,
    pub(super) points: &'a [ShadingPoint],
    /// Where its results go.
    pub(super) start: usize,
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
    pub(super) fn lines(&self, stroke: Stroke, out: &mut Shaded) {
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
    pub(super) fn surfaces<S: Simd>(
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
