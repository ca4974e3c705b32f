//! The interface's colours and spacing.

use egui::{Color32, CornerRadius, Stroke, vec2};

/// Of what is selected or measured in the picture.
pub(super) const ACCENT: Color32 = Color32::from_rgb(255, 170, 50);
pub(super) const ERROR: Color32 = Color32::from_rgb(255, 120, 110);
/// A scene's usual background.
pub(super) const EMPTY: Color32 = Color32::from_rgb(0x2b, 0x2e, 0x35);
/// What shows through a transparent one.
pub(super) const BEHIND: Color32 = Color32::from_gray(90);
const PANEL: Color32 = Color32::from_rgb(0x1b, 0x1d, 0x21);

pub(super) fn apply(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    context.global_style_mut(|style| {
        style.spacing.slider_width = 112.0;
        style.spacing.button_padding = vec2(7.0, 3.0);
        style.spacing.item_spacing = vec2(6.0, 4.0);
        style.interaction.selectable_labels = false;
        let visuals = &mut style.visuals;
        visuals.panel_fill = PANEL;
        visuals.window_fill = PANEL;
        visuals.extreme_bg_color = Color32::from_rgb(0x12, 0x13, 0x16);
        visuals.weak_text_color = Some(Color32::from_rgb(0x92, 0x97, 0xa1));
        visuals.selection.bg_fill = Color32::from_rgb(0x2f, 0x5f, 0x9e);
        visuals.selection.stroke = Stroke::new(1.0, Color32::WHITE);
        visuals.slider_trailing_fill = true;
        let widgets = &mut visuals.widgets;
        widgets.noninteractive.fg_stroke.color = Color32::from_gray(205);
        widgets.noninteractive.bg_stroke.color = Color32::from_rgb(0x32, 0x35, 0x3c);
        widgets.inactive.fg_stroke.color = Color32::from_gray(225);
        for (look, fill) in [
            (&mut widgets.inactive, Color32::from_rgb(0x33, 0x37, 0x3f)),
            (&mut widgets.hovered, Color32::from_rgb(0x43, 0x48, 0x53)),
            (&mut widgets.open, Color32::from_rgb(0x43, 0x48, 0x53)),
            (&mut widgets.active, Color32::from_rgb(0x50, 0x56, 0x63)),
        ] {
            look.bg_fill = fill;
            look.weak_bg_fill = fill;
            look.corner_radius = CornerRadius::same(4);
        }
    });
}
