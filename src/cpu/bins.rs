//! Runs the geometry stage on all cores and sorts its triangles into tiles, keeping draw order.

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use super::pipeline::Pipeline;
use super::raster::{Route, Triangle};
use super::tiles::{Bin, Sorter, Tiling};
use super::vertices::VertexStage;
use super::visibility::id::Elements;
use crate::base::counts::Counts;
use crate::frame::Samples;
use crate::frame::draws::Draw;
use crate::frame::frustum::Frustum;
use crate::frame::view::View;

/// The fewest elements that are worth a job of their own.
const SLICE: u32 = 2048;

/// Whose view is drawn.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Observer {
    Camera,
    /// The camera, with nothing culled.
    Probe,
    Light,
}

pub(crate) struct Pass<'a> {
    draws: &'a [Draw],
    elements: &'a Elements,
    view: &'a View,
    samples: Samples,
    observer: Observer,
    level: Level,
}

/// Kept from frame to frame for its allocations.
#[derive(Default)]
pub(crate) struct Bins {
    pub(super) tiling: Tiling,
    /// For each job, which took a stretch of the frame's elements, its triangles in each tile.
    jobs: Vec<Vec<Bin>>,
    /// Of every pass since they were last taken.
    pub(super) counts: Counts,
}

impl Bins {
    pub(super) fn fill(&mut self, pass: &Pass<'_>, tile_width: usize) {
        let tiling = Tiling {
            size: [pass.view.size.x as usize, pass.view.size.y as usize],
            tile_width,
        };
        let end = pass.elements.starts[pass.draws.len()];
        let jobs = (end / SLICE).clamp(1, (4 * rayon::current_num_threads() as u32).min(64));
        let frustum = Frustum::of(pass.view);
        let is_drawn = |draw: &Draw| {
            (pass.observer != Observer::Light || draw.casts_shadows) && frustum.may_see(draw)
        };
        let is_drawn: Vec<bool> = pass.draws.iter().map(is_drawn).collect();
        self.count(pass.draws, &is_drawn);
        self.tiling = tiling;
        self.jobs.resize_with(jobs as usize, Vec::new);
        self.jobs
            .par_iter_mut()
            .enumerate()
            .for_each(|(job, tiles)| {
                tiles.resize_with(tiling.count(), Bin::default);
                tiles.iter_mut().for_each(Bin::clear);
                let stretch = end.div_ceil(jobs);
                let mut id = (job as u32 * stretch).max(1);
                let stop = ((job as u32 + 1) * stretch).min(end);
                let sorter = &mut Sorter {
                    tiling,
                    samples: pass.samples,
                    tiles,
                };
                while id < stop {
                    let draw = pass.elements.draw_of(id);
                    let ids = pass.elements.ids_of(draw);
                    if !is_drawn[draw] {
                        id = ids.end;
                        continue;
                    }
                    let next = stop.min(ids.end);
                    pass.run(draw, id - ids.start..next - ids.start, sorter);
                    id = next;
                }
            });
    }

    fn count(&mut self, draws: &[Draw], is_drawn: &[bool]) {
        self.counts.passes += 1;
        self.counts.geometry_passes += 1;
        for (draw, _) in draws
            .iter()
            .zip(is_drawn)
            .filter(|(_, is_drawn)| **is_drawn)
        {
            let corners = if draw.stroke.is_some() { 2 } else { 3 };
            self.counts.draws += 1;
            self.counts.vertices_shaded += corners * u64::from(draw.element_count());
        }
    }

    /// The layered triangles of `tile`, few enough at a time for their fragments to stay in the
    /// cache.
    pub(super) fn layered(&self, tile: usize) -> impl Iterator<Item = &[Triangle]> {
        let runs = self
            .of(tile)
            .flat_map(|triangles| triangles.chunk_by(|a, b| a.route == b.route));
        runs.filter(|run| run[0].route == Route::Layered)
            .flat_map(|run| run.chunks(32))
    }

    /// The triangles that may touch `tile`, in draw order, a slice at a time.
    pub(super) fn of(&self, tile: usize) -> impl Iterator<Item = &[Triangle]> + Clone {
        self.jobs.iter().flat_map(move |tiles| tiles[tile].pieces())
    }
}

impl<'a> Pass<'a> {
    pub(super) fn new(pipeline: &Pipeline<'a>, observer: Observer) -> Self {
        let Pipeline {
            frame,
            elements,
            view,
            level,
            ..
        } = *pipeline;
        let samples = if observer == Observer::Light {
            Samples::One
        } else {
            frame.samples
        };
        Self {
            draws: &frame.draws,
            elements,
            view,
            samples,
            observer,
            level,
        }
    }

    fn run(&self, index: usize, elements: std::ops::Range<u32>, out: &mut Sorter<'_>) {
        let draw = &self.draws[index];
        let (cull, is_layered) = match self.observer {
            Observer::Camera => (draw.cull.filter(|_| draw.stroke.is_none()), draw.is_layered),
            Observer::Probe => (None, draw.is_layered),
            Observer::Light => (None, draw.is_transparent),
        };
        let route = match draw.is_cut_out() {
            _ if is_layered => Route::Layered,
            true => Route::CutOut,
            false => Route::Solid,
        };
        let stage = VertexStage {
            draw,
            view: self.view,
            samples: self.samples,
            cull,
            route,
            first_element: self.elements.starts[index],
        };
        match draw.stroke {
            Some(stroke) => stage.strokes(stroke, elements, out),
            None => dispatch!(self.level, simd => stage.triangles(simd, elements, out)),
        }
    }
}
