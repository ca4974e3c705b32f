//! One frame of the interface: takes in finished work and input, and lays out panel and picture.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use egui::{Align2, Color32, Rect, Sense, Ui, pos2, vec2};

use super::culling::{self, Counts};
use super::files::{Files, is_environment_file, unused_name};
use super::input::{self, Command};
use super::overlay::{self, Answer, SaveDialog};
use super::panel::{Facts, Panel};
use super::pictures::{Content, Pictures};
use super::split::Mode;
use super::state::{Action, State};
use super::task::{Task, Waker};
use super::timeline;
use super::worker::Processor;
use crate::base::error::{Error, Result};
use crate::scene::Scene;
use crate::scene::environment::Environment;
use crate::verify::probe::Probe;

/// A scene's usual background.
const EMPTY: Color32 = Color32::from_rgb(0x2b, 0x2e, 0x35);
/// What shows through a transparent one.
const BEHIND: Color32 = Color32::from_gray(90);
const NOTICE_TIME: Duration = Duration::from_secs(3);
/// A click is a probe only once it has not become a double-click.
const DOUBLE_CLICK: Duration = Duration::from_millis(320);

/// Everything that outlives a lost device.
pub(super) struct App {
    pub(super) files: Files,
    pub(super) state: State,
    pub(super) shows_panel: bool,
    pub(super) wants_to_quit: bool,
    waker: Waker,
    panel: Panel,
    shows_help: bool,
    save_dialog: Option<SaveDialog>,
    /// Why the last load failed, and why the scene cannot be drawn as it now is.
    load_error: Option<String>,
    draw_error: Option<String>,
    notice: Option<(String, Instant)>,
    click: Option<([u32; 2], Instant)>,
    /// While the clip plays, when it was last moved on.
    played_at: Option<Instant>,
    filtering: Task<Result<Environment>>,
    saving: Task<Result<PathBuf>>,
    probing: Task<Result<Probe>>,
    probe: Option<Probe>,
    counting: Task<Result<Counts>>,
    counted: Option<Scene>,
    counts: Option<Counts>,
}

impl App {
    pub(super) fn new(files: Files, waker: Waker) -> Self {
        Self {
            files,
            state: State::default(),
            shows_panel: true,
            wants_to_quit: false,
            waker,
            panel: Panel::default(),
            shows_help: false,
            save_dialog: None,
            load_error: None,
            draw_error: None,
            notice: None,
            click: None,
            played_at: None,
            filtering: Task::default(),
            saving: Task::default(),
            probing: Task::default(),
            probe: None,
            counting: Task::default(),
            counted: None,
            counts: None,
        }
    }

    /// Fails only if there never was a scene to show.
    pub(super) fn run(&mut self, ui: &mut Ui, pictures: &mut Pictures) -> Result<()> {
        let context = ui.ctx().clone();
        let dropped: Vec<PathBuf> = context.input(|input| {
            input
                .raw
                .dropped_files
                .iter()
                .map(|file| file.path().to_owned())
                .collect()
        });
        self.receive(dropped);
        let mut commands = if self.save_dialog.is_some() {
            Vec::new()
        } else {
            input::keys(&context)
        };
        if self.shows_panel {
            let counts = self
                .state
                .frozen
                .as_ref()
                .map(|frozen| frozen.counts)
                .or(self.counts);
            let facts = Facts {
                name: &self.files.name(),
                counts,
                report: pictures.report(),
            };
            commands.extend(self.panel.show(ui, &mut self.state, &facts));
        }
        let shown = egui::CentralPanel::no_frame().show(ui, |ui| -> Result<()> {
            let size = [0, 1].map(|axis| {
                (ui.available_size()[axis] * context.pixels_per_point())
                    .round()
                    .max(1.0) as u32
            });
            let view = Rect::from_min_size(
                ui.max_rect().min,
                vec2(size[0] as f32, size[1] as f32) / context.pixels_per_point(),
            );
            self.state.scene.render.size = size;
            self.take_in_load()?;
            self.attempt(Self::take_in_environment);
            commands.extend(input::pointer(
                &ui.allocate_rect(view, Sense::CLICK | Sense::DRAG),
                size,
            ));
            if self.shows_panel {
                let asked = timeline::show(ui, view, &self.state.scene, &self.state.playback);
                commands.extend(asked.into_iter().map(Action::Play).map(Command::Act));
            }
            if !commands.is_empty() {
                // The panel was laid out before them.
                context.request_repaint();
            }
            for command in commands {
                self.attempt(|app| app.obey(command, pictures));
            }
            self.state
                .spin(context.input(|input| input.stable_dt).min(0.25).into());
            self.attempt(Self::advance_clip);
            self.paint_view(ui, view, pictures);
            self.attempt(|app| app.tend_tasks(pictures, context.dragged_id().is_some()));
            self.paint_overlays(ui, view);
            Ok(())
        });
        self.schedule(&context);
        shown.inner
    }

    /// By the clock, so that a clip keeps its speed however long a frame takes.
    fn advance_clip(&mut self) -> Result<()> {
        let now = Instant::now();
        let seconds = self
            .played_at
            .map_or(0.0, |last| (now - last).as_secs_f64());
        self.state.advance(seconds)?;
        self.played_at = self.state.playback.is_playing.then_some(now);
        Ok(())
    }

    fn attempt(&mut self, work: impl FnOnce(&mut Self) -> Result<()>) {
        if let Err(error) = work(self) {
            self.tell(error.to_string());
        }
    }

    fn tell(&mut self, notice: impl Into<String>) {
        self.notice = Some((notice.into(), Instant::now()));
    }

    /// Of files dropped on the window, an environment lights the scene, and the others replace it.
    pub(super) fn receive(&mut self, dropped: Vec<PathBuf>) {
        let (mut environments, inputs): (Vec<_>, Vec<_>) = dropped
            .into_iter()
            .partition(|path| is_environment_file(path));
        if let Some(path) = environments.pop() {
            self.filtering
                .start(&self.waker, || Environment::open(path));
        }
        if !inputs.is_empty() {
            self.files.open(inputs);
        }
    }

    pub(super) fn take_in_environment(&mut self) -> Result<()> {
        // A scene that is on its way would replace it.
        if !self.files.is_loading()
            && let Some(environment) = self.filtering.take()
        {
            self.state.scene.render.environment = environment?;
        }
        Ok(())
    }

    pub(super) fn take_in_load(&mut self) -> Result<()> {
        let Some((loaded, occasion)) = self.files.poll() else {
            return Ok(());
        };
        self.load_error = match loaded.and_then(|scene| {
            self.state
                .take(scene, occasion, self.files.has_scene_file())
        }) {
            Err(error) if !self.state.has_scene() => return Err(error),
            taken => taken.err().map(|error| error.to_string()),
        };
        self.probe = None;
        (self.waker)();
        Ok(())
    }

    fn obey(&mut self, command: Command, pictures: &mut Pictures) -> Result<()> {
        let stem = self
            .files
            .inputs
            .first()
            .and_then(|input| input.file_stem())
            .map_or("view".into(), |stem| stem.to_string_lossy().into_owned());
        match command {
            Command::TogglePanel => self.shows_panel ^= true,
            Command::ToggleHelp => self.shows_help ^= true,
            Command::Dismiss => {
                (self.shows_help, self.probe, self.click, self.load_error) =
                    (false, None, None, None)
            }
            Command::Quit => self.wants_to_quit = true,
            _ if !self.state.has_scene() => {}
            Command::Act(action) => {
                if matches!(action, Action::Pivot(_)) {
                    self.click = None;
                }
                self.state.apply(action)?;
            }
            Command::Probe(pixel) => self.click = Some((pixel, Instant::now())),
            Command::Step(steps) if self.files.step(steps) => {}
            Command::Step(_) => self.tell("There is no other model in this folder"),
            Command::Save => {
                self.save_dialog = Some(SaveDialog::new(
                    unused_name(&stem, "toml").display().to_string(),
                ))
            }
            Command::Screenshot => {
                let path = unused_name(&format!("{stem}-screenshot"), "png");
                let drawing = pictures.capture(&self.state.shown(), self.left(pictures));
                self.saving
                    .start(&self.waker, || drawing()?.image.save(&path).map(|()| path));
            }
        }
        Ok(())
    }

    fn left(&self, pictures: &Pictures) -> Processor {
        match self.state.split.mode {
            Mode::Cpu | Mode::Difference => Processor::Gpu,
            Mode::Off | Mode::Settings => pictures.processor,
        }
    }

    fn tend_tasks(&mut self, pictures: &mut Pictures, is_dragging: bool) -> Result<()> {
        if let Some((pixel, _)) = self.click.take_if(|(_, at)| at.elapsed() >= DOUBLE_CLICK) {
            let is_right =
                pixel[0] as f32 > self.state.split.divider * self.state.scene.render.size[0] as f32;
            let scene = if is_right {
                self.state.shown_right()
            } else {
                self.state.shown()
            };
            let drawing = (self.left(pictures) == Processor::Gpu)
                .then(|| pictures.capture(&scene, Processor::Gpu));
            self.probing.start(&self.waker, move || {
                let drawing = drawing.map(|wait| wait()).transpose()?;
                let gpu = drawing.and_then(|it| it.adapter.and(it.image.pixel(pixel[0], pixel[1])));
                Ok(Probe {
                    gpu,
                    ..Probe::new(&scene, pixel)?
                })
            });
        }
        if let Some(probe) = self.probing.take().transpose()? {
            self.probe = Some(probe).filter(|probe| !probe.fragments.is_empty());
        }
        if let Some(counts) = self.counting.take() {
            self.counts = counts.ok();
            (self.waker)();
        }
        if let Some(path) = self.saving.take().transpose()? {
            self.tell(format!("Saved {}", path.display()));
        }
        // Counting looks at every triangle on the CPU, which would slow a movement down.
        if self.shows_panel
            && pictures.is_at_rest()
            && !self.state.is_moving()
            && !is_dragging
            && !self.counting.is_running()
            && self.counted.as_ref() != Some(&self.state.scene)
        {
            let scene = self.counted.insert(self.state.scene.clone()).clone();
            self.counting
                .start(&self.waker, move || culling::count(&scene));
        }
        Ok(())
    }

    fn paint_view(&mut self, ui: &Ui, view: Rect, pictures: &mut Pictures) {
        if !self.state.has_scene() {
            ui.painter().rect_filled(view, 0.0, EMPTY);
            return;
        }
        let mode = self.state.split.mode;
        let left = Content::Picture(self.left(pictures));
        let whole = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));
        let mut sides = vec![(self.state.shown(), left, view)];
        let right = view.with_min_x(view.left() + view.width() * self.state.split.divider);
        match mode {
            Mode::Off => {}
            Mode::Settings => sides.push((self.state.shown_right(), left, right)),
            Mode::Cpu => sides.push((self.state.shown(), Content::Picture(Processor::Cpu), right)),
            Mode::Difference => sides.push((self.state.shown(), Content::Difference, right)),
        }
        self.draw_error = None;
        pictures.sides = sides.len() as u32;
        for (side, (scene, content, clip)) in sides.into_iter().enumerate() {
            let is_clear = scene.render.background.alpha() < 1.0;
            let (texture, error) = pictures.show(ui.ctx(), side, scene, content);
            self.draw_error = self.draw_error.take().or(error);
            let painter = ui.painter().with_clip_rect(clip);
            if is_clear || texture.is_none() {
                painter.rect_filled(view, 0.0, if is_clear { BEHIND } else { EMPTY });
            }
            if let Some(texture) = texture {
                painter.image(texture, view, whole, Color32::WHITE);
            }
        }
        if mode != Mode::Off {
            let labels = self.state.split.labels(&self.state.scene.render);
            overlay::divider(ui, view, &mut self.state.split, labels);
        }
        let caption = match (mode, &self.state.frozen) {
            (Mode::Difference, _) => {
                format!(
                    "{}\nRed pixels are wrong; other colours are explained.",
                    pictures.verdict
                )
            }
            (_, Some(frozen)) => {
                format!(
                    "Culling is frozen with {} faces removed. Orbit to see; C thaws it.",
                    frozen.counts.culled
                )
            }
            _ => String::new(),
        };
        let has_timeline = self.shows_panel && self.state.scene.duration().is_some();
        let lift = if has_timeline { timeline::HEIGHT } else { 0.0 };
        overlay::caption(
            ui,
            view.left_bottom() + vec2(10.0, -10.0 - lift),
            Align2::LEFT_BOTTOM,
            &caption,
            Color32::WHITE,
        );
    }

    fn paint_overlays(&mut self, ui: &Ui, view: Rect) {
        let context = ui.ctx();
        if let Some(probe) = &self.probe {
            overlay::vectors(ui, view, probe, &self.state.scene);
            self.probe = self
                .probe
                .take()
                .filter(|probe| overlay::probe_window(context, view, probe));
        }
        self.shows_help = self.shows_help && overlay::help(context, view);
        if self.files.is_loading() {
            overlay::progress(context, view, &self.files.name(), self.files.progress.get());
        }
        if let Some(error) = self.load_error.as_ref().or(self.draw_error.as_ref()) {
            overlay::caption(
                ui,
                view.center_top() + vec2(0.0, 48.0),
                Align2::CENTER_TOP,
                error,
                Color32::from_rgb(255, 120, 110),
            );
        }
        self.notice
            .take_if(|(_, since)| since.elapsed() >= NOTICE_TIME);
        if let Some((notice, _)) = &self.notice {
            overlay::caption(
                ui,
                view.center_bottom() - vec2(0.0, 60.0),
                Align2::CENTER_BOTTOM,
                notice,
                Color32::WHITE,
            );
        }
        match self
            .save_dialog
            .as_mut()
            .map(|dialog| (dialog.show(context), dialog.target()))
        {
            None | Some((Answer::Pending, _)) => return,
            Some((Answer::Cancel, _)) => {}
            Some((Answer::Save, path)) => self.attempt(|app| app.save(&path)),
        }
        self.save_dialog = None;
        context.request_repaint();
    }

    fn save(&mut self, path: &std::path::Path) -> Result<()> {
        if self.state.frozen.is_some() {
            return Err(Error::input(
                path,
                "a scene file cannot hold frozen culling; thaw it first",
            ));
        }
        self.state.scene.save(path)?;
        self.tell(format!("Saved {}", path.display()));
        Ok(())
    }

    /// Asks for another frame only when something will have changed by then.
    fn schedule(&self, context: &egui::Context) {
        let waits = [
            self.state.is_moving().then_some(Duration::ZERO),
            self.files
                .is_loading()
                .then_some(Duration::from_millis(100)),
            self.files.patience().filter(|_| !self.files.is_loading()),
            self.notice
                .as_ref()
                .map(|(_, since)| NOTICE_TIME.saturating_sub(since.elapsed())),
            self.click
                .map(|(_, at)| DOUBLE_CLICK.saturating_sub(at.elapsed())),
        ];
        waits
            .into_iter()
            .flatten()
            .for_each(|wait| context.request_repaint_after(wait));
    }
}
