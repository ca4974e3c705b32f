//! The depth buffer: each sample keeps the nearest surface that has covered it so far.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::id::{ShadingPoint, VisibilityId};
use crate::cpu::bins::TILE;
use crate::cpu::lanes::{Floats, Mask, load};
use crate::cpu::raster::{Rect, Route, Span, Triangle};
use crate::cpu::shading::{Shaded, Shader};
use crate::frame::{Method, Samples};

/// What the samples of a rectangle of pixels see: one plane of `stride × rows` for each sample.
pub(crate) struct SampleGrid {
    pub(crate) rect: Rect,
    pub(crate) samples: Samples,
    pub(crate) stride: usize,
    pub(crate) depths: Vec<f32>,
    pub(crate) ids: Vec<VisibilityId>,
}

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
    pub(crate) sites: Vec<ShadingPoint>,
    pub(crate) shaded: Shaded,
}

impl SampleGrid {
    pub(crate) fn new(samples: Samples, stride: usize, rows: usize) -> Self {
        let count = samples.count() * stride * rows;
        Self {
            rect: Rect {
                min: [0; 2],
                max: [0; 2],
            },
            samples,
            stride,
            depths: vec![0.0; count],
            ids: vec![VisibilityId::NONE; count],
        }
    }

    pub(crate) fn plane(&self) -> usize {
        self.ids.len() / self.samples.count()
    }

    pub(crate) fn clear(&mut self, rect: Rect) {
        self.rect = rect;
        self.depths.fill(0.0);
        self.ids.fill(VisibilityId::NONE);
    }

    /// Draws all but the layered triangles into a tile. `shader` decides where cut-outs are.
    pub(crate) fn draw(
        &mut self,
        triangles: &[Triangle],
        method: Method,
        shader: &Shader<'_>,
        scratch: &mut Fragments,
    ) {
        // Painting in order is a depth test that every sample passes.
        let handicap = if method == Method::DrawOrder {
            2.0
        } else {
            0.0
        };
        for span in triangles.chunk_by(|a, b| a.route == b.route) {
            match (span[0].route, self.samples) {
                (Route::Solid, Samples::One) => {
                    dispatch!(shader.level, simd => self.test::<_, 1>(simd, span, handicap))
                }
                (Route::Solid, Samples::Four) => {
                    dispatch!(shader.level, simd => self.test::<_, 4>(simd, span, handicap))
                }
                (Route::CutOut, _) => self.test_cut_outs(span, handicap, shader, scratch),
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
                        wins.select(ids, S::u32s::from_slice(simd, old_ids))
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
        shader: &Shader<'_>,
        scratch: &mut Fragments,
    ) {
        for triangles in triangles.chunks(32) {
            self.fragments(triangles, |_| handicap, shader.level, scratch);
            shader.opacity(&scratch.sites, &mut scratch.shaded);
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
                        self.ids[at] = scratch.sites[index].id;
                    }
                }
            }
        }
    }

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
        out.sites.clear();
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
                        out.sites.push(VisibilityId(ids[lane]).site(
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

#[inline(always)]
fn index<S: Simd, const SAMPLES: usize>(tile: Rect, span: &Span<S, SAMPLES>) -> usize {
    (span.y - tile.min[1]) as usize * TILE + (span.x - tile.min[0]) as usize
}

/// [`VisibilityId::covering`] for each pixel of a span.
#[inline(always)]
fn ids<S: Simd, const SAMPLES: usize>(
    simd: S,
    id: VisibilityId,
    span: &Span<S, SAMPLES>,
) -> S::u32s {
    let mut ids = S::u32s::splat(simd, id.0);
    if SAMPLES == 1 {
        return ids;
    }
    let mut covers_all = Mask::<S>::splat(simd, true);
    for sample in (0..SAMPLES).rev() {
        ids = span.covered[sample].select(S::u32s::splat(simd, id.0 | sample as u32), ids);
        covers_all &= span.covered[sample];
    }
    covers_all.select(S::u32s::splat(simd, id.0 | VisibilityId::CENTER), ids)
}
