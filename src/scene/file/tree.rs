//! Scene files and overrides merged into one TOML tree that remembers where each key came from.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde::de::IntoDeserializer;
use toml::de::{DeTable, DeValue};
use toml::{Spanned, Table, Value};

use super::version::Version;
use crate::base::error::{Error, Location, Result};
use crate::scene::camera::Projection;

/// The tables of which a scene has many.
const LISTS: [&str; 2] = ["light", "object"];

#[derive(Clone)]
enum Origin {
    File {
        file: usize,
        line: usize,
    },
    /// An override, by the key that it was given with.
    Override(String),
}

#[derive(Clone, Default)]
pub(super) struct Tree {
    pub(super) table: Table,
    files: Vec<PathBuf>,
    /// By dotted key, such as `object.0.material.diffuse`.
    origins: HashMap<String, Origin>,
}

impl Tree {
    /// Lights and objects are added to those already there; other keys replace theirs. The
    /// exception is `version`, where the first file's holds.
    pub(super) fn add_file(&mut self, path: &Path, text: &str) -> Result<()> {
        let ends: Vec<usize> = memchr::memchr_iter(b'\n', text.as_bytes()).collect();
        let line_of = |offset: usize| 1 + ends.partition_point(|&end| end < offset);
        let fault = |error: toml::de::Error| Error::Input {
            path: path.to_owned(),
            at: error.span().map(|span| Location::Line(line_of(span.start))),
            message: error.message().to_owned(),
        };
        let file = self.files.len();
        self.files.push(path.to_owned());
        let origin = |offset: usize| Origin::File {
            file,
            line: line_of(offset),
        };
        self.table
            .entry("version")
            .or_insert((Version::One as i64).into());
        for (key, spanned) in DeTable::parse(text).map_err(fault)?.into_inner() {
            let key = key.into_inner().into_owned();
            let value = Value::deserialize(spanned.clone().into_deserializer()).map_err(fault)?;
            self.origins
                .insert(key.clone(), origin(spanned.span().start));
            match (spanned.get_ref(), value) {
                (_, value) if key == "version" => {
                    Version::of(&value).map_err(|error| self.locate(error))?;
                    if file == 0 {
                        self.table.insert(key, value);
                    }
                }
                (DeValue::Array(entries), Value::Array(values))
                    if LISTS.contains(&key.as_str()) =>
                {
                    for (entry, value) in entries.iter().zip(values) {
                        let index = self.push(&key, value);
                        self.note_origins(format!("{key}.{index}"), entry, &origin);
                    }
                }
                // `[light]` for `[[light]]`.
                (_, value @ Value::Table(_)) if LISTS.contains(&key.as_str()) => {
                    let index = self.push(&key, value);
                    self.note_origins(format!("{key}.{index}"), &spanned, &origin);
                }
                (_, value) => {
                    self.note_origins(key.clone(), &spanned, &origin);
                    for (name, own) in value.as_table().into_iter().flatten() {
                        self.unset(&key, displaced_by(name, own));
                    }
                    match (self.table.get_mut(&key), value) {
                        (Some(Value::Table(old)), Value::Table(new)) => old.extend(new),
                        (_, value) => drop(self.table.insert(key, value)),
                    }
                }
            }
        }
        Ok(())
    }

    /// Appends to the lights or the objects, and returns the new entry's index.
    pub(super) fn push(&mut self, list: &str, value: Value) -> usize {
        let index = self.count(list);
        if let Value::Array(entries) = self.table.entry(list).or_insert(Value::Array(Vec::new())) {
            entries.push(value);
        }
        index
    }

    pub(super) fn count(&self, list: &str) -> usize {
        self.table
            .get(list)
            .and_then(Value::as_array)
            .map_or(0, Vec::len)
    }

    /// Sets the value at `path`, making tables on the way. `given` is the override's own key.
    pub(super) fn set(&mut self, path: &[String], value: Value, given: &str) {
        let mut root = Value::Table(std::mem::take(&mut self.table));
        let slot = path
            .iter()
            .enumerate()
            .fold(&mut root, |parent, (depth, step)| {
                self.origins
                    .entry(path[..=depth].join("."))
                    .or_insert_with(|| Origin::Override(given.to_owned()));
                child(parent, step)
            });
        *slot = value;
        self.origins
            .insert(path.join("."), Origin::Override(given.to_owned()));
        if let Value::Table(table) = root {
            self.table = table;
        }
    }

    /// Removes these `keys` from the table `name`.
    pub(super) fn unset(&mut self, name: &str, keys: &[&str]) {
        if let Some(Value::Table(table)) = self.table.get_mut(name) {
            table.retain(|key, _| !keys.contains(&key));
        }
    }

    /// A path that the value at `key` names, relative to the file that it stands in.
    pub(super) fn resolve(&self, key: &str, path: &Path) -> PathBuf {
        match self.origin(key) {
            Some(Origin::File { file, .. }) => self.files[*file]
                .parent()
                .unwrap_or(Path::new(""))
                .join(path),
            _ => path.to_owned(),
        }
    }

    /// Points an error about a key at the line or the override that gave it.
    pub(super) fn locate(&self, error: Error) -> Error {
        let Error::Invalid { key, message } = error else {
            return error;
        };
        match self.origin(&key) {
            Some(&Origin::File { file, line }) => Error::Input {
                path: self.files[file].clone(),
                at: Some(Location::Line(line)),
                message: format!("{key}: {message}"),
            },
            Some(Origin::Override(given)) => Error::invalid(given, message),
            None => Error::invalid(key, message),
        }
    }

    /// The origin of `key`, or of the nearest table around it.
    fn origin(&self, key: &str) -> Option<&Origin> {
        std::iter::successors(Some(key), |key| Some(key.rsplit_once('.')?.0))
            .find_map(|key| self.origins.get(key))
    }

    fn note_origins(
        &mut self,
        key: String,
        value: &Spanned<DeValue<'_>>,
        origin: &impl Fn(usize) -> Origin,
    ) {
        for (name, inner) in value.get_ref().as_table().into_iter().flatten() {
            self.note_origins(format!("{key}.{}", name.get_ref()), inner, origin);
        }
        self.origins.insert(key, origin(value.span().start));
    }
}

/// The earlier keys of the camera that a later `key` of it removes, since they would win over it.
pub(super) fn displaced_by(key: &str, value: &Value) -> &'static [&'static str] {
    let projection = value.as_str().and_then(|word| word.parse().ok());
    match key {
        "eye" | "target" | "azimuth" | "elevation" => &["pose"],
        "fov" => &["intrinsics"],
        "projection" if projection != Some(Projection::Perspective) => &["intrinsics"],
        "from_file" => &["pose", "intrinsics"],
        _ => &[],
    }
}

fn child<'a>(parent: &'a mut Value, step: &str) -> &'a mut Value {
    let index = step
        .parse::<usize>()
        .ok()
        .filter(|&index| parent.as_array().is_some_and(|list| index < list.len()));
    if let Some(index) = index {
        return &mut parent[index];
    }
    let mut table = match std::mem::replace(parent, Value::Boolean(false)) {
        Value::Table(table) => table,
        // The one key that is a word or a table: `material = "brass"`.
        preset @ Value::String(_) => Table::from_iter([("preset".to_owned(), preset)]),
        _ => Table::new(),
    };
    table.entry(step).or_insert(Value::Table(Table::new()));
    *parent = Value::Table(table);
    &mut parent[step]
}
