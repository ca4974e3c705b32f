//! Parts of a picture that is too large, or has too many layers, to be drawn at once.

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
