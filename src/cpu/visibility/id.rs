//! What a sample remembers of the surface that it sees, so that shading can wait until the end.

use std::ops::Range;

use glam::Vec2;

use crate::frame::Samples;
use crate::frame::draws::Draw;

/// An element's number in the frame (28 bits, 0 for none), whether its back is seen (1 bit), and
/// where in the pixel it is shaded (3 bits).
///
/// A triangle is shaded at the pixel's centre if it covers every sample, and otherwise at the first
/// sample that it covers, so that it is never evaluated outside itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub(crate) struct VisibilityId(pub(crate) u32);

impl VisibilityId {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const BACK: u32 = 8;
    /// In the place of a sample's index: the pixel's centre.
    pub(crate) const CENTER: u32 = 4;

    pub(crate) fn new(element: u32, is_back: bool) -> Self {
        Self(element << 4 | u32::from(is_back) << 3)
    }

    pub(crate) fn element(self) -> u32 {
        self.0 >> 4
    }

    pub(crate) fn is_back(self) -> bool {
        self.0 & Self::BACK != 0
    }

    /// The same in every pixel that sees this side of the element.
    pub(crate) fn without_place(self) -> Self {
        Self(self.0 & !7)
    }

    /// For a triangle that covers the samples whose bits are set in `coverage`.
    pub(crate) fn covering(self, coverage: u8) -> Self {
        Self(
            self.0
                | if coverage == 0b1111 {
                    Self::CENTER
                } else {
                    coverage.trailing_zeros() & 3
                },
        )
    }

    /// Where the pixel at `x`, `y` is shaded.
    #[inline(always)]
    pub(crate) fn shading_point(self, x: u32, y: u32, samples: Samples) -> ShadingPoint {
        let within = samples
            .positions()
            .get(self.0 as usize & 7)
            .copied()
            .unwrap_or(Vec2::splat(0.5));
        ShadingPoint {
            at: Vec2::new(x as f32, y as f32) + within,
            id: self,
        }
    }
}

/// A point of the picture at which an element is shaded.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct ShadingPoint {
    pub(crate) at: Vec2,
    pub(crate) id: VisibilityId,
}

/// Numbers the triangles and strokes of a frame, in draw order, from 1.
pub(crate) struct Elements {
    /// The first number of each draw, and one more for the end.
    pub(crate) starts: Vec<u32>,
}

impl Elements {
    pub(crate) fn new(draws: &[Draw]) -> Self {
        let mut starts = vec![1];
        for draw in draws {
            starts.push(starts[starts.len() - 1] + draw.element_count());
        }
        Self { starts }
    }

    pub(crate) fn draw_of(&self, element: u32) -> usize {
        self.starts.partition_point(|&start| start <= element) - 1
    }

    /// The stretches of `points` that lie on one draw, each with that draw.
    pub(crate) fn runs(
        &self,
        points: &[ShadingPoint],
    ) -> impl Iterator<Item = (usize, Range<usize>)> {
        let mut end = 0;
        std::iter::from_fn(move || {
            let start = end;
            let draw = self.draw_of(points.get(start)?.id.element());
            let own = self.ids_of(draw);
            let is_own = |point: &&ShadingPoint| own.contains(&point.id.element());
            end += match self.starts.len() {
                2 => points.len(),
                _ => points[start..].iter().take_while(is_own).count(),
            };
            Some((draw, start..end))
        })
    }

    pub(crate) fn ids_of(&self, draw: usize) -> Range<u32> {
        self.starts[draw]..self.starts[draw + 1]
    }
}
