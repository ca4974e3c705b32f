//! The modules point one way, no files import each other in a circle, and only some modules may
//! know wgpu, the window or the terminal.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// A module may use those of a lower rank.
const RANKS: [&[&str]; 14] = [
    &["base"],
    &["material"],
    &["geometry"],
    &["formats"],
    &["asset"],
    &["scene"],
    &["frame"],
    &["cpu", "gpu"],
    &["image"],
    &["renderer"],
    &["verify"],
    &["batch"],
    &["viewer"],
    &["cli"],
];

const RESERVED: [(&str, &[&str]); 9] = [
    ("wgpu::", &["gpu", "renderer", "viewer"]),
    ("winit::", &["viewer"]),
    ("egui::", &["viewer"]),
    ("clap::", &["cli"]),
    ("println!", &["cli"]),
    ("print!", &["cli"]),
    ("stdout()", &["cli"]),
    ("stderr()", &["cli"]),
    ("process::exit", &[]),
];

fn sources(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(_) if path.ends_with("tests") => Vec::new(),
        Ok(entries) => entries
            .flat_map(|entry| sources(&entry.unwrap().path()))
            .collect(),
        Err(_) if path.ends_with("tests.rs") => Vec::new(),
        Err(_) => vec![path.to_owned()],
    }
}

fn rank(module: &str) -> Option<usize> {
    RANKS.iter().position(|modules| modules.contains(&module))
}

/// Without comments and unit tests.
fn code(text: &str) -> String {
    let lines = text.lines().take_while(|&line| line != "mod tests {");
    lines
        .filter(|line| !line.trim_start().starts_with("//"))
        .collect()
}

/// `depth` is the number of `super`s that reach the crate's root.
fn faults(module: &str, depth: usize, text: &str) -> Vec<String> {
    let code = code(text).replace(&"super::".repeat(depth), "crate::");
    let used = code
        .split("crate::")
        .skip(1)
        .map(|path| path.split(|c: char| !c.is_alphanumeric()).next().unwrap());
    let upward = used
        .filter(|&used| used != module && rank(used).is_none_or(|used| Some(used) >= rank(module)));
    let reserved = RESERVED
        .iter()
        .filter(|(word, owners)| code.contains(word) && !owners.contains(&module));
    upward
        .chain(reserved.map(|(word, _)| *word))
        .map(str::to_owned)
        .collect()
}

#[test]
fn a_module_uses_only_those_before_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut found = Vec::new();
    for path in sources(&root)
        .iter()
        .filter(|path| !path.ends_with("lib.rs") && !path.ends_with("main.rs"))
    {
        let within = path.strip_prefix(&root).unwrap().with_extension("");
        let module = within.iter().next().unwrap().to_str().unwrap();
        assert!(rank(module).is_some(), "`{module}` has no rank");
        let depth = within.iter().filter(|&step| step != "mod").count();
        let faults = faults(module, depth, &std::fs::read_to_string(path).unwrap());
        found.extend(
            faults
                .iter()
                .map(|used| format!("{} uses `{used}`", within.display())),
        );
    }
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn each_kind_of_fault_is_found() {
    assert_eq!(
        faults("cpu", 2, "use crate::gpu::Gpu; use crate::frame::Frame;"),
        ["gpu"]
    );
    assert_eq!(
        faults(
            "scene",
            2,
            "use super::super::image::Image; use crate::Renderer;"
        ),
        ["image", "Renderer"]
    );
    assert_eq!(
        faults("cpu", 1, "fn f(_: wgpu::Device) { eprintln!() }"),
        ["wgpu::", "println!"]
    );
}

/// Every path in `code`, with the braces of a `use` multiplied out.
fn paths(code: &str) -> Vec<String> {
    let mut paths = Vec::new();
    let mut prefixes = vec![String::new()];
    for piece in code.split_inclusive(|c: char| !c.is_alphanumeric() && !"_:".contains(c)) {
        let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric() && !"_:".contains(c));
        let path = format!("{}{word}", prefixes.last().unwrap());
        if piece.ends_with("::{") {
            prefixes.push(path);
            continue;
        }
        if !word.is_empty() && path.contains("::") {
            paths.push(path);
        }
        if piece.ends_with('}') && prefixes.len() > 1 {
            prefixes.pop();
        }
    }
    paths
}

/// The files that `module` names. `files` holds the text of each, by its module's path.
fn imports<'a>(module: &str, files: &'a BTreeMap<String, String>) -> BTreeSet<&'a str> {
    let file_of = |path: &String| {
        let mut steps: Vec<&str> = module.split("::").collect();
        for step in path.split("::") {
            match step {
                "crate" => steps.clear(),
                "super" => _ = steps.pop(),
                "self" => {}
                _ => steps.push(step),
            }
        }
        let mut prefixes = (1..=steps.len())
            .rev()
            .map(|count| steps[..count].join("::"));
        Some(
            prefixes
                .find_map(|prefix| files.get_key_value(&prefix))?
                .0
                .as_str(),
        )
    };
    // `pub(in crate::gpu)` names a module, but imports nothing.
    let paths = paths(&code(&files[module]).replace("(in crate::", "(in "));
    paths
        .iter()
        .filter_map(file_of)
        .filter(|&file| file != module)
        .collect()
}

/// The files that import themselves by way of others.
fn in_circles(files: &BTreeMap<String, String>) -> Vec<&str> {
    let graph: BTreeMap<&str, _> = files
        .keys()
        .map(|file| (file.as_str(), imports(file, files)))
        .collect();
    let returns = |start: &&str| {
        let mut reached = BTreeSet::new();
        let mut pending = vec![*start];
        while let Some(file) = pending.pop() {
            pending.extend(graph[file].iter().filter(|&&next| reached.insert(next)));
        }
        reached.contains(start)
    };
    graph.keys().copied().filter(returns).collect()
}

#[test]
fn no_files_import_each_other() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let named = |path: &PathBuf| {
        let within = path.strip_prefix(&root).unwrap().with_extension("");
        let steps = within.iter().map(|step| step.to_str().unwrap());
        let steps: Vec<&str> = steps.filter(|&step| step != "mod").collect();
        (steps.join("::"), std::fs::read_to_string(path).unwrap())
    };
    let files: BTreeMap<String, String> = sources(&root).iter().map(named).collect();
    assert!(imports("cpu::vertices", &files).contains("cpu::clip"));
    assert_eq!(in_circles(&files), [""; 0]);
}

#[test]
fn each_kind_of_circle_is_found() {
    let circles = |files: &[(&str, &str)]| {
        let owned = files.iter().map(|&(name, text)| (name.into(), text.into()));
        in_circles(&owned.collect()).join(" ")
    };
    let long = [
        ("a::x", "use super::{y::{self, Y}, w};"),
        ("a::y", "fn f() { crate::a::z::g() }"),
        ("a::z", "use super::x::X;"),
        ("a::w", "// use super::x;"),
    ];
    assert_eq!(circles(&long), "a::x a::y a::z");
    assert_eq!(circles(&long[1..]), "");
    let child = ("a::x", "use super::Thing;");
    assert_eq!(
        circles(&[("a", "mod x; fn f() { x::g() }"), child]),
        "a a::x"
    );
    assert_eq!(circles(&[("a", "mod x;"), child]), "");
}
