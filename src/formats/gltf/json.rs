//! Members of a file's JSON. In the parts that are read as plain JSON, one that is absent, or of
//! the wrong kind, has its default.

use std::fmt;

use gltf_json::Index;
use gltf_json::validation::USize64;
use serde::de::{Deserialize, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

/// Failures here are words alone; the caller says which file they are about.
pub(super) type Fallible<T> = Result<T, String>;

/// Without its `extras`, which may hold numbers and strings that a `Value` cannot.
#[derive(Default)]
pub(super) struct Plain(pub(super) Value);

struct PlainVisitor;

macro_rules! visit_scalars {
    ($($method:ident: $type:ty),+) => {$(
        fn $method<E>(self, value: $type) -> Result<Value, E> {
            Ok(value.into())
        }
    )+};
}

impl<'de> Visitor<'de> for PlainVisitor {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    visit_scalars!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_f64: f64, visit_str: &str);

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        let items = std::iter::from_fn(|| items.next_element::<Plain>().transpose());
        items.map(|item| Ok(item?.0)).collect()
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Value, A::Error> {
        let mut kept = Map::new();
        while let Some(key) = members.next_key::<String>()? {
            if key == "extras" {
                members.next_value::<IgnoredAny>()?;
            } else {
                kept.insert(key, members.next_value::<Plain>()?.0);
            }
        }
        Ok(kept.into())
    }
}

impl<'de> Deserialize<'de> for Plain {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(PlainVisitor).map(Self)
    }
}

pub(super) fn index(value: &Value) -> Option<usize> {
    usize::try_from(value.as_u64()?).ok()
}

/// An index into one of the file's lists.
pub(super) fn reference<T>(value: &Value) -> Option<Index<T>> {
    Some(Index::new(u32::try_from(value.as_u64()?).ok()?))
}

pub(super) fn number(value: &Value, default: f32) -> f32 {
    value.as_f64().map_or(default, |number| number as f32)
}

pub(super) fn numbers<const N: usize>(value: &Value, default: f32) -> [f32; N] {
    std::array::from_fn(|at| number(&value[at], default))
}

pub(super) fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub(super) fn item<'a, T>(list: &'a [T], index: Index<T>, what: &str) -> Fallible<&'a T> {
    list.get(index.value())
        .ok_or_else(|| format!("{what} {} does not exist", index.value()))
}

pub(super) fn size(value: Option<USize64>) -> usize {
    value.map_or(0, |value| usize::try_from(value.0).unwrap_or(usize::MAX))
}
