//! The frame whose picture is a visibility buffer: at each pixel's centre, the number of the
//! nearest triangle, line or point. Numbers run from 1 in draw order, and 0 is nothing.

use std::sync::Arc;

use glam::{Vec3, Vec4};

use super::draws::{Draw, Equation, StrokeKind};
use super::shadows::Shadows;
use super::{Frame, Method, Product, Samples};
use crate::base::error::Result;
use crate::material::resolved::ResolvedMaterial;
use crate::scene::Scene;
use crate::scene::settings::Style;

impl Draw {
    /// It is of a model or the ground, and is no skybox, edge or overlay.
    pub(crate) fn is_geometry(&self) -> bool {
        match self.stroke.map(|stroke| stroke.kind) {
            None => self.equation != Equation::Sky,
            Some(StrokeKind::Lines | StrokeKind::Points) => self.origin.is_some(),
            Some(StrokeKind::Edges | StrokeKind::FaceNormals | StrokeKind::VertexNormals) => false,
        }
    }
}

impl Frame {
    /// Whether drawing its colours finds that buffer on the way. A skybox hides nothing.
    pub(crate) fn finds_elements(&self) -> bool {
        let is_plain =
            |draw: &Draw| !draw.is_layered && (draw.is_geometry() || draw.stroke.is_none());
        self.samples == Samples::One
            && self.method == Method::DepthBuffer
            && self.draws.iter().all(is_plain)
    }

    /// From the frame of `scene`. Glass becomes opaque, and cut-outs keep their holes.
    pub(crate) fn into_elements(mut self, scene: &Scene) -> Result<Self> {
        if scene.render.style == Style::Wireframe {
            let mut solid = scene.clone();
            solid.render.style = Style::Solid;
            solid.render.ground = false;
            self = Self::new(&solid)?;
        }
        self.draws.retain(Draw::is_geometry);
        let plain = Arc::new(ResolvedMaterial::solid(Vec3::ONE));
        let mut first = 1u32;
        for draw in &mut self.draws {
            if !draw.is_cut_out() {
                draw.material = plain.clone();
                draw.has_vertex_colors = false;
            }
            draw.equation = Equation::Unlit;
            draw.is_layered = false;
            draw.is_transparent = false;
            draw.instance.surface = first.wrapping_sub(draw.primitives.start);
            first += draw.element_count();
        }
        Ok(Self {
            product: Product::Elements,
            samples: Samples::One,
            method: Method::DepthBuffer,
            background: Vec4::ZERO,
            tone: None,
            shadows: Shadows::default(),
            ..self
        })
    }
}
