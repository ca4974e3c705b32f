//! A scene with every `auto` decided: the one input of both renderers.
//!
//! Its "world" is the scene's own, moved and scaled by a power of two so that what the camera looks
//! at is near the origin and of the order of 1, where f32 is at its best.

pub(crate) mod collect;
mod decals;
pub(crate) mod draws;
mod elements;
pub(crate) mod environment;
pub(crate) mod framing;
pub(crate) mod frustum;
mod ground;
mod hidden;
pub(crate) mod instance;
pub(crate) mod lights;
pub(crate) mod matrices;
mod omissions;
mod overlay;
mod section;
pub(crate) mod shadow_history;
pub(crate) mod shadows;
pub(crate) mod tone;
pub(crate) mod view;
pub(crate) mod viewpoint;

use glam::{DMat4, DVec3, Vec2, Vec3, Vec4};

use self::draws::{Draw, Equation};
use self::environment::ResolvedEnvironment;
use self::lights::ResolvedLight;
use self::shadows::Shadows;
use self::tone::Tone;
use self::view::View;
use self::viewpoint::{Lens, Viewpoint};
use crate::base::color::Transfer;
use crate::base::error::Result;
use crate::geometry::bounds::Bounds;
use crate::material::slot::Map;
use crate::scene::Scene;
use crate::scene::settings::{Shading, Show, Visibility};

pub(crate) struct Frame {
    pub(crate) product: Product,
    pub(crate) size: [u32; 2],
    pub(crate) samples: Samples,
    pub(crate) method: Method,
    pub(crate) shading: Shading,
    /// Decodes textures and vertex colours, and encodes the picture.
    pub(crate) transfer: Transfer,
    /// With straight alpha.
    pub(crate) background: Vec4,
    pub(crate) ambient: Vec3,
    /// It takes the place of `ambient`.
    pub(crate) environment: Option<ResolvedEnvironment>,
    pub(crate) tone: Option<Tone>,
    pub(crate) viewpoint: Viewpoint,
    pub(crate) view: View,
    pub(crate) lights: Vec<ResolvedLight>,
    pub(crate) shadows: Shadows,
    pub(crate) draws: Vec<Draw>,
    pub(crate) scene_from_world: DMat4,
}

/// What a frame's pixels hold.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Product {
    Colors,
    /// See `elements.rs`.
    Elements,
}

/// How the nearest opaque surface is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Method {
    DrawOrder,
    DepthBuffer,
    ScanLine,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Samples {
    One = 1,
    Four = 4,
}

impl Samples {
    pub(crate) fn count(self) -> usize {
        self as usize
    }

    /// Within a pixel: the standard positions of Vulkan, Direct3D and Metal.
    pub(crate) fn positions(self) -> &'static [Vec2] {
        const ONE: [Vec2; 1] = [Vec2::splat(0.5)];
        const FOUR: [Vec2; 4] = [
            Vec2::new(0.375, 0.125),
            Vec2::new(0.875, 0.375),
            Vec2::new(0.125, 0.625),
            Vec2::new(0.625, 0.875),
        ];
        match self {
            Self::One => &ONE,
            Self::Four => &FOUR,
        }
    }
}

impl Frame {
    pub(crate) fn new(scene: &Scene) -> Result<Self> {
        scene.validate()?;
        let scene = &*scene.posed();
        let settings = &scene.render;
        let bounds = scene.framed_bounds();
        let pose = framing::pose(scene, bounds);
        let origin = origin(bounds, &pose);
        let unit = bounds.unit();
        let world_from_scene =
            DMat4::from_scale(DVec3::splat(1.0 / unit)) * DMat4::from_translation(-origin);

        let mut draws = collect::collect(scene, bounds, &world_from_scene)?;
        let environment = (settings.show == Show::Color)
            .then(|| ResolvedEnvironment::of(scene))
            .flatten();
        let viewpoint = pose.transformed(&world_from_scene);
        let framed = bounds.transformed(&world_from_scene);
        for draw in &mut draws {
            decals::lift(draw, &viewpoint, framed, settings.size[1]);
        }
        let mut boxes: Vec<Bounds> = draws.iter().map(|draw| draw.bounds).collect();
        boxes.extend(framing::motion_boxes(scene, &world_from_scene));
        if scene
            .objects
            .iter()
            .any(|it| it.bulk(settings.framing).is_some())
        {
            leave_out_strays(framed, viewpoint.eye, &mut boxes, &mut draws);
        }
        let mut viewpoint = viewpoint.with_planes(&boxes, settings.size);
        let has_skybox = settings.skybox && environment.is_some();
        if has_skybox {
            environment::make_room_for_skybox(&mut viewpoint);
        }
        let camera = scene.stated_camera();
        viewpoint.set_planes(&camera, unit);
        draws
            .iter_mut()
            .for_each(|draw| draw.settle_culling(settings, &camera, &viewpoint));

        let stated_lights = lights::lights_of(scene);
        let mut lights = lights::place(
            &stated_lights,
            settings.transfer,
            bounds,
            &pose,
            &world_from_scene,
        );
        let shadows = Shadows::fit(settings, &viewpoint, &stated_lights, &mut lights, &draws);
        if has_skybox {
            // After the surfaces, so that the depth test spares what they hide.
            let place = match settings.visibility {
                Visibility::None => 0,
                _ => draws.partition_point(|draw| draw.stroke.is_none()),
            };
            draws.insert(place, environment::skybox(&viewpoint, settings.size));
        }
        let is_data = settings.show.is_data();
        let background = if is_data {
            Vec3::ZERO
        } else {
            settings.background.linear(settings.transfer).min(Vec3::ONE)
        };
        Ok(Self {
            product: Product::Colors,
            size: settings.size,
            samples: if settings.samples == 1 {
                Samples::One
            } else {
                Samples::Four
            },
            method: match settings.visibility {
                Visibility::None => Method::DrawOrder,
                Visibility::ScanLine => Method::ScanLine,
                Visibility::Auto | Visibility::ZBuffer | Visibility::ABuffer => Method::DepthBuffer,
            },
            shading: if settings.show == Show::Depth || settings.show.slot().is_some() {
                Shading::Phong
            } else {
                settings.shading
            },
            transfer: settings.frame_transfer(),
            background: background.extend(settings.background.alpha()),
            ambient: settings.ambient.linear(settings.transfer),
            environment,
            tone: Tone::of(scene),
            view: View::new(&viewpoint, settings.size),
            viewpoint,
            lights,
            shadows,
            draws,
            scene_from_world: DMat4::from_translation(origin)
                * DMat4::from_scale(DVec3::splat(unit)),
        })
    }

    /// The frame whose depth buffer holds the nearest surface at each pixel's centre.
    pub(crate) fn for_depth(scene: &Scene) -> Result<Self> {
        let mut scene = scene.clone();
        scene.render.samples = 1;
        scene.render.show = Show::Depth;
        if scene.render.visibility == Visibility::ScanLine {
            scene.render.visibility = Visibility::ZBuffer;
        }
        Self::new(&scene)
    }

    pub(crate) fn premultiplied_background(&self) -> Vec4 {
        self.background.with_w(1.0) * self.background.w
    }

    pub(crate) fn shadows_fall_on(&self, draw: &Draw) -> bool {
        !self.shadows.casters.is_empty() && draw.stroke.is_none() && draw.equation.uses_lights()
    }

    /// Those of every draw. One that draws share comes once for each.
    pub(crate) fn maps(&self) -> impl Iterator<Item = &Map> {
        self.draws.iter().flat_map(Draw::maps)
    }

    /// Where lighting is evaluated for `draw`.
    pub(crate) fn shading_of(&self, draw: &Draw) -> Shading {
        match draw.equation {
            Equation::Sky => Shading::Phong,
            _ => self.shading,
        }
    }

    /// `None` if the colour of `draw` goes to the picture as it is.
    pub(crate) fn tone_of(&self, draw: &Draw) -> Option<Tone> {
        self.tone
            .filter(|_| !draw.is_line() && draw.equation != Equation::Background)
    }

    /// Whether samples keep their radiance until the A-buffer has been composed over them.
    pub(crate) fn composes_radiance(&self) -> bool {
        self.tone.is_some() && self.has_layers()
    }

    pub(crate) fn has_layers(&self) -> bool {
        self.draws.iter().any(|draw| draw.is_layered)
    }

    /// The most, in pixels along each axis, that refraction and rough glass may move a ray in all.
    /// It bounds the margin that a part of the picture needs around it.
    pub(crate) fn reach(&self) -> u32 {
        let moves_rays = |draw: &Draw| draw.refracts() || draw.blurs();
        if self.draws.iter().any(moves_rays) {
            (self.widest_blur() as u32).max(64)
        } else {
            0
        }
    }

    /// The radius, in pixels, over which the roughest glass blurs what lies behind it.
    pub(crate) fn widest_blur(&self) -> f32 {
        (self.size[0].max(self.size[1]) as f32 / 6.0).min(512.0)
    }
}

/// Strays would take the digits of the depth buffer, and the texels of the shadow maps. So the planes
/// are fitted only to what is near the `bulk` or the `eye`, and the maps only to the bulk.
fn leave_out_strays(bulk: Bounds, eye: DVec3, boxes: &mut [Bounds], draws: &mut [Draw]) {
    let near = bulk.grown(16.0 * bulk.with(eye).radius());
    for bounds in boxes {
        *bounds = bounds.clamped(near);
    }
    for draw in draws.iter_mut().filter(|draw| draw.object.is_some()) {
        draw.shaded_part = Some(draw.bounds.clamped(bulk.grown(0.1 * bulk.radius())));
    }
}

/// The world's origin in the scene. It must be near what the camera looks at, measured by the size
/// of the view, or a close-up would lose digits. It lies on a coarse lattice round the scene's
/// centre, so that it stays put while the camera moves, and with it every instance and shadow map.
/// Only a close-up of a part far from that centre moves it, once in four heights of the view.
fn origin(bounds: Bounds, pose: &Viewpoint) -> DVec3 {
    let half_height = match pose.lens {
        Lens::Perspective(tangent) => tangent * pose.eye.distance(pose.target),
        Lens::Parallel(half_height) => half_height,
    };
    let step = libm::exp2(libm::log2(8.0 * half_height).ceil());
    let target = pose.target.clamp(bounds.min, bounds.max);
    let origin = bounds.center() + ((target - bounds.center()) / step).round() * step;
    if origin.is_finite() { origin } else { target }
}
