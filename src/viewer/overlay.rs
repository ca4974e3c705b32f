//! What lies over the picture: the divider, the probe, help and messages.

use egui::{Align2, Color32, FontId, Id, Pos2, Rect, RichText, Sense, Stroke, Ui, pos2, vec2};
use glam::{DVec3, Vec3};

use super::input::{Group, HELP};
use super::split::Split;
use crate::frame::Frame;
use crate::scene::Scene;
use crate::verify::probe::{Fate, Probe};

/// The length of a probe's vectors, in view heights.
const ARROW: f64 = 0.2;

/// Text on a dark plate, so that it reads on any picture.
pub(super) fn caption(ui: &Ui, at: Pos2, anchor: Align2, text: &str, color: Color32) {
    let galley = ui.painter().layout(
        text.to_owned(),
        FontId::proportional(14.0),
        color,
        (ui.max_rect().width() - 40.0).max(80.0),
    );
    let plate = anchor.anchor_size(at, galley.size() + vec2(14.0, 8.0));
    if !text.is_empty() {
        ui.painter()
            .rect_filled(plate, 5.0, Color32::from_black_alpha(190));
        ui.painter()
            .galley(plate.min + vec2(7.0, 4.0), galley, color);
    }
}

/// Draws the divider, and lets it be dragged.
pub(super) fn divider(ui: &Ui, view: Rect, split: &mut Split, [left, right]: [String; 2]) {
    let x = view.left() + view.width() * split.divider;
    let grip = ui.interact(
        Rect::from_x_y_ranges(x - 7.0..=x + 7.0, view.y_range()),
        Id::unique("divider"),
        Sense::drag(),
    );
    if let Some(pointer) = grip.interact_pointer_pos() {
        split.divider = ((pointer.x - view.left()) / view.width()).clamp(0.0, 1.0);
    }
    let color = Color32::from_white_alpha(if grip.hovered() || grip.dragged() {
        255
    } else {
        150
    });
    grip.on_hover_and_drag_cursor(egui::CursorIcon::ResizeHorizontal);
    ui.painter()
        .vline(x, view.y_range(), Stroke::new(1.0, color));
    ui.painter().rect_filled(
        Rect::from_center_size(pos2(x, view.center().y), vec2(7.0, 44.0)),
        3.5,
        color,
    );
    caption(
        ui,
        pos2(x - 8.0, view.top() + 10.0),
        Align2::RIGHT_TOP,
        &left,
        Color32::WHITE,
    );
    caption(
        ui,
        pos2(x + 8.0, view.top() + 10.0),
        Align2::LEFT_TOP,
        &right,
        Color32::WHITE,
    );
}

/// Draws N and V at the probed point, and L, R and H for the light that adds most there. They stay
/// in the scene while the camera moves.
pub(super) fn vectors(ui: &Ui, view: Rect, probe: &Probe, scene: &Scene) -> Option<()> {
    let fragment = probe
        .fragments
        .iter()
        .find(|fragment| matches!(fragment.fate, Fate::Kept | Fate::Blended))?;
    let frame = Frame::new(scene).ok()?;
    let world_from_scene = frame.scene_from_world.inverse();
    let project = |point: Vec3| {
        let clip = frame.view.clip(point);
        let share = frame.view.screen(clip).truncate() / frame.view.size;
        (clip.w > 0.0).then(|| view.lerp_inside(vec2(share.x, share.y)))
    };
    for at in &fragment.lighting {
        let point = world_from_scene
            .transform_point3(DVec3::from(at.position))
            .as_vec3();
        let length =
            ARROW as f32 * frame.view.size.y * frame.view.pixel_size * frame.view.clip(point).w
                / fragment.lighting.len() as f32;
        let strength = |diffuse: [f32; 3], specular: [f32; 3]| {
            (Vec3::from(diffuse) + Vec3::from(specular)).element_sum()
        };
        let light = at.lights.iter().enumerate().max_by(|a, b| {
            strength(a.1.diffuse, a.1.specular).total_cmp(&strength(b.1.diffuse, b.1.specular))
        });
        let mut arrows = vec![
            ("N".to_owned(), at.n, [90, 170, 255]),
            ("V".into(), at.v, [255, 255, 255]),
        ];
        if let Some((index, light)) = light {
            let name = if at.lights.len() > 1 {
                format!("L{index}")
            } else {
                "L".into()
            };
            arrows.extend([
                (name, light.l, [255, 225, 60]),
                ("R".into(), light.r, [255, 100, 90]),
                ("H".into(), light.h, [110, 230, 120]),
            ]);
        }
        let from = project(point)?;
        for (name, vector, [r, g, b]) in arrows {
            let to = project(point + Vec3::from(vector) * length)?;
            let color = Color32::from_rgb(r, g, b);
            let along = (to - from).normalized();
            let barbs = [1.0, -1.0].map(|side| to - along * 9.0 + along.rot90() * 4.0 * side);
            for stroke in [
                Stroke::new(4.0, Color32::from_black_alpha(140)),
                Stroke::new(2.0, color),
            ] {
                [from, barbs[0], barbs[1]]
                    .into_iter()
                    .for_each(|end| _ = ui.painter().line_segment([end, to], stroke));
            }
            // V points at the eye, and is a dot until the camera moves.
            let aside = if (to - from).length() < 4.0 {
                vec2(0.8, 0.8)
            } else {
                along
            };
            caption(ui, to + aside * 18.0, Align2::CENTER_CENTER, &name, color);
        }
        ui.painter().circle_filled(from, 3.0, Color32::WHITE);
    }
    Some(())
}

/// Returns whether it stays open.
pub(super) fn probe_window(context: &egui::Context, view: Rect, probe: &Probe) -> bool {
    let mut is_open = true;
    // On the side away from the pixel, so as not to hide it.
    let is_left = probe.pixel[0] as f32 / context.pixels_per_point() > view.width() / 2.0;
    let (corner, anchor) = if is_left {
        (view.left_top() + vec2(10.0, 46.0), Align2::LEFT_TOP)
    } else {
        (view.right_top() + vec2(-10.0, 46.0), Align2::RIGHT_TOP)
    };
    let window = egui::Window::new("Probe")
        .id(Id::unique(("probe", is_left)))
        .open(&mut is_open)
        .pivot(anchor)
        .default_pos(corner);
    window
        .default_size([370.0, 0.6 * view.height()])
        .vscroll(true)
        .show(context, |ui| {
            ui.label(RichText::new(probe.to_string()).monospace().size(11.0))
        });
    is_open
}

/// Returns whether it stays open.
pub(super) fn help(context: &egui::Context, view: Rect, takes_drops: bool) -> bool {
    let mut is_open = true;
    let window = egui::Window::new("Mouse and keys")
        .open(&mut is_open)
        .collapsible(false)
        .resizable(false);
    window
        .pivot(Align2::CENTER_CENTER)
        .default_width(760.0)
        .default_height(view.height())
        .default_pos(view.center())
        .show(context, |ui| {
            let tallest = (view.height() - 110.0).max(60.0);
            egui::ScrollArea::both().max_height(tallest).show(ui, |ui| {
                ui.spacing_mut().interact_size.y = 15.0;
                ui.horizontal_top(|ui| {
                    for column in HELP.chunks(2) {
                        ui.vertical(|ui| column.iter().for_each(|group| key_group(ui, group)));
                        ui.add_space(12.0);
                    }
                });
            });
            let giving = if takes_drops {
                "Open, paste or drop"
            } else {
                "Open or paste"
            };
            ui.weak(format!(
                "{giving} a model, a scene or an environment. Files reload when they are saved."
            ));
        });
    is_open
}

fn key_group(ui: &mut Ui, (title, keys): &Group) {
    ui.label(RichText::new(*title).color(ui.visuals().hyperlink_color));
    let grid = egui::Grid::new(title)
        .min_col_width(112.0)
        .spacing([10.0, 2.0]);
    grid.show(ui, |ui| {
        for (keys, effect) in *keys {
            ui.strong(*keys);
            ui.label(*effect);
            ui.end_row();
        }
    });
    ui.add_space(8.0);
}

pub(super) fn progress(context: &egui::Context, view: Rect, name: &str, share: f32) {
    egui::Area::new(Id::unique("progress"))
        .pivot(Align2::CENTER_CENTER)
        .fixed_pos(view.center())
        .interactable(false)
        .show(context, |ui| {
            egui::Frame::popup(ui.style()).show(ui, |ui| {
                ui.label(format!("Loading {name}"));
                ui.add(
                    egui::ProgressBar::new(share)
                        .desired_width(260.0)
                        .show_percentage(),
                );
            });
        });
}
