//! The files that tell a desktop how to start Lambent.

use std::path::Path;

use super::media_types::{self, MARK};
use crate::base::error::{Error, Result};

pub(super) fn viewer(program: &Path) -> Result<String> {
    let start = start(program, "%f")?;
    Ok(format!(
        "# {MARK}
[Desktop Entry]
Type=Application
Name=Lambent
GenericName=3D Model Viewer
Comment=Open a 3D model and turn it
Icon=lambent
Terminal=false
StartupWMClass=lambent
Categories=Graphics;3DGraphics;Viewer;
Keywords=mesh;glTF;STL;OBJ;PLY;FBX;3MF;
{start}"
    ))
}

pub(super) fn thumbnailer(program: &Path) -> Result<String> {
    let start = start(program, "desktop thumbnail %i %o %s")?;
    Ok(format!("# {MARK}\n[Thumbnailer Entry]\n{start}"))
}

/// The keys that say what to run, and for which files.
fn start(program: &Path, arguments: &str) -> Result<String> {
    // Desktops look for the program before they read `%%` as `%`.
    let is_unfit = |c: char| c.is_control() || matches!(c, '%' | '=');
    let Some(path) = program.to_str().filter(|path| !path.contains(is_unfit)) else {
        let why = "a desktop entry cannot name a path with `%`, `=`, or characters that are not text; move the program";
        return Err(Error::input(program, why));
    };
    // The file's own escapes are undone first, and then the command's.
    let [path, word] = [path.to_owned(), quoted(path)].map(|it| it.replace('\\', r"\\"));
    let types = String::from_iter(media_types::names().flat_map(|name| [name, ";"]));
    Ok(format!(
        "TryExec={path}\nExec={word} {arguments}\nMimeType={types}\n"
    ))
}

/// Only if it must be, since simple readers take quotes for a part of the path.
fn quoted(word: &str) -> String {
    if !word.contains(|c| " \"'\\><~|&;$*?#()`".contains(c)) {
        return word.to_owned();
    }
    let escaped = ['\\', '"', '`', '$']
        .iter()
        .fold(word.to_owned(), |word, c| {
            word.replace(*c, &format!("\\{c}"))
        });
    format!("\"{escaped}\"")
}
