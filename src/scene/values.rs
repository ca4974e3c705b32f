//! Values that a scene file may spell in more than one way, and checks that several tables share.

use serde::de::{Deserialize, DeserializeOwned, Deserializer, Error};
use toml::Value;

use super::matrix::Rows;
use crate::base::error::require;

/// Coordinates beyond this overflow when they are multiplied together.
const LARGEST: f64 = 1e100;

pub(super) fn check_vector(key: &str, vector: Option<[f64; 3]>) -> crate::base::error::Result<()> {
    require(
        vector.iter().flatten().all(|value| value.abs() < LARGEST),
        key,
        "three finite numbers",
    )
}

pub(super) fn check_direction(
    key: &str,
    vector: Option<[f64; 3]>,
) -> crate::base::error::Result<()> {
    check_vector(key, vector)?;
    require(
        vector.is_none_or(|v| glam::DVec3::from(v).try_normalize().is_some()),
        key,
        "a direction, not zero",
    )
}

pub(super) fn from_value<T: DeserializeOwned, E: Error>(value: Value) -> Result<T, E> {
    value
        .try_into()
        .map_err(|error: toml::de::Error| E::custom(error.message()))
}

fn counted<T, E: Error, const N: usize>(values: Vec<T>) -> Result<[T; N], E> {
    values.try_into().map_err(|values: Vec<T>| {
        E::custom(format!("must be a list of {N}, not of {}", values.len()))
    })
}

/// A list of exactly `N`; serde's own arrays let a longer list pass.
pub(super) fn exactly<'de, D: Deserializer<'de>, T: DeserializeOwned, const N: usize>(
    from: D,
) -> Result<[T; N], D::Error> {
    list(Value::deserialize(from)?)
}

fn list<T: DeserializeOwned, E: Error, const N: usize>(value: Value) -> Result<[T; N], E> {
    match value {
        Value::Array(_) => counted(from_value(value)?),
        other => Err(E::custom(format!("must be a list of {N}, not {other}"))),
    }
}

/// TOML leaves an unset key out, but JSON writes it as null, which is no `Value`.
fn unless_null<'de, D: Deserializer<'de>, T>(
    from: D,
    read: impl FnOnce(Value) -> Result<T, D::Error>,
) -> Result<Option<T>, D::Error> {
    Option::<Value>::deserialize(from)?.map(read).transpose()
}

pub(super) fn some_exactly<'de, D: Deserializer<'de>, T: DeserializeOwned, const N: usize>(
    from: D,
) -> Result<Option<[T; N]>, D::Error> {
    unless_null(from, list)
}

pub(super) fn one_or_many<'de, D: Deserializer<'de>, T: DeserializeOwned>(
    from: D,
) -> Result<Vec<T>, D::Error> {
    match Value::deserialize(from)? {
        list @ Value::Array(_) => from_value(list),
        one => from_value(Value::Array(vec![one])),
    }
}

pub(super) fn index_or_name<'de, D: Deserializer<'de>, T: From<usize> + for<'a> From<&'a str>>(
    from: D,
) -> Result<T, D::Error> {
    let value = Value::deserialize(from)?;
    let index = value.as_integer().and_then(|it| usize::try_from(it).ok());
    let id = index.map(T::from).or(value.as_str().map(T::from));
    id.ok_or_else(|| D::Error::custom(format!("must be a name or an index, not {value}")))
}

/// A width and a height, or one number for both.
pub(super) fn size<'de, D: Deserializer<'de>>(from: D) -> Result<[u32; 2], D::Error> {
    match Value::deserialize(from)? {
        side @ Value::Integer(_) => Ok([from_value::<u32, D::Error>(side)?; 2]),
        other => list(other),
    }
}

/// Three numbers, or one for all three.
pub(super) fn scale<'de, D: Deserializer<'de>>(from: D) -> Result<Option<[f64; 3]>, D::Error> {
    match one_or_many(from)? {
        one if one.len() == 1 => Ok(Some([one[0]; 3])),
        many => counted(many).map(Some),
    }
}

/// Three numbers, or the name of an axis such as `"z"` or `"-y"`.
pub(super) fn axis<'de, D: Deserializer<'de>>(from: D) -> Result<[f64; 3], D::Error> {
    let value = Value::deserialize(from)?;
    let Some(name) = value.as_str() else {
        return counted(from_value(value)?);
    };
    let sign = if name.starts_with('-') { -1.0 } else { 1.0 };
    match name.trim_start_matches(['-', '+']) {
        "x" | "X" => Ok([sign, 0.0, 0.0]),
        "y" | "Y" => Ok([0.0, sign, 0.0]),
        "z" | "Z" => Ok([0.0, 0.0, sign]),
        _ => Err(D::Error::custom(format!(
            "unknown value `{name}`; allowed: x, y, z, -x, -y, -z or three numbers"
        ))),
    }
}

#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct BoxKeys {
    #[serde(deserialize_with = "exactly")]
    pub(super) min: [f64; 3],
    #[serde(deserialize_with = "exactly")]
    pub(super) max: [f64; 3],
}

/// A formula, or a number that stands for one.
#[derive(Clone, serde::Serialize)]
pub(super) struct FormulaText(pub(super) String);

impl<'de> Deserialize<'de> for FormulaText {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        match Value::deserialize(from)? {
            Value::String(text) => Ok(Self(text)),
            number @ (Value::Integer(_) | Value::Float(_)) => Ok(Self(number.to_string())),
            other => Err(D::Error::custom(format!(
                "must be a formula or a number, not {other}"
            ))),
        }
    }
}

/// The numbers of a list, or of a list of lists. Each may be a formula such as `"2pi"`.
fn constants<E: Error>(value: Value) -> Result<Vec<f64>, E> {
    match value {
        Value::Array(items) => Ok(items
            .into_iter()
            .map(constants)
            .collect::<Result<Vec<_>, E>>()?
            .concat()),
        one => Ok(vec![
            crate::geometry::parametric::constant(&from_value::<FormulaText, E>(one)?.0)
                .map_err(E::custom)?,
        ]),
    }
}

/// The numbers of a list, or of a list of rows that each have so many `columns`.
fn table_of_numbers<E: Error>(value: Value, columns: usize) -> Result<Option<Vec<f64>>, E> {
    let Value::Array(items) = value else {
        return Ok(None);
    };
    if !items.iter().any(Value::is_array) {
        return from_value(Value::Array(items)).map(Some);
    }
    let rows: Vec<Vec<f64>> = from_value(Value::Array(items))?;
    let is_even = rows.iter().all(|row| row.len() == columns);
    Ok(is_even.then(|| rows.concat()))
}

/// Four rows of four, or their 16 numbers. The last row may be left out.
pub(super) fn matrix<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Rows>, D::Error> {
    unless_null(from, |value| {
        match table_of_numbers(value, 4)?.unwrap_or_default().as_chunks() {
            (&[x, y, z], []) => Ok([x, y, z, [0.0, 0.0, 0.0, 1.0]]),
            (&[x, y, z, w], []) => Ok([x, y, z, w]),
            _ => Err(D::Error::custom("must be a 4x4 or a 3x4 matrix, by rows")),
        }
    })
}

/// fx, fy, cx and cy, or the camera matrix that holds them.
pub(super) fn intrinsics<'de, D: Deserializer<'de>>(from: D) -> Result<Option<[f64; 4]>, D::Error> {
    unless_null(from, |value| {
        match table_of_numbers(value, 3)?.unwrap_or_default()[..] {
            [fx, fy, cx, cy] | [fx, 0.0, cx, 0.0, fy, cy, 0.0, 0.0, 1.0] => Ok([fx, fy, cx, cy]),
            _ => Err(D::Error::custom(
                "must be fx, fy, cx, cy, or the matrix [[fx, 0, cx], [0, fy, cy], [0, 0, 1]]",
            )),
        }
    })
}

/// `{ min, max }`, two corners, one interval for all axes, or a half-width.
pub(super) fn bounds<'de, D: Deserializer<'de>>(from: D) -> Result<Option<BoxKeys>, D::Error> {
    let value = Value::deserialize(from)?;
    if value.is_table() {
        return from_value(value).map(Some);
    }
    match constants(value)?[..] {
        [half] => Ok(Some(BoxKeys {
            min: [-half; 3],
            max: [half; 3],
        })),
        [min, max] => Ok(Some(BoxKeys {
            min: [min; 3],
            max: [max; 3],
        })),
        [a, b, c, x, y, z] => Ok(Some(BoxKeys {
            min: [a, b, c],
            max: [x, y, z],
        })),
        _ => Err(D::Error::custom(
            "must be a half-width, an interval, two corners, or a table with `min` and `max`",
        )),
    }
}

/// The intervals of u and of v, or one for both.
pub(super) fn range<'de, D: Deserializer<'de>>(from: D) -> Result<Option<[[f64; 2]; 2]>, D::Error> {
    match constants(Value::deserialize(from)?)?[..] {
        [from, to] => Ok(Some([[from, to]; 2])),
        [u_from, u_to, v_from, v_to] => Ok(Some([[u_from, u_to], [v_from, v_to]])),
        _ => Err(D::Error::custom(
            "must be an interval for u and one for v, or one for both",
        )),
    }
}
