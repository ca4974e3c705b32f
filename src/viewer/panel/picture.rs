//! The panel's render settings.

use egui::Ui;

use super::widgets::{choose, color, menu, row, rows, slide, slider};
use crate::base::color::{Color, Transfer};
use crate::material::environment::EnvironmentMap;
use crate::material::sampler::Filter;
use crate::scene::environment::Environment;
use crate::scene::object::Object;
use crate::scene::settings::{
    Cull, Lighting, Maps, Overlay, Settings, Shading, Show, Style, ToneMap, Visibility,
};

pub(super) fn methods(ui: &mut Ui, settings: &mut Settings) {
    rows(ui, "methods", |ui| {
        choose(ui, "Shading", &mut settings.shading, Shading::ALL);
        choose(ui, "Lighting", &mut settings.lighting, Lighting::ALL);
        choose(ui, "Visibility", &mut settings.visibility, Visibility::ALL);
        choose(ui, "Cull", &mut settings.cull, Cull::ALL);
        row(ui, "Samples", |ui| {
            [1, 4]
                .map(|samples| ui.radio_value(&mut settings.samples, samples, samples.to_string()))
        });
    });
}

pub(super) fn style(ui: &mut Ui, settings: &mut Settings) {
    rows(ui, "style", |ui| {
        choose(ui, "Style", &mut settings.style, Style::ALL);
        row(ui, "", |ui| {
            ui.checkbox(&mut settings.shadows, "Shadows");
            if ui.checkbox(&mut settings.ground, "Ground").changed() {
                settings.shadows |= settings.ground;
            }
        });
    });
}

/// The menu offers `maps` beside the named ones. Returns whether another file is wanted.
pub(super) fn environment(ui: &mut Ui, settings: &mut Settings, maps: &[EnvironmentMap]) -> bool {
    let mut all = Environment::NAMED.map(|(_, named)| named).to_vec();
    all.extend(maps.iter().cloned().map(Environment::Map));
    if !all.contains(&settings.environment) {
        all.push(settings.environment.clone());
    }
    let name = |index: usize| {
        let file = all[index].map().and_then(|map| map.path()?.file_name());
        all[index]
            .name()
            .map_or(file.unwrap_or_default().display().to_string(), Into::into)
    };
    let mut chosen = all
        .iter()
        .position(|one| *one == settings.environment)
        .unwrap_or(0);
    let mut wants_file = false;
    rows(ui, "environment", |ui| {
        menu(
            ui,
            "Light from",
            &mut chosen,
            &Vec::from_iter(0..all.len()),
            name,
        );
        wants_file = row(ui, "", |ui| {
            ui.button("Open an .hdr or .exr file…").clicked()
        });
        slide(
            ui,
            "Intensity",
            &mut settings.environment_intensity,
            0.0..=4.0,
        );
        slide(
            ui,
            "Rotation",
            &mut settings.environment_rotation,
            -180.0..=180.0,
        );
        row(ui, "", |ui| ui.checkbox(&mut settings.skybox, "Skybox"));
        choose(ui, "Tone map", &mut settings.tone_map, ToneMap::ALL);
        row(ui, "Exposure", |ui| {
            ui.add(slider(&mut settings.exposure, 1e-3..=16.0).logarithmic(true))
        });
    });
    settings.environment = all.swap_remove(chosen);
    wants_file
}

/// Nothing, unless a model has variants.
pub(super) fn variants(ui: &mut Ui, settings: &mut Settings, objects: &[Object]) {
    let mut all = vec![None];
    for name in objects.iter().flat_map(|object| &object.model.0.variants) {
        all.extend(Some(Some(name.as_str())).filter(|name| !all.contains(name)));
    }
    if all.len() > 1 {
        let mut chosen = settings.variant.as_deref();
        rows(ui, "variants", |ui| {
            menu(ui, "Variant", &mut chosen, &all, |name| {
                name.unwrap_or("the default").into()
            });
        });
        settings.variant = chosen.map(str::to_owned);
    }
}

pub(super) fn appearance(ui: &mut Ui, settings: &mut Settings) {
    let transfer = settings.transfer;
    rows(ui, "appearance", |ui| {
        choose(ui, "Show", &mut settings.show, Show::ALL);
        choose(ui, "Filter", &mut settings.filter, Filter::ALL);
        choose(ui, "Classic maps", &mut settings.maps, Maps::ALL);
        choose(ui, "Transfer", &mut settings.transfer, Transfer::ALL);
        row(ui, "Ambient", |ui| {
            color(ui, &mut settings.ambient, transfer)
        });
        row(ui, "Background", |ui| {
            color(ui, &mut settings.background, transfer)
        });
        let mut alpha = settings.background.alpha();
        if slide(ui, "Its opacity", &mut alpha, 0.0..=1.0) {
            settings.background = settings.background.with_alpha(alpha);
        }
        row(ui, "Line colour", |ui| {
            let mut is_automatic = settings.line_color.is_none();
            if ui.checkbox(&mut is_automatic, "auto").changed() {
                settings.line_color = (!is_automatic).then_some(Color::grey(0.8));
            }
            settings
                .line_color
                .as_mut()
                .map(|line| color(ui, line, transfer));
        });
        slide(ui, "Line width", &mut settings.line_width, 0.5..=8.0);
        slide(ui, "Point size", &mut settings.point_size, 1.0..=16.0);
        for (index, &overlay) in Overlay::ALL.iter().enumerate() {
            let mut is_on = settings.overlays.contains(&overlay);
            if row(ui, if index == 0 { "Overlays" } else { "" }, |ui| {
                ui.checkbox(&mut is_on, overlay.name().replace('-', " "))
                    .changed()
            }) {
                settings.overlays.retain(|&other| other != overlay);
                settings.overlays.extend(is_on.then_some(overlay));
            }
        }
    });
}
