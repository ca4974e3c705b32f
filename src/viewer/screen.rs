//! A window's surface and the device that draws on it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use wgpu::CurrentSurfaceTexture;
use winit::event_loop::OwnedDisplayHandle;
use winit::window::Window;

use crate::base::error::{Error, Result};
use crate::gpu::adapter;

/// Which may draw on the window.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Adapters {
    Hardware,
    All,
}

pub(super) struct Screen {
    window: Arc<Window>,
    pub(super) adapter: wgpu::Adapter,
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    pub(super) format: wgpu::TextureFormat,
    instance: wgpu::Instance,
    /// `None` once it is lost, until the next frame makes another.
    surface: Option<wgpu::Surface<'static>>,
    /// The size that the surface is configured for; `None` if it must be configured again.
    size: Option<[u32; 2]>,
    is_lost: Arc<AtomicBool>,
}

impl Screen {
    pub(super) fn new(
        window: Arc<Window>,
        display: &OwnedDisplayHandle,
        wanted: Option<&str>,
        allowed: Adapters,
    ) -> Result<Self> {
        let mut opened = Vec::new();
        let adapter = adapter::choose(wanted, |apis| {
            let instance = wgpu::Instance::new(
                adapter::instance_descriptor(apis).with_display_handle(Box::new(display.clone())),
            );
            let Ok(surface) = instance.create_surface(window.clone()) else {
                return Vec::new();
            };
            let mut adapters = pollster::block_on(instance.enumerate_adapters(apis));
            adapters.retain(|adapter| adapter.is_surface_supported(&surface));
            opened.push((apis, instance, surface));
            adapters
        });
        let is_card = adapter
            .as_ref()
            .is_ok_and(|it| !adapter::describe(it).software);
        if allowed == Adapters::Hardware && !is_card {
            return Err(Error::NoAdapter("no card can draw on this window".into()));
        }
        let adapter = adapter.map_err(|error| match adapter::headless(wanted) {
            // As with SwiftShader, which has no Xlib surfaces.
            Ok(found) => Error::NoAdapter(format!(
                "{} cannot draw on this display's windows",
                adapter::describe(&found)
            )),
            Err(_) => error,
        })?;
        let api = wgpu::Backends::from(adapter.get_info().backend);
        let unusable = || Error::NoDisplay("the adapter cannot draw on this window".into());
        let (_, instance, surface) = opened
            .into_iter()
            .find(|(apis, ..)| apis.contains(api))
            .ok_or_else(unusable)?;
        let format =
            choose_format(&surface.get_capabilities(&adapter).formats).ok_or_else(unusable)?;
        let (device, queue) = adapter::open(&adapter)?;

        let is_lost = Arc::new(AtomicBool::new(false));
        let flag = is_lost.clone();
        let to_wake = Arc::downgrade(&window);
        let give_up = move || {
            flag.store(true, Ordering::Relaxed);
            to_wake.upgrade().inspect(|window| window.request_redraw());
        };
        let on_loss = give_up.clone();
        device.set_device_lost_callback(move |_, _| on_loss());
        // By default wgpu panics. A failed allocation leaves the interface with an invalid texture
        // or buffer, so all is made anew.
        device.on_uncaptured_error(Arc::new(move |error| {
            if matches!(error, wgpu::Error::OutOfMemory { .. }) {
                give_up();
            }
        }));
        Ok(Self {
            window,
            adapter,
            device,
            queue,
            format,
            instance,
            surface: Some(surface),
            size: None,
            is_lost,
        })
    }

    /// Has the next frame open another device.
    pub(super) fn give_up(&self) {
        self.is_lost.store(true, Ordering::Relaxed);
        self.window.request_redraw();
    }

    pub(super) fn is_lost(&self) -> bool {
        self.is_lost.load(Ordering::Relaxed)
    }

    /// The texture for the next frame; `None` while the window cannot show one.
    pub(super) fn acquire(&mut self) -> Result<Option<wgpu::SurfaceTexture>> {
        let longest = self.device.limits().max_texture_dimension_2d;
        let size = <[u32; 2]>::from(self.window.inner_size()).map(|side| side.min(longest));
        if size.contains(&0) || self.window.is_minimized() == Some(true) {
            return Ok(None);
        }
        for _ in 0..3 {
            let surface = match &mut self.surface {
                Some(surface) => surface,
                lost => lost.insert(
                    self.instance
                        .create_surface(self.window.clone())
                        .map_err(|e| Error::NoDisplay(e.to_string()))?,
                ),
            };
            // wgpu panics if a surface that was never configured is asked for a texture.
            if self.size.replace(size) != Some(size)
                && !configure(surface, &self.adapter, &self.device, self.format, size)
            {
                (self.surface, self.size) = (None, None);
                continue;
            }
            if self.is_lost.load(Ordering::Relaxed) {
                break;
            }
            match surface.get_current_texture() {
                CurrentSurfaceTexture::Success(texture) => return Ok(Some(texture)),
                CurrentSurfaceTexture::Suboptimal(texture) => {
                    self.size = None;
                    return Ok(Some(texture));
                }
                CurrentSurfaceTexture::Occluded => return Ok(None),
                CurrentSurfaceTexture::Timeout => break,
                CurrentSurfaceTexture::Outdated => self.size = None,
                CurrentSurfaceTexture::Lost | CurrentSurfaceTexture::Validation => {
                    (self.surface, self.size) = (None, None)
                }
            }
        }
        if self.surface.is_none() && !self.is_lost() {
            return Err(Error::Device(
                "the window's surface cannot be configured".into(),
            ));
        }
        // The window is being resized, or the compositor is busy.
        self.window.request_redraw();
        Ok(None)
    }

    pub(super) fn present(&self, texture: wgpu::SurfaceTexture) {
        self.window.pre_present_notify();
        self.queue.present(texture);
    }
}

/// Returns false if it is refused. A lost device and a lack of memory are told to the callbacks.
fn configure(
    surface: &wgpu::Surface<'_>,
    adapter: &wgpu::Adapter,
    device: &wgpu::Device,
    format: wgpu::TextureFormat,
    [width, height]: [u32; 2],
) -> bool {
    let Some(usual) = surface.get_default_config(adapter, width, height) else {
        return false;
    };
    let config = wgpu::SurfaceConfiguration {
        format,
        present_mode: wgpu::PresentMode::AutoVsync,
        ..usual
    };
    let scope = device.push_error_scope(wgpu::ErrorFilter::Validation);
    surface.configure(device, &config);
    pollster::block_on(scope.pop()).is_none()
}

/// Eight bits a channel that are stored as written, if the surface offers that.
fn choose_format(formats: &[wgpu::TextureFormat]) -> Option<wgpu::TextureFormat> {
    use wgpu::TextureFormat::{Bgra8Unorm, Bgra8UnormSrgb, Rgba8Unorm, Rgba8UnormSrgb};
    [Bgra8Unorm, Rgba8Unorm, Bgra8UnormSrgb, Rgba8UnormSrgb]
        .iter()
        .find(|format| formats.contains(format))
        .or(formats.first())
        .copied()
}
