//! The panel's materials.

use std::ops::RangeInclusive;

use egui::Ui;
use glam::Vec3;

use super::widgets::{color, menu, row, rows, slide, slider};
use crate::base::color::{Color, Transfer};
use crate::frame::collect::{circumstances, on_node};
use crate::material::parameters::{Material, Parameters};
use crate::material::preset::Preset;
use crate::material::resolved::{Circumstances, Purpose, ResolvedMaterial};
use crate::scene::Scene;
use crate::viewer::outline::name_of;

/// Each control shows the value in force on the object's first part, and overrides all its parts
/// once changed.
pub(super) fn show(ui: &mut Ui, scene: &mut Scene, chosen: &mut usize) {
    let transfer = scene.render.transfer;
    let given = circumstances(&scene.render);
    let variant = scene.render.variant.clone();
    let count = scene.objects.len();
    *chosen = (*chosen).min(count.saturating_sub(1));
    rows(ui, "material", |ui| {
        if count > 1 {
            menu(
                ui,
                "Object",
                chosen,
                &(0..count.min(200)).collect::<Vec<_>>(),
                |index| format!("{index}: {}", name_of(&scene.objects[index])),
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
        // Every node may be hidden until a clip shows it.
        let Some(node) = model.nodes.first() else {
            return;
        };
        let given = Circumstances {
            purpose: Purpose::Lighting,
            ..on_node(given, &object.world_from_model(), node)
        };
        let own = object.own_material(&node.mesh.parts[0], variant.as_deref());
        let ResolvedMaterial {
            parameters: resolved,
            is_physical,
            ..
        } = object.material.resolve(own, &given);
        let material = &mut object.material;
        if is_physical {
            physical(ui, material, &resolved, transfer);
        } else {
            classic(ui, material, resolved, transfer);
        }
        let size = (model.bounds.radius()
            * object
                .scale
                .into_iter()
                .fold(0.0, |most, factor| factor.abs().max(most))) as f32;
        set_number(
            ui,
            "Transparent kt",
            &mut material.transparency,
            resolved.transparency,
            0.0..=1.0,
        );
        set_number(
            ui,
            "Refr. index",
            &mut material.ior,
            resolved.ior,
            0.5..=2.5,
        );
        set_number(
            ui,
            "Thickness",
            &mut material.thickness,
            resolved.thickness,
            0.0..=size / 2.0,
        );
        if row(ui, "", |ui| {
            ui.add_enabled(*material != Material::default(), egui::Button::new("Reset"))
                .clicked()
        }) {
            *material = Material::default();
        }
    });
}

fn classic(ui: &mut Ui, material: &mut Material, mut resolved: Parameters, transfer: Transfer) {
    set_color(
        ui,
        "Diffuse kd",
        &mut material.diffuse,
        resolved.diffuse,
        transfer,
    );
    set_color(
        ui,
        "Ambient ka",
        &mut material.ambient,
        resolved.ambient,
        transfer,
    );
    set_color(
        ui,
        "Specular ks",
        &mut material.specular,
        resolved.specular,
        transfer,
    );
    set_color(
        ui,
        "Emission",
        &mut material.emission,
        resolved.emission,
        transfer,
    );
    let exponent = slider(&mut resolved.shininess, 1.0..=1000.0).logarithmic(true);
    if row(ui, "Shininess n", |ui| ui.add(exponent).changed()) {
        material.shininess = Some(resolved.shininess);
    }
    if row(ui, "", |ui| {
        ui.checkbox(&mut resolved.fresnel, "Fresnel W(θ)").changed()
    }) {
        material.fresnel = Some(resolved.fresnel);
    }
}

/// A layer's details are shown while it is there.
fn physical(ui: &mut Ui, material: &mut Material, resolved: &Parameters, transfer: Transfer) {
    let share = |ui: &mut Ui, name: &str, key: &mut Option<f32>, value: f32| {
        set_number(ui, name, key, value, 0.0..=1.0);
    };
    set_color(
        ui,
        "Base colour",
        &mut material.base_color,
        resolved.base_color,
        transfer,
    );
    share(ui, "Metallic", &mut material.metallic, resolved.metallic);
    share(ui, "Roughness", &mut material.roughness, resolved.roughness);
    share(
        ui,
        "Specular",
        &mut material.specular_weight,
        resolved.specular_weight,
    );
    set_color(
        ui,
        "  colour",
        &mut material.specular_color,
        resolved.specular_color,
        transfer,
    );
    set_color(
        ui,
        "Emission",
        &mut material.emission,
        resolved.emission,
        transfer,
    );
    share(
        ui,
        "Clear coat",
        &mut material.clearcoat,
        resolved.clearcoat,
    );
    if resolved.clearcoat > 0.0 {
        share(
            ui,
            "  roughness",
            &mut material.clearcoat_roughness,
            resolved.clearcoat_roughness,
        );
    }
    set_color(
        ui,
        "Sheen",
        &mut material.sheen_color,
        resolved.sheen_color,
        transfer,
    );
    if resolved.sheen_color != Vec3::ZERO {
        share(
            ui,
            "  roughness",
            &mut material.sheen_roughness,
            resolved.sheen_roughness,
        );
    }
    share(
        ui,
        "Anisotropy",
        &mut material.anisotropy,
        resolved.anisotropy,
    );
    if resolved.anisotropy > 0.0 {
        set_number(
            ui,
            "  rotation",
            &mut material.anisotropy_rotation,
            resolved.anisotropy_rotation,
            0.0..=180.0,
        );
    }
    share(
        ui,
        "Iridescence",
        &mut material.iridescence,
        resolved.iridescence,
    );
    if resolved.iridescence > 0.0 {
        set_number(
            ui,
            "  film, nm",
            &mut material.iridescence_thickness,
            resolved.iridescence_thickness,
            0.0..=1200.0,
        );
        set_number(
            ui,
            "  its index",
            &mut material.iridescence_ior,
            resolved.iridescence_ior,
            1.0..=2.5,
        );
    }
    share(
        ui,
        "Transmission",
        &mut material.transmission,
        resolved.transmission,
    );
    if resolved.transmission > 0.0 && resolved.thickness > 0.0 {
        let before = material.attenuation_color;
        set_color(
            ui,
            "  inside",
            &mut material.attenuation_color,
            resolved.attenuation_color,
            transfer,
        );
        // With no distance the colour would do nothing.
        if material.attenuation_color != before
            && resolved.attenuation_distance > 1e3 * resolved.thickness
        {
            material.attenuation_distance = Some(resolved.thickness.clamp(1e-12, 1e12));
        }
    }
}

fn set_color(ui: &mut Ui, name: &str, key: &mut Option<Color>, value: Vec3, transfer: Transfer) {
    let mut value = Color::from(value.to_array());
    if row(ui, name, |ui| color(ui, &mut value, transfer)) {
        *key = Some(value);
    }
}

fn set_number(
    ui: &mut Ui,
    name: &str,
    key: &mut Option<f32>,
    mut value: f32,
    range: RangeInclusive<f32>,
) {
    if slide(ui, name, &mut value, range) {
        *key = Some(value);
    }
}
