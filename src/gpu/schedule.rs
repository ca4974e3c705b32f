//! Runs a frame's passes in order: again where a pool overflowed, and in regions where the whole
//! would not fit.

use wgpu::BufferUsages;

use super::buffers::Growing;
use super::capabilities::{Capabilities, Sampling};
use super::context::Context;
use super::device::{Device, poll};
use super::key::{Keys, pulls_vertices};
use super::lists::{Lists, Tally};
use super::passes::abuffer::{self, LAYER_BYTES};
use super::passes::opaque;
use super::passes::output::{self, Finished, Presented};
use super::passes::shadow_maps::ShadowMaps;
use super::recorder::Recorder;
use super::region::Region;
use super::resident::Resident;
use super::targets::{Canvas, Shape, Targets};
use crate::base::error::{Error, Result};
use crate::base::stopwatch::Stopwatch;
use crate::frame::view::View;
use crate::frame::{Frame, Product};

/// What so many frames in a row have not used is freed.
const IDLE_FRAMES: u32 = 8;

/// Where a frame goes.
pub(super) enum Destination<'a> {
    /// RGBA bytes, top row first.
    Pixels(&'a mut [[u8; 4]], &'a mut Stopwatch),
    /// The bits of each depth, for a frame of one sample.
    Depths(&'a mut [[u8; 4]]),
    Texture(&'a wgpu::Texture, Presented, Pace),
}

/// What to do about lists, whose length is known only once the device has filled them.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pace {
    /// Wait for their count, so that no fragment is ever dropped.
    Wait,
    /// Go on, and learn later from [`Schedule::progress`] whether the frame must be drawn again.
    #[cfg_attr(not(feature = "viewer"), allow(dead_code))]
    Hurry,
}

/// Of the frames that were drawn in a hurry.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Progress {
    Whole,
    /// The device has not yet finished.
    Unknown,
    /// One lacks fragments.
    Incomplete,
}

/// How much is asked of the device at once.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    /// Of a region.
    pub(super) pixels: u64,
    /// Of a submission. A corner is a unit of work, and so is a pixel of a target.
    pub(super) work: u64,
}

/// All that is kept on a device from frame to frame.
pub(super) struct Schedule {
    pub(super) context: Context,
    pub(super) resident: Resident,
    /// For each `Product`, so that frames of the two can take turns.
    targets: [Targets; 2],
    staging: Growing,
    pools: Pools,
}

/// What holds lists, and their tallies that are still to be looked at.
struct Pools {
    shadows: ShadowMaps,
    layers: Option<Lists>,
    pending: Vec<(Pool, Tally)>,
    /// A hurried frame lacked fragments.
    has_dropped: bool,
    /// The last frame could not be drawn whole by growing a pool, so the next one waits.
    must_wait: bool,
    /// Frames in a row with no layers, and with no shadows.
    idle: [u32; 2],
}

#[derive(Clone, Copy)]
enum Pool {
    Occluders,
    Layers,
}

impl Budget {
    /// A 4K screen fits a region, whose multisampled targets take 450 MB. A submission has about
    /// five million triangles or 130 million plain fragments. Both are less under many lights.
    pub(super) fn usual(frame: &Frame) -> Self {
        let cost = (frame.lights.len() as u64 / 16).max(1);
        Self {
            pixels: 4096 * 2304 / cost,
            work: (1 << 24) / cost,
        }
    }
}

impl Schedule {
    pub(super) fn new(device: &Device) -> Self {
        let mut context = Context::new(device);
        Self {
            resident: Resident::new(&mut context),
            targets: Default::default(),
            staging: Growing::new(&context, BufferUsages::MAP_READ, 16),
            pools: Pools {
                shadows: ShadowMaps::new(&context),
                layers: None,
                pending: Vec::new(),
                has_dropped: false,
                must_wait: false,
                idle: [0; 2],
            },
            context,
        }
    }

    pub(super) fn draw(
        &mut self,
        frame: &Frame,
        destination: &mut Destination<'_>,
        budget: Budget,
    ) -> Result<()> {
        let capabilities = self.context.capabilities;
        capabilities.check(frame, pulls_vertices(frame))?;
        let pace = match destination {
            Destination::Texture(.., pace) if !self.pools.must_wait => *pace,
            _ => Pace::Wait,
        };
        if pace == Pace::Wait {
            // A hurried frame's shadow lists may have overflowed, and would be kept.
            self.pools.settle(&self.context.device, |_| true);
            self.pools.must_wait = false;
        }
        self.pools.free_idle(&self.context, frame);
        let deformations = self.resident.update(&mut self.context, frame)?;
        let keys = Keys::new(frame, &capabilities, self.resident.indexes_materials);
        let shape = shape_of_samples(&keys, &capabilities);
        let recorder = &mut Recorder::new(&mut self.context, &mut self.resident, keys, budget.work);
        recorder.deform(&deformations);
        // A frame of elements leaves the maps as they are, for the next picture.
        if frame.product == Product::Colors {
            self.pools.draw_shadows(recorder, pace)?;
        }

        let reach = frame.reach();
        let occupied = Region::occupied(frame);
        let mut regions = vec![occupied];
        while let Some(region) = regions.pop() {
            // A ray that leaves the occupied region would find only what its border holds.
            let window = region
                .grown(reach, frame.size)
                .overlap(occupied)
                .unwrap_or(region);
            // A region much smaller than its margin saves nothing.
            let halves = region.halves(reach / 2);
            let is_too_large = window.area() > budget.pixels && halves.is_some();
            if !is_too_large && window.fits(capabilities.longest_side) {
                let canvas = self.targets[frame.product as usize].canvas(
                    &recorder.context.device,
                    window.size,
                    frame.size,
                    shape,
                );
                let view = window.view(frame);
                let wanted = region.within(window);
                if self
                    .pools
                    .draw_window(recorder, &canvas, &view, wanted, pace)?
                {
                    deliver(
                        recorder,
                        &canvas,
                        Finished {
                            region,
                            window,
                            spread: region.spread(occupied, frame.size),
                        },
                        &mut self.staging,
                        destination,
                    )?;
                    continue;
                }
                self.pools.must_wait = true;
            }
            regions.extend(halves.ok_or_else(|| {
                Error::Unsupported(
                    "so many transparent layers do not fit this adapter's buffers".into(),
                )
            })?);
        }
        Ok(())
    }

    /// Looks, without waiting, at the tallies that have come back.
    #[cfg_attr(not(feature = "viewer"), allow(dead_code))]
    pub(super) fn progress(&mut self) -> Result<Progress> {
        let device = &self.context.device;
        poll(device, wgpu::PollType::Poll)?;
        self.pools.settle(device, |tally| tally.readback.is_ready());
        Ok(if std::mem::take(&mut self.pools.has_dropped) {
            Progress::Incomplete
        } else if self.pools.pending.is_empty() {
            Progress::Whole
        } else {
            Progress::Unknown
        })
    }
}

fn shape_of_samples(keys: &Keys<'_>, capabilities: &Capabilities) -> Shape {
    match keys.sampling {
        _ if keys.writes_bytes() => Shape::Single,
        Sampling::Multisampled if keys.has_layers || capabilities.resolves_in_shader => {
            Shape::Multisampled
        }
        Sampling::Multisampled => Shape::Resolved,
        Sampling::Single | Sampling::Supersampled => Shape::Layers(keys.frame.samples as u32),
    }
}

fn deliver(
    recorder: &mut Recorder<'_>,
    canvas: &Canvas<'_>,
    finished: Finished,
    staging: &mut Growing,
    destination: &mut Destination<'_>,
) -> Result<()> {
    match destination {
        Destination::Pixels(picture, stopwatch) => {
            output::read(recorder, canvas, finished, staging, picture, stopwatch)
        }
        Destination::Depths(bits) => {
            output::encode_depths(recorder, canvas);
            output::read(
                recorder,
                canvas,
                finished,
                staging,
                bits,
                &mut Stopwatch::start(),
            )
        }
        Destination::Texture(target, presented, _) => {
            output::present(recorder, canvas, finished, target, *presented);
            Ok(())
        }
    }
}

impl Pools {
    fn free_idle(&mut self, context: &Context, frame: &Frame) {
        let is_used = [frame.has_layers(), !frame.shadows.views.is_empty()];
        for (idle, is_used) in self.idle.iter_mut().zip(is_used) {
            *idle = if is_used { 0 } else { idle.saturating_add(1) };
        }
        let [layers, shadows] = self.idle.map(|idle| idle == IDLE_FRAMES);
        if layers {
            self.layers = None;
        }
        if shadows {
            self.shadows = ShadowMaps::new(context);
        }
    }

    fn draw_shadows(&mut self, recorder: &mut Recorder<'_>, pace: Pace) -> Result<()> {
        while let Some(tally) = self.shadows.update(recorder)? {
            if self.accept(Pool::Occluders, tally, pace, &recorder.context.device)? {
                break;
            }
        }
        Ok(())
    }

    /// Finishes the `wanted` part of a window. Returns false, with nothing usable drawn, if its
    /// layers do not fit the adapter.
    fn draw_window(
        &mut self,
        recorder: &mut Recorder<'_>,
        canvas: &Canvas<'_>,
        view: &View,
        wanted: Region,
        pace: Pace,
    ) -> Result<bool> {
        let uniforms = opaque::uniforms(&recorder.keys, *view);
        recorder.set_uniforms(&uniforms);
        opaque::draw(recorder, canvas, view, &self.shadows)?;
        if !recorder.keys.has_layers {
            output::encode(recorder, canvas);
            return Ok(true);
        }
        let pixels = Region::whole(canvas.size).area();
        loop {
            let lists = self
                .layers
                .get_or_insert_with(|| Lists::new(recorder.context, LAYER_BYTES));
            if !lists.begin(recorder, pixels, pixels) {
                return Ok(false);
            }
            abuffer::fill(recorder, canvas, view, &self.shadows, lists, wanted)?;
            abuffer::compose(recorder, canvas, view, lists, wanted);
            let tally = lists.end(recorder);
            if self.accept(Pool::Layers, tally, pace, &recorder.context.device)? {
                return Ok(true);
            }
            recorder.set_uniforms(&uniforms);
        }
    }

    /// Whether to go on from the pass that `tally` counts.
    fn accept(
        &mut self,
        pool: Pool,
        tally: Tally,
        pace: Pace,
        device: &wgpu::Device,
    ) -> Result<bool> {
        if pace == Pace::Wait {
            return self.fitted(pool, tally, device);
        }
        self.pending.push((pool, tally));
        Ok(true)
    }

    fn fitted(&mut self, pool: Pool, tally: Tally, device: &wgpu::Device) -> Result<bool> {
        match (pool, &mut self.layers) {
            (Pool::Occluders, _) => self.shadows.fitted(tally, device),
            (Pool::Layers, Some(lists)) => lists.fitted(tally, device),
            (Pool::Layers, None) => Ok(false),
        }
    }

    /// Looks at the pending tallies that are `wanted`. What went wrong for one is left for the next
    /// frame to find, which then waits.
    fn settle(&mut self, device: &wgpu::Device, wanted: impl Fn(&Tally) -> bool) {
        let taken: Vec<_> = self
            .pending
            .extract_if(.., |(_, tally)| wanted(tally))
            .collect();
        for (pool, tally) in taken {
            let fitted = self.fitted(pool, tally, device);
            self.must_wait |= fitted.is_err();
            self.has_dropped |= !fitted.unwrap_or(false);
        }
    }
}
