//! The files that were opened last.

use std::path::{Path, PathBuf};

use etcetera::BaseStrategy;

use crate::base::output::write_atomically;

const MOST: usize = 10;

/// By default it is stored nowhere. A list that cannot be read or written is done without.
#[derive(Default)]
pub(super) struct Recent {
    store: Option<PathBuf>,
    /// The newest first.
    pub(super) paths: Vec<PathBuf>,
}

impl Recent {
    /// Where the platform keeps an application's state.
    pub(super) fn of_user() -> Self {
        let folders = etcetera::base_strategy::choose_native_strategy().ok();
        let folder = folders.map(|it| it.state_dir().unwrap_or_else(|| it.data_dir()));
        Self::at(folder.map(|folder| folder.join("lambent").join("recent.json")))
    }

    pub(super) fn at(store: Option<PathBuf>) -> Self {
        let paths = store.as_deref().and_then(read).unwrap_or_default();
        Self { store, paths }
    }

    /// Passes over what is no file, such as a shape's name.
    pub(super) fn add(&mut self, inputs: &[PathBuf]) {
        let files = inputs.iter().filter(|input| input.is_file());
        let absolute = files.filter_map(|file| dunce::canonicalize(file).ok());
        // JSON holds only Unicode.
        let new = Vec::from_iter(absolute.filter(|file| file.to_str().is_some()));
        if new.is_empty() {
            return;
        }
        // Another window may have added to it.
        if let Some(stored) = self.store.as_deref().and_then(read) {
            self.paths = stored;
        }
        for file in new {
            self.paths.retain(|old| *old != file);
            self.paths.insert(0, file);
        }
        self.paths.truncate(MOST);
        self.write();
    }

    pub(super) fn clear(&mut self) {
        self.paths.clear();
        self.write();
    }

    fn write(&self) -> Option<()> {
        let store = self.store.as_ref()?;
        std::fs::create_dir_all(store.parent()?).ok()?;
        write_atomically(store, &serde_json::to_vec_pretty(&self.paths).ok()?).ok()
    }
}

fn read(store: &Path) -> Option<Vec<PathBuf>> {
    let mut paths: Vec<PathBuf> = serde_json::from_slice(&std::fs::read(store).ok()?).ok()?;
    paths.truncate(MOST);
    Some(paths)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_windows_share_a_list_of_the_newest_files() {
        let folder = tempfile::tempdir().unwrap();
        let root = dunce::canonicalize(folder.path()).unwrap();
        let file = |number: usize| root.join(format!("{number}.obj"));
        let store = root.join("recent.json");
        std::fs::write(&store, "damaged").unwrap();
        let mut windows = [(); 2].map(|()| Recent::at(Some(store.clone())));
        for number in (0..12).chain([5]) {
            std::fs::write(file(number), "").unwrap();
            windows[number % 2].add(&[file(number), "teapot".into()]);
        }
        assert_eq!(
            Recent::at(Some(store)).paths,
            [5, 11, 10, 9, 8, 7, 6, 4, 3, 2].map(file)
        );
    }
}
