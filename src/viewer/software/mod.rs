//! A window that needs no graphics driver.

mod painter;
mod triangle;

use std::num::NonZeroU32;
use std::sync::Arc;

use winit::window::Window;

use self::painter::{Buffer, Painter};
use crate::base::error::{Error, Result};

pub(super) struct Software {
    surface: softbuffer::Surface<Arc<Window>, Arc<Window>>,
    painter: Painter,
}

fn refused(error: softbuffer::SoftBufferError) -> Error {
    Error::NoDisplay(format!("the window cannot be painted: {error}"))
}

impl Software {
    pub(super) fn new(window: Arc<Window>) -> Result<Self> {
        let context = softbuffer::Context::new(window.clone()).map_err(refused)?;
        Ok(Self {
            surface: softbuffer::Surface::new(&context, window).map_err(refused)?,
            painter: Painter::default(),
        })
    }

    /// Paints the interface, pictures included, and shows it.
    pub(super) fn present(
        &mut self,
        context: &egui::Context,
        output: &mut egui::FullOutput,
    ) -> Result<()> {
        for (id, deltas) in output.textures_delta.set.drain() {
            for delta in deltas {
                self.painter.update_texture(id, delta);
            }
        }
        let shapes = std::mem::take(&mut output.shapes);
        let primitives = context.tessellate(shapes, output.pixels_per_point);
        let shown = self.show(&primitives, output.pixels_per_point);
        for id in output.textures_delta.free.drain() {
            self.painter.free_texture(id);
        }
        shown.map_err(refused)
    }

    fn show(
        &mut self,
        primitives: &[egui::ClippedPrimitive],
        pixels_per_point: f32,
    ) -> Result<(), softbuffer::SoftBufferError> {
        let window = self.surface.window().clone();
        let size = <[u32; 2]>::from(window.inner_size());
        let [Some(width), Some(height)] = size.map(NonZeroU32::new) else {
            return Ok(());
        };
        self.surface.resize(width, height)?;
        let mut pixels = self.surface.buffer_mut()?;
        let buffer = Buffer {
            age: pixels.age().into(),
            pixels: &mut pixels,
            size,
        };
        self.painter.paint(primitives, pixels_per_point, buffer);
        window.pre_present_notify();
        // All of it: winit does not say what X11 has uncovered.
        pixels.present()
    }
}
