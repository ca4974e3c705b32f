//! A camera from a model's file or from a pose, as an eye, a target and a way up.

use glam::{DMat4, DVec3};

use super::Scene;
use super::camera::{Camera, Projection};
use super::contents::mean_scale;
use super::matrix;
use crate::formats::document::FileLens;
use crate::geometry::bounds::Bounds;

impl Scene {
    /// The scene's camera, with the keys that `from_file` and `pose` stand for spelled out.
    pub(crate) fn stated_camera(&self) -> Camera {
        let camera = self.camera_from_file().unwrap_or(self.camera);
        let Some(pose) = &camera.pose else {
            return camera;
        };
        let world_from_camera = matrix::from_rows(pose) * camera.axes.flip();
        Camera {
            pose: None,
            ..placed(camera, &world_from_camera, self.framed_bounds().or_origin())
        }
    }

    fn camera_from_file(&self) -> Option<Camera> {
        let (object, own) = self.file_cameras().nth(self.camera.from_file?)?;
        let world_from_model = object.world_from_model();
        let scale = mean_scale(&world_from_model);
        let world_from_camera = world_from_model * own.model_from_camera;
        let bounds = object.model.0.bounds.transformed(&world_from_model);
        let near = self.camera.near.or(own.near.map(|near| near * scale));
        let own_far = own.far.map(|far| far * scale);
        let camera = Camera {
            from_file: None,
            near,
            far: self.camera.far.or(own_far.filter(|&far| Some(far) > near)),
            ..placed(self.camera, &world_from_camera, bounds)
        };
        Some(match own.lens {
            _ if camera.intrinsics.is_some() => camera,
            FileLens::Perspective { fov } => Camera {
                projection: Projection::Perspective,
                fov,
                ..camera
            },
            FileLens::Orthographic { height } => Camera {
                projection: Projection::Orthographic,
                height: Some(height * scale),
                ..camera
            },
        })
    }
}

/// It looks down its own −z, at a target as far away as the middle of `bounds`.
fn placed(camera: Camera, world_from_camera: &DMat4, bounds: Bounds) -> Camera {
    let eye = world_from_camera.w_axis.truncate();
    let forward = (-world_from_camera.z_axis.truncate()).normalize_or(DVec3::NEG_Z);
    let up = world_from_camera
        .y_axis
        .truncate()
        .reject_from_normalized(forward);
    let distance = (bounds.center() - eye)
        .dot(forward)
        .max(0.1 * bounds.radius());
    Camera {
        eye: Some(eye.into()),
        target: Some((eye + forward * distance).into()),
        up: up.normalize_or(forward.any_orthonormal_vector()).into(),
        ..camera
    }
}
