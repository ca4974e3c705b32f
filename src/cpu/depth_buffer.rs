//! The depth buffer: each sample keeps the nearest surface that has covered it so far.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::bins::TILE;
use super::lanes::{Floats, Mask, load};
use super::raster::{Rect, Route, Run, Triangle};
use super::shade::{Shaded, Shader};
use super::tag::{Site, Tag};
use crate::frame::{Method, Samples};

/// What the samples of a rectangle of pixels see: one plane of `stride × rows` for each sample.
pub(super) struct SampleGrid {
    pub(super) rect: Rect,
    pub(super) samples: Samples,
    pub(super) stride: usize,
    pub(super) depths: Vec<f32>,
    pub(super) tags: Vec<Tag>,
}

/// The part of one triangle that falls in one pixel.
#[derive(Clone, Copy)]
pub(super) struct Fragment {
    /// Its index in a plane of the grid.
    pub(super) pixel: usize,
    /// A bit for each sample that it covers in front of the depth buffer.
    pub(super) coverage: u8,
    pub(super) depths: [f32; 4],
}

/// Fragments, and where each is shaded.
#[derive(Default)]
pub(super) struct Fragments {
    pub(super) list: Vec<Fragment>,
    pub(super) sites: Vec<Site>,
    pub(super) shaded: Shaded,
}

impl SampleGrid {
    pub(super) fn new(samples: Samples, stride: usize, rows: usize) -> Self {
        let count = samples.count() * stride * rows;
        Self {
            rect: Rect {
                min: [0; 2],
                max: [0; 2],
            },
            samples,
            stride,
            depths: vec![0.0; count],
            tags: vec![Tag::NONE; count],
        }
    }

    pub(super) fn plane(&self) -> usize {
        self.tags.len() / self.samples.count()
    }

    pub(super) fn clear(&mut self, rect: Rect) {
        self.rect = rect;
        self.depths.fill(0.0);
        self.tags.fill(Tag::NONE);
    }

    /// Draws all but the layered triangles into a tile. `shader` decides where cut-outs are.
    pub(super) fn draw(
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
        for run in triangles.chunk_by(|a, b| a.route == b.route) {
            match (run[0].route, self.samples) {
                (Route::Solid, Samples::One) => {
                    dispatch!(shader.level, simd => self.test::<_, 1>(simd, run, handicap))
                }
                (Route::Solid, Samples::Four) => {
                    dispatch!(shader.level, simd => self.test::<_, 4>(simd, run, handicap))
                }
                (Route::CutOut, _) => self.test_cut_outs(run, handicap, shader, scratch),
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
        let (depths, all_tags) = (
            &mut self.depths[..],
            bytemuck::cast_slice_mut::<Tag, u32>(&mut self.tags),
        );
        for triangle in triangles {
            triangle.scan::<S, SAMPLES>(
                simd,
                rect,
                #[inline(always)]
                |run| {
                    let tags = tags(simd, triangle.tag, &run);
                    for sample in 0..SAMPLES {
                        let at = sample * TILE * TILE + index(rect, &run);
                        let depths = &mut depths[at..at + lanes];
                        let old_tags = &mut all_tags[at..at + lanes];
                        let old = load(simd, depths);
                        let wins =
                            run.covered[sample] & (run.depth[sample] + handicap).simd_gt(old);
                        wins.select(run.depth[sample], old).store_slice(depths);
                        wins.select(tags, S::u32s::from_slice(simd, old_tags))
                            .store_slice(old_tags);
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
                        self.tags[at] = scratch.sites[index].tag;
                    }
                }
            }
        }
    }

    /// Lists the fragments of `triangles` that are in front of the tile's depths, once each
    /// triangle's `handicap` is added to its own.
    pub(super) fn fragments(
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
                |run| {
                    let first = index(self.rect, &run);
                    let tags = tags(simd, triangle.tag, &run);
                    let mut wins = [0; SAMPLES];
                    for (sample, wins) in wins.iter_mut().enumerate() {
                        let old = load(simd, &self.depths[sample * TILE * TILE + first..]);
                        *wins = (run.covered[sample] & (run.depth[sample] + handicap).simd_gt(old))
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
                            fragment.depths[sample] = run.depth[sample][lane];
                        }
                        out.list.push(fragment);
                        out.sites.push(Tag(tags[lane]).site(
                            run.x as u32 + lane as u32,
                            run.y as u32,
                            self.samples,
                        ));
                    }
                },
            );
        }
    }
}

#[inline(always)]
fn index<S: Simd, const SAMPLES: usize>(tile: Rect, run: &Run<S, SAMPLES>) -> usize {
    (run.y - tile.min[1]) as usize * TILE + (run.x - tile.min[0]) as usize
}

/// [`Tag::covering`] for each pixel of a run.
#[inline(always)]
fn tags<S: Simd, const SAMPLES: usize>(simd: S, tag: Tag, run: &Run<S, SAMPLES>) -> S::u32s {
    let mut tags = S::u32s::splat(simd, tag.0);
    if SAMPLES == 1 {
        return tags;
    }
    let mut covers_all = Mask::<S>::splat(simd, true);
    for sample in (0..SAMPLES).rev() {
        tags = run.covered[sample].select(S::u32s::splat(simd, tag.0 | sample as u32), tags);
        covers_all &= run.covered[sample];
    }
    covers_all.select(S::u32s::splat(simd, tag.0 | Tag::CENTER), tags)
}
