//! Runs the library's work without the GIL, on threads that belong to this process.
//!
//! A forked child has none of its parent's threads, so it would wait for ever on rayon's global
//! pool. That pool is therefore never started: every call runs in this one, which a child replaces.
//! It would also wait for ever on a cache that one of those threads was filling, so a fork waits
//! until no job is under way.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{RecvTimeoutError, sync_channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use pyo3::types::IntoPyDict;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::{internal, raised};

/// Between looks at Python's signals.
const PATIENCE: Duration = Duration::from_millis(50);
/// A worker that waits may take up another thread's call, on the same stack.
const STACK_BYTES: usize = 16 << 20;

/// Jobs that have not ended, in this pool or in one that was left at Ctrl-C.
static JOBS: AtomicUsize = AtomicUsize::new(0);
/// Threads that are about to fork. No job starts meanwhile.
static FORKS: AtomicUsize = AtomicUsize::new(0);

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

#[pyfunction]
pub(crate) fn threads(py: Python<'_>) -> PyResult<usize> {
    run(py, || Ok(rayon::current_num_threads()))
}

pub(crate) fn watch_for_forks(py: Python<'_>) -> PyResult<()> {
    // Windows has none.
    if let Some(register) = py.import("os")?.getattr_opt("register_at_fork")? {
        let hooks = [
            ("before", wrap_pyfunction!(before_fork, py)?),
            (
                "after_in_parent",
                wrap_pyfunction!(after_fork_in_parent, py)?,
            ),
            ("after_in_child", wrap_pyfunction!(after_fork_in_child, py)?),
        ];
        register.call((), Some(&hooks.into_py_dict(py)?))?;
    }
    Ok(())
}

#[pyfunction]
fn before_fork(py: Python<'_>) -> PyResult<()> {
    FORKS.fetch_add(1, SeqCst);
    wait_for_none(py, &JOBS)
}

#[pyfunction]
fn after_fork_in_parent() {
    FORKS.fetch_sub(1, SeqCst);
}

#[pyfunction]
fn after_fork_in_child() {
    FORKS.store(0, SeqCst);
    JOBS.store(0, SeqCst);
}

/// Both counts grow only under the GIL, which is held on return. It polls, since a condition
/// variable's lock could be held at the fork.
fn wait_for_none(py: Python<'_>, count: &AtomicUsize) -> PyResult<()> {
    while count.load(SeqCst) > 0 {
        py.detach(|| std::thread::sleep(Duration::from_millis(1)));
        py.check_signals()?;
    }
    Ok(())
}

fn spawn(py: Python<'_>, job: impl FnOnce() + Send + 'static) -> PyResult<()> {
    wait_for_none(py, &FORKS)?;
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
    JOBS.fetch_add(1, SeqCst);
    pool.spawn(|| {
        job();
        JOBS.fetch_sub(1, SeqCst);
    });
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
