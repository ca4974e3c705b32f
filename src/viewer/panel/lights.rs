//! The panel's lights.

use egui::{Button, Ui};

use super::widgets::{choose, color, row, rows, slide, triple};
use crate::base::limits;
use crate::frame::lights;
use crate::geometry::bounds::Bounds;
use crate::scene::light::{Flaps, Light, LightKind, Space};
use crate::viewer::orbit::Orbit;
use crate::viewer::state::State;

pub(super) fn show(ui: &mut Ui, state: &mut State) {
    let objects = &state.scene.objects;
    let own: usize = objects
        .iter()
        .map(|object| object.model.0.lights.len())
        .sum();
    if own > 0 {
        ui.checkbox(
            &mut state.scene.render.model_lights,
            format!("The model's own ({own})"),
        );
    }
    let before = lights::editable_lights(&state.scene);
    let mut lights = before.clone();
    let chosen = &mut state.light;
    ui.horizontal_wrapped(|ui| {
        (0..lights.len())
            .for_each(|index| _ = ui.selectable_value(chosen, index, format!(" {index} ")));
        if ui
            .add_enabled(lights.len() < limits::LIGHTS, Button::new("Add"))
            .clicked()
        {
            *chosen = lights.len();
            lights.push(Light {
                kind: LightKind::Point,
                intensity: 0.5,
                shadows: false,
                ..Light::default()
            });
        }
        if ui
            .add_enabled(
                lights.len() > 1 || !state.scene.lights.is_empty(),
                Button::new("Remove"),
            )
            .clicked()
        {
            lights.remove((*chosen).min(lights.len() - 1));
        }
    });
    if lights.is_empty() {
        state.scene.lights = lights;
        return;
    }
    *chosen = (*chosen).min(lights.len() - 1);
    let light = &mut lights[*chosen];
    let bounds = state.scene.posed().framed_bounds();
    let pose = Orbit(&mut state.scene.camera).pose();
    rows(ui, "light", |ui| {
        choose(ui, "Type", &mut light.kind, LightKind::ALL);
        row(ui, "Colour", |ui| {
            color(ui, &mut light.color, state.scene.render.transfer)
        });
        slide(ui, "Intensity", &mut light.intensity, 0.0..=4.0);
        let aim = lights::aim(light, bounds, &pose);
        let mut space = light.space;
        if light.kind != LightKind::Head {
            choose(ui, "Fixed to", &mut space, Space::ALL);
        }
        let mut placed = *light;
        placed.space = space;
        lights::set_aim(&mut placed, aim, &pose);
        // Numbers that were only worked out for show do not replace the light's own.
        if place(ui, &mut placed, bounds) || space != light.space {
            *light = placed;
        }
        if light.kind != LightKind::Directional {
            triple(ui, "Attenuation", &mut light.attenuation, 0.005, 0.0);
        }
        if light.kind == LightKind::Spot {
            spot(ui, light, bounds);
        }
        row(ui, "", |ui| {
            ui.checkbox(&mut light.shadows, "Casts shadows")
        });
    });
    ui.weak("Ctrl + drag in the picture moves this light.");
    if lights != before {
        state.scene.lights = lights;
    }
}

/// Returns whether the position or the direction was changed.
fn place(ui: &mut Ui, light: &mut Light, bounds: Bounds) -> bool {
    let is_moved = light.position.as_mut().is_some_and(|position| {
        triple(ui, "Position", position, bounds.radius() / 100.0, f64::MIN)
    });
    is_moved
        | light
            .direction
            .as_mut()
            .is_some_and(|direction| triple(ui, "Direction", direction, 0.01, f64::MIN))
}

fn spot(ui: &mut Ui, light: &mut Light, bounds: Bounds) {
    slide(ui, "Cone", &mut light.cone, 1.0..=90.0);
    light.inner_cone = light.inner_cone.map(|inner| inner.min(light.cone));
    slide(ui, "Exponent", &mut light.exponent, 0.0..=128.0);
    let mut has_flaps = light.flaps.is_some();
    if row(ui, "", |ui| ui.checkbox(&mut has_flaps, "Flaps").changed()) {
        light.flaps = has_flaps.then_some(Flaps {
            min: bounds.min.into(),
            max: bounds.max.into(),
        });
    }
    if let Some(flaps) = &mut light.flaps {
        triple(
            ui,
            "Flaps min",
            &mut flaps.min,
            bounds.radius() / 100.0,
            f64::MIN,
        );
        triple(
            ui,
            "Flaps max",
            &mut flaps.max,
            bounds.radius() / 100.0,
            f64::MIN,
        );
    }
}
