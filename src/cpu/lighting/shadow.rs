//! Shadow maps (Williams, 1978), with percentage-closer filtering (Reeves, Salesin and Cook, 1987).
//!
//! A point is lit if the light can see it. So the scene's depths are drawn from the light, and a
//! point is in shadow where the map holds something nearer. PCF compares several texels and
//! averages the results, not the depths, which softens the edge.
//!
//! The twin of `shaders/shadow.wgsl`.

use glam::{Vec2, Vec3};

use super::shadow_map::ShadowMaps;
use crate::frame::Frame;
use crate::frame::shadows::Caster;
use crate::frame::view::View;

/// A point of a face, and the map that it looks itself up in.
#[derive(Clone, Copy)]
pub(crate) struct Receiver<'a> {
    pub(crate) map: usize,
    view: &'a View,
    position: Vec3,
    face_normal: Vec3,
}

impl<'a> Receiver<'a> {
    #[inline(always)]
    pub(crate) fn new(
        frame: &'a Frame,
        caster: &Caster,
        point: Vec3,
        face_normal: Vec3,
        terminator_offset: Vec3,
    ) -> Self {
        let light = frame.lights[caster.light as usize].position;
        let to_light = (light.truncate() - point * light.w).normalize_or_zero();
        // Only where the light grazes would a face be shadowed by its own neighbours.
        let grazing = (2.0 - 4.0 * face_normal.dot(to_light)).clamp(0.0, 1.0);
        let position = point + terminator_offset * grazing;
        let mut map = caster.first_map as usize;
        if caster.maps > 1 {
            map += cube_face(position - light.truncate());
        }
        Self {
            map,
            view: &frame.shadows.views[map],
            position,
            face_normal,
        }
    }

    /// Its texel coordinates and depth, with a normal-offset bias; `None` outside the map. It is
    /// lifted just so far that every texel within `radius` passes above the face's plane, so there
    /// is no shadow acne and no bias to tune.
    #[inline]
    pub(crate) fn lifted(&self, radius: f32) -> Option<Vec3> {
        let Self {
            view,
            position,
            face_normal,
            ..
        } = *self;
        let texel = view.pixel_size * view.clip(position).w;
        let tilt = face_normal.dot(view.right).abs() + face_normal.dot(view.up).abs();
        let clip = view.clip(position + face_normal * (texel * ((radius + 0.125) * tilt + 0.25)));
        let at = view.screen(clip);
        let is_inside = clip.w > 0.0
            && at.truncate().cmpge(Vec2::ZERO).all()
            && at.truncate().cmplt(view.size).all();
        // Beyond the far plane, everything in the map is nearer.
        is_inside.then(|| at.with_z(at.z.max(0.0)))
    }
}

impl ShadowMaps {
    /// The share of the light that reaches the receiver, by PCF over 3 × 3 texels.
    pub(crate) fn filtered(&self, receiver: Receiver<'_>) -> f32 {
        let Some(at) = receiver.lifted(1.5) else {
            return 1.0;
        };
        let columns = spline_weights(at.x.fract());
        let rows = spline_weights(at.y.fract());
        let mut share = 0.0;
        for (y, down) in (at.y as i32 - 1..).zip(rows) {
            for (x, across) in (at.x as i32 - 1..).zip(columns) {
                share += across * down * self.tap(receiver.map, x, y, at.z);
            }
        }
        share
    }
}

/// The map of a cube that `direction` from the light falls in.
fn cube_face(direction: Vec3) -> usize {
    let axis = direction.abs().max_position();
    2 * axis + usize::from(direction[axis] < 0.0)
}

/// The quadratic B-spline's weights for a texel and its two neighbours.
fn spline_weights(within: f32) -> [f32; 3] {
    let before = 0.5 * (1.0 - within) * (1.0 - within);
    let after = 0.5 * within * within;
    [before, 1.0 - before - after, after]
}
