//! Lines that follow the camera but are no part of the picture: a box, a ruler and the axes.

use egui::{Align2, Color32, Pos2, Rect, Stroke, Ui, vec2};
use glam::DVec3;

use super::orbit::Orbit;
use super::overlay::caption;
use super::theme::ACCENT;
use super::units;
use crate::frame::viewpoint::{Lens, Viewpoint};
use crate::geometry::bounds::Bounds;
use crate::scene::camera::Camera;

/// The share of a box's edge that is drawn at each end.
const BRACKET: f64 = 0.14;

/// In points, the radius of the disc that names an axis.
const KNOB: f32 = 6.5;

pub(super) struct Marks<'a> {
    ui: &'a Ui,
    view: Rect,
    pose: Viewpoint,
}

impl<'a> Marks<'a> {
    pub(super) fn new(ui: &'a Ui, view: Rect, mut camera: Camera) -> Self {
        let pose = Orbit(&mut camera).pose();
        Self { ui, view, pose }
    }

    /// Nothing nearer is drawn.
    fn near(&self) -> f64 {
        1e-3 * self.pose.eye.distance(self.pose.target)
    }

    fn project(&self, point: DVec3) -> Option<Pos2> {
        let local = self.pose.local(point);
        let half_height = match self.pose.lens {
            Lens::Perspective(tangent) => tangent * local.z,
            Lens::Parallel(half_height) => half_height,
        };
        let offset = (local.truncate() / half_height).as_vec2() * self.view.height() / 2.0;
        (local.z > 0.5 * self.near()).then(|| self.view.center() + vec2(offset.x, -offset.y))
    }

    /// With a dark rim, so that it shows on any picture. Returns the ends of what is in front.
    fn line(&self, a: DVec3, b: DVec3, stroke: Stroke) -> Option<[Pos2; 2]> {
        let clipped = |end: DVec3, other: DVec3| {
            let [own, others] = [end, other].map(|point| self.pose.local(point).z - self.near());
            match own < 0.0 && others > 0.0 {
                true => end.lerp(other, own / (own - others)),
                false => end,
            }
        };
        let ends = [self.project(clipped(a, b))?, self.project(clipped(b, a))?];
        let rim = Stroke::new(stroke.width + 2.0, Color32::from_black_alpha(90));
        for stroke in [rim, stroke] {
            self.ui.painter().line_segment(ends, stroke);
        }
        Some(ends)
    }

    /// The corners of a box.
    pub(super) fn brackets(&self, bounds: Bounds) {
        for corner in bounds.corners() {
            let inward = 2.0 * BRACKET * (bounds.center() - corner);
            for axis in DVec3::AXES {
                self.line(corner, corner + inward * axis, Stroke::new(1.2, ACCENT));
            }
        }
    }

    /// The scene's axes as the camera sees them, filling the view.
    pub(super) fn axes(&self) {
        let Viewpoint {
            right, up, forward, ..
        } = self.pose;
        let mut axes = [
            ("x", DVec3::X, Color32::from_rgb(240, 100, 100)),
            ("y", DVec3::Y, Color32::from_rgb(120, 205, 110)),
            ("z", DVec3::Z, Color32::from_rgb(100, 160, 250)),
        ];
        axes.sort_by(|a, b| b.1.dot(forward).total_cmp(&a.1.dot(forward)));
        let painter = self.ui.painter();
        let center = self.view.center();
        for (name, axis, color) in axes {
            let along = vec2(axis.dot(right) as f32, -axis.dot(up) as f32);
            let tip = center + along * (self.view.height() / 2.0 - KNOB);
            painter.line_segment([center, tip], Stroke::new(1.5, color));
            painter.circle_filled(tip, KNOB, color);
            let font = egui::FontId::monospace(10.0);
            painter.text(
                tip - vec2(0.0, 1.0),
                Align2::CENTER_CENTER,
                name,
                font,
                Color32::BLACK,
            );
        }
    }

    /// One point, or two and their distance.
    pub(super) fn ruler(&self, points: &[DVec3], unit: &str) {
        let line = match *points {
            [a, b] => self
                .line(a, b, Stroke::new(2.0, ACCENT))
                .zip(Some(a.distance(b))),
            _ => None,
        };
        for at in points.iter().filter_map(|&point| self.project(point)) {
            self.ui
                .painter()
                .circle(at, 4.5, Color32::WHITE, Stroke::new(1.5, Color32::BLACK));
        }
        if let Some(([from, to], distance)) = line {
            let text = format!("{} {unit}", units::length(distance, distance));
            let at = from.lerp(to, 0.5) - vec2(0.0, 10.0);
            caption(self.ui, at, Align2::CENTER_BOTTOM, &text, Color32::WHITE);
        }
    }
}
