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

use super::fragments::Fragments;
use super::grid::{SampleGrid, ids};
use super::id::VisibilityId;
use crate::cpu::gather::Indices;
use crate::cpu::lanes::{Ints, LANES, lanes_of, load, positive};
use crate::cpu::pipeline::Pipeline;
use crate::cpu::raster::{Route, Triangle};
use crate::cpu::setup::Setup;
use crate::frame::{Method, Samples};

/// With fewer in a vector, micro-triangles are drawn like any other.
const FEWEST_MICRO: u32 = 6;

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
        for batch in triangles.chunks(LANES) {
            let setup = &Setup::<S, SAMPLES>::new(simd, batch, self.rect);
            let mut micro = setup.micro();
            if handicap != 0.0 || micro.count_ones() < FEWEST_MICRO {
                micro = 0;
            }
            self.test_blocks(simd, setup, setup.live() & !micro, handicap);
            if micro != 0 {
                self.test_micro(simd, setup, micro);
            }
        }
    }

    #[inline(always)]
    fn test_blocks<S: Simd, const SAMPLES: usize>(
        &mut self,
        simd: S,
        setup: &Setup<S, SAMPLES>,
        lanes: u64,
        handicap: f32,
    ) {
        let (columns, blocks) = (self.columns, &mut self.blocks[..]);
        setup.scan_blocks(
            simd,
            self.rect,
            lanes,
            #[inline(always)]
            |lane, [x, y], block| {
                let ids = ids(simd, Ints::splat(simd, setup.ids[lane]), &block.covered);
                let first = (y * columns + x) * SAMPLES;
                // Hiding that this is the same place keeps the compiler from making masked
                // stores, which are very slow on AMD's processors.
                let same = std::hint::black_box(first);
                for sample in 0..SAMPLES {
                    let seen = &blocks[first + sample];
                    let (depth, before) = (block.depth[sample], load(simd, &seen.depths));
                    let wins = block.covered[sample] & (depth + handicap).simd_gt(before);
                    let ids = wins.select(ids, seen.ids(simd));
                    let seen = &mut blocks[same + sample];
                    seen.depths = wins.select(depth, before).to_array();
                    ids.store_slice(bytemuck::cast_slice_mut(&mut seen.ids));
                }
            },
        );
    }

    /// These are drawn out of order, so a tie in depth goes to the lower number. Depths that are
    /// not negative are in the order of their bits.
    #[inline(always)]
    fn test_micro<S: Simd, const SAMPLES: usize>(
        &mut self,
        simd: S,
        setup: &Setup<S, SAMPLES>,
        lanes: u64,
    ) {
        setup.scan_together(
            simd,
            lanes,
            #[inline(always)]
            |[x, y], pixels| {
                let ids = Indices::new(ids(simd, setup.ids, &pixels.covered));
                let places = Indices::new(self.pixels(x, y));
                for sample in 0..SAMPLES {
                    let depths =
                        Indices::new(positive(simd, pixels.depth[sample]).bitcast::<Ints<S>>());
                    for lane in lanes_of(pixels.covered[sample].to_bitmask()) {
                        let pixel = places.of(lane);
                        let seen = &mut self.blocks[pixel / LANES * SAMPLES + sample];
                        let rank = |depth: u32, id: u32| u64::from(depth) << 32 | u64::from(!id);
                        let before = rank(
                            seen.depths[pixel % LANES].to_bits(),
                            seen.ids[pixel % LANES].0,
                        );
                        let nearest = rank(depths.of(lane) as u32, ids.of(lane) as u32).max(before);
                        seen.depths[pixel % LANES] = f32::from_bits((nearest >> 32) as u32);
                        seen.ids[pixel % LANES] = VisibilityId(!(nearest as u32));
                    }
                }
            },
        );
    }

    fn test_cut_outs(
        &mut self,
        triangles: &[Triangle],
        handicap: f32,
        pipeline: &Pipeline<'_>,
        scratch: &mut Fragments,
    ) {
        for triangles in triangles.chunks(32) {
            self.fragments(triangles, &|_| handicap, pipeline.level, scratch);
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
                    let depth = fragment.depths[sample];
                    if depth + handicap > self.get(fragment.pixel, sample).0 {
                        self.set(fragment.pixel, sample, depth, scratch.points[index].id);
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::Level;

    use super::*;
    use crate::cpu::raster::{Rect, SUBPIXELS, sample_offset};

    const TILE: Rect = Rect {
        min: [64, 128],
        max: [125, 190],
    };

    /// From under a pixel to as large as the guard band allows. Many have corners on samples, and
    /// many lie in one plane, so that the top-left rule and ties in depth decide.
    fn triangles(dice: &mut fastrand::Rng, reach: impl Fn(u32) -> i32) -> Vec<Triangle> {
        let triangle = |element: u32| {
            let (reach, step) = (reach(element), [1, 32][dice.usize(..2)]);
            let [mut x, mut y] = [0, 1].map(|axis| {
                let middle = dice.i32(TILE.min[axis]..TILE.max[axis]) * SUBPIXELS;
                [(); 3].map(|()| middle + dice.i32(-reach..reach) / step * step)
            });
            let area = Triangle::twice_area(x, y);
            if area < 0 {
                x.swap(1, 2);
                y.swap(1, 2);
            }
            let farther = if reach > 9000 { 0.55 } else { 1.0 };
            let z = [[0.5; 3], [(); 3].map(|()| dice.f32() * farther)][dice.usize(..2)];
            let id = VisibilityId::new(element, false);
            (area != 0).then_some(Triangle {
                x,
                y,
                z,
                id,
                route: Route::Solid,
            })
        };
        (1..700).filter_map(triangle).collect()
    }

    /// By the plain statements of `raster`.
    fn nearest(
        triangles: &[Triangle],
        samples: Samples,
        [x, y]: [i32; 2],
        sample: usize,
    ) -> (f32, VisibilityId) {
        let place = |sample| {
            let [across, down] = sample_offset(samples, sample);
            (x * SUBPIXELS + across, y * SUBPIXELS + down)
        };
        let mut nearest = (0.0, VisibilityId::NONE);
        for triangle in triangles {
            let covers = |(x, y)| triangle.edges().iter().all(|edge| edge.at(x, y) >= 0);
            if !covers(place(sample)) {
                continue;
            }
            let depth = triangle.depth_plane().at(place(sample).0, place(sample).1);
            let coverage = (0..samples.count()).map(|it| u8::from(covers(place(it))) << it);
            if depth > nearest.0 {
                nearest = (depth, triangle.id.covering(coverage.sum()));
            }
        }
        nearest
    }

    #[test]
    fn blocks_and_micro_triangles_give_what_one_sample_at_a_time_does() {
        let dice = &mut fastrand::Rng::with_seed(3);
        let mixes: [fn(u32) -> i32; 2] = [
            |element| if element % 5 == 0 { 2000 } else { 300 },
            |element| [300, 300, 9000, 300, 4_100_000][element as usize % 5],
        ];
        for (reach, samples) in mixes
            .into_iter()
            .flat_map(|it| [(it, Samples::One), (it, Samples::Four)])
        {
            let triangles = triangles(dice, reach);
            let mut grid = SampleGrid::new(samples, 64, 64);
            grid.clear(TILE);
            match samples {
                Samples::One => {
                    dispatch!(Level::new(), simd => grid.test::<_, 1>(simd, &triangles, 0.0))
                }
                Samples::Four => {
                    dispatch!(Level::new(), simd => grid.test::<_, 4>(simd, &triangles, 0.0))
                }
            }
            for y in TILE.min[1]..TILE.max[1] {
                for x in TILE.min[0]..TILE.max[0] {
                    for sample in 0..samples.count() {
                        let wanted = nearest(&triangles, samples, [x, y], sample);
                        assert_eq!(grid.get(grid.pixel(x, y), sample), wanted, "{x}, {y}");
                    }
                }
            }
        }
    }
}
