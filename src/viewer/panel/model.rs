//! The panel's facts about the model.

use egui::{CollapsingHeader, Label, RichText, ScrollArea, Ui};

use super::widgets::rows;
use crate::asset::info::Info;
use crate::viewer::state::State;
use crate::viewer::units::{self, count};

/// In points.
const TALLEST_WARNINGS: f32 = 110.0;

fn fact(ui: &mut Ui, name: &str, value: String) {
    ui.weak(name);
    ui.add(Label::new(value).truncate());
    ui.end_row();
}

pub(super) fn facts(ui: &mut Ui, info: &Info, unit: &str) {
    ui.scope(|ui| {
        ui.spacing_mut().interact_size.y = 14.0;
        rows(ui, "facts", |ui| {
            fact(ui, "Size", units::size(info.size.into(), unit));
            let counts = [
                ("Triangles", info.triangles),
                ("Lines", info.lines),
                ("Points", info.points),
                ("Vertices", info.vertices),
                ("Materials", info.materials.len()),
                ("Clips", info.clips.len()),
            ];
            for (name, number) in counts.into_iter().filter(|it| it.1 > 0) {
                fact(ui, name, count(number));
            }
            if info.triangles > 0 {
                fact(
                    ui,
                    "Surface",
                    if info.closed { "closed" } else { "not closed" }.into(),
                );
            }
        });
    });
}

pub(super) fn warnings(ui: &mut Ui, warnings: &[String]) {
    let title = match warnings.len() {
        0 => return,
        1 => "1 warning".into(),
        many => format!("{many} warnings"),
    };
    let title = RichText::new(title).color(ui.visuals().warn_fg_color);
    CollapsingHeader::new(title)
        .id_salt("warnings")
        .default_open(true)
        .show_unindented(ui, |ui| {
            ScrollArea::vertical()
                .max_height(TALLEST_WARNINGS)
                .auto_shrink([false, true])
                .show(ui, |ui| {
                    for warning in warnings {
                        ui.add(Label::new(RichText::new(warning).size(12.0)).selectable(true));
                    }
                });
        });
}

/// It always takes one line, so that the tree does not move under the pointer.
pub(super) fn selection(ui: &mut Ui, state: &State, unit: &str) {
    let entries = &state.outline.entries;
    let text = match state.selected.map(|entry| entries[entry].bounds) {
        Some(Some(bounds)) => format!("Selected: {}", units::size(bounds.size(), unit)),
        Some(None) => "Selected: nothing that is drawn".into(),
        None if entries.len() == 1 => "1 node".into(),
        None => format!("{} nodes", count(entries.len())),
    };
    ui.add(Label::new(RichText::new(text).strong()).truncate());
}
