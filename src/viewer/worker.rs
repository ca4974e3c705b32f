//! Threads that draw pictures into main memory, so that the event thread never waits for one.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;

use super::task::Waker;
use crate::base::error::{Error, Result};
use crate::base::stopwatch::Stopwatch;
use crate::frame::Frame;
use crate::gpu::adapter::Adapter;
use crate::image::Image;
use crate::renderer::{Aim, Backend, Renderer};

/// Runs the opening of a device, so that the caller can keep drivers quiet.
pub(crate) type AroundOpening = fn(&mut dyn FnMut());

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Processor {
    /// The adapter, or the CPU where it cannot draw the scene.
    Gpu,
    Cpu,
}

pub(super) struct Drawing {
    pub(super) image: Image,
    pub(super) adapter: Option<Adapter>,
    pub(super) drawn_by: String,
}

impl Drawing {
    pub(super) fn new(renderer: &mut Renderer, frame: &Frame) -> Result<Self> {
        let mut image = Image::default();
        let pixels = image.reset(frame.size);
        let stopwatch = &mut Stopwatch::start();
        if !renderer.try_gpu(frame, |gpu| gpu.render(frame, pixels, stopwatch))? {
            renderer.cpu.render(frame, pixels, stopwatch);
        }
        Ok(Self {
            image,
            adapter: renderer.adapter().cloned(),
            drawn_by: renderer.to_string(),
        })
    }
}

/// What one worker draws with.
pub(super) struct Renderers {
    cpu: Renderer,
    /// Opened when it is first needed.
    gpu: Option<Renderer>,
    adapter_name: Option<String>,
    around_opening: AroundOpening,
}

impl Renderers {
    pub(super) fn new(adapter_name: Option<String>, around_opening: AroundOpening) -> Self {
        Self {
            cpu: Renderer::on_cpu(None),
            gpu: None,
            adapter_name,
            around_opening,
        }
    }

    /// Takes the adapter of `opened`, if it has one.
    pub(super) fn adopt(&mut self, opened: Renderer) {
        self.gpu = opened.gpu.map(|gpu| Renderer::from_gpu(Backend::Auto, gpu));
    }

    pub(super) fn of(&mut self, processor: Processor) -> Result<&mut Renderer> {
        if processor == Processor::Cpu {
            return Ok(&mut self.cpu);
        }
        if self.gpu.is_none() {
            let name = self.adapter_name.as_deref();
            let open = || Renderer::open(Backend::Gpu, name, Aim::Adapter);
            let opened = opening(self.around_opening, open)?;
            self.adopt(opened);
        }
        self.gpu
            .as_mut()
            .ok_or_else(crate::gpu::adapter::none_found)
    }
}

pub(super) fn opening<T>(around: AroundOpening, mut open: impl FnMut() -> Result<T>) -> Result<T> {
    // One at a time, since `around` may change the whole process's standard error.
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock();
    let mut opened = Err(crate::gpu::adapter::none_found());
    around(&mut || opened = open());
    opened
}

type Job<T = ()> = Box<dyn FnOnce(&mut Renderers) -> T + Send>;

/// It has a thread pool of its own. In a shared one, its frame would wait for whatever another had
/// begun; this way the system shares the cores between them.
pub(super) struct Worker {
    jobs: Sender<Option<Job>>,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    pub(super) fn new(mut renderers: Renderers) -> Self {
        let (jobs, queue) = channel::<Option<Job>>();
        let threads = rayon::current_num_threads();
        let thread = std::thread::spawn(move || {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
            while let Ok(Some(job)) = queue.recv() {
                match &pool {
                    Ok(pool) => pool.install(|| job(&mut renderers)),
                    Err(_) => job(&mut renderers),
                }
            }
        });
        Self {
            jobs,
            thread: Some(thread),
        }
    }

    /// Returns a function that waits for the result.
    pub(super) fn run<T: Send + 'static, F>(
        &self,
        work: F,
    ) -> impl FnOnce() -> Result<T> + use<T, F>
    where
        F: FnOnce(&mut Renderers) -> Result<T> + Send + 'static,
    {
        let (sender, receiver) = channel();
        self.post(move |renderers| _ = sender.send(work(renderers)));
        move || {
            receiver
                .recv()
                .map_err(|_| Error::Device("drawing has stopped".into()))?
        }
    }

    fn post(&self, job: impl FnOnce(&mut Renderers) + Send + 'static) {
        _ = self.jobs.send(Some(Box::new(job)));
    }
}

/// A driver must not be at work while the process exits.
impl Drop for Worker {
    fn drop(&mut self) {
        _ = self.jobs.send(None);
        _ = self.thread.take().map(JoinHandle::join);
    }
}

/// A queue of one place, in which the newest request replaces one that has not begun.
pub(super) struct Mailbox<T> {
    waiting: Arc<Mutex<Option<Job<T>>>>,
    sender: Sender<T>,
    pub(super) results: Receiver<T>,
}

impl<T> Default for Mailbox<T> {
    fn default() -> Self {
        let (sender, results) = channel();
        Self {
            waiting: Arc::default(),
            sender,
            results,
        }
    }
}

fn exchange<T>(slot: &Mutex<Option<T>>, new: Option<T>) -> Option<T> {
    std::mem::replace(
        &mut slot.lock().unwrap_or_else(PoisonError::into_inner),
        new,
    )
}

impl<T: Send + 'static> Mailbox<T> {
    pub(super) fn ask(
        &self,
        worker: &Worker,
        waker: &Waker,
        work: impl FnOnce(&mut Renderers) -> T + Send + 'static,
    ) {
        if exchange(&self.waiting, Some(Box::new(work))).is_some() {
            return;
        }
        let waiting = Arc::downgrade(&self.waiting);
        let sender = self.sender.clone();
        let waker = waker.clone();
        worker.post(move |renderers| {
            if let Some(work) = waiting.upgrade().and_then(|slot| exchange(&slot, None)) {
                _ = sender.send(work(renderers));
                waker();
            }
        });
    }

    pub(super) fn withdraw(&self) {
        exchange(&self.waiting, None);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_newest_request_wins_and_asking_never_waits() {
        let worker = Worker::new(Renderers::new(None, |open| open()));
        let waker: Waker = Arc::new(|| {});
        let (release, gate) = channel::<()>();
        worker.post(move |_| _ = gate.recv());
        let mailbox = Mailbox::default();
        for request in 0..5 {
            mailbox.ask(&worker, &waker, move |_| request);
        }
        drop(release);
        worker.run(|_| Ok(()))().unwrap();
        assert_eq!(Vec::from_iter(mailbox.results.try_iter()), [4]);
    }
}
