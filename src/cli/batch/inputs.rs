//! The inputs that are listed on standard input, and those of one shard.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::base::error::{Error, Result};
use crate::batch::stamp::fingerprint;

/// One of `count` parts. Counting from 0 and from 1 both reach every part.
#[derive(Clone, Copy)]
pub(super) struct Shard {
    index: u64,
    count: u64,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let shard = text.split_once('/').and_then(|(index, count)| {
            Some(Self {
                index: index.parse().ok()?,
                count: count.parse().ok()?,
            })
        });
        shard
            .filter(|shard| shard.count > 0 && shard.index <= shard.count)
            .ok_or("it must be I/N, such as 3/8, with I at most N")
    }
}

impl Shard {
    /// By the picture's name alone, so that no file changes its shard when others come or go.
    pub(super) fn holds(self, picture: &Path) -> bool {
        fingerprint(picture.to_string_lossy().replace('\\', "/").as_bytes()) % self.count
            == self.index % self.count
    }
}

/// With each `-` replaced by the list on standard input.
pub(super) fn expanded(inputs: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let expand = |input: &PathBuf| match input == Path::new("-") {
        true => read_list(),
        false => Ok(vec![input.clone()]),
    };
    Ok(inputs
        .iter()
        .map(expand)
        .collect::<Result<Vec<_>>>()?
        .concat())
}

/// One path to a line, or ended by NUL as `find -print0` writes them.
fn read_list() -> Result<Vec<PathBuf>> {
    let mut bytes = Vec::new();
    std::io::stdin()
        .read_to_end(&mut bytes)
        .map_err(Error::io(Path::new("-")))?;
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes);
    let ends: &[u8] = if bytes.contains(&0) { b"\0" } else { b"\r\n" };
    #[cfg(unix)]
    let path = |name: &[u8]| {
        PathBuf::from(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name))
    };
    #[cfg(not(unix))]
    let path = |name: &[u8]| PathBuf::from(String::from_utf8_lossy(name).into_owned());
    Ok(bytes
        .split(|byte| ends.contains(byte))
        .filter(|name| !name.is_empty())
        .map(path)
        .collect())
}
