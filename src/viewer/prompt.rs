//! Asking for a path in the window itself.

use std::path::PathBuf;

use egui::{Button, Id, Key, Modal, TextEdit};

use super::browse::files_named;
use crate::scene::file::loader::is_scene_file;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Question {
    Save,
    /// Where the system has no dialog.
    Open,
}

pub(super) struct Prompt {
    pub(super) question: Question,
    text: String,
    /// The field has had the keyboard once.
    has_focused: bool,
}

pub(super) enum Answer {
    Pending,
    Cancel,
    Path(PathBuf),
}

impl Prompt {
    pub(super) fn new(question: Question, text: String) -> Self {
        Self {
            question,
            text,
            has_focused: false,
        }
    }

    /// `None` while the text will not do.
    fn path(&self) -> Option<PathBuf> {
        let path = PathBuf::from(self.text.trim());
        match self.question {
            Question::Open => files_named(&self.text).pop(),
            Question::Save if self.text.trim().is_empty() => None,
            Question::Save if is_scene_file(&path) => Some(path),
            Question::Save => Some(path.with_added_extension("toml")),
        }
    }

    /// A file that exists is replaced only by a click on the button that says so, never by Enter.
    pub(super) fn show(&mut self, context: &egui::Context) -> Answer {
        let modal = Modal::new(Id::unique("prompt")).show(context, |ui| {
            let (heading, verb, remark) = match self.question {
                Question::Save => (
                    "Save the view as a scene file",
                    "Save",
                    "`lambent render` draws exactly this picture from it.",
                ),
                Question::Open => (
                    "Type the path of a file",
                    "Open",
                    "This desktop showed no file dialog. For one, install\nxdg-desktop-portal with a back end, or zenity.",
                ),
            };
            ui.heading(heading);
            let field = ui.add(TextEdit::singleline(&mut self.text).desired_width(340.0));
            let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            if !std::mem::replace(&mut self.has_focused, true) || is_entered {
                field.request_focus();
            }
            let path = self.path();
            let exists = path.as_ref().is_some_and(|it| it.symlink_metadata().is_ok());
            let replaces = exists && self.question == Question::Save;
            if replaces {
                ui.colored_label(ui.visuals().warn_fg_color, "That file exists.");
            } else {
                ui.weak(remark);
            }
            let buttons = ui.horizontal(|ui| {
                let button = Button::new(if replaces { "Replace it" } else { verb });
                let is_clicked = ui.add_enabled(path.is_some(), button).clicked();
                if ui.button("Cancel").clicked() {
                    return Answer::Cancel;
                }
                let path = path.filter(|_| is_clicked || is_entered && !replaces);
                path.map_or(Answer::Pending, Answer::Path)
            });
            buttons.inner
        });
        if modal.should_close() {
            Answer::Cancel
        } else {
            modal.inner
        }
    }
}
