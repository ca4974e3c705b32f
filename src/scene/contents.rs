//! What a scene takes from its models' files besides meshes: materials, cameras and lights.

use std::f32::consts::PI;

use glam::{DMat4, DVec3};

use super::Scene;
use super::light::{Light, LightKind};
use super::object::Object;
use super::settings::Lighting;
use crate::base::choice::unknown;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::formats::document::{FileCamera, FileLight, FileLightKind};
use crate::geometry::mesh::Part;
use crate::material::file_material::FileMaterial;

/// The factor by which `matrix` scales lengths, on average.
pub(crate) fn mean_scale(matrix: &DMat4) -> f64 {
    libm::cbrt(matrix.determinant().abs())
}

impl Object {
    /// The file's material of one part of the model, under `variant`.
    pub(crate) fn own_material(&self, part: &Part, variant: Option<&str>) -> &FileMaterial {
        let model = &self.model.0;
        let listed = |index: Option<usize>| {
            let found = index.and_then(|index| model.materials.get(index));
            found.unwrap_or(&model.default_material)
        };
        let usual = listed(part.material);
        let is_chosen = |&&(index, _): &&(usize, usize)| {
            variant.is_some() && model.variants.get(index).map(String::as_str) == variant
        };
        let other = usual.variants.iter().find(is_chosen);
        other.map_or(usual, |&(_, material)| listed(Some(material)))
    }
}

impl Scene {
    /// Each object with the file's material of each of its parts.
    pub(crate) fn parts(&self) -> impl Iterator<Item = (&Object, &FileMaterial)> {
        let variant = self.render.variant.as_deref();
        self.objects.iter().flat_map(move |object| {
            let model = &object.model.0;
            let meshes = model.nodes.iter().map(|node| &node.mesh);
            let parts = meshes.chain(&model.unseen).flat_map(|mesh| &mesh.parts);
            parts.map(move |part| (object, object.own_material(part, variant)))
        })
    }

    /// Whether a material that takes light is given as physical.
    pub(crate) fn has_physical_material(&self) -> bool {
        let mut parts = self.parts();
        parts.any(|(object, own)| !is_unlit(object, own) && object.material.is_physical_over(own))
    }

    /// Whether anything is drawn with physical lighting.
    pub(crate) fn uses_pbr(&self) -> bool {
        match self.render.lighting {
            Lighting::Auto => self.has_physical_material(),
            Lighting::Pbr => self.parts().any(|(object, own)| !is_unlit(object, own)),
            _ => false,
        }
    }

    /// Those of every object in turn.
    pub(crate) fn file_cameras(&self) -> impl Iterator<Item = (&Object, &FileCamera)> {
        let objects = self.objects.iter();
        objects.flat_map(|object| object.model.0.cameras.iter().map(move |own| (object, own)))
    }

    /// The index of the camera that has `name`, or whose node has.
    pub(crate) fn file_camera_named(&self, name: &str) -> Result<usize> {
        let mut cameras = self.file_cameras();
        let found = cameras.position(|(_, camera)| camera.names.iter().any(|own| own == name));
        found.ok_or_else(|| self.no_such_camera(name))
    }

    fn no_such_camera(&self, wanted: &str) -> Error {
        let describe = |(index, (_, camera)): (usize, (_, &FileCamera))| match camera.names.first()
        {
            Some(name) => format!("{index} (`{name}`)"),
            None => index.to_string(),
        };
        let all: Vec<String> = self.file_cameras().enumerate().map(describe).collect();
        let there_are = match all.is_empty() {
            true => "none".to_owned(),
            false => all.join(", "),
        };
        let message = format!("there is no camera `{wanted}`; the models have {there_are}");
        Error::invalid("camera.from_file", message)
    }

    /// The models' own lights, if they are wanted, whether or not all of them fit.
    pub(crate) fn file_lights(&self) -> impl Iterator<Item = Light> {
        let objects = self.objects.iter().filter(|_| self.render.model_lights);
        objects.flat_map(|object| object.model.0.lights.iter().map(|own| placed(own, object)))
    }

    /// The scene's lights and then the models', as far as the limits go.
    pub(crate) fn stated_lights(&self) -> Vec<Light> {
        let mut lights = self.lights.clone();
        let casters = lights.iter().filter(|light| light.shadows).count();
        let room = limits::LIGHTS.saturating_sub(lights.len());
        for (caster, light) in (casters..).zip(self.file_lights().take(room)) {
            let shadows = caster < limits::SHADOW_CASTERS;
            lights.push(Light { shadows, ..light });
        }
        lights
    }

    /// Fails if the variant or the camera that is asked for is in no model.
    pub(super) fn validate_contents(&self) -> Result<()> {
        if let Some(index) = self.camera.from_file
            && self.file_cameras().nth(index).is_none()
        {
            return Err(self.no_such_camera(&index.to_string()));
        }
        let Some(wanted) = &self.render.variant else {
            return Ok(());
        };
        let variants = self
            .objects
            .iter()
            .flat_map(|object| &object.model.0.variants);
        let names: Vec<&str> = variants.map(String::as_str).collect();
        let message = match names[..] {
            _ if names.contains(&wanted.as_str()) => return Ok(()),
            [] => format!("there is no variant `{wanted}`; the models have none"),
            _ => unknown("variant", wanted, &names),
        };
        Err(Error::invalid("render.variant", message))
    }
}

fn is_unlit(object: &Object, own: &FileMaterial) -> bool {
    own.unlit && object.material.preset.is_none()
}

/// A white matt surface that faces a light of our intensity 1 has a radiance of 1, and one under
/// 1 lux has 1/π. A model that is scaled keeps its look.
fn placed(own: &FileLight, object: &Object) -> Light {
    let world_from_model = object.world_from_model();
    let scale = mean_scale(&world_from_model);
    let placed = world_from_model * own.model_from_light;
    let position = placed.w_axis.truncate().into();
    let direction = (-placed.z_axis.truncate())
        .normalize_or(DVec3::NEG_Z)
        .into();
    let light = match own.kind {
        FileLightKind::Directional => Light::directional(direction),
        FileLightKind::Point => Light::point(position),
        FileLightKind::Spot { inner, outer } => Light {
            inner_cone: Some(inner),
            ..Light::spot(position, direction, outer)
        },
    };
    let is_local = light.kind != LightKind::Directional;
    let area = if is_local { scale * scale } else { 1.0 };
    Light {
        color: own.color.into(),
        intensity: (f64::from(own.intensity / PI) * area).min(limits::INTENSITY.into()) as f32,
        inverse_square: is_local,
        range: own.range.map(|range| range * scale),
        ..light
    }
}
