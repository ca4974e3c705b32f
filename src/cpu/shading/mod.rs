//! The fragment shader. Shading has three steps: `interpolate` the attributes, make a `surface`
//! from the material and its maps, and light it. The methods differ in where they take the last
//! two: once for a face (`flat`), at its corners (`gouraud`), or at each fragment (`phong`).

mod corners;
mod flat;
mod fragment;
mod gouraud;
pub(crate) mod interpolate;
mod phong;
mod planes;
mod point;
mod resources;
mod run;
mod table;

use std::cell::Cell;

use fearless_simd::dispatch;

use self::corners::Corners;
pub(super) use self::resources::Resources;
use self::run::Run;
use super::hooked::{Bound, Hooked};
use super::hooks::{Hooks, Reference};
use super::lighting::shadow_map::ShadowMaps;
use super::pipeline::{FragmentShader, Pipeline, Shaded, Wanted};
use super::texture::Mipmaps;
use super::visibility::id::ShadingPoint;
use crate::frame::Frame;
use crate::frame::draws::StrokeKind;
use crate::frame::view::View;

thread_local! {
    /// Too large to make for every call.
    static CORNERS: Cell<Option<Box<Corners>>> = const { Cell::new(None) };
}

pub(crate) struct Shader<'a, H> {
    resources: &'a Resources<'a>,
    pub(crate) shadow_maps: &'a ShadowMaps,
    pub(crate) hooks: H,
}

impl<'a> Shader<'a, Reference> {
    pub(super) fn new(resources: &'a Resources<'a>, shadow_maps: &'a ShadowMaps) -> Self {
        Self {
            resources,
            shadow_maps,
            hooks: Reference,
        }
    }

    pub(crate) fn with_hooks<H: Hooks>(&self, hooks: H) -> Shader<'a, H> {
        Shader {
            resources: self.resources,
            shadow_maps: self.shadow_maps,
            hooks,
        }
    }

    pub(crate) fn frame(&self) -> &'a Frame {
        self.resources.frame
    }

    pub(crate) fn maps(&self, draw: usize) -> &'a [Mipmaps<'a>] {
        &self.resources.maps[draw]
    }
}

impl<H: Hooks> Shader<'_, H> {
    /// For the camera's view.
    pub(crate) fn pipeline(&self) -> Pipeline<'_> {
        let Resources {
            frame,
            level,
            elements,
            ..
        } = self.resources;
        Pipeline {
            frame,
            elements,
            view: &frame.view,
            level: *level,
            shader: self,
        }
    }
}

impl<H: Hooks> FragmentShader for Shader<'_, H> {
    fn run(&self, view: &View, points: &[ShadingPoint], wanted: Wanted, out: &mut Shaded) {
        let Resources {
            frame,
            level,
            elements,
            ..
        } = self.resources;
        let hooks = &self.hooks;
        let mut corners = CORNERS.take().unwrap_or_default();
        for (draw_index, mut places) in elements.runs(points) {
            let mut run = Run {
                resources: self.resources,
                shadow_maps: self.shadow_maps,
                view,
                draw: &frame.draws[draw_index],
                draw_index,
                first_element: elements.starts[draw_index],
                start: places.start,
                points: &points[places.clone()],
            };
            if let Some(stroke) = run.draw.stroke.filter(|it| it.kind != StrokeKind::Points) {
                run.lines(stroke, out);
                continue;
            }
            let colors = self.resources.vertex_colors[draw_index];
            while !places.is_empty() {
                let rest = &points[places.clone()];
                let taken = corners.fill(rest, run.draw, colors, run.first_element, (view, *level));
                run.points = &rest[..taken];
                run.start = places.start;
                dispatch!(*level, simd => {
                    let bound: &dyn Hooked<_> = &Bound { simd, hooks };
                    let hooks = (!H::IS_REFERENCE).then_some(bound);
                    run.surfaces(simd, hooks, wanted, &corners, out);
                });
                places.start += run.points.len();
            }
        }
        CORNERS.set(Some(corners));
    }
}
