//! What the reference finds at one pixel, by the code that draws it.

use super::bins::{Bins, Observer, Pass};
use super::pipeline::Pipeline;
use super::tiles::TILE;
use super::visibility::fragments::Fragments;
use super::visibility::grid::SampleGrid;
use super::visibility::id::ShadingPoint;
use super::{Cpu, Scratch};

/// A triangle's part of the pixel, whether or not it is culled.
pub(crate) struct Found {
    pub(crate) point: ShadingPoint,
    /// A bit for each sample that it covers.
    pub(crate) coverage: u8,
    pub(crate) depths: [f32; 4],
}

pub(crate) struct Inspection {
    /// In draw order.
    pub(crate) fragments: Vec<Found>,
    /// For each sample, the opaque element that wins it, or 0, and its depth.
    pub(crate) winners: Vec<(u32, f32)>,
}

impl Cpu {
    pub(crate) fn inspect(&mut self, pipeline: &Pipeline<'_>, [x, y]: [u32; 2]) -> Inspection {
        let frame = pipeline.frame;
        self.bin(pipeline, TILE);
        let (tile, pixel) = self.bins.tiling.locate(x as usize, y as usize);
        let mut scratch = Scratch::new(frame, TILE, TILE);
        self.find_nearest(tile, pipeline, &mut scratch);
        let seen = (0..frame.samples.count()).map(|sample| scratch.grid.get(pixel, sample));
        let winners = seen.map(|(depth, id)| (id.element(), depth)).collect();

        let mut all = Bins::default();

        all.fill(&Pass::new(pipeline, Observer::Probe), TILE);
        let mut empty = SampleGrid::new(frame.samples, TILE, TILE);
        let mut listed = Fragments::default();
        let mut fragments = Vec::new();
        empty.clear(all.tiling.rect(tile));
        for triangles in all.of(tile).flat_map(|triangles| triangles.chunks(32)) {
            empty.fragments(triangles, &|_| 0.0, self.level, &mut listed);
            let here = listed
                .list
                .iter()
                .zip(&listed.points)
                .filter(|(fragment, _)| fragment.pixel == pixel);
            fragments.extend(here.map(|(fragment, &point)| Found {
                point,
                coverage: fragment.coverage,
                depths: fragment.depths,
            }));
        }
        Inspection { fragments, winners }
    }
}
