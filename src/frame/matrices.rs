//! The camera and the objects' places that a frame is drawn with, as numbers for other programs.

use std::path::Path;

use glam::{DMat4, DVec2, DVec4};
use serde::Serialize;

use super::Frame;
use super::viewpoint::Lens;
use crate::base::error::{Error, Result};
use crate::base::output::write_atomically;
use crate::scene::Scene;
use crate::scene::camera::{Axes, Projection};
use crate::scene::matrix::to_rows;

/// What a scene is drawn with, once everything is fitted. Matrices are by rows, and act on column
/// vectors. A field that is named as a key of the scene file can be given as that key.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Matrices {
    /// Width and height in pixels.
    pub size: [u32; 2],
    /// Perspective or orthographic.
    pub projection: Projection,
    /// fx, fy, cx and cy of a perspective camera, as in OpenCV.
    pub intrinsics: Option<[f64; 4]>,
    /// What an orthographic camera sees, in world units.
    pub height: Option<f64>,
    /// The distance to the near plane.
    pub near: f64,
    /// The distance to the far plane.
    pub far: f64,
    /// The camera's own, in the three matrices that follow.
    pub axes: Axes,
    /// World from camera.
    pub pose: [[f64; 4]; 4],
    /// Its inverse: OpenGL's view matrix, or OpenCV's extrinsics.
    pub camera_from_world: [[f64; 4]; 4],
    /// To OpenGL's clip space, where y is up, and z runs from −w at the near plane to w at the far one.
    pub clip_from_camera: [[f64; 4]; 4],
    /// World from object, for each object.
    pub objects: Vec<[[f64; 4]; 4]>,
}

impl Matrices {
    /// `frame` is of `scene`.
    pub(crate) fn of(frame: &Frame, scene: &Scene) -> Self {
        let unit = frame.scene_from_world.x_axis.x;
        let viewpoint = frame.viewpoint.transformed(&frame.scene_from_world);
        let [near, far] = [viewpoint.near, viewpoint.far].map(|distance| distance * unit);
        let axes = scene.camera.axes;
        let pose = DMat4::from_cols(
            viewpoint.right.extend(0.0),
            viewpoint.up.extend(0.0),
            (-viewpoint.forward).extend(0.0),
            viewpoint.eye.extend(1.0),
        ) * axes.flip();

        let sensor = viewpoint.sensor;
        let half = DVec2::from(frame.size.map(f64::from)) / 2.0;
        let (Lens::Perspective(half_height) | Lens::Parallel(half_height)) = viewpoint.lens;
        let scale = 1.0 / (DVec2::new(sensor.aspect(frame.size), 1.0) * half_height);
        let is_perspective = matches!(viewpoint.lens, Lens::Perspective(_));
        let (z, w) = match is_perspective {
            true => (
                DVec4::Z * (far + near) + DVec4::W * 2.0 * far * near,
                DVec4::NEG_Z,
            ),
            false => (DVec4::Z * 2.0 + DVec4::W * (far + near), DVec4::W),
        };
        let x = DVec4::X * scale.x + w * sensor.shift.x;
        let y = DVec4::Y * scale.y - w * sensor.shift.y;
        let clip_from_opengl = DMat4::from_cols(x, y, z / (near - far), w).transpose();
        let [[fx, fy], [cx, cy]] = [scale * half, half - 0.5].map(Into::into);
        let objects = scene.objects.iter();
        Self {
            size: frame.size,
            projection: match is_perspective {
                true => Projection::Perspective,
                false => Projection::Orthographic,
            },
            intrinsics: is_perspective.then(|| scene.camera.intrinsics.unwrap_or([fx, fy, cx, cy])),
            height: (!is_perspective).then_some(2.0 * half_height),
            near,
            far,
            axes,
            pose: to_rows(&pose),
            camera_from_world: to_rows(&pose.inverse()),
            clip_from_camera: to_rows(&(clip_from_opengl * axes.flip())),
            objects: objects.map(|it| to_rows(&it.world_from_model())).collect(),
        }
    }

    /// Writes them as JSON.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let text = serde_json::to_string(self).map_err(|it| Error::input(path, it.to_string()))?;
        write_atomically(path, (text + "\n").as_bytes())
    }
}

impl Scene {
    /// The matrices that either back end draws it with.
    pub fn matrices(&self) -> Result<Matrices> {
        Ok(Matrices::of(&Frame::new(self)?, self))
    }
}
