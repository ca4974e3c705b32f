//! Work that runs off the event thread.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, TryRecvError, channel};

/// Wakes the event loop, from any thread.
pub(super) type Waker = Arc<dyn Fn() + Send + Sync>;

/// At most one piece of work in flight.
pub(super) struct Task<T>(Option<Receiver<T>>);

impl<T> Default for Task<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Send + 'static> Task<T> {
    /// The result of work that is still in flight is dropped.
    pub(super) fn start(&mut self, waker: &Waker, work: impl FnOnce() -> T + Send + 'static) {
        let (sender, receiver) = channel();
        let waker = waker.clone();
        self.0 = Some(receiver);
        std::thread::spawn(move || {
            if sender.send(work()).is_ok() {
                waker();
            }
        });
    }

    pub(super) fn is_running(&self) -> bool {
        self.0.is_some()
    }

    pub(super) fn take(&mut self) -> Option<T> {
        let result = self.0.as_ref()?.try_recv();
        if !matches!(result, Err(TryRecvError::Empty)) {
            self.0 = None;
        }
        result.ok()
    }
}
