//! Which files a batch draws, where each picture goes, and which are already there.

use std::collections::HashSet;
use std::ffi::OsString;
use std::io::Read;
use std::path::{Component, Path, PathBuf, Prefix};
use std::str::FromStr;

use crate::base::error::{Error, Result};
use crate::cli::walk::files_under;
use crate::formats::folder;
use crate::formats::names::is_model_file;
use crate::scene::Scene;
use crate::scene::file::loader::is_scene_file;
use crate::scene::file::overrides::Override;
use crate::scene::file::version::Version;

/// The folder of the output that mirrors the root, for inputs outside the working folder.
const OUTSIDE: &str = "_root";

pub(super) struct Task {
    pub(super) input: PathBuf,
    /// Within the output folder.
    pub(super) picture: PathBuf,
}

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
    pub(super) fn holds(self, task: &Task) -> bool {
        fingerprint(task.picture.to_string_lossy().replace('\\', "/").as_bytes()) % self.count
            == self.index % self.count
    }
}

/// FNV-1a, with its high half folded in. Unlike the standard library's hash, it will never change.
fn fingerprint(bytes: &[u8]) -> u64 {
    let hash = bytes
        .iter()
        .fold(0xcbf2_9ce4_8422_2325, |hash: u64, &byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        });
    hash ^ hash >> 32
}

/// Each file once, in the order given. `-` stands for a list on standard input.
pub(super) fn tasks(inputs: &[PathBuf]) -> Result<Vec<Task>> {
    // On Windows the standard library's canonical paths start with `\\?\`, and so are a prefix of
    // nothing that a user types.
    let here = std::env::current_dir()
        .and_then(dunce::canonicalize)
        .map_err(Error::io(Path::new(".")))?;
    let mut files = Vec::new();
    for input in inputs {
        for path in if input == Path::new("-") {
            read_list()?
        } else {
            vec![input.clone()]
        } {
            files.extend(if path.is_dir() {
                files_under(&path, |file| is_model_file(file) || is_scene_file(file))?
            } else {
                vec![path]
            });
        }
    }
    let mut seen = HashSet::new();
    let tasks = files.into_iter().map(|input| Task {
        picture: picture_name(&input, &here),
        input,
    });
    Ok(tasks
        .filter(|task| seen.insert(task.picture.clone()))
        .collect())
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

/// What a picture was made from. It is kept in the picture itself, so there is no record to lose
/// or to share between machines.
#[derive(serde::Serialize, serde::Deserialize)]
pub(super) struct Stamp {
    settings: u64,
    /// Relative to the input's folder, where they are in it.
    files: Vec<PathBuf>,
    /// The names that led to no file, each after the file that gave it.
    missing: Vec<(PathBuf, String)>,
}

impl Stamp {
    pub(super) const KEYWORD: &str = "Lambent";

    pub(super) fn new(scene: &Scene, input: &Path, overrides: &[Override]) -> Self {
        let folder = input.parent().unwrap_or(input);
        let within = |file: &Path| {
            file.strip_prefix(folder)
                .map(Path::to_owned)
                .or_else(|_| std::path::absolute(file))
                .ok()
        };
        let missing = scene
            .objects
            .iter()
            .flat_map(|object| &object.model.0.references.missing);
        Self {
            settings: settings(overrides),
            missing: missing
                .filter_map(|(from, name)| Some((within(from)?, name.clone())))
                .collect(),
            files: scene
                .files()
                .into_iter()
                .filter(|file| *file != input)
                .filter_map(within)
                .collect(),
        }
    }

    /// Whether `picture` was made with these settings, after its files last changed, and all that
    /// it lacked is still missing.
    pub(super) fn is_current(picture: &Path, input: &Path, overrides: &[Override]) -> bool {
        let changed = |file: &Path| file.metadata().and_then(|file| file.modified()).ok();
        let read = || {
            let reader =
                png::Decoder::new(std::io::BufReader::new(std::fs::File::open(picture).ok()?))
                    .read_info()
                    .ok()?;
            let text = reader
                .info()
                .utf8_text
                .iter()
                .find(|text| text.keyword == Self::KEYWORD)?
                .get_text()
                .ok()?;
            Some((serde_json::from_str::<Self>(&text).ok()?, changed(picture)?))
        };
        read().is_some_and(|(stamp, made)| {
            let mut files = stamp
                .files
                .iter()
                .map(|file| input.with_file_name(file))
                .chain([input.to_owned()]);
            let is_missing = |(from, name): &(PathBuf, String)| {
                folder::find(&input.with_file_name(from), name).is_none()
            };
            stamp.settings == settings(overrides)
                && stamp.missing.iter().all(is_missing)
                && files.all(|file| changed(&file).is_some_and(|changed| changed <= made))
        })
    }
}

fn settings(overrides: &[Override]) -> u64 {
    let release = env!("CARGO_PKG_VERSION");
    fingerprint(format!("{release} {:?} {overrides:?}", Version::NEWEST).as_bytes())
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
        let named = tasks(&[here.join("m").join("a.obj"), "src/../Cargo.toml".into()]).unwrap();
        assert_eq!(named[0].picture, Path::new("m/a.obj.png"));
        assert_eq!(named[1].picture, Path::new("Cargo.toml.png"));
    }
}
