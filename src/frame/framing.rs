//! Fitting the camera to the scene.

use glam::{DMat4, DVec2, DVec3, DVec4};
use rayon::prelude::*;

use super::overlay;
use super::viewpoint::{Lens, Sensor, Viewpoint, direction_to_eye};
use crate::asset::node::Node;
use crate::geometry::bounds::Bounds;
use crate::geometry::mesh::Vertex;
use crate::scene::Scene;
use crate::scene::camera::{Camera, Projection};
use crate::scene::object::Object;

/// The share of the picture's width or height that a fitted scene fills.
const FILL: f64 = 0.88;
/// Of half the picture, for a principal point at its edge or outside it.
const LEAST_ROOM: f64 = 0.1;

/// In the world, what the draws of each whole clip fill. Planes that are fitted to these too are
/// the same at every time, and so is the meaning of a depth.
pub(super) fn motion_boxes(scene: &Scene, world_from_scene: &DMat4) -> Vec<Bounds> {
    let of = |object: &Object| {
        let reach = object.model.0.motion.as_ref()?.reach;
        // For the poses between those that were looked at.
        let grown = reach.grown(0.02 * reach.radius());
        Some(grown.transformed(&(*world_from_scene * object.world_from_model())))
    };
    scene.objects.iter().filter_map(of).collect()
}

/// The greatest `direction · p` over every framed vertex `p`, for four directions at once.
pub(super) fn support(scene: &Scene, origin: DVec3, directions: [DVec3; 4]) -> DVec4 {
    let along = DMat4::from_cols_array_2d(&directions.map(|d| d.extend(-d.dot(origin)).to_array()))
        .transpose();
    let lowest = || DVec4::NEG_INFINITY;
    let objects = scene.objects.par_iter().with_min_len(16).map(|object| {
        let along = along * object.world_from_model();
        let bulk = object.bulk(scene.render.framing);
        let of_node = |node: &Node| {
            let along = along * node.model_from_local;
            let farthest = |vertices: &[Vertex]| {
                let mut most = lowest();
                for vertex in vertices {
                    let local = vertex.position.as_dvec3();
                    if bulk.is_none_or(|bulk| {
                        bulk.holds(node.model_from_local.transform_point3(local))
                    }) {
                        most = most.max(along * local.extend(1.0));
                    }
                }
                most
            };
            let blocks = node.as_drawn().vertices().par_chunks(1 << 15);
            blocks.map(farthest).reduce(lowest, DVec4::max)
        };
        let model = &object.model.0;
        let (nodes, hull) = match &model.motion {
            Some(motion) => (&[][..], &motion.hull[..]),
            None => (&model.nodes[..], &[][..]),
        };
        let nodes = nodes.par_iter().with_min_len(64).map(of_node);
        let overlays = overlay::extremes(scene, object);
        let points = hull.iter().chain(&overlays);
        points
            .map(|point| along * point.extend(1.0))
            .fold(nodes.reduce(lowest, DVec4::max), DVec4::max)
    });
    Some(objects.reduce(lowest, DVec4::max))
        .filter(|reach| reach.is_finite())
        .unwrap_or_default()
}

/// The camera of `scene` in the scene's own coordinates, without its planes.
pub(crate) fn pose(scene: &Scene, bounds: Bounds) -> Viewpoint {
    let stated = scene.stated_camera();
    let camera = match stated.projection {
        Projection::Identity => Camera {
            projection: Projection::Identity,
            azimuth: 0.0,
            elevation: 0.0,
            ..Camera::default()
        },
        _ => stated,
    };
    let target = camera.target.map_or(bounds.center(), DVec3::from);
    let up = DVec3::from(camera.up).normalize();
    let forward = camera
        .eye
        .and_then(|eye| (target - DVec3::from(eye)).try_normalize());
    let forward = forward.unwrap_or(-direction_to_eye(
        up,
        camera.azimuth,
        camera.tilted_elevation(),
    ));
    let size = scene.render.size;
    let tangent = match camera.intrinsics {
        Some([_, fy, ..]) => f64::from(size[1]) / 2.0 / fy,
        None => libm::tan(camera.fov.to_radians() / 2.0),
    };
    let eye = camera.eye.map_or(target, DVec3::from);
    let mut pose = Viewpoint {
        target,
        sensor: camera
            .intrinsics
            .map_or(Sensor::PLAIN, |it| Sensor::new(it, size)),
        ..Viewpoint::new(eye, forward, up, Lens::Perspective(tangent))
    };
    let is_perspective = camera.projection == Projection::Perspective;
    let mut half_height = camera.height.map(|height| height / 2.0);

    if camera.eye.is_none() || !is_perspective && half_height.is_none() {
        // Each side of the frustum is a plane; push the four in until they touch the scene.
        let half_sides = DVec2::new(pose.sensor.aspect(size), 1.0);
        // A camera that slides puts the scene at the picture's centre. Any other keeps its target at
        // the principal point, and has only the room between that and the nearer edge.
        let can_slide = camera.eye.is_none() && camera.target.is_none();
        let spread = if is_perspective { tangent } else { 0.0 };
        let (room, lean) = match pose.sensor.shift {
            shift if can_slide => (
                DVec2::ONE,
                DVec2::new(-shift.x, shift.y) * half_sides * spread,
            ),
            shift => (
                (1.0 - shift.abs()).max(DVec2::splat(LEAST_ROOM)),
                DVec2::ZERO,
            ),
        };
        let opening = half_sides * room * FILL;
        let slope = opening * spread;
        let sides = [
            (pose.right, slope.x + lean.x),
            (-pose.right, slope.x - lean.x),
            (pose.up, slope.y + lean.y),
            (-pose.up, slope.y - lean.y),
        ];
        let reach = support(
            scene,
            target,
            sides.map(|(side, slope)| side - forward * slope),
        );
        let high = DVec2::new(reach.x, reach.z);
        let low = DVec2::new(reach.y, reach.w);
        let (shift, half) = if can_slide {
            ((high - low) / 2.0, (high + low) / 2.0)
        } else {
            (DVec2::ZERO, high.max(low))
        };
        let fitted =
            Some((half / opening).max_element()).filter(|fitted| *fitted > 1e-9 * bounds.radius());
        let fitted = fitted.unwrap_or(bounds.radius());
        half_height = half_height.or(Some(fitted));
        if camera.eye.is_none() {
            let outside = bounds
                .corners()
                .into_iter()
                .map(|corner| (target - corner).dot(forward))
                .fold(0.0, f64::max);
            let distance = if is_perspective {
                fitted / tangent
            } else {
                outside + fitted / tangent
            };
            let shift = shift - lean * distance;
            pose.target = target + pose.right * shift.x + pose.up * shift.y;
            pose.eye = pose.target - forward * distance;
        }
    }
    if let (false, Some(half_height)) = (is_perspective, half_height) {
        pose.lens = Lens::Parallel(half_height);
    }
    pose
}

impl Scene {
    /// One to move from. A model's own camera loses its planes. It and a pose lose their roll, since
    /// `up` is also the ground's and the environment's.
    pub(crate) fn level_camera(&self) -> Camera {
        let Camera { up, near, far, .. } = self.camera;
        Camera {
            up,
            near,
            far,
            ..self.stated_camera()
        }
    }

    /// Cameras at `count` even steps round the up axis. One that is fitted stands back far enough
    /// for every step.
    pub(crate) fn turntable(&self, count: u32) -> crate::base::error::Result<Vec<Camera>> {
        self.validate()?;
        let mut scene = self.posed().into_owned();
        let stated = scene.level_camera();
        scene.camera = stated;
        scene.camera.target = stated
            .target
            .or(Some(scene.framed_bounds().center().into()));
        let mut first = scene.fitted_camera()?;
        if first.is_square_from_pole() {
            first.azimuth = 0.0;
        }
        let target = DVec3::from(first.target.unwrap_or_default());
        let up = DVec3::from(first.up).normalize();
        let offset = |camera: &Camera| DVec3::from(camera.eye.unwrap_or_default()) - target;
        let degrees = |step: u32| 360.0 * f64::from(step) / f64::from(count);
        let mut distance = offset(&first).length();
        let mut height = first.height;
        for step in (1..count).filter(|_| stated.eye.is_none()) {
            scene.camera = Camera {
                eye: None,
                height: stated.height,
                azimuth: first.azimuth + degrees(step),
                ..first
            };
            let fitted = scene.fitted_camera()?;
            distance = distance.max(offset(&fitted).length());
            height = height.zip(fitted.height).map(|(a, b)| a.max(b));
        }
        let mut start = offset(&first).normalize();
        // An eye on the axis would stand still.
        if start.cross(up).length() < Camera::POLE_TILT.to_radians() / 2.0 {
            start = direction_to_eye(up, 0.0, (90.0 - Camera::POLE_TILT).copysign(start.dot(up)));
        }
        let start = start * distance;
        let turned = |step: u32| {
            let (sin, cos) = libm::sincos(degrees(step).to_radians());
            let eye =
                target + start * cos + up.cross(start) * sin + up * up.dot(start) * (1.0 - cos);
            Camera {
                eye: Some(eye.into()),
                height,
                ..first
            }
        };
        Ok((0..count).map(turned).collect())
    }

    /// The scene's camera with its eye, target and height worked out, so that it stays put when
    /// the objects change. An identity camera becomes the orthographic one that sees the same.
    /// A model's own camera is made level, and its planes are fitted. A `pose` is kept.
    pub fn fitted_camera(&self) -> crate::base::error::Result<Camera> {
        self.validate()?;
        let scene = &*self.posed();
        let pose = pose(scene, scene.framed_bounds());
        let stated = match scene.level_camera() {
            stated if stated.projection == Projection::Identity => Camera::default(),
            stated => stated,
        };
        let camera = Camera {
            eye: Some(pose.eye.into()),
            target: Some(pose.target.into()),
            pose: scene
                .camera
                .pose
                .filter(|_| scene.camera.projection != Projection::Identity),
            ..stated
        };
        Ok(match pose.lens {
            Lens::Perspective(_) => camera,
            Lens::Parallel(half) => Camera {
                projection: Projection::Orthographic,
                height: Some(2.0 * half),
                ..camera
            },
        })
    }
}
