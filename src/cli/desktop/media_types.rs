//! The media types of the formats that are read.

use std::collections::BTreeSet;

/// In each text file that `install` writes, to tell it from one of the user's own.
pub(super) const MARK: &str = "Written by `lambent desktop install`.";

/// Each one's name, its extension and its description. Those under `application/` are F3D's names,
/// so that the two programs agree on a system that has both.
const TYPES: &[[&str; 3]] = &[
    ["model/gltf-binary", "glb", "glTF model"],
    ["model/gltf+json", "gltf", "glTF model"],
    #[cfg(feature = "fbx")]
    ["application/vnd.fbx", "fbx", "FBX model"],
    ["model/vnd.collada+xml", "dae", "COLLADA model"],
    ["model/3mf", "3mf", "3MF model"],
    ["model/obj", "obj", "OBJ model"],
    ["application/vnd.ply", "ply", "PLY model"],
    ["model/stl", "stl", "STL model"],
    ["application/vnd.off", "off", "OFF model"],
    ["model/x-bezier-patches", "bpt", "Bézier patches"],
];

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    TYPES.iter().map(|&[name, ..]| name)
}

/// For shared-mime-info: the types that the system lacks, or whose extension it also gives to another,
/// as it gives `.obj` to Tgif's drawings. The others keep the system's translated descriptions.
pub(super) fn package() -> String {
    let folders = std::env::var_os("XDG_DATA_DIRS").filter(|it| !it.is_empty());
    let folders = folders.unwrap_or("/usr/local/share:/usr/share".into());
    let lists = std::env::split_paths(&folders).map(|folder| folder.join("mime/globs2"));
    let globs = String::from_iter(lists.flat_map(std::fs::read_to_string));
    let is_settled = |name: &str, extension: &str| {
        // Each line is a weight, a type and a pattern.
        let suffix = format!(":*.{extension}");
        let types = globs
            .lines()
            .filter_map(|line| line.strip_suffix(&suffix)?.split(':').nth(1));
        BTreeSet::from_iter(types) == BTreeSet::from([name])
    };
    let mut xml = String::from(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <mime-info xmlns=\"http://www.freedesktop.org/standards/shared-mime-info\">\n",
    );
    xml += &format!("  <!-- {MARK} -->\n");
    for [name, extension, description] in TYPES.iter().filter(|it| !is_settled(it[0], it[1])) {
        // The usual weight is 50.
        xml += &format!(
            "  <mime-type type=\"{name}\">\n    <comment>{description}</comment>\n    \
             <glob pattern=\"*.{extension}\" weight=\"60\"/>\n  </mime-type>\n"
        );
    }
    xml + "</mime-info>\n"
}
