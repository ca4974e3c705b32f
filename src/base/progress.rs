//! How far a load has got, for another thread to show.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

/// The share, from 0 to 1, of the model in hand that is done. Clones share it.
#[derive(Clone, Default)]
pub(crate) struct Progress(Arc<AtomicU32>);

impl Progress {
    /// The shares at which parsing and then assembling begin, as large files take them.
    pub(crate) const PARSING: f32 = 0.05;
    pub(crate) const ASSEMBLING: f32 = 0.7;

    pub(crate) fn set(&self, share: f32) {
        self.0.store(share.to_bits(), Ordering::Relaxed);
    }

    /// `done` of the `total` bytes or records are parsed.
    pub(crate) fn set_parsed(&self, done: usize, total: usize) {
        self.set(
            Self::PARSING + (Self::ASSEMBLING - Self::PARSING) * done as f32 / total.max(1) as f32,
        );
    }

    #[cfg(feature = "viewer")]
    pub(crate) fn get(&self) -> f32 {
        f32::from_bits(self.0.load(Ordering::Relaxed))
    }
}
