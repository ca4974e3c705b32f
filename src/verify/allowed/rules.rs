//! All that a picture is judged by, under one set of conventions.

use glam::{DVec2, IVec2};

use super::conventions::{Conventions, Pattern};
use super::resolve::Encoding;
use super::screen_triangles::TriangleIndex;
use super::shadows::ShadowBounds;
use super::sights::Sights;
use super::textures::{Texture, Textures};
use crate::base::decode::Channels;
use crate::cpu::hooks::Reference;
use crate::cpu::shading::Shader;
use crate::frame::Frame;

pub(crate) struct Rules<'a> {
    pub(super) frame: &'a Frame,
    pub(super) reference: &'a Shader<'a, Reference>,
    pub(super) index: &'a TriangleIndex,
    pub(super) shadows: &'a ShadowBounds<'a>,
    pub(crate) conventions: Conventions,
    pub(super) encoding: Encoding,
    pub(super) sights: Sights,
    textures: Textures,
}

impl<'a> Rules<'a> {
    pub(crate) fn new(
        reference: &'a Shader<'a, Reference>,
        index: &'a TriangleIndex,
        shadows: &'a ShadowBounds<'a>,
        channels: Channels,
        conventions: Conventions,
    ) -> Self {
        let frame = reference.frame();
        Self {
            frame,
            reference,
            index,
            shadows,
            conventions,
            encoding: Encoding::new(frame.transfer, channels, frame.background),
            sights: Sights::new(frame.size),
            textures: Textures::new(frame, conventions),
        }
    }

    /// Where a pixel's samples lie in the picture.
    pub(super) fn samples(&self, pixel: IVec2) -> impl Iterator<Item = DVec2> + Clone + use<> {
        let pattern = self.conventions.pattern;
        self.frame.samples.positions().iter().map(move |position| {
            let y = match pattern {
                Pattern::Standard => position.y,
                Pattern::Mirrored => 1.0 - position.y,
            };
            pixel.as_dvec2() + position.with_y(y).as_dvec2()
        })
    }

    /// One for each of the draw's maps.
    pub(super) fn textures(&self, draw: usize) -> impl Iterator<Item = Texture<'_>> {
        let maps = self.reference.maps(draw).iter();
        maps.map(|&mipmaps| self.textures.get(mipmaps))
    }
}
