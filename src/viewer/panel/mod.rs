//! The panel beside the picture.

mod camera;
pub(super) mod equation;
mod header;
mod lights;
mod materials;
mod model;
mod picture;
mod tree;
mod widgets;

use std::path::PathBuf;

use egui::{Button, CollapsingHeader, Label, RichText, ScrollArea, Stroke, Ui};
use glam::DVec3;

use self::tree::Tree;
use self::widgets::{menu, row, rows};
use super::browse::Wanted;
use super::culling::Counts;
use super::input::Command;
use super::marks::Marks;
use super::pictures::Report;
use super::split::Mode;
use super::state::{Action, State, Tool};
use super::survey::Survey;
use super::units::{count, unit_of};
use crate::material::environment::EnvironmentMap;
use crate::scene::object::Object;
use crate::scene::settings::Settings;

/// In points.
pub(super) const WIDTH: f32 = 310.0;
const AXES_SIDE: f32 = 58.0;

/// What the panel reports.
pub(super) struct Facts<'a> {
    pub(super) name: &'a str,
    pub(super) recent: &'a [PathBuf],
    pub(super) survey: &'a Survey,
    /// The ends of the ruler.
    pub(super) points: &'a [DVec3],
    pub(super) report: &'a Report,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Hash)]
enum Tab {
    #[default]
    Model,
    View,
    Look,
    Methods,
}

#[derive(Default)]
pub(super) struct Panel {
    tab: Tab,
    tree: Tree,
    object: usize,
    /// In a split view of two settings, the right side's are the ones being changed.
    edits_right: bool,
    /// Those from files, so that the menu can go back to them.
    environments: Vec<EnvironmentMap>,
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
        self.edits_right &= state.split.mode == Mode::Settings;
        let panel = egui::Panel::right("panel")
            .exact_size(WIDTH)
            .resizable(false);
        panel.show_separator_line(false).show(ui, |ui| {
            ui.add_space(6.0);
            header::menus(ui, facts.name, facts.recent, &mut commands);
            if !state.has_scene() {
                return;
            }
            ui.add_space(2.0);
            header::tools(ui, state.tool, &mut commands);
            if state.tool == Tool::Measure {
                header::distance(ui, facts.points, &unit_of(&state.scene));
            }
            ui.add_space(4.0);
            self.tabs(ui);
            let foot = egui::Panel::bottom("status")
                .frame(egui::Frame::NONE)
                .resizable(false);
            foot.show(ui, |ui| status(ui, state, facts));
            // A low window has no room for all of a page.
            ui.shrink_clip_rect(
                ui.clip_rect()
                    .with_max_y(ui.available_rect_before_wrap().bottom()),
            );
            self.page(ui, state, facts.survey, &mut commands);
        });
        commands
    }

    fn tabs(&mut self, ui: &mut Ui) {
        let tabs = [Tab::Model, Tab::View, Tab::Look, Tab::Methods];
        let width = ui.available_width() / tabs.len() as f32;
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            for tab in tabs {
                let visuals = ui.visuals();
                let (color, line) = match tab == self.tab {
                    true => (
                        visuals.strong_text_color(),
                        Stroke::new(2.0, visuals.hyperlink_color),
                    ),
                    false => (
                        visuals.weak_text_color(),
                        visuals.widgets.noninteractive.bg_stroke,
                    ),
                };
                let name = RichText::new(format!("{tab:?}")).size(14.0).color(color);
                let button =
                    ui.add_sized([width, 28.0], Button::new(name).frame_when_inactive(false));
                ui.painter()
                    .hline(button.rect.x_range(), button.rect.bottom(), line);
                if button.clicked() {
                    self.tab = tab;
                }
            }
        });
        ui.add_space(4.0);
    }

    fn page(
        &mut self,
        ui: &mut Ui,
        state: &mut State,
        survey: &Survey,
        commands: &mut Vec<Command>,
    ) {
        let scrolled = ScrollArea::vertical().auto_shrink(false).id_salt(self.tab);
        let act = &mut |action: Action| commands.push(Command::Act(action));
        match self.tab {
            Tab::Model => self.model(ui, state, survey, act),
            Tab::View => {
                _ = scrolled.show(ui, |ui| {
                    section(ui, "Camera", true, |ui| camera::camera(ui, state, act));
                    section(ui, "Section", true, |ui| camera::section(ui, state, act));
                })
            }
            Tab::Look => _ = scrolled.show(ui, |ui| self.look(ui, state, commands)),
            Tab::Methods => _ = scrolled.show(ui, |ui| self.methods(ui, state, act)),
        }
    }

    fn model(
        &mut self,
        ui: &mut Ui,
        state: &mut State,
        survey: &Survey,
        act: &mut dyn FnMut(Action),
    ) {
        let Some(info) = &survey.info else { return };
        let unit = unit_of(&state.scene);
        model::facts(ui, info, &unit);
        picture::variants(ui, &mut state.scene.render, &state.scene.objects);
        model::warnings(ui, &survey.warnings);
        ui.separator();
        model::selection(ui, state, &unit);
        self.tree.show(ui, state, act);
    }

    /// Lets `change` have the settings of the side that is being edited.
    fn edit(
        &mut self,
        ui: &mut Ui,
        state: &mut State,
        change: impl FnOnce(&mut Ui, &mut Settings, &[Object]),
    ) {
        if state.split.mode == Mode::Settings {
            rows(ui, "side", |ui| {
                row(ui, "Change the", |ui| {
                    ui.radio_value(&mut self.edits_right, false, "left");
                    ui.radio_value(&mut self.edits_right, true, "right");
                })
            });
        }
        let before = match self.edits_right {
            true => state.split.right(&state.scene.render),
            false => state.scene.render.clone(),
        };
        let mut settings = before.clone();
        change(ui, &mut settings, &state.scene.objects);
        match self.edits_right {
            _ if settings == before => {}
            true => state.split.set_right(&state.scene.render, &settings),
            false => state.scene.render = settings,
        }
    }

    fn look(&mut self, ui: &mut Ui, state: &mut State, commands: &mut Vec<Command>) {
        if let Some(map) = state.scene.render.environment.map() {
            match self
                .environments
                .iter_mut()
                .find(|old| old.path() == map.path())
            {
                Some(old) => *old = map.clone(),
                None => self.environments.push(map.clone()),
            }
        }
        let maps = self.environments.clone();
        self.edit(ui, state, |ui, settings, objects| {
            picture::variants(ui, settings, objects);
            picture::style(ui, settings);
            ui.separator();
            section(ui, "Environment", true, |ui| {
                if picture::environment(ui, settings, &maps) {
                    commands.push(Command::Browse(Wanted::Environment));
                }
            });
            section(ui, "Appearance", false, |ui| {
                picture::appearance(ui, settings)
            });
        });
        section(ui, "Material", false, |ui| {
            materials::show(ui, &mut state.scene, &mut self.object)
        });
        section(ui, "Lights", false, |ui| lights::show(ui, state));
    }

    fn methods(&mut self, ui: &mut Ui, state: &mut State, act: &mut dyn FnMut(Action)) {
        self.edit(ui, state, |ui, settings, _| picture::methods(ui, settings));
        rows(ui, "comparing", |ui| {
            let mut is_frozen = state.frozen.is_some();
            if row(ui, "", |ui| {
                ui.checkbox(&mut is_frozen, "Freeze culling").changed()
            }) {
                act(Action::ToggleFreeze);
            }
            menu(ui, "Split", &mut state.split.mode, &Mode::ALL, |mode| {
                mode.name().into()
            });
        });
        ui.separator();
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
    }
}

fn status(ui: &mut Ui, state: &State, facts: &Facts<'_>) {
    let counts = state.frozen.as_ref().map(|frozen| frozen.counts);
    let Counts { drawn, culled } = counts.or(facts.survey.counts).unwrap_or_default();
    let Report {
        drawn_by,
        size: [width, height],
        time,
    } = facts.report;
    let lines = [
        format!("{} triangles drawn, {} culled", count(drawn), count(culled)),
        format!("{width} × {height} in {:.1} ms", time.as_secs_f64() * 1e3),
        drawn_by.clone(),
    ];
    ui.add_space(6.0);
    ui.horizontal_top(|ui| {
        let (_, square) = ui.allocate_space([AXES_SIDE; 2].into());
        Marks::new(ui, square, state.scene.camera).axes();
        // Until the first picture, there is nothing to tell.
        if !drawn_by.is_empty() {
            ui.add(Label::new(RichText::new(lines.join("\n")).size(11.5).weak()).wrap());
        }
    });
    ui.add_space(4.0);
}
