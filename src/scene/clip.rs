//! The choice of a clip.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize};

use super::values::index_or_name;
use crate::asset::model::Model;

/// Which of a model's animations plays.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum ClipId {
    /// Counted from 0 in each model.
    Index(usize),
    /// The first of that name.
    Name(String),
}

impl ClipId {
    /// A flag cannot tell a number from a name that is one, so an index past the last is a name.
    pub(super) fn find(&self, model: &Model) -> Option<usize> {
        match self {
            Self::Index(index) if *index < model.clips().len() => Some(*index),
            _ => {
                let name = self.to_string();
                model.clips().iter().position(|clip| clip.name == name)
            }
        }
    }
}

impl From<usize> for ClipId {
    fn from(index: usize) -> Self {
        Self::Index(index)
    }
}

impl From<&str> for ClipId {
    fn from(name: &str) -> Self {
        Self::Name(name.to_owned())
    }
}

impl fmt::Display for ClipId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Index(index) => index.fmt(f),
            Self::Name(name) => name.fmt(f),
        }
    }
}

impl<'de> Deserialize<'de> for ClipId {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        index_or_name(from)
    }
}
