//! Loading off the event thread, loading again when a file is saved, and stepping through a folder.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use notify::{EventKind, RecursiveMode, Watcher};

use super::task::{Task, Waker};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::formats::names::is_model_file;
use crate::scene::Scene;
use crate::scene::file::loader::is_scene_file;
use crate::scene::file::overrides::Override;

/// A program may save a file in several writes; it is read once they have stopped for this long.
const SETTLE: Duration = Duration::from_millis(150);

/// Why a scene was loaded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Occasion {
    Opened,
    Saved,
}

pub(super) struct Files {
    pub(super) inputs: Vec<PathBuf>,
    /// Those of the scene on show. They differ while others load, and if those fail to.
    loaded: Vec<PathBuf>,
    overrides: Vec<Override>,
    waker: Waker,
    task: Task<Result<Scene>>,
    pub(super) progress: Progress,
    /// The inputs have been loaded well at least once.
    is_open: bool,
    watcher: Option<notify::RecommendedWatcher>,
    /// The other files that the last good scene came from.
    references: Vec<PathBuf>,
    changed_at: Arc<Mutex<Option<Instant>>>,
}

impl Files {
    pub(super) fn new(inputs: Vec<PathBuf>, overrides: Vec<Override>, waker: Waker) -> Self {
        let (task, progress, references, changed_at) = Default::default();
        let mut files = Self {
            inputs,
            loaded: Vec::new(),
            overrides,
            waker,
            task,
            progress,
            is_open: false,
            watcher: None,
            references,
            changed_at,
        };
        // Flags alone describe a scene too, as they do for `render`.
        if !files.inputs.is_empty() || !files.overrides.is_empty() {
            files.load();
        }
        files
    }

    pub(super) fn open(&mut self, inputs: Vec<PathBuf>) {
        // These keys were the first model, or named its parts; they are no settings for the next.
        let own = [
            "mesh",
            "shape",
            "implicit",
            "parametric",
            "hide",
            "section",
            "variant",
            "animation",
            "from_file",
        ];
        self.overrides.retain(|assignment| {
            !own.contains(&assignment.key().rsplit('.').next().unwrap_or_default())
        });
        self.inputs = inputs;
        self.is_open = false;
        self.references = Vec::new();
        self.load();
    }

    /// Opens the file `steps` further on in the folder of the first input. Returns whether there is
    /// one.
    pub(super) fn step(&mut self, steps: isize) -> bool {
        let next = self
            .inputs
            .first()
            .and_then(|current| neighbour(current, steps));
        next.map(|next| self.open(vec![next])).is_some()
    }

    /// What is loading, or else what is on show.
    pub(super) fn named(&self) -> &[PathBuf] {
        if self.is_loading() {
            &self.inputs
        } else {
            &self.loaded
        }
    }

    pub(super) fn name(&self) -> String {
        let names: Vec<_> = self
            .named()
            .iter()
            .map(|input| {
                input
                    .file_name()
                    .unwrap_or(input.as_os_str())
                    .to_string_lossy()
            })
            .collect();
        if names.is_empty() {
            "Lambent".into()
        } else {
            names.join(", ")
        }
    }

    pub(super) fn has_scene_file(&self) -> bool {
        self.inputs.iter().any(|input| is_scene_file(input))
    }

    pub(super) fn is_loading(&self) -> bool {
        self.task.is_running()
    }

    /// How long until [`Files::poll`] has something to do by itself.
    pub(super) fn patience(&self) -> Option<Duration> {
        self.changed_at
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .map(|at| SETTLE.saturating_sub(at.elapsed()))
    }

    pub(super) fn poll(&mut self) -> Option<(Result<Scene>, Occasion)> {
        if self.patience() == Some(Duration::ZERO) && !self.is_loading() {
            self.load();
        }
        let loaded = self.task.take()?;
        let occasion = if self.is_open {
            Occasion::Saved
        } else {
            Occasion::Opened
        };
        if let Ok(scene) = &loaded {
            self.is_open = true;
            self.loaded = self.inputs.clone();
            self.references = scene.files().into_iter().map(Path::to_owned).collect();
            self.watch();
        }
        Some((loaded, occasion))
    }

    fn load(&mut self) {
        *self
            .changed_at
            .lock()
            .unwrap_or_else(PoisonError::into_inner) = None;
        self.watch();
        self.progress = Progress::default();
        let inputs = self.inputs.clone();
        let overrides = self.overrides.clone();
        let progress = self.progress.clone();
        self.task.start(&self.waker, move || {
            Scene::load_with_progress(&inputs, &overrides, progress)
        });
    }

    /// Watches folders, since an editor saves by putting a new file in the old one's place. Where
    /// the system cannot watch, the viewer goes on without.
    fn watch(&mut self) {
        let files: BTreeSet<PathBuf> = self
            .inputs
            .iter()
            .chain(&self.references)
            .filter_map(|file| file.canonicalize().ok())
            .collect();
        let folders: BTreeSet<PathBuf> = files
            .iter()
            .filter_map(|file| Some(file.parent()?.to_owned()))
            .collect();
        let changed_at = self.changed_at.clone();
        let waker = self.waker.clone();
        let notice = move |event: notify::Result<notify::Event>| {
            let is_change = |event: &notify::Event| {
                matches!(event.kind, EventKind::Create(_) | EventKind::Modify(_))
            };
            if event.is_ok_and(|event| {
                is_change(&event) && event.paths.iter().any(|path| files.contains(path))
            }) {
                *changed_at.lock().unwrap_or_else(PoisonError::into_inner) = Some(Instant::now());
                waker();
            }
        };
        if let Ok(mut watcher) = notify::recommended_watcher(notice) {
            folders
                .iter()
                .for_each(|folder| drop(watcher.watch(folder, RecursiveMode::NonRecursive)));
            self.watcher = Some(watcher);
        }
    }
}

/// The model or scene `steps` on from `current` in order of name, round and round.
pub(super) fn neighbour(current: &Path, steps: isize) -> Option<PathBuf> {
    let current = std::path::absolute(current)
        .ok()
        .filter(|current| current.is_file())?;
    let mut paths: Vec<PathBuf> = std::fs::read_dir(current.parent()?)
        .ok()?
        .flatten()
        .map(|entry| entry.path())
        .collect();
    paths.retain(|path| {
        *path == current || path.is_file() && (is_model_file(path) || is_scene_file(path))
    });
    paths.sort_by_cached_key(|path| (path.to_string_lossy().to_lowercase(), path.clone()));
    let place = paths.iter().position(|path| *path == current)? as isize;
    Some(paths.swap_remove((place + steps).rem_euclid(paths.len() as isize) as usize))
        .filter(|next| *next != current)
}

pub(super) fn is_environment_file(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    extension.eq_ignore_ascii_case("hdr") || extension.eq_ignore_ascii_case("exr")
}

/// The first of `stem.extension`, `stem-2.extension` and so on that does not exist.
pub(super) fn unused_name(stem: &str, extension: &str) -> PathBuf {
    let name = |number: u32| {
        PathBuf::from(if number == 1 {
            format!("{stem}.{extension}")
        } else {
            format!("{stem}-{number}.{extension}")
        })
    };
    (1..)
        .map(name)
        .find(|path| path.symlink_metadata().is_err())
        .unwrap_or_default()
}
