//! The viewer under Weston, which draws no frames for its windows, as GNOME draws none.

use std::path::Path;
use std::process::{Command, Stdio};

use lambent::{Backend, Image, Scene};

use super::desktop::{Desktop, Running, draw_by, eventually, keep_to};
use crate::support::{folder, lambent, pixels, render};

const SOCKET: &str = "wayland-test";
/// Of the desktop, which has nothing else on it.
const GREEN: [u8; 4] = [0, 255, 0, 255];
const SETTINGS: &[u8] =
    b"[shell]\nbackground-color=0xff00ff00\npanel-position=none\nstartup-animation=none\n";

/// It draws with OpenGL. Its other renderer, pixman, now and then reads a title bar's buffer where that
/// lay before its pool grew, and crashes.
fn weston(folder: &Path, flags: &str) -> Command {
    let mut weston = Command::new("weston");
    weston
        .args(flags.split(' '))
        .args(["--debug", "--idle-time=0"]);
    weston
        .arg(format!("--socket={SOCKET}"))
        .arg(format!("--config={}/weston.ini", folder.display()));
    weston.env("XDG_RUNTIME_DIR", folder).stderr(Stdio::null());
    weston
}

fn client<'a>(command: &'a mut Command, folder: &Path) -> &'a mut Command {
    eventually("Weston listens", || {
        folder.join(SOCKET).exists().then_some(())
    });
    keep_to(folder, command)
        .current_dir(folder)
        .env_remove("DISPLAY");
    command
        .env("XDG_RUNTIME_DIR", folder)
        .env("WAYLAND_DISPLAY", SOCKET)
}

fn screenshot(folder: &Path) -> Option<Image> {
    client(&mut Command::new("weston-screenshooter"), folder)
        .status()
        .unwrap();
    let mut files = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let file = files.find(|file| file.extension().is_some_and(|it| it == "png"))?;
    let image = Image::open(&file).unwrap();
    std::fs::remove_file(file).unwrap();
    Some(image)
}

/// Where `screen` holds all of `picture`, whose last row must be unlike the others.
fn find(screen: &Image, picture: &Image) -> Option<[u32; 2]> {
    let [stride, width] = [screen.width(), picture.width()].map(|side| side as usize);
    let rows = Vec::from_iter(pixels(picture).chunks(width));
    let holds = |start: usize, y: usize| {
        pixels(screen)
            .get(start + y * stride..)
            .is_some_and(|it| it.starts_with(rows[y]))
    };
    let start =
        (0..pixels(screen).len()).find(|&start| (0..rows.len()).rev().all(|y| holds(start, y)))?;
    Some([start % stride, start / stride].map(|it| it as u32))
}

fn teapot() -> Image {
    let mut scene = Scene::load("teapot").unwrap();
    scene.render.size = [400, 300];
    render(&scene, Backend::Cpu)
}

/// The screen, the picture's corner on it, and the viewer's requests.
fn headless(scale: u32) -> (Image, [u32; 2], String) {
    let folder = folder(&[("weston.ini", SETTINGS)]);
    let folder = folder.path();
    let flags =
        format!("--backend=headless-backend.so --use-gl --width=800 --height=480 --scale={scale}");
    let _server = Running(weston(folder, &flags).spawn().unwrap());
    let log = std::fs::File::create(folder.join("log")).unwrap();
    let mut viewer = lambent(folder, "teapot --size 400x300");
    client(&mut viewer, folder).env("WAYLAND_DEBUG", "client");
    let _viewer = Running(viewer.stderr(log).spawn().unwrap());
    let expected = teapot();
    eventually("the picture is on the screen", || {
        let screen = screenshot(folder)?;
        let corner = find(&screen, &expected)?;
        let log = std::fs::read_to_string(folder.join("log")).unwrap();
        Some((screen, corner, log))
    })
}

#[test]
fn headless_at_each_scale_it_shows_every_pixel_under_a_title_bar() {
    for scale in [1, 2] {
        let (screen, [left, top], log) = headless(scale);
        // A shadow would only darken the desktop.
        let is_window = |x: u32, y: u32| screen.pixel(x, y).is_some_and(|it| it[0] > GREEN[0]);
        assert!(
            (1..30 * scale).all(|up| is_window(left + 20, top - up)),
            "at {scale}"
        );
        let panel = (left + 400..screen.width())
            .take_while(|&x| is_window(x, top + 150))
            .count();
        assert!(
            panel.abs_diff(310 * scale as usize) <= 2 * scale as usize,
            "{panel}"
        );
        assert!(log.contains(r#"set_app_id("lambent")"#));
    }
}

/// Weston has a keyboard only as a window of another display.
#[test]
fn the_command_reaches_the_clipboard_and_a_picture_that_cannot_is_saved() {
    let folder = folder(&[("weston.ini", SETTINGS)]);
    let folder = folder.path();
    let desktop = Desktop::launch(
        folder,
        &mut weston(folder, "--backend=x11-backend.so --width=1000 --height=700"),
    );
    let _viewer = Running(
        client(&mut lambent(folder, "teapot --size 400x300"), folder)
            .spawn()
            .unwrap(),
    );
    let expected = teapot();
    // Weston draws its pointer into the screen.
    desktop.xdotool("mousemove 998 698");
    let [left, top] = eventually("the picture is shown", || {
        find(&desktop.screenshot([1000, 700]), &expected)
    });
    desktop.xdotool(&format!(
        "mousemove {} {} sleep 0.3 click 1 sleep 0.3 key ctrl+c",
        left + 5,
        top + 5
    ));
    let saved = eventually("the picture is saved", || {
        Image::open(folder.join("teapot-screenshot.png")).ok()
    });
    assert!(saved == expected);

    let command = eventually("the command is copied", || {
        desktop.xdotool("key ctrl+shift+c sleep 0.5");
        let pasted = client(&mut Command::new("wl-paste"), folder)
            .output()
            .unwrap();
        String::from_utf8(pasted.stdout)
            .ok()
            .filter(|text| !text.is_empty())
    });
    assert!(draw_by(&command, "teapot.png") == expected);
}
