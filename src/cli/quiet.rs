//! Keeps drivers' chatter off standard error.

use crate::base::contain::is_contained;

/// Runs `start` with standard error closed off. Mesa and libwayland print harmless complaints,
/// worded as errors, on any machine without a desktop. `WGPU_DEBUG=1` lets them through.
pub(super) fn quietly<T>(start: impl FnOnce() -> T) -> T {
    #[cfg(unix)]
    let _muted = std::env::var_os("WGPU_DEBUG").is_none().then(Muted::new);
    start()
}

/// Holds the real standard error, and puts it back when dropped.
#[cfg(unix)]
struct Muted(std::os::fd::OwnedFd);

#[cfg(unix)]
impl Muted {
    fn new() -> std::io::Result<Self> {
        let real = Self(std::os::fd::AsFd::as_fd(&std::io::stderr()).try_clone_to_owned()?);
        rustix::stdio::dup2_stderr(std::fs::File::options().write(true).open("/dev/null")?)?;
        Ok(real)
    }
}

#[cfg(unix)]
impl Drop for Muted {
    fn drop(&mut self) {
        let _ = rustix::stdio::dup2_stderr(&self.0);
    }
}

/// wgpu and egui panic where a device is lost or out of memory, and a decoder may on a damaged
/// file. Those panics are caught and recovered from, so their messages would only alarm.
pub(super) fn hide_recovered_panics() {
    let print = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let message = panic.payload_as_str().unwrap_or_default();
        let starts = ["Error in Device::poll", "Failed to create staging buffer"];
        if !is_contained() && !starts.iter().any(|start| message.starts_with(start)) {
            print(panic);
        }
    }));
}
