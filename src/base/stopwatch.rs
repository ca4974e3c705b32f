//! Times the stages of a frame.

use std::time::{Duration, Instant};

pub(crate) struct Stopwatch {
    last: Instant,
    pub(crate) laps: Vec<(&'static str, Duration)>,
}

impl Stopwatch {
    pub(crate) fn start() -> Self {
        Self {
            last: Instant::now(),
            laps: Vec::new(),
        }
    }

    /// Adds the time since the last lap to `stage`.
    pub(crate) fn lap(&mut self, stage: &'static str) {
        let now = Instant::now();
        let elapsed = now - std::mem::replace(&mut self.last, now);
        self.add(stage, elapsed);
    }

    pub(crate) fn add(&mut self, stage: &'static str, time: Duration) {
        match self.laps.iter_mut().find(|(name, _)| *name == stage) {
            Some((_, total)) => *total += time,
            None => self.laps.push((stage, time)),
        }
    }
}
