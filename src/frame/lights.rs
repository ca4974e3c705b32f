//! Lights as the renderers take them.

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DMat4, DVec3, Vec3, Vec4};

use super::viewpoint::Viewpoint;
use crate::geometry::bounds::Bounds;
use crate::scene::Scene;
use crate::scene::light::{Flaps, Light, LightKind, Space};

/// In [`ResolvedLight::caster`]: the light casts no shadow.
pub(crate) const NO_CASTER: u32 = u32::MAX;

/// More than rounding moves a point, so that a floor which lies exactly on a flap is evenly lit.
const FLAP_SLACK: f32 = 4e-6;

/// A light in world space. The same bytes are the shaders' `Light`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct ResolvedLight {
    /// With w = 0, the unit vector toward a directional light.
    pub(crate) position: Vec4,
    /// Colour times intensity.
    pub(crate) radiance: Vec3,
    /// Its index among the shadow casters.
    pub(crate) caster: u32,
    pub(crate) attenuation: Vec3,
    pub(crate) is_spot: u32,
    pub(crate) axis: Vec3,
    pub(crate) exponent: f32,
    pub(crate) flap_min: Vec3,
    pub(crate) cos_cone: f32,
    pub(crate) flap_max: Vec3,
    pub(crate) padding: f32,
}

impl ResolvedLight {
    pub(crate) fn fades(&self) -> bool {
        self.attenuation != Vec3::X
    }

    pub(crate) fn is_directional(&self) -> bool {
        self.position.w == 0.0
    }
}

/// The scene's lights, or the default ones.
pub(crate) fn lights_of(scene: &Scene) -> Vec<Light> {
    if scene.lights.is_empty() {
        Light::studio().to_vec()
    } else {
        scene.lights.clone()
    }
}

/// A light's position and direction in the scene's coordinates.
pub(crate) fn aim(light: &Light, bounds: Bounds, pose: &Viewpoint) -> (DVec3, DVec3) {
    let (origin, axes) = frame_of(light, pose);
    let direction = light
        .direction
        .map(|direction| (axes * DVec3::from(direction)).normalize());
    let usual = direction.unwrap_or((pose.forward + pose.right * 0.6 - pose.up).normalize());
    let position = match (light.kind, light.position) {
        (LightKind::Head, _) => pose.eye,
        (_, Some(position)) => origin + axes * DVec3::from(position),
        (_, None) => bounds.center() - usual * 4.0 * bounds.radius(),
    };
    (
        position,
        direction.unwrap_or((bounds.center() - position).normalize_or(usual)),
    )
}

/// The reverse of [`aim`]: sets whichever of the two the light's kind uses.
#[cfg(feature = "viewer")]
pub(crate) fn set_aim(light: &mut Light, (position, direction): (DVec3, DVec3), pose: &Viewpoint) {
    let (origin, axes) = frame_of(light, pose);
    let is_spot = light.kind == LightKind::Spot;
    light.position = (is_spot || light.kind == LightKind::Point)
        .then(|| (axes.transpose() * (position - origin)).into());
    light.direction = (is_spot || light.kind == LightKind::Directional)
        .then(|| (axes.transpose() * direction).into());
}

/// The origin and the axes that a light's position and direction are given in.
fn frame_of(light: &Light, pose: &Viewpoint) -> (DVec3, DMat3) {
    match light.space {
        Space::World => (DVec3::ZERO, DMat3::IDENTITY),
        Space::Camera => (
            pose.eye,
            DMat3::from_cols(pose.right, pose.up, -pose.forward),
        ),
    }
}

pub(super) fn place(
    scene: &Scene,
    bounds: Bounds,
    pose: &Viewpoint,
    world_from_scene: &DMat4,
) -> Vec<ResolvedLight> {
    // Far enough to be anywhere, near enough for its square to fit in f32.
    let limit = DVec3::splat(1e15);
    let point = |point: DVec3| {
        world_from_scene
            .transform_point3(point.clamp(DVec3::MIN, DVec3::MAX))
            .clamp(-limit, limit)
            .as_vec3()
    };
    let unit = 1.0 / world_from_scene.x_axis.x;
    let resolve = |light: &Light| {
        let (position, direction) = aim(light, bounds, pose);
        let flaps = light.flaps.unwrap_or(Flaps {
            min: [f64::MIN; 3],
            max: [f64::MAX; 3],
        });
        let attenuation = DVec3::from(light.attenuation) * DVec3::new(1.0, unit, unit * unit);
        let is_directional = light.kind == LightKind::Directional;
        ResolvedLight {
            position: if is_directional {
                (-direction).as_vec3().extend(0.0)
            } else {
                point(position).extend(1.0)
            },
            radiance: light.color.linear(scene.render.transfer) * light.intensity,
            caster: NO_CASTER,
            attenuation: if is_directional {
                Vec3::X
            } else {
                attenuation.min(limit).as_vec3()
            },
            is_spot: u32::from(light.kind == LightKind::Spot),
            axis: direction.as_vec3(),
            exponent: light.exponent,
            flap_min: point(flaps.min.into()) - FLAP_SLACK,
            cos_cone: if light.cone < 180.0 {
                libm::cos(light.cone.to_radians()) as f32
            } else {
                -2.0
            },
            flap_max: point(flaps.max.into()) + FLAP_SLACK,
            padding: 0.0,
        }
    };
    lights_of(scene).iter().map(resolve).collect()
}
