//! Lists of fragments, for the surfaces that must be shaded before their visibility is known:
//! cut-outs and transparent ones.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::grid::{SampleGrid, ids, index};
use super::id::{ShadingPoint, VisibilityId};
use crate::cpu::lanes::load;
use crate::cpu::pipeline::Shaded;
use crate::cpu::raster::Triangle;
use crate::cpu::tiles::TILE;
use crate::frame::Samples;

/// The part of one triangle that falls in one pixel.
#[derive(Clone, Copy)]
pub(crate) struct Fragment {
    /// Its index in a plane of the grid.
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
        handicap: impl Fn(&Triangle) -> f32,
        level: Level,
        out: &mut Fragments,
    ) {
        out.list.clear();
        out.points.clear();
        let triangles = triangles
            .iter()
            .map(|triangle| (triangle, handicap(triangle)));
        match self.samples {
            Samples::One => dispatch!(level, simd => self.list::<_, 1>(simd, triangles, out)),
            Samples::Four => dispatch!(level, simd => self.list::<_, 4>(simd, triangles, out)),
        }
    }

    #[inline(always)]
    fn list<'t, S: Simd, const SAMPLES: usize>(
        &self,
        simd: S,
        triangles: impl Iterator<Item = (&'t Triangle, f32)>,
        out: &mut Fragments,
    ) {
        for (triangle, handicap) in triangles {
            triangle.scan::<S, SAMPLES>(
                simd,
                self.rect,
                #[inline(always)]
                |span| {
                    let first = index(self.rect, &span);
                    let ids = ids(simd, triangle.id, &span);
                    let mut wins = [0; SAMPLES];
                    for (sample, wins) in wins.iter_mut().enumerate() {
                        let old = load(simd, &self.depths[sample * TILE * TILE + first..]);
                        *wins = (span.covered[sample]
                            & (span.depth[sample] + handicap).simd_gt(old))
                        .to_bitmask();
                    }
                    let mut live = wins.iter().fold(0, |any, wins| any | wins);
                    while live != 0 {
                        let lane = live.trailing_zeros() as usize;
                        live &= live - 1;
                        let mut fragment = Fragment {
                            pixel: first + lane,
                            coverage: 0,
                            depths: [0.0; 4],
                        };
                        for (sample, wins) in wins.iter().enumerate() {
                            fragment.coverage |= ((wins >> lane & 1) as u8) << sample;
                            fragment.depths[sample] = span.depth[sample][lane];
                        }
                        out.list.push(fragment);
                        out.points.push(VisibilityId(ids[lane]).shading_point(
                            span.x as u32 + lane as u32,
                            span.y as u32,
                            self.samples,
                        ));
                    }
                },
            );
        }
    }
}
