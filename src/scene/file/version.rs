//! The versions of the scene file. They differ in defaults alone, and every key works in each.

use toml::{Table, Value};

use crate::base::error::{Error, Result};
use crate::scene::settings::{Settings, Show};

/// Whose defaults fill in the keys that are left out.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Version {
    /// The `Default` of each type.
    #[default]
    One = 1,
    Two = 2,
}

impl Version {
    pub(crate) const NEWEST: Self = Self::Two;

    /// From the value of a `version` key.
    pub(super) fn of(value: &Value) -> Result<Self> {
        let newest = Self::NEWEST as i64;
        match value.as_integer() {
            Some(1) => Ok(Self::One),
            Some(2) => Ok(Self::Two),
            Some(later) if later > newest => Err(Error::invalid(
                "version",
                format!("must be at most {newest}; a later one needs a newer Lambent"),
            )),
            _ => Err(Error::invalid(
                "version",
                format!("must be a whole number from 1 to {newest}"),
            )),
        }
    }

    /// The keys whose defaults are not those of version 1: of `[render]`, and of each object.
    /// `viewer/carry_over.rs` names the former too.
    fn defaults(self) -> [Table; 2] {
        match self {
            Self::One => Default::default(),
            Self::Two => [
                toml::toml! {
                    filter = "auto"
                    lighting = "auto"
                    environment = "auto"
                    tone_map = "auto"
                    maps = "all"
                    model_lights = true
                    framing = "bulk"
                    alpha_bleed = true
                },
                toml::toml! {
                    normals = "auto"
                    faces = "mended"
                },
            ],
        }
    }

    pub(crate) fn settings(self) -> Settings {
        let [of_render, _] = self.defaults();
        of_render.try_into().unwrap_or_default()
    }

    /// Spells out its defaults in a scene file's table, so that nothing later knows of versions.
    pub(super) fn fill_in(self, table: &mut Table) {
        let [mut of_render, of_object] = self.defaults();
        let show = table
            .get("render")
            .and_then(|it| it.get("show")?.as_str()?.parse().ok());
        // The mean of several samples is a value that no surface has.
        if self != Self::One && matches!(show, Some(Show::Depth | Show::Normals)) {
            of_render.insert("samples".into(), 1.into());
        }
        let fill = |stated: &mut Value, defaults: &Table| {
            for (key, value) in defaults {
                if let Value::Table(stated) = stated {
                    stated.entry(key).or_insert(value.clone());
                }
            }
        };
        fill(
            table.entry("render").or_insert(Table::new().into()),
            &of_render,
        );
        for object in table
            .get_mut("object")
            .and_then(Value::as_array_mut)
            .into_iter()
            .flatten()
        {
            fill(object, &of_object);
        }
    }
}
