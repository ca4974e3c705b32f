//! Writing a scene out as a scene file.

use std::path::{Path, PathBuf};

use super::schema::{ObjectKeys, SceneKeys};
use super::version::Version;
use crate::asset::model::Origin;
use crate::base::error::{Error, Result};
use crate::base::output::write_atomically;
use crate::geometry::options::{Faces, Normals};
use crate::material::parameters::MaterialKeys;
use crate::material::texture::Texture;
use crate::scene::Scene;
use crate::scene::object::Object;
use crate::scene::values::{BoxKeys, FormulaText};

const NO_FILE: &str = "it has no file for a scene file to name";

impl Scene {
    /// Writes a scene file of the newest version that draws exactly this scene. Files in or under
    /// its folder are named relative to it. It fails if a model, a texture or the
    /// environment was made in memory.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let absolute = std::path::absolute(path).map_err(Error::io(path))?;
        let folder = absolute.parent().unwrap_or(&absolute);
        write_atomically(path, self.to_toml(path, folder)?.as_bytes())
    }

    /// With files named relative to `folder`, or absolutely if that is empty. Errors name `path`.
    pub(super) fn to_toml(&self, path: &Path, folder: &Path) -> Result<String> {
        let object = |(index, object)| {
            object_keys(object, folder)
                .map_err(|error| error.within(format_args!("object.{index}")))
        };
        let mut camera = self.camera;
        if camera.is_square_from_pole() {
            camera.azimuth = 0.0;
        }
        let keys = SceneKeys {
            version: Some(Version::NEWEST as i64),
            render: self.render.clone(),
            camera,
            light: self.lights.clone(),
            object: self
                .objects
                .iter()
                .enumerate()
                .map(object)
                .collect::<Result<_>>()?,
        };
        let environment = self.render.environment.map().map(|map| {
            let file = map
                .path()
                .ok_or(Error::invalid("render.environment", NO_FILE))?;
            Ok::<_, Error>((file, relative(file, folder)?))
        });
        let environment = environment.transpose()?;
        let mut text =
            toml::to_string(&keys).map_err(|error| Error::input(path, error.to_string()))?;
        // `Settings` writes the path as it was opened.
        if let Some((opened, relative)) = environment {
            let line = |file: &Path| {
                format!(
                    "\nenvironment = {}\n",
                    toml::Value::from(&*file.to_string_lossy())
                )
            };
            text = text.replacen(&line(opened), &line(&relative), 1);
        }
        Ok(text)
    }
}

fn relative(file: &Path, folder: &Path) -> Result<PathBuf> {
    let file = std::path::absolute(file).map_err(Error::io(file))?;
    Ok(file.strip_prefix(folder).unwrap_or(&file).to_owned())
}

fn object_keys(object: &Object, folder: &Path) -> Result<ObjectKeys> {
    fn unless<T: PartialEq>(value: T, default: T) -> Option<T> {
        (value != default).then_some(value)
    }
    let name = |key: &str, texture: &Texture| match &texture.0.path {
        Some(path) => relative(path, folder),
        None => Err(Error::invalid(format!("material.{key}"), NO_FILE)),
    };
    let options = object.model.0.options;
    let mut keys = ObjectKeys {
        tessellation: options.tessellation,
        scale: unless(object.scale, [1.0; 3]),
        rotate: unless(object.rotate, [0.0; 3]),
        translate: unless(object.translate, [0.0; 3]),
        matrix: object.matrix,
        normals: unless(options.normals, Normals::Auto),
        crease: options.crease,
        front_face: unless(options.front_face, Default::default()),
        faces: unless(options.faces, Faces::Mended),
        hide: object.hide.clone(),
        material: unless(object.material.to_keys(name)?, MaterialKeys::default()),
        ..ObjectKeys::default()
    };
    match object.model.0.origin.clone() {
        Origin::File(path) if path != Path::new("-") => keys.mesh = Some(relative(&path, folder)?),
        Origin::Shape(shape) => keys.shape = Some(shape),
        Origin::Implicit(formula, [min, max]) => {
            (keys.implicit, keys.bounds) = (Some(formula), Some(BoxKeys { min, max }))
        }
        Origin::Parametric(formulas, range) => {
            (keys.parametric, keys.range) = (Some(formulas.map(FormulaText)), Some(range))
        }
        Origin::File(_) | Origin::Memory => {
            return Err(Error::invalid("mesh", NO_FILE));
        }
    }
    Ok(keys)
}
