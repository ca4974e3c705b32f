//! The file being read: where its errors and warnings point, and where its references lead.

use std::path::{Path, PathBuf};

use glam::DVec3;

use crate::base::error::{Error, Location, Result, Warning};
use crate::base::limits;
use crate::base::progress::Progress;
use crate::material::texture::Texture;

/// Distinct warnings kept for one model; the rest are counted under one more.
const MOST_WARNINGS: usize = 24;

pub(crate) struct Source {
    pub(crate) path: PathBuf,
    pub(crate) warnings: Vec<Warning>,
    /// Where the first bad position or index stands.
    pub(crate) first_fault: Option<Location>,
    pub(crate) progress: Progress,
}

impl Source {
    pub(crate) fn new(path: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            warnings: Vec::new(),
            first_fault: None,
            progress: Progress::default(),
        }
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

    /// The texture that this file means by `name`; if there is none, a warning.
    pub(crate) fn texture(&mut self, name: &str, at: Option<Location>) -> Option<Texture> {
        let found = self
            .find(name)
            .ok_or_else(|| format!("texture `{}` was not found", excerpt(name)));
        let opened = found.and_then(|path| Texture::open(path).map_err(|error| error.to_string()));
        opened
            .map_err(|cause| self.warn(at, &format!("{cause}; drawing without it")))
            .ok()
    }

    /// The regular file that this one means by `name`. Exporters write backslashes, the folders of
    /// another machine and any letter case, so ever shorter tails of the name are tried.
    pub(crate) fn find(&self, name: &str) -> Option<PathBuf> {
        let name = name.trim().trim_matches(['"', '\'']).replace('\\', "/");
        let folder = self.path.parent().unwrap_or(Path::new(""));
        // A name that starts with two slashes is a network share on Windows.
        if !name.starts_with("//") && folder.join(&name).is_file() {
            return Some(folder.join(name));
        }
        let parts: Vec<&str> = name
            .split('/')
            .filter(|part| !matches!(*part, "" | ".") && !part.contains(':'))
            .collect();
        let tails = (0..parts.len()).map(|skip| parts[skip..].to_vec());
        let in_textures = parts.last().map(|file| vec!["textures", file]);
        tails.chain(in_textures).find_map(|tail| {
            let found = tail.iter().try_fold(folder.to_owned(), |folder, part| {
                entry_of_any_case(&folder, part)
            })?;
            found.is_file().then_some(found)
        })
    }
}

fn entry_of_any_case(folder: &Path, name: &str) -> Option<PathBuf> {
    if folder.join(name).exists() {
        return Some(folder.join(name));
    }
    let listed = if folder.as_os_str().is_empty() {
        Path::new(".")
    } else {
        folder
    };
    let names = std::fs::read_dir(listed)
        .ok()?
        .flatten()
        .map(|entry| entry.file_name());
    let wanted = name.to_lowercase();
    names
        .filter(|entry| entry.to_string_lossy().to_lowercase() == wanted)
        .min()
        .map(|entry| folder.join(entry))
}

/// The start of `word`, fit to be quoted in a message.
pub(crate) fn excerpt(word: &str) -> String {
    word.chars()
        .take(40)
        .map(|c| if c.is_control() { '?' } else { c })
        .collect()
}
