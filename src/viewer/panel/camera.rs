//! The panel's camera and section plane.

use egui::{Button, ComboBox, Ui};
use glam::DVec3;

use super::widgets::{row, rows, slide, slider};
use crate::scene::section::Section;
use crate::viewer::state::{Action, State};

const AXES: [(&str, DVec3); 3] = [("x", DVec3::X), ("y", DVec3::Y), ("z", DVec3::Z)];

pub(super) fn camera(ui: &mut Ui, state: &mut State, act: &mut dyn FnMut(Action)) {
    rows(ui, "camera", |ui| {
        row(ui, "Look from", |ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            for (name, key, action) in [
                ("Front", "1", Action::LookFrom(0.0, 0.0)),
                ("Side", "3", Action::LookFrom(90.0, 0.0)),
                ("Top", "7", Action::LookFrom(0.0, 90.0)),
                ("Fit", "F", Action::Frame),
            ] {
                if ui.button(name).on_hover_text(key).clicked() {
                    act(action);
                }
            }
        });
        file_cameras(ui, state, act);
        row(ui, "Up", |ui| {
            for (name, up) in AXES {
                if ui
                    .radio(state.scene.camera.up == up.to_array(), name)
                    .clicked()
                {
                    act(Action::SetUp(up.into()));
                }
            }
        });
        if !state.is_orthographic() {
            slide(
                ui,
                "Field of view",
                &mut state.scene.camera.fov,
                5.0..=120.0,
            );
        }
        for (name, mut is_on, action) in [
            (
                "Orthographic",
                state.is_orthographic(),
                Action::ToggleProjection,
            ),
            ("Turntable", state.is_spinning, Action::ToggleTurntable),
        ] {
            if row(ui, "", |ui| ui.checkbox(&mut is_on, name).changed()) {
                act(action);
            }
        }
    });
}

/// Nothing, unless a model has cameras.
fn file_cameras(ui: &mut Ui, state: &State, act: &mut dyn FnMut(Action)) {
    let cameras = Vec::from_iter(state.scene.file_cameras().map(|(_, camera)| camera));
    if cameras.is_empty() {
        return;
    }
    let name = |index: usize| {
        let own = cameras
            .get(index)
            .and_then(|camera| camera.names.first().cloned());
        own.unwrap_or_else(|| format!("camera {index}"))
    };
    let current = state.file_camera();
    let text = current.map_or(format!("choose one of {}", cameras.len()), name);
    row(ui, "File's camera", |ui| {
        let menu = ComboBox::from_id_salt("cameras").width(166.0).height(400.0);
        menu.truncate().selected_text(text).show_ui(ui, |ui| {
            for index in 0..cameras.len() {
                if ui
                    .selectable_label(current == Some(index), name(index))
                    .clicked()
                {
                    act(Action::LookThrough(index));
                }
            }
        });
    });
}

pub(super) fn section(ui: &mut Ui, state: &mut State, act: &mut dyn FnMut(Action)) {
    let bounds = state.scene.framed_bounds();
    let section = &mut state.scene.render.section;
    rows(ui, "section", |ui| {
        row(ui, "Cut across", |ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            let along = section.map(|it| DVec3::from(it.normal).abs());
            let choices = AXES.map(|(name, axis)| (name, Some(axis)));
            for (name, axis) in [("off", None)].into_iter().chain(choices) {
                let button = Button::new(name)
                    .selected(along == axis)
                    .min_size([38.0, 0.0].into());
                if ui.add(button).on_hover_text("X").clicked() {
                    act(Action::Cut(axis));
                }
            }
        });
        let Some(section) = section else { return };
        // The slider shows a coordinate, whichever side is removed.
        let normal = DVec3::from(section.normal);
        let sign = normal.element_sum().signum();
        let coordinate = |point: DVec3| sign * normal.dot(point);
        let corners = bounds.corners().map(coordinate);
        let least = corners.into_iter().fold(f64::INFINITY, f64::min);
        let greatest = corners.into_iter().fold(f64::NEG_INFINITY, f64::max);
        let mut at = section
            .offset
            .map_or(coordinate(bounds.center()), |offset| sign * offset);
        if row(ui, "At", |ui| {
            ui.add(slider(&mut at, least..=greatest).smart_aim(false))
                .changed()
        }) {
            section.offset = Some(sign * at);
        }
        if row(ui, "", |ui| ui.button("Keep the other side").clicked()) {
            *section = Section::new((DVec3::ZERO - normal).into()).at(-sign * at);
        }
    });
}
