//! The device's own time for a frame, from timestamp queries round each pass.

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use super::readback::Readback;
use crate::base::error::Result;

/// Two for each pass. Passes past these go untimed.
const QUERIES: usize = 512;

pub(super) struct Timer {
    queries: wgpu::QuerySet,
    results: wgpu::Buffer,
    used: AtomicU32,
    nanoseconds_per_tick: f32,
}

impl Timer {
    /// `None` if the device has no timestamp queries.
    pub(super) fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Option<Self> {
        let usage = wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC;
        device
            .features()
            .contains(wgpu::Features::TIMESTAMP_QUERY)
            .then(|| Self {
                queries: device.create_query_set(&wgpu::QuerySetDescriptor {
                    label: None,
                    ty: wgpu::QueryType::Timestamp,
                    count: QUERIES as u32,
                }),
                results: device.create_buffer(&wgpu::BufferDescriptor {
                    label: None,
                    size: 8 * QUERIES as u64,
                    usage,
                    mapped_at_creation: false,
                }),
                used: AtomicU32::new(0),
                nanoseconds_per_tick: queue.get_timestamp_period(),
            })
    }

    /// The query set, and the indices for the start and the end of the next pass.
    pub(super) fn next(&self) -> Option<(&wgpu::QuerySet, Option<u32>, Option<u32>)> {
        let first = self.used.fetch_add(2, Ordering::Relaxed);
        (first < QUERIES as u32).then_some((&self.queries, Some(first), Some(first + 1)))
    }

    /// The time of all passes since the last call.
    pub(super) fn total(&self, device: &wgpu::Device, readback: &mut Readback) -> Result<Duration> {
        let used = self.used.swap(0, Ordering::Relaxed).min(QUERIES as u32);
        let mut encoder = device.create_command_encoder(&Default::default());
        encoder.resolve_query_set(&self.queries, 0..used, &self.results, 0);
        let passes: [[u64; 2]; QUERIES / 2] = readback.first(encoder, &self.results)?;
        let ticks: u64 = passes[..used as usize / 2]
            .iter()
            .map(|[start, end]| end.saturating_sub(*start))
            .sum();
        Ok(Duration::from_nanos(
            (ticks as f64 * f64::from(self.nanoseconds_per_tick)) as u64,
        ))
    }
}
