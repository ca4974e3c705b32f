//! Per-pixel linked lists: a head for each pixel, and a pool of nodes behind a count and a flag.
//!
//! How many nodes a pass needs is known only once it has run. It counts them even when the pool
//! is full, so a pass that overflowed can be drawn again with a pool that fits.

use wgpu::BufferUsages;

use super::buffers::Growing;
use super::context::Context;
use super::readback::Readback;
use super::recorder::Recorder;
use crate::base::error::{Error, Result};

const HEADER_BYTES: u64 = 8;

pub(super) struct Lists {
    heads: Growing,
    pool: Growing,
    node_bytes: u64,
    /// The nodes of a pass that overflowed, for the next one to make room for.
    wanted: u64,
}

/// The count of a pass's nodes, on its way back from the device.
pub(super) struct Tally {
    pub(super) readback: Readback,
    capacity: u64,
}

impl Lists {
    pub(super) fn new(context: &Context, node_bytes: u64) -> Self {
        let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC;
        Self {
            heads: Growing::new(context, usage, 16),
            pool: Growing::new(context, usage, 64),
            node_bytes,
            wanted: 0,
        }
    }

    pub(super) fn capacity(&self) -> u64 {
        (self.pool.buffer.size() - HEADER_BYTES) / self.node_bytes
    }

    /// Empties the lists of so many `pixels`, with room for about `guess` nodes. Returns false if
    /// the adapter's buffers cannot hold what is known to be needed.
    pub(super) fn begin(&mut self, recorder: &mut Recorder<'_>, pixels: u64, guess: u64) -> bool {
        let context = &*recorder.context;
        let largest = context.capabilities.largest_buffer & !15;
        let most = (largest - HEADER_BYTES) / self.node_bytes;
        let wanted = std::mem::take(&mut self.wanted);
        if 4 * pixels > largest || wanted > most {
            return false;
        }
        let nodes = wanted.max(guess).min(most);
        if nodes > self.capacity() {
            let with_spare = (nodes + nodes / 4).min(most);
            self.pool
                .reserve(context, HEADER_BYTES + with_spare * self.node_bytes);
        }
        self.heads.reserve(context, 4 * pixels);
        let encoder = recorder.encoder();
        encoder.clear_buffer(&self.heads.buffer, 0, Some(4 * pixels));
        encoder.clear_buffer(&self.pool.buffer, 0, Some(HEADER_BYTES));
        true
    }

    pub(super) fn bindings(&self) -> [wgpu::BindingResource<'_>; 2] {
        [
            self.heads.buffer.as_entire_binding(),
            self.pool.buffer.as_entire_binding(),
        ]
    }

    /// Submits the passes that filled the lists, and asks for their count.
    pub(super) fn end(&self, recorder: &mut Recorder<'_>) -> Tally {
        Tally {
            readback: recorder.read_buffer(&self.pool.buffer, HEADER_BYTES),
            capacity: self.capacity(),
        }
    }

    /// Whether every node fitted. It waits for the tally.
    pub(super) fn fitted(&mut self, tally: Tally, device: &wgpu::Device) -> Result<bool> {
        let [count, is_cut_short]: [u32; 2] =
            tally.readback.read(device, bytemuck::pod_read_unaligned)?;
        let count = u64::from(count);
        if count > tally.capacity {
            self.wanted = self.wanted.max(count);
            return Ok(false);
        }
        if is_cut_short != 0 {
            return Err(Error::Unsupported(
                "a pixel has more layers than this driver lets a shader loop over".into(),
            ));
        }
        Ok(true)
    }
}
