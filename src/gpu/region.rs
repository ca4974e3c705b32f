//! Parts of a picture: that which the meshes reach, and the pieces of one that is too large, or has
//! too many layers, to be drawn at once.

use glam::DVec2;

use crate::frame::Frame;
use crate::frame::frustum::Frustum;
use crate::frame::view::View;

/// The sides of an occupied region lie at multiples of this, so that its size seldom changes.
const STEP: u32 = 32;
/// Pixels of background round the meshes' boxes: one, and more than snapping moves a vertex.
const MARGIN: f64 = 3.0;
/// With more, their boxes are small beside the whole, and as good as their outlines.
const FEW_DRAWS: usize = 8;
/// With fewer pixels to save, the whole picture is drawn.
const WORTHWHILE: u64 = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Region {
    pub(super) origin: [u32; 2],
    pub(super) size: [u32; 2],
}

impl Region {
    pub(super) fn whole(size: [u32; 2]) -> Self {
        Self {
            origin: [0; 2],
            size,
        }
    }

    /// What must be drawn of a frame. A model seldom fills half of a wide picture, and the rest
    /// need not be cleared, resolved or read back. Wherever the region stops short of the picture's
    /// edge its last pixels are background, so the picture is made whole by repeating them.
    pub(super) fn occupied(frame: &Frame) -> Self {
        let whole = Self::whole(frame.size);
        if whole.area() <= WORTHWHILE {
            return whole;
        }
        let frustum = Frustum::of(&frame.view);
        let seen = frame.draws.iter().filter(|draw| frustum.may_see(draw));
        let [least, most] = seen
            .map(|draw| match frame.draws.len() {
                ..=FEW_DRAWS => frustum.tight_pixels(draw),
                _ => frustum.pixels(draw),
            })
            .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
            .unwrap_or([DVec2::ZERO; 2]);
        let mut occupied = whole;
        for axis in 0..2 {
            let side = frame.size[axis];
            let start = ((least[axis] - MARGIN) as u32).min(side - 1) / STEP * STEP;
            let end = ((most[axis] + MARGIN + 1.0).min(side.into()) as u32).max(start + 1);
            occupied.origin[axis] = start;
            occupied.size[axis] = end.next_multiple_of(STEP).min(side) - start;
        }
        if whole.area() - occupied.area() >= WORTHWHILE {
            occupied
        } else {
            whole
        }
    }

    /// Out to the edge of a picture of `whole`, on each side that it shares with `occupied`.
    pub(super) fn spread(self, occupied: Self, whole: [u32; 2]) -> Self {
        let mut spread = self;
        for (axis, side) in whole.into_iter().enumerate() {
            let end = |region: Self| region.origin[axis] + region.size[axis];
            if self.origin[axis] == occupied.origin[axis] {
                spread.origin[axis] = 0;
            }
            let last = if end(self) == end(occupied) {
                side
            } else {
                end(self)
            };
            spread.size[axis] = last - spread.origin[axis];
        }
        spread
    }

    /// The frame's view, through this part of its picture.
    pub(super) fn view(self, frame: &Frame) -> View {
        View::window(&frame.viewpoint, frame.size, self.origin, self.size)
    }

    pub(super) fn area(self) -> u64 {
        u64::from(self.size[0]) * u64::from(self.size[1])
    }

    /// With `margin` pixels more on every side, as far as a picture of `whole` goes.
    pub(super) fn grown(self, margin: u32, whole: [u32; 2]) -> Self {
        let origin = self.origin.map(|start| start.saturating_sub(margin));
        Self {
            origin,
            size: [0, 1]
                .map(|i| (self.origin[i] + self.size[i] + margin).min(whole[i]) - origin[i]),
        }
    }

    /// With its origin measured from that of `window`, which holds it.
    pub(super) fn within(self, window: Self) -> Self {
        Self {
            origin: [0, 1].map(|i| self.origin[i] - window.origin[i]),
            ..self
        }
    }

    pub(super) fn overlap(self, other: Self) -> Option<Self> {
        let origin = [0, 1].map(|i| self.origin[i].max(other.origin[i]));
        let end = |i: usize| (self.origin[i] + self.size[i]).min(other.origin[i] + other.size[i]);
        let size = [0, 1].map(|i| end(i).saturating_sub(origin[i]));
        (!size.contains(&0)).then_some(Self { origin, size })
    }

    /// Whether textures of at most `longest` pixels each way can hold it.
    pub(super) fn fits(self, longest: u32) -> bool {
        self.size[0].max(self.size[1]) <= longest
    }

    /// About `count` bands of rows, each but the last a multiple of `step` high.
    pub(super) fn bands(self, count: u64, step: u32) -> Vec<Self> {
        let [width, height] = self.size;
        let rows = (u64::from(height).div_ceil(count) as u32).next_multiple_of(step);
        let band = |top: u32| Self {
            origin: [self.origin[0], self.origin[1] + top],
            size: [width, rows.min(height - top)],
        };
        (0..height).step_by(rows as usize).map(band).collect()
    }

    /// Its halves across the longer side; `None` if that is no more than `least`.
    pub(super) fn halves(self, least: u32) -> Option<[Self; 2]> {
        let axis = usize::from(self.size[1] >= self.size[0]);
        let mut halves = [self; 2];
        halves[0].size[axis] /= 2;
        halves[1].origin[axis] += halves[0].size[axis];
        halves[1].size[axis] -= halves[0].size[axis];
        (self.size[axis] > least.max(1)).then_some(halves)
    }
}
