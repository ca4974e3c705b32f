//! The device, and what every pass needs of it.

use super::bindings::Layouts;
use super::capabilities::Capabilities;
use super::device::Device;
use super::key::PipelineKey;
use super::pipelines::Pipelines;
use super::timer::Timer;
use crate::base::counts::Counts;

pub(super) struct Context {
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    pub(super) capabilities: Capabilities,
    pub(super) layouts: Layouts,
    pub(super) pipelines: Pipelines,
    /// Only while frames are being timed.
    pub(super) timer: Option<Timer>,
    /// Only while a frame is being counted.
    pub(super) counts: Option<Counts>,
}

impl Context {
    pub(super) fn new(
        Device {
            adapter,
            device,
            queue,
            ..
        }: &Device,
    ) -> Self {
        let capabilities = Capabilities::of(adapter, device);
        Self {
            device: device.clone(),
            queue: queue.clone(),
            capabilities,
            layouts: Layouts::new(device),
            pipelines: Pipelines::new(capabilities.workarounds),
            timer: None,
            counts: None,
        }
    }

    pub(super) fn count(&mut self, add: impl FnOnce(&mut Counts)) {
        if let Some(counts) = &mut self.counts {
            add(counts);
        }
    }

    pub(super) fn pipeline(&mut self, key: &PipelineKey) -> wgpu::RenderPipeline {
        self.pipelines.render(key, &mut self.layouts)
    }

    pub(super) fn buffer(&self, usage: wgpu::BufferUsages, size: u64) -> wgpu::Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size,
            usage: usage | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        })
    }

    /// It takes effect with the next submission.
    pub(super) fn write(&mut self, buffer: &wgpu::Buffer, offset: u64, bytes: &[u8]) {
        self.queue.write_buffer(buffer, offset, bytes);
        self.count(|counts| {
            counts.uploaded_bytes += bytes.len() as u64;
            if buffer.usage().contains(wgpu::BufferUsages::UNIFORM) {
                counts.uniform_bytes += bytes.len() as u64;
            }
        });
    }
}
