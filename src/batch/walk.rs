//! Finds the files in and under a folder.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use crate::base::error::{Error, Result, Warning};

/// Those that are `wanted`, in order of their paths. Hidden ones are left out. Links are followed,
/// and each folder is entered once, by its own name if that is among them.
///
/// A dangling link that may have been a wanted file or a folder is listed too, and fails when it is
/// opened. Any other is a warning.
pub(crate) fn files_under(
    folder: &Path,
    wanted: fn(&Path) -> bool,
    warn: &mut impl FnMut(Warning),
) -> Result<Vec<PathBuf>> {
    let mut folders = vec![folder.to_owned()];
    let mut linked = BTreeSet::new();
    let mut entered = HashSet::new();
    let mut files = Vec::new();
    while let Some(folder) = folders.pop().or_else(|| linked.pop_first()) {
        if !entered.insert(folder.canonicalize().map_err(Error::io(&folder))?) {
            continue;
        }
        for entry in std::fs::read_dir(&folder).map_err(Error::io(&folder))? {
            let entry = entry.map_err(Error::io(&folder))?;
            let is_link = entry.file_type().is_ok_and(|kind| kind.is_symlink());
            match entry.path() {
                _ if entry.file_name().as_encoded_bytes().starts_with(b".") => {}
                path if path.is_dir() && is_link => _ = linked.insert(path),
                path if path.is_dir() => folders.push(path),
                path if is_link && !path.exists() => {
                    match wanted(&path) || path.extension().is_none() {
                        true => files.push(path),
                        false => warn(Warning {
                            path,
                            at: None,
                            message: "a dangling link was left out".into(),
                            count: 1,
                        }),
                    }
                }
                path if path.is_file() && wanted(&path) => files.push(path),
                _ => {}
            }
        }
    }
    files.sort();
    Ok(files)
}
