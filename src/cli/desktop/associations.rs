//! The user's `mimeapps.list`, which says what opens each type of file.
//!
//! A type's value is a list, of which the first program that is installed is taken. Lambent goes in
//! front of what is there. So taking it out again restores the rest, with no record of what was before.

use std::path::{Path, PathBuf};

use super::media_types;

/// The name of Lambent's desktop entry.
pub(super) const ENTRY: &str = "lambent.desktop";
/// The list for all desktops. That for one has its name in front, as `gnome-mimeapps.list`.
pub(super) const GENERAL: &str = "mimeapps.list";
const DEFAULTS: &str = "[Default Applications]";

/// Those that are in the folder `config`.
pub(super) fn lists(config: &Path) -> impl Iterator<Item = PathBuf> {
    let entries = std::fs::read_dir(config).into_iter().flatten().flatten();
    let lists = entries.filter(|entry| entry.file_name().to_string_lossy().ends_with(GENERAL));
    lists.map(|entry| entry.path())
}

/// With Lambent first for each of its types that `text` has a default for, and if `adds` for the others.
pub(super) fn with_defaults(text: &str, adds: bool) -> String {
    let mut missing = Vec::from_iter(media_types::names());
    let mut lines = Vec::new();
    let mut group = "";
    let mut header = None;
    for line in text.split_inclusive('\n') {
        if line.starts_with('[') {
            group = line.trim_end();
            header = header.or((group == DEFAULTS).then_some(lines.len()));
        }
        match default_of_ours(group, line) {
            Some((key, value)) => {
                missing.retain(|name| *name != key.trim());
                let (space, value) =
                    value.split_at(value.len() - value.trim_start_matches(' ').len());
                lines.push(format!("{key}={space}{ENTRY};{}", without_entry(value)));
            }
            None => lines.push(line.to_owned()),
        }
    }
    if adds && !missing.is_empty() {
        let added = String::from_iter(missing.iter().map(|name| format!("{name}={ENTRY};\n")));
        match header {
            Some(at) if lines[at].ends_with('\n') => lines.insert(at + 1, added),
            Some(at) => lines.insert(at + 1, format!("\n{added}")),
            None => {
                let first_group = lines.iter().position(|line| line.starts_with('['));
                lines.insert(first_group.unwrap_or(0), format!("{DEFAULTS}\n{added}"));
            }
        }
    }
    lines.concat()
}

/// A key that names nothing else goes too, and so does a group that had no other line.
pub(super) fn without_lambent(text: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    let mut group = "";
    let mut all = text.split_inclusive('\n').peekable();
    while let Some(line) = all.next() {
        if line.starts_with('[') {
            group = line.trim_end();
        }
        let stated = default_of_ours(group, line);
        let Some((key, value)) = stated.filter(|it| without_entry(it.1) != it.1) else {
            lines.push(line.to_owned());
            continue;
        };
        let others = without_entry(value);
        if !others.trim().is_empty() {
            lines.push(format!("{key}={others}"));
        } else if all.peek().is_none_or(|next| next.starts_with('[')) {
            lines.pop_if(|last| last.starts_with('['));
        }
    }
    lines.concat()
}

/// The key and the value of a line that gives the default for one of Lambent's types.
fn default_of_ours<'a>(group: &str, line: &'a str) -> Option<(&'a str, &'a str)> {
    let stated = line.split_once('=').filter(|_| group == DEFAULTS);
    stated.filter(|(key, _)| media_types::names().any(|name| name == key.trim()))
}

/// `value` is a list with semicolons, and perhaps the end of its line.
fn without_entry(value: &str) -> String {
    let kept = |item: &str| match item.trim().trim_end_matches(';') == ENTRY {
        true => item.replace(ENTRY, "").replace(';', ""),
        false => item.to_owned(),
    };
    value.split_inclusive(';').map(kept).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn taking_lambent_out_leaves_a_list_as_it_was() {
        for text in [
            "",
            "# mine\n[Added Associations]\nmodel/stl=a.desktop;",
            "[Default Applications]\nmodel/stl = a.desktop\n\n[Removed Associations]\nmodel/obj=b.desktop;\n",
            "[Default Applications]\r\ntext/plain=not-lambent.desktop\r\nmodel/obj=a.desktop;b.desktop;",
        ] {
            let once = with_defaults(text, true);
            assert_eq!(
                once.matches(&format!("{ENTRY};")).count(),
                media_types::names().count()
            );
            assert_eq!(with_defaults(&once, true), once);
            assert_eq!(without_lambent(&once), text);
        }
        let own = "[Default Applications]\napplication/zip=lambent.desktop;\n\
                   [Added Associations]\nmodel/stl=lambent.desktop;\n";
        assert_eq!(without_lambent(&with_defaults(own, true)), own);
    }
}
