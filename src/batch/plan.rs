//! Which files a batch draws, and where each picture goes.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Component, Path, PathBuf, Prefix};

use super::walk::files_under;
use crate::base::error::{Error, Result, Warning};
use crate::formats::names::is_model_file;
use crate::scene::file::loader::is_scene_file;

/// The folder of the output that mirrors the root, for inputs outside the working folder.
const OUTSIDE: &str = "_root";

/// Each file once, in the order given, with its picture's name within the output folder.
pub(super) fn names(
    inputs: &[impl AsRef<Path>],
    warn: &mut impl FnMut(Warning),
) -> Result<Vec<(PathBuf, PathBuf)>> {
    // On Windows the standard library's canonical paths start with `\\?\`, and so are a prefix of
    // nothing that a user types.
    let here = std::env::current_dir()
        .and_then(dunce::canonicalize)
        .map_err(Error::io(Path::new(".")))?;
    let mut files = Vec::new();
    for path in inputs.iter().map(AsRef::as_ref) {
        files.extend(if path.is_dir() {
            files_under(
                path,
                |file| is_model_file(file) || is_scene_file(file),
                warn,
            )?
        } else {
            vec![path.to_owned()]
        });
    }
    let mut seen = HashSet::new();
    let named = files.into_iter().map(|input| {
        let picture = picture_name(&input, &here);
        (input, picture)
    });
    Ok(named
        .filter(|(_, picture)| seen.insert(picture.clone()))
        .collect())
}

/// The input's whole path with `.png` added, so that two inputs never share a picture.
fn picture_name(input: &Path, here: &Path) -> PathBuf {
    let mut whole = here.join(input);
    // Links are followed only where `..` needs it, so that a linked folder keeps its name.
    if whole.components().any(|part| part == Component::ParentDir) {
        whole = dunce::canonicalize(&whole).unwrap_or(whole);
    }
    name_within(&steps(&whole), &steps(here)).with_added_extension("png")
}

/// The folders that lead to `path`, with a Windows drive or share spelt in one way.
fn steps(path: &Path) -> Vec<OsString> {
    let spell = |part| match part {
        Component::Prefix(prefix) => spell_prefix(prefix.kind()),
        Component::Normal(name) => vec![name.to_owned()],
        Component::RootDir | Component::CurDir | Component::ParentDir => Vec::new(),
    };
    path.components().flat_map(spell).collect()
}

fn spell_prefix(prefix: Prefix<'_>) -> Vec<OsString> {
    match prefix {
        Prefix::Disk(letter) | Prefix::VerbatimDisk(letter) => {
            vec![char::from(letter).to_uppercase().to_string().into()]
        }
        Prefix::UNC(server, share) | Prefix::VerbatimUNC(server, share) => {
            vec![server.into(), share.into()]
        }
        Prefix::Verbatim(name) | Prefix::DeviceNS(name) => {
            vec![name.to_string_lossy().replace(':', "").into()]
        }
    }
}

fn name_within(whole: &[OsString], here: &[OsString]) -> PathBuf {
    match whole.strip_prefix(here) {
        Some(inside) if inside.first().is_none_or(|first| first != OUTSIDE) => {
            inside.iter().collect()
        }
        _ => Path::new(OUTSIDE).join(whole.iter().collect::<PathBuf>()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_windows_path_has_one_name_however_its_prefix_is_spelt() {
        let path = |prefix, rest: &str| [spell_prefix(prefix), steps(Path::new(rest))].concat();
        let here = path(Prefix::VerbatimDisk(b'C'), "work");
        let name = |prefix, rest| name_within(&path(prefix, rest), &here);
        assert_eq!(
            name(Prefix::Disk(b'c'), "work/m/a.obj"),
            Path::new("m/a.obj")
        );
        assert_eq!(
            name(Prefix::Disk(b'D'), "work/a.obj"),
            Path::new("_root/D/work/a.obj")
        );
        let [server, share] = ["nas", "models"].map(std::ffi::OsStr::new);
        for prefix in [
            Prefix::UNC(server, share),
            Prefix::VerbatimUNC(server, share),
        ] {
            assert_eq!(name(prefix, "a.obj"), Path::new("_root/nas/models/a.obj"));
        }
    }

    #[test]
    fn an_absolute_path_under_the_working_folder_is_named_from_there() {
        let here = std::env::current_dir().unwrap();
        let named = names(
            &[here.join("m").join("a.obj"), "src/../Cargo.toml".into()],
            &mut drop,
        )
        .unwrap();
        assert_eq!(named[0].1, Path::new("m/a.obj.png"));
        assert_eq!(named[1].1, Path::new("Cargo.toml.png"));
    }
}
