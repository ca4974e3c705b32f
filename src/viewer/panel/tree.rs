//! The panel's tree of nodes. Only the rows in view are laid out, so its size hardly matters.

use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Align2, Button, Color32, FontId, Pos2, Rect, ScrollArea, Sense, Shape, Stroke, TextEdit, Ui,
    pos2, vec2,
};

use crate::scene::nodes::NodeId;
use crate::viewer::outline::Outline;
use crate::viewer::state::{Action, State};
use crate::viewer::units;

/// In points.
const ROW: f32 = 21.0;
const INDENT: f32 = 12.0;
/// Deeper nodes are indented no further.
const DEEPEST: usize = 10;
/// Levels start open until they would make more rows than this.
const FIRST_ROWS: usize = 40;

#[derive(Default)]
pub(super) struct Tree {
    /// Which load it is of.
    loads: u64,
    is_open: Vec<bool>,
    search: String,
    /// The entries that are listed; `None` when they must be found again.
    rows: Option<Vec<usize>>,
    /// For each entry, and the objects' lists that say so.
    hidden: Vec<bool>,
    lists: Vec<Vec<NodeId>>,
    /// The selection that was last brought into view.
    revealed: Option<usize>,
}

impl Tree {
    pub(super) fn show(&mut self, ui: &mut Ui, state: &State, act: &mut dyn FnMut(Action)) {
        let outline = &*state.outline;
        if outline.entries.is_empty() {
            return;
        }
        self.catch_up(state);
        self.buttons(ui, state, act);
        let sought = self.reveal(state);
        let rows = self.rows.take().unwrap_or_else(|| self.list(outline));
        let mut area = ScrollArea::vertical()
            .auto_shrink(false)
            .id_salt(("tree", self.loads));
        if let Some(row) = sought.and_then(|entry| rows.binary_search(&entry).ok()) {
            area = area
                .vertical_scroll_offset((row as f32 * ROW - ui.available_height() / 2.0).max(0.0));
        }
        ui.spacing_mut().item_spacing.y = 0.0;
        let mut has_changed = false;
        area.show_rows(ui, ROW, rows.len(), |ui, range| {
            for &entry in &rows[range] {
                has_changed |= self.row(ui, state, entry, act);
            }
        });
        if has_changed {
            ui.ctx().request_repaint();
        } else {
            self.rows = Some(rows);
        }
    }

    fn catch_up(&mut self, state: &State) {
        let entries = &state.outline.entries;
        if self.loads != state.loads {
            let rows_down_to = |depth: usize| entries.iter().filter(|it| it.depth <= depth).count();
            let levels = (1..DEEPEST)
                .take_while(|&depth| rows_down_to(depth) <= FIRST_ROWS)
                .count();
            *self = Self {
                loads: state.loads,
                is_open: entries
                    .iter()
                    .map(|entry| entry.depth < levels.max(1))
                    .collect(),
                ..Self::default()
            };
        }
        let lists = state.scene.objects.iter().map(|object| &object.hide);
        if !lists.clone().eq(&self.lists) {
            self.lists = lists.cloned().collect();
            self.hidden = state.outline.hidden(&state.scene);
        }
    }

    fn buttons(&mut self, ui: &mut Ui, state: &State, act: &mut dyn FnMut(Action)) {
        ui.horizontal(|ui| {
            let has_hidden = self.lists.iter().any(|list| !list.is_empty());
            for (name, key, is_enabled, action) in [
                ("Isolate", "I", state.selected.is_some(), Action::Isolate),
                ("Show all", "U", has_hidden, Action::ShowAll),
            ] {
                if ui
                    .add_enabled(is_enabled, Button::new(name))
                    .on_hover_text(key)
                    .clicked()
                {
                    act(action);
                }
            }
            let field = TextEdit::singleline(&mut self.search).hint_text("Find a node");
            if ui.add(field.desired_width(ui.available_width())).changed() {
                self.rows = None;
                if self.search.is_empty() {
                    self.revealed = None;
                }
            }
        });
    }

    /// Opens the way to a selection that was made in the picture, and returns it.
    fn reveal(&mut self, state: &State) -> Option<usize> {
        if std::mem::replace(&mut self.revealed, state.selected) == state.selected {
            return None;
        }
        let entry = state.selected?;
        state
            .outline
            .ancestors(entry)
            .for_each(|above| self.is_open[above] = true);
        self.search.clear();
        self.rows = None;
        Some(entry)
    }

    fn list(&self, outline: &Outline) -> Vec<usize> {
        let entries = &outline.entries;
        if !self.search.is_empty() {
            let wanted = self.search.to_lowercase();
            let is_found = |&entry: &usize| entries[entry].name.to_lowercase().contains(&wanted);
            return (0..entries.len()).filter(is_found).collect();
        }
        let next = |&entry: &usize| {
            let next = if self.is_open[entry] {
                entry + 1
            } else {
                entries[entry].subtree.end
            };
            (next < entries.len()).then_some(next)
        };
        std::iter::successors(Some(0), next).collect()
    }

    /// Returns whether it was opened or closed.
    fn row(
        &mut self,
        ui: &mut Ui,
        state: &State,
        index: usize,
        act: &mut dyn FnMut(Action),
    ) -> bool {
        let entry = &state.outline.entries[index];
        let (rect, response) =
            ui.allocate_exact_size(vec2(ui.available_width(), ROW), Sense::CLICK);
        let is_tree = self.search.is_empty();
        let indent = if is_tree {
            INDENT * entry.depth.min(DEEPEST) as f32
        } else {
            0.0
        };
        let square = |x: f32| Rect::from_center_size(pos2(x, rect.center().y), vec2(ROW, ROW));
        let eye = square(rect.left() + 12.0);
        let arrow = square(eye.right() + 8.0 + indent);
        let can_open = is_tree && entry.subtree.len() > 1;

        let visuals = ui.visuals();
        let painter = ui.painter();
        let is_selected = state.selected == Some(index);
        if is_selected {
            painter.rect_filled(rect, 4.0, visuals.selection.bg_fill);
        } else if response.hovered() {
            painter.rect_filled(rect, 4.0, visuals.widgets.inactive.bg_fill);
        }
        let weak = if is_selected {
            visuals.text_color()
        } else {
            visuals.weak_text_color()
        };
        let color = match self.hidden[index] || entry.bounds.is_none() {
            true => weak.gamma_multiply(0.75),
            false => visuals.widgets.inactive.fg_stroke.color,
        };
        paint_eye(ui, eye.center(), !self.hidden[index], weak);
        if can_open {
            paint_arrow(ui, arrow.center(), self.is_open[index], weak);
        }
        let count = if entry.triangles > 0 {
            units::count(entry.triangles)
        } else {
            String::new()
        };
        let end = rect.right_center() - vec2(12.0, 0.0);
        let count = painter.text(
            end,
            Align2::RIGHT_CENTER,
            count,
            FontId::proportional(11.0),
            weak,
        );
        let left = arrow.right() - 2.0;
        let mut name =
            LayoutJob::simple_singleline(entry.name.clone(), FontId::proportional(13.0), color);
        name.wrap = TextWrapping::truncate_at_width(count.left() - left - 6.0);
        let name = painter.layout_job(name);
        painter.galley(
            pos2(left, rect.center().y - name.size().y / 2.0),
            name,
            color,
        );

        let Some(at) = response
            .interact_pointer_pos()
            .filter(|_| response.clicked())
        else {
            return false;
        };
        if eye.contains(at) {
            act(Action::ToggleHidden(Some(index)));
        } else if can_open && arrow.contains(at) {
            self.is_open[index] ^= true;
            return true;
        } else {
            self.revealed = Some(index);
            act(Action::Select(Some(index)));
            if response.double_clicked() {
                act(Action::FrameSelection);
            }
        }
        false
    }
}

fn paint_eye(ui: &Ui, center: Pos2, is_open: bool, color: Color32) {
    let color = if is_open {
        color
    } else {
        color.gamma_multiply(0.6)
    };
    let stroke = Stroke::new(1.1, color);
    ui.painter()
        .add(Shape::ellipse_stroke(center, vec2(6.0, 3.6), stroke));
    if is_open {
        ui.painter().circle_filled(center, 1.9, color);
    } else {
        ui.painter()
            .line_segment([center + vec2(-5.0, 5.0), center + vec2(5.0, -5.0)], stroke);
    }
}

fn paint_arrow(ui: &Ui, center: Pos2, is_open: bool, color: Color32) {
    let along = if is_open {
        vec2(0.0, 1.0)
    } else {
        vec2(1.0, 0.0)
    };
    let corners = [
        along * 3.5,
        along * -2.5 - along.rot90() * 4.0,
        along * -2.5 + along.rot90() * 4.0,
    ];
    let corners = corners.map(|corner| center + corner).to_vec();
    ui.painter()
        .add(Shape::convex_polygon(corners, color, Stroke::NONE));
}
