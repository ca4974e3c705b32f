//! The reference renderer. It shares no code with any driver, and gives the same bytes for any
//! thread count, vector width or processor.
//!
//! `geometry` → `bins` → `depth_buffer` or `scanline` → `shade` → `abuffer` → `resolve`.

mod backface;
mod bins;
pub(crate) mod clip;
pub(crate) mod inspect;
mod lanes;
pub(crate) mod lighting;
mod output;
mod raster;
mod refraction;
pub(crate) mod shading;
pub(crate) mod stroke;
#[cfg(test)]
mod tests;
mod texture;
pub(crate) mod vertices;
pub(crate) mod visibility;

use fearless_simd::Level;
use glam::{IVec2, Vec4};
use rayon::prelude::*;

use self::bins::{Bins, Observer, Pass, TILE};
use self::lighting::shadow::ShadowMaps;
use self::output::{Visible, encode_colors};
use self::raster::Route;
use self::shading::{Resources, Shader, Variation};
use self::visibility::abuffer::{self, Composer, LayeredTile};
use self::visibility::depth_buffer::{Fragments, SampleGrid};
use self::visibility::scanline::Scanner;
use crate::base::stopwatch::Stopwatch;
use crate::frame::{Frame, Method};

pub(crate) struct Cpu {
    level: Level,
    bins: Bins,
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
        }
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

    /// Draws the shadow maps, and calls `work` with a shader for the camera's view.
    pub(crate) fn with_shader<T>(
        &mut self,
        frame: &Frame,
        work: impl FnOnce(&mut Self, &Shader<'_>) -> T,
    ) -> T {
        let resources = Resources::new(frame);
        let unlit = ShadowMaps::default();
        let level = self.level;
        let variation = Variation::default();
        let shader = Shader {
            frame,
            resources: &resources,
            view: &frame.view,
            shadows: &unlit,
            level,
            variation,
        };
        let shadows = ShadowMaps::draw(&shader, &mut self.bins);
        work(
            self,
            &Shader {
                shadows: &shadows,
                ..shader
            },
        )
    }

    /// Fills `picture` with RGBA bytes, top row first.
    pub(crate) fn render(
        &mut self,
        frame: &Frame,
        picture: &mut [[u8; 4]],
        stopwatch: &mut Stopwatch,
    ) {
        self.with_shader(frame, |cpu, shader| {
            stopwatch.lap("shadows");
            cpu.draw(shader, picture, stopwatch);
        });
    }

    pub(crate) fn draw(
        &mut self,
        shader: &Shader<'_>,
        picture: &mut [[u8; 4]],
        stopwatch: &mut Stopwatch,
    ) {
        let frame = shader.frame;
        let is_scanned = frame.method == Method::ScanLine;
        self.bin(
            shader,
            if is_scanned {
                (frame.size[0] as usize).next_power_of_two()
            } else {
                TILE
            },
        );
        stopwatch.lap("geometry");
        let tiles = self.bins.tiling.split(picture);
        match frame.reach() {
            _ if is_scanned => self.scan_bands(shader, tiles),
            0 => self.draw_tiles(shader, tiles),
            reach => self.draw_refracting_tiles(shader, reach, tiles),
        }
        stopwatch.lap("pixels");
    }

    /// Fills `depths` from a frame of one sample.
    pub(crate) fn depths(&mut self, frame: &Frame, depths: &mut [f32]) {
        self.with_shader(frame, |cpu, shader| {
            cpu.bin(shader, TILE);
            let tiles = cpu.bins.tiling.split(depths).into_par_iter().enumerate();
            tiles.for_each_init(
                || Scratch::new(frame, TILE, TILE),
                |scratch, (tile, rows)| {
                    cpu.find_nearest(tile, shader, scratch);
                    for (row, found) in rows.into_iter().zip(scratch.grid.depths.chunks(TILE)) {
                        row.copy_from_slice(&found[..row.len()]);
                    }
                },
            );
        });
    }

    fn bin(&mut self, shader: &Shader<'_>, tile_width: usize) {
        let Frame {
            draws,
            view,
            samples,
            ..
        } = shader.frame;
        let elements = &shader.resources.elements;
        let level = self.level;
        self.bins.fill(
            &Pass {
                draws,
                elements,
                view,
                samples: *samples,
                observer: Observer::Camera,
                level,
            },
            tile_width,
        );
    }

    fn find_nearest(&self, tile: usize, shader: &Shader<'_>, scratch: &mut Scratch) {
        scratch.grid.clear(self.bins.tiling.rect(tile));
        for triangles in self.bins.of(tile) {
            scratch.grid.draw(
                triangles,
                shader.frame.method,
                shader,
                &mut scratch.fragments,
            );
        }
    }

    fn draw_tiles(&self, shader: &Shader<'_>, tiles: Vec<Rows<'_>>) {
        let frame = shader.frame;
        let background = background(shader);
        let has_layers = frame.has_layers();
        tiles.into_par_iter().enumerate().for_each_init(
            || Scratch::new(frame, TILE, TILE),
            |scratch, (tile, mut rows)| {
                if self.bins.of(tile).next().is_none() {
                    rows.iter_mut().for_each(|row| row.fill(background));
                } else if has_layers
                    && abuffer::batches(&self.bins, tile, Route::Layered)
                        .next()
                        .is_some()
                {
                    let layered = self.gather(tile, shader, scratch);
                    self.compose(
                        tile,
                        Composer::new(frame, 0, self.bins.tiling, |_| Some(&layered)),
                        shader,
                        rows,
                    );
                } else {
                    self.find_nearest(tile, shader, scratch);
                    scratch.resolve(shader, background, &mut rows);
                }
            },
        );
    }

    /// A refracted ray can end in any tile near by, so all are gathered before any is composed.
    fn draw_refracting_tiles(&self, shader: &Shader<'_>, reach: u32, tiles: Vec<Rows<'_>>) {
        let frame = shader.frame;
        let scratch = || Scratch::new(frame, TILE, TILE);
        let gather = |scratch: &mut Scratch, tile: usize| {
            self.bins
                .of(tile)
                .next()
                .map(|_| self.gather(tile, shader, scratch))
        };
        let layered: Vec<Option<LayeredTile>> = (0..tiles.len())
            .into_par_iter()
            .map_init(scratch, gather)
            .collect();
        tiles.into_par_iter().enumerate().for_each(|(tile, rows)| {
            let composer = Composer::new(frame, reach, self.bins.tiling, |tile| {
                layered[tile].as_ref()
            });
            self.compose(tile, composer, shader, rows);
        });
    }

    fn gather(&self, tile: usize, shader: &Shader<'_>, scratch: &mut Scratch) -> LayeredTile {
        self.find_nearest(tile, shader, scratch);
        scratch.visible.shade(&scratch.grid, shader);
        let opaque = scratch.visible.spread(&scratch.grid, shader.frame);
        LayeredTile::gather(
            abuffer::batches(&self.bins, tile, Route::Layered),
            &scratch.grid,
            opaque,
            shader,
            &mut scratch.fragments,
        )
    }

    fn compose<'a>(
        &self,
        tile: usize,
        mut composer: Composer<'a, impl Fn(usize) -> Option<&'a LayeredTile>>,
        shader: &Shader<'_>,
        rows: Rows<'_>,
    ) {
        let [left, top] = self.bins.tiling.rect(tile).min;
        let samples = shader.frame.samples.count();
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
                shader,
                row,
            );
        }
    }

    fn scan_bands(&self, shader: &Shader<'_>, bands: Vec<Rows<'_>>) {
        let background = background(shader);
        bands.into_par_iter().enumerate().for_each_init(
            || Scratch::new(shader.frame, shader.frame.size[0] as usize, 1),
            |scratch, (band, rows)| {
                let rect = self.bins.tiling.rect(band);
                let mut scanner = Scanner::new(self.bins.of(band).flatten(), rect, shader);
                for (y, row) in (rect.min[1]..).zip(rows) {
                    scanner.scan_row(y, &mut scratch.grid);
                    scratch.resolve(shader, background, &mut [row]);
                }
            },
        );
    }
}

fn background(shader: &Shader<'_>) -> [u8; 4] {
    let mut bytes = [[0; 4]];
    encode_colors(
        &[shader.frame.premultiplied_background()],
        shader,
        &mut bytes,
    );
    bytes[0]
}

impl Scratch {
    fn new(frame: &Frame, stride: usize, rows: usize) -> Self {
        let grid = SampleGrid::new(frame.samples, stride, rows);
        Self {
            grid,
            fragments: Fragments::default(),
            visible: Visible::default(),
        }
    }

    /// From a grid of opaque samples to bytes.
    fn resolve(&mut self, shader: &Shader<'_>, background: [u8; 4], rows: &mut [&mut [[u8; 4]]]) {
        self.visible.shade(&self.grid, shader);
        self.visible.resolve(&self.grid, shader, background, rows);
    }
}
