//! Flat, Gouraud and Phong shading of the surfaces that visibility has chosen.
//! The twin of `shaders/shade.wgsl`.

pub(crate) mod interpolate;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use glam::{Vec2, Vec3, Vec4};

use self::interpolate::{BLOCK, Facet, Fetched};
use crate::base::limits::SHADOW_CASTERS;
use crate::cpu::lanes::{Floats, MOST_LANES, Vectors, splat, transpose};
use crate::cpu::lighting::classic::{Point, Shadows, Trace, illuminate};
use crate::cpu::lighting::shadow::{Receiver, ShadowMaps};
use crate::cpu::refraction::slab_shift;
use crate::cpu::stroke::Segment;
use crate::cpu::texture::Mipmaps;
use crate::cpu::visibility::id::{Elements, ShadingPoint};
use crate::frame::Frame;
use crate::frame::draws::{Draw, Equation, Stroke, StrokeKind};
use crate::frame::view::View;
use crate::material::parameters::Slot;
use crate::material::resolved::Alpha;
use crate::scene::settings::Shading;

/// The opacity of a site where the surface is cut away.
const CUT: f32 = -1.0;

/// What shading looks up for a frame, whichever view it is seen from.
pub(crate) struct Resources<'a> {
    pub(crate) elements: Elements,
    /// For each draw.
    colors: Vec<&'a [[f32; 4]]>,
    textures: Vec<Option<Mipmaps<'a>>>,
    reach: f32,
}

#[derive(Clone, Copy)]
pub(crate) struct Shader<'a> {
    pub(crate) frame: &'a Frame,
    pub(crate) resources: &'a Resources<'a>,
    pub(crate) view: &'a View,
    pub(crate) shadows: &'a ShadowMaps,
    pub(crate) level: Level,
    pub(crate) variation: Variation,
}

/// Departures from the reference's own choices. A comparison asks for them to learn what another
/// renderer might have drawn, rightly or wrongly.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Variation {
    pub(crate) lean: Lean,
    /// A site outside its triangle is shaded where it is.
    pub(crate) extrapolates: bool,
    /// Added to the mipmap level.
    pub(crate) level_bias: f32,
    /// Attributes are interpolated linearly across the picture.
    pub(crate) is_affine: bool,
    /// Interpolated normals keep their length.
    pub(crate) skips_normalizing: bool,
}

/// Which way a close call goes at the edge of a shadow, a cone, a flap or a light's horizon.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Lean {
    Dark = -1,
    #[default]
    Neither = 0,
    Light = 1,
}

/// The results for a list of sites: planes of red, green, blue, opacity and the refraction's shift.
#[derive(Default)]
pub(crate) struct Shaded {
    pub(crate) planes: [Vec<f32>; 6],
    fetched: Option<Box<Fetched>>,
    /// If set, it collects the terms of the first site.
    pub(crate) traces: Option<Vec<Trace>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Opacity,
    Everything,
}

impl Shaded {
    /// With straight alpha, except that the background's own is premultiplied.
    #[inline(always)]
    pub(crate) fn color(&self, site: usize) -> Vec4 {
        Vec4::new(
            self.planes[0][site],
            self.planes[1][site],
            self.planes[2][site],
            self.planes[3][site].max(0.0),
        )
    }

    pub(crate) fn is_cut(&self, site: usize) -> bool {
        self.planes[3][site] == CUT
    }

    /// Only for a draw that refracts.
    pub(crate) fn shift(&self, site: usize) -> Vec2 {
        Vec2::new(self.planes[4][site], self.planes[5][site])
    }
}

impl<'a> Resources<'a> {
    pub(crate) fn new(frame: &'a Frame) -> Self {
        let colors = |draw: &'a Draw| {
            if draw.has_vertex_colors {
                draw.mesh.colors(frame.transfer)
            } else {
                &[]
            }
        };
        let texture = |draw: &'a Draw| {
            let map = draw.map(Slot::Color)?;
            Some(Mipmaps::new(&map.texture, map.sampler, frame.transfer))
        };
        Self {
            elements: Elements::new(&frame.draws),
            colors: frame.draws.iter().map(colors).collect(),
            textures: frame.draws.iter().map(texture).collect(),
            reach: frame.reach() as f32,
        }
    }
}

impl Shader<'_> {
    pub(crate) fn varied(&self, variation: Variation) -> Self {
        Self { variation, ..*self }
    }

    pub(crate) fn shade(&self, sites: &[ShadingPoint], out: &mut Shaded) {
        self.run(sites, Wanted::Everything, out);
    }

    pub(crate) fn opacity(&self, sites: &[ShadingPoint], out: &mut Shaded) {
        self.run(sites, Wanted::Opacity, out);
    }

    fn run(&self, sites: &[ShadingPoint], wanted: Wanted, out: &mut Shaded) {
        for plane in out
            .planes
            .iter_mut()
            .filter(|plane| plane.len() < sites.len() + MOST_LANES)
        {
            plane.resize(sites.len() + MOST_LANES, 0.0);
        }
        let mut start = 0;
        while let Some(first) = sites.get(start) {
            let index = self.resources.elements.draw_of(first.id.element());
            let ids = self.resources.elements.ids_of(index);
            let is_alone = self.frame.draws.len() == 1;
            let count = if is_alone {
                sites.len()
            } else {
                sites[start..]
                    .iter()
                    .take_while(|site| ids.contains(&site.id.element()))
                    .count()
            };
            let run = Run {
                shader: self,
                draw: &self.frame.draws[index],
                index,
                first_element: ids.start,
                wanted,
            };
            let sites = &sites[start..start + count];
            match run.draw.stroke {
                Some(stroke) if stroke.kind != StrokeKind::Points => {
                    run.lines(stroke, sites, start, out)
                }
                _ => dispatch!(self.level, simd => run.surfaces(simd, sites, start, out)),
            }
            start += count;
        }
    }
}

/// Consecutive sites on one draw.
struct Run<'a> {
    shader: &'a Shader<'a>,
    draw: &'a Draw,
    index: usize,
    first_element: u32,
    wanted: Wanted,
}

impl Run<'_> {
    fn lines(&self, stroke: Stroke, sites: &[ShadingPoint], start: usize, out: &mut Shaded) {
        let view = self.shader.view;
        let colors = self.shader.resources.colors[self.index];
        let tint = |site: &ShadingPoint| {
            let segment = Segment::of(
                self.draw,
                stroke,
                site.id.element() - self.first_element,
                view,
            )?;
            let [from, to] = segment
                .vertices
                .map(|vertex| Vec3::from_slice(&colors[vertex]));
            Some(from + (to - from) * segment.share_at(site.at.floor() + 0.5, view))
        };
        for (at, site) in (start..).zip(sites) {
            let tint = if self.draw.has_vertex_colors {
                tint(site)
            } else {
                None
            }
            .unwrap_or(Vec3::ONE);
            let color = (self.draw.material.parameters.diffuse * tint)
                .min(Vec3::ONE)
                .extend(1.0);
            out.planes
                .iter_mut()
                .zip(color.to_array())
                .for_each(|(plane, value)| plane[at] = value);
        }
    }

    #[inline(always)]
    fn surfaces<S: Simd>(&self, simd: S, sites: &[ShadingPoint], start: usize, out: &mut Shaded) {
        let lanes = Floats::<S>::LEN;
        let draw = self.draw;
        let is_upright = self.draw.instance.is_upright();
        let fetched = &mut **out.fetched.get_or_insert_default();
        for (batch, done) in sites.chunks(lanes).zip((0..).step_by(lanes)) {
            let at = start + done;
            let first = done % BLOCK;
            if first == 0 {
                fetched.fetch(
                    &sites[done..],
                    draw,
                    self.shader.resources.colors[self.index],
                    self.first_element,
                );
            }
            let facet = Facet::new(simd, fetched, first, draw, is_upright);
            let weights = self.weights(simd, &facet);
            let (tints, alpha) =
                self.tints(simd, &facet, weights, fetched, first..first + batch.len());
            let mut opacity = splat(
                simd,
                if draw.is_transparent {
                    draw.material.opacity()
                } else {
                    1.0
                },
            );
            if draw.is_transparent && draw.material.alpha == Alpha::Blend {
                opacity *= alpha;
            }
            if self.wanted == Wanted::Everything {
                let mut color =
                    self.color(simd, &facet, weights, &tints, batch.len(), &mut out.traces);
                if draw.equation == Equation::Background {
                    let background = self.shader.frame.premultiplied_background();
                    color = Vectors::splat(simd, background.truncate());
                    opacity = splat(simd, background.w);
                }
                color.x.store_slice(&mut out.planes[0][at..at + lanes]);
                color.y.store_slice(&mut out.planes[1][at..at + lanes]);
                color.z.store_slice(&mut out.planes[2][at..at + lanes]);
                if draw.refracts() {
                    let position = weights.blend(&facet.positions);
                    let normal = self.normal(&facet, weights);
                    for (lane, site) in batch.iter().enumerate() {
                        let shift = self.shift(site, position.lane(lane), normal.lane(lane));
                        [out.planes[4][at + lane], out.planes[5][at + lane]] =
                            shift.unwrap_or_default().to_array();
                        opacity[lane] = if shift.is_some() { opacity[lane] } else { 1.0 };
                    }
                }
            }
            if let Alpha::Cutout(cutoff) = draw.material.alpha {
                opacity = alpha.simd_lt(cutoff).select(splat(simd, CUT), opacity);
            }
            opacity.store_slice(&mut out.planes[3][at..at + lanes]);
        }
    }

    #[inline(always)]
    fn weights<S: Simd>(&self, simd: S, facet: &Facet<S>) -> Vectors<S> {
        if self.shader.variation.extrapolates {
            let raw = facet.homogeneous_weights(simd, facet.x, facet.y, self.shader.view);
            let whole = raw.x + raw.y + raw.z;
            return raw.scale(whole.abs().max(1e-20).copysign(whole).recip());
        }
        let weights = facet.weights(simd, self.shader.view);
        if !self.shader.variation.is_affine {
            return weights;
        }
        let [a, b, c] = facet.positions;
        let w = self.shader.view.clip_from_world.row(3);
        let flattened = weights
            * Vectors::<S> {
                x: a.apply(w),
                y: b.apply(w),
                z: c.apply(w),
            };
        flattened.scale((flattened.x + flattened.y + flattened.z).recip())
    }

    /// Each corner's colour times the site's texel, and the site's alpha.
    #[inline(always)]
    fn tints<S: Simd>(
        &self,
        simd: S,
        facet: &Facet<S>,
        weights: Vectors<S>,
        fetched: &Fetched,
        places: std::ops::Range<usize>,
    ) -> ([Vectors<S>; 3], Floats<S>) {
        let mut tints = [Vectors::splat(simd, Vec3::ONE); 3];
        let mut alpha = splat(simd, 1.0);
        if self.draw.has_vertex_colors {
            alpha = splat(simd, 0.0);
            for (corner, weight) in [weights.x, weights.y, weights.z].into_iter().enumerate() {
                let [x, y, z, own] = transpose(simd, &fetched.colors[corner][places.start..]);
                tints[corner] = Vectors { x, y, z };
                alpha += own * weight;
            }
        }
        if let Some(mipmaps) = &self.shader.resources.textures[self.index] {
            let across = facet.weight_step(simd, weights, [1.0, 0.0], self.shader.view);
            let down = facet.weight_step(simd, weights, [0.0, 1.0], self.shader.view);
            let mut texels = [[0.0; 4]; MOST_LANES];
            for (lane, &[a, b, c]) in fetched.uvs[places].iter().enumerate() {
                let change = |weights: Vec3| (b - a) * weights.y + (c - a) * weights.z;
                let steps = [change(across.lane(lane)), change(down.lane(lane))];
                texels[lane] = mipmaps
                    .sample(
                        a + change(weights.lane(lane)),
                        steps,
                        self.shader.variation.level_bias,
                    )
                    .into();
            }
            let [x, y, z, own] = transpose(simd, &texels);
            let texel = Vectors { x, y, z };
            tints = [tints[0] * texel, tints[1] * texel, tints[2] * texel];
            alpha *= own;
        }
        (tints, alpha)
    }

    /// The normal that the shading method gives the site.
    #[inline(always)]
    fn normal<S: Simd>(&self, facet: &Facet<S>, weights: Vectors<S>) -> Vectors<S> {
        match self.shader.frame.shading {
            Shading::Flat => facet.face_normal(self.draw),
            _ if self.shader.variation.skips_normalizing => weights.blend(&facet.normals),
            _ => weights.blend(&facet.normals).unit(),
        }
    }

    #[inline(always)]
    fn color<S: Simd>(
        &self,
        simd: S,
        facet: &Facet<S>,
        weights: Vectors<S>,
        tints: &[Vectors<S>; 3],
        count: usize,
        traces: &mut Option<Vec<Trace>>,
    ) -> Vectors<S> {
        let frame = self.shader.frame;
        let draw = self.draw;
        let shadows = self.shadows(simd, facet, weights, count);
        let is_point = draw.stroke.is_some();
        let is_gouraud = frame.shading == Shading::Gouraud && !is_point;
        let mut color = Vectors::splat(simd, Vec3::ZERO);
        for corner in 0..if is_gouraud { 3 } else { 1 } {
            let mut point = Point {
                position: facet.positions[corner],
                normal: facet.normals[corner],
                tint: tints[corner],
            };
            if is_point {
                let to_eye = -(point.position - frame.view.eye);
                let facing = if frame.view.perspective > 0.0 {
                    point.normal.dot(to_eye)
                } else {
                    -point.normal.along(frame.view.forward)
                };
                point.normal = point.normal.scale(splat(simd, 1.0).copysign(facing));
            } else if !is_gouraud {
                let at = if frame.shading == Shading::Flat {
                    Vectors::splat(simd, Vec3::splat(1.0 / 3.0))
                } else {
                    weights
                };
                point = Point {
                    position: at.blend(&facet.positions),
                    normal: self.normal(facet, weights),
                    tint: at.blend(tints),
                };
            }
            let trace = traces
                .as_mut()
                .map(|traces| traces.push_mut(Trace::default()));
            let lit = illuminate(simd, (self.shader, draw), point, &shadows, trace);
            color = if is_gouraud {
                color + lit.scale([weights.x, weights.y, weights.z][corner])
            } else {
                lit
            };
        }
        color.saturate(simd)
    }

    #[inline(always)]
    fn shadows<S: Simd>(
        &self,
        simd: S,
        facet: &Facet<S>,
        weights: Vectors<S>,
        count: usize,
    ) -> Shadows<S> {
        let frame = self.shader.frame;
        let mut shadows = [splat(simd, 1.0); SHADOW_CASTERS];
        if frame.shadows.casters.is_empty()
            || self.draw.stroke.is_some()
            || !self.draw.equation.uses_lights()
        {
            return shadows;
        }
        let position = weights.blend(&facet.positions);
        let normal = facet.face_normal(self.draw);
        let terminator_offset = facet
            .terminator_offset(simd, position, weights)
            .scale(splat(simd, f32::from(frame.shading != Shading::Flat)));
        for (shadow, caster) in shadows.iter_mut().zip(&frame.shadows.casters) {
            for lane in 0..count {
                let receiver = Receiver {
                    position: position.lane(lane),
                    normal: normal.lane(lane),
                    terminator_offset: terminator_offset.lane(lane),
                };
                shadow[lane] =
                    self.shader
                        .shadows
                        .shadow(frame, caster, receiver, self.shader.variation.lean);
            }
        }
        shadows
    }

    /// `None` for total internal reflection.
    fn shift(&self, site: &ShadingPoint, position: Vec3, normal: Vec3) -> Option<Vec2> {
        // The back of a solid is where the ray leaves the slab that it entered at the front.
        if site.id.is_back() && self.draw.mesh.is_solid {
            return Some(Vec2::ZERO);
        }
        let reach = Vec2::splat(self.shader.resources.reach);
        Some(
            slab_shift(&self.draw.material, position, normal, self.shader.view)?
                .max(-reach)
                .min(reach),
        )
    }
}
