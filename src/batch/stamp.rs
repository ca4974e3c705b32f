//! Whether a picture is finished: what it was made from, and whether any of that has changed.

use std::path::{Path, PathBuf};

use crate::formats::folder;
use crate::scene::Scene;
use crate::scene::file::overrides::Override;
use crate::scene::file::version::Version;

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

    pub(super) fn new(scene: &Scene, input: &Path, settings: u64) -> Self {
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
            settings,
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
    pub(super) fn is_current(picture: &Path, input: &Path, settings: u64) -> bool {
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
            stamp.settings == settings
                && stamp.missing.iter().all(is_missing)
                && files.all(|file| changed(&file).is_some_and(|changed| changed <= made))
        })
    }
}

/// A fingerprint of them and of the release.
pub(super) fn settings(overrides: &[Override]) -> u64 {
    let release = env!("CARGO_PKG_VERSION");
    // Keys that can reach the same value end alike, and so keep their order.
    let mut sorted = Vec::from_iter(overrides);
    let mut pairs = overrides
        .iter()
        .flat_map(|a| overrides.iter().map(move |b| (a, b)));
    if !pairs.any(|(a, b)| may_interfere(a, b)) {
        sorted.sort_by_cached_key(|it| it.steps().pop());
    }
    let keys = Vec::from_iter(sorted.into_iter().map(Override::canonical));
    fingerprint(format!("{release} {:?} {keys:?}", Version::NEWEST).as_bytes())
}

/// Whether `a` displaces `b`, may replace a table or a list that holds it, or may add an entry to a
/// list that `b` reaches all of.
fn may_interfere(a: &Override, b: &Override) -> bool {
    let (own, other) = (a.steps(), b.steps());
    let (Some(last), Some((key, tables))) = (own.last(), other.split_last()) else {
        return false;
    };
    let is_index = |step: &String| step.parse::<usize>().is_ok();
    let has_index = |steps: &[String]| steps.get(1).is_some_and(is_index);
    let may_add = own[0] == other[0] && has_index(&own) && !has_index(&other);
    a.displaces().contains(&key.as_str()) || tables.contains(last) || is_index(last) || may_add
}

/// FNV-1a, with its high half folded in. Unlike the standard library's hash, it will never change.
pub(crate) fn fingerprint(bytes: &[u8]) -> u64 {
    let hash = bytes
        .iter()
        .fold(0xcbf2_9ce4_8422_2325, |hash: u64, &byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        });
    hash ^ hash >> 32
}

#[cfg(test)]
mod tests {
    #[test]
    fn settings_are_the_same_however_they_are_spelt_or_ordered() {
        let of = |words: [&str; 2]| super::settings(&words.map(|word| word.parse().unwrap()));
        let flags = of(["render.size=8x6", "camera.fov=40"]);
        assert_eq!(flags, of(["camera.fov=40.0", "render.size=[8, 6]"]));
        assert_ne!(flags, of(["render.size=6x8", "camera.fov=40"]));
        for [a, b] in [
            ["object.scale=2", "object.0.scale=3"],
            ["camera.fov=9", "camera.intrinsics=9,9,4,4"],
            ["material.diffuse=1,0,0", "object.material=brass"],
            ["light=[]", "light.0.intensity=2"],
            ["light.1.direction=1,0,0", "light.intensity=2"],
        ] {
            assert_ne!(of([a, b]), of([b, a]));
        }
    }
}
