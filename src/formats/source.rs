//! The file being read: where its errors and warnings point, and where its references lead.

use std::collections::{BTreeSet, HashMap};
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use glam::DVec3;

use super::archive::Archive;
use super::folder;
use crate::base::decode::is_unfinished;
use crate::base::error::{Error, Location, Result, Warning};
use crate::base::input::{read_regular_file, refuse_lfs_pointer};
use crate::base::limits;
use crate::base::memory::require_room;
use crate::base::progress::Progress;
use crate::material::budget::{Grant, TexelBudget};
use crate::material::texture::Texture;

/// Distinct warnings kept for one model; the rest are counted under one more.
const MOST_WARNINGS: usize = 24;
/// Characters that a message quotes.
const EXCERPT: usize = 40;

pub(crate) struct Source {
    pub(crate) path: PathBuf,
    pub(crate) warnings: Vec<Warning>,
    /// Where the first bad position or index stands.
    pub(crate) first_fault: Option<Location>,
    pub(crate) progress: Progress,
    /// The one that it is in, and that its references never leave.
    pub(super) archive: Option<Arc<Archive>>,
    shared: Arc<Mutex<Shared>>,
}

/// What the files of one model have in common.
#[derive(Default)]
struct Shared {
    references: References,
    texels: TexelBudget,
    /// Those already read; `None` for one that cannot be.
    textures: HashMap<PathBuf, Option<Texture>>,
}

/// The other files that a model names: material libraries, textures and buffers.
#[derive(Clone, Default)]
pub(crate) struct References {
    pub(crate) found: BTreeSet<PathBuf>,
    /// Each with the file that names it.
    pub(crate) missing: BTreeSet<(PathBuf, String)>,
}

impl Source {
    pub(crate) fn new(path: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            warnings: Vec::new(),
            first_fault: None,
            progress: Progress::default(),
            archive: None,
            shared: Arc::default(),
        }
    }

    /// Another file of the same model, with warnings of its own.
    pub(crate) fn sibling(&self, path: PathBuf) -> Self {
        Self {
            progress: self.progress.clone(),
            archive: self.archive.clone(),
            shared: self.shared.clone(),
            ..Self::new(path)
        }
    }

    /// Takes over those of a sibling.
    pub(crate) fn adopt_warnings(&mut self, sibling: Self) {
        for warning in sibling.warnings {
            if self.is_news(&warning.message) && self.warnings.len() < MOST_WARNINGS {
                self.warnings.push(warning);
            } else {
                self.warn_times(None, &warning.message, warning.count);
            }
        }
    }

    fn shared(&self) -> MutexGuard<'_, Shared> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn references(&self) -> References {
        self.shared().references.clone()
    }

    pub(crate) fn error(
        &self,
        at: impl Into<Option<Location>>,
        message: impl Into<String>,
    ) -> Error {
        Error::Input {
            path: self.path.clone(),
            at: at.into(),
            message: message.into(),
        }
    }

    pub(crate) fn warn(&mut self, at: impl Into<Option<Location>>, message: &str) {
        self.warn_times(at.into(), message, 1);
    }

    /// Whether `message` would be kept with its place, and not only counted.
    pub(crate) fn is_news(&self, message: &str) -> bool {
        self.warnings.len() <= MOST_WARNINGS
            && self.warnings.iter().all(|known| known.message != message)
    }

    pub(crate) fn warn_times(&mut self, at: Option<Location>, mut message: &str, count: usize) {
        if count == 0 {
            return;
        }
        if self.warnings.len() >= MOST_WARNINGS
            && self.warnings.iter().all(|known| known.message != message)
        {
            message = "further warnings are not shown";
        }
        match self
            .warnings
            .iter_mut()
            .find(|known| known.message == message)
        {
            Some(known) => known.count += count,
            None => self.warnings.push(Warning {
                path: self.path.clone(),
                at,
                message: message.to_owned(),
                count,
            }),
        }
    }

    /// Refuses a count in a header that is past the limit, before anything is read for it.
    pub(crate) fn check_count(
        &self,
        count: usize,
        what: &str,
        at: impl Into<Option<Location>>,
    ) -> Result<()> {
        if count > limits::PRIMITIVES {
            return Err(self.error(
                at,
                format!(
                    "{count} {what} are past the limit of {}",
                    limits::PRIMITIVES
                ),
            ));
        }
        Ok(())
    }

    /// Refuses a tree of so many `nodes` so far, in which the `next` stands at `depth`. A small file
    /// can name a great many, or go round in a circle.
    pub(crate) fn check_tree(&self, nodes: usize, depth: usize, next: impl Display) -> Result<()> {
        let message = if depth >= limits::NODE_DEPTH {
            format!(
                "{next} is its own ancestor, or nested past the limit of {}",
                limits::NODE_DEPTH
            )
        } else if nodes >= limits::NODES {
            format!(
                "its nodes and instances are past the limit of {}",
                limits::NODES
            )
        } else {
            return Ok(());
        };
        Err(self.error(None, message))
    }

    /// Notes where a bad position stands. Its faces are dropped later, where lines are not known.
    #[inline]
    pub(crate) fn check_position(&mut self, position: DVec3, at: Location) {
        if !position.is_finite() {
            self.first_fault.get_or_insert(at);
        }
    }

    /// Likewise for an index that is not below `count`.
    #[inline]
    pub(crate) fn check_indices(&mut self, indices: &[u32], count: usize, at: Location) {
        if indices.iter().any(|&index| index as usize >= count) {
            self.first_fault.get_or_insert(at);
        }
    }

    /// The file that this one means by `name`.
    pub(crate) fn find(&self, name: &str) -> Option<PathBuf> {
        if let Some(archive) = &self.archive {
            return archive.find(&self.path, name);
        }
        let found = folder::find(&self.path, name);
        let references = &mut self.shared().references;
        match &found {
            Some(path) => references.found.insert(path.clone()),
            None => references
                .missing
                .insert((self.path.clone(), name.to_owned())),
        };
        found
    }

    /// The bytes of a file that [`Source::find`] gave.
    pub(crate) fn read(&self, path: &Path) -> Result<Vec<u8>> {
        let bytes = match &self.archive {
            Some(archive) => archive
                .read_path(path)
                .map_err(|cause| Error::input(path, cause))?,
            None => read_regular_file(path)?,
        };
        refuse_lfs_pointer(&bytes).map_err(|cause| Error::input(path, cause))?;
        Ok(bytes)
    }

    /// The texture that this file means by `name`; if there is none, a warning.
    pub(crate) fn texture(&mut self, name: &str, at: Option<Location>) -> Option<Texture> {
        let label = format!("texture `{}`", name_excerpt(name));
        let Some(path) = self.find(name) else {
            self.warn(at, &format!("{label} was not found; drawing without it"));
            return None;
        };
        if let Some(known) = self.shared().textures.get(&path) {
            return known.clone();
        }
        let bytes = self
            .read(&path)
            .map_err(|error| self.warn(at, &format!("{error}; drawing without it")));
        let texture = bytes
            .ok()
            .and_then(|bytes| self.decode_texture(&bytes, &label, at));
        self.shared().textures.insert(path, texture.clone());
        texture
    }

    /// As [`Source::texture`], for a name that should be escaped as a URI is, and may not be.
    pub(crate) fn texture_at_uri(&mut self, uri: &str, at: Option<Location>) -> Option<Texture> {
        let name = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
        let is_literal = name != uri && self.find(uri).is_some();
        self.texture(if is_literal { uri } else { &name }, at)
    }

    /// If it cannot be decoded, or is scaled down, a warning that opens with `label`.
    pub(crate) fn decode_texture(
        &mut self,
        bytes: &[u8],
        label: &str,
        at: Option<Location>,
    ) -> Option<Texture> {
        let texture = self
            .grant(bytes, label, at)
            .and_then(|grant| Texture::decode(bytes, grant));
        let warn = |cause| self.warn(at, &format!("{label}: {cause}; drawing without it"));
        texture.map_err(warn).ok()
    }

    /// Whether there is room for another texture of its size, with mipmaps. If not, a warning.
    pub(crate) fn has_room_for(&mut self, like: &Texture) -> bool {
        let room = require_room(8 * like.0.base.texels.len());
        room.map_err(|cause| self.warn(None, &format!("{cause}; drawing without a map")))
            .is_ok()
    }

    /// The size that an image is to have; if that is less than its own, a warning.
    pub(crate) fn grant(
        &mut self,
        bytes: &[u8],
        label: &str,
        at: Option<Location>,
    ) -> Result<Grant, String> {
        let grant = self.shared().texels.grant(bytes)?;
        if let Some(remark) = grant.remark() {
            self.warn(at, &format!("{label}: {remark}"));
        }
        if is_unfinished(bytes) {
            self.warn(
                at,
                &format!("{label}: it is cut short, and the rest is grey"),
            );
        }
        Ok(grant)
    }
}

/// The start of `word`, fit to be quoted in a message.
pub(crate) fn excerpt(word: &str) -> String {
    word.chars()
        .take(EXCERPT)
        .map(|c| if c.is_control() { '?' } else { c })
        .collect()
}

/// Likewise for the name of a file, whose end says the most.
pub(crate) fn name_excerpt(name: &str) -> String {
    let start = name.char_indices().rev().nth(EXCERPT - 1);
    excerpt(&name[start.map_or(0, |(at, _)| at)..])
}
