//! Which files are taken for models where there are many, in a folder or an archive. A file that is
//! named outright may have any name.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use super::archive::{Archive, Entry, is_clutter};
use super::foreign;
use super::source::{Source, name_excerpt};
use crate::base::error::Result;

/// Those that keep the most of a model come first, since a download often holds it in several.
pub(crate) const EXTENSIONS: &[&str] = &[
    "glb", "gltf", "fbx", "dae", "3mf", "obj", "ply", "stl", "off", "bpt",
];
pub(crate) const ARCHIVES: &[&str] = &["zip", "kmz", "zae"];

fn place(path: &Path, extensions: &[&str]) -> Option<usize> {
    let extension = path.extension()?;
    extensions
        .iter()
        .position(|known| extension.eq_ignore_ascii_case(known))
}

/// Without a last `.gz`.
pub(super) fn unpacked(path: &Path) -> PathBuf {
    match place(path, &["gz"]) {
        Some(_) => path.with_extension(""),
        None => path.to_owned(),
    }
}

/// The lower, the sooner it is taken from an archive.
fn rank(path: &Path) -> Option<usize> {
    let inner = || place(path, ARCHIVES).map(|_| EXTENSIONS.len());
    place(&unpacked(path), EXTENSIONS).or_else(inner)
}

/// A zip archive counts only if it lists a model.
pub(crate) fn is_model_file(path: &Path) -> bool {
    if place(path, ARCHIVES).is_none() {
        return rank(path).is_some();
    }
    let file = path.is_file().then(|| File::open(path).ok()).flatten();
    let zip = file.and_then(|file| zip::ZipArchive::new(BufReader::new(file)).ok());
    // One that cannot be listed is taken, so that its fault is told.
    zip.is_none_or(|zip| {
        let mut names = zip.file_names().flatten();
        names.any(|name| !is_clutter(&name) && rank(Path::new(&*name)).is_some())
    })
}

/// The largest model of the best format. If there are others, a warning.
pub(super) fn choose<'a>(archive: &'a Archive, source: &mut Source) -> Result<&'a Entry> {
    let ranked = |entry: &'a Entry| Some((rank(Path::new(&entry.name))?, entry));
    let models: Vec<_> = archive.entries.iter().filter_map(ranked).collect();
    let best = models
        .iter()
        .min_by_key(|(rank, entry)| (*rank, u64::MAX - entry.length));
    if let Some(&(_, best)) = best {
        if models.len() > 1 {
            let [name, count] = [name_excerpt(&best.name), models.len().to_string()];
            source.warn(
                None,
                &format!("of its {count} models only `{name}` is drawn; unpack it for the others"),
            );
        }
        return Ok(best);
    }
    let held = |entry: &Entry| foreign::by_name(Path::new(&entry.name));
    let cause = match (archive.entries.iter().find_map(held), &archive.entries[..]) {
        (Some(what), _) => format!("the archive holds {what}"),
        (None, [only]) => return Ok(only),
        (None, _) => match foreign::by_name(&source.path) {
            Some(what) => format!("this is {what}"),
            None => format!("the archive holds no model. {}", foreign::READABLE),
        },
    };
    Err(source.error(None, cause))
}
