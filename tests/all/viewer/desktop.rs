//! An X server with one program on it, its input and its screen.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use lambent::{Backend, Image, Scene};

use crate::support::{differing, folder, render, run};

/// The panel's width.
pub const PANEL: u32 = 310;

/// Ends its process when dropped, also if the test fails.
pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

pub struct Desktop<'a> {
    pub viewer: Running,
    _server: Running,
    pub display: String,
    folder: &'a Path,
    /// What the window is expected to draw with.
    pub backend: Backend,
}

/// Lavapipe draws on the window itself, as a card would.
pub fn as_card(viewer: &mut Command) -> &mut Command {
    viewer.env("LAMBENT_WINDOW", "adapter")
}

/// Keeps a program from the user's recent files and from the user's desktop portal.
pub fn keep_to<'a>(folder: &Path, command: &'a mut Command) -> &'a mut Command {
    let no_bus = format!("unix:path={}/no-bus", folder.display());
    command
        .env("XDG_STATE_HOME", folder)
        .env("DBUS_SESSION_BUS_ADDRESS", no_bus)
}

/// Runs a copied command in a shell, in a folder of its own, and opens what it writes.
pub fn draw_by(command: &str, output: &str) -> Image {
    let elsewhere = folder(&[]);
    let binaries = Path::new(env!("CARGO_BIN_EXE_lambent")).parent().unwrap();
    let mut shell = Command::new("/bin/sh");
    run(shell
        .args(["-c", command])
        .env("PATH", binaries)
        .current_dir(elsewhere.path()))
    .expect(0, &[]);
    Image::open(elsewhere.path().join(output)).unwrap()
}

#[track_caller]
pub fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(value) = attempt() {
            return value;
        }
        assert!(
            start.elapsed() < Duration::from_secs(60),
            "gave up waiting until {what}"
        );
        std::thread::sleep(Duration::from_millis(50));
    }
}

impl<'a> Desktop<'a> {
    pub fn launch(folder: &'a Path, viewer: &mut Command) -> Self {
        let mut server = Command::new("Xvfb");
        server
            .args("-displayfd 1 -nolisten tcp -screen 0 1000x700x24 -fbdir".split(' '))
            .arg(folder);
        let mut server = Running(
            server
                .stdout(Stdio::piped())
                .stderr(Stdio::null())
                .spawn()
                .unwrap(),
        );
        let display = format!(
            ":{}",
            BufReader::new(server.0.stdout.take().unwrap())
                .lines()
                .next()
                .unwrap()
                .unwrap()
        );
        let viewer = keep_to(folder, viewer)
            .env("DISPLAY", &display)
            .env("WINIT_X11_SCALE_FACTOR", "1")
            .spawn()
            .unwrap();
        Self {
            viewer: Running(viewer),
            _server: server,
            display,
            folder,
            backend: Backend::Cpu,
        }
    }

    /// Waits for the window, too.
    pub fn open(folder: &'a Path, viewer: &mut Command) -> Self {
        let desktop = Self::launch(folder, viewer);
        desktop.xdotool(
            "search --sync --onlyvisible --name Lambent windowfocus --sync mousemove 990 690",
        );
        desktop
    }

    pub fn xdotool(&self, script: &str) {
        run(Command::new("xdotool")
            .args(script.split_whitespace())
            .env("DISPLAY", &self.display))
        .expect(0, &[]);
    }

    /// The top left of the screen, from the XWD file that the server keeps it in.
    pub fn screenshot(&self, [width, height]: [u32; 2]) -> Image {
        let file = std::fs::read(self.folder.join("Xvfb_screen0")).unwrap();
        let word =
            |index: usize| u32::from_be_bytes(file[4 * index..][..4].try_into().unwrap()) as usize;
        let rows = file[word(0) + 12 * word(19)..]
            .chunks(word(12))
            .take(height as usize);
        let rgba: Vec<u8> = rows
            .flat_map(|row| row.chunks(4).take(width as usize))
            .flat_map(|bgr| [bgr[2], bgr[1], bgr[0], 255])
            .collect();
        Image::from_rgba(width, height, &rgba).unwrap()
    }

    /// Waits until the view holds exactly the bytes that the headless renderer gives for `scene`.
    #[track_caller]
    pub fn expect_scene(&self, what: &str, scene: &Scene) {
        let expected = render(scene, self.backend);
        eventually(what, || {
            (differing(&self.screenshot(scene.render.size), &expected, 0) == 0).then_some(())
        });
    }

    /// Saves the view through the dialog, which proposes `name`.
    #[track_caller]
    pub fn save(&self, name: &str) -> Scene {
        let before = self.screenshot([300, 300]);
        self.xdotool("key ctrl+s");
        eventually("the dialog opens", || {
            (self.screenshot([300, 300]).pixel(1, 1) != before.pixel(1, 1)).then_some(())
        });
        eventually("the scene is saved", || {
            self.xdotool("key Return");
            Scene::open(self.folder.join(name)).ok()
        })
    }

    /// In hundredths of a second.
    pub fn processor_time(&self) -> u64 {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", self.viewer.0.id())).unwrap();
        stat.split(' ')
            .skip(13)
            .take(2)
            .map(|ticks| ticks.parse::<u64>().unwrap())
            .sum()
    }
}
