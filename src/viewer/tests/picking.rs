//! Picking, hiding and cutting.

use std::path::Path;
use std::sync::Arc;

use glam::{Vec2, dvec3};

use super::{BOX, pixel, scene, state};
use crate::viewer::files::Occasion;
use crate::viewer::outline::Outline;
use crate::viewer::pick::{pick, silhouette};
use crate::viewer::state::{Action, State};

#[test]
fn a_pick_finds_the_surface_under_the_cursor_and_the_nearest_vertex() {
    for is_orthographic in [false, true] {
        let mut state = state(BOX);
        if is_orthographic {
            state.apply(Action::ToggleProjection).unwrap();
        }
        let point = dvec3(0.6, -0.4, 1.0);
        let at = pixel(&state, point);
        let hit = pick(&state.scene, [at.x as u32, at.y as u32])
            .unwrap()
            .unwrap();
        assert!(hit.point.distance(point) < 0.03);
        let (corner, away) = hit.corner.unwrap();
        assert!(corner.distance(dvec3(1.0, -1.0, 1.0)) < 1e-6);
        assert!((away as f32 - pixel(&state, corner).distance(at)).abs() < 1.0);
        assert!(pick(&state.scene, [0, 0]).unwrap().is_none());

        state.apply(Action::CenterOn(hit.point)).unwrap();
        assert!(pixel(&state, point).distance(Vec2::new(200.0, 100.0)) < 1.0);
    }
}

/// Squares of side 1 along x, from 0, 2 and 4: a car of two wheels, and a tree.
fn street(folder: &Path) -> State {
    let square = |x: u32| {
        format!(
            "v {x} 0 0\nv {0} 0 0\nv {0} 1 0\nv {x} 1 0\nf -4 -3 -2 -1\n",
            x + 1
        )
    };
    let [a, b, c] = [0, 2, 4].map(square);
    let model = folder.join("street.obj");
    std::fs::write(&model, format!("o car\ng front\n{a}g back\n{b}o tree\n{c}")).unwrap();
    let camera = "camera = { projection = 'orthographic', eye = [2.5, 0.5, 9], target = [2.5, 0.5, 0], height = 4 }";
    let mut state = state(&format!("{camera}\nobject = [{{ mesh = {model:?} }}]"));
    state.outline = Arc::new(Outline::new(&state.scene));
    state
}

fn entry(state: &State, name: &str) -> Option<usize> {
    let found = state
        .outline
        .entries
        .iter()
        .position(|entry| entry.name == name);
    Some(found.unwrap())
}

/// The name of what is seen at the middle of each square, where a unit is 50 pixels.
fn seen(state: &State) -> [&str; 3] {
    [100, 200, 300].map(|x| {
        let node = pick(&state.scene, [x, 100])
            .unwrap()
            .and_then(|hit| hit.node);
        let entry = node.and_then(|(object, node)| state.outline.find(object, node));
        entry.map_or("", |entry| &state.outline.entries[entry].name)
    })
}

#[test]
fn nodes_are_hidden_isolated_and_shown_with_what_is_under_them() {
    let folder = tempfile::tempdir().unwrap();
    let mut state = street(folder.path());
    assert_eq!(seen(&state), ["front", "back", "tree"]);
    for (action, expected) in [
        (Action::ToggleHidden(entry(&state, "car")), ["", "", "tree"]),
        (
            Action::ToggleHidden(entry(&state, "back")),
            ["", "back", "tree"],
        ),
        (Action::Select(entry(&state, "front")), ["", "back", "tree"]),
        (Action::Isolate, ["front", "", ""]),
        (Action::ShowAll, ["front", "back", "tree"]),
        (Action::ToggleHidden(None), ["", "back", "tree"]),
    ] {
        state.apply(action).unwrap();
        assert_eq!(seen(&state), expected, "{action:?}");
    }

    let mut reloaded = street(folder.path()).scene;
    state.take(reloaded.clone(), Occasion::Saved, true).unwrap();
    assert_eq!(state.scene.objects[0].hide, ["front".into()]);
    reloaded.objects = scene(BOX).objects;
    state.take(reloaded, Occasion::Saved, true).unwrap();
    assert_eq!(state.scene.objects[0].hide, []);
}

#[test]
fn a_selection_has_a_silhouette_and_can_be_framed() {
    let folder = tempfile::tempdir().unwrap();
    let mut state = street(folder.path());
    state.selected = entry(&state, "back");
    let color = egui::Color32::RED;
    let image = silhouette(
        &state.scene,
        &state.outline,
        state.selected.unwrap(),
        color,
        2,
    )
    .unwrap();
    let marked = (0..400).filter(|x| image.pixels()[100 * 400 + x].a() > 0);
    assert!(marked.eq(173..227));
    assert_eq!(image.pixels()[100 * 400 + 174], color);

    state.selected = entry(&state, "tree");
    state.apply(Action::FrameSelection).unwrap();
    // Its diagonal is the view's height.
    let half = 100.0 / 2f32.sqrt();
    assert!(
        pixel(&state, dvec3(5.0, 1.0, 0.0)).distance(Vec2::new(200.0 + half, 100.0 - half)) < 0.01
    );
}

#[test]
fn a_section_opens_toward_the_eye_and_ends_with_its_model() {
    let mut state = state(BOX);
    state.apply(Action::LookFrom(-80.0, 0.0)).unwrap();
    state.apply(Action::NextSection).unwrap();
    let hit = pick(&state.scene, [200, 100]).unwrap().unwrap();
    assert!(
        hit.point.length() < 0.03,
        "the cap passes through the centre"
    );
    state.take(scene(BOX), Occasion::Opened, false).unwrap();
    assert_eq!(state.scene.render.section, None);
}
