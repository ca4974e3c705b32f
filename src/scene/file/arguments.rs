//! Writing a scene out as inputs and overrides, as a command line gives them.

use std::path::Path;

use toml::{Table, Value};

use super::overrides::{Override, is_text};
use crate::base::error::{Error, Result};
use crate::scene::Scene;

/// What [`Scene::load_all`] makes a scene of.
#[derive(Default)]
pub(crate) struct Arguments {
    pub(crate) inputs: Vec<String>,
    /// Each a key and its value.
    pub(crate) overrides: Vec<(String, String)>,
}

impl Scene {
    /// Those that draw exactly this scene from any folder, without the keys that have their
    /// defaults. It fails where saving does.
    pub(crate) fn to_arguments(&self) -> Result<Arguments> {
        let mut own = self.table()?;
        let mut usual = self.usual()?.table()?;
        let mut arguments = Arguments::default();
        for name in ["render", "camera"] {
            let usual = take_table(&mut usual, name);
            for (key, value) in take_table(&mut own, name) {
                let is_unused =
                    self.camera.eye.is_some() && ["azimuth", "elevation"].contains(&&*key);
                if usual.get(&key) != Some(&value) && !is_unused {
                    arguments.set(format!("{name}.{key}"), value);
                }
            }
        }
        let mut objects = take_list(&mut own, "object");
        let source = |object: &Table| {
            ["mesh", "shape"]
                .into_iter()
                .find(|key| object.contains_key(*key))
        };
        // Inputs are numbered first, so with a formula among them all must be keys.
        if objects.iter().all(|object| source(object).is_some()) {
            for object in &mut objects {
                let input = source(object).and_then(|key| object.remove(key));
                arguments
                    .inputs
                    .extend(input.and_then(|it| it.try_into().ok()));
            }
        }
        let is_single = objects.len() == 1;
        for (index, object) in objects.into_iter().enumerate() {
            let key = if is_single {
                "object".into()
            } else {
                format!("object.{index}")
            };
            arguments.set(key, object.into());
        }
        let plain = Table::try_from(crate::scene::light::Light::default()).unwrap_or_default();
        for (index, mut light) in take_list(&mut own, "light").into_iter().enumerate() {
            // Left out, a type would be guessed from the other keys.
            light.retain(|key, value| key == "type" || plain.get(key) != Some(&*value));
            arguments.set(format!("light.{index}"), light.into());
        }
        Ok(arguments)
    }

    /// With the defaults that a bare model has beside this scene's other keys.
    fn usual(&self) -> Result<Self> {
        let deciding = [
            Override::new("render.ground", self.render.ground.to_string()),
            Override::new("render.show", self.render.show.name()),
        ];
        let mut usual = Self::load_all(&["plane"], &deciding)?;
        usual.render.ground = Self::default().render.ground;
        usual.render.show = Self::default().render.show;
        usual.objects.clone_from(&self.objects);
        usual.stand_upright();
        usual.objects.clear();
        Ok(usual)
    }

    /// By way of the text, in which an `f32` has just its own digits.
    fn table(&self) -> Result<Table> {
        let path = Path::new("scene");
        let table = self.to_toml(path, Path::new(""))?.parse::<Table>();
        table.map_err(|error| Error::input(path, error.to_string()))
    }
}

fn take_table(table: &mut Table, name: &str) -> Table {
    table
        .remove(name)
        .and_then(|it| it.try_into().ok())
        .unwrap_or_default()
}

fn take_list(table: &mut Table, name: &str) -> Vec<Table> {
    table
        .remove(name)
        .and_then(|it| it.try_into().ok())
        .unwrap_or_default()
}

impl Arguments {
    fn set(&mut self, key: String, value: Value) {
        if let Value::Table(table) = value {
            for (name, value) in table {
                self.set(format!("{key}.{name}"), value);
            }
        } else {
            let text = spell(key.rsplit('.').next().unwrap_or_default(), &value);
            self.overrides.push((key, text));
        }
    }
}

/// Without quotes and brackets, where it reads the same.
fn spell(key: &str, value: &Value) -> String {
    match value {
        Value::String(text) if is_word(text) || is_text(key, text) && !text.starts_with('"') => {
            text.clone()
        }
        Value::Float(number) if number.abs() < 1e15 && (number.abs() > 1e-6 || *number == 0.0) => {
            (number + 0.0).to_string()
        }
        Value::Float(number) => format!("{number:e}"),
        Value::Array(items) if (items.len() > 1 || key == "hide") && items.iter().all(is_plain) => {
            let items = Vec::from_iter(items.iter().map(|item| spell("", item)));
            items.join(if key == "size" { "x" } else { "," })
        }
        other => other.to_string(),
    }
}

fn is_plain(value: &Value) -> bool {
    value.is_integer() || value.is_float() || value.as_str().is_some_and(is_word)
}

/// TOML would take it for nothing else.
fn is_word(text: &str) -> bool {
    text.starts_with(char::is_alphabetic)
        && text
            .chars()
            .all(|c| c.is_alphanumeric() || "-_.".contains(c))
        && text.parse::<Value>().is_err()
        && text.parse::<f64>().is_err()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reread(scene: &Scene) -> (Scene, Vec<String>) {
        let Arguments { inputs, overrides } = scene.to_arguments().unwrap();
        let words = overrides
            .iter()
            .map(|(key, value)| format!("{key}={value}"));
        let words = Vec::from_iter(words);
        let overrides = Vec::from_iter(words.iter().map(|word| word.parse().unwrap()));
        (Scene::load_all(&inputs, &overrides).unwrap(), words)
    }

    #[test]
    fn every_scene_that_can_be_saved_comes_back_the_same() {
        let suite = crate::verify::suite::scenes().unwrap();
        let savable = suite.iter().filter(|entry| entry.scene.table().is_ok());
        let savable = Vec::from_iter(savable);
        assert!(savable.len() > 30, "{}", savable.len());
        for entry in savable {
            let (again, _) = reread(&entry.scene);
            assert_eq!(
                again.table().unwrap(),
                entry.scene.table().unwrap(),
                "{}",
                entry.name
            );
        }
    }

    #[test]
    fn only_what_is_not_a_default_is_spelt() {
        let text = "version = 2\nrender = { ground = true, shadows = false, size = [90, 60] }\n\
                    camera.eye = [1, 2.5, 3e-9]\nobject = [{ shape = 'box', material.shininess = 0.3 }]";
        assert_eq!(
            reread(&Scene::from_toml(text, "a.toml").unwrap()).1,
            [
                "render.ground=true",
                "render.shadows=false",
                "render.size=90x60",
                "camera.eye=1,2.5,3e-9",
                "object.material.shininess=0.3"
            ]
        );
    }
}
