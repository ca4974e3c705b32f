//! The built-in environment. Filtering it takes longer than drawing a small picture, so it is stored
//! as filtered.

#[cfg(test)]
mod room;

use std::sync::{Arc, LazyLock};

use glam::Vec4;
use half::f16;

use super::atlas::{Atlas, Edges, Layout};

/// Of the panorama that it was filtered from.
const SIZE: [usize; 2] = [512, 256];
/// See `Atlas::scale`.
const SCALE: f32 = 0.25;
/// It is grey: one little-endian 16-bit float for each texel.
const STORED: &[u8] = include_bytes!("../../../../assets/studio.f16");

pub(crate) fn studio() -> &'static Arc<Atlas> {
    static STUDIO: LazyLock<Arc<Atlas>> = LazyLock::new(|| Arc::new(unpack_studio()));
    &STUDIO
}

pub(crate) fn unpack_studio() -> Atlas {
    let greys = STORED
        .as_chunks()
        .0
        .iter()
        .map(|&bytes| f16::from_le_bytes(bytes).to_f32_const());
    let texels = greys.map(|grey| Vec4::new(grey, grey, grey, 0.0));
    Layout::new(SIZE[0], Edges::Soft).filled(texels.collect(), SCALE)
}
