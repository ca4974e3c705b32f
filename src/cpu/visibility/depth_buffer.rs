//! The depth buffer, or Z-buffer (Catmull, 1974).
//!
//! Each sample keeps the depth of the nearest surface that has covered it so far, and a new
//! surface replaces that one only if it is nearer. A running maximum does not depend on the order
//! of its terms, so triangles need no sorting and may cut through each other. Of two at the same
//! depth, the first stays.
//!
//! Depth is reversed Z: 1 at the near plane and 0 at the far one. Floats are densest near 0,
//! which makes up for the way perspective crowds distant depths together.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use fearless_simd::u32x16;

use super::fragments::Fragments;
use super::grid::{SampleGrid, ids, index};
use super::id::VisibilityId;
use crate::cpu::lanes::{Floats, load};
use crate::cpu::pipeline::Pipeline;
use crate::cpu::raster::{Route, Triangle};
use crate::cpu::tiles::TILE;
use crate::frame::{Method, Samples};

impl SampleGrid {
    /// Draws all but the layered triangles into a tile. `pipeline` decides where cut-outs are.
    pub(crate) fn draw(
        &mut self,
        triangles: &[Triangle],
        method: Method,
        pipeline: &Pipeline<'_>,
        scratch: &mut Fragments,
    ) {
        // Painting in order is a depth test that every sample passes.
        let handicap = if method == Method::DrawOrder {
            2.0
        } else {
            0.0
        };
        for run in triangles.chunk_by(|a, b| a.route == b.route) {
            match (run[0].route, self.samples) {
                (Route::Solid, Samples::One) => {
                    dispatch!(pipeline.level, simd => self.test::<_, 1>(simd, run, handicap))
                }
                (Route::Solid, Samples::Four) => {
                    dispatch!(pipeline.level, simd => self.test::<_, 4>(simd, run, handicap))
                }
                (Route::CutOut, _) => self.test_cut_outs(run, handicap, pipeline, scratch),
                (Route::Layered, _) => {}
            }
        }
    }

    #[inline(always)]
    fn test<S: Simd, const SAMPLES: usize>(
        &mut self,
        simd: S,
        triangles: &[Triangle],
        handicap: f32,
    ) {
        let lanes = Floats::<S>::LEN;
        let rect = self.rect;
        let (depths, all_ids) = (
            &mut self.depths[..],
            bytemuck::cast_slice_mut::<VisibilityId, u32>(&mut self.ids),
        );
        for triangle in triangles {
            triangle.scan::<S, SAMPLES>(
                simd,
                rect,
                #[inline(always)]
                |span| {
                    let ids = ids(simd, triangle.id, &span);
                    for sample in 0..SAMPLES {
                        let at = sample * TILE * TILE + index(rect, &span);
                        let depths = &mut depths[at..at + lanes];
                        let old_ids = &mut all_ids[at..at + lanes];
                        let old = load(simd, depths);
                        let wins =
                            span.covered[sample] & (span.depth[sample] + handicap).simd_gt(old);
                        wins.select(span.depth[sample], old).store_slice(depths);
                        wins.select(ids, u32x16::from_slice(simd, old_ids))
                            .store_slice(old_ids);
                    }
                },
            );
        }
    }

    fn test_cut_outs(
        &mut self,
        triangles: &[Triangle],
        handicap: f32,
        pipeline: &Pipeline<'_>,
        scratch: &mut Fragments,
    ) {
        for triangles in triangles.chunks(32) {
            self.fragments(triangles, |_| handicap, pipeline.level, scratch);
            pipeline.opacity(&scratch.points, &mut scratch.shaded);
            for (index, fragment) in scratch
                .list
                .iter()
                .enumerate()
                .filter(|(index, _)| !scratch.shaded.is_cut(*index))
            {
                for sample in
                    (0..self.samples.count()).filter(|sample| fragment.coverage >> sample & 1 == 1)
                {
                    let at = sample * TILE * TILE + fragment.pixel;
                    if fragment.depths[sample] + handicap > self.depths[at] {
                        self.depths[at] = fragment.depths[sample];
                        self.ids[at] = scratch.points[index].id;
                    }
                }
            }
        }
    }
}
