//! The environment as the renderers take it, and the skybox that shows it.

use std::sync::{Arc, LazyLock};

use glam::{DMat4, DVec3, Vec3};

use super::draws::{Draw, Equation};
use super::viewpoint::{Lens, Viewpoint, front};
use crate::geometry::mesh::{Mesh, Topology, Vertex};
use crate::material::environment::atlas::Atlas;
use crate::material::environment::studio;
use crate::material::resolved::ResolvedMaterial;
use crate::scene::Scene;
use crate::scene::environment::Environment;

/// The studio's share of its own strength where the default lights shine as well.
const BESIDE_LIGHTS: f32 = 0.8;
/// How far before the far plane the skybox stands, as a share of the depth range.
const SKY_GAP: f64 = 1e-3;

pub(crate) struct ResolvedEnvironment {
    pub(crate) atlas: Arc<Atlas>,
    /// Its x, y and z axes in the world.
    pub(crate) axes: [Vec3; 3],
    /// From the atlas's values to radiance.
    pub(crate) scale: f32,
}

/// Whether `auto` stands for the studio.
pub(super) fn is_automatic_studio(scene: &Scene) -> bool {
    scene.render.environment == Environment::Auto && (scene.render.skybox || scene.uses_pbr())
}

impl ResolvedEnvironment {
    pub(crate) fn of(scene: &Scene) -> Option<Self> {
        let settings = &scene.render;
        let (atlas, share) = match &settings.environment {
            Environment::Map(map) => (map.atlas(), 1.0),
            Environment::Studio => (studio(), 1.0),
            Environment::Auto if is_automatic_studio(scene) => (studio(), BESIDE_LIGHTS),
            Environment::Auto | Environment::None => return None,
        };
        let up = DVec3::from(scene.camera.up).normalize();
        let (sin, cos) = libm::sincos(settings.environment_rotation.to_radians());
        let z = front(up) * cos + up.cross(front(up)) * sin;
        Some(Self {
            atlas: atlas.clone(),
            axes: [up.cross(z), up, z].map(|axis| axis.as_vec3()),
            scale: atlas.scale * settings.environment_intensity * share,
        })
    }
}

/// A triangle in z = 0 that holds the square from −1 to 1, with room to spare.
static BACKDROP: LazyLock<Arc<Mesh>> = LazyLock::new(|| {
    let vertex = |[x, y]: [f32; 2]| Vertex {
        position: Vec3::new(x, y, 0.0),
        normal: Vec3::Z,
    };
    let vertices = [[-1.5, -1.5], [4.5, -1.5], [-1.5, 4.5]].map(vertex);
    Arc::new(Mesh::new(
        Topology::Triangles,
        vertices.to_vec(),
        vec![0, 1, 2],
    ))
});

/// Moves a fitted far plane back, so that the skybox stands behind everything.
pub(super) fn make_room_for_skybox(viewpoint: &mut Viewpoint) {
    viewpoint.far += 4.0 * SKY_GAP * (viewpoint.far - viewpoint.near);
}

/// It is a surface like any other, just before the far plane. So it is seen through glass,
/// multisampled, probed and judged with no code of its own.
pub(super) fn skybox(viewpoint: &Viewpoint, [width, height]: [u32; 2]) -> Draw {
    let distance = viewpoint.far - SKY_GAP * (viewpoint.far - viewpoint.near);
    let half_height = match viewpoint.lens {
        Lens::Perspective(tangent) => tangent * distance,
        Lens::Parallel(half_height) => half_height,
    };
    let sensor = viewpoint.sensor;
    let half_width = half_height * f64::from(width) / f64::from(height) * sensor.pixel_aspect;
    let to_middle =
        viewpoint.up * half_height * sensor.shift.y - viewpoint.right * half_width * sensor.shift.x;
    let world_from_local = DMat4::from_cols(
        (viewpoint.right * half_width).extend(0.0),
        (viewpoint.up * half_height).extend(0.0),
        (viewpoint.forward * -half_height).extend(0.0),
        (viewpoint.eye + viewpoint.forward * distance + to_middle).extend(1.0),
    );
    let material = Arc::new(ResolvedMaterial::solid(Vec3::ONE));
    Draw {
        equation: Equation::Sky,
        ..Draw::plain(&BACKDROP, world_from_local, material, None)
    }
}
