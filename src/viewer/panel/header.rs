//! The top of the panel: the file's name, its menus, and what a click does.

use std::path::PathBuf;

use egui::{Button, Label, RichText, Ui};
use glam::DVec3;

use crate::viewer::browse::Wanted;
use crate::viewer::input::Command;
use crate::viewer::state::{Action, Tool};
use crate::viewer::theme::ACCENT;
use crate::viewer::units;
use crate::viewer::welcome::file_button;

/// In points.
const RECENT_WIDTH: f32 = 340.0;

pub(super) fn menus(ui: &mut Ui, name: &str, recent: &[PathBuf], commands: &mut Vec<Command>) {
    ui.add(Label::new(RichText::new(name).heading().strong()).truncate());
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        if ui.button("Open…").on_hover_text("Ctrl + O").clicked() {
            commands.push(Command::Browse(Wanted::Model));
        }
        ui.add_enabled_ui(!recent.is_empty(), |ui| {
            ui.menu_button("Recent", |ui| {
                for path in recent {
                    if file_button(ui, path, RECENT_WIDTH) {
                        commands.push(Command::Open(vec![path.clone()]));
                    }
                }
                ui.separator();
                if ui.button("Clear this list").clicked() {
                    commands.push(Command::ForgetRecent);
                }
            })
        });
        let copying = [
            ("The picture", "Ctrl + C", Command::CopyPicture),
            (
                "The command that draws it",
                "Ctrl + Shift + C",
                Command::CopyCommandLine,
            ),
        ];
        let saving = [
            ("The picture", "F12", Command::Screenshot),
            ("The view as a scene file…", "Ctrl + S", Command::Save),
        ];
        for (menu, items) in [("Copy", copying), ("Save", saving)] {
            ui.menu_button(menu, |ui| {
                for (name, keys, command) in items {
                    if ui.add(Button::new(name).shortcut_text(keys)).clicked() {
                        commands.push(command);
                    }
                }
            });
        }
        if ui.button("Help").on_hover_text("H").clicked() {
            commands.push(Command::ToggleHelp);
        }
    });
}

pub(super) fn tools(ui: &mut Ui, current: Tool, commands: &mut Vec<Command>) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        ui.weak("A click will ");
        for (tool, name, hint) in [
            (Tool::Select, "select", "Select a node"),
            (
                Tool::Measure,
                "measure",
                "M: the distance between two points",
            ),
            (
                Tool::Explain,
                "explain",
                "E: a pixel's fragments, and each term of their light",
            ),
        ] {
            if ui
                .add(Button::new(name).selected(tool == current))
                .on_hover_text(hint)
                .clicked()
            {
                commands.push(Command::Act(Action::ToggleTool(tool)));
            }
        }
    });
}

/// Always two lines.
pub(super) fn distance(ui: &mut Ui, points: &[DVec3], unit: &str) {
    let &[a, b] = points else {
        ui.strong(if points.is_empty() {
            "Click the first point"
        } else {
            "Click the second point"
        });
        ui.weak("A click near a vertex snaps to it.");
        return;
    };
    let distance = a.distance(b);
    let [x, y, z] = (b - a)
        .abs()
        .to_array()
        .map(|part| units::length(part, distance));
    ui.colored_label(
        ACCENT,
        format!("Distance {} {unit}", units::length(distance, distance)),
    );
    ui.weak(format!("along x {x}, y {y}, z {z}"));
}
