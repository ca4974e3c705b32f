//! Asking the system's dialog for files.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use winit::window::Window;

use crate::formats::names::{ARCHIVES, EXTENSIONS};

/// rfd does not tell a dialog that was cancelled from one that could not be shown. Nobody cancels
/// one sooner than this.
const QUICKEST_CANCEL: Duration = Duration::from_millis(700);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Wanted {
    Model,
    Environment,
}

pub(super) enum Browsed {
    /// None, if it was cancelled.
    Files(Vec<PathBuf>),
    NoDialog,
}

/// Shows the dialog in `folder`, and returns a function that waits for it.
pub(super) fn browse(
    wanted: Wanted,
    folder: Option<&Path>,
    parent: Option<&Window>,
) -> impl FnOnce() -> Browsed + Send + use<> {
    let (title, kind, extensions) = match wanted {
        Wanted::Model => (
            "Open a model",
            "Models and scenes",
            [EXTENSIONS, ARCHIVES, &["gz", "toml"]].concat(),
        ),
        Wanted::Environment => ("Open an environment", "Environments", vec!["hdr", "exr"]),
    };
    // The portal's patterns heed the case of letters.
    let spellings = extensions
        .iter()
        .flat_map(|it| [it.to_lowercase(), it.to_uppercase()]);
    let mut dialog = rfd::AsyncFileDialog::new()
        .set_title(title)
        .add_filter(kind, &Vec::from_iter(spellings))
        .add_filter("All files", &["*"]);
    if let Some(folder) = folder.filter(|folder| folder.is_dir()) {
        dialog = dialog.set_directory(folder);
    }
    if let Some(parent) = parent {
        dialog = dialog.set_parent(parent);
    }
    let start = Instant::now();
    let answer = dialog.pick_files();
    move || {
        let files = pollster::block_on(answer).unwrap_or_default();
        if files.is_empty() && start.elapsed() < QUICKEST_CANCEL {
            return Browsed::NoDialog;
        }
        Browsed::Files(files.iter().map(|file| file.path().to_owned()).collect())
    }
}

/// The files that typed or pasted text names: a path or a `file:` URL a line, as file managers
/// copy them.
pub(super) fn files_named(text: &str) -> Vec<PathBuf> {
    let path = |line: &str| {
        let line = line.trim().trim_matches(['"', '\'']);
        if let Some(url) = line.strip_prefix("file://") {
            return percent_encoding::percent_decode_str(url)
                .decode_utf8_lossy()
                .into_owned()
                .into();
        }
        let at_home = line.strip_prefix("~/").zip(std::env::home_dir());
        at_home.map_or(line.into(), |(rest, home)| home.join(rest))
    };
    text.lines()
        .map(path)
        .filter(|path| path.is_file())
        .collect()
}
