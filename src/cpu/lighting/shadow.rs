//! Shadows, by finding what each light sees. The twin of `shaders/shadow.wgsl`.
//!
//! A map holds the nearest opaque depth at each texel (Williams, 1978), and a list of the
//! transparent surfaces in front of it.

use glam::Vec3;
use rayon::prelude::*;

use crate::cpu::bins::{Bins, Observer, Pass, TILE, Tiling};
use crate::cpu::raster::Route;
use crate::cpu::shading::{Lean, Shader};
use crate::cpu::visibility::abuffer::Lists;
use crate::cpu::visibility::depth_buffer::{Fragments, SampleGrid};
use crate::frame::shadows::Caster;
use crate::frame::view::View;
use crate::frame::{Frame, Method, Samples};

/// Steps of absorbance that halve the light. Whole numbers add up alike in any order.
const ABSORBANCE_STEPS: f32 = 4096.0;

#[derive(Default)]
pub(crate) struct ShadowMaps {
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

#[derive(Clone, Copy)]
pub(crate) struct Receiver {
    pub(crate) position: Vec3,
    /// The face's own.
    pub(crate) normal: Vec3,
    /// See `Facet::terminator_offset`.
    pub(crate) terminator_offset: Vec3,
}

impl ShadowMaps {
    /// `shader` supplies the opacity of cut-outs and transparent surfaces.
    pub(crate) fn draw(shader: &Shader<'_>, bins: &mut Bins) -> Self {
        let frame = shader.frame;
        let mut maps = Vec::new();
        for view in &frame.shadows.views {
            let elements = &shader.resources.elements;
            let level = shader.level;
            bins.fill(
                &Pass {
                    draws: &frame.draws,
                    elements,
                    view,
                    samples: Samples::One,
                    observer: Observer::Light,
                    level,
                },
                TILE,
            );
            let bins = &*bins;
            let shader = Shader { view, ..*shader };
            let scratch = || {
                (
                    SampleGrid::new(Samples::One, TILE, TILE),
                    Fragments::default(),
                )
            };
            let tiles = (0..bins.tiling.count()).into_par_iter();
            maps.push(
                tiles
                    .map_init(scratch, |(grid, fragments), tile| {
                        MapTile::draw(bins, tile, &shader, grid, fragments)
                    })
                    .collect(),
            );
        }
        Self {
            tiling: bins.tiling,
            maps,
        }
    }

    /// The share of a caster's light that reaches the receiver.
    pub(crate) fn shadow(
        &self,
        frame: &Frame,
        caster: &Caster,
        receiver: Receiver,
        lean: Lean,
    ) -> f32 {
        let light = frame.lights[caster.light as usize].position;
        let to_light = (light.truncate() - receiver.position * light.w).normalize_or_zero();
        // Only where the light grazes would a facet be shaded by its own neighbours.
        let position = receiver.position
            + receiver.terminator_offset
                * (2.0 - 4.0 * receiver.normal.dot(to_light)).clamp(0.0, 1.0);
        let map = caster.first_map as usize
            + if caster.maps == 1 {
                0
            } else {
                cube_face(position - light.truncate())
            };
        let view = &frame.shadows.views[map];
        let lookup = |radius: i32| lifted(view, position, receiver.normal, radius as f32 + 0.5);
        let extreme = |goal: f32| {
            let near = self.closest_tap(map, lookup(1), 1, goal);
            if near == goal {
                goal
            } else {
                closer(near, self.closest_tap(map, lookup(2), 2, goal), goal)
            }
        };
        match (lean, lookup(1)) {
            (Lean::Dark, _) => extreme(0.0),
            (Lean::Light, _) => extreme(1.0),
            (Lean::Neither, None) => 1.0,
            (Lean::Neither, Some(at)) => {
                let across = spline_weights(at.x.fract());
                let down = spline_weights(at.y.fract());
                let mut share = 0.0;
                for (y, down) in (at.y as i32 - 1..).zip(down) {
                    for (x, across) in (at.x as i32 - 1..).zip(across) {
                        share += across * down * self.tap(map, x, y, at.z);
                    }
                }
                share
            }
        }
    }

    /// Of the texels within `radius` of `at`, the light that is closest to `goal`, which is 0 or 1.
    fn closest_tap(&self, map: usize, at: Option<Vec3>, radius: i32, goal: f32) -> f32 {
        let Some(at) = at else { return 1.0 };
        let mut best = 1.0 - goal;
        let x = at.x as i32;
        let y = at.y as i32;
        for y in y - radius..y + radius + 1 {
            for x in x - radius..x + radius + 1 {
                best = closer(best, self.tap(map, x, y, at.z), goal);
                if best == goal {
                    return goal;
                }
            }
        }
        best
    }

    /// The share of light that reaches `depth` at one texel.
    #[inline(always)]
    fn tap(&self, map: usize, x: i32, y: i32, depth: f32) -> f32 {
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

impl MapTile {
    fn draw(
        bins: &Bins,
        tile: usize,
        shader: &Shader<'_>,
        grid: &mut SampleGrid,
        fragments: &mut Fragments,
    ) -> Option<Self> {
        bins.of(tile).next()?;
        grid.clear(bins.tiling.rect(tile));
        bins.of(tile)
            .for_each(|triangles| grid.draw(triangles, Method::DepthBuffer, shader, fragments));
        let mut occluders = Lists::default();
        for triangles in crate::cpu::visibility::abuffer::batches(bins, tile, Route::Layered) {
            grid.fragments(triangles, |_| 0.0, shader.level, fragments);
            shader.opacity(&fragments.sites, &mut fragments.shaded);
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

#[inline(always)]
fn closer(a: f32, b: f32, goal: f32) -> f32 {
    if (a < b) == (goal == 0.0) { a } else { b }
}

/// The map of a cube that `direction` from the light falls in.
fn cube_face(direction: Vec3) -> usize {
    let axis = direction.abs().max_position();
    2 * axis + usize::from(direction[axis] < 0.0)
}

/// Texel coordinates and depth of `position`, lifted off its surface just so far that every texel
/// within `radius` passes above that surface's plane; so there is no acne and no bias to tune.
/// `None` outside the map.
fn lifted(view: &View, position: Vec3, normal: Vec3, radius: f32) -> Option<Vec3> {
    let texel = view.pixel_size * view.clip(position).w;
    let tilt = normal.dot(view.right).abs() + normal.dot(view.up).abs();
    let clip = view.clip(position + normal * (texel * ((radius + 0.125) * tilt + 0.25)));
    let at = view.screen(clip);
    let is_inside = clip.w > 0.0
        && at.truncate().cmpge(glam::Vec2::ZERO).all()
        && at.truncate().cmplt(view.size).all();
    // Beyond the far plane, everything in the map is nearer.
    is_inside.then(|| at.with_z(at.z.max(0.0)))
}

/// The quadratic B-spline's weights for a texel and its two neighbours.
fn spline_weights(within: f32) -> [f32; 3] {
    let before = 0.5 * (1.0 - within) * (1.0 - within);
    let after = 0.5 * within * within;
    [before, 1.0 - before - after, after]
}
