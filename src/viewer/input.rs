//! From the pointer and the keys to commands.

use std::path::PathBuf;

use egui::{Event, Key, Modifiers, MouseWheelUnit, PointerButton, Pos2, Rect, Response, Vec2};
use glam::DVec2;

use super::browse::{Wanted, files_named};
use super::playback::Transport;
use super::state::{Action, Tool};

/// How much one notch of a wheel magnifies, and how many points of a touchpad's scroll match it.
const ZOOM_STEP: f64 = 1.2;
const POINTS_PER_NOTCH: f32 = 40.0;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Command {
    Act(Action),
    /// On this pixel, with the tool in use.
    Click([u32; 2]),
    /// Makes what this pixel shows the centre.
    Pivot([u32; 2]),
    Browse(Wanted),
    Open(Vec<PathBuf>),
    ForgetRecent,
    /// So many files on in the folder.
    Step(isize),
    Screenshot,
    Save,
    CopyPicture,
    CopyCommandLine,
    TogglePanel,
    ToggleHelp,
    /// Closes whatever lies over the picture.
    Dismiss,
    Quit,
}

/// A title, and keys with their effects.
pub(super) type Group = (&'static str, &'static [(&'static str, &'static str)]);

pub(super) const HELP: [Group; 4] = [
    (
        "Camera",
        &[
            ("Drag", "orbit"),
            ("Shift + drag", "pan; also right or middle drag"),
            ("Wheel, pinch", "zoom; with Shift, pan"),
            ("Double-click", "set the pivot"),
            ("1, 3, 7", "front, side, top; with Ctrl, opposite"),
            ("5", "orthographic or perspective"),
            ("F, Z", "frame the scene; the selection"),
            ("T", "turntable"),
        ],
    ),
    (
        "Model",
        &[
            ("Click", "select a node"),
            ("Delete", "hide or show the selection"),
            ("I, U", "isolate it; show all"),
            ("X", "next section plane"),
            ("M", "clicks measure a distance"),
            ("Space", "play or pause the clip"),
            ("Comma, Period", "a frame back or on"),
            ("Esc", "clear selection and ruler"),
        ],
    ),
    (
        "Picture",
        &[
            ("G", "ground and shadows"),
            ("Ctrl + drag", "move the light"),
            ("S, L, W", "next shading, lighting, style"),
            ("V", "next split view"),
            ("C", "freeze culling"),
            ("E", "clicks explain a pixel"),
            ("P", "panel"),
            ("H", "this help"),
        ],
    ),
    (
        "Files",
        &[
            ("Ctrl + O", "open"),
            ("Ctrl + V", "open a path that was copied"),
            ("Left, Right", "previous or next in the folder"),
            ("Ctrl + C", "copy the picture"),
            ("Ctrl + Shift + C", "copy the command that draws it"),
            ("F12", "save the picture"),
            ("Ctrl + S", "save the view as a scene file"),
            ("Ctrl + Q", "quit"),
        ],
    ),
];

pub(super) fn key(key: Key, modifiers: Modifiers) -> Option<Command> {
    use Command::Act;
    Some(match (key, modifiers.command || modifiers.ctrl) {
        (Key::Num1, false) => Act(Action::LookFrom(0.0, 0.0)),
        (Key::Num1, true) => Act(Action::LookFrom(180.0, 0.0)),
        (Key::Num3, false) => Act(Action::LookFrom(90.0, 0.0)),
        (Key::Num3, true) => Act(Action::LookFrom(-90.0, 0.0)),
        (Key::Num7, false) => Act(Action::LookFrom(0.0, 90.0)),
        (Key::Num7, true) => Act(Action::LookFrom(0.0, -90.0)),
        (Key::O, true) => Command::Browse(Wanted::Model),
        (Key::C, true) if modifiers.shift => Command::CopyCommandLine,
        (Key::S, true) => Command::Save,
        (Key::Q | Key::W, true) => Command::Quit,
        (_, true) => return None,
        (Key::Num5, _) => Act(Action::ToggleProjection),
        (Key::F | Key::Home, _) => Act(Action::Frame),
        (Key::T, _) => Act(Action::ToggleTurntable),
        (Key::Space, _) => Act(Action::Play(Transport::Toggle)),
        (Key::Comma, _) => Act(Action::Play(Transport::Step(-1))),
        (Key::Period, _) => Act(Action::Play(Transport::Step(1))),
        (Key::S, _) => Act(Action::NextShading),
        (Key::L, _) => Act(Action::NextLighting),
        (Key::W, _) => Act(Action::NextStyle),
        (Key::G, _) => Act(Action::ToggleGround),
        (Key::X, _) => Act(Action::NextSection),
        (Key::M, _) => Act(Action::ToggleTool(Tool::Measure)),
        (Key::E, _) => Act(Action::ToggleTool(Tool::Explain)),
        (Key::Z, _) => Act(Action::FrameSelection),
        (Key::I, _) => Act(Action::Isolate),
        (Key::U, _) => Act(Action::ShowAll),
        (Key::Delete | Key::Backspace, _) => Act(Action::ToggleHidden(None)),
        (Key::V, _) => Act(Action::NextSplit),
        (Key::C, _) => Act(Action::ToggleFreeze),
        (Key::ArrowLeft, _) => Command::Step(-1),
        (Key::ArrowRight, _) => Command::Step(1),
        (Key::F12, _) => Command::Screenshot,
        (Key::P, _) => Command::TogglePanel,
        (Key::H | Key::F1 | Key::Questionmark, _) => Command::ToggleHelp,
        (Key::Escape, _) => Command::Dismiss,
        _ => return None,
    })
}

/// The keys of this frame, unless a field is being typed in.
pub(super) fn keys(context: &egui::Context) -> Vec<Command> {
    if context.text_edit_focused() {
        return Vec::new();
    }
    let has_selected_text = context
        .with_plugin(|labels: &mut egui::text_selection::LabelSelectionState| {
            labels.has_selection()
        })
        .unwrap_or(false);
    let pressed = |event: &Event| match *event {
        Event::Copy if !has_selected_text => Some(Command::CopyPicture),
        // Each would start a load that cannot be stopped.
        Event::Key {
            key: Key::ArrowLeft | Key::ArrowRight,
            repeat: true,
            ..
        } => None,
        Event::Paste(ref text) => Some(Command::Open(files_named(text))),
        // A layout whose digits need Shift still has them in the same place.
        Event::Key {
            key: logical,
            physical_key,
            pressed: true,
            modifiers,
            ..
        } => key(logical, modifiers).or_else(|| {
            key(
                physical_key
                    .filter(|key| matches!(key, Key::Num1 | Key::Num3 | Key::Num5 | Key::Num7))?,
                modifiers,
            )
        }),
        _ => None,
    };
    context.input(|input| input.events.iter().filter_map(pressed).collect())
}

/// What the pointer does over the picture, which is `view` and has `size` pixels.
pub(super) fn pointer(view: &Response, size: [u32; 2]) -> Vec<Command> {
    let rect = view.rect;
    let in_heights =
        |offset: Vec2| DVec2::new(offset.x.into(), (-offset.y).into()) / f64::from(rect.height());
    let (modifiers, events) = view
        .ctx
        .input(|input| (input.modifiers, input.events.clone()));
    let mut commands = Vec::new();
    if view.dragged() && view.drag_delta() != Vec2::ZERO {
        let drag = in_heights(view.drag_delta());
        commands.push(Command::Act(
            match view.dragged_by(PointerButton::Primary) {
                true if modifiers.command || modifiers.ctrl => Action::DragLight(drag),
                true if !modifiers.shift => Action::Orbit(drag),
                _ => Action::Pan(drag),
            },
        ));
    }
    if let Some(at) = view.interact_pointer_pos().filter(|_| view.clicked()) {
        let pixel = pixel_at(at, rect, size);
        commands.push(if view.double_clicked() {
            Command::Pivot(pixel)
        } else {
            Command::Click(pixel)
        });
    }
    if let Some(toward) = view.hover_pos().map(|at| in_heights(at - rect.center())) {
        let scrolled = |event: Event| match event {
            Event::Zoom(factor) => Some(Action::Zoom {
                factor: factor.into(),
                toward,
            }),
            Event::MouseWheel {
                unit,
                delta,
                modifiers,
                ..
            } => {
                let points = if unit == MouseWheelUnit::Point {
                    delta
                } else {
                    delta * POINTS_PER_NOTCH
                };
                let factor = ZOOM_STEP.powf((points.y / POINTS_PER_NOTCH).into());
                Some(if modifiers.shift {
                    Action::Pan(in_heights(points))
                } else {
                    Action::Zoom { factor, toward }
                })
            }
            _ => None,
        };
        commands.extend(events.into_iter().filter_map(scrolled).map(Command::Act));
    }
    commands
}

fn pixel_at(at: Pos2, rect: Rect, size: [u32; 2]) -> [u32; 2] {
    let share = (at - rect.min) / rect.size();
    [0, 1].map(|axis| ((share[axis] * size[axis] as f32 + 1e-3) as u32).min(size[axis] - 1))
}
