//! Errors and warnings.

use std::fmt;
use std::path::{Path, PathBuf};

/// The result of anything that Lambent can fail at.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a scene could not be read, drawn or saved.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("{}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the operating system said.
        source: std::io::Error,
    },
    /// A file's content is wrong, or past a limit.
    #[error("{}: {message}", Place(path, *at))]
    #[non_exhaustive]
    Input {
        /// The file.
        path: PathBuf,
        /// Where in it, if the fault has one place.
        at: Option<Location>,
        /// The cause.
        message: String,
    },
    /// A value given in code or as a flag is wrong, or past a limit.
    #[error("{key}: {message}")]
    #[non_exhaustive]
    Invalid {
        /// The value's key, as in a scene file: `render.size`, `light.0.cone`.
        key: String,
        /// What is allowed.
        message: String,
    },
    /// No graphics adapter can be used.
    #[error("{0}")]
    NoAdapter(String),
    /// The adapter cannot draw this scene; the CPU can.
    #[error("{0}")]
    Unsupported(String),
    /// The device failed or was lost.
    #[error("the graphics device failed: {0}")]
    Device(String),
    /// No window can be opened.
    #[error("cannot open a window: {0}")]
    NoDisplay(String),
}

impl Error {
    pub(crate) fn io(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |source| Self::Io {
            path: path.to_owned(),
            source,
        }
    }

    pub(crate) fn input(path: &Path, message: impl Into<String>) -> Self {
        Self::Input {
            path: path.to_owned(),
            at: None,
            message: message.into(),
        }
    }

    pub(crate) fn invalid(key: impl Into<String>, message: impl Into<String>) -> Self {
        Self::Invalid {
            key: key.into(),
            message: message.into(),
        }
    }

    /// Puts the table `parent` in front of an invalid value's key.
    pub(crate) fn within(self, parent: impl fmt::Display) -> Self {
        match self {
            Self::Invalid { key, message } => Self::invalid(format!("{parent}.{key}"), message),
            other => other,
        }
    }
}

/// Fails with what is `allowed` for `key` unless `ok`.
pub(crate) fn require(ok: bool, key: &str, allowed: impl fmt::Display) -> Result<()> {
    if ok {
        Ok(())
    } else {
        Err(Error::invalid(key, format!("must be {allowed}")))
    }
}

/// A place in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Location {
    /// A line of a text file, counted from 1.
    Line(usize),
    /// An offset into a binary file.
    Byte(usize),
}

/// Something odd in a file, and what was assumed or repaired.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// The file.
    pub path: PathBuf,
    /// Where it first happened, if known.
    pub at: Option<Location>,
    /// What was found and what was done about it.
    pub message: String,
    /// How often it happened.
    pub count: usize,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", Place(&self.path, self.at), self.message)?;
        if self.count > 1 {
            write!(f, " ({} times)", self.count)?;
        }
        Ok(())
    }
}

struct Place<'a>(&'a Path, Option<Location>);

impl fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0.display())?;
        match self.1 {
            Some(Location::Line(line)) => write!(f, ": line {line}"),
            Some(Location::Byte(byte)) => write!(f, ": byte {byte}"),
            None => Ok(()),
        }
    }
}
