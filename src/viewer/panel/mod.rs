//! The panel beside the picture.

pub(super) mod equation;
mod lights;
mod materials;
mod picture;
mod widgets;

use egui::{CollapsingHeader, RichText, ScrollArea, Ui};

use self::widgets::{menu, row, rows, slide};
use super::culling::Counts;
use super::input::Command;
use super::pictures::Report;
use super::split::Mode;
use super::state::{Action, State};
use crate::material::environment::EnvironmentMap;

/// In points.
pub(super) const WIDTH: f32 = 310.0;

/// Of a model's own, with a button each.
const MOST_CAMERAS: usize = 8;

/// What the panel reports.
pub(super) struct Facts<'a> {
    pub(super) name: &'a str,
    pub(super) counts: Option<Counts>,
    pub(super) report: &'a Report,
}

#[derive(Default)]
pub(super) struct Panel {
    object: usize,
    /// In a split view of two settings, the right side's are the ones being changed.
    edits_right: bool,
    /// The last from a file, so that its menu can go back to it.
    environment: Option<EnvironmentMap>,
}

fn section(ui: &mut Ui, name: &str, is_open: bool, add: impl FnOnce(&mut Ui)) {
    CollapsingHeader::new(RichText::new(name).strong())
        .default_open(is_open)
        .show_unindented(ui, add);
    ui.separator();
}

impl Panel {
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        state: &mut State,
        facts: &Facts<'_>,
    ) -> Vec<Command> {
        let mut commands = Vec::new();
        egui::Panel::right("panel")
            .exact_size(WIDTH)
            .resizable(false)
            .show_separator_line(false)
            .show(ui, |ui| {
                ui.add_space(6.0);
                ui.add(egui::Label::new(RichText::new(facts.name).heading().strong()).truncate());
                ui.horizontal(|ui| {
                    let buttons = [
                        ("Screenshot", Command::Screenshot),
                        ("Save scene", Command::Save),
                        ("Help", Command::ToggleHelp),
                        ("Hide", Command::TogglePanel),
                    ];
                    commands.extend(
                        buttons
                            .into_iter()
                            .filter(|(name, _)| ui.button(*name).clicked())
                            .map(|(_, command)| command),
                    );
                });
                ui.separator();
                egui::Panel::bottom("status")
                    .frame(egui::Frame::NONE)
                    .resizable(false)
                    .show(ui, |ui| self.status(ui, state, facts));
                ScrollArea::vertical()
                    .auto_shrink(false)
                    .show(ui, |ui| self.sections(ui, state, &mut commands));
            });
        commands
    }

    fn sections(&mut self, ui: &mut Ui, state: &mut State, commands: &mut Vec<Command>) {
        section(ui, "View", true, |ui| view(ui, state, commands));
        self.edits_right &= state.split.mode == Mode::Settings;
        let before = if self.edits_right {
            state.split.right(&state.scene.render)
        } else {
            state.scene.render.clone()
        };
        let mut settings = before.clone();
        section(ui, "Methods", true, |ui| {
            if state.split.mode == Mode::Settings {
                rows(ui, "side", |ui| {
                    _ = row(ui, "Change the", |ui| {
                        [("left", false), ("right", true)]
                            .map(|(name, side)| ui.radio_value(&mut self.edits_right, side, name))
                    })
                });
            }
            picture::methods(ui, &mut settings);
        });
        section(ui, "Environment", false, |ui| {
            if let Some(map) = settings.environment.map() {
                self.environment = Some(map.clone());
            }
            picture::environment(ui, &mut settings, self.environment.as_ref())
        });
        section(ui, "Appearance", false, |ui| {
            picture::variants(ui, &mut settings, &state.scene.objects);
            picture::appearance(ui, &mut settings)
        });
        match self.edits_right {
            _ if settings == before => {}
            true => state.split.set_right(&state.scene.render, &settings),
            false => state.scene.render = settings,
        }
        section(ui, "Material", false, |ui| {
            materials::show(ui, &mut state.scene, &mut self.object)
        });
        section(ui, "Lights", false, |ui| lights::show(ui, state));
        let omissions = state.scene.omissions();
        let mut warnings = state.scene.warnings();
        warnings.extend(&omissions);
        if !warnings.is_empty() {
            section(ui, &format!("Warnings ({})", warnings.len()), false, |ui| {
                warnings
                    .iter()
                    .for_each(|warning| _ = ui.label(warning.to_string()))
            });
        }
    }

    fn status(&self, ui: &mut Ui, state: &State, facts: &Facts<'_>) {
        ui.add_space(6.0);
        let scene = if self.edits_right {
            &state.shown_right()
        } else {
            &state.scene
        };
        ui.label(
            RichText::new(equation::describe(scene))
                .monospace()
                .size(11.5)
                .strong(),
        );
        ui.add_space(4.0);
        let Counts { drawn, culled } = facts.counts.unwrap_or_default();
        ui.label(format!("{drawn} triangles drawn, {culled} culled"));
        let Report {
            drawn_by,
            size: [width, height],
            time,
        } = facts.report;
        ui.label(format!(
            "{width}×{height} in {:.1} ms",
            time.as_secs_f64() * 1e3
        ));
        ui.label(RichText::new(drawn_by).size(11.0).weak());
        ui.add_space(4.0);
    }
}

fn view(ui: &mut Ui, state: &mut State, commands: &mut Vec<Command>) {
    let mut act = |action: Action| commands.push(Command::Act(action));
    rows(ui, "view", |ui| {
        row(ui, "Look from", |ui| {
            let sides = [("Front", 0.0, 0.0), ("Side", 90.0, 0.0), ("Top", 0.0, 90.0)]
                .map(|(name, azimuth, elevation)| (name, Action::LookFrom(azimuth, elevation)));
            sides
                .into_iter()
                .chain([("Fit", Action::Frame)])
                .filter(|(name, _)| ui.button(*name).clicked())
                .for_each(|(_, action)| act(action));
        });
        let cameras = state.scene.file_cameras().take(MOST_CAMERAS).enumerate();
        for (index, (_, camera)) in cameras {
            let name = camera
                .names
                .first()
                .cloned()
                .unwrap_or_else(|| format!("camera {index}"));
            if row(ui, "", |ui| {
                ui.add(egui::Button::new(name).truncate()).clicked()
            }) {
                act(Action::LookThrough(index));
            }
        }
        row(ui, "Up", |ui| {
            let axes = [
                ("x", [1.0, 0.0, 0.0]),
                ("y", [0.0, 1.0, 0.0]),
                ("z", [0.0, 0.0, 1.0]),
            ];
            axes.into_iter()
                .filter(|(name, up)| ui.radio(state.scene.camera.up == *up, *name).clicked())
                .for_each(|(_, up)| act(Action::SetUp(up)));
        });
        if !state.is_orthographic() {
            slide(
                ui,
                "Field of view",
                &mut state.scene.camera.fov,
                5.0..=120.0,
            );
        }
        let switches = [
            (
                "Orthographic",
                state.is_orthographic(),
                Action::ToggleProjection,
            ),
            ("Turntable", state.is_spinning, Action::ToggleTurntable),
            (
                "Freeze culling",
                state.frozen.is_some(),
                Action::ToggleFreeze,
            ),
        ];
        for (name, mut is_on, action) in switches {
            if row(ui, "", |ui| ui.checkbox(&mut is_on, name).changed()) {
                act(action);
            }
        }
        menu(ui, "Split", &mut state.split.mode, &Mode::ALL, |mode| {
            mode.name().into()
        });
    });
}
