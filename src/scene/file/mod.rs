//! Reading scene files.

#[cfg(feature = "viewer")]
pub(crate) mod arguments;
pub(crate) mod loader;
pub(crate) mod overrides;
mod schema;
mod tree;
pub(crate) mod version;
mod write;

use std::path::{Path, PathBuf};

use self::loader::Loader;
use self::overrides::Override;
use self::version::Version;
use super::Scene;
use crate::base::error::Result;
use crate::base::progress::Progress;

impl Scene {
    /// Opens several inputs as one scene and then applies `overrides`. Objects and lights add up; a
    /// later file's other keys win. With no object, it is the teapot.
    ///
    /// The first scene file's version gives the defaults. With no scene file it is version 1, as
    /// for [`Scene::open`]. An override of `version` wins over both.
    pub fn open_all(inputs: &[impl AsRef<Path>], overrides: &[Override]) -> Result<Self> {
        Loader::of_version(Version::One).open(inputs, overrides)
    }

    /// As [`Scene::open_all`], but with the newest defaults where there is no scene file.
    pub(crate) fn load_all(inputs: &[impl AsRef<Path>], overrides: &[Override]) -> Result<Self> {
        Self::load_with_progress(inputs, overrides, Progress::default())
    }

    /// With `size` in place of the default size.
    pub(crate) fn load_sized(
        inputs: &[PathBuf],
        overrides: &[Override],
        size: [u32; 2],
    ) -> Result<Self> {
        let mut loader = Loader::new();
        loader.set_default_size(size);
        loader.open(inputs, overrides)
    }

    pub(crate) fn load_with_progress(
        inputs: &[impl AsRef<Path>],
        overrides: &[Override],
        progress: Progress,
    ) -> Result<Self> {
        let mut loader = Loader::new();
        loader.progress = progress;
        loader.open(inputs, overrides)
    }

    /// The same inputs under each set of overrides. A model that is the same is read once.
    pub(crate) fn load_each(inputs: &[PathBuf], variants: &[Vec<Override>]) -> Result<Vec<Self>> {
        let mut loader = Loader::new();
        variants
            .iter()
            .map(|overrides| loader.open(inputs, overrides))
            .collect()
    }

    /// Fails if the overrides of settings, camera and materials are wrong for any scene.
    pub(crate) fn check_overrides(overrides: &[Override]) -> Result<()> {
        let is_indexed = |assignment: &&Override| {
            assignment
                .key()
                .split('.')
                .any(|step| step.parse::<usize>().is_ok())
        };
        let names_contents = |assignment: &&Override| {
            [
                "render.variant",
                "render.animation",
                "camera.from_file",
                "object.hide",
            ]
            .contains(&assignment.key())
        };
        Self::open_all(
            &["plane"],
            &overrides
                .iter()
                .filter(|assignment| !is_indexed(assignment) && !names_contents(assignment))
                .cloned()
                .collect::<Vec<_>>(),
        )
        .map(drop)
    }

    /// Reads the text of a scene file. Errors name `path`, and the text's paths are relative to it.
    pub fn from_toml(text: &str, path: impl AsRef<Path>) -> Result<Self> {
        let mut loader = Loader::of_version(Version::One);
        loader.tree.add_file(path.as_ref(), text)?;
        loader.finish(&[])
    }
}
