//! The device's own time for a frame, from timestamp queries round each pass.

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use wgpu::BufferUsages;

use super::readback::Readback;
use crate::base::error::Result;

/// Two for each pass. Passes past these go untimed.
const QUERIES: u32 = 512;

pub(super) struct Timer {
    queries: wgpu::QuerySet,
    used: AtomicU32,
}

impl Timer {
    /// `None` if the device has no timestamp queries.
    pub(super) fn new(device: &wgpu::Device) -> Option<Self> {
        let descriptor = wgpu::QuerySetDescriptor {
            label: None,
            ty: wgpu::QueryType::Timestamp,
            count: QUERIES,
        };
        let has_queries = device.features().contains(wgpu::Features::TIMESTAMP_QUERY);
        has_queries.then(|| Self {
            queries: device.create_query_set(&descriptor),
            used: AtomicU32::new(0),
        })
    }

    /// The query for the start of the next pass. The one after it is for its end.
    fn next(&self) -> Option<u32> {
        Some(self.used.fetch_add(2, Ordering::Relaxed)).filter(|&first| first < QUERIES)
    }

    pub(super) fn for_render_pass(&self) -> Option<wgpu::RenderPassTimestampWrites<'_>> {
        self.next().map(|first| wgpu::RenderPassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: Some(first),
            end_of_pass_write_index: Some(first + 1),
        })
    }

    pub(super) fn for_compute_pass(&self) -> Option<wgpu::ComputePassTimestampWrites<'_>> {
        self.next().map(|first| wgpu::ComputePassTimestampWrites {
            query_set: &self.queries,
            beginning_of_pass_write_index: Some(first),
            end_of_pass_write_index: Some(first + 1),
        })
    }

    /// The time of all passes since the last call.
    pub(super) fn total(&self, device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Duration> {
        let used = self.used.swap(0, Ordering::Relaxed).min(QUERIES);
        let size = u64::from(QUERIES * wgpu::QUERY_SIZE);
        let buffer = |usage| {
            device.create_buffer(&wgpu::BufferDescriptor {
                label: None,
                size,
                usage,
                mapped_at_creation: false,
            })
        };
        let results = buffer(BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC);
        let staging = buffer(BufferUsages::MAP_READ | BufferUsages::COPY_DST);
        let mut encoder = device.create_command_encoder(&Default::default());
        encoder.resolve_query_set(&self.queries, 0..used, &results, 0);
        encoder.copy_buffer_to_buffer(&results, 0, &staging, 0, size);
        queue.submit([encoder.finish()]);
        let passes: [[u64; 2]; QUERIES as usize / 2] =
            Readback::start(&staging, size).read(device, bytemuck::pod_read_unaligned)?;
        let lengths = passes[..used as usize / 2]
            .iter()
            .map(|[start, end]| end.saturating_sub(*start));
        let nanoseconds = lengths.sum::<u64>() as f64 * f64::from(queue.get_timestamp_period());
        Ok(Duration::from_nanos(nanoseconds as u64))
    }
}
