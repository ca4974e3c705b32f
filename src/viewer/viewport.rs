//! The picture's part of the window, with the captions that say what it shows.

use egui::{Align2, Color32, Rect, Ui, pos2, vec2};

use super::overlay;
use super::pictures::{Content, Pictures};
use super::split::Mode;
use super::state::State;
use super::theme::{BEHIND, EMPTY};
use super::worker::Processor;

/// Returns why the scene cannot be drawn as it now is, if it cannot.
pub(super) fn paint(ui: &Ui, view: Rect, state: &State, pictures: &mut Pictures) -> Option<String> {
    let mode = state.split.mode;
    let left = Content::Picture(pictures.processor_for(mode));
    let mut sides = vec![(state.shown(), left, view)];
    let right = view.with_min_x(view.left() + view.width() * state.split.divider);
    match mode {
        Mode::Off => {}
        Mode::Settings => sides.push((state.shown_right(), left, right)),
        Mode::Cpu => sides.push((state.shown(), Content::Picture(Processor::Cpu), right)),
        Mode::Difference => sides.push((state.shown(), Content::Difference, right)),
    }
    pictures.sides = sides.len() as u32;
    let mut first_error = None;
    for (side, (scene, content, clip)) in sides.into_iter().enumerate() {
        let is_clear = scene.render.background.alpha() < 1.0;
        let (texture, error) = pictures.show(ui.ctx(), side, scene, content);
        first_error = first_error.or(error);
        let painter = ui.painter().with_clip_rect(clip);
        if is_clear || texture.is_none() {
            painter.rect_filled(view, 0.0, if is_clear { BEHIND } else { EMPTY });
        }
        if let Some(texture) = texture {
            let whole = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));
            painter.image(texture, view, whole, Color32::WHITE);
        }
    }
    first_error
}

/// The divider of a split view, and a caption that stands `lift` points above the foot.
pub(super) fn label(ui: &Ui, view: Rect, state: &mut State, verdict: &str, lift: f32) {
    if state.split.mode != Mode::Off {
        let labels = state.split.labels(&state.scene.render);
        overlay::divider(ui, view, &mut state.split, labels);
    }
    let caption = match (state.split.mode, &state.frozen) {
        (Mode::Difference, _) => {
            format!("{verdict}\nRed pixels are wrong; other colours are explained.")
        }
        (_, Some(frozen)) => format!(
            "Culling is frozen with {} faces removed. Orbit to see; C thaws it.",
            frozen.counts.culled
        ),
        _ => return,
    };
    let at = view.left_bottom() + vec2(10.0, -10.0 - lift);
    overlay::caption(ui, at, Align2::LEFT_BOTTOM, &caption, Color32::WHITE);
}
