//! Light from all around.
//!
//! A `panorama` is read from a file. It is filtered once into an `atlas` of
//! `octahedron` maps, one for each roughness, by a `convolution` over a `tree` of its light. The
//! `studio` comes as an atlas.

pub(crate) mod atlas;
mod convolution;
mod octahedron;
mod panorama;
mod studio;
mod tree;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::atlas::{Atlas, Edges};
use self::panorama::Panorama;
pub(crate) use self::studio::{studio, unpack_studio};
use crate::base::error::{Error, Result, Warning, require};
use crate::base::input::read_regular_file;

/// An equirectangular picture of the light from every direction. Cloning shares it, and it is
/// filtered once.
///
/// A direction (x, y, z) reads it at u = 0.5 + atan2(z, x)/2π and v = acos(y)/π, where v = 0 is
/// the top row.
#[derive(Clone)]
pub struct EnvironmentMap(Arc<Shared>);

struct Shared {
    atlas: Arc<Atlas>,
    path: Option<PathBuf>,
    warning: Option<Warning>,
}

impl EnvironmentMap {
    /// Reads a Radiance `.hdr` or an OpenEXR file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let panorama = Panorama::decode(&read_regular_file(path)?)
            .map_err(|message| Error::input(path, message))?;
        Ok(Self::new(panorama, Some(path.to_owned())))
    }

    /// From linear red, green and blue, top row first.
    pub fn from_rgb(width: u32, height: u32, rgb: &[f32]) -> Result<Self> {
        Panorama::check_size(width, height).map_err(|why| Error::invalid("environment", why))?;
        let fits = rgb.len() == 3 * width as usize * height as usize;
        require(fits, "environment", "3 numbers for each texel")?;
        Ok(Self::new(Panorama::new(width, rgb.to_vec()), None))
    }

    fn new(mut panorama: Panorama, path: Option<PathBuf>) -> Self {
        let count = panorama.mend();
        let warning = (count > 0).then(|| Warning {
            path: path.clone().unwrap_or_else(|| "environment".into()),
            at: None,
            message: "a texel that is NaN, negative or enormous took its neighbours' colour".into(),
            count,
        });
        Self(Arc::new(Shared {
            atlas: Arc::new(Atlas::new(&panorama, Edges::Sharp)),
            path,
            warning,
        }))
    }

    pub(crate) fn atlas(&self) -> &Arc<Atlas> {
        &self.0.atlas
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    pub(crate) fn warning(&self) -> Option<&Warning> {
        self.0.warning.as_ref()
    }
}

/// Maps are equal if one is a clone of the other.
impl PartialEq for EnvironmentMap {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for EnvironmentMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "EnvironmentMap({:?})", self.0.path)
    }
}
