//! The wgpu renderer. One path, [`Gpu::draw`], serves windows, PNG files and tests.

pub(crate) mod adapter;
mod batches;
mod bindings;
mod passes;
mod pipelines;
mod readback;
mod recipe;
mod region;
mod shaders;
mod targets;
#[cfg(test)]
mod tests;
mod timer;
mod uniforms;
mod upload;

use wgpu::{BufferUsages, DownlevelFlags};

use self::adapter::Adapter;
use self::bindings::Layouts;
use self::passes::{Attachments, Output};
use self::pipelines::Pipelines;
use self::readback::Readback;
use self::recipe::Common;
use self::region::Region;
use self::targets::Growing;
use self::timer::Timer;
use self::uniforms::{MaterialUniforms, SLOT, ShadowPlan, slotted};
use self::upload::Uploads;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::stopwatch::Stopwatch;
use crate::frame::lights::ResolvedLight;
use crate::frame::{Frame, Method};

/// How alpha is left in a caller's texture.
#[derive(Clone, Copy)]
pub(crate) enum Presented {
    Straight,
    /// The bytes are multiplied by it, as egui expects.
    #[cfg(feature = "viewer")]
    Premultiplied,
}

pub(crate) struct Gpu {
    pub(crate) adapter: Adapter,
    device: wgpu::Device,
    queue: wgpu::Queue,
    /// Vertex shaders can read storage buffers and fragment shaders can write them.
    has_storage: bool,
    /// In bytes.
    largest_buffer: u64,
    layouts: Layouts,
    pipelines: Pipelines,
    uploads: Uploads,
    attachments: Attachments,
    readback: Readback,
    /// Only while frames are being timed.
    timer: Option<Timer>,
    stages: Growing,
    materials: Growing,
    lights: Growing,
    shadow_plan: Growing,
    instances: Growing,
}

impl Gpu {
    /// The best adapter, or the one that `wanted` names, without a display.
    pub(crate) fn headless(wanted: Option<&str>) -> Result<Self> {
        let adapter = adapter::headless(wanted)?;
        let (device, queue) = adapter::open(&adapter)?;
        Ok(Self::new(&adapter, &device, &queue))
    }

    pub(crate) fn new(adapter: &wgpu::Adapter, device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let needed = DownlevelFlags::VERTEX_STORAGE
            | DownlevelFlags::FRAGMENT_WRITABLE_STORAGE
            | DownlevelFlags::COMPUTE_SHADERS;
        let has_storage = adapter.get_downlevel_capabilities().flags.contains(needed)
            && device.limits().max_storage_buffers_per_shader_stage >= 5;
        let is_main_memory = adapter::describe(adapter).software
            && device
                .features()
                .contains(wgpu::Features::MAPPABLE_PRIMARY_BUFFERS);
        let uniform = |size: usize| Growing::new(device, BufferUsages::UNIFORM, size as u64);
        Self {
            adapter: adapter::describe(adapter),
            device: device.clone(),
            queue: queue.clone(),
            has_storage,
            largest_buffer: upload::largest_buffer(device, has_storage),
            layouts: Layouts::new(device),
            pipelines: Pipelines::default(),
            uploads: Uploads::new(queue, has_storage, is_main_memory),
            attachments: Attachments::default(),
            readback: Readback::new(device, queue),
            timer: None,
            stages: uniform(SLOT),
            materials: uniform(SLOT),
            lights: uniform(limits::LIGHTS * size_of::<ResolvedLight>()),
            shadow_plan: uniform(size_of::<ShadowPlan>()),
            instances: Growing::new(device, BufferUsages::VERTEX, 256),
        }
    }

    /// Fills `picture` with RGBA bytes, top row first.
    pub(crate) fn render(
        &mut self,
        frame: &Frame,
        picture: &mut [[u8; 4]],
        stopwatch: &mut Stopwatch,
    ) -> Result<()> {
        self.read(frame, Output::Color, picture, stopwatch)
    }

    /// Fills `depths` from a frame of one sample.
    pub(crate) fn depths(&mut self, frame: &Frame, depths: &mut [f32]) -> Result<()> {
        self.read(
            frame,
            Output::DepthBits,
            bytemuck::cast_slice_mut(depths),
            &mut Stopwatch::start(),
        )?;
        depths
            .iter_mut()
            .for_each(|depth| *depth = f32::from_bits(u32::from_le(depth.to_bits())));
        Ok(())
    }

    /// Draws into the top left of `target`.
    pub(crate) fn render_to(
        &mut self,
        frame: &Frame,
        target: &wgpu::Texture,
        presented: Presented,
    ) -> Result<()> {
        self.draw(frame, Output::Color, |gpu, regions| {
            gpu.present(frame, regions, target, presented);
            Ok(())
        })
    }

    /// The device's own time for the passes since the last call, which the first call starts to
    /// keep; `None` if the adapter has no timestamp queries.
    pub(crate) fn device_time(&mut self) -> Result<Option<std::time::Duration>> {
        let total = self
            .timer
            .as_ref()
            .map(|timer| timer.total(&self.device, &mut self.readback))
            .transpose()?;
        self.timer = self
            .timer
            .take()
            .or_else(|| Timer::new(&self.device, &self.queue));
        Ok(total)
    }

    fn read(
        &mut self,
        frame: &Frame,
        output: Output,
        picture: &mut [[u8; 4]],
        stopwatch: &mut Stopwatch,
    ) -> Result<()> {
        self.draw(frame, output, |gpu, regions| {
            stopwatch.lap("submit");
            let Some(source) = &gpu.attachments.picture else {
                return Ok(());
            };
            gpu.readback
                .pixels(&source.texture, regions, picture, frame.size[0])?;
            stopwatch.lap("readback");
            Ok(())
        })
    }

    /// Draws the frame, in parts if it must. `deliver` is given each finished region, and the
    /// window around it that the picture texture then holds.
    fn draw(
        &mut self,
        frame: &Frame,
        output: Output,
        deliver: impl FnMut(&mut Self, [Region; 2]) -> Result<()>,
    ) -> Result<()> {
        if frame.method == Method::ScanLine {
            return Err(scan_line_error());
        }
        // Without these, wgpu panics on an error.
        let filters = [
            wgpu::ErrorFilter::Internal,
            wgpu::ErrorFilter::Validation,
            wgpu::ErrorFilter::OutOfMemory,
        ];
        let scopes = filters.map(|filter| self.device.push_error_scope(filter));
        let drawn = self.draw_regions(frame, output, deliver);
        let errors: Vec<wgpu::Error> = scopes
            .into_iter()
            .rev()
            .filter_map(|scope| pollster::block_on(scope.pop()))
            .collect();
        errors
            .first()
            .map_or(drawn, |error| Err(Error::Device(error.to_string())))
    }

    fn draw_regions(
        &mut self,
        frame: &Frame,
        output: Output,
        mut deliver: impl FnMut(&mut Self, [Region; 2]) -> Result<()>,
    ) -> Result<()> {
        self.uploads.forget_dropped();
        self.write_frame(frame);
        let common = Common::new(frame);
        self.draw_shadows(frame, &common)?;
        let reach = frame.reach();
        let longest = self.device.limits().max_texture_dimension_2d;
        let mut pending = vec![Region {
            origin: [0; 2],
            size: frame.size,
        }];
        while let Some(region) = pending.pop() {
            let window = region.grown(reach, frame.size);
            if window.fits(longest) && self.draw_window(frame, &common, window, output)? {
                deliver(self, [region, window])?;
            } else {
                // A region much smaller than its margin saves nothing.
                let too_many = || {
                    Error::Unsupported(
                        "so many transparent layers do not fit this adapter's buffers".into(),
                    )
                };
                pending.extend(region.halves(reach / 2).ok_or_else(too_many)?);
            }
        }
        Ok(())
    }

    /// All that a frame changes on the device: uniforms and instances.
    fn write_frame(&mut self, frame: &Frame) {
        let device = &self.device;
        let queue = &self.queue;
        let instances: Vec<_> = frame.draws.iter().map(|draw| draw.instance).collect();
        self.instances
            .write(device, queue, bytemuck::cast_slice(&instances));
        self.materials.write(
            device,
            queue,
            &slotted(batches::runs(&frame.draws).map(|run| MaterialUniforms::new(&run[0]))),
        );
        self.lights
            .write(device, queue, bytemuck::cast_slice(&frame.lights));
        if !frame.shadows.casters.is_empty() {
            self.shadow_plan.write(
                device,
                queue,
                bytemuck::bytes_of(&ShadowPlan::new(&frame.shadows)),
            );
        }
    }
}

pub(crate) fn scan_line_error() -> Error {
    Error::invalid(
        "render.visibility",
        "the scan-line method runs on the CPU alone; use the `cpu` or `auto` back end",
    )
}
