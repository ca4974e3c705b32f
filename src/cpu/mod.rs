//! The reference renderer. It shares no code with any driver, and gives the same bytes for any
//! thread count, vector width or processor.
//!
//! In pipeline order: `vertices` (with `backface`, `clip` and `stroke`), `bins`, `raster` (with `setup` and `scan`),
//! `visibility`, `shading` (with `texels`, `surface` and `lighting`), `tone`, `resolve` and `output`.
//! `buffers` stops at visibility, and `gbuffer` (with `rays`) goes on from there to depths, normals and ids.

mod backface;
mod bins;
mod buffers;
pub(crate) mod clip;
pub(crate) mod frost;
pub(crate) mod gather;
pub(crate) mod gbuffer;
mod hooked;
pub(crate) mod hooks;
pub(crate) mod inspect;
pub(crate) mod lanes;
pub(crate) mod lighting;
mod output;
pub(crate) mod physical_surface;
pub(crate) mod pipeline;
mod raster;
mod rays;
mod refraction;
mod resolve;
mod scan;
mod setup;
pub(crate) mod shading;
pub(crate) mod stroke;
pub(crate) mod surface;
mod taps;
#[cfg(test)]
mod tests;
mod texels;
pub(crate) mod texture;
mod tiles;
pub(crate) mod tone;
pub(crate) mod vertices;
pub(crate) mod visibility;

use fearless_simd::Level;
use glam::{IVec2, Vec4};
use rayon::prelude::*;

use self::bins::{Bins, Observer, Pass};
use self::hooks::Reference;
use self::lighting::shadow_map::ShadowMaps;
use self::output::encode_colors;
use self::pipeline::{Kept, Pipeline};
use self::raster::{BLOCK, Rect};
use self::resolve::Visible;
use self::shading::{Resources, Shader};
use self::tiles::TILE;
use self::visibility::abuffer::{Composer, LayeredTile};
use self::visibility::fragments::Fragments;
use self::visibility::grid::SampleGrid;
use self::visibility::scanline::Scanner;
use crate::base::counts::Counts;
use crate::base::stopwatch::Stopwatch;
use crate::frame::{Frame, Method};

pub(crate) struct Cpu {
    level: Level,
    bins: Bins,
    /// Kept while their lights and casters stand still.
    shadow_maps: ShadowMaps,
}

/// What one thread needs for one tile.
struct Scratch {
    grid: SampleGrid,
    fragments: Fragments,
    visible: Visible,
}

type Rows<'a> = Vec<&'a mut [[u8; 4]]>;

impl Cpu {
    pub(crate) fn new() -> Self {
        Self {
            level: Level::new(),
            bins: Bins::default(),
            shadow_maps: ShadowMaps::default(),
        }
    }

    /// The work done since the last call.
    pub(crate) fn take_counts(&mut self) -> Counts {
        std::mem::take(&mut self.bins.counts)
    }

    /// The threads and the vector instructions in use.
    pub(crate) fn describe(&self) -> String {
        let debug = format!("{:?}", self.level);
        let instructions = debug
            .split(['(', ' '])
            .next()
            .unwrap_or_default()
            .to_uppercase()
            .replace('_', ".");
        let threads = rayon::current_num_threads();
        format!(
            "CPU reference ({threads} thread{}, {instructions})",
            if threads == 1 { "" } else { "s" }
        )
    }

    /// Brings the shadow maps up to date, and calls `work` with the frame's shader.
    pub(crate) fn with_shader<T>(
        &mut self,
        frame: &Frame,
        work: impl FnOnce(&mut Self, &Shader<'_, Reference>) -> T,
    ) -> T {
        let resources = Resources::new(frame, self.level);
        let none = ShadowMaps::default();
        let mut shadows = std::mem::take(&mut self.shadow_maps);
        shadows.update(&Shader::new(&resources, &none).pipeline(), &mut self.bins);
        let result = work(self, &Shader::new(&resources, &shadows));
        self.shadow_maps = shadows;
        result
    }

    /// Shadow maps with the opacities that `pipeline` gives.
    pub(crate) fn draw_shadow_maps(&mut self, pipeline: &Pipeline<'_>) -> ShadowMaps {
        let mut maps = ShadowMaps::default();
        maps.update(pipeline, &mut self.bins);
        maps
    }

    /// Fills `picture` with RGBA bytes, top row first.
    pub(crate) fn render(
        &mut self,
        frame: &Frame,
        picture: &mut [[u8; 4]],
        stopwatch: &mut Stopwatch,
    ) {
        if frame.draws.iter().any(|draw| draw.deformed.is_some()) {
            vertices::deform(frame);
            stopwatch.lap("deformation");
        }
        self.with_shader(frame, |cpu, shader| {
            stopwatch.lap("shadows");
            cpu.draw(&shader.pipeline(), picture, stopwatch);
        });
    }

    pub(crate) fn draw(
        &mut self,
        pipeline: &Pipeline<'_>,
        picture: &mut [[u8; 4]],
        stopwatch: &mut Stopwatch,
    ) {
        let frame = pipeline.frame;
        let is_scanned = frame.method == Method::ScanLine;
        self.bin(
            pipeline,
            if is_scanned {
                (frame.size[0] as usize).next_power_of_two()
            } else {
                TILE
            },
        );
        stopwatch.lap("geometry");
        let tiles = self.bins.tiling.split(picture);
        match frame.reach() {
            _ if is_scanned => self.scan_bands(pipeline, tiles),
            0 => self.draw_tiles(pipeline, tiles),
            reach => self.draw_refracting_tiles(pipeline, reach, tiles),
        }
        stopwatch.lap("pixels");
    }

    fn bin(&mut self, pipeline: &Pipeline<'_>, tile_width: usize) {
        self.bins
            .fill(&Pass::new(pipeline, Observer::Camera), tile_width);
    }

    fn find_nearest(&self, tile: usize, pipeline: &Pipeline<'_>, scratch: &mut Scratch) {
        scratch.grid.clear(self.bins.tiling.rect(tile));
        for triangles in self.bins.of(tile) {
            scratch.grid.draw(
                triangles,
                pipeline.frame.method,
                pipeline,
                &mut scratch.fragments,
            );
        }
    }

    fn draw_tiles(&self, pipeline: &Pipeline<'_>, tiles: Vec<Rows<'_>>) {
        let frame = pipeline.frame;
        let background = background(pipeline);
        let has_layers = frame.has_layers();
        let is_empty = |tile: usize| self.bins.of(tile).next().is_none();
        let columns = self.bins.tiling.columns();
        let mut tiles = Vec::from_iter(tiles.into_iter().enumerate());
        // Empty tiles side by side are one job, since memory is filled fastest along its rows.
        let jobs =
            tiles.chunk_by_mut(|(a, _), (b, _)| b % columns != 0 && is_empty(*a) && is_empty(*b));
        jobs.par_bridge().for_each_init(
            || Scratch::new(frame, TILE, TILE),
            |scratch, job| {
                let (tile, rows) = &mut job[0];
                let tile = *tile;
                if is_empty(tile) {
                    for y in 0..rows.len() {
                        job.iter_mut()
                            .for_each(|(_, rows)| rows[y].fill(background));
                    }
                } else if has_layers && self.bins.layered(tile).next().is_some() {
                    let layered = self.gather(tile, pipeline, scratch);
                    self.compose(
                        tile,
                        Composer::new(frame, 0, self.bins.tiling, |_| Some(&layered)),
                        pipeline,
                        std::mem::take(rows),
                    );
                } else {
                    self.find_nearest(tile, pipeline, scratch);
                    scratch.resolve(pipeline, background, rows);
                }
            },
        );
    }

    /// A refracted ray can end in any tile near by, so all are gathered before any is composed.
    fn draw_refracting_tiles(&self, pipeline: &Pipeline<'_>, reach: u32, tiles: Vec<Rows<'_>>) {
        let frame = pipeline.frame;
        let scratch = || Scratch::new(frame, TILE, TILE);
        let gather = |scratch: &mut Scratch, tile: usize| {
            self.bins
                .of(tile)
                .next()
                .map(|_| self.gather(tile, pipeline, scratch))
        };
        let layered: Vec<Option<LayeredTile>> = (0..tiles.len())
            .into_par_iter()
            .map_init(scratch, gather)
            .collect();
        tiles.into_par_iter().enumerate().for_each(|(tile, rows)| {
            let composer = Composer::new(frame, reach, self.bins.tiling, |tile| {
                layered[tile].as_ref()
            });
            self.compose(tile, composer, pipeline, rows);
        });
    }

    fn gather(&self, tile: usize, pipeline: &Pipeline<'_>, scratch: &mut Scratch) -> LayeredTile {
        self.find_nearest(tile, pipeline, scratch);
        scratch
            .visible
            .shade(&scratch.grid, pipeline, Kept::Radiance);
        let opaque = scratch.visible.spread(&scratch.grid, pipeline);
        LayeredTile::gather(
            self.bins.layered(tile),
            &scratch.grid,
            opaque,
            pipeline,
            &mut scratch.fragments,
        )
    }

    fn compose<'a>(
        &self,
        tile: usize,
        mut composer: Composer<'a, impl Fn(usize) -> Option<&'a LayeredTile>>,
        pipeline: &Pipeline<'_>,
        rows: Rows<'_>,
    ) {
        let [left, top] = self.bins.tiling.rect(tile).min;
        let samples = pipeline.frame.samples.count();
        for (y, row) in (top..).zip(rows) {
            let mean = |x: i32| {
                (0..samples)
                    .map(|sample| composer.compose(IVec2::new(x, y), sample))
                    .sum::<Vec4>()
                    / samples as f32
            };
            encode_colors(
                &(left..left + row.len() as i32)
                    .map(mean)
                    .collect::<Vec<_>>(),
                pipeline,
                row,
            );
        }
    }

    fn scan_bands(&self, pipeline: &Pipeline<'_>, bands: Vec<Rows<'_>>) {
        let background = background(pipeline);
        bands.into_par_iter().enumerate().for_each_init(
            || {
                Scratch::new(
                    pipeline.frame,
                    pipeline.frame.size[0] as usize,
                    BLOCK as usize,
                )
            },
            |scratch, (band, mut rows)| {
                let rect = self.bins.tiling.rect(band);
                let mut scanner = Scanner::new(self.bins.of(band).flatten(), rect, pipeline);
                let tops = (rect.min[1]..).step_by(BLOCK as usize);
                for (top, rows) in tops.zip(rows.chunks_mut(BLOCK as usize)) {
                    let bottom = top + rows.len() as i32;
                    scratch.grid.clear(Rect {
                        min: [0, top],
                        max: [rect.max[0], bottom],
                    });
                    (top..bottom).for_each(|y| scanner.scan_row(y, &mut scratch.grid));
                    scratch.resolve(pipeline, background, rows);
                }
            },
        );
    }
}

fn background(pipeline: &Pipeline<'_>) -> [u8; 4] {
    let mut bytes = [[0; 4]];
    encode_colors(
        &[pipeline.frame.premultiplied_background()],
        pipeline,
        &mut bytes,
    );
    bytes[0]
}

impl Scratch {
    fn new(frame: &Frame, width: usize, height: usize) -> Self {
        let grid = SampleGrid::new(frame.samples, width, height);
        Self {
            grid,
            fragments: Fragments::default(),
            visible: Visible::default(),
        }
    }

    /// From a grid of opaque samples to bytes.
    fn resolve(
        &mut self,
        pipeline: &Pipeline<'_>,
        background: [u8; 4],
        rows: &mut [&mut [[u8; 4]]],
    ) {
        self.visible.shade(&self.grid, pipeline, Kept::Colors);
        self.visible.resolve(&self.grid, pipeline, background, rows);
    }
}
