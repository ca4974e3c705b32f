//! What an empty window shows.

use std::path::{Path, PathBuf};

use egui::text::LayoutJob;
use egui::{Align2, Area, Button, Color32, FontId, Id, Rect, RichText, TextFormat, Ui, vec2};

use super::browse::Wanted;
use super::input::Command;

/// In points.
const WIDTH: f32 = 440.0;
const MOST_RECENT: usize = 6;
const SHAPES: [&str; 3] = ["teapot", "torus", "sphere"];

/// `other_ways` says how else a file gets here.
pub(super) fn show(
    context: &egui::Context,
    view: Rect,
    recent: &[PathBuf],
    other_ways: &str,
) -> Option<Command> {
    let mut command = None;
    let area = Area::new(Id::unique("welcome"))
        .pivot(Align2::CENTER_CENTER)
        .fade_in(false);
    area.fixed_pos(view.center()).show(context, |ui| {
        ui.set_width(WIDTH);
        ui.vertical_centered(|ui| {
            ui.label(RichText::new("Lambent").size(44.0).strong());
            ui.label("glTF, FBX, COLLADA, 3MF, OBJ, PLY, STL and OFF, zipped or not");
            ui.add_space(22.0);
            let open = Button::new(
                RichText::new("Open a model…")
                    .size(17.0)
                    .color(Color32::WHITE),
            );
            let open = open
                .fill(ui.visuals().selection.bg_fill)
                .min_size(vec2(220.0, 42.0));
            if ui.add(open).on_hover_text("Ctrl + O").clicked() {
                command = Some(Command::Browse(Wanted::Model));
            }
            ui.add_space(6.0);
            ui.weak(other_ways);
        });
        ui.add_space(22.0);
        if !recent.is_empty() {
            ui.weak("Recent");
            for path in recent.iter().take(MOST_RECENT) {
                if file_button(ui, path, WIDTH) {
                    command = Some(Command::Open(vec![path.clone()]));
                }
            }
            ui.add_space(10.0);
        }
        ui.separator();
        ui.horizontal(|ui| {
            ui.weak("No file at hand? Try the");
            for shape in SHAPES {
                if ui.button(shape).clicked() {
                    command = Some(Command::Open(vec![shape.into()]));
                }
            }
        });
    });
    command
}

/// A file's name, and its folder in grey. Returns whether it was clicked.
pub(super) fn file_button(ui: &mut Ui, path: &Path, width: f32) -> bool {
    let mut text = LayoutJob::default();
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let folder = path.parent().unwrap_or(path).to_string_lossy();
    let format = |size: f32, color: Color32| TextFormat {
        valign: egui::Align::Center,
        ..TextFormat::simple(FontId::proportional(size), color)
    };
    text.append(&name, 0.0, format(14.0, ui.visuals().strong_text_color()));
    text.append(&folder, 10.0, format(12.0, ui.visuals().weak_text_color()));
    let button = Button::new(text)
        .right_text("")
        .truncate()
        .frame_when_inactive(false);
    ui.add_sized([width, 24.0], button)
        .on_hover_text(path.display().to_string())
        .clicked()
}
