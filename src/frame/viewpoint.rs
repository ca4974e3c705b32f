//! A camera, or a light's view, with everything decided.

use glam::{DMat4, DVec2, DVec3};

use crate::geometry::bounds::Bounds;
use crate::scene::camera::{Camera, Projection};

/// A camera with everything decided.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Viewpoint {
    pub(crate) eye: DVec3,
    pub(crate) target: DVec3,
    pub(crate) right: DVec3,
    pub(crate) up: DVec3,
    pub(crate) forward: DVec3,
    pub(crate) lens: Lens,
    pub(crate) sensor: Sensor,
    pub(crate) near: f64,
    pub(crate) far: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Lens {
    /// The tangent of half the vertical field of view.
    Perspective(f64),
    /// Half the height of the view.
    Parallel(f64),
}

/// What intrinsics say of a picture besides its field of view.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sensor {
    /// A pixel's width over its height: fy/fx.
    pub(crate) pixel_aspect: f64,
    /// From the picture's centre to the principal point, right and down, in halves of its sides.
    pub(crate) shift: DVec2,
}

impl Sensor {
    pub(super) const PLAIN: Self = Self {
        pixel_aspect: 1.0,
        shift: DVec2::ZERO,
    };

    /// From OpenCV's intrinsics, for a picture of `size`.
    pub(super) fn new([fx, fy, cx, cy]: [f64; 4], size: [u32; 2]) -> Self {
        let half = DVec2::from(size.map(f64::from)) / 2.0;
        Self {
            pixel_aspect: fy / fx,
            // OpenCV's pixel centres are at whole numbers, and ours at halves.
            shift: (DVec2::new(cx, cy) + 0.5 - half) / half,
        }
    }

    /// The width of a picture of `size` over its height, in the world.
    pub(super) fn aspect(self, [width, height]: [u32; 2]) -> f64 {
        self.pixel_aspect * f64::from(width) / f64::from(height)
    }
}

impl Viewpoint {
    /// Looks along `forward`, which is of unit length. The planes are not yet fitted.
    pub(crate) fn new(eye: DVec3, forward: DVec3, up: DVec3, lens: Lens) -> Self {
        let up = up.normalize();
        // Seen from straight above, the front of the scene is at the bottom of the picture.
        let side = Some(forward.cross(up))
            .filter(|side| side.length() > 1e-9)
            .unwrap_or(up.cross(front(up)));
        let right = side.normalize();
        Self {
            eye,
            target: eye + forward,
            right,
            up: right.cross(forward),
            forward,
            lens,
            sensor: Sensor::PLAIN,
            near: 0.0,
            far: 1.0,
        }
    }

    /// A point's offsets from the eye: right, up and forward.
    pub(crate) fn local(&self, point: DVec3) -> DVec3 {
        let offset = point - self.eye;
        DVec3::new(
            offset.dot(self.right),
            offset.dot(self.up),
            offset.dot(self.forward),
        )
    }

    /// After a move and a uniform scaling.
    pub(super) fn transformed(mut self, matrix: &DMat4) -> Self {
        self.eye = matrix.transform_point3(self.eye);
        self.target = matrix.transform_point3(self.target);
        if let Lens::Parallel(half_height) = &mut self.lens {
            *half_height *= matrix.x_axis.x;
        }
        self
    }

    /// With near and far planes close around `boxes`, for a picture of `size`.
    pub(super) fn with_planes(mut self, boxes: &[Bounds], [width, height]: [u32; 2]) -> Self {
        let mut near = f64::INFINITY;
        let mut far = 0.0f64;
        for bounds in boxes {
            let depths = bounds.corners().map(|corner| self.local(corner).z);
            let margin = 0.02 * bounds.radius();
            let nearest = depths.into_iter().fold(f64::INFINITY, f64::min) - margin;
            far = far.max(depths.into_iter().fold(0.0, f64::max) + margin);
            near = near.min(match self.lens {
                Lens::Parallel(_) => nearest.max(0.0),
                // A floor that passes behind the eye still keeps its distance within the view.
                Lens::Perspective(tangent) => {
                    let half_width = tangent * f64::from(width) / f64::from(height);
                    let half = DVec2::new(half_width * self.sensor.pixel_aspect, tangent);
                    let corner = (half * (1.0 + self.sensor.shift.abs())).extend(1.0);
                    let distance = self.eye.distance(self.eye.clamp(bounds.min, bounds.max));
                    let least = if distance > 0.0 { 1e-5 } else { 2e-3 } * bounds.radius();
                    nearest.max(0.9 * distance / corner.length()).max(least)
                }
            });
        }
        self.near = if near.is_finite() { near } else { 1.0 };
        self.far = far.max(self.near * 1.001 + 1e-6);
        self
    }

    /// Takes the planes that `camera` states, which are in units of `1 / unit`.
    pub(super) fn set_planes(&mut self, camera: &Camera, unit: f64) {
        if camera.projection == Projection::Identity {
            return;
        }
        self.near = camera.near.map_or(self.near, |near| near / unit);
        self.far = camera.far.map_or(self.far, |far| far / unit);
        if self.near >= self.far && camera.far.is_some() {
            self.near = self.far / 2.0;
        }
        self.far = self.far.max(self.near + self.near.abs() * 1e-6 + 1e-12);
    }
}

/// The direction from which a scene with this `up` is seen from the front.
pub(crate) fn front(up: DVec3) -> DVec3 {
    let nominal = if up.z.abs() > 0.9 {
        DVec3::NEG_Y * up.z.signum()
    } else {
        DVec3::Z
    };
    nominal.reject_from_normalized(up).normalize()
}

/// From the target, for angles in degrees.
pub(crate) fn direction_to_eye(up: DVec3, azimuth: f64, elevation: f64) -> DVec3 {
    let up = up.normalize();
    let azimuth = libm::sincos(azimuth.to_radians());
    let elevation = libm::sincos(elevation.to_radians());
    (front(up) * azimuth.1 + up.cross(front(up)) * azimuth.0) * elevation.1 + up * elevation.0
}
