//! The depths that a surface may have at a sample.

/// Greater is nearer.
#[derive(Clone, Copy)]
pub(super) struct Depths {
    pub(super) far: f64,
    pub(super) near: f64,
}

impl Depths {
    pub(super) fn hull(self, other: Self) -> Self {
        Self {
            far: self.far.min(other.far),
            near: self.near.max(other.near),
        }
    }
}
