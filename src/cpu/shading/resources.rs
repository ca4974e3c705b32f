//! What is gathered once for a frame's shading.

use fearless_simd::Level;

use crate::cpu::texture::Mipmaps;
use crate::cpu::vertices::deform;
use crate::cpu::visibility::id::Elements;
use crate::frame::Frame;
use crate::frame::draws::Draw;

/// What shading looks up for a frame, whichever view it is seen from.
pub(crate) struct Resources<'a> {
    pub(super) frame: &'a Frame,
    pub(super) level: Level,
    pub(super) elements: Elements,
    /// For each draw.
    pub(super) vertex_colors: Vec<&'a [[f32; 4]]>,
    pub(super) maps: Vec<Vec<Mipmaps<'a>>>,
    pub(super) reach: f32,
}

impl<'a> Resources<'a> {
    pub(crate) fn new(frame: &'a Frame, level: Level) -> Self {
        deform(frame);
        let colors = |draw: &'a Draw| {
            if draw.has_vertex_colors {
                draw.mesh.colors(frame.transfer)
            } else {
                &[]
            }
        };
        let maps = |draw: &'a Draw| {
            let maps = draw.maps().iter();
            maps.map(|map| Mipmaps::new(map, frame.transfer)).collect()
        };
        Self {
            frame,
            level,
            elements: Elements::new(&frame.draws),
            vertex_colors: frame.draws.iter().map(colors).collect(),
            maps: frame.draws.iter().map(maps).collect(),
            reach: frame.reach() as f32,
        }
    }
}
