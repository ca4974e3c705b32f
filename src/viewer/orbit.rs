//! Moving the camera. It knows nothing of windows.

use glam::{DVec2, DVec3};

use crate::frame::viewpoint::{Lens, Viewpoint, direction_to_eye, front};
use crate::scene::camera::{Camera, Projection};

/// Degrees turned by a drag across the height of the view.
const TURN: f64 = 220.0;

/// Acts on a camera whose eye and target are set. Points of the view are given from its centre,
/// in view heights, with y up.
pub(super) struct Orbit<'a>(pub(super) &'a mut Camera);

impl Orbit<'_> {
    pub(super) fn pose(&self) -> Viewpoint {
        let target = DVec3::from(self.0.target.unwrap_or_default());
        let eye = self.0.eye.map_or(target + DVec3::Z, DVec3::from);
        let lens = match (self.0.projection, self.0.height) {
            (Projection::Orthographic, Some(height)) => Lens::Parallel(height / 2.0),
            _ => Lens::Perspective(self.tangent()),
        };
        Viewpoint {
            target,
            ..Viewpoint::new(
                eye,
                (target - eye).normalize_or(DVec3::NEG_Z),
                self.0.up.into(),
                lens,
            )
        }
    }

    fn tangent(&self) -> f64 {
        (self.0.fov.to_radians() / 2.0).tan()
    }

    /// The height of the view, in the world, at the target.
    fn span(&self) -> f64 {
        let pose = self.pose();
        match pose.lens {
            Lens::Perspective(tangent) => 2.0 * tangent * pose.eye.distance(pose.target),
            Lens::Parallel(half_height) => 2.0 * half_height,
        }
    }

    fn place(&mut self, change: impl Fn(DVec3) -> DVec3) {
        let pose = self.pose();
        // Planes that a file set for its own eye would cut the scene from any other.
        self.0.near = None;
        self.0.far = None;
        self.0.eye = Some(change(pose.eye).into());
        self.0.target = Some(change(pose.target).into());
    }

    /// The azimuth and the elevation of the eye, in degrees.
    pub(super) fn angles(&self) -> (f64, f64) {
        let pose = self.pose();
        let up = DVec3::from(self.0.up).normalize();
        let azimuth = (-pose.right.dot(front(up))).atan2(pose.right.dot(up.cross(front(up))));
        (
            azimuth.to_degrees(),
            (-pose.forward.dot(up)).clamp(-1.0, 1.0).asin().to_degrees(),
        )
    }

    /// Turns the scene with a drag, like a turntable: up stays up, and it stops short of the poles.
    pub(super) fn turn(&mut self, drag: DVec2) {
        let (azimuth, elevation) = self.angles();
        self.look_from(
            azimuth - drag.x * TURN,
            (elevation - drag.y * TURN).clamp(-89.9, 89.9),
        );
    }

    /// Slides sideways until `point` is at the centre, and makes it the target.
    pub(super) fn center_on(&mut self, point: DVec3) {
        let pose = self.pose();
        self.0.eye = Some((point - pose.forward * pose.local(point).z).into());
        self.0.target = Some(point.into());
    }

    /// From the same side, sees all of a sphere, in a view of this width to height.
    pub(super) fn fit(&mut self, center: DVec3, radius: f64, aspect: f64) {
        let pose = self.pose();
        let narrower = aspect.min(1.0);
        let distance = match pose.lens {
            Lens::Perspective(tangent) => radius / (tangent * narrower).atan().sin(),
            Lens::Parallel(_) => {
                self.0.height = Some(2.0 * radius / narrower);
                pose.local(center).z.max(2.0 * radius)
            }
        };
        self.place(|point| {
            if point == pose.target {
                center
            } else {
                center - pose.forward * distance
            }
        });
    }

    /// Moves the scene with a drag; what lies at the target's depth follows the cursor exactly.
    pub(super) fn pan(&mut self, drag: DVec2) {
        let pose = self.pose();
        let shift = (pose.right * drag.x + pose.up * drag.y) * self.span();
        self.place(|point| point - shift);
    }

    /// Magnifies by `factor`, keeping what is under `cursor` in place. `size` is the scene's.
    pub(super) fn zoom(&mut self, factor: f64, cursor: DVec2, size: f64) {
        let pose = self.pose();
        let span = self.span();
        let shrink = (span / factor).clamp(1e-5 * size, 1e3 * size) / span;
        let aside = (pose.right * cursor.x + pose.up * cursor.y) * span;
        match pose.lens {
            Lens::Perspective(_) => self.place(|point| (pose.target + aside).lerp(point, shrink)),
            Lens::Parallel(_) => {
                self.place(|point| point + aside * (1.0 - shrink));
                self.0.height = Some(span * shrink);
            }
        }
    }

    /// Looks from an azimuth and an elevation in degrees, at the same distance.
    pub(super) fn look_from(&mut self, azimuth: f64, elevation: f64) {
        let pose = self.pose();
        let back = direction_to_eye(self.0.up.into(), azimuth, elevation);
        self.0.eye = Some((pose.target + back * pose.eye.distance(pose.target)).into());
    }

    /// Changes between perspective and orthographic, keeping the size of things at the target.
    /// A parallel view's eye is at least `clearance` away, so that it cuts into nothing.
    pub(super) fn toggle_projection(&mut self, clearance: f64) {
        let pose = self.pose();
        let span = self.span();
        let (projection, height, distance) = match pose.lens {
            Lens::Perspective(_) => (
                Projection::Orthographic,
                Some(span),
                pose.eye.distance(pose.target).max(clearance),
            ),
            Lens::Parallel(_) => (Projection::Perspective, None, span / 2.0 / self.tangent()),
        };
        self.0.projection = projection;
        self.0.height = height;
        self.0.eye = Some((pose.target - pose.forward * distance).into());
    }
}
