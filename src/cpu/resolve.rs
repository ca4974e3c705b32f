//! Shades what a visibility buffer sees, and resolves the samples of MSAA.
//!
//! A triangle is shaded once in a pixel, and weighs as much as the samples that see it. The mean
//! is taken in linear light, before the sRGB curve, because that is where light adds up.
//!
//! Most pixels see one triangle. So each pixel's first fragment is listed a block at a time, and
//! only the further ones, along edges, are handled one by one.

use bytemuck::Zeroable;
use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use glam::{Vec2, Vec4};

use super::gather::scatter;
use super::lanes::{Floats, Ints, LANES, Mask, lanes_of, load, splat};
use super::output::encode;
use super::pipeline::{Kept, Pipeline, Shaded};
use super::raster::{BLOCK, COLUMNS, ROWS};
use super::tone::IS_RADIANCE;
use super::visibility::grid::{SampleGrid, Seen};
use super::visibility::id::ShadingPoint;
use crate::frame::Samples;

const WHOLE_BLOCK: u64 = (1 << LANES) - 1;

/// The visible fragments of a grid: one for each triangle that a pixel's samples see.
#[derive(Default)]
pub(super) struct Visible {
    /// The blocks that see anything.
    blocks: Vec<Covered>,
    /// The first fragment of each of their pixels, and then those of `further`.
    points: Vec<ShadingPoint>,
    /// With four samples, for each first fragment: its share of the pixel, and the background's.
    shares: Vec<f32>,
    uncovered: Vec<f32>,
    further: Vec<Further>,
    shaded: Shaded,
    bytes: Vec<[u8; 4]>,
}

struct Covered {
    /// Of its first pixel, in the grid.
    x: usize,
    y: usize,
    /// A bit for each pixel that sees anything.
    pixels: u64,
}

/// A fragment that is not its pixel's first.
struct Further {
    point: ShadingPoint,
    share: f32,
    /// The index of the one that is.
    first: u32,
}

impl Visible {
    pub(super) fn shade(&mut self, grid: &SampleGrid, pipeline: &Pipeline<'_>, kept: Kept) {
        self.blocks.clear();
        self.points.clear();
        self.shares.clear();
        self.uncovered.clear();
        self.further.clear();
        dispatch!(pipeline.level, simd => self.list(simd, grid));
        self.points
            .extend(self.further.iter().map(|further| further.point));
        pipeline.shade_by_draw(&self.points, kept, &mut self.shaded);
    }

    #[inline(always)]
    fn list<S: Simd>(&mut self, simd: S, grid: &SampleGrid) {
        let [left, top] = grid.rect.min;
        let samples = grid.samples.count();
        let rows = grid.blocks.chunks(grid.columns * samples);
        for (y, row) in (top..grid.rect.max[1]).step_by(BLOCK as usize).zip(rows) {
            for (x, block) in (left..grid.rect.max[0])
                .step_by(BLOCK as usize)
                .zip(row.chunks(samples))
            {
                let xs = Ints::simd_from(simd, COLUMNS) + x;
                let ys = Ints::simd_from(simd, ROWS) + y;
                let mut ids = block[0].ids(simd);
                for seen in &block[1..] {
                    ids = ids.simd_eq(0).select(seen.ids(simd), ids);
                }
                let is_seen =
                    ids.simd_ne(0) & xs.simd_lt(grid.rect.max[0]) & ys.simd_lt(grid.rect.max[1]);
                let pixels = is_seen.to_bitmask();
                if pixels == 0 {
                    continue;
                }
                self.blocks.push(Covered {
                    x: (x - left) as usize,
                    y: (y - top) as usize,
                    pixels,
                });
                let corners = [xs.to_float(), ys.to_float()];
                if let Ok(block) = block.try_into() {
                    self.share_out(simd, block, ids, is_seen, corners);
                }
                let [xs, ys] = shading_places(simd, grid.samples, ids, corners);
                append_points(simd, &mut self.points, [xs, ys, ids.bitcast()], pixels);
            }
        }
    }

    /// Finds the shares of a block's `first` fragments, and lists the further ones.
    #[inline(always)]
    fn share_out<S: Simd>(
        &mut self,
        simd: S,
        block: &[Seen; 4],
        first: Ints<S>,
        is_seen: Mask<S>,
        corners: [Floats<S>; 2],
    ) {
        let ids = [
            block[0].ids(simd),
            block[1].ids(simd),
            block[2].ids(simd),
            block[3].ids(simd),
        ];
        let pixels = is_seen.to_bitmask();
        let share = share_of(simd, &ids, first);
        let uncovered = share_of(simd, &ids, Ints::splat(simd, 0));
        append(&mut self.shares, &share, pixels);
        append(&mut self.uncovered, &uncovered, pixels);
        if (is_seen & (share + uncovered).simd_lt(1.0)).all_false() {
            return;
        }
        let start = self.points.len() as u32;
        for sample in 1..4 {
            let mut is_new = is_seen & ids[sample].simd_ne(0) & ids[sample].simd_ne(first);
            for earlier in &ids[1..sample] {
                is_new &= ids[sample].simd_ne(*earlier);
            }
            let share = share_of(simd, &ids, ids[sample]);
            let [xs, ys] = shading_places(simd, Samples::Four, ids[sample], corners);
            self.further
                .extend(lanes_of(is_new.to_bitmask()).map(|lane| Further {
                    point: ShadingPoint {
                        at: Vec2::new(xs[lane], ys[lane]),
                        id: block[sample].ids[lane],
                    },
                    share: share[lane],
                    first: start + (pixels & ((1 << lane) - 1)).count_ones(),
                }));
        }
    }

    /// Writes the grid's pixels to `rows`.
    pub(super) fn resolve(
        &mut self,
        grid: &SampleGrid,
        pipeline: &Pipeline<'_>,
        background: [u8; 4],
        rows: &mut [&mut [[u8; 4]]],
    ) {
        if grid.samples == Samples::Four {
            let background = pipeline.frame.premultiplied_background();
            dispatch!(pipeline.level, simd => self.average(simd, background));
        }
        self.bytes
            .resize(self.points.len() - self.further.len(), [0; 4]);
        encode(&self.shaded.planes[..4], pipeline, &mut self.bytes);
        rows.iter_mut().for_each(|row| row.fill(background));
        const SIDE: usize = BLOCK as usize;
        let mut bytes = &self.bytes[..];
        for &Covered { x, y, pixels } in &self.blocks {
            if pixels == WHOLE_BLOCK
                && let Some((block, rest)) = bytes.split_first_chunk::<LANES>()
            {
                for (row, own) in rows[y..][..SIDE]
                    .iter_mut()
                    .zip(block.as_chunks::<SIDE>().0)
                {
                    row[x..][..SIDE].copy_from_slice(own);
                }
                bytes = rest;
            } else {
                for (lane, &pixel) in lanes_of(pixels).zip(bytes) {
                    rows[y + lane / SIDE][x + lane % SIDE] = pixel;
                }
                bytes = &bytes[pixels.count_ones() as usize..];
            }
        }
    }

    /// Leaves the mean of each pixel's samples in the place of its first fragment's colour.
    #[inline(always)]
    fn average<S: Simd>(&mut self, simd: S, background: Vec4) {
        let count = self.shares.len();
        for shares in [&mut self.shares, &mut self.uncovered] {
            shares.resize(count.next_multiple_of(LANES), 0.0);
        }
        // What lies past the first fragments is left as it is.
        self.shares[count..].fill(1.0);
        for (plane, behind) in self.shaded.planes.iter_mut().zip(background.to_array()) {
            let shares = self
                .shares
                .chunks_exact(LANES)
                .zip(self.uncovered.chunks_exact(LANES));
            for (colors, (shares, uncovered)) in plane.chunks_exact_mut(LANES).zip(shares) {
                let own = load(simd, colors) * load(simd, shares);
                (own + load(simd, uncovered) * behind).store_slice(colors);
            }
            for (index, further) in (count..).zip(&self.further) {
                plane[further.first as usize] += plane[index] * further.share;
            }
        }
    }

    /// For each pixel the colour of each sample, for layers to be composed over.
    pub(super) fn spread(&self, grid: &SampleGrid, pipeline: &Pipeline<'_>) -> Vec<Vec4> {
        let frame = pipeline.frame;
        let samples = grid.samples.count();
        let mut colors = vec![frame.premultiplied_background(); grid.blocks.len() * LANES];
        for (index, point) in self.points.iter().enumerate() {
            let pixel = grid.pixel(point.at.x as i32, point.at.y as i32);
            let color = match frame
                .tone
                .and_then(|_| frame.tone_of(pipeline.draw_at(point)))
            {
                Some(_) => self.shaded.radiance(index).extend(IS_RADIANCE),
                None => self.shaded.color(index),
            };
            for sample in (0..samples).filter(|&sample| grid.get(pixel, sample).1 == point.id) {
                colors[pixel * samples + sample] = color;
            }
        }
        colors
    }
}

/// `VisibilityId::shading_point` for each pixel of a block, given their `corners`.
#[inline(always)]
fn shading_places<S: Simd>(
    simd: S,
    samples: Samples,
    ids: Ints<S>,
    corners: [Floats<S>; 2],
) -> [Floats<S>; 2] {
    let mut within = [splat(simd, 0.5); 2];
    if samples == Samples::Four {
        for (sample, position) in (0..).zip(Samples::Four.positions()) {
            let is_here = (ids & 7).simd_eq(sample);
            within[0] = is_here.select(splat(simd, position.x), within[0]);
            within[1] = is_here.select(splat(simd, position.y), within[1]);
        }
    }
    [corners[0] + within[0], corners[1] + within[1]]
}

/// As `append`, from their x, y and id.
#[inline(always)]
fn append_points<S: Simd>(
    simd: S,
    list: &mut Vec<ShadingPoint>,
    [x, y, id]: [Floats<S>; 3],
    lanes: u64,
) {
    let start = list.len();
    list.extend_from_slice(&[ShadingPoint::zeroed(); LANES + 1]);
    let points = &mut list[start..][..LANES + 1];
    let numbers = bytemuck::cast_slice_mut(points);
    // Each point covers the fourth number of the one before.
    scatter(
        simd,
        [x, y, id, id],
        #[inline(always)]
        |lane, quad| numbers[3 * lane..][..4].copy_from_slice(&quad),
    );
    let mut count = LANES;
    if lanes != WHOLE_BLOCK {
        count = 0;
        for lane in lanes_of(lanes) {
            points[count] = points[lane];
            count += 1;
        }
    }
    list.truncate(start + count);
}

/// The share of each pixel's samples that see `id`.
#[inline(always)]
fn share_of<S: Simd>(simd: S, ids: &[Ints<S>; 4], id: Ints<S>) -> Floats<S> {
    let mut share = splat(simd, 0.0);
    for seen in ids {
        share += seen.simd_eq(id).select(splat(simd, 0.25), splat(simd, 0.0));
    }
    share
}

/// The `values` of the lanes whose bits are set.
#[inline(always)]
fn append<T: Copy>(list: &mut Vec<T>, values: &[T; LANES], lanes: u64) {
    if lanes == WHOLE_BLOCK {
        list.extend_from_slice(values);
    } else {
        list.extend(lanes_of(lanes).map(|lane| values[lane]));
    }
}
