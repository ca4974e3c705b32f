//! Lights as the renderers take them.

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DMat4, DVec3, Vec2, Vec3, Vec4};

use super::environment::is_automatic_studio;
use super::viewpoint::Viewpoint;
use crate::base::color::Transfer;
use crate::geometry::bounds::Bounds;
use crate::scene::Scene;
use crate::scene::environment::Environment;
use crate::scene::light::{Flaps, Light, LightKind, Space};

/// In [`ResolvedLight::caster`]: the light casts no shadow.
pub(crate) const NO_CASTER: u32 = u32::MAX;

/// More than rounding moves a point, so that a floor which lies exactly on a flap is evenly lit.
const FLAP_SLACK: f32 = 4e-6;

/// The shares of the key, the fill and the rim light that stay beside the studio. It fills the
/// shadows itself, and the key is there to cast one.
const BESIDE_STUDIO: [f32; 3] = [0.5, 0.0, 0.35];
/// The square of the distance, in the frame's world, within which an inverse square stops growing.
const NEAREST_SQUARED: f32 = 1e-8;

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
    /// 1 over the fall of the cosine from the inner cone to the outer; 0 for a sharp edge.
    pub(crate) cone_scale: f32,
    /// f(d) is at most 1 over this.
    pub(crate) least_divisor: f32,
    /// 0 if it reaches everywhere.
    pub(crate) inverse_range: f32,
    pub(crate) padding: Vec2,
}

impl ResolvedLight {
    pub(crate) fn fades(&self) -> bool {
        self.attenuation != Vec3::X || self.inverse_range > 0.0
    }

    pub(crate) fn is_directional(&self) -> bool {
        self.position.w == 0.0
    }
}

/// The lights of the scene and its models, or the default ones. A stated environment needs none.
pub(crate) fn lights_of(scene: &Scene) -> Vec<Light> {
    let stated = scene.stated_lights();
    let is_surrounded = matches!(
        scene.render.environment,
        Environment::Studio | Environment::Map(_)
    );
    if !stated.is_empty() || is_surrounded {
        return stated;
    }
    if !is_automatic_studio(scene) {
        return Light::studio().to_vec();
    }
    let dimmed = |(light, share): (Light, f32)| Light {
        intensity: light.intensity * share,
        ..light
    };
    let lights = Light::studio().into_iter().zip(BESIDE_STUDIO).map(dimmed);
    lights.filter(|light| light.intensity > 0.0).collect()
}

/// Those that the scene's own list would hold if it were spelled out: all but the models'.
#[cfg(feature = "viewer")]
pub(crate) fn editable_lights(scene: &Scene) -> Vec<Light> {
    match scene.file_lights().next() {
        Some(_) => scene.lights.clone(),
        None => lights_of(scene),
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
    lights: &[Light],
    transfer: Transfer,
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
        let is_inverse_square = light.inverse_square && !is_directional;
        let mut radiance = light.color.linear(transfer) * light.intensity;
        if is_inverse_square {
            radiance = (radiance.as_dvec3() / (unit * unit)).min(limit).as_vec3();
        }
        let cosine = |degrees: f64| libm::cos(degrees.to_radians());
        let fall = |inner: f64| (cosine(inner) - cosine(light.cone)).max(1e-3);
        let range = light.range.filter(|_| !is_directional);
        ResolvedLight {
            position: if is_directional {
                (-direction).as_vec3().extend(0.0)
            } else {
                point(position).extend(1.0)
            },
            radiance,
            caster: NO_CASTER,
            attenuation: if is_directional {
                Vec3::X
            } else if is_inverse_square {
                Vec3::Z
            } else {
                attenuation.min(limit).as_vec3()
            },
            is_spot: u32::from(light.kind == LightKind::Spot),
            axis: direction.as_vec3(),
            exponent: light.exponent,
            flap_min: point(flaps.min.into()) - FLAP_SLACK,
            cos_cone: if light.cone < 180.0 {
                cosine(light.cone) as f32
            } else {
                -2.0
            },
            flap_max: point(flaps.max.into()) + FLAP_SLACK,
            cone_scale: light.inner_cone.map_or(0.0, |inner| 1.0 / fall(inner)) as f32,
            least_divisor: if is_inverse_square {
                NEAREST_SQUARED
            } else {
                1.0
            },
            inverse_range: range.map_or(0.0, |range| (unit / range).min(limit.x)) as f32,
            padding: Vec2::ZERO,
        }
    };
    lights.iter().map(resolve).collect()
}
