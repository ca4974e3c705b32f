//! The panel's materials.

use egui::Ui;

use super::widgets::{color, menu, row, rows, slide, slider};
use crate::asset::model::Origin;
use crate::base::color::Color;
use crate::geometry::attributes::Attribute;
use crate::material::parameters::Material;
use crate::material::preset::Preset;
use crate::material::resolved::FileMaterial;
use crate::scene::Scene;
use crate::scene::object::Object;

fn name(index: usize, object: &Object) -> String {
    let what = match &object.model.0.origin {
        Origin::File(path) => path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned(),
        Origin::Shape(shape) => shape.to_string(),
        Origin::Implicit(..) | Origin::Parametric(..) | Origin::Memory => "surface".into(),
    };
    format!("{index}: {what}")
}

/// Each control shows the value in force on the object's first part, and overrides all its parts
/// once changed.
pub(super) fn show(ui: &mut Ui, scene: &mut Scene, chosen: &mut usize) {
    let transfer = scene.render.transfer;
    let count = scene.objects.len();
    *chosen = (*chosen).min(count.saturating_sub(1));
    rows(ui, "material", |ui| {
        if count > 1 {
            menu(
                ui,
                "Object",
                chosen,
                &(0..count.min(200)).collect::<Vec<_>>(),
                |index| name(index, &scene.objects[index]),
            );
        }
        let Some(object) = scene.objects.get_mut(*chosen) else {
            return;
        };
        let model = object.model.0.clone();
        let mut preset = object.material.preset;
        let presets: Vec<Option<Preset>> = [None]
            .into_iter()
            .chain(Preset::ALL.iter().copied().map(Some))
            .collect();
        menu(ui, "Material", &mut preset, &presets, |preset| {
            preset.map_or("the model's own".into(), |preset| preset.to_string())
        });
        if preset != object.material.preset {
            object.material = Material {
                preset,
                ..Material::default()
            };
        }
        let mesh = &model.nodes[0].mesh;
        let unnamed = FileMaterial::default();
        let material = &mut object.material;
        let own = mesh.parts[0]
            .material
            .and_then(|index| model.materials.get(index))
            .unwrap_or(&unnamed);
        let mut resolved = material
            .resolve(own, mesh.has(Attribute::Color), transfer)
            .parameters;
        let colors = [
            ("Diffuse kd", &mut material.diffuse, resolved.diffuse),
            ("Ambient ka", &mut material.ambient, resolved.ambient),
            ("Specular ks", &mut material.specular, resolved.specular),
            ("Emission", &mut material.emission, resolved.emission),
        ];
        for (name, key, value) in colors {
            let mut value = Color::from(value.to_array());
            if row(ui, name, |ui| color(ui, &mut value, transfer)) {
                *key = Some(value);
            }
        }
        if row(ui, "Shininess n", |ui| {
            ui.add(slider(&mut resolved.shininess, 1.0..=1000.0).logarithmic(true))
                .changed()
        }) {
            material.shininess = Some(resolved.shininess);
        }
        if row(ui, "", |ui| {
            ui.checkbox(&mut resolved.fresnel, "Fresnel W(θ)").changed()
        }) {
            material.fresnel = Some(resolved.fresnel);
        }
        let size = (model.bounds.radius()
            * object
                .scale
                .into_iter()
                .fold(0.0, |most, factor| factor.abs().max(most))) as f32;
        let numbers = [
            (
                "Transparent kt",
                &mut material.transparency,
                resolved.transparency,
                0.0..=1.0,
            ),
            ("Refr. index", &mut material.ior, resolved.ior, 0.5..=2.5),
            (
                "Thickness",
                &mut material.thickness,
                resolved.thickness,
                0.0..=size / 2.0,
            ),
        ];
        for (name, key, mut value, range) in numbers {
            if slide(ui, name, &mut value, range) {
                *key = Some(value);
            }
        }
        if row(ui, "", |ui| {
            ui.add_enabled(*material != Material::default(), egui::Button::new("Reset"))
                .clicked()
        }) {
            *material = Material::default();
        }
    });
}
