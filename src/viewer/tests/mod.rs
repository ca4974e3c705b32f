//! The camera and the input, without a window.

mod picking;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use egui::{
    Event, Key, Modifiers, MouseWheelUnit, PointerButton, RawInput, Rect, Sense, pos2, vec2,
};
use glam::{DVec2, DVec3, Vec2, dvec2, dvec3};

use super::app::App;
use super::culling::{self, Counts};
use super::files::{Files, Occasion, neighbour};
use super::input::{self, Command};
use super::panel::equation;
use super::playback::Transport;
use super::recent::Recent;
use super::split::Mode;
use super::state::{Action, State};
use super::task::Waker;
use crate::frame::Frame;
use crate::{Backend, Lighting, Renderer, Scene, Shading};

fn scene(toml: &str) -> Scene {
    Scene::from_toml(toml, "a.toml").unwrap()
}

fn state(toml: &str) -> State {
    let mut state = State::default();
    state.scene.render.size = [400, 200];
    state.take(scene(toml), Occasion::Opened, true).unwrap();
    state
}

const BOX: &str = "camera = { eye = [0, 0, 10], target = [0, 0, 0] }\nobject = [{ shape = 'box' }]";

/// Where the renderers put a point.
fn pixel(state: &State, point: DVec3) -> Vec2 {
    let frame = Frame::new(&state.scene).unwrap();
    frame
        .view
        .screen(
            frame.view.clip(
                frame
                    .scene_from_world
                    .inverse()
                    .transform_point3(point)
                    .as_vec3(),
            ),
        )
        .truncate()
}

fn eye(state: &State) -> DVec3 {
    state.scene.camera.eye.unwrap().into()
}

#[test]
fn intrinsics_give_the_view_of_their_own_picture_whatever_the_windows_size() {
    let keys = "render.size = [80, 60]\ncamera.intrinsics = [30, 30, 40, 30]";
    let mut state = state(keys);
    assert!((state.scene.camera.fov - 90.0).abs() < 1e-9);
    state.take(scene(keys), Occasion::Opened, false).unwrap();
    assert!((state.scene.camera.fov - 90.0).abs() < 1e-9);
}

#[test]
fn orbiting_keeps_the_distance_follows_the_drag_and_stops_at_the_pole() {
    let mut state = state(BOX);
    state
        .apply(Action::Orbit(dvec2(90.0 / 220.0, 0.0)))
        .unwrap();
    assert!(
        eye(&state).distance(dvec3(-10.0, 0.0, 0.0)) < 1e-9,
        "dragging right shows the left side"
    );
    state.apply(Action::Orbit(dvec2(0.0, -5.0))).unwrap();
    assert!(
        eye(&state).y > 9.99 && eye(&state).x < 0.0 && (eye(&state).length() - 10.0).abs() < 1e-9
    );
}

#[test]
fn panning_and_zooming_keep_the_scene_under_the_cursor() {
    for is_orthographic in [false, true] {
        let mut state = state(BOX);
        let point = dvec3(1.0, 0.5, 0.0);
        let before = pixel(&state, point);
        if is_orthographic {
            state.apply(Action::ToggleProjection).unwrap();
            assert!(state.is_orthographic() && pixel(&state, point).distance(before) < 1e-2);
        }
        state.apply(Action::Pan(dvec2(0.1, -0.2))).unwrap();
        let at = pixel(&state, point);
        let center = pixel(&state, DVec3::ZERO);
        assert!(at.distance(before + Vec2::new(20.0, 40.0)) < 1e-2);
        state
            .apply(Action::Zoom {
                factor: 2.0,
                toward: dvec2(f64::from(at.x) - 200.0, 100.0 - f64::from(at.y)) / 200.0,
            })
            .unwrap();
        assert!(
            pixel(&state, point).distance(at) < 1e-2
                && pixel(&state, DVec3::ZERO).distance(at + (center - at) * 2.0) < 1e-2
        );
    }
}

#[test]
fn the_number_keys_look_along_the_axes() {
    let mut state = state(BOX);
    for (key, modifiers, expected) in [
        (Key::Num3, Modifiers::NONE, DVec3::X),
        (Key::Num7, Modifiers::NONE, DVec3::Y),
        (Key::Num1, Modifiers::CTRL, -DVec3::Z),
    ] {
        let Some(Command::Act(action)) = input::key(key, modifiers) else {
            panic!("{key:?}")
        };
        state.apply(action).unwrap();
        assert!(eye(&state).distance(expected * 10.0) < 1e-9, "{key:?}");
    }
    state.apply(Action::Pan(dvec2(3.0, 3.0))).unwrap();
    state.apply(Action::Frame).unwrap();
    // The near face fills 88% of the height.
    assert!(pixel(&state, dvec3(0.0, 1.0, -1.0)).distance(Vec2::new(200.0, 12.0)) < 1e-2);
}

#[test]
fn a_dragged_light_goes_the_way_of_the_cursor() {
    let mut state = state(&format!("{BOX}\nlight = [{{ position = [0, 0, 4] }}]"));
    state.apply(Action::DragLight(dvec2(0.5, 0.0))).unwrap();
    assert!(
        DVec3::from(state.scene.lights[0].position.unwrap()).distance(dvec3(4.0, 0.0, 0.0)) < 1e-9
    );
}

#[test]
fn frozen_culling_shows_its_holes_from_behind() {
    let mut state = state(BOX);
    assert_eq!(
        culling::count(&state.scene).unwrap(),
        Counts {
            drawn: 2,
            culled: 10
        }
    );
    let draw = |state: &State| {
        Renderer::new(Backend::Cpu)
            .unwrap()
            .render(&state.shown())
            .unwrap()
    };
    let before = draw(&state);
    state.apply(Action::ToggleFreeze).unwrap();
    assert!(
        draw(&state)
            .pixels
            .iter()
            .zip(&before.pixels)
            .all(|(&a, &b)| crate::verify::class::gap(a, b) <= 1)
    );
    state.apply(Action::LookFrom(90.0, 0.0)).unwrap();
    assert_eq!(draw(&state).pixel(200, 100), before.pixel(0, 0));
    state.apply(Action::ToggleFreeze).unwrap();
    assert_ne!(draw(&state).pixel(200, 100), before.pixel(0, 0));
}

#[test]
fn a_reload_keeps_the_camera_and_what_the_file_did_not_change() {
    let mut state = state(BOX);
    [Action::Orbit(dvec2(0.2, 0.1)), Action::NextShading]
        .into_iter()
        .for_each(|action| state.apply(action).unwrap());
    let camera = state.scene.camera;
    state
        .take(
            scene("object = [{ shape = 'cone' }]"),
            Occasion::Saved,
            true,
        )
        .unwrap();
    assert_eq!(
        (state.scene.camera, state.scene.render.shading),
        (camera, Shading::Flat)
    );
    state
        .take(scene("render.lighting = 'lambert'"), Occasion::Saved, true)
        .unwrap();
    assert_eq!(
        (
            state.scene.camera,
            state.scene.render.lighting,
            state.scene.render.size
        ),
        (camera, Lighting::Lambert, [400, 200])
    );
    state.take(scene(""), Occasion::Opened, false).unwrap();
    assert!(state.scene.camera != camera && state.scene.render.lighting == Lighting::Lambert);
}

fn grey_sky(folder: &Path) -> PathBuf {
    let sky = folder.join("sky.hdr");
    let picture = image::Rgb32FImage::from_pixel(4, 2, [0.5; 3].into());
    picture.save(&sky).unwrap();
    sky
}

#[test]
fn an_environment_that_is_dropped_with_a_model_lights_it() {
    let folder = tempfile::tempdir().unwrap();
    let sky = grey_sky(folder.path());
    let (wake, woken) = std::sync::mpsc::channel();
    let waker: Waker = Arc::new(move || wake.send(()).unwrap_or_default());
    let files = Files::new(vec!["box".into()], Vec::new(), waker.clone());
    let mut app = App::new(
        files,
        Recent::default(),
        Box::new(|_, _| Ok(String::new())),
        waker,
    );
    app.receive(vec![sky.clone(), "cone".into()]);
    while app.state.scene.render.environment.map().is_none() {
        woken.recv_timeout(Duration::from_secs(60)).unwrap();
        app.take_in_load().unwrap();
        app.take_in_environment().unwrap();
    }
    assert_eq!(app.files.name(), "cone");
    assert_eq!(app.state.scene.objects.len(), 1);
    assert_eq!(app.state.scene.files(), [&sky]);

    app.receive(vec![folder.path().join("missing.obj")]);
    while app.files.is_loading() {
        woken.recv_timeout(Duration::from_secs(60)).unwrap();
        app.take_in_load().unwrap();
    }
    assert_eq!(app.files.name(), "cone");
}

#[test]
fn a_reload_with_an_environment_keeps_the_edits_and_takes_the_new_light() {
    let folder = tempfile::tempdir().unwrap();
    let sky = grey_sky(folder.path());
    let text = format!("render.environment = {sky:?}\n{BOX}");
    let mut state = state(&text);
    state.scene.render.exposure = 2.0;
    let saved = scene(&text);
    state.take(saved.clone(), Occasion::Saved, true).unwrap();
    assert_eq!(state.scene.render.exposure, 2.0);
    assert_eq!(state.scene.render.environment, saved.render.environment);
}

#[test]
fn a_model_that_follows_a_version_1_scene_gets_the_newest_defaults() {
    let mut state = state(BOX);
    state.apply(Action::NextShading).unwrap();
    let model = scene("version = 2");
    let mut expected = model.render.clone();
    (expected.shading, expected.size) = (Shading::Flat, [400, 200]);
    state.take(model.clone(), Occasion::Opened, false).unwrap();
    assert_eq!(state.scene.render, expected);

    state.scene.render.lighting = Lighting::Blinn;
    state.take(model, Occasion::Opened, false).unwrap();
    assert_eq!(state.scene.render.lighting, Lighting::Blinn);
}

#[test]
fn the_right_side_follows_the_left_but_for_its_own_differences() {
    let mut state = state(BOX);
    state.split.mode = Mode::Settings;
    state.apply(Action::NextLighting).unwrap();
    let right = state.shown_right().render;
    assert_eq!(
        (right.shading, right.lighting),
        (Shading::Gouraud, Lighting::Pbr)
    );
    assert_eq!(
        state.split.labels(&state.scene.render),
        ["shading: phong", "shading: gouraud"]
    );
    let equation = equation::describe(&state.shown_right());
    assert!(
        equation.contains("GGX")
            && equation.contains("tone map")
            && equation.contains("evaluated at vertices")
    );
}

#[test]
fn stepping_goes_round_the_models_of_a_folder() {
    let folder = tempfile::tempdir().unwrap();
    let [a, b, _, c] = ["a.obj", "B.STL", "b.mtl", "c.toml"]
        .map(|name| folder.path().join(name))
        .map(|path| std::fs::write(&path, "").map(|()| path).unwrap());
    assert_eq!(
        [neighbour(&a, 1), neighbour(&b, 1), neighbour(&a, -1)],
        [Some(b.clone()), Some(c.clone()), Some(c)]
    );
}

/// Feeds one event a frame to a view of 400 × 200 points, and returns the commands that come of
/// them.
fn commands(modifiers: Modifiers, events: Vec<Event>) -> Vec<Command> {
    let context = egui::Context::default();
    let mut commands = Vec::new();
    let rect = Rect::from_min_size(pos2(0.0, 0.0), vec2(400.0, 200.0));
    for event in [
        Event::ModifiersChanged(modifiers),
        Event::PointerMoved(pos2(100.0, 50.0)),
    ]
    .into_iter()
    .chain(events)
    {
        let raw = RawInput {
            screen_rect: Some(rect),
            events: vec![event],
            ..RawInput::default()
        };
        let mut output = context.run_ui(raw, |ui| {
            commands.extend(input::pointer(
                &ui.allocate_rect(rect, Sense::CLICK | Sense::DRAG),
                [800, 400],
            ))
        });
        output.textures_delta.clear();
    }
    commands
}

#[test]
fn buttons_and_modifiers_choose_the_gesture() {
    let press = |button, pressed| Event::PointerButton {
        pos: pos2(100.0, 50.0),
        button,
        pressed,
        modifiers: Modifiers::NONE,
    };
    let drags = [
        (
            PointerButton::Primary,
            Modifiers::NONE,
            Action::Orbit as fn(DVec2) -> Action,
        ),
        (PointerButton::Primary, Modifiers::SHIFT, Action::Pan),
        (PointerButton::Middle, Modifiers::NONE, Action::Pan),
        (PointerButton::Primary, Modifiers::CTRL, Action::DragLight),
    ];
    for (button, modifiers, action) in drags {
        let found = commands(
            modifiers,
            vec![press(button, true), Event::PointerMoved(pos2(150.0, 75.0))],
        );
        assert_eq!(found, [Command::Act(action(dvec2(0.25, -0.125)))]);
    }
    let clicks = [true, false, true, false].map(|pressed| press(PointerButton::Primary, pressed));
    assert_eq!(
        commands(Modifiers::NONE, clicks.to_vec()),
        [Command::Click([200, 100]), Command::Pivot([200, 100])]
    );

    let scroll = |unit, y| Event::MouseWheel {
        unit,
        delta: vec2(0.0, y),
        phase: egui::TouchPhase::Move,
        source: egui::MouseWheelSource::Unknown,
        modifiers: Modifiers::NONE,
    };
    let zoom = |factor| {
        Command::Act(Action::Zoom {
            factor,
            toward: dvec2(-0.5, 0.25),
        })
    };
    let found = commands(
        Modifiers::NONE,
        vec![
            scroll(MouseWheelUnit::Line, 1.0),
            scroll(MouseWheelUnit::Point, 40.0),
            Event::Zoom(1.5),
        ],
    );
    assert_eq!(found, [zoom(1.2), zoom(1.2), zoom(1.5)]);
}

/// Its clip lasts a second.
fn animated() -> State {
    let mut scenes = crate::verify::suite::scenes().unwrap().into_iter();
    let found = scenes.find(|entry| entry.name == "skin-and-morph");
    let mut scene = found.unwrap().scene;
    scene.render.time = None;
    let mut state = State::default();
    state.take(scene, Occasion::Opened, false).unwrap();
    state
}

#[test]
fn a_clip_plays_at_its_speed_loops_and_pauses_where_it_is_sought() {
    let mut state = animated();
    let mut after = |transport: Transport, seconds: f64| {
        state.apply(Action::Play(transport)).unwrap();
        state.advance(seconds).unwrap();
        state.scene.render.time
    };
    assert_eq!(after(Transport::SetSpeed(0.5), 1.0), None);
    assert_eq!(after(Transport::Toggle, 0.5), Some(0.25));
    assert_eq!(after(Transport::SetSpeed(2.0), 0.75), Some(0.75));
    assert_eq!(after(Transport::Toggle, 9.0), Some(0.75));
    assert_eq!(after(Transport::Step(-6), 9.0), Some(0.5));
    assert_eq!(after(Transport::Choose(Some(0)), 0.125), Some(0.25));
    assert_eq!(after(Transport::Seek(7.0), 9.0), Some(1.0));
    assert_eq!(after(Transport::Choose(None), 9.0), None);
}

#[test]
fn a_clip_is_framed_unless_the_camera_was_moved_and_ends_with_its_model() {
    let [mut untouched, mut moved] = [animated(), animated()];
    moved.apply(Action::Orbit(dvec2(0.1, 0.0))).unwrap();
    for (state, stays) in [(&mut untouched, false), (&mut moved, true)] {
        let before = state.scene.camera;
        state
            .apply(Action::Play(Transport::Choose(Some(0))))
            .unwrap();
        let playing = state.scene.camera;
        state.advance(0.4).unwrap();
        assert_eq!((playing == before, state.scene.camera), (stays, playing));
    }
    moved.take(scene(BOX), Occasion::Opened, false).unwrap();
    untouched.take(scene(BOX), Occasion::Saved, false).unwrap();
    for state in [&mut moved, &mut untouched] {
        state.advance(0.1).unwrap();
        assert!(!state.playback.is_playing && state.scene.render.animation.is_none());
    }
}
