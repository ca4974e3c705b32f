//! What the built-in environment is made from: a photographer's studio.
//!
//! Metal and glass have no look of their own but what they mirror. So there are softboxes with
//! distinct edges on every side, walls that darken toward a horizon, and a floor that is paler
//! under the subject. It is grey, so that it changes no material's hue.

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use super::{SIZE, studio};
use crate::material::environment::atlas::{Atlas, Edges};
use crate::material::environment::panorama::{Grid, Panorama};

/// The azimuth from +z toward +x and the elevation, in degrees; the tangents of half its width
/// and height; and its radiance.
const SOFTBOXES: [([f32; 2], [f32; 2], f32); 6] = [
    ([-28.0, 36.0], [0.42, 0.30], 4.2),
    ([82.0, 14.0], [0.16, 0.52], 3.0),
    ([165.0, 38.0], [0.50, 0.16], 3.8),
    ([-112.0, 12.0], [0.13, 0.46], 2.8),
    ([40.0, 80.0], [0.34, 0.34], 1.5),
    ([28.0, 6.0], [0.36, 0.20], 0.7),
];

struct Softbox {
    center: Vec3,
    /// Each is 1 at an edge.
    axes: [Vec3; 2],
    radiance: f32,
}

impl Softbox {
    fn new((degrees, half_size, radiance): ([f32; 2], [f32; 2], f32)) -> Self {
        let [azimuth, elevation] = degrees.map(|angle| libm::sincosf(angle.to_radians()));
        let center = Vec3::new(
            azimuth.0 * elevation.1,
            elevation.0,
            azimuth.1 * elevation.1,
        );
        let across = Vec3::new(azimuth.1, 0.0, -azimuth.0);
        Self {
            center,
            axes: [across / half_size[0], center.cross(across) / half_size[1]],
            radiance,
        }
    }

    /// It is brightest in the middle, as a lamp behind a diffuser is.
    fn toward(&self, direction: Vec3) -> f32 {
        let depth = direction.dot(self.center);
        if depth < 0.8 {
            return 0.0;
        }
        let at = Vec2::from(self.axes.map(|axis| direction.dot(axis))).abs() / depth;
        let within = fade(at.x, 1.06, 0.9) * fade(at.y, 1.06, 0.9);
        self.radiance * within * (1.0 - 0.22 * at.length_squared().min(2.0))
    }
}

/// Smoothly from 0 at `from` to 1 at `to`.
fn fade(x: f32, from: f32, to: f32) -> f32 {
    let t = ((x - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

fn room(height: f32) -> f32 {
    let wall = 0.24 + 0.18 * fade(height, 0.0, 0.7);
    let floor = 0.09 + 0.26 * fade(height, -0.05, -0.75);
    floor + (wall - floor) * fade(height, -0.07, 0.03)
}

fn panorama() -> Panorama {
    let [width, height] = SIZE;
    let grid = Grid::new(width, height);
    let softboxes = SOFTBOXES.map(Softbox::new);
    let texel = |at: usize| {
        let direction = grid.direction(at % width, at / width);
        let lamps: f32 = softboxes
            .iter()
            .map(|softbox| softbox.toward(direction))
            .sum();
        Vec3::splat(room(direction.y) + lamps)
    };
    Panorama {
        width,
        height,
        texels: (0..width * height)
            .into_par_iter()
            .with_min_len(width)
            .map(texel)
            .collect(),
    }
}

#[test]
fn the_stored_studio_is_the_room_filtered() {
    let (stored, filtered) = (studio(), Atlas::new(&panorama(), Edges::Soft));
    assert_eq!((stored.scale, stored.maps), (filtered.scale, filtered.maps));
    assert_eq!(stored.table.size, filtered.table.size);
    assert!(stored.table.texels == filtered.table.texels);
}

#[test]
#[ignore = "writes assets/studio.f16"]
fn store_the_studio() {
    let texels = Atlas::new(&panorama(), Edges::Soft).table.texels;
    let bytes = texels
        .iter()
        .flat_map(|texel| half::f16::from_f32(texel.x).to_le_bytes());
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/studio.f16");
    std::fs::write(path, Vec::from_iter(bytes)).unwrap();
}
