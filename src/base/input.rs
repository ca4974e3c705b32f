//! Reading the files that the user names.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use rayon::prelude::*;

use super::error::{Error, Result};

/// Bytes that one thread reads. Most of the time goes to faulting in fresh pages, which cores can
/// share.
const BYTES_PER_BLOCK: usize = 4 << 20;

/// `path` may be a pipe, or `-` for standard input.
pub(crate) fn read_input(path: &Path) -> Result<Vec<u8>> {
    if path == Path::new("-") {
        let mut bytes = Vec::new();
        return std::io::stdin()
            .read_to_end(&mut bytes)
            .map(|_| bytes)
            .map_err(Error::io(path));
    }
    let file = std::fs::metadata(path).map_err(|error| match std::fs::read_link(path) {
        Ok(target) => {
            let message = format!("a dangling link to `{}`: {error}", target.display());
            Error::io(path)(std::io::Error::new(error.kind(), message))
        }
        Err(_) => Error::io(path)(error),
    })?;
    #[cfg(unix)]
    if std::os::unix::fs::FileTypeExt::is_char_device(&file.file_type()) {
        return Err(Error::input(path, "a device is not a model"));
    }
    match usize::try_from(file.len()) {
        Ok(length) if file.is_file() && length > BYTES_PER_BLOCK => read_in_blocks(path, length),
        _ => std::fs::read(path),
    }
    .map_err(Error::io(path))
}

fn read_in_blocks(path: &Path, length: usize) -> std::io::Result<Vec<u8>> {
    let mut bytes = bytemuck::allocation::try_zeroed_vec(length)
        .map_err(|()| std::io::ErrorKind::OutOfMemory)?;
    bytes
        .par_chunks_mut(BYTES_PER_BLOCK)
        .enumerate()
        .try_for_each(|(index, block)| read_at(path, index * BYTES_PER_BLOCK, block))?;
    Ok(bytes)
}

fn read_at(path: &Path, start: usize, bytes: &mut [u8]) -> std::io::Result<()> {
    let mut file = File::open(path)?;
    file.seek(SeekFrom::Start(start as u64))?;
    file.read_exact(bytes)
}

/// Bytes that are looked at a piece at a time, and so need not all be in memory.
#[derive(Clone, Copy)]
pub(crate) enum Pieces<'a> {
    Memory(&'a [u8]),
    File { path: &'a Path, length: usize },
}

impl<'a> Pieces<'a> {
    /// `None` unless `path` is a regular file, and large.
    pub(crate) fn of_large_file(path: &'a Path) -> Option<Self> {
        let file = std::fs::metadata(path).ok()?;
        let length = usize::try_from(file.len()).ok()?;
        let is_large = path != Path::new("-") && file.is_file() && length > BYTES_PER_BLOCK;
        is_large.then_some(Self::File { path, length })
    }

    pub(crate) fn len(self) -> usize {
        match self {
            Self::Memory(bytes) => bytes.len(),
            Self::File { length, .. } => length,
        }
    }

    /// As much of `range` as there is. A file's is read into `buffer`.
    pub(crate) fn get<'b>(
        &'b self,
        range: Range<usize>,
        buffer: &'b mut Vec<u8>,
    ) -> Result<&'b [u8]> {
        let range = range.start.min(self.len())..range.end.min(self.len());
        match self {
            Self::Memory(bytes) => Ok(&bytes[range]),
            Self::File { path, .. } => {
                buffer.resize(range.len(), 0);
                read_at(path, range.start, buffer).map_err(Error::io(path))?;
                Ok(buffer)
            }
        }
    }
}

/// Reads a file that another file names: never a device or a pipe, which could hang.
pub(crate) fn read_regular_file(path: &Path) -> Result<Vec<u8>> {
    let metadata = std::fs::metadata(path).map_err(Error::io(path))?;
    if !metadata.is_file() {
        return Err(Error::input(path, "not a regular file"));
    }
    // Kernel files pass for regular ones of length 0, and some of them never end.
    if metadata.len() == 0 {
        return Ok(Vec::new());
    }
    std::fs::read(path).map_err(Error::io(path))
}

/// A clone that was made without Git LFS has a few lines of text in place of each large file.
pub(crate) fn refuse_lfs_pointer(bytes: &[u8]) -> Result<(), String> {
    match bytes.starts_with(b"version https://git-lfs") {
        true => Err("this is a Git LFS pointer, not the file itself; run `git lfs pull`".into()),
        false => Ok(()),
    }
}
