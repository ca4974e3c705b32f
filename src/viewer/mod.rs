//! The window.

mod orbit;
mod screen;

use std::sync::Arc;

use glam::DVec2;
use winit::application::ApplicationHandler;
use winit::event::{MouseScrollDelta, WindowEvent};
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::{Window, WindowId};

use self::orbit::Orbit;
use self::screen::Screen;
use crate::base::error::{Error, Result};
use crate::renderer::Renderer;
use crate::scene::Scene;
use crate::scene::settings::{Lighting, Shading};

struct App {
    scene: Scene,
    shown: Option<(Screen, Renderer)>,
    cursor: DVec2,
    is_dragging: bool,
    outcome: Result<()>,
}

pub(crate) fn run(mut scene: Scene) -> Result<()> {
    scene.camera = scene.fitted_camera()?;
    let events = EventLoop::new().map_err(|error| Error::NoDisplay(error.to_string()))?;
    let mut app = App { scene, shown: None, cursor: DVec2::ZERO, is_dragging: false, outcome: Ok(()) };
    events.run_app(&mut app).map_err(|error| Error::NoDisplay(error.to_string()))?;
    app.outcome
}

impl App {
    fn handle(&mut self, event: WindowEvent) -> Result<()> {
        let Some((screen, renderer)) = &mut self.shown else { return Ok(()) };
        let size = crate::frame::framing::scene_bounds(&self.scene).radius();
        let (settings, mut orbit) = (&mut self.scene.render, Orbit(&mut self.scene.camera));
        match event {
            WindowEvent::RedrawRequested => {
                if let Some(texture) = screen.acquire()? {
                    renderer.render_to_texture(&self.scene, &texture.texture)?;
                    screen.present(texture);
                }
                return Ok(());
            }
            WindowEvent::MouseInput { state, .. } => self.is_dragging = state.is_pressed(),
            WindowEvent::CursorMoved { position, .. } => {
                let cursor = DVec2::new(position.x, -position.y) / f64::from(screen.window.inner_size().height);
                let drag = cursor - std::mem::replace(&mut self.cursor, cursor);
                if self.is_dragging {
                    orbit.turn(drag, orbit.pose().target);
                }
            }
            WindowEvent::MouseWheel { delta: MouseScrollDelta::LineDelta(_, lines), .. } => {
                orbit.zoom(1.15f64.powf(lines.into()), DVec2::ZERO, size)
            }
            WindowEvent::KeyboardInput { event, .. } if event.state.is_pressed() => match event.logical_key.to_text() {
                Some("s") => settings.shading = Shading::ALL[(settings.shading as usize + 1) % Shading::ALL.len()],
                Some("l") => settings.lighting = Lighting::ALL[(settings.lighting as usize + 1) % Lighting::ALL.len()],
                _ => {}
            },
            _ => return Ok(()),
        }
        screen.window.request_redraw();
        Ok(())
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let window = events
            .create_window(Window::default_attributes().with_title("Lambent"))
            .map_err(|error| Error::NoDisplay(error.to_string()));
        self.outcome = window
            .and_then(|window| Screen::new(Arc::new(window), &events.owned_display_handle(), None))
            .map(|screen| {
                let renderer = Renderer::with_device(&screen.adapter, &screen.device, &screen.queue);
                self.shown = Some((screen, renderer));
            });
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let is_closed = event == WindowEvent::CloseRequested;
        if self.outcome.is_ok() {
            self.outcome = self.handle(event);
        }
        if is_closed || self.outcome.is_err() {
            events.exit();
        }
    }
}
