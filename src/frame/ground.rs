//! The ground that a scene can stand on.

use std::sync::{Arc, LazyLock};

use glam::{DMat4, DVec3, Vec3};

use super::draws::{Draw, Face};
use super::framing::support;
use super::viewpoint::front;
use crate::base::color::Color;
use crate::geometry::bounds::Bounds;
use crate::geometry::mesh::{Mesh, Topology, Vertex};
use crate::material::file_material::FileMaterial;
use crate::material::parameters::Material;
use crate::material::resolved::Circumstances;
use crate::scene::Scene;
use crate::scene::settings::Style;

/// A disc of radius 1 in y = 0.
static DISC: LazyLock<Arc<Mesh>> = LazyLock::new(|| {
    const SIDES: u32 = 128;
    let rim = (0..SIDES).map(|i| libm::sincosf(std::f32::consts::TAU * i as f32 / SIDES as f32));
    let positions = rim
        .map(|(sin, cos)| Vec3::new(sin, 0.0, cos))
        .chain([Vec3::ZERO]);
    let vertices = positions
        .map(|position| Vertex {
            position,
            normal: Vec3::Y,
        })
        .collect();
    Arc::new(Mesh::new(
        Topology::Triangles,
        vertices,
        (0..SIDES)
            .flat_map(|i| [SIDES, i, (i + 1) % SIDES])
            .collect(),
    ))
});

pub(super) fn ground(
    scene: &Scene,
    given: &Circumstances,
    bounds: Bounds,
    world_from_scene: &DMat4,
) -> Option<Draw> {
    if !scene.render.ground || scene.render.style == Style::Wireframe {
        return None;
    }
    let up = DVec3::from(scene.camera.up).normalize();
    let radius = 3.0 * bounds.radius();
    // A hair lower, so that a model's own floor wins the depth test.
    let depth = support(scene, bounds.center(), [-up; 4]).x + 1e-4 * radius;
    let axes = [up.cross(front(up)), up, front(up)].map(|axis| (axis * radius).extend(0.0));
    let scene_from_local = DMat4::from_cols(
        axes[0],
        axes[1],
        axes[2],
        (bounds.center() - up * depth).extend(1.0),
    );
    let matt = Material {
        diffuse: Some(Color::grey(0.4)),
        specular: Some(Color::grey(0.0)),
        ..Material::default()
    };
    let material = matt.resolve(&FileMaterial::default(), given);
    let mut disc = Draw::plain(
        &DISC,
        *world_from_scene * scene_from_local,
        Arc::new(material),
        None,
    );
    disc.cull = Some(Face::Back);
    Some(disc)
}
