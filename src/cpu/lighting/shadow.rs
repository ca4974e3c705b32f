//! Shadow maps (Williams, 1978), with percentage-closer filtering (Reeves, Salesin and Cook, 1987).
//!
//! A point is lit if the light can see it. So the scene's depths are drawn from the light, and a
//! point is in shadow where the map holds something nearer. PCF compares several texels and
//! averages the results, not the depths, which softens the edge. Each texel also lists the
//! transparent surfaces in front of it, which dim the light rather than stop it.
//!
//! The twin of `shaders/shadow.wgsl` and `shaders/shadow_map.wgsl`.

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use crate::cpu::bins::{Bins, Observer, Pass};
use crate::cpu::pipeline::Pipeline;
use crate::cpu::tiles::{TILE, Tiling};
use crate::cpu::visibility::fragments::Fragments;
use crate::cpu::visibility::grid::SampleGrid;
use crate::cpu::visibility::lists::Lists;
use crate::frame::shadow_history::ShadowHistory;
use crate::frame::shadows::Caster;
use crate::frame::view::View;
use crate::frame::{Frame, Method, Samples};

/// Steps of absorbance that halve the light. Whole numbers add up alike in any order.
const ABSORBANCE_STEPS: f32 = 4096.0;

#[derive(Default)]
pub(crate) struct ShadowMaps {
    history: ShadowHistory,
    tiling: Tiling,
    /// The tiles of each map; `None` where the light sees nothing.
    maps: Vec<Vec<Option<MapTile>>>,
}

struct MapTile {
    depths: Vec<f32>,
    occluders: Lists<TransparentOccluder>,
}

/// A transparent surface between a light and what it lights.
struct TransparentOccluder {
    depth: f32,
    absorbance: u32,
}

/// A point of a face, and the map that it looks itself up in.
#[derive(Clone, Copy)]
pub(crate) struct Receiver<'a> {
    pub(crate) map: usize,
    view: &'a View,
    position: Vec3,
    face_normal: Vec3,
}

impl<'a> Receiver<'a> {
    #[inline(always)]
    pub(crate) fn new(
        frame: &'a Frame,
        caster: &Caster,
        point: Vec3,
        face_normal: Vec3,
        terminator_offset: Vec3,
    ) -> Self {
        let light = frame.lights[caster.light as usize].position;
        let to_light = (light.truncate() - point * light.w).normalize_or_zero();
        // Only where the light grazes would a face be shadowed by its own neighbours.
        let grazing = (2.0 - 4.0 * face_normal.dot(to_light)).clamp(0.0, 1.0);
        let position = point + terminator_offset * grazing;
        let mut map = caster.first_map as usize;
        if caster.maps > 1 {
            map += cube_face(position - light.truncate());
        }
        Self {
            map,
            view: &frame.shadows.views[map],
            position,
            face_normal,
        }
    }

    /// Its texel coordinates and depth, with a normal-offset bias; `None` outside the map. It is
    /// lifted just so far that every texel within `radius` passes above the face's plane, so there
    /// is no shadow acne and no bias to tune.
    #[inline]
    pub(crate) fn lifted(&self, radius: f32) -> Option<Vec3> {
        let Self {
            view,
            position,
            face_normal,
            ..
        } = *self;
        let texel = view.pixel_size * view.clip(position).w;
        let tilt = face_normal.dot(view.right).abs() + face_normal.dot(view.up).abs();
        let clip = view.clip(position + face_normal * (texel * ((radius + 0.125) * tilt + 0.25)));
        let at = view.screen(clip);
        let is_inside = clip.w > 0.0
            && at.truncate().cmpge(Vec2::ZERO).all()
            && at.truncate().cmplt(view.size).all();
        // Beyond the far plane, everything in the map is nearer.
        is_inside.then(|| at.with_z(at.z.max(0.0)))
    }
}

impl ShadowMaps {
    /// Draws the maps that are out of date. `pipeline` supplies the opacity of cut-outs and
    /// transparent surfaces.
    pub(crate) fn update(&mut self, pipeline: &Pipeline<'_>, bins: &mut Bins) {
        let views = &pipeline.frame.shadows.views;
        self.maps.resize_with(views.len(), Vec::new);
        for (map, is_stale) in self.history.advance(pipeline.frame).into_iter().enumerate() {
            if is_stale {
                self.maps[map] = draw_map(
                    &Pipeline {
                        view: &views[map],
                        ..*pipeline
                    },
                    bins,
                );
                self.tiling = bins.tiling;
            }
        }
    }

    /// The share of the light that reaches the receiver, by PCF over 3 × 3 texels.
    pub(crate) fn filtered(&self, receiver: Receiver<'_>) -> f32 {
        let Some(at) = receiver.lifted(1.5) else {
            return 1.0;
        };
        let columns = spline_weights(at.x.fract());
        let rows = spline_weights(at.y.fract());
        let mut share = 0.0;
        for (y, down) in (at.y as i32 - 1..).zip(rows) {
            for (x, across) in (at.x as i32 - 1..).zip(columns) {
                share += across * down * self.tap(receiver.map, x, y, at.z);
            }
        }
        share
    }

    /// The share of light that reaches `depth` at one texel.
    #[inline(always)]
    pub(crate) fn tap(&self, map: usize, x: i32, y: i32, depth: f32) -> f32 {
        let last = self.tiling.size[0] as i32 - 1;
        let (tile, texel) = self
            .tiling
            .locate(x.clamp(0, last) as usize, y.clamp(0, last) as usize);
        let Some(tile) = &self.maps[map][tile] else {
            return 1.0;
        };
        if tile.depths[texel] > depth {
            return 0.0;
        }
        let occluders = tile
            .occluders
            .of(texel)
            .filter(|occluder| occluder.depth > depth);
        match occluders.fold(0u32, |sum, occluder| {
            sum.saturating_add(occluder.absorbance)
        }) {
            0 => 1.0,
            absorbance => libm::exp2f(-(absorbance as f32) / ABSORBANCE_STEPS),
        }
    }
}

fn draw_map(pipeline: &Pipeline<'_>, bins: &mut Bins) -> Vec<Option<MapTile>> {
    bins.fill(&Pass::new(pipeline, Observer::Light), TILE);
    let bins = &*bins;
    let scratch = || {
        (
            SampleGrid::new(Samples::One, TILE, TILE),
            Fragments::default(),
        )
    };
    let tiles = (0..bins.tiling.count()).into_par_iter();
    tiles
        .map_init(scratch, |(grid, fragments), tile| {
            MapTile::draw(bins, tile, pipeline, grid, fragments)
        })
        .collect()
}

impl MapTile {
    fn draw(
        bins: &Bins,
        tile: usize,
        pipeline: &Pipeline<'_>,
        grid: &mut SampleGrid,
        fragments: &mut Fragments,
    ) -> Option<Self> {
        bins.of(tile).next()?;
        grid.clear(bins.tiling.rect(tile));
        bins.of(tile)
            .for_each(|triangles| grid.draw(triangles, Method::DepthBuffer, pipeline, fragments));
        let mut occluders = Lists::default();
        for triangles in bins.layered(tile) {
            grid.fragments(triangles, |_| 0.0, pipeline.level, fragments);
            pipeline.opacity(&fragments.points, &mut fragments.shaded);
            for (index, fragment) in fragments.list.iter().enumerate() {
                let kt = (1.0 - fragments.shaded.color(index).w).max(1e-6);
                let absorbance = (-libm::log2f(kt) * ABSORBANCE_STEPS + 0.5) as u32;
                occluders.push(
                    fragment.pixel,
                    TransparentOccluder {
                        depth: fragment.depths[0],
                        absorbance,
                    },
                );
            }
        }
        Some(Self {
            depths: grid.depths.clone(),
            occluders,
        })
    }
}

/// The map of a cube that `direction` from the light falls in.
fn cube_face(direction: Vec3) -> usize {
    let axis = direction.abs().max_position();
    2 * axis + usize::from(direction[axis] < 0.0)
}

/// The quadratic B-spline's weights for a texel and its two neighbours.
fn spline_weights(within: f32) -> [f32; 3] {
    let before = 0.5 * (1.0 - within) * (1.0 - within);
    let after = 0.5 * within * within;
    [before, 1.0 - before - after, after]
}
