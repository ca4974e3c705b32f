//! Runs the library's work without the GIL, on threads that belong to this process.
//!
//! A forked child has none of its parent's threads, so it would wait for ever on rayon's global
//! pool. That pool is therefore never started: every call runs in this one, which a child replaces.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{RecvTimeoutError, sync_channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::{internal, raised};

/// Between looks at Python's signals.
const PATIENCE: Duration = Duration::from_millis(50);
/// A worker that waits may take up another thread's call, on the same stack.
const STACK_BYTES: usize = 16 << 20;

struct Workers {
    /// With the process that it belongs to.
    pool: Option<(u32, ThreadPool)>,
    /// 0 for all cores.
    threads: usize,
}

/// It is locked only under the GIL, so never at a fork.
fn workers(_: Python<'_>) -> MutexGuard<'static, Workers> {
    static WORKERS: Mutex<Workers> = Mutex::new(Workers {
        pool: None,
        threads: 0,
    });
    let mut workers = WORKERS.lock().unwrap_or_else(PoisonError::into_inner);
    // Dropping a parent's pool would signal threads that are not there.
    std::mem::forget(
        workers
            .pool
            .take_if(|(owner, _)| *owner != std::process::id()),
    );
    workers
}

#[pyfunction]
pub(crate) fn set_threads(py: Python<'_>, threads: usize) {
    *workers(py) = Workers {
        pool: None,
        threads,
    };
}

fn spawn(py: Python<'_>, job: impl FnOnce() + Send + 'static) -> PyResult<()> {
    let Workers { pool, threads } = &mut *workers(py);
    let (_, pool) = match pool {
        Some(pool) => pool,
        None => {
            let built = ThreadPoolBuilder::new()
                .num_threads(*threads)
                .stack_size(STACK_BYTES)
                .thread_name(|index| format!("lambent-{index}"))
                .build();
            pool.insert((std::process::id(), built.map_err(internal)?))
        }
    };
    pool.spawn(job);
    Ok(())
}

/// Waits for `job`. At Ctrl-C it raises at once, and leaves the job to end by itself.
pub(crate) fn run<T: Send + 'static>(
    py: Python<'_>,
    job: impl FnOnce() -> lambent::Result<T> + Send + 'static,
) -> PyResult<T> {
    let (sender, mut receiver) = sync_channel(1);
    spawn(py, move || {
        _ = sender.send(catch_unwind(AssertUnwindSafe(job)))
    })?;
    loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(PATIENCE)) {
            Ok(Ok(outcome)) => return outcome.map_err(raised),
            Ok(Err(panic)) => {
                let owned = panic.downcast_ref::<String>().map(String::as_str);
                let message = owned.or(panic.downcast_ref::<&str>().copied());
                return Err(internal(message.unwrap_or("a panic")));
            }
            Err(error @ RecvTimeoutError::Disconnected) => return Err(internal(error)),
            // The next call must not queue behind the job that is left.
            Err(RecvTimeoutError::Timeout) => py
                .check_signals()
                .inspect_err(|_| workers(py).pool = None)?,
        }
    }
}
