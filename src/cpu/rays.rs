//! Where a pixel's ray meets a primitive, in double precision.
//!
//! All is in the camera's space, in the scene's units: x right, y down and z forward.

use glam::{DAffine3, DMat3, DVec2, DVec3, Vec3};

use crate::frame::Frame;
use crate::frame::viewpoint::Lens;
use crate::geometry::mesh::Topology;

/// Those of a frame's camera.
pub(super) struct Rays {
    pub(super) camera_from_world: DAffine3,
    world_from_camera: DMat3,
    is_perspective: bool,
    /// The principal point, in pixels.
    center: DVec2,
    /// At a depth of 1, or at any depth of a parallel view.
    pixel_size: DVec2,
    near: f64,
}

/// The point at depth z is `origin + direction * z`.
#[derive(Clone, Copy)]
pub(super) struct Ray {
    origin: DVec3,
    direction: DVec3,
}

/// The points whose product with `normal` is `offset`, within the depths of a primitive's corners.
#[derive(Clone, Copy)]
pub(super) struct Plane {
    pub(super) normal: DVec3,
    offset: f64,
    nearest: f64,
    farthest: f64,
}

/// A primitive's normals in the world, on the side that is seen.
pub(super) struct Normals {
    pub(super) corners: [DVec3; 3],
    pub(super) plane: Plane,
    pub(super) of_face: Vec3,
    /// Zero where they are not to be interpolated.
    pub(super) of_vertices: [Vec3; 3],
}

impl Rays {
    pub(super) fn new(frame: &Frame) -> Self {
        let viewpoint = &frame.viewpoint;
        let unit = frame.scene_from_world.x_axis.x;
        let world_from_camera = DMat3::from_cols(viewpoint.right, -viewpoint.up, viewpoint.forward);
        let half_height = match viewpoint.lens {
            Lens::Perspective(tangent) => tangent,
            Lens::Parallel(half_height) => half_height * unit,
        };
        let half = DVec2::from(frame.size.map(f64::from)) / 2.0;
        Self {
            camera_from_world: DAffine3::from_mat3(world_from_camera.transpose() * unit)
                * DAffine3::from_translation(-viewpoint.eye),
            world_from_camera,
            is_perspective: matches!(viewpoint.lens, Lens::Perspective(_)),
            center: half * (1.0 + viewpoint.sensor.shift),
            pixel_size: DVec2::new(viewpoint.sensor.pixel_aspect, 1.0) * half_height / half.y,
            near: viewpoint.near * unit,
        }
    }

    /// A pixel's centre.
    #[inline(always)]
    pub(super) fn through(&self, x: usize, y: usize) -> Ray {
        let pixel = DVec2::new(f64::from(x as i32), f64::from(y as i32));
        let aside = (pixel + (0.5 - self.center)) * self.pixel_size;
        match self.is_perspective {
            true => Ray {
                origin: DVec3::ZERO,
                direction: aside.extend(1.0),
            },
            false => Ray {
                origin: aside.extend(0.0),
                direction: DVec3::Z,
            },
        }
    }

    /// The direction of the one that reaches `point`.
    pub(super) fn toward(&self, point: DVec3) -> DVec3 {
        if self.is_perspective { point } else { DVec3::Z }
    }

    /// As a unit vector.
    pub(super) fn in_world(&self, direction: DVec3) -> Vec3 {
        (self.world_from_camera * direction)
            .normalize_or_zero()
            .as_vec3()
    }

    /// Of the planes through a line, it is the one that faces the eye. A point has no normal.
    #[inline(always)]
    pub(super) fn plane(&self, [a, b, c]: [DVec3; 3], topology: Topology) -> Plane {
        let normal = match topology {
            Topology::Triangles => (b - a).cross(c - a),
            Topology::Lines | Topology::Points => (b - a).cross((b - a).cross(self.toward(a))),
        };
        Plane {
            normal,
            offset: normal.dot(a),
            nearest: most(least(least(a.z, b.z), c.z), self.near),
            farthest: most(most(a.z, b.z), c.z),
        }
    }
}

impl Plane {
    #[inline(always)]
    pub(super) fn depth(&self, Ray { origin, direction }: Ray) -> f64 {
        let depth = (self.offset - self.normal.dot(origin)) / self.normal.dot(direction);
        // Snapping lets a ray pass just beside a triangle, and meet the plane of a sliver anywhere.
        least(most(depth, self.nearest), self.farthest)
    }
}

impl Normals {
    /// Each corner's weight goes with the area that the point spans with the opposite side.
    #[inline(always)]
    pub(super) fn at(&self, ray: Ray) -> Vec3 {
        let point = ray.origin + ray.direction * self.plane.depth(ray);
        let [a, b, c] = self.corners;
        let area = |from: DVec3, to: DVec3| {
            most((from - point).cross(to - point).dot(self.plane.normal), 0.0)
        };
        let areas = DVec3::new(area(b, c), area(c, a), area(a, b));
        let weights = (areas * areas.element_sum().recip()).as_vec3();
        let [a, b, c] = self.of_vertices;
        (a * weights.x + b * weights.y + c * weights.z).normalize_or(self.of_face)
    }
}

/// `b` if `a` is NaN. Unlike `f64::min`, it is one instruction.
#[inline(always)]
fn least(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn most(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
