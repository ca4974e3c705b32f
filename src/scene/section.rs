//! The section plane.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use toml::Value;

use super::values::{axis, check_direction};
use crate::base::error::{Result, require};

/// A plane that cuts the models open. It removes every point `p` of the world at which
/// `normal · p` is more than `offset`, and caps what is left of each solid.
///
/// ```
/// use lambent::{Scene, Section};
///
/// let mut scene = Scene::load("torus")?;
/// scene.render.section = Some(Section::new([0.0, 1.0, 0.0]).at(0.1));
/// # Ok::<(), lambent::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Section {
    /// Toward what is removed.
    pub normal: [f64; 3],
    /// If unset, the plane passes through the centre of what is framed.
    pub offset: Option<f64>,
}

impl Section {
    /// Through the centre, and removing the half that `normal` points to.
    pub fn new(normal: [f64; 3]) -> Self {
        Self {
            normal,
            offset: None,
        }
    }

    /// The same at `offset`.
    pub fn at(self, offset: f64) -> Self {
        Self {
            offset: Some(offset),
            ..self
        }
    }

    pub(super) fn validate(&self) -> Result<()> {
        check_direction("section", Some(self.normal))?;
        let is_finite = self.offset.is_none_or(f64::is_finite);
        require(is_finite, "section", "at a finite offset")
    }
}

impl Serialize for Section {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(self.normal.into_iter().chain(self.offset))
    }
}

/// `"none"`; or an axis or three numbers, and then perhaps the offset.
pub(super) fn read<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Section>, D::Error> {
    let mut items = match Option::<Value>::deserialize(from)? {
        None => return Ok(None),
        Some(Value::String(word)) if word == "none" => return Ok(None),
        Some(Value::Array(items)) => items,
        Some(one) => vec![one],
    };
    let offset = matches!(items.len(), 2 | 4).then(|| items.pop()).flatten();
    let offset = offset.map(f64::deserialize).transpose();
    let normal = match &items[..] {
        [name @ Value::String(_)] => axis(name.clone()),
        _ => axis(Value::Array(items)),
    };
    match (normal, offset) {
        (Ok(normal), Ok(offset)) => Ok(Some(Section { normal, offset })),
        _ => Err(D::Error::custom(
            "must be `none`, or an axis such as `x` or `-y` or three numbers, and then perhaps an offset",
        )),
    }
}
