//! Readers for model files. Each settles its format's oddities and yields a [`Document`].

mod archive;
pub(crate) mod arrays;
mod bpt;
mod classic;
mod collada;
pub(crate) mod conventions;
mod counted;
pub(crate) mod document;
#[cfg(feature = "fbx")]
mod fbx;
pub(crate) mod folder;
mod foreign;
mod gltf;
mod groups;
pub(crate) mod names;
mod obj;
mod off;
mod ply;
mod readings;
pub(crate) mod source;
mod stl;
pub(crate) mod text;
mod three_mf;
pub(crate) mod tree;
mod vertex_lists;
mod xml;

use std::path::Path;
use std::sync::Arc;

use self::archive::{Allowance, Archive};
use self::document::Document;
#[cfg(feature = "fbx")]
use self::fbx::read as read_fbx;
use self::foreign::READABLE;
use self::source::{Source, excerpt};
use self::text::{split_keyword, uncommented};
use crate::base::error::Result;
use crate::base::input::{Pieces, read_input, refuse_lfs_pointer};
use crate::base::limits;
use crate::base::progress::Progress;

/// Reads a file. Binary STL is several times as large as its mesh, so a large one is read in pieces.
pub(crate) fn open(path: &Path, source: &mut Source) -> Result<Document> {
    if let Some(file) = Pieces::of_large_file(path).filter(|&file| stl::has_exact_length(file)) {
        return stl::read_binary(file, source);
    }
    let bytes = read_input(path)?;
    source.progress.set(Progress::PARSING);
    read(&bytes, source)
}

/// Tells the format by the content, never by the name alone.
pub(crate) fn read(bytes: &[u8], source: &mut Source) -> Result<Document> {
    read_packed(bytes, source, &Allowance::new(bytes.len()), 0)
}

/// `depth` archives have been unpacked to reach `bytes`.
fn read_packed(
    bytes: &[u8],
    source: &mut Source,
    allowance: &Allowance,
    depth: usize,
) -> Result<Document> {
    let fault = |cause: String| source.error(None, cause);
    if !archive::is_gzip(bytes) && !archive::is_zip(bytes)
        || stl::has_exact_length(Pieces::Memory(bytes))
    {
        allowance
            .require_room_to_parse(bytes.len())
            .map_err(fault)?;
        return read_plain(bytes, source);
    }
    if depth == limits::ARCHIVE_DEPTH {
        return Err(fault(format!(
            "its archives are nested past the limit of {depth}"
        )));
    }
    if archive::is_gzip(bytes) {
        let bytes = archive::gunzip(bytes, allowance).map_err(fault)?;
        return read_packed(&bytes, source, allowance, depth + 1);
    }
    let archive = Archive::open(bytes, &source.path, allowance, source.archive.clone());
    let archive = Arc::new(archive.map_err(fault)?);
    if let Some(root) = three_mf::root_part(&archive, source) {
        source.archive = Some(archive.clone());
        return three_mf::read_package(&archive, &root, source);
    }
    let entry = names::choose(&archive, source)?;
    let mut inner = source.sibling(archive.path_of(entry));
    inner.archive = Some(archive.clone());
    let bytes = archive
        .read(entry)
        .map_err(|cause| inner.error(None, cause))?;
    let document = read_packed(&bytes, &mut inner, allowance, depth + 1)?;
    source.first_fault = inner.first_fault;
    // What is said from here on is about the model too.
    source.path = inner.path.clone();
    source.adopt_warnings(inner);
    Ok(document)
}

fn read_plain(bytes: &[u8], source: &mut Source) -> Result<Document> {
    if stl::has_exact_length(Pieces::Memory(bytes)) {
        return stl::read_binary(Pieces::Memory(bytes), source);
    }
    if bytes.starts_with(b"glTF") {
        return gltf::read_binary(bytes, source);
    }
    if ply::is_ply(bytes) {
        return ply::read(bytes, source);
    }
    if bytes.starts_with(b"Kaydara FBX") {
        return read_fbx(bytes, source);
    }
    refuse_lfs_pointer(bytes).map_err(|cause| source.error(None, cause))?;
    if let Some(what) = foreign::by_content(bytes) {
        return Err(source.error(None, format!("this is {what}")));
    }
    let name = names::unpacked(&source.path);
    let is_named_stl = name
        .extension()
        .is_some_and(|it| it.eq_ignore_ascii_case("stl"));
    let document = if !text::is_binary(bytes) {
        read_text(&text::decode(bytes), source)
    } else if is_named_stl || stl::is_plausible(bytes) {
        stl::read_binary(Pieces::Memory(bytes), source)
    } else {
        Err(source.error(None, format!("not a mesh: unknown binary data. {READABLE}")))
    };
    // Some formats have no signature. Their names explain best why they could not be read.
    document.map_err(|error| match foreign::by_name(&name) {
        Some(what) => source.error(None, format!("this is {what}")),
        None => error,
    })
}

#[cfg(not(feature = "fbx"))]
fn read_fbx(_: &[u8], source: &mut Source) -> Result<Document> {
    let message =
        "this is an FBX file, and Lambent was built without its feature `fbx`; export it as glTF";
    Err(source.error(None, message))
}

/// Text FBX opens with comments that a writer may leave out, and then with its header.
fn is_fbx(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim);
    let first =
        lines.find(|line| line.starts_with("; FBX") || !line.is_empty() && !line.starts_with(';'));
    first.is_some_and(|line| line.starts_with("; FBX") || line.starts_with("FBXHeaderExtension:"))
}

fn read_text(text: &str, source: &mut Source) -> Result<Document> {
    let lines = text
        .lines()
        .map(uncommented)
        .filter(|line| !line.is_empty());
    let Some(first) = lines.clone().next() else {
        return Err(source.error(
            None,
            if text.trim().is_empty() {
                "the file is empty"
            } else {
                "the file is empty but for comments"
            },
        ));
    };
    let keyword = split_keyword(first).0.to_ascii_lowercase();
    let whole_numbers = |line: &str| {
        line.split_ascii_whitespace()
            .try_fold(0, |count, word| word.parse::<u64>().ok().map(|_| count + 1))
    };
    let is_obj = |line: &str| {
        ["v", "f", "vn", "vt", "usemtl", "mtllib"]
            .iter()
            .any(|known| split_keyword(line).0.eq_ignore_ascii_case(known))
    };
    match (
        whole_numbers(first),
        lines.clone().nth(1).and_then(whole_numbers),
    ) {
        _ if is_fbx(text) => read_fbx(text.as_bytes(), source),
        _ if keyword == "ply" => ply::read(text.trim_start().as_bytes(), source),
        _ if keyword.starts_with("solid") || keyword == "facet" => stl::read_text(text, source),
        _ if off::is_keyword(&keyword) => off::read(text, source),
        _ if first.starts_with('{') => gltf::read_json(text, None, source),
        _ if first.starts_with('<') => read_xml(text, source),
        (Some(1), Some(2)) => bpt::read(text, source),
        (Some(1 | 2), _) => counted::read(text, source),
        (Some(3), _) => off::read(text, source),
        _ if lines.clone().any(is_obj) => obj::read(text, source),
        _ => Err(source.error(
            None,
            format!("not a mesh: it begins `{}`. {READABLE}", excerpt(first)),
        )),
    }
}

fn read_xml(text: &str, source: &mut Source) -> Result<Document> {
    let what = match xml::root_name(text) {
        Some("COLLADA") => return collada::read(text, source),
        Some("model") => return three_mf::read_part(text, source),
        _ if text.to_ascii_lowercase().contains("<html") => {
            "an HTML page, perhaps from a failed download"
        }
        _ => "an XML document",
    };
    Err(source.error(None, format!("this is {what}. {READABLE}")))
}
