//! The output stage: shade what is visible, resolve the samples of MSAA, and encode bytes.
//!
//! A triangle is shaded once in a pixel, and weighs as much as the samples that see it. The mean
//! is taken in linear light, before the sRGB curve, because that is where light adds up.
//!
//! The twin of `shaders/output.wgsl`.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use glam::Vec4;

use super::lanes::{Floats, Ints, LANES, load, saturate, splat};
use super::pipeline::{Pipeline, Shaded};
use super::tone::IS_RADIANCE;
use super::visibility::grid::SampleGrid;
use super::visibility::id::{ShadingPoint, VisibilityId};
use crate::base::color::Transfer;
use crate::frame::{Frame, Samples};

/// The visible fragments of a grid: one for each triangle that a pixel's samples see.
#[derive(Default)]
pub(super) struct Visible {
    points: Vec<ShadingPoint>,
    /// With four samples, the bits of those that see each fragment.
    masks: Vec<u8>,
    shaded: Shaded,
    bytes: Vec<[u8; 4]>,
}

impl Visible {
    pub(super) fn shade(&mut self, grid: &SampleGrid, pipeline: &Pipeline<'_>) {
        self.points.clear();
        self.masks.clear();
        let samples = grid.samples.count();
        for y in grid.rect.min[1]..grid.rect.max[1] {
            for x in grid.rect.min[0]..grid.rect.max[0] {
                let seen = |sample: usize| grid.get(grid.pixel(x, y), sample).1;
                let mut rest = (1u8 << samples) - 1;
                while rest != 0 {
                    let id = seen(rest.trailing_zeros() as usize);
                    let same: u8 = (0..samples).map(|it| u8::from(seen(it) == id) << it).sum();
                    if id != VisibilityId::NONE {
                        self.points
                            .push(id.shading_point(x as u32, y as u32, grid.samples));
                        self.masks.push(same);
                    }
                    rest &= !same;
                }
            }
        }
        pipeline.shade(&self.points, &mut self.shaded);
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
            self.average(pipeline.frame.premultiplied_background());
        }
        self.bytes.resize(self.points.len(), [0; 4]);
        encode(&self.shaded.planes[..4], pipeline, &mut self.bytes);
        rows.iter_mut().for_each(|row| row.fill(background));
        for (point, &bytes) in self.points.iter().zip(&self.bytes) {
            let [x, y] = within(point, grid);
            rows[y][x] = bytes;
        }
    }

    /// Leaves one point for each pixel, with the mean of its samples.
    fn average(&mut self, background: Vec4) {
        let mut next = 0;
        let mut kept = 0;
        while let Some(&first) = self.points.get(next) {
            let mut sum = Vec4::ZERO;
            let mut covered = 0.0;
            let is_here = |point: &ShadingPoint| {
                (point.at.x as i32, point.at.y as i32) == (first.at.x as i32, first.at.y as i32)
            };
            while covered < 1.0 && self.points.get(next).is_some_and(is_here) {
                let weight = SHARES[usize::from(self.masks[next] & 15)];
                sum += self.shaded.color(next) * weight;
                covered += weight;
                next += 1;
            }
            let mean = sum + background * (1.0 - covered);
            (0..4).for_each(|channel| self.shaded.planes[channel][kept] = mean[channel]);
            (self.points[kept], kept) = (first, kept + 1);
        }
        self.points.truncate(kept);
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

/// The column and the row of a point in its grid.
#[inline(always)]
fn within(point: &ShadingPoint, grid: &SampleGrid) -> [usize; 2] {
    [
        (point.at.x as i32 - grid.rect.min[0]) as usize,
        (point.at.y as i32 - grid.rect.min[1]) as usize,
    ]
}

/// The share of a pixel that each mask of samples stands for.
const SHARES: [f32; 16] = [
    0.0, 0.25, 0.25, 0.5, 0.25, 0.5, 0.5, 0.75, 0.25, 0.5, 0.5, 0.75, 0.5, 0.75, 0.75, 1.0,
];

/// RGBA bytes with straight alpha from premultiplied colours.
pub(super) fn encode_colors(colors: &[Vec4], pipeline: &Pipeline<'_>, out: &mut [[u8; 4]]) {
    let padded = |channel: usize| {
        colors
            .iter()
            .map(|color| color[channel])
            .chain([0.0; LANES])
            .collect()
    };
    encode(&[0, 1, 2, 3].map(padded), pipeline, out);
}

/// Each of the four `planes` is a vector longer than `out`.
fn encode(planes: &[Vec<f32>], pipeline: &Pipeline<'_>, out: &mut [[u8; 4]]) {
    dispatch!(pipeline.level, simd => encode_with(simd, planes, pipeline.frame, out));
}

#[inline(always)]
fn encode_with<S: Simd>(simd: S, planes: &[Vec<f32>], frame: &Frame, out: &mut [[u8; 4]]) {
    for (out, at) in out.chunks_mut(LANES).zip((0..).step_by(LANES)) {
        let alpha = load(simd, &planes[3][at..]);
        let is_seen = alpha.simd_gt(0.0);
        let inverse = alpha.recip();
        let mut packed = byte(simd, alpha) << 24;
        for (channel, plane) in planes[..3].iter().enumerate() {
            let light = is_seen.select(
                load(simd, &plane[at..]) * inverse,
                splat(simd, frame.background[channel]),
            );
            packed |= byte(simd, curve::<S>(frame.transfer, saturate(simd, light)))
                << (8 * channel as u32);
        }
        if out.len() == LANES && cfg!(target_endian = "little") {
            out.as_flattened_mut()
                .copy_from_slice(bytemuck::cast_slice(packed.as_slice()));
        } else {
            out.iter_mut()
                .zip(packed.as_slice())
                .for_each(|(pixel, packed)| *pixel = packed.to_le_bytes());
        }
    }
}

/// The sRGB curve's power is a quartic in the fourth root, fitted to within 0.009 of a byte's step.
#[inline(always)]
fn curve<S: Simd>(transfer: Transfer, light: Floats<S>) -> Floats<S> {
    if transfer == Transfer::Linear {
        return light;
    }
    let root = light.sqrt().sqrt();
    light.simd_le(0.003_130_8).select(
        light * 12.92,
        (((root * 0.081_326_3 - 0.335_491) * root + 1.122_671_1) * root + 0.196_140_2) * root
            - 0.064_612_2,
    )
}

#[inline(always)]
fn byte<S: Simd>(simd: S, value: Floats<S>) -> Ints<S> {
    (saturate(simd, value) * 255.0 + 0.5).to_int()
}
