//! The modules point one way, and only some may know wgpu, the window or the terminal.

use std::path::{Path, PathBuf};

/// A module may use those of a lower rank.
const RANKS: [&[&str]; 13] = [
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

/// `depth` is the number of `super`s that reach the crate's root.
fn faults(module: &str, depth: usize, text: &str) -> Vec<String> {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let code: String = code
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"))
        .collect();
    let code = code.replace(&"super::".repeat(depth), "crate::");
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
