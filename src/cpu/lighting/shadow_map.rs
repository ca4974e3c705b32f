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
    pub(super) maps: Vec<ShadowMap>,
}

#[derive(Default)]
pub(super) struct ShadowMap {
    tiling: Tiling,
    /// Row by row, and 0 where the light sees nothing.
    pub(super) depths: Vec<f32>,
    /// For each tile; `None` where nothing was drawn.
    occluders: Vec<Option<Lists<TransparentOccluder>>>,
    pub(super) has_transparent_occluders: bool,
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
        self.maps.resize_with(views.len(), ShadowMap::default);
        let is_stale = self.history.advance(pipeline.frame);
        for ((map, view), is_stale) in self.maps.iter_mut().zip(views).zip(is_stale) {
            if is_stale {
                map.draw(&Pipeline { view, ..*pipeline }, bins);
            }
        }
    }

    /// The share of light that reaches `depth` at one texel.
    #[inline(always)]
    pub(crate) fn tap(&self, map: usize, x: i32, y: i32, depth: f32) -> f32 {
        let map = &self.maps[map];
        let side = map.tiling.size[0];
        let [x, y] = [x, y].map(|place| (place.max(0) as usize).min(side - 1));
        if map.depths[y * side + x] > depth {
            return 0.0;
        }
        let (tile, texel) = map.tiling.locate(x, y);
        let occluders = map.occluders[tile].iter().flat_map(|lists| lists.of(texel));
        let nearer = occluders.filter(|occluder| occluder.depth > depth);
        match nearer.fold(0u32, |sum, occluder| {
            sum.saturating_add(occluder.absorbance)
        }) {
            0 => 1.0,
            absorbance => libm::exp2f(-(absorbance as f32) / ABSORBANCE_STEPS),
        }
    }
}

impl ShadowMap {
    /// Tiles that stay empty are not written.
    fn draw(&mut self, pipeline: &Pipeline<'_>, bins: &mut Bins) {
        bins.fill(&Pass::new(pipeline, Observer::Light), TILE);
        let bins = &*bins;
        if self.tiling.size != bins.tiling.size {
            self.tiling = bins.tiling;
            self.depths = vec![0.0; self.tiling.size[0] * self.tiling.size[1]];
            self.occluders.clear();
        }
        self.occluders.resize_with(self.tiling.count(), || None);
        let scratch = || {
            (
                SampleGrid::new(Samples::One, TILE, TILE),
                Fragments::default(),
            )
        };
        let tiles = self.tiling.split(&mut self.depths).into_par_iter();
        tiles.zip(&mut self.occluders).enumerate().for_each_init(
            scratch,
            |(grid, fragments), (tile, (mut rows, occluders))| {
                if bins.of(tile).next().is_none() {
                    if occluders.take().is_some() {
                        rows.iter_mut().for_each(|row| row.fill(0.0));
                    }
                    return;
                }
                grid.clear(bins.tiling.rect(tile));
                for triangles in bins.of(tile) {
                    grid.draw(triangles, Method::DepthBuffer, pipeline, fragments);
                }
                grid.copy(rows, |seen, lane| seen.depths[lane]);
                *occluders = Some(list_occluders(bins, tile, pipeline, grid, fragments));
            },
        );
        self.has_transparent_occluders = self
            .occluders
            .iter()
            .flatten()
            .any(|lists| !lists.is_empty());
    }
}

/// The transparent surfaces in front of the depths in `grid`.
fn list_occluders(
    bins: &Bins,
    tile: usize,
    pipeline: &Pipeline<'_>,
    grid: &SampleGrid,
    fragments: &mut Fragments,
) -> Lists<TransparentOccluder> {
    let mut occluders = Lists::default();
    for triangles in bins.layered(tile) {
        grid.fragments(triangles, &|_| 0.0, pipeline.level, fragments);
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
    occluders
}
