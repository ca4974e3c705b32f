//! `KEY=VALUE` overrides of a scene file's keys.

use std::str::FromStr;

use toml::{Table, Value};

use super::tree::{Tree, displaced_by};
use crate::base::choice::unknown;
use crate::base::error::{Error, Result};
use crate::material::parameters::Slot;
use crate::scene::environment::Environment;

/// A value for one key of a scene file, as `--set` takes it.
///
/// The key is dotted: `render.size`, `camera.eye`, `light.0.color`, `object.1.scale`. Without an
/// index, `light.`, `object.` and `material.` reach every one. The value is TOML, in which
/// quotes and brackets may be left out: `gouraud`, `10,100,200`, `800x600`. The key `version`
/// chooses the defaults, and `light=[]` removes every light.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Override {
    key: String,
    value: String,
}

impl Override {
    /// Sets `key` to `value`. Both are checked when the scene is opened.
    pub fn new(key: impl Into<String>, value: impl Into<String>) -> Self {
        Self {
            key: key.into(),
            value: value.into(),
        }
    }

    pub(crate) fn key(&self) -> &str {
        &self.key
    }

    /// The steps of the whole key.
    pub(crate) fn steps(&self) -> Vec<String> {
        self.parsed().0
    }

    /// The keys of the camera that it removes.
    pub(crate) fn displaces(&self) -> &'static [&'static str] {
        let key = self.key.strip_prefix("camera.");
        key.map_or(&[], |key| displaced_by(key, &self.parsed().1))
    }

    /// The same text however the key and the value are spelt.
    pub(crate) fn canonical(&self) -> String {
        fn with_floats(value: Value) -> Value {
            match value {
                Value::Integer(number) => Value::Float(number as f64),
                Value::Array(items) => Value::Array(items.into_iter().map(with_floats).collect()),
                other => other,
            }
        }
        let (path, mut value) = self.parsed();
        if let (Some(key), Value::String(text)) = (path.last(), &mut value)
            && names_file(key, text)
            && let Ok(whole) = dunce::canonicalize(&text)
        {
            *text = whole.to_string_lossy().into_owned();
        }
        format!("{}={}", path.join("."), with_floats(value))
    }

    /// The steps of the whole key, and the value.
    fn parsed(&self) -> (Vec<String>, Value) {
        let mut path: Vec<String> = self
            .key
            .split('.')
            .map(|step| step.trim().to_owned())
            .collect();
        if path[0] == "material" {
            path.insert(0, "object".into());
        }
        let value = match path.last().map(String::as_str) {
            Some(key) if is_text(key, &self.value) && !self.value.starts_with('"') => {
                Value::String(self.value.clone())
            }
            Some("parametric") if !self.value.starts_with('[') => split_list(&self.value).into(),
            Some("hide") if !self.value.starts_with(['[', '"']) => {
                let ids = split_list(&self.value).into_iter();
                // `001` is a name.
                let id = |word: &str| match word.parse::<u32>() {
                    Ok(index) if index.to_string() == word => Value::from(index),
                    _ => word.into(),
                };
                Value::Array(ids.filter(|word| !word.is_empty()).map(id).collect())
            }
            _ => parse_value(&self.value),
        };
        (path, value)
    }

    pub(super) fn apply(&self, tree: &mut Tree) -> Result<()> {
        let (mut path, value) = self.parsed();
        let invalid = |message: String| Err(Error::invalid(&self.key, message));
        let list = match path[0].as_str() {
            "version" | "light"
                if path.len() == 1 && (path[0] == "version" || value.is_array()) =>
            {
                tree.set(&path, value, &self.key);
                return Ok(());
            }
            "render" | "camera" if path.len() > 1 => {
                tree.unset(&path[0], displaced_by(&path[1], &value));
                tree.set(&path, value, &self.key);
                return Ok(());
            }
            list @ ("light" | "object") if path.len() > 1 => list.to_owned(),
            _ => {
                return invalid(unknown(
                    "key",
                    &self.key,
                    &[
                        "render.KEY",
                        "camera.KEY",
                        "light.KEY",
                        "object.KEY",
                        "material.KEY",
                    ],
                ));
            }
        };
        let count = tree.count(&list);
        let indices = match path[1].parse::<usize>() {
            Ok(index) if index > count => {
                return invalid(format!("there are {count} of `{list}`, counted from 0"));
            }
            Ok(index) => index..index + 1,
            Err(_) => {
                path.insert(1, String::new());
                0..count.max(1)
            }
        };
        if indices.end > count {
            tree.push(&list, Value::Table(Table::new()));
        }
        for index in indices {
            path[1] = index.to_string();
            tree.set(&path, value.clone(), &self.key);
        }
        Ok(())
    }
}

impl FromStr for Override {
    type Err = Error;

    fn from_str(assignment: &str) -> Result<Self> {
        let (key, value) = assignment
            .split_once('=')
            .ok_or_else(|| Error::invalid(assignment, "must be KEY=VALUE"))?;
        Ok(Self::new(key.trim(), value.trim()))
    }
}

/// Whether `value` is a name, a path or a formula, which may hold commas or look like a number.
pub(super) fn is_text(key: &str, value: &str) -> bool {
    match key {
        "implicit" | "environment" | "variant" => true,
        "from_file" | "animation" => value.parse::<usize>().is_err(),
        _ => names_file(key, value),
    }
}

fn names_file(key: &str, value: &str) -> bool {
    match key {
        "mesh" => true,
        "environment" => Environment::named(value).is_none(),
        _ => Slot::ALL.iter().any(|slot| slot.key() == key),
    }
}

fn parse_value(text: &str) -> Value {
    let text = text.trim();
    let sides: Option<Vec<Value>> = text
        .split(['x', 'X', '×'])
        .map(|side| side.parse().ok().map(Value::Integer))
        .collect();
    if let Some(sides) = sides.filter(|sides| sides.len() == 2) {
        return Value::Array(sides);
    }
    // TOML has no `.5`.
    let parsed = text
        .parse()
        .ok()
        .or_else(|| text.parse().ok().map(Value::Float));
    parsed.unwrap_or_else(|| match split_list(text)[..] {
        [word] => Value::String(word.to_owned()),
        ref items => Value::Array(items.iter().map(|item| parse_value(item)).collect()),
    })
}

/// Splits at the commas and semicolons that stand outside all brackets.
pub(crate) fn split_list(text: &str) -> Vec<&str> {
    let mut depth = 0;
    let is_separator = |c: char| {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        matches!(c, ',' | ';') && depth == 0
    };
    text.split(is_separator).map(str::trim).collect()
}
