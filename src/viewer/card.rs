//! A window that a graphics card draws on. Its pictures never leave the device.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::quality::Quality;
use super::screen::Screen;
use crate::base::error::Result;
use crate::gpu::caution::Caution;
use crate::gpu::{Gpu, Pace, Presented, Progress, device};
use crate::renderer::{Backend, Renderer};
use crate::scene::Scene;

/// A frame that the device has finished.
pub(super) struct Timed {
    pub(super) side: usize,
    pub(super) quality: Quality,
    pub(super) time: Duration,
}

/// What has become of the work that was given to the device.
#[derive(Default)]
pub(super) struct News {
    pub(super) finished: Vec<Timed>,
    /// The A-buffer overflowed, and a picture on show lacks fragments.
    pub(super) must_redraw: bool,
    pub(super) is_busy: bool,
}

pub(super) struct Card {
    pub(super) renderer: Renderer,
    painter: egui_wgpu::Renderer,
    /// Of each side of the view.
    textures: [Option<(wgpu::Texture, egui::TextureId)>; 2],
    in_flight: Vec<Arc<OnceLock<Timed>>>,
    target: Option<wgpu::SurfaceTexture>,
    pub(super) screen: Screen,
}

impl Card {
    pub(super) fn new(screen: Screen, caution: Caution) -> Self {
        let mut gpu = Gpu::lent(&screen.adapter, &screen.device, &screen.queue);
        gpu.caution = caution;
        // Dithering would change the picture's bytes.
        let options = egui_wgpu::RendererOptions {
            dithering: false,
            ..Default::default()
        };
        Self {
            renderer: Renderer::from_gpu(Backend::Auto, gpu),
            painter: egui_wgpu::Renderer::new(&screen.device, screen.format, options),
            textures: [None, None],
            in_flight: Vec::new(),
            target: None,
            screen,
        }
    }

    /// Submits one side's picture, and does not wait. `None` leaves the scene to the CPU.
    pub(super) fn draw(
        &mut self,
        side: usize,
        scene: &Scene,
        quality: Quality,
    ) -> Result<Option<egui::TextureId>> {
        let start = Instant::now();
        let frame = quality.plan(scene)?;
        let (texture, id) = self.texture(side, frame.size, frame.size == scene.render.size);
        let draw =
            |gpu: &mut Gpu| gpu.render_to(&frame, &texture, Presented::Premultiplied, Pace::Hurry);
        if !self.renderer.try_gpu(&frame, draw)? {
            return Ok(None);
        }
        let timed = self.in_flight.push_mut(Arc::default()).clone();
        self.screen.queue.on_submitted_work_done(move || {
            let time = start.elapsed();
            _ = timed.set(Timed {
                side,
                quality,
                time,
            });
        });
        Ok(Some(id))
    }

    /// Looks, without waiting, at what the device has finished.
    pub(super) fn poll(&mut self) -> News {
        // A lost device is noticed elsewhere.
        _ = device::poll(&self.screen.device, wgpu::PollType::Poll);
        let gpu = self.renderer.gpu.as_mut();
        let progress = gpu.map_or(Progress::Whole, Gpu::progress);
        let done = self
            .in_flight
            .extract_if(.., |timed| Arc::strong_count(timed) == 1);
        let finished = done
            .filter_map(|timed| Arc::into_inner(timed)?.into_inner())
            .collect();
        let is_busy = !self.in_flight.is_empty() || progress == Progress::Unknown;
        News {
            finished,
            must_redraw: progress == Progress::Incomplete,
            is_busy: is_busy && !self.screen.is_lost(),
        }
    }

    /// The side's texture, made anew if its size has changed.
    fn texture(
        &mut self,
        side: usize,
        [width, height]: [u32; 2],
        fills_view: bool,
    ) -> (wgpu::Texture, egui::TextureId) {
        let old = self.textures[side].as_ref();
        if let Some(kept) = old.filter(|(it, _)| [it.width(), it.height()] == [width, height]) {
            return kept.clone();
        }
        let device = &self.screen.device;
        let texture = device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d {
                width,
                height,
                depth_or_array_layers: 1,
            },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: wgpu::TextureFormat::Rgba8Unorm,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::TEXTURE_BINDING,
            view_formats: &[],
        });
        let view = &texture.create_view(&Default::default());
        let filter = match fills_view {
            true => wgpu::FilterMode::Nearest,
            false => wgpu::FilterMode::Linear,
        };
        let id = match old {
            Some(&(_, id)) => {
                self.painter
                    .update_egui_texture_from_wgpu_texture(device, view, filter, id);
                id
            }
            None => self.painter.register_native_texture(device, view, filter),
        };
        self.textures[side].insert((texture, id)).clone()
    }

    /// Returns whether the window can show a frame. It comes before the pictures, so that their
    /// times do not hold the wait for the display.
    pub(super) fn acquire(&mut self) -> Result<bool> {
        self.target = self.screen.acquire()?;
        Ok(self.target.is_some())
    }

    /// Paints the interface, pictures included, and shows it.
    pub(super) fn present(&mut self, context: &egui::Context, output: &mut egui::FullOutput) {
        let Some(target) = self.target.take() else {
            return;
        };
        // egui panics if it cannot upload its shapes, as on a device that has just been lost.
        match catch_unwind(AssertUnwindSafe(|| {
            self.paint(context, output, &target.texture)
        })) {
            Ok(()) => self.screen.present(target),
            Err(_) => self.screen.give_up(),
        }
    }

    fn paint(
        &mut self,
        context: &egui::Context,
        output: &mut egui::FullOutput,
        target: &wgpu::Texture,
    ) {
        let Screen { device, queue, .. } = &self.screen;
        for (id, deltas) in output.textures_delta.set.drain() {
            deltas
                .iter()
                .for_each(|delta| self.painter.update_texture(device, queue, id, delta));
        }
        let shapes =
            context.tessellate(std::mem::take(&mut output.shapes), output.pixels_per_point);
        let screen = egui_wgpu::ScreenDescriptor {
            size_in_pixels: [target.width(), target.height()],
            pixels_per_point: output.pixels_per_point,
        };
        let mut encoder = device.create_command_encoder(&Default::default());
        let uploads = self
            .painter
            .update_buffers(device, queue, &mut encoder, &shapes, &screen);
        let view = target.create_view(&Default::default());
        let ops = wgpu::Operations {
            load: wgpu::LoadOp::Clear(wgpu::Color::BLACK),
            store: wgpu::StoreOp::Store,
        };
        let color_attachments = &[Some(wgpu::RenderPassColorAttachment {
            view: &view,
            depth_slice: None,
            resolve_target: None,
            ops,
        })];
        let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments,
            ..Default::default()
        });
        self.painter
            .render(&mut pass.forget_lifetime(), &shapes, &screen);
        queue.submit(uploads.into_iter().chain([encoder.finish()]));
        output
            .textures_delta
            .free
            .drain()
            .for_each(|id| self.painter.free_texture(&id));
    }
}
