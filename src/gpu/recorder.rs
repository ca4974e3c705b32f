//! Records a frame's passes, and submits them in pieces.
//!
//! A system resets a card that spends about two seconds on one submission. So the work is counted
//! as it is recorded, and a long pass is ended, submitted and taken up again.

use wgpu::{LoadOp, StoreOp};

use super::calls::{DrawCall, calls};
use super::context::Context;
use super::deform::Dispatch;
use super::key::{Keys, Pass, PipelineKey};
use super::readback::Readback;
use super::region::Region;
use super::resident::Resident;
use super::timer::Timer;
use super::uniforms::{PassUniforms, window_offset};
use crate::base::error::Result;
use crate::frame::view::View;

pub(super) struct Recorder<'a> {
    pub(super) context: &'a mut Context,
    pub(super) keys: Keys<'a>,
    resident: &'a mut Resident,
    encoder: Option<wgpu::CommandEncoder>,
    /// Group 0.
    frame_group: Option<wgpu::BindGroup>,
    /// The work since the last submission, and the most that one should have.
    work: u64,
    most_work: u64,
}

/// What a render pass draws into.
#[derive(Clone, Copy)]
pub(super) struct Attachments<'a> {
    /// Of the viewport.
    pub(super) size: [u32; 2],
    /// The only part that is drawn.
    pub(super) scissor: Option<Region>,
    pub(super) color: Option<(&'a wgpu::TextureView, LoadOp<wgpu::Color>)>,
    /// Once the samples are resolved into it, they are thrown away.
    pub(super) resolve: Option<&'a wgpu::TextureView>,
    pub(super) depth: Option<(&'a wgpu::TextureView, LoadOp<f32>)>,
}

/// What all draws of a pass share.
#[derive(Clone, Copy)]
pub(super) struct Shared<'a> {
    /// Which of the blocks last given to [`Recorder::set_uniforms`].
    pub(super) uniforms: usize,
    /// Group 3.
    pub(super) lookups: Option<&'a wgpu::BindGroup>,
}

impl<'a> Attachments<'a> {
    /// To draw over what `target` holds.
    pub(super) fn over(target: &'a wgpu::TextureView, size: [u32; 2]) -> Self {
        Self {
            size,
            scissor: None,
            color: Some((target, LoadOp::Load)),
            resolve: None,
            depth: None,
        }
    }

    pub(super) fn only(self, part: Region) -> Self {
        Self {
            scissor: Some(part),
            ..self
        }
    }

    /// For the next piece of the same pass.
    fn continued(self) -> Self {
        Self {
            color: self.color.map(|(view, _)| (view, LoadOp::Load)),
            depth: self.depth.map(|(view, _)| (view, LoadOp::Load)),
            ..self
        }
    }

    fn begin<'e>(
        &self,
        encoder: &'e mut wgpu::CommandEncoder,
        timer: Option<&Timer>,
    ) -> wgpu::RenderPass<'e> {
        let store = if self.resolve.is_some() {
            StoreOp::Discard
        } else {
            StoreOp::Store
        };
        let colors = [self
            .color
            .map(|(view, load)| wgpu::RenderPassColorAttachment {
                view,
                depth_slice: None,
                resolve_target: self.resolve,
                ops: wgpu::Operations { load, store },
            })];
        let depth = self
            .depth
            .map(|(view, load)| wgpu::RenderPassDepthStencilAttachment {
                view,
                depth_ops: Some(wgpu::Operations { load, store }),
                stencil_ops: None,
            });
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: if self.color.is_some() { &colors } else { &[] },
            depth_stencil_attachment: depth,
            timestamp_writes: timer.and_then(Timer::for_render_pass),
            ..Default::default()
        });
        pass.set_viewport(0.0, 0.0, self.size[0] as f32, self.size[1] as f32, 0.0, 1.0);
        if let Some(Region { origin, size }) = self.scissor {
            pass.set_scissor_rect(origin[0], origin[1], size[0], size[1]);
        }
        pass
    }
}

impl<'a> Recorder<'a> {
    pub(super) fn new(
        context: &'a mut Context,
        resident: &'a mut Resident,
        keys: Keys<'a>,
        most_work: u64,
    ) -> Self {
        Self {
            context,
            keys,
            resident,
            encoder: None,
            frame_group: None,
            work: 0,
            most_work,
        }
    }

    pub(super) fn encoder(&mut self) -> &mut wgpu::CommandEncoder {
        self.encoder.get_or_insert_with(|| {
            self.context
                .device
                .create_command_encoder(&Default::default())
        })
    }

    pub(super) fn submit(&mut self) {
        self.work = 0;
        if let Some(encoder) = self.encoder.take() {
            self.context.queue.submit([encoder.finish()]);
            self.context.count(|counts| counts.submissions += 1);
        }
    }

    /// Gives the passes that follow their uniforms. Those before are submitted with their own.
    pub(super) fn set_uniforms(&mut self, blocks: &[PassUniforms]) {
        self.submit();
        self.frame_group = Some(self.resident.bind(self.context, blocks));
    }

    pub(super) fn calls(&mut self, pass: Pass, view: &View) -> Result<Vec<DrawCall>> {
        calls(self.context, self.resident, &self.keys, pass, view)
    }

    /// A pass over meshes.
    pub(super) fn draw(
        &mut self,
        mut attachments: Attachments<'_>,
        calls: &[DrawCall],
        shared: Shared<'_>,
    ) {
        self.context.count(|counts| {
            counts.passes += 1;
            counts.geometry_passes += 1;
            counts.vertices_shaded += calls.iter().map(|call| call.vertices_shaded).sum::<u64>();
        });
        let pieces = self.pieces(calls);
        for (index, piece) in pieces.iter().enumerate() {
            let is_last = index + 1 == pieces.len();
            let resolve = attachments.resolve.filter(|_| is_last);
            self.draw_piece(
                Attachments {
                    resolve,
                    ..attachments
                },
                piece,
                shared,
            );
            attachments = attachments.continued();
        }
    }

    /// The calls in order, in groups that each fit a submission. There is at least one.
    fn pieces(&self, calls: &[DrawCall]) -> Vec<Vec<DrawCall>> {
        let mut pieces = Vec::new();
        let mut piece = Vec::new();
        let mut work = 0;
        let mut pending: Vec<DrawCall> = calls.iter().rev().cloned().collect();
        while let Some(call) = pending.pop() {
            if call.work() > self.most_work
                && let Some([first, second]) = call.halves()
            {
                pending.extend([second, first]);
                continue;
            }
            work += call.work();
            if work > self.most_work && !piece.is_empty() {
                pieces.push(std::mem::take(&mut piece));
                work = call.work();
            }
            piece.push(call);
        }
        pieces.push(piece);
        pieces
    }

    fn draw_piece(&mut self, attachments: Attachments<'_>, calls: &[DrawCall], shared: Shared<'_>) {
        let pixels = Region::whole(attachments.size).area();
        self.begin_work(pixels + calls.iter().map(DrawCall::work).sum::<u64>());
        self.context
            .count(|counts| counts.draws += calls.len() as u64);
        let (Some(encoder), Some(frame_group)) = (&mut self.encoder, &self.frame_group) else {
            return;
        };
        let mut pass = attachments.begin(encoder, self.context.timer.as_ref());
        pass.set_vertex_buffer(0, self.resident.instances.buffer().slice(..));
        pass.set_bind_group(3, shared.lookups, &[]);
        let mut before = None;
        for call in calls {
            call.record(&mut pass, before, frame_group, shared.offset());
            before = Some(call);
        }
    }

    /// Runs a fragment shader over the attachment, at a cost of about `work`.
    pub(super) fn cover(
        &mut self,
        key: &PipelineKey,
        attachments: Attachments<'_>,
        shared: Shared<'_>,
        work: u64,
    ) {
        let pipeline = self.context.pipeline(key);
        self.begin_work(work);
        self.context.count(|counts| {
            counts.passes += 1;
            counts.draws += 1;
            counts.vertices_shaded += 3;
        });
        let Some(encoder) = &mut self.encoder else {
            return;
        };
        let mut pass = attachments.begin(encoder, self.context.timer.as_ref());
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, &self.frame_group, &[shared.offset(), 0]);
        pass.set_bind_group(3, shared.lookups, &[]);
        pass.draw(0..3, 0..1);
    }

    /// Runs a compute shader on so many `workgroups`, at a cost of about `work`.
    pub(super) fn dispatch(
        &mut self,
        pipeline: &wgpu::ComputePipeline,
        workgroups: [u32; 2],
        shared: Shared<'_>,
        work: u64,
    ) {
        self.begin_work(work);
        self.context.count(|counts| counts.passes += 1);
        let Some(encoder) = &mut self.encoder else {
            return;
        };
        let mut pass = begin_compute(encoder, self.context.timer.as_ref());
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &self.frame_group, &[shared.offset(), 0]);
        pass.set_bind_group(3, shared.lookups, &[]);
        pass.dispatch_workgroups(workgroups[0], workgroups[1], 1);
    }

    /// One pass, which is submitted at once: the skin cache already counts it as done.
    pub(super) fn deform(&mut self, mut dispatches: &[Dispatch]) {
        if !dispatches.is_empty() {
            self.context.count(|counts| counts.passes += 1);
        }
        while !dispatches.is_empty() {
            let mut work = 0;
            let fitting = dispatches.iter().take_while(|dispatch| {
                work += dispatch.work;
                work <= self.most_work
            });
            let (piece, rest) = dispatches.split_at(fitting.count().max(1));
            self.encoder();
            let Some(encoder) = &mut self.encoder else {
                return;
            };
            let mut pass = begin_compute(encoder, self.context.timer.as_ref());
            for dispatch in piece {
                pass.set_pipeline(&dispatch.pipeline);
                pass.set_bind_group(0, &dispatch.group, &[]);
                pass.dispatch_workgroups(dispatch.workgroups[0], dispatch.workgroups[1], 1);
            }
            drop(pass);
            self.submit();
            dispatches = rest;
        }
    }

    /// Into how many parts `work` must be cut for each to fit a submission.
    pub(super) fn parts_for(&self, work: u64) -> u64 {
        work.div_ceil(self.most_work).max(1)
    }

    /// Submits what has been recorded if `work` would be too much with it, and opens an encoder.
    fn begin_work(&mut self, work: u64) {
        if self.work > 0 && self.work + work > self.most_work {
            self.submit();
        }
        self.work += work;
        self.encoder();
    }

    /// Submits everything, and asks for the first `size` bytes that `buffer` then holds.
    pub(super) fn read_buffer(&mut self, buffer: &wgpu::Buffer, size: u64) -> Readback {
        let staging = self.context.buffer(wgpu::BufferUsages::MAP_READ, size);
        self.encoder()
            .copy_buffer_to_buffer(buffer, 0, &staging, 0, size);
        self.submit();
        Readback::start(&staging, size)
    }
}

fn begin_compute<'e>(
    encoder: &'e mut wgpu::CommandEncoder,
    timer: Option<&Timer>,
) -> wgpu::ComputePass<'e> {
    encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
        label: None,
        timestamp_writes: timer.and_then(Timer::for_compute_pass),
    })
}

impl Shared<'_> {
    fn offset(&self) -> u32 {
        window_offset::<PassUniforms>(self.uniforms, 1)
    }
}
