//! The visibility buffer of a tile: for each sample, which surface it sees and at what depth.
//! Shading waits until the buffer is complete, so no hidden fragment is ever lit.

use fearless_simd::prelude::*;
use fearless_simd::u32x16;

use super::id::VisibilityId;
use crate::cpu::lanes::Mask;
use crate::cpu::raster::{Rect, Span};
use crate::cpu::tiles::TILE;
use crate::frame::Samples;

/// What the samples of a rectangle of pixels see: one plane of `stride × rows` for each sample.
pub(crate) struct SampleGrid {
    pub(crate) rect: Rect,
    pub(crate) samples: Samples,
    pub(crate) stride: usize,
    pub(crate) depths: Vec<f32>,
    pub(crate) ids: Vec<VisibilityId>,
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

    /// Of a grid with one sample.
    pub(crate) fn copy_depths(&self, rows: Vec<&mut [f32]>) {
        for (row, found) in rows.into_iter().zip(self.depths.chunks(self.stride)) {
            row.copy_from_slice(&found[..row.len()]);
        }
    }

    pub(crate) fn clear(&mut self, rect: Rect) {
        self.rect = rect;
        self.depths.fill(0.0);
        self.ids.fill(VisibilityId::NONE);
    }
}

/// Where a span begins in a plane of its tile.
#[inline(always)]
pub(super) fn index<S: Simd, const SAMPLES: usize>(tile: Rect, span: &Span<S, SAMPLES>) -> usize {
    (span.y - tile.min[1]) as usize * TILE + (span.x - tile.min[0]) as usize
}

/// [`VisibilityId::covering`] for each pixel of a span.
#[inline(always)]
pub(super) fn ids<S: Simd, const SAMPLES: usize>(
    simd: S,
    id: VisibilityId,
    span: &Span<S, SAMPLES>,
) -> u32x16<S> {
    let mut ids = u32x16::splat(simd, id.0);
    if SAMPLES == 1 {
        return ids;
    }
    let mut covers_all = Mask::<S>::splat(simd, true);
    for sample in (0..SAMPLES).rev() {
        ids = span.covered[sample].select(u32x16::splat(simd, id.0 | sample as u32), ids);
        covers_all &= span.covered[sample];
    }
    covers_all.select(u32x16::splat(simd, id.0 | VisibilityId::CENTER), ids)
}
