//! From samples to bytes: shade what is visible once, average in linear light, and encode.
//! The twin of `shaders/resolve.wgsl`.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use glam::Vec4;

use super::depth_buffer::SampleGrid;
use super::lanes::{Floats, Ints, load, power, saturate, splat};
use super::shade::{Shaded, Shader};
use super::tag::{Site, Tag};
use crate::base::color::Transfer;
use crate::frame::{Frame, Samples};

/// The visible fragments of a grid: one for each triangle that a pixel's samples see.
#[derive(Default)]
pub(super) struct Visible {
    sites: Vec<Site>,
    /// Each one's pixel in the grid, and the bits of the samples that see it.
    owners: Vec<(u32, u8)>,
    shaded: Shaded,
}

/// Premultiplied linear pixels: a plane for each channel, laid out like the grid's.
#[derive(Default)]
pub(super) struct Pixels {
    planes: [Vec<f32>; 4],
}

impl Visible {
    pub(super) fn shade(&mut self, grid: &SampleGrid, shader: &Shader<'_>) {
        self.sites.clear();
        self.owners.clear();
        let (plane, [left, top]) = (grid.plane(), grid.rect.min.map(|v| v as u32));
        for (y, start) in (top..grid.rect.max[1] as u32).zip((0..).step_by(grid.stride)) {
            for (x, pixel) in (left..grid.rect.max[0] as u32).zip(start..) {
                let mut add = |tag: Tag, samples: u8| {
                    if tag != Tag::NONE {
                        self.sites.push(tag.site(x, y, grid.samples));
                        self.owners.push((pixel as u32, samples));
                    }
                };
                if grid.samples == Samples::One {
                    add(grid.tags[pixel], 1);
                    continue;
                }
                let tags = [0, 1, 2, 3].map(|sample| grid.tags[sample * plane + pixel]);
                let mut rest = 0b1111u8;
                while rest != 0 {
                    let tag = tags[rest.trailing_zeros() as usize & 3];
                    let same = (0..4).map(|sample| u8::from(tags[sample] == tag) << sample).sum();
                    add(tag, same);
                    rest &= !same;
                }
            }
        }
        shader.shade(&self.sites, &mut self.shaded);
    }

    /// The mean of each pixel's samples.
    pub(super) fn average(&self, grid: &SampleGrid, frame: &Frame, pixels: &mut Pixels) {
        let background = frame.premultiplied_background();
        pixels.fill(grid.plane(), background);
        let share = 1.0 / grid.samples.count() as f32;
        let mut index = 0;
        for owners in self.owners.chunk_by(|a, b| a.0 == b.0) {
            let (mut sum, mut covered) = (Vec4::ZERO, 0.0);
            for (_, samples) in owners {
                let weight = f32::from(BITS[usize::from(samples & 15)]) * share;
                (sum, covered, index) = (sum + self.shaded.color(index) * weight, covered + weight, index + 1);
            }
            pixels.set(owners[0].0 as usize, sum + background * (1.0 - covered));
        }
    }

    /// The colour of each sample, laid out like the grid.
    pub(super) fn spread(&self, grid: &SampleGrid, frame: &Frame) -> Vec<Vec4> {
        let mut colors = vec![frame.premultiplied_background(); grid.tags.len()];
        for (index, &(pixel, samples)) in self.owners.iter().enumerate() {
            for sample in (0..4).filter(|sample| samples >> sample & 1 == 1) {
                colors[sample * grid.plane() + pixel as usize] = self.shaded.color(index);
            }
        }
        colors
    }
}

/// The bits set in each 4-bit number; baseline x86-64 has no instruction for it.
const BITS: [u8; 16] = [0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4];

impl Pixels {
    pub(super) fn fill(&mut self, count: usize, color: Vec4) {
        for (plane, value) in self.planes.iter_mut().zip(color.to_array()) {
            plane.clear();
            plane.resize(count.next_multiple_of(super::lanes::MOST_LANES), value);
        }
    }

    #[inline(always)]
    pub(super) fn set(&mut self, pixel: usize, color: Vec4) {
        (0..4).for_each(|channel| self.planes[channel][pixel] = color[channel]);
    }

    /// Writes RGBA bytes with straight alpha to `rows`, which lie `stride` apart in the planes.
    pub(super) fn encode(&self, frame: &Frame, level: Level, stride: usize, rows: &mut [&mut [[u8; 4]]]) {
        dispatch!(level, simd => self.encode_with(simd, frame, stride, rows));
    }

    #[inline(always)]
    fn encode_with<S: Simd>(&self, simd: S, frame: &Frame, stride: usize, rows: &mut [&mut [[u8; 4]]]) {
        for (row, start) in rows.iter_mut().zip((0..).step_by(stride)) {
            for (out, at) in row.chunks_mut(Floats::<S>::LEN).zip((start..).step_by(Floats::<S>::LEN)) {
                let alpha = load(simd, &self.planes[3][at..]);
                let (is_seen, inverse) = (alpha.simd_gt(0.0), alpha.recip());
                let mut packed = byte(simd, alpha) << 24;
                for channel in 0..3 {
                    let light = is_seen.select(
                        load(simd, &self.planes[channel][at..]) * inverse,
                        splat(simd, frame.background[channel]),
                    );
                    packed |= byte(simd, encode(simd, frame.transfer, saturate(simd, light))) << (8 * channel as u32);
                }
                if out.len() == Floats::<S>::LEN && cfg!(target_endian = "little") {
                    out.as_flattened_mut().copy_from_slice(bytemuck::cast_slice(packed.as_slice()));
                } else {
                    out.iter_mut().zip(packed.as_slice()).for_each(|(pixel, packed)| *pixel = packed.to_le_bytes());
                }
            }
        }
    }
}

#[inline(always)]
fn encode<S: Simd>(simd: S, transfer: Transfer, light: Floats<S>) -> Floats<S> {
    match transfer {
        Transfer::Linear => light,
        Transfer::Srgb => {
            light.simd_le(0.003_130_8).select(light * 12.92, power(simd, light, 1.0 / 2.4) * 1.055 - 0.055)
        }
    }
}

#[inline(always)]
fn byte<S: Simd>(simd: S, value: Floats<S>) -> Ints<S> {
    (saturate(simd, value) * 255.0 + 0.5).to_int()
}
