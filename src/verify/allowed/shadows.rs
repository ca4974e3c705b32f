//! The least and the most of a light that a correct renderer may let reach a point.
//!
//! OpenGL and WebGPU leave it to a comparison sampler how it weighs its texels, so any mix of
//! theirs is allowed. Which texels it reads depends on rounding and on the bias, so all within two
//! of the point's own count.

use std::sync::OnceLock;

use fearless_simd::prelude::*;
use glam::{DVec2, IVec2, Vec3, Vec4};

use super::conventions::Conventions;
use super::filter::Footprint;
use super::lookup::Lookup;
use super::place::Place;
use super::sampler::possible_span;
use super::screen_triangles::{ScreenTriangle, Square, TriangleIndex};
use super::sheets;
use super::textures::Textures;
use crate::cpu::Cpu;
use crate::cpu::gather::channels_of;
use crate::cpu::hooks::{Hooks, Reference};
use crate::cpu::lanes::LANES;
use crate::cpu::lighting::shadow_map::ShadowMaps;
use crate::cpu::shading::Shader;
use crate::cpu::texture::{Footprints, Mipmaps, Rgba};
use crate::frame::draws::Draw;
use crate::material::file_material::Alpha;

/// The least and the most light.
pub(super) type Shares = [f32; 2];

pub(super) const NO_SHARES: Shares = [1.0, 0.0];

pub(crate) struct ShadowBounds<'a> {
    reference: &'a Shader<'a, Reference>,
    /// Where a texture's alpha decides what stops light: the maps with the most and with the least.
    maps: Option<[ShadowMaps; 2]>,
    /// What each map holds, made when it is first needed.
    casters: Vec<OnceLock<TriangleIndex>>,
}

/// Where the texels of a shadow map come from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Occluders {
    AsDrawn,
    /// Also what snapping may do: put a sliver in a texel, or open a crack there.
    Snapped,
}

/// Draws every texel with the least opacity that a sampler may return, or with the most.
struct ExtremeAlpha<'a> {
    textures: &'a Textures,
    end: usize,
}

impl Hooks for ExtremeAlpha<'_> {
    #[inline(always)]
    fn texels<S: Simd>(
        &self,
        simd: S,
        _: usize,
        _: usize,
        mipmaps: &Mipmaps<'_>,
        footprints: &Footprints<S>,
    ) -> Rgba<S> {
        let mut texels = [Vec4::ZERO; LANES];
        for (texel, footprint) in texels
            .iter_mut()
            .zip(Footprint::each(simd, mipmaps, footprints))
        {
            let lookup = Lookup::in_quad(mipmaps, footprint);
            let place = Place::new(footprint, &[]);
            let span = possible_span(&self.textures.get(*mipmaps), &lookup, &place);
            // Red is transmission, which lets light through. The other channels stop it.
            *texel = [span.low.with_x(span.high.x), span.high.with_x(span.low.x)][self.end];
        }
        channels_of(simd, &texels)
    }
}

impl<'a> ShadowBounds<'a> {
    pub(crate) fn new(cpu: &mut Cpu, reference: &'a Shader<'a, Reference>) -> Self {
        let frame = reference.frame();
        let is_doubtful = |draw: &Draw| {
            let has_opacity = draw.material.alpha != Alpha::Ignored || draw.transmits();
            draw.casts_shadows && draw.is_textured() && has_opacity
        };
        let textures = &Textures::new(frame, Conventions::default());
        let maps = |end| {
            cpu.draw_shadow_maps(
                &reference
                    .with_hooks(ExtremeAlpha { textures, end })
                    .pipeline(),
            )
        };
        Self {
            reference,
            maps: frame
                .draws
                .iter()
                .any(is_doubtful)
                .then(|| [1, 0].map(maps)),
            casters: frame
                .shadows
                .views
                .iter()
                .map(|_| OnceLock::new())
                .collect(),
        }
    }

    /// Over the 3 × 3 and the 5 × 5 texels round a receiver, whose `places` in the `map` each have the
    /// bias that suits them; `None` outside it.
    pub(super) fn shares(
        &self,
        map: usize,
        places: [Option<Vec3>; 2],
        occluders: Occluders,
    ) -> Shares {
        let mut shares = NO_SHARES;
        for (radius, place) in (1..).zip(places) {
            let Some(Vec3 { x, y, z }) = place else {
                shares[1] = 1.0;
                continue;
            };
            for row in y as i32 - radius..=y as i32 + radius {
                for column in x as i32 - radius..=x as i32 + radius {
                    shares = widest(shares, self.drawn(map, column, row, z));
                    if occluders == Occluders::Snapped {
                        shares = widest(shares, self.snapped(map, IVec2::new(column, row), z));
                    }
                    if shares == [0.0, 1.0] {
                        return shares;
                    }
                }
            }
        }
        shares
    }

    #[inline]
    fn drawn(&self, map: usize, x: i32, y: i32, depth: f32) -> Shares {
        match &self.maps {
            Some(maps) => maps.each_ref().map(|maps| maps.tap(map, x, y, depth)),
            None => [self.reference.shadow_maps.tap(map, x, y, depth); 2],
        }
    }

    /// What may stand before `depth` at one texel. What has an alpha of its own is left to `drawn`.
    fn snapped(&self, map: usize, texel: IVec2, depth: f32) -> Shares {
        let frame = self.reference.frame();
        let view = &frame.shadows.views[map];
        let elements = self.reference.pipeline().elements;
        let index =
            self.casters[map].get_or_init(|| TriangleIndex::of_casters(frame, elements, view));
        let texel = texel.clamp(IVec2::ZERO, view.size.as_ivec2() - 1);
        let square = Square::around(texel.as_dvec2() + DVec2::splat(0.5));
        let depth = f64::from(depth);
        let mut near: Vec<&ScreenTriangle> = index.near(texel).collect();
        near.retain(|triangle| triangle.meets(square) && triangle.depths(square)[1] > depth);
        let count = near.len();
        near.retain(|triangle| frame.draws[triangle.draw].material.alpha == Alpha::Ignored);
        let mut least = 1.0;
        let mut most = f32::from(near.len() == count);
        for sheet in sheets::join(&near, square) {
            let draw = &frame.draws[near[sheet.members[0]].draw];
            let passed = if draw.is_transparent {
                1.0 - draw.material.opacity()
            } else {
                0.0
            };
            least *= passed.powi(sheet.most_layers(&near) as i32);
            if sheet
                .members
                .iter()
                .all(|&member| near[member].depths(square)[0] > depth)
            {
                most *= passed.powi(sheet.winding.unwrap_or(0).abs());
            }
        }
        [least, most]
    }
}

pub(super) fn widest(a: Shares, b: Shares) -> Shares {
    [a[0].min(b[0]), a[1].max(b[1])]
}
