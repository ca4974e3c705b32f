//! `lambent desktop`, judged by the desktop's own tools.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use lambent::Image;

use crate::support::{Ran, folder, run};

const TRIANGLE: &[u8] = b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
const BEFORE: &str = "[Default Applications]\nmodel/stl=other.desktop\ntext/plain=other.desktop;\n";
const OTHER: &str =
    "[Desktop Entry]\nType=Application\nName=Other\nExec=true %f\nMimeType=model/stl;\n";

fn at_home(home: &Path, program: impl AsRef<Path>, arguments: &[&str]) -> Ran {
    let mut command = Command::new(program.as_ref());
    command
        .env_clear()
        .env("HOME", home)
        .env("PATH", "/usr/bin:/bin");
    run(command
        .env("XDG_CURRENT_DESKTOP", "GNOME")
        .current_dir(home)
        .args(arguments))
}

#[test]
fn it_becomes_the_viewer_and_the_thumbnailer_and_then_leaves_all_as_it_was() {
    let of_gnome = "[Default Applications]\nmodel/obj=other.desktop\n";
    let root = folder(&[
        ("my home/.config/mimeapps.list", BEFORE.as_bytes()),
        ("my home/.config/gnome-mimeapps.list", of_gnome.as_bytes()),
        (
            "my home/.local/share/applications/other.desktop",
            OTHER.as_bytes(),
        ),
        ("my home/a b.obj", TRIANGLE),
        ("my home/a.ply", b"ply\n"),
        ("my home/a.dae", b"<?xml version='1.0'?><COLLADA/>"),
        ("my home/a.stl", b"solid\n"),
        ("my home/a.glb", b"glTF"),
    ]);
    let home = &root.path().join("my home");
    let program = home.join("it's $o \\ \"odd\"");
    // By another process, so that none that a test starts meanwhile inherits it open for writing.
    at_home(
        home,
        "cp",
        &[env!("CARGO_BIN_EXE_lambent"), program.to_str().unwrap()],
    )
    .expect(0, &[]);
    let opener = |file: &str| {
        let info = at_home(home, "gio", &["info", "-a", "standard::content-type", file]).stdout;
        let listed = at_home(
            home,
            "gio",
            &["mime", info.split_whitespace().last().unwrap()],
        )
        .stdout;
        listed
            .lines()
            .next()
            .unwrap()
            .split_whitespace()
            .last()
            .unwrap()
            .to_owned()
    };
    for _ in 0..2 {
        at_home(home, &program, &["desktop", "install"]).expect(0, &["sandbox"]);
    }
    let data = home.join(".local/share");
    let entry = data.join("applications/lambent.desktop");
    let validated =
        at_home(home, "desktop-file-validate", &[entry.to_str().unwrap()]).expect(0, &[]);
    assert_eq!(validated.stdout, "");
    for file in ["a b.obj", "a.ply", "a.dae", "a.stl", "a.glb"] {
        assert_eq!(opener(file), "lambent.desktop", "{file}");
    }
    let icon = data.join("icons/hicolor/48x48/apps/lambent.png");
    assert_eq!(Image::open(&icon).unwrap().width(), 48);

    // A file manager undoes the file's escapes, and splits the line as a shell does.
    let thumbnailer = data.join("thumbnailers/lambent.thumbnailer");
    let text = std::fs::read_to_string(&thumbnailer).unwrap();
    let line = text
        .lines()
        .find_map(|line| line.strip_prefix("Exec="))
        .unwrap();
    let line = line
        .replace(r"\\", r"\")
        .replace("%i", "'a b.obj'")
        .replace("%o", ".out.XyZ")
        .replace("%s", "32");
    at_home(home, "sh", &["-c", &line]).expect(0, &[]);
    let picture = Image::open(home.join(".out.XyZ")).unwrap();
    let alphas = [[31, 0], [10, 20]].map(|[x, y]| picture.pixel(x, y).unwrap()[3]);
    assert_eq!((picture.height(), alphas), (32, [0, 255]));

    // GLib starts what the entry names. A script takes the program's place, as there is no display.
    let moved = home.join("moved");
    std::fs::rename(&program, &moved).unwrap();
    std::fs::write(home.join("script"), "#!/bin/sh\necho \"opened <$1>\"\n").unwrap();
    at_home(home, "cp", &["script", program.to_str().unwrap()]).expect(0, &[]);
    std::fs::set_permissions(&program, PermissionsExt::from_mode(0o755)).unwrap();
    at_home(home, "gio", &["open", "a b.obj"]).expect(0, &["opened </", "my home/a b.obj>"]);

    at_home(home, &moved, &["desktop", "uninstall"]).expect(0, &["removed"]);
    let list = |name: &str| std::fs::read_to_string(home.join(".config").join(name)).unwrap();
    assert_eq!(
        [list("mimeapps.list"), list("gnome-mimeapps.list")],
        [BEFORE, of_gnome]
    );
    assert_eq!(opener("a.stl"), "other.desktop");
    assert!(![entry, icon, thumbnailer].iter().any(|file| file.exists()));
    at_home(
        home,
        "grep",
        &[
            "-rli", "-e", "lambent", "-e", "vnd.ply", ".local", ".config",
        ],
    )
    .expect(1, &[]);
    at_home(home, &moved, &["desktop", "uninstall"]).expect(0, &["not installed"]);
}

#[test]
fn an_entry_of_the_users_own_is_neither_replaced_nor_removed() {
    let path = ".local/share/applications/lambent.desktop";
    let home = folder(&[(path, OTHER.as_bytes())]);
    for action in ["install", "uninstall"] {
        at_home(
            home.path(),
            env!("CARGO_BIN_EXE_lambent"),
            &["desktop", action],
        )
        .expect(2, &["lambent.desktop", "did not write it"]);
        assert_eq!(
            std::fs::read_to_string(home.path().join(path)).unwrap(),
            OTHER
        );
    }
}
