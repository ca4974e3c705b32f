//! The wgpu renderer. One path serves windows, PNG files and tests.
//!
//! `schedule` runs the `passes` of a frame. A pass asks `calls` for its draw calls, which come from
//! the scene that is `resident` on the device and from a pipeline for each `key`, and the
//! `recorder` submits them. This file keeps a device to do that on, and replaces one that fails.

pub(crate) mod adapter;
mod bindings;
mod buffers;
mod calls;
mod capabilities;
pub(crate) mod caution;
mod chunk;
mod context;
mod deform;
pub(crate) mod device;
mod environment;
mod key;
mod lists;
mod meshes;
mod order;
mod passes;
mod pipelines;
mod readback;
mod recorder;
mod region;
mod resident;
mod schedule;
#[cfg(test)]
mod seed;
mod shaders;
mod switches;
mod targets;
#[cfg(test)]
mod tests;
mod textures;
mod timer;
mod uniforms;
mod workarounds;

use std::time::Duration;

use self::adapter::Adapter;
use self::caution::Caution;
use self::device::{Device, Fault};
pub(crate) use self::passes::output::Presented;
use self::schedule::{Destination, Schedule};
pub(crate) use self::schedule::{Pace, Progress};
use self::timer::Timer;
use crate::base::counts::Counts;
use crate::base::error::{Error, Result};
use crate::base::stopwatch::Stopwatch;
use crate::frame::{Frame, Method};

pub(crate) struct Gpu {
    pub(crate) adapter: Adapter,
    pub(crate) caution: Caution,
    /// Lambent opened the device itself, and so can open another.
    is_own: bool,
    // Each is `None` after a fault, until it is next needed.
    schedule: Option<Box<Schedule>>,
    device: Option<Device>,
}

impl Gpu {
    pub(crate) fn open(adapter: &wgpu::Adapter) -> Result<Self> {
        Ok(Self {
            adapter: adapter::describe(adapter),
            caution: Caution::default(),
            is_own: true,
            schedule: None,
            device: Some(Device::open(adapter)?),
        })
    }

    /// On a device of the caller's.
    pub(crate) fn lent(
        adapter: &wgpu::Adapter,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
    ) -> Self {
        Self {
            adapter: adapter::describe(adapter),
            caution: Caution::default(),
            is_own: false,
            schedule: None,
            device: Some(Device::lent(adapter, device, queue)),
        }
    }

    /// Fills `picture` with RGBA bytes, top row first.
    pub(crate) fn render(
        &mut self,
        frame: &Frame,
        picture: &mut [[u8; 4]],
        stopwatch: &mut Stopwatch,
    ) -> Result<()> {
        self.draw(frame, Destination::Pixels(picture, stopwatch))
    }

    /// Fills `depths` from a frame of one sample.
    pub(crate) fn depths(&mut self, frame: &Frame, depths: &mut [f32]) -> Result<()> {
        self.draw(frame, Destination::Depths(bytemuck::cast_slice_mut(depths)))?;
        for depth in depths {
            *depth = f32::from_bits(u32::from_le(depth.to_bits()));
        }
        Ok(())
    }

    /// Fills `elements` from a frame of them.
    pub(crate) fn elements(&mut self, frame: &Frame, elements: &mut [u32]) -> Result<()> {
        self.render(
            frame,
            bytemuck::cast_slice_mut(elements),
            &mut Stopwatch::start(),
        )?;
        elements.iter_mut().for_each(|it| *it = u32::from_le(*it));
        Ok(())
    }

    /// Draws into the top left of `target`.
    pub(crate) fn render_to(
        &mut self,
        frame: &Frame,
        target: &wgpu::Texture,
        presented: Presented,
        pace: Pace,
    ) -> Result<()> {
        self.draw(frame, Destination::Texture(target, presented, pace))
    }

    /// What has become of the frames that were drawn in a hurry. It does not wait.
    #[cfg_attr(not(feature = "viewer"), allow(dead_code))]
    pub(crate) fn progress(&mut self) -> Progress {
        if self.schedule.is_none() {
            return Progress::Whole;
        }
        self.once(Schedule::progress)
            .unwrap_or(Progress::Incomplete)
    }

    /// The device's own time for the passes since the last call, which the first call starts to
    /// keep; `None` if the adapter has no timestamp queries.
    pub(crate) fn device_time(&mut self) -> Result<Option<Duration>> {
        self.once(|Schedule { context, .. }| match &context.timer {
            Some(timer) => timer.total(&context.device, &context.queue).map(Some),
            None => {
                context.timer = Timer::new(&context.device);
                Ok(None)
            }
        })
    }

    /// Starts to count the work that is done, until [`Gpu::take_counts`].
    pub(crate) fn start_counts(&mut self) -> Result<()> {
        self.once(|schedule| {
            schedule.context.counts = Some(Counts::default());
            Ok(())
        })
    }

    pub(crate) fn take_counts(&mut self) -> Option<Counts> {
        self.schedule.as_mut()?.context.counts.take()
    }

    /// Tries again after a fault, in ever smaller regions and submissions.
    fn draw(&mut self, frame: &Frame, mut destination: Destination<'_>) -> Result<()> {
        if frame.method == Method::ScanLine {
            return Err(scan_line_error());
        }
        loop {
            let budget = self.caution.budget(frame);
            // A pool that must grow may not fit, which a hurried frame would never learn.
            if let Destination::Texture(.., pace) = &mut destination
                && self.caution.is_short_of_memory()
            {
                *pace = Pace::Wait;
            }
            match self.attempt(|schedule| schedule.draw(frame, &mut destination, budget)) {
                Ok(outcome) => return outcome.inspect(|()| self.caution.note_success()),
                Err(fault) if self.caution.note(&fault, frame) => {}
                Err(fault) => return Err(Error::Device(fault.to_string())),
            }
        }
    }

    fn once<T>(&mut self, work: impl FnOnce(&mut Schedule) -> Result<T>) -> Result<T> {
        self.attempt(work)
            .unwrap_or_else(|fault| Err(Error::Device(fault.to_string())))
    }

    /// A fault leaves nothing behind for later work to trip over.
    fn attempt<T>(
        &mut self,
        work: impl FnOnce(&mut Schedule) -> Result<T>,
    ) -> Result<Result<T>, Fault> {
        let device = match &mut self.device {
            Some(device) => device,
            // A reset can take the adapter with it, so that is looked for again too.
            none => {
                let name = self.adapter.to_string();
                let opened = device::reopen(|| Device::open(&adapter::headless(Some(&name))?));
                none.insert(opened.map_err(|error| Fault::Lost(error.to_string()))?)
            }
        };
        let outcome = device.guard(|| {
            work(
                self.schedule
                    .get_or_insert_with(|| Box::new(Schedule::new(device))),
            )
        });
        if outcome.is_err() {
            self.schedule = None;
            if self.is_own {
                self.device = None;
            } else {
                // The memory is freed only once the device is done with it. A lost one fails again.
                _ = device::poll(&device.device, wgpu::PollType::wait_indefinitely());
            }
        }
        outcome
    }
}

pub(crate) fn scan_line_error() -> Error {
    Error::invalid(
        "render.visibility",
        "the scan-line method runs on the CPU alone; use the `cpu` or `auto` back end",
    )
}
