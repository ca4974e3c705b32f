//! Writing a file so that a failure never damages the one that is there.

use std::io::Write;
use std::path::Path;

use super::error::{Error, Result};

/// Writes `bytes` to a temporary file beside `path`, then renames it to `path`.
pub(crate) fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    // Follow a link, so that its target is replaced and not the link itself.
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let existing = std::fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|file| !file.is_file()) {
        // A pipe or a device cannot be renamed over.
        return std::fs::write(path, bytes).map_err(Error::io(path));
    }
    let folder = target
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    let write = || -> std::io::Result<()> {
        // Opened by hand: the crate's own files are private to their owner, whatever the umask.
        let mut file = tempfile::Builder::new()
            .prefix(".lambent-")
            .suffix(".tmp")
            .make_in(folder.unwrap_or(Path::new(".")), |name| {
                std::fs::File::create_new(name)
            })?;
        file.write_all(bytes)?;
        if let Some(existing) = existing {
            file.as_file().set_permissions(existing.permissions())?;
        }
        file.persist(&target)?;
        Ok(())
    };
    write().map_err(Error::io(path))
}
