//! How much less to ask of a device that has failed.
//!
//! It is remembered from frame to frame. Otherwise each frame would fail again before it was
//! drawn, and each loss may be a reset of the whole desktop's card.

use std::time::{Duration, Instant};

use super::device::Fault;
use super::schedule::Budget;
use crate::frame::Frame;

/// Smaller regions would save no memory worth having.
const LEAST_PIXELS: u64 = 256 * 256;
/// After so many losses in a row, a frame gets one try.
const MOST_LOSSES: u32 = 3;
/// Each loss quarters the work of a submission, this often at most.
const MOST_CUTS: u32 = 4;
/// Memory is shared with other programs, so a lack of it may pass.
const SHORTAGE_LASTS: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, Default)]
pub(crate) struct Caution {
    losses: u32,
    losses_in_a_row: u32,
    shortage: Option<Shortage>,
}

#[derive(Clone, Copy)]
struct Shortage {
    /// The most that a region may have.
    pixels: u64,
    since: Instant,
}

impl Caution {
    pub(super) fn budget(&mut self, frame: &Frame) -> Budget {
        self.shortage
            .take_if(|shortage| shortage.since.elapsed() > SHORTAGE_LASTS);
        let usual = Budget::usual(frame);
        let most = self.shortage.map_or(u64::MAX, |shortage| shortage.pixels);
        Budget {
            pixels: usual.pixels.min(most),
            work: usual.work >> (2 * self.losses.min(MOST_CUTS)),
        }
    }

    pub(super) fn is_short_of_memory(&self) -> bool {
        self.shortage.is_some()
    }

    pub(super) fn note_success(&mut self) {
        self.losses_in_a_row = 0;
    }

    /// A watchdog may have ended a submission that took too long.
    pub(crate) fn note_loss(&mut self) {
        self.losses = self.losses.saturating_add(1);
        self.losses_in_a_row = self.losses_in_a_row.saturating_add(1);
    }

    /// Returns whether another try may succeed.
    pub(super) fn note(&mut self, fault: &Fault, frame: &Frame) -> bool {
        match fault {
            Fault::Refused(_) => false,
            Fault::Lost(_) => {
                self.note_loss();
                self.losses_in_a_row < MOST_LOSSES
            }
            Fault::OutOfMemory => {
                let area = u64::from(frame.size[0]) * u64::from(frame.size[1]);
                let tried = self.shortage.map(|shortage| shortage.pixels.min(area));
                // The first time, earlier frames may have filled the memory, and it is empty now.
                let pixels = tried.map_or(u64::MAX, |tried| (tried / 4).max(LEAST_PIXELS));
                let may_pass = tried.is_none_or(|tried| pixels < tried);
                // What no region can hold says nothing of the next frame.
                self.shortage = may_pass.then(|| Shortage {
                    pixels,
                    since: Instant::now(),
                });
                may_pass
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Scene;

    /// The budget of each try of a 1024 × 1024 frame that always fails.
    fn tries(caution: &mut Caution, fault: &Fault) -> Vec<Budget> {
        let scene = Scene::from_toml("render.size = [1024, 1024]", "test.toml").unwrap();
        let frame = Frame::new(&scene).unwrap();
        let mut budgets = vec![caution.budget(&frame)];
        while caution.note(fault, &frame) {
            budgets.push(caution.budget(&frame));
        }
        budgets
    }

    #[test]
    fn a_card_that_keeps_being_lost_is_given_less_and_tried_once_a_frame() {
        let caution = &mut Caution::default();
        let work = |caution: &mut Caution| -> Vec<u32> {
            let budgets = tries(caution, &Fault::Lost(String::new()));
            budgets.iter().map(|budget| budget.work.ilog2()).collect()
        };
        assert_eq!(work(caution), [24, 22, 20]);
        assert_eq!(work(caution), [18]);
        caution.note_success();
        assert_eq!(work(caution), [16, 16, 16]);
    }

    #[test]
    fn a_lack_of_memory_quarters_the_regions() {
        let budgets = tries(&mut Caution::default(), &Fault::OutOfMemory);
        let side = |budget: &Budget| budget.pixels.isqrt().min(1024);
        let sides: Vec<u64> = budgets.iter().map(side).collect();
        assert_eq!(sides, [1024, 1024, 512, 256]);
    }
}
