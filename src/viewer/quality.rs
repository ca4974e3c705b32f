//! Dynamic resolution: how much a draft gives up while the view moves, from measured frame times.

use std::time::Duration;

use crate::base::error::Result;
use crate::frame::Frame;
use crate::scene::Scene;

/// In seconds, what a draft may take. It leaves room under 1/30 for the window's own work.
const BUDGET: f32 = 0.025;
/// Where the lowest quality takes longer than `FLUID` seconds, a frame may take `WORTHWHILE` times
/// as long as that.
const FLUID: f32 = 1.0 / 30.0;
const WORTHWHILE: f32 = 1.25;
/// A better quality is tried only if it should take at most this share of the time allowed.
const HEADROOM: f32 = 0.9;
/// In seconds of drawing, how long a measurement is trusted, and that of the lowest quality.
const MEMORY: f32 = 2.0;
const MEMORY_OF_LOWEST: f32 = 10.0;
/// A time is the median of so many frames, or of those that fill `LONGEST_TRIAL` seconds.
const TRIAL: usize = 3;
const LONGEST_TRIAL: f32 = 0.15;

const STEPS: usize = 12;
/// Of a side, at each step after the third. The last has 0.23 of the picture's.
const SHRINK: f32 = 0.85;

/// A step down from the full picture: to one sample, to small shadow maps, then to ever fewer
/// pixels, with shadow maps to match.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(super) struct Quality(usize);

impl Quality {
    pub(super) const FULL: Self = Self(0);
    const LOWEST: Self = Self(STEPS - 1);

    fn scale(self) -> f32 {
        SHRINK.powi(self.0.saturating_sub(2) as i32)
    }

    /// A first guess at its cost, until it is measured.
    fn work(self) -> f32 {
        match self.0 {
            0 => 1.8,
            1 => 1.25,
            _ => self.scale() * self.scale(),
        }
    }

    pub(super) fn size(self, full: [u32; 2]) -> [u32; 2] {
        full.map(|side| (side as f32 * self.scale()).ceil() as u32)
    }

    pub(super) fn plan(self, scene: &Scene) -> Result<Frame> {
        if self == Self::FULL {
            return Frame::new(scene);
        }
        let mut scene = scene.clone();
        let settings = &mut scene.render;
        settings.samples = 1;
        settings.size = self.size(settings.size);
        for width in [&mut settings.line_width, &mut settings.point_size] {
            // What is thinner than a pixel would break up.
            *width = (*width * self.scale()).max(width.min(1.0));
        }
        let mut frame = Frame::new(&scene)?;
        if self.0 >= 2 {
            // What casts shadows seldom spans more than the picture's shorter side.
            let side = frame.size[0].min(frame.size[1]);
            frame.shadows.limit_size(side.next_multiple_of(128));
        }
        Ok(frame)
    }
}

/// Chooses the best quality that keeps to the budget.
///
/// A frame's time is a part that no quality lessens, such as the vertices', and a part that grows
/// with the work. The lowest quality's time stands for the first. Where it is itself too
/// long, a blurred picture would be hardly faster than a sharp one, so more time is allowed.
#[derive(Default)]
pub(super) struct Governor {
    pub(super) quality: Quality,
    trial: Vec<f32>,
    /// Of each quality: its time, and the `clock` when that was measured.
    measured: [Option<(f32, f32)>; STEPS],
    /// Seconds spent drawing.
    clock: f32,
}

impl Governor {
    pub(super) fn note(&mut self, quality: Quality, time: Duration) {
        if quality != self.quality {
            return;
        }
        self.clock += time.as_secs_f32();
        if time.as_secs_f32() >= LONGEST_TRIAL {
            // The quick frames before it were of another scene, and must not outvote it.
            self.trial.clear();
        }
        self.trial.push(time.as_secs_f32());
        if self.trial.len() < TRIAL && self.trial.iter().sum::<f32>() < LONGEST_TRIAL {
            return;
        }
        self.trial.sort_by(f32::total_cmp);
        let time = self.trial[(self.trial.len() - 1) / 2];
        self.trial.clear();
        self.measured[quality.0] = Some((time, self.clock));
        if let Some((lowest, _)) = &mut self.measured[Quality::LOWEST.0] {
            *lowest = lowest.min(time);
        }
        self.quality = self.choose(time);
    }

    fn recall(&self, quality: Quality, memory: f32) -> Option<f32> {
        let (time, when) = self.measured[quality.0]?;
        (self.clock - when <= memory).then_some(time)
    }

    /// `time` is that of the quality in use.
    fn choose(&self, time: f32) -> Quality {
        let lowest = self.recall(Quality::LOWEST, MEMORY_OF_LOWEST);
        let fixed = lowest.unwrap_or(0.0);
        let allowed = if fixed > FLUID {
            WORTHWHILE * fixed
        } else {
            BUDGET
        };
        let fits = |&quality: &Quality| {
            let guess = fixed + (time - fixed) * quality.work() / self.quality.work();
            if quality < self.quality {
                let known = self.recall(quality, MEMORY).unwrap_or(0.0);
                // The lowest quality's time says nothing of how fast the cost grows.
                let is_leap = self.quality == Quality::LOWEST && quality.0 + 3 < STEPS;
                guess <= HEADROOM * allowed && known <= allowed && !is_leap
            } else {
                guess <= allowed
            }
        };
        (0..STEPS)
            .map(Quality)
            .find(fits)
            .unwrap_or(Quality::LOWEST)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The qualities of so many frames on a machine that takes `milliseconds` for each.
    fn run(
        governor: &mut Governor,
        frames: usize,
        milliseconds: impl Fn(Quality) -> f32,
    ) -> Vec<Quality> {
        let frame = |_| {
            let quality = governor.quality;
            governor.note(
                quality,
                Duration::from_secs_f32(milliseconds(quality) / 1e3),
            );
            quality
        };
        (0..frames).map(frame).collect()
    }

    #[test]
    fn one_very_slow_frame_lowers_the_quality_at_once() {
        let governor = &mut Governor::default();
        let full = run(governor, 1, |_| 8.0)[0];
        assert!(run(governor, 2, |_| 3000.0)[1] != full);
    }

    /// With costs that are not those that the governor guesses.
    fn machine(fixed: f32, one_sample: f32) -> impl Fn(Quality) -> f32 + Copy {
        move |quality| {
            let samples = if quality == Quality::FULL { 3.0 } else { 1.0 };
            fixed + one_sample * samples * quality.scale().powi(2)
        }
    }

    #[test]
    fn it_gives_up_as_much_as_it_must_and_takes_it_back() {
        let mut governor = Governor::default();
        for (fixed, one_sample) in [
            (1.0, 5.0),
            (4.0, 90.0),
            (2.0, 300.0),
            (1.0, 12.0),
            (1.0, 2.0),
        ] {
            let cost = machine(fixed, one_sample);
            let best = (0..STEPS).find(|&step| cost(Quality(step)) <= 25.0);
            let qualities = run(&mut governor, 800, cost);
            let is_right = |quality: &&Quality| {
                cost(**quality) <= 25.0 && quality.0 <= best.unwrap() + usize::from(best > Some(1))
            };
            let right = qualities[400..].iter().filter(is_right).count();
            assert!(right >= 380, "{one_sample}: {qualities:?}");
            let slow = qualities[..60].iter().filter(|&&it| cost(it) > 33.0);
            assert!(slow.count() <= 3 * TRIAL, "{one_sample}: {qualities:?}");
        }
    }

    #[test]
    fn a_scene_that_is_slow_at_any_quality_stays_sharp() {
        let qualities = run(&mut Governor::default(), 30, machine(200.0, 10.0));
        assert_eq!(qualities[8..], [Quality::FULL; 22]);
        let just_fluid = run(&mut Governor::default(), 60, machine(27.0, 40.0));
        assert_eq!(just_fluid[30..], [Quality::LOWEST; 30]);
    }

    #[test]
    fn one_slow_frame_changes_nothing() {
        let mut governor = Governor::default();
        for milliseconds in [8, 90, 8] {
            governor.note(Quality::FULL, Duration::from_millis(milliseconds));
        }
        assert_eq!(governor.quality, Quality::FULL);
    }

    #[test]
    fn a_draft_is_the_same_picture_with_the_same_shadows() {
        let text = "render = { ground = true, samples = 1, size = [800, 600] }";
        let mut scene = Scene::from_toml(text, "a.toml").unwrap();
        scene.camera = scene.fitted_camera().unwrap();
        let draw = |frame: &Frame| {
            let mut image = crate::Image::default();
            let stopwatch = &mut crate::base::stopwatch::Stopwatch::start();
            crate::cpu::Cpu::new().render(frame, image.reset(frame.size), stopwatch);
            image
        };
        let draft = Quality(6).plan(&scene).unwrap();
        assert_eq!((draft.size, draft.shadows.size), ([418, 314], 384));
        scene.render.size = draft.size;
        let apart = |scene: &Scene| {
            let pairs = std::iter::zip(
                draw(&draft).pixels,
                draw(&Frame::new(scene).unwrap()).pixels,
            );
            pairs.filter(|(a, b)| a[0].abs_diff(b[0]) > 40).count()
        };
        let with_shadows = apart(&scene);
        scene.render.shadows = false;
        assert!(with_shadows * 10 < apart(&scene), "{with_shadows}");
    }
}
