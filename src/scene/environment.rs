//! The `environment` key.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::base::error::Result;
use crate::material::environment::EnvironmentMap;

/// The light that comes from all around.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Environment {
    /// The studio where anything is drawn with physical lighting or there is a skybox, and
    /// otherwise none. The default lights stay.
    Auto,
    /// Only the ambient light.
    #[default]
    None,
    /// The built-in softboxes in a grey room.
    Studio,
    /// A picture of one.
    Map(EnvironmentMap),
}

impl Environment {
    pub(crate) const NAMED: [(&str, Self); 3] = [
        ("auto", Self::Auto),
        ("none", Self::None),
        ("studio", Self::Studio),
    ];

    /// Reads an equirectangular Radiance `.hdr` or OpenEXR file.
    pub fn open(path: impl AsRef<std::path::Path>) -> Result<Self> {
        EnvironmentMap::open(path).map(Self::Map)
    }

    pub(crate) fn named(word: &str) -> Option<Self> {
        let mut all = Self::NAMED.into_iter();
        all.find_map(|(name, value)| name.eq_ignore_ascii_case(word).then_some(value))
    }

    /// `None` for a map.
    pub(crate) fn name(&self) -> Option<&'static str> {
        let mut all = Self::NAMED.into_iter();
        all.find_map(|(name, value)| (value == *self).then_some(name))
    }

    pub(crate) fn map(&self) -> Option<&EnvironmentMap> {
        match self {
            Self::Map(map) => Some(map),
            Self::Auto | Self::None | Self::Studio => None,
        }
    }
}

/// As its word, or as the path of its file.
impl Serialize for Environment {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.map().map(EnvironmentMap::path) {
            None => self.name().unwrap_or_default().serialize(serializer),
            Some(Some(path)) => path.serialize(serializer),
            Some(None) => Err(serde::ser::Error::custom("the environment has no file")),
        }
    }
}

/// A path is read at once.
impl<'de> Deserialize<'de> for Environment {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let word = String::deserialize(deserializer)?;
        let found = Self::named(&word).map_or_else(|| Self::open(&word), Ok);
        found.map_err(serde::de::Error::custom)
    }
}
