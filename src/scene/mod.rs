//! A scene as its user describes it, in code or in a file.

mod build;
pub(crate) mod camera;
pub(crate) mod clip;
pub(crate) mod contents;
pub(crate) mod environment;
pub(crate) mod file;
pub(crate) mod light;
pub(crate) mod matrix;
pub(crate) mod nodes;
pub(crate) mod object;
mod playing;
pub(crate) mod section;
pub(crate) mod settings;
mod stated_camera;
mod values;

use std::path::{Path, PathBuf};

use self::camera::Camera;
use self::light::Light;
use self::object::Object;
use self::settings::Settings;
use crate::asset::info::Info;
use crate::asset::model::{Model, Origin};
use crate::asset::outline::OutlineNode;
use crate::asset::playing::Fit;
use crate::base::choice::nearest;
use crate::base::error::{Error, Result, Warning};
use crate::base::limits;
use crate::geometry::bounds::Bounds;
use crate::material::environment::EnvironmentMap;
use crate::material::parameters::Slot;

/// Everything that makes a picture. Its fields mirror the tables of a scene file.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Scene {
    /// How it is drawn.
    pub render: Settings,
    /// Where it is seen from.
    pub camera: Camera,
    /// Its lights. With none here or in its models, and no stated environment, a key, a fill and a
    /// rim light follow the camera.
    pub lights: Vec<Light>,
    /// What is in it, in draw order.
    pub objects: Vec<Object>,
    /// It was read from a file of version 1 that does not say which lighting it wants.
    pub(crate) has_old_lighting: bool,
}

impl Scene {
    /// Opens a mesh file, a `.toml` scene file, or the built-in shape of that name, as the command
    /// line does. A scene file has the defaults of its own version. Anything else has the newest,
    /// which a later release may improve.
    pub fn load(input: impl AsRef<Path>) -> Result<Self> {
        Self::load_all(&[input], &[])
    }

    /// As [`Scene::load`], but a mesh or a shape has the defaults of version 1 in every release.
    /// So have `Scene::from` and `Scene::default`. That suits a golden test.
    pub fn open(input: impl AsRef<Path>) -> Result<Self> {
        Self::open_all(&[input], &[])
    }

    /// Facts about all the objects together, in world space and at the scene's `time`.
    pub fn info(&self) -> Info {
        let mut scene = self.clone();
        scene.render.fit = Fit::Pose;
        let scene = scene.posed();
        let objects = scene.objects.iter();
        let placed = objects.map(|object| (&object.model, object.world_from_model()));
        Info::of(&placed.collect::<Vec<_>>())
    }

    /// The tree of nodes of each object, with the boxes in the world and at the scene's `time`.
    pub(crate) fn outlines(&self) -> Vec<Vec<OutlineNode>> {
        let outline = |object: &Object| object.model.outline(&object.world_from_model());
        self.posed().objects.iter().map(outline).collect()
    }

    /// What was assumed or repaired while its files were read, each thing once.
    pub fn warnings(&self) -> Vec<&Warning> {
        let environment = self.render.environment.map();
        let mut warnings = Vec::from_iter(environment.and_then(EnvironmentMap::warning));
        let of_objects = self.objects.iter().flat_map(|object| {
            let maps = Slot::ALL
                .into_iter()
                .filter_map(|slot| object.material.map(slot));
            let of_maps = maps.filter_map(|texture| texture.0.warning.as_ref());
            object.model.warnings().iter().chain(of_maps)
        });
        for warning in of_objects {
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
        warnings
    }

    /// The mesh, material, texture and environment files that it was read from.
    pub(crate) fn files(&self) -> Vec<&Path> {
        let mut files =
            Vec::from_iter(self.render.environment.map().and_then(EnvironmentMap::path));
        for Object {
            model, material, ..
        } in &self.objects
        {
            files.extend(if let Origin::File(path) = &model.0.origin {
                Some(path.as_path())
            } else {
                None
            });
            files.extend(model.0.references.found.iter().map(PathBuf::as_path));
            let maps = Slot::ALL.into_iter().filter_map(|slot| material.map(slot));
            files.extend(maps.filter_map(|texture| texture.0.path.as_deref()));
        }
        files.sort_unstable();
        files.dedup();
        files
    }

    /// Takes the first model's up axis for the camera's, if its file states one.
    fn stand_upright(&mut self) {
        let first = self.objects.first();
        if let Some(up) = first.and_then(|object| object.model.0.conventions.up) {
            self.camera.up = up.direction();
        }
    }

    /// The box of what is framed of a posed scene, not always the tightest.
    pub(crate) fn framed_bounds(&self) -> Bounds {
        let boxes = self.objects.iter().map(|object| {
            let bounds = object.framed_bounds(self.render.framing);
            bounds.transformed(&object.world_from_model())
        });
        boxes
            .reduce(Bounds::union)
            .unwrap_or(Bounds::EMPTY.or_origin())
    }

    pub(crate) fn validate(&self) -> Result<()> {
        self.validate_keys()?;
        self.validate_clip()?;
        self.validate_hidden()?;
        self.validate_contents()
    }

    /// Fails if a node to hide is in no model. A flag names it for every object.
    fn validate_hidden(&self) -> Result<()> {
        let models = || self.objects.iter().map(|object| &object.model);
        for (index, object) in self.objects.iter().enumerate() {
            let mut ids = object.hide.iter();
            let Some(wanted) = ids.find(|id| !models().any(|model| id.is_in(model))) else {
                continue;
            };
            let nodes = object.model.tree().nodes.iter();
            let names = Vec::from_iter(nodes.map(|node| node.name.as_str()));
            let hint = nearest(&wanted.to_string(), &names).filter(|name| !name.is_empty());
            let hint = hint.map_or(String::new(), |name| format!(" (did you mean `{name}`?)"));
            let message =
                format!("there is no node `{wanted}`{hint}; `lambent info --nodes` lists them");
            return Err(Error::invalid(format!("object.{index}.hide"), message));
        }
        Ok(())
    }

    /// All that can be checked without looking into the models.
    fn validate_keys(&self) -> Result<()> {
        self.render
            .validate()
            .map_err(|error| error.within("render"))?;
        self.camera
            .validate()
            .map_err(|error| error.within("camera"))?;
        if self.lights.len() > limits::LIGHTS {
            let message = format!(
                "{} lights are past the limit of {}",
                self.lights.len(),
                limits::LIGHTS
            );
            return Err(Error::invalid(format!("light.{}", limits::LIGHTS), message));
        }
        let mut casters = (0..)
            .zip(&self.lights)
            .filter(|(_, light)| light.shadows && self.render.shadows);
        if let Some((index, _)) = casters.nth(limits::SHADOW_CASTERS) {
            let limit = limits::SHADOW_CASTERS;
            let message = format!(
                "past the limit of {limit} lights that cast shadows; give some `shadows = false`"
            );
            return Err(Error::invalid(format!("light.{index}"), message));
        }
        for (index, light) in self.lights.iter().enumerate() {
            light
                .validate()
                .map_err(|error| error.within(format_args!("light.{index}")))?;
        }
        for (index, object) in self.objects.iter().enumerate() {
            object
                .validate()
                .map_err(|error| error.within(format_args!("object.{index}")))?;
        }
        Ok(())
    }
}

impl From<Model> for Scene {
    fn from(model: Model) -> Self {
        let mut scene = Self {
            objects: vec![model.into()],
            ..Self::default()
        };
        scene.stand_upright();
        scene
    }
}
