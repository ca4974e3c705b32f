//! An open device, and the ways in which it fails.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use wgpu::ErrorFilter;

use super::adapter;
use crate::base::error::{Error, Result};

pub(super) struct Device {
    pub(super) adapter: wgpu::Adapter,
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    /// Why it was lost. A caller's device has the caller's own callback, and never says.
    loss: Arc<OnceLock<String>>,
}

/// After any of these, whatever was made on the device may be invalid.
#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("it ran out of memory")]
    OutOfMemory,
    #[error("it was lost: {0}")]
    Lost(String),
    /// A shader or a command was refused, and would be again.
    #[error("{0}")]
    Refused(String),
}

impl Device {
    pub(super) fn open(adapter: &wgpu::Adapter) -> Result<Self> {
        let (device, queue) = adapter::open(adapter)?;
        let opened = Self::lent(adapter, &device, &queue);
        let loss = opened.loss.clone();
        device.set_device_lost_callback(move |_, why| _ = loss.set(why));
        Ok(opened)
    }

    pub(super) fn lent(
        adapter: &wgpu::Adapter,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
    ) -> Self {
        Self {
            adapter: adapter.clone(),
            device: device.clone(),
            queue: queue.clone(),
            loss: Arc::default(),
        }
    }

    /// Runs `work`, and catches the errors for which wgpu would panic.
    pub(super) fn guard<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<Result<T>, Fault> {
        let filters = [
            ErrorFilter::Validation,
            ErrorFilter::Internal,
            ErrorFilter::OutOfMemory,
        ];
        let scopes = filters.map(|filter| self.device.push_error_scope(filter));
        let outcome = work();
        // A failed allocation or compilation leaves an invalid object, each use of which is a
        // validation error. So the innermost scope that caught anything holds the cause.
        let popped = scopes.into_iter().rev();
        let errors: Vec<_> = popped
            .filter_map(|scope| pollster::block_on(scope.pop()))
            .collect();
        match (errors.first(), self.loss.get(), outcome) {
            (Some(wgpu::Error::OutOfMemory { .. }), ..) => Err(Fault::OutOfMemory),
            (_, Some(why), _) => Err(Fault::Lost(why.clone())),
            (Some(_), ..) if self.is_lost() => Err(Fault::Lost("it makes nothing more".into())),
            (Some(error), ..) => Err(Fault::Refused(error.to_string().trim().to_owned())),
            (None, None, Err(Error::Device(why))) => Err(Fault::Lost(why)),
            (None, None, outcome) => Ok(outcome),
        }
    }

    /// A lost device makes invalid objects, and reports no error.
    fn is_lost(&self) -> bool {
        let _scope = self.device.push_error_scope(ErrorFilter::OutOfMemory);
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: 4,
            usage: wgpu::BufferUsages::COPY_SRC,
            mapped_at_creation: true,
        });
        buffer.get_mapped_range_mut(..).is_err()
    }
}

/// Tries `open` for two seconds, since an adapter is away while it is being reset.
pub(crate) fn reopen<T>(mut open: impl FnMut() -> Result<T>) -> Result<T> {
    for pause in [100, 400, 1500] {
        if let Ok(opened) = open() {
            return Ok(opened);
        }
        std::thread::sleep(Duration::from_millis(pause));
    }
    open()
}

/// `Device::poll`, which panics if the driver reports a loss just then.
pub(crate) fn poll(device: &wgpu::Device, how: wgpu::PollType) -> Result<()> {
    match catch_unwind(AssertUnwindSafe(|| device.poll(how))) {
        Ok(Ok(_)) => Ok(()),
        Ok(Err(error)) => Err(Error::Device(error.to_string())),
        Err(_) => Err(Error::Device("the driver gave up its work".into())),
    }
}
