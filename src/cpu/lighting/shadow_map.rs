//! Drawing shadow maps: the scene's depths as each light sees them. Each texel also lists the
//! transparent surfaces in front of it, which dim the light rather than stop it.
//!
//! The twin of `shaders/shadow_map.wgsl`.

use rayon::prelude::*;

use crate::cpu::bins::{Bins, Observer, Pass};
use crate::cpu::pipeline::Pipeline;
use crate::cpu::tiles::{TILE, Tiling};
use crate::cpu::visibility::fragments::Fragments;
use crate::cpu::visibility::grid::SampleGrid;
use crate::cpu::visibility::lists::Lists;
use crate::frame::shadow_history::ShadowHistory;
use crate::frame::{Method, Samples};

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
