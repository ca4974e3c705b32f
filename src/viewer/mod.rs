//! The window and its event loop, which sleeps while nothing changes.

mod app;
mod browse;
mod card;
mod carry_over;
mod culling;
mod display;
mod enlarge;
mod export;
mod files;
mod input;
mod marks;
mod orbit;
mod outline;
mod overlay;
mod panel;
mod pick;
mod pictures;
mod playback;
mod prompt;
mod quality;
mod recent;
mod screen;
mod software;
mod split;
mod state;
mod survey;
mod task;
#[cfg(test)]
mod tests;
mod theme;
mod timeline;
mod tools;
mod units;
mod viewport;
mod welcome;
mod window;
mod worker;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::{Window, WindowId};

use self::app::App;
use self::display::Display;
pub(crate) use self::display::Wish;
use self::export::Spell;
use self::files::Files;
use self::pictures::Pictures;
use self::recent::Recent;
use self::screen::Adapters;
use self::task::Waker;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::gpu::caution::Caution;
use crate::gpu::device::reopen;
use crate::renderer::Renderer;
use crate::scene::Scene;
use crate::scene::file::overrides::Override;

/// A device that is lost again so soon is not worth opening a third time.
const SHORTEST_LIFE: Duration = Duration::from_secs(5);
/// How often the device is asked whether a frame is done.
const DEVICE_POLL: Duration = Duration::from_millis(1);
/// In millihertz, of a monitor that does not say.
const USUAL_RATE: u32 = 60_000;

pub(crate) struct Options {
    pub(crate) inputs: Vec<PathBuf>,
    pub(crate) overrides: Vec<Override>,
    pub(crate) wish: Wish,
    pub(crate) spell: Spell,
}

/// Everything that is made anew when the device is lost.
struct Shown {
    pictures: Pictures,
    input: egui_winit::State,
    window: Arc<Window>,
    /// The least time between two frames. A card's swap chain sees to that by itself.
    interval: Duration,
}

struct EventHandler {
    wish: Wish,
    /// That of `--size`, if it is given.
    sized: Vec<Override>,
    app: App,
    waker: Waker,
    shown: Option<Shown>,
    title: String,
    lost_at: Option<Instant>,
    caution: Caution,
    painted_at: Instant,
    repaint_at: Option<Instant>,
    outcome: Result<()>,
}

/// Returns when the window is closed.
pub(crate) fn run(options: Options) -> Result<()> {
    let no_display =
        |_| Error::NoDisplay("there is no X11 or Wayland display, or it cannot be reached".into());
    let events = EventLoop::new().map_err(no_display)?;
    let proxy = events.create_proxy();
    let waker: Waker = Arc::new(move || _ = proxy.send_event(()));
    let sized = options
        .overrides
        .iter()
        .filter(|it| it.key() == "render.size");
    let sized = sized.cloned().collect();
    // The model loads while the window and the device open.
    let files = Files::new(options.inputs, options.overrides, waker.clone());
    let app = App::new(files, Recent::of_user(), options.spell, waker.clone());
    let mut handler = EventHandler {
        wish: options.wish,
        sized,
        app,
        waker,
        shown: None,
        title: String::new(),
        lost_at: None,
        caution: Caution::default(),
        painted_at: Instant::now(),
        repaint_at: None,
        outcome: Ok(()),
    };
    events
        .run_app(&mut handler)
        .map_err(|error| Error::NoDisplay(error.to_string()))?;
    handler.outcome
}

impl EventHandler {
    fn open_window(&mut self, events: &ActiveEventLoop) -> Result<()> {
        let picture = match self.sized[..] {
            [] => None,
            _ => Some(Scene::open_all(&["plane"], &self.sized)?.render.size),
        };
        let window = Arc::new(window::open(events, picture)?);
        self.app.takes_drops = !window::is_wayland(events);
        self.app.window = Arc::downgrade(&window);
        let (display, renderer) =
            Display::open(&window, &events.owned_display_handle(), &self.wish)?;
        self.show(window, display, renderer);
        Ok(())
    }

    fn show(&mut self, window: Arc<Window>, mut display: Display, renderer: Option<Renderer>) {
        let context = egui::Context::default();
        theme::apply(&context);
        let longest = display.card().map_or(limits::PICTURE_SIDE, |card| {
            card.screen.device.limits().max_texture_dimension_2d
        });
        let input = egui_winit::State::new(
            context,
            egui::ViewportId::ROOT,
            &window,
            Some(window.scale_factor() as f32),
            None,
            Some(longest as usize),
        );
        let rate = window
            .current_monitor()
            .and_then(|it| it.refresh_rate_millihertz());
        let interval = match display {
            Display::Card(_) => Duration::ZERO,
            Display::Software(_) => Duration::from_secs(1000) / rate.unwrap_or(0).max(USUAL_RATE),
        };
        window.request_redraw();
        self.shown = Some(Shown {
            pictures: Pictures::new(display, renderer, &self.wish, self.waker.clone()),
            input,
            window,
            interval,
        });
    }

    fn replace_device(&mut self, events: &ActiveEventLoop) -> Result<()> {
        let last = self.lost_at.replace(Instant::now());
        if last.is_some_and(|last| last.elapsed() < SHORTEST_LIFE) {
            return Err(Error::Device("it was lost twice in a row".into()));
        }
        self.caution.note_loss();
        let Some(mut old) = self.shown.take() else {
            return Ok(());
        };
        let unheeded = std::mem::take(&mut old.input.egui_input_mut().events);
        let window = old.window.clone();
        // A window can have only one surface at a time.
        drop(old);
        let handle = events.owned_display_handle();
        let wish = &self.wish;
        let display =
            reopen(|| Display::on_card(&window, &handle, wish, Adapters::All, self.caution))?;
        self.show(window, display, None);
        if let Some(shown) = &mut self.shown {
            shown.input.egui_input_mut().events = unheeded;
        }
        Ok(())
    }

    fn redraw(&mut self, events: &ActiveEventLoop) -> Result<()> {
        let Some(Shown {
            pictures,
            input,
            window,
            ..
        }) = &mut self.shown
        else {
            return Ok(());
        };
        self.repaint_at = None;
        if let Some(card) = pictures.display.card() {
            if card.screen.is_lost() {
                return self.replace_device(events);
            }
            if !card.acquire()? {
                return Ok(());
            }
        }
        self.painted_at = Instant::now();
        let context = input.egui_ctx().clone();
        pictures.take_deliveries(&context);
        let mut outcome = Ok(());
        let mut output = context.run_ui(input.take_egui_input(window), |ui| {
            outcome =
                std::mem::replace(&mut outcome, Ok(())).and_then(|()| self.app.run(ui, pictures));
        });
        pictures.display.present(&context, &mut output)?;
        input.handle_platform_output(window, std::mem::take(&mut output.platform_output));
        let delay = output
            .viewport_output
            .get(&egui::ViewportId::ROOT)
            .map(|viewport| viewport.repaint_delay);
        self.repaint_at = delay.and_then(|delay| Instant::now().checked_add(delay));
        if self.title != self.app.files.name() {
            self.title = self.app.files.name();
            window.set_title(&if self.app.files.named().is_empty() {
                self.title.clone()
            } else {
                format!("{} - Lambent", self.title)
            });
        }
        outcome
    }

    fn settle(&mut self, outcome: Result<()>, events: &ActiveEventLoop) {
        if self.outcome.is_ok() {
            self.outcome = outcome;
        }
        if self.outcome.is_err() || self.app.wants_to_quit {
            events.exit();
        }
    }
}

impl ApplicationHandler for EventHandler {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if self.shown.is_none() {
            let opened = self.open_window(events);
            self.settle(opened, events);
        }
    }

    fn user_event(&mut self, _: &ActiveEventLoop, (): ()) {
        self.repaint_at = Some(Instant::now());
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let mut outcome = Ok(());
        match (event, &mut self.shown) {
            (WindowEvent::CloseRequested | WindowEvent::Destroyed, _) => {
                self.app.wants_to_quit = true
            }
            (WindowEvent::RedrawRequested, _) if !events.exiting() => outcome = self.redraw(events),
            (event, Some(Shown { window, input, .. })) if !events.exiting() => {
                let wants_frame = input.on_window_event(window, &event).repaint;
                self.repaint_at = wants_frame.then(Instant::now).or(self.repaint_at);
            }
            _ => {}
        }
        self.settle(outcome, events);
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        let Some(shown) = &mut self.shown else { return };
        let pulse = shown.pictures.poll();
        let now = Instant::now();
        if pulse.has_news {
            self.repaint_at = Some(now);
        }
        // Behind a card's frame the thread would block. Input gathers meanwhile, and the next
        // frame is of the newest view.
        let earliest = match pulse.is_busy {
            true => now + DEVICE_POLL,
            false => self.painted_at + shown.interval,
        };
        if self
            .repaint_at
            .take_if(|at| earliest.max(*at) <= now)
            .is_some()
        {
            shown.window.request_redraw();
        }
        let wake_at = match pulse.is_busy {
            true => Some(earliest),
            false => self.repaint_at.map(|at| at.max(earliest)),
        };
        events.set_control_flow(wake_at.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    /// Surfaces must go before the connection to the display does.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.shown = None;
    }
}
