//! The bar over the foot of the picture that plays a clip.

use egui::{Align2, Area, Button, ComboBox, Id, Rect, RichText, Sense, Ui, vec2};

use super::playback::{Playback, Transport};
use crate::scene::Scene;
use crate::scene::clip::ClipId;

const SPEEDS: [f64; 7] = [0.1, 0.25, 0.5, 1.0, 1.5, 2.0, 4.0];
const AT_REST: &str = "Rest pose";
/// In points: the bar's height with its margin, its greatest width, and all of it but the track.
pub(super) const HEIGHT: f32 = 44.0;
const WIDEST: f32 = 900.0;
const CONTROLS: f32 = 420.0;

/// Nothing for a scene with no clip.
pub(super) fn show(ui: &Ui, view: Rect, scene: &Scene, playback: &Playback) -> Vec<Transport> {
    let mut asked = Vec::new();
    let Some(duration) = scene.duration() else {
        return asked;
    };
    let mut controls = |ui: &mut Ui| {
        let button = Button::new(if playback.is_playing { "Pause" } else { "Play" });
        let button = ui.add_sized([48.0, 20.0], button).on_hover_text("Space");
        asked.extend(button.clicked().then_some(Transport::Toggle));

        let time = scene.render.time.unwrap_or_default().clamp(0.0, duration);
        let width = (view.width().min(WIDEST) - CONTROLS).max(40.0);
        let share = if duration > 0.0 { time / duration } else { 0.0 };
        let sought = track(ui, width, share as f32);
        asked.extend(sought.map(|share| Transport::Seek(f64::from(share) * duration)));
        let end = format!("{duration:.2}");
        let clock = format!("{time:width$.2} / {end} s", width = end.len());
        ui.label(RichText::new(clock).monospace());

        asked.extend(speed_menu(ui, playback.speed));
        asked.extend(clip_menu(ui, scene));
    };
    Area::new(Id::unique("timeline"))
        .pivot(Align2::CENTER_BOTTOM)
        .fixed_pos(view.center_bottom() - vec2(0.0, 8.0))
        .fade_in(false)
        .show(ui.ctx(), |ui| {
            egui::Frame::popup(ui.style()).show(ui, |ui| ui.horizontal(&mut controls));
        });
    asked
}

/// Returns the share of its length that is clicked or dragged to. egui's own slider misses a click
/// that begins and ends within one frame, as happens while a slow frame plays.
fn track(ui: &mut Ui, width: f32, share: f32) -> Option<f32> {
    const KNOB: f32 = 6.0;
    let (rect, response) = ui.allocate_exact_size(vec2(width, 20.0), Sense::CLICK | Sense::DRAG);
    let rail = rect.shrink2(vec2(KNOB, 7.0));
    let knob = rail.lerp_inside(vec2(share, 0.5));
    let visuals = ui.visuals();
    let painter = ui.painter();
    painter.rect_filled(rail, 3.0, visuals.widgets.inactive.bg_fill);
    painter.rect_filled(rail.with_max_x(knob.x), 3.0, visuals.selection.bg_fill);
    painter.circle_filled(knob, KNOB, ui.style().interact(&response).fg_stroke.color);
    let pointer = response.interact_pointer_pos()?;
    Some(((pointer.x - rail.left()) / rail.width()).clamp(0.0, 1.0))
}

fn speed_menu(ui: &mut Ui, speed: f64) -> Option<Transport> {
    let mut chosen = speed;
    ComboBox::from_id_salt("speed")
        .width(56.0)
        .selected_text(format!("{speed}×"))
        .show_ui(ui, |ui| {
            for option in SPEEDS {
                ui.selectable_value(&mut chosen, option, format!("{option}×"));
            }
        });
    (chosen != speed).then_some(Transport::SetSpeed(chosen))
}

fn clip_menu(ui: &mut Ui, scene: &Scene) -> Option<Transport> {
    let clips = scene.clips();
    let is_chosen = |&(index, name): &(usize, &str)| match &scene.render.animation {
        None => index == 0,
        Some(ClipId::Index(wanted)) => index == *wanted,
        Some(ClipId::Name(wanted)) => name == wanted,
    };
    let current = scene.render.time.and(clips.iter().position(is_chosen));
    let label = |listed: Option<usize>| match listed.map(|listed| clips[listed]) {
        Some((index, name)) if name == index.to_string() => format!("Clip {index}"),
        Some((_, name)) => name.to_owned(),
        None => AT_REST.to_owned(),
    };
    let mut chosen = current;
    ui.scope(|ui| {
        ui.set_max_width(130.0);
        ComboBox::from_id_salt("clip")
            .width(130.0)
            .height(400.0)
            .truncate()
            .selected_text(label(current))
            .show_ui(ui, |ui| {
                for option in [None].into_iter().chain((0..clips.len()).map(Some)) {
                    ui.selectable_value(&mut chosen, option, label(option));
                }
            });
    });
    (chosen != current).then_some(Transport::Choose(chosen))
}
