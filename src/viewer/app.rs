//! One frame of the interface: takes in finished work and input, and lays out panel and picture.

use std::path::{Path, PathBuf};
use std::sync::Weak;
use std::time::{Duration, Instant};

use egui::{Align2, Color32, Rect, Sense, Ui, vec2};
use winit::window::Window;

use super::browse::{Browsed, browse};
use super::export::{self, Spell};
use super::files::{Files, Occasion, is_environment_file, unused_name};
use super::input::{self, Command};
use super::marks::Marks;
use super::panel::{Facts, Panel};
use super::pictures::Pictures;
use super::prompt::{Answer, Prompt, Question};
use super::recent::Recent;
use super::state::{Action, State, Tool};
use super::survey::Survey;
use super::task::{Task, Waker};
use super::tools::Tools;
use super::{overlay, theme, timeline, viewport, welcome};
use crate::base::error::Result;
use crate::image::Image;
use crate::scene::environment::Environment;

const NOTICE_TIME: Duration = Duration::from_secs(4);

/// Everything that outlives a lost device.
pub(super) struct App {
    pub(super) files: Files,
    pub(super) state: State,
    pub(super) wants_to_quit: bool,
    /// For the system's dialog to stay in front of.
    pub(super) window: Weak<Window>,
    /// winit delivers no dropped file under Wayland.
    pub(super) takes_drops: bool,
    recent: Recent,
    spell: Spell,
    waker: Waker,
    panel: Panel,
    tools: Tools,
    survey: Survey,
    shows_panel: bool,
    shows_help: bool,
    prompt: Option<Prompt>,
    /// What is loading was named on the command line.
    is_first_load: bool,
    /// Why the last load failed, and why the scene cannot be drawn as it now is.
    load_error: Option<String>,
    draw_error: Option<String>,
    notice: Option<(String, Instant)>,
    /// While the clip plays, when it was last moved on.
    played_at: Option<Instant>,
    browsing: Task<Browsed>,
    filtering: Task<Result<Environment>>,
    exporting: Task<Result<String>>,
}

impl App {
    pub(super) fn new(files: Files, recent: Recent, spell: Spell, waker: Waker) -> Self {
        Self {
            files,
            state: State::default(),
            wants_to_quit: false,
            window: Weak::new(),
            takes_drops: true,
            recent,
            spell,
            waker,
            panel: Panel::default(),
            tools: Tools::default(),
            survey: Survey::default(),
            shows_panel: true,
            shows_help: false,
            prompt: None,
            is_first_load: true,
            load_error: None,
            draw_error: None,
            notice: None,
            played_at: None,
            browsing: Task::default(),
            filtering: Task::default(),
            exporting: Task::default(),
        }
    }

    /// Fails only if what the command line names cannot be loaded.
    pub(super) fn run(&mut self, ui: &mut Ui, pictures: &mut Pictures) -> Result<()> {
        let context = ui.ctx().clone();
        self.receive(context.input(|input| {
            let dropped = input.raw.dropped_files.iter();
            dropped.map(|file| file.path().to_owned()).collect()
        }));
        let mut commands = match self.prompt {
            Some(_) => Vec::new(),
            None => input::keys(&context),
        };
        if self.shows_panel && !self.is_empty() {
            let facts = Facts {
                name: &self.files.name(),
                recent: &self.recent.paths,
                survey: &self.survey,
                points: &self.tools.points,
                report: pictures.report(),
            };
            commands.extend(self.panel.show(ui, &mut self.state, &facts));
        }
        let central = egui::CentralPanel::no_frame();
        let shown = central.show(ui, |ui| self.run_view(ui, commands, pictures));
        self.schedule(&context);
        shown.inner
    }

    fn is_empty(&self) -> bool {
        !self.state.has_scene() && !self.files.is_loading()
    }

    fn run_view(
        &mut self,
        ui: &mut Ui,
        mut commands: Vec<Command>,
        pictures: &mut Pictures,
    ) -> Result<()> {
        let context = &ui.ctx().clone();
        let pixels = (ui.available_size() * context.pixels_per_point())
            .round()
            .max(vec2(1.0, 1.0));
        let size = [pixels.x as u32, pixels.y as u32];
        let view = Rect::from_min_size(ui.max_rect().min, pixels / context.pixels_per_point());
        self.state.scene.render.size = size;
        self.take_in_load()?;
        self.attempt(Self::take_in_environment);
        self.attempt(Self::take_in_answers);

        let response = ui.allocate_rect(view, Sense::CLICK | Sense::DRAG);
        commands.extend(input::pointer(&response, size));
        if self.state.tool != Tool::Select {
            response.on_hover_cursor(egui::CursorIcon::Crosshair);
        }
        if self.is_empty() {
            commands.extend(welcome::show(
                context,
                view,
                &self.recent.paths,
                self.other_ways(),
            ));
        }
        if self.shows_panel {
            let asked = timeline::show(ui, view, &self.state.scene, &self.state.playback);
            commands.extend(asked.into_iter().map(Action::Play).map(Command::Act));
        }
        if !commands.is_empty() {
            // The panel was laid out before them.
            context.request_repaint();
        }
        for command in commands {
            self.attempt(|app| app.obey(command, context, pictures));
        }
        if self.state.has_scene() {
            self.state
                .spin(context.input(|input| input.stable_dt).min(0.25).into());
            self.attempt(Self::advance_clip);
            self.attempt(|app| {
                app.tools
                    .tend(context, &mut app.state, pictures, &app.waker)
            });
            self.paint_scene(ui, view, pictures);
        } else {
            let fill = if self.is_empty() {
                ui.visuals().panel_fill
            } else {
                theme::EMPTY
            };
            ui.painter().rect_filled(view, 0.0, fill);
        }
        self.paint_messages(ui, view);
        self.attempt(|app| app.ask(context));
        Ok(())
    }

    fn other_ways(&self) -> &'static str {
        match self.takes_drops {
            true => "Or drop a file here, or copy its path and press Ctrl + V.",
            false => "Or copy a file in the file manager, and press Ctrl + V here.",
        }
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

    /// Of files that are given to the window, an environment lights the scene, and the others
    /// replace it.
    pub(super) fn receive(&mut self, given: Vec<PathBuf>) {
        let (mut environments, inputs): (Vec<_>, Vec<_>) = given
            .into_iter()
            .partition(|path| is_environment_file(path));
        if let Some(path) = environments.pop() {
            self.filtering
                .start(&self.waker, || Environment::open(path));
        }
        // An environment needs something to light.
        if !inputs.is_empty() || self.filtering.is_running() && self.is_empty() {
            self.is_first_load = false;
            self.files.open(inputs);
        }
    }

    pub(super) fn take_in_environment(&mut self) -> Result<()> {
        // A scene that is on its way would replace it.
        if !self.files.is_loading()
            && let Some(environment) = self.filtering.take()
        {
            self.state.scene.render.environment = environment?;
            (self.waker)();
        }
        Ok(())
    }

    pub(super) fn take_in_load(&mut self) -> Result<()> {
        let Some((loaded, occasion)) = self.files.poll() else {
            return Ok(());
        };
        let is_first = std::mem::take(&mut self.is_first_load);
        self.load_error = None;
        match loaded.and_then(|scene| {
            self.state
                .take(scene, occasion, self.files.has_scene_file())
        }) {
            Err(error) if is_first => return Err(error),
            Err(error) => self.load_error = Some(error.to_string()),
            Ok(()) if occasion == Occasion::Opened => self.recent.add(&self.files.inputs),
            Ok(()) => {}
        }
        self.tools = Tools::default();
        (self.waker)();
        Ok(())
    }

    fn take_in_answers(&mut self) -> Result<()> {
        match self.browsing.take() {
            Some(Browsed::Files(files)) => self.receive(files),
            Some(Browsed::NoDialog) => {
                self.prompt = Some(Prompt::new(Question::Open, String::new()))
            }
            None => {}
        }
        if let Some(done) = self.exporting.take().transpose()? {
            self.tell(done);
        }
        Ok(())
    }

    fn obey(
        &mut self,
        command: Command,
        context: &egui::Context,
        pictures: &mut Pictures,
    ) -> Result<()> {
        match command {
            Command::TogglePanel => self.shows_panel ^= true,
            Command::ToggleHelp => self.shows_help ^= true,
            Command::Dismiss => {
                self.shows_help = false;
                self.load_error = None;
                self.tools = Tools::default();
                self.state.selected = None;
            }
            Command::Quit => self.wants_to_quit = true,
            Command::Browse(_) if self.browsing.is_running() => {
                self.tell("The file dialog is open")
            }
            Command::Browse(wanted) => {
                let folder = self.recent.paths.first().and_then(|file| file.parent());
                let answer = browse(wanted, folder, self.window.upgrade().as_deref());
                self.browsing.start(&self.waker, answer);
            }
            Command::Open(files) if files.is_empty() => self.tell("The clipboard names no file"),
            Command::Open(files) => self.receive(files),
            Command::ForgetRecent => self.recent.clear(),
            _ if !self.state.has_scene() => {}
            Command::Act(action) => self.state.apply(action)?,
            Command::Click(pixel) => self.tools.click(&self.state, pixel, &self.waker),
            Command::Pivot(pixel) => self.tools.pivot(&self.state, pixel, &self.waker),
            Command::Step(steps) if self.files.step(steps) => {}
            Command::Step(_) => self.tell("There is no other model in this folder"),
            Command::Save => {
                let proposal = unused_name(&self.stem(), "toml").display().to_string();
                self.prompt = Some(Prompt::new(Question::Save, proposal));
            }
            Command::Screenshot => self.export(pictures, export::screenshot),
            Command::CopyPicture => self.export(pictures, export::copy_picture),
            Command::CopyCommandLine => {
                self.tell(export::copy_command(
                    context,
                    &self.state,
                    &self.spell,
                    &self.stem(),
                )?);
            }
        }
        Ok(())
    }

    /// Names the files that are saved.
    fn stem(&self) -> String {
        let stem = self
            .files
            .named()
            .first()
            .map(PathBuf::as_path)
            .and_then(Path::file_stem);
        stem.map_or("view".into(), |stem| stem.display().to_string())
    }

    fn export(&mut self, pictures: &mut Pictures, deliver: fn(&Image, &str) -> Result<String>) {
        let processor = pictures.processor_for(self.state.split.mode);
        let drawing = pictures.capture(&self.state.shown(), processor);
        let stem = self.stem();
        self.exporting
            .start(&self.waker, move || deliver(&drawing()?.image, &stem));
    }

    fn paint_scene(&mut self, ui: &Ui, view: Rect, pictures: &mut Pictures) {
        let state = &mut self.state;
        self.draw_error = viewport::paint(ui, view, state, pictures);
        let is_at_rest =
            pictures.is_at_rest() && !state.is_moving() && ui.ctx().dragged_id().is_none();
        self.survey.tend(state, is_at_rest, &self.waker);
        let is_outlined = self
            .tools
            .paint_silhouette(ui, view, state, is_at_rest, &self.waker);
        let selected = state
            .selected
            .and_then(|entry| state.outline.entries[entry].bounds);
        if let Some(bounds) =
            selected.filter(|_| !is_outlined && self.survey.is_current(&state.scene))
        {
            Marks::new(ui, view, state.scene.camera).brackets(bounds);
        }
        self.tools.paint(ui, view, state);
        let has_timeline = self.shows_panel && state.scene.duration().is_some();
        let lift = if has_timeline { timeline::HEIGHT } else { 0.0 };
        viewport::label(ui, view, state, &pictures.verdict, lift);
    }

    fn paint_messages(&mut self, ui: &Ui, view: Rect) {
        let context = ui.ctx();
        self.shows_help = self.shows_help && overlay::help(context, view, self.takes_drops);
        if self.files.is_loading() {
            overlay::progress(context, view, &self.files.name(), self.files.progress.get());
        }
        if let Some(error) = self.load_error.as_ref().or(self.draw_error.as_ref()) {
            let at = view.center_top() + vec2(0.0, 48.0);
            overlay::caption(ui, at, Align2::CENTER_TOP, error, theme::ERROR);
        }
        self.notice
            .take_if(|(_, since)| since.elapsed() >= NOTICE_TIME);
        let waiting = match () {
            () if self.filtering.is_running() => Some("Reading the environment…"),
            () if self.exporting.is_running() => Some("Drawing the picture…"),
            () => None,
        };
        if let Some(notice) = waiting.or(self.notice.as_ref().map(|(notice, _)| notice.as_str())) {
            let at = view.center_bottom() - vec2(0.0, 60.0);
            overlay::caption(ui, at, Align2::CENTER_BOTTOM, notice, Color32::WHITE);
        }
    }

    fn ask(&mut self, context: &egui::Context) -> Result<()> {
        let answer = self
            .prompt
            .as_mut()
            .map(|prompt| (prompt.question, prompt.show(context)));
        if matches!(answer, None | Some((_, Answer::Pending))) {
            return Ok(());
        }
        self.prompt = None;
        context.request_repaint();
        match answer {
            Some((Question::Save, Answer::Path(path))) => {
                self.tell(export::save_scene(&self.state, &path)?)
            }
            Some((Question::Open, Answer::Path(path))) => self.receive(vec![path]),
            _ => {}
        }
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
        ];
        waits
            .into_iter()
            .flatten()
            .for_each(|wait| context.request_repaint_after(wait));
    }
}
