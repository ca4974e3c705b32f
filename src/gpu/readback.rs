//! Bringing results back to main memory.

use std::sync::{Arc, OnceLock};

use super::device::poll;
use crate::base::error::{Error, Result};

/// A buffer that can be read once the device has done what was submitted before it.
pub(super) struct Readback {
    buffer: wgpu::Buffer,
    size: u64,
    outcome: Arc<OnceLock<Result<(), wgpu::BufferAsyncError>>>,
}

impl Readback {
    pub(super) fn start(buffer: &wgpu::Buffer, size: u64) -> Self {
        let outcome: Arc<OnceLock<_>> = Arc::default();
        let slot = outcome.clone();
        buffer.map_async(wgpu::MapMode::Read, ..size, move |mapped| {
            _ = slot.set(mapped)
        });
        Self {
            buffer: buffer.clone(),
            size,
            outcome,
        }
    }

    /// As of the last time that the device was polled.
    pub(super) fn is_ready(&self) -> bool {
        self.outcome.get().is_some()
    }

    /// Waits, unless it is ready.
    pub(super) fn read<T>(self, device: &wgpu::Device, take: impl FnOnce(&[u8]) -> T) -> Result<T> {
        let failed = |error: &dyn std::fmt::Display| Error::Device(error.to_string());
        if !self.is_ready() {
            poll(device, wgpu::PollType::wait_indefinitely())?;
        }
        self.outcome
            .wait()
            .as_ref()
            .map_err(|error| failed(error))?;
        let result = self
            .buffer
            .get_mapped_range(..self.size)
            .map(|bytes| take(&bytes));
        self.buffer.unmap();
        result.map_err(|error| failed(&error))
    }
}
