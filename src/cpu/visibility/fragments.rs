//! Lists of fragments, for the surfaces that must be shaded before their visibility is known:
//! cut-outs and transparent ones.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::grid::{SampleGrid, ids};
use super::id::{ShadingPoint, VisibilityId};
use crate::cpu::lanes::{Ints, LANES, lanes_of, load};
use crate::cpu::pipeline::Shaded;
use crate::cpu::raster::{BLOCK, COLUMNS, ROWS, Triangle};
use crate::cpu::scan::Coverage;
use crate::cpu::setup::Setup;
use crate::frame::Samples;

/// The part of one triangle that falls in one pixel.
#[derive(Clone, Copy)]
pub(crate) struct Fragment {
    /// Its number in the grid.
    pub(crate) pixel: usize,
    /// A bit for each sample that it covers in front of the depth buffer.
    pub(crate) coverage: u8,
    pub(crate) depths: [f32; 4],
}

/// Fragments, and where each is shaded.
#[derive(Default)]
pub(crate) struct Fragments {
    pub(crate) list: Vec<Fragment>,
    pub(crate) points: Vec<ShadingPoint>,
    pub(crate) shaded: Shaded,
}

impl SampleGrid {
    /// Lists the fragments of `triangles` that are in front of the tile's depths, once each
    /// triangle's `handicap` is added to its own.
    pub(crate) fn fragments(
        &self,
        triangles: &[Triangle],
        handicap: &dyn Fn(&Triangle) -> f32,
        level: Level,
        out: &mut Fragments,
    ) {
        out.list.clear();
        out.points.clear();
        match self.samples {
            Samples::One => {
                dispatch!(level, simd => self.list::<_, 1>(simd, triangles, handicap, out))
            }
            Samples::Four => {
                dispatch!(level, simd => self.list::<_, 4>(simd, triangles, handicap, out))
            }
        }
    }

    #[inline(always)]
    fn list<S: Simd, const SAMPLES: usize>(
        &self,
        simd: S,
        triangles: &[Triangle],
        handicap: &dyn Fn(&Triangle) -> f32,
        out: &mut Fragments,
    ) {
        for batch in triangles.chunks(LANES) {
            let setup = Setup::<S, SAMPLES>::new(simd, batch, self.rect);
            setup.scan_blocks(
                simd,
                self.rect,
                setup.live(),
                #[inline(always)]
                |lane, place, block| {
                    let id = Ints::splat(simd, setup.ids[lane]);
                    self.list_block(simd, place, &block, (id, handicap(&batch[lane])), out);
                },
            );
        }
    }

    #[inline(always)]
    fn list_block<S: Simd, const SAMPLES: usize>(
        &self,
        simd: S,
        [column, row]: [usize; 2],
        block: &Coverage<S, SAMPLES>,
        (id, handicap): (Ints<S>, f32),
        out: &mut Fragments,
    ) {
        let number = row * self.columns + column;
        let [left, top] = self.rect.min;
        let [x, y] = [left + column as i32 * BLOCK, top + row as i32 * BLOCK];
        let ids = ids(simd, id, &block.covered);
        let mut wins = [0; SAMPLES];
        for (sample, wins) in wins.iter_mut().enumerate() {
            let old = load(simd, &self.blocks[number * SAMPLES + sample].depths);
            let is_nearer = (block.depth[sample] + handicap).simd_gt(old);
            *wins = (block.covered[sample] & is_nearer).to_bitmask();
        }
        for lane in lanes_of(wins.iter().fold(0, |any, wins| any | wins)) {
            let mut fragment = Fragment {
                pixel: number * LANES + lane,
                coverage: 0,
                depths: [0.0; 4],
            };
            for (sample, wins) in wins.iter().enumerate() {
                fragment.coverage |= ((wins >> lane & 1) as u8) << sample;
                fragment.depths[sample] = block.depth[sample][lane];
            }
            out.list.push(fragment);
            out.points
                .push(VisibilityId(ids[lane] as u32).shading_point(
                    (x + COLUMNS[lane]) as u32,
                    (y + ROWS[lane]) as u32,
                    self.samples,
                ));
        }
    }
}
