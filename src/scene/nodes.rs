//! The nodes of the objects' models, and which of them are hidden.

use std::collections::HashSet;
use std::fmt;

use serde::{Deserialize, Deserializer, Serialize};

use super::values::index_or_name;
use crate::asset::model::Model;

/// Nodes of a model's tree, as `lambent info --nodes` lists them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum NodeId {
    /// Counted from 0 in each model, parents first.
    Index(usize),
    /// All of that name.
    Name(String),
}

/// For each node of the model's tree, whether `ids` names it or an ancestor.
pub(super) fn named_with_descendants(ids: &[NodeId], model: &Model) -> Vec<bool> {
    let nodes = &model.tree().nodes;
    let mut is_named = vec![false; nodes.len()];
    let mut names = HashSet::new();
    for id in ids {
        match id {
            NodeId::Index(index) if *index < nodes.len() => is_named[*index] = true,
            // A flag cannot tell a number from a name that is one.
            _ => _ = names.insert(id.to_string()),
        }
    }
    names.remove("");
    for (index, node) in nodes.iter().enumerate() {
        let is_under = node.parent.is_some_and(|parent| is_named[parent]);
        is_named[index] |= is_under || names.contains(&node.name);
    }
    is_named
}

impl NodeId {
    pub(super) fn is_in(&self, model: &Model) -> bool {
        let nodes = &model.tree().nodes;
        if matches!(self, Self::Index(index) if *index < nodes.len()) {
            return true;
        }
        let name = self.to_string();
        !name.is_empty() && nodes.iter().any(|node| node.name == name)
    }
}

impl From<usize> for NodeId {
    fn from(index: usize) -> Self {
        Self::Index(index)
    }
}

impl From<&str> for NodeId {
    fn from(name: &str) -> Self {
        Self::Name(name.to_owned())
    }
}

impl fmt::Display for NodeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Index(index) => index.fmt(f),
            Self::Name(name) => name.fmt(f),
        }
    }
}

impl<'de> Deserialize<'de> for NodeId {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        index_or_name(from)
    }
}
