//! Opening files, the tree, the ruler and the clipboard, with real input.

use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

use lambent::{Backend, Image, Scene};

use super::desktop::{Desktop, Running, draw_by, eventually};
use crate::support::{differing, folder, lambent, pixels, render};

const SIZE: [u32; 2] = [600, 500];
/// A unit is 100 pixels.
const CAMERA: &str =
    "--size 600x500 --projection orthographic --height 5 --eye 2.5,0.5,9 --target 2.5,0.5,0";
const ACCENT: [u8; 4] = [255, 170, 50, 255];

/// Three squares of side 1, whose middles are at x = 100, 300 and 500 pixels.
fn squares() -> String {
    let square = |(name, x): (&str, u32)| {
        format!(
            "o {name}\nv {x} 0 0\nv {0} 0 0\nv {0} 1 0\nv {x} 1 0\nf -4 -3 -2 -1\n",
            x + 1
        )
    };
    [("left", 0), ("middle", 2), ("it's right", 4)]
        .map(square)
        .concat()
}

impl Desktop<'_> {
    fn clipboard(&self, kind: &str) -> Vec<u8> {
        let mut xclip = Command::new("xclip");
        xclip.args(["-o", "-selection", "clipboard", "-t", kind]);
        xclip.env("DISPLAY", &self.display).output().unwrap().stdout
    }

    #[track_caller]
    fn expect_title(&self, name: &str) {
        eventually("the title names the file", || {
            let mut xdotool = Command::new("xdotool");
            xdotool.args(["search", "--class", "^lambent$", "getwindowname"]);
            let title = xdotool
                .env("DISPLAY", &self.display)
                .output()
                .unwrap()
                .stdout;
            (title == format!("{name} - Lambent\n").as_bytes()).then_some(())
        });
    }

    #[track_caller]
    fn expect_squares(&self, wanted: [bool; 3]) {
        eventually("just those squares are shown", || {
            let shot = self.screenshot(SIZE);
            let seen = [100, 300, 500].map(|x| shot.pixel(x, 230).unwrap()[2] > 100);
            (seen == wanted).then_some(())
        });
    }
}

#[test]
fn nodes_are_picked_and_hidden_and_the_copied_command_draws_the_view() {
    let folder = folder(&[("my parts.obj", squares().as_bytes())]);
    let mut viewer = lambent(folder.path(), &format!("view {CAMERA}"));
    let desktop = Desktop::open(folder.path(), viewer.arg("my parts.obj"));
    desktop.expect_squares([true; 3]);

    desktop.xdotool("mousemove 300 250 sleep 0.2 click 1");
    let is_blue = |pixel: Option<[u8; 4]>| pixel == Some([0x2f, 0x5f, 0x9e, 255]);
    let row = eventually("it is outlined, and selected in the tree", || {
        let shot = desktop.screenshot([910, 500]);
        let row = (200..450).find(|&y| is_blue(shot.pixel(760, y)));
        row.filter(|_| shot.pixel(249, 250) == Some(ACCENT))
    });
    desktop.xdotool("key i");
    desktop.expect_squares([false, true, false]);
    // The eye of the row above.
    desktop.xdotool(&format!("mousemove 620 {} sleep 0.2 click 1", row - 10));
    desktop.expect_squares([true, true, false]);

    desktop.xdotool("key Escape key g key x key l mousemove 200 100 sleep 0.2 keydown ctrl mousedown 1 sleep 0.2");
    desktop.xdotool(
        "mousemove 240 120 sleep 0.3 mouseup 1 keyup ctrl sleep 0.2 mousedown 1 sleep 0.2",
    );
    desktop.xdotool("mousemove 200 150 sleep 0.3 mouseup 1 sleep 0.2 key ctrl+shift+c");
    let command = eventually("the command is copied", || {
        String::from_utf8(desktop.clipboard("UTF8_STRING"))
            .ok()
            .filter(|text| !text.is_empty())
    });
    for part in ["--hide", "--section", "--ground", "--eye", "light.0."] {
        assert!(command.contains(part), "{command}");
    }
    let drawn = draw_by(&command, "my parts.png");
    eventually("the window shows what the command draws", || {
        (differing(&desktop.screenshot(SIZE), &drawn, 0) == 0).then_some(())
    });

    desktop.xdotool("key ctrl+c");
    let copied = eventually("the picture is copied", || {
        image::load_from_memory(&desktop.clipboard("image/png")).ok()
    });
    assert!(copied.to_rgba8().as_raw() == drawn.rgba());
}

#[test]
fn a_distance_between_vertices_is_exact_wherever_near_them_the_clicks_fall() {
    let folder = folder(&[("a.obj", squares().as_bytes())]);
    let desktop = Desktop::open(
        folder.path(),
        &mut lambent(folder.path(), &format!("a.obj {CAMERA}")),
    );
    desktop.expect_squares([true; 3]);
    desktop.xdotool("key m");
    let measure = |from: &str, to: &str| {
        desktop.xdotool(&format!(
            "key Escape mousemove {from} sleep 0.4 click 1 sleep 0.4"
        ));
        eventually("the last ruler is gone", || {
            (!pixels(&desktop.screenshot(SIZE)).contains(&ACCENT)).then_some(())
        });
        desktop.xdotool(&format!(
            "mousemove {to} sleep 0.1 click 1 mousemove 990 690"
        ));
    };
    measure("53 296", "546 203");
    // From (0, 0) to (5, 1), so it passes between the squares at a known height.
    let ruler = eventually("the ruler is drawn", || {
        let shot = desktop.screenshot(SIZE);
        std::thread::sleep(std::time::Duration::from_millis(300));
        (shot.pixel(202, 269) == Some(ACCENT) && shot == desktop.screenshot(SIZE)).then_some(shot)
    });
    measure("55 298", "548 205");
    eventually("it is the same, figures and all", || {
        (desktop.screenshot(SIZE) == ruler).then_some(())
    });
}

#[test]
fn an_empty_window_opens_a_chosen_a_typed_a_pasted_and_a_recent_file() {
    let pyramid = include_bytes!("../../forms/pyramid.obj");
    let folder = folder(&[
        ("chosen.obj", pyramid),
        ("typed.obj", pyramid),
        ("pasted one.obj", pyramid),
        ("bad.obj", b"v 1 2 oops\n"),
        // It stands in for the dialog, where there is no portal.
        ("zenity", b"#!/bin/sh\n/bin/cat \"${0%/*}/answer\"\n"),
        ("answer", b"bad.obj"),
    ]);
    let path = |name: &str| folder.path().join(name);
    std::fs::set_permissions(path("zenity"), PermissionsExt::from_mode(0o755)).unwrap();
    let open = || {
        Desktop::open(
            folder.path(),
            lambent(folder.path(), "").env("PATH", folder.path()),
        )
    };
    let desktop = open();
    let has_invitation = |shot: &Image| {
        pixels(shot)
            .iter()
            .filter(|it| **it == [0x2f, 0x5f, 0x9e, 255])
            .count()
            > 5000
    };
    let invited = |desktop: &Desktop| {
        eventually("it invites", || {
            Some(desktop.screenshot([900, 700])).filter(has_invitation)
        })
    };
    invited(&desktop);

    desktop.xdotool("key ctrl+o");
    eventually("a bad file is reported, and the invitation stays", || {
        let shot = desktop.screenshot([900, 700]);
        let red = pixels(&shot)
            .iter()
            .filter(|it| it[0] > 200 && it[1] < 130)
            .count();
        (red > 20 && has_invitation(&shot)).then_some(())
    });
    std::fs::write(path("answer"), "chosen.obj").unwrap();
    desktop.xdotool("key ctrl+o");
    desktop.expect_title("chosen.obj");
    let mut scene = Scene::load(path("chosen.obj")).unwrap();
    scene.render.size = [930, 760];
    let expected = render(&scene, Backend::Cpu);
    eventually("it is fitted beside the panel", || {
        (pixels(&desktop.screenshot([930, 700])) == &pixels(&expected)[..930 * 700]).then_some(())
    });

    std::fs::remove_file(path("zenity")).unwrap();
    desktop.xdotool("key ctrl+o");
    eventually("it asks for a path", || {
        (desktop.screenshot([2, 2]).pixel(1, 1) != expected.pixel(1, 1)).then_some(())
    });
    desktop.xdotool("sleep 0.3 type typed.obj");
    desktop.xdotool("key Return");
    desktop.expect_title("typed.obj");

    std::fs::write(
        path("url"),
        format!("file://{}/pasted%20one.obj", folder.path().display()),
    )
    .unwrap();
    let mut xclip = Command::new("xclip");
    xclip
        .args(["-quiet", "-selection", "clipboard"])
        .arg(path("url"));
    let _owner = Running(
        xclip
            .env("DISPLAY", &desktop.display)
            .stderr(Stdio::null())
            .spawn()
            .unwrap(),
    );
    eventually("the URL is copied", || {
        (!desktop.clipboard("UTF8_STRING").is_empty()).then_some(())
    });
    desktop.xdotool("key ctrl+v");
    desktop.expect_title("pasted one.obj");
    eventually("all three are remembered", || {
        let list = std::fs::read(path("lambent/recent.json")).ok()?;
        let list: Vec<std::path::PathBuf> = serde_json::from_slice(&list).ok()?;
        (list == ["pasted one.obj", "typed.obj", "chosen.obj"].map(path)).then_some(())
    });

    drop(desktop);
    let desktop = open();
    invited(&desktop);
    // The second of the three.
    desktop.xdotool("mousemove 620 457 sleep 0.3 click 1");
    desktop.expect_title("typed.obj");
}
