//! The pictures in the view. While a scene moves it is drawn in drafts, and once it rests, in full.
//!
//! A card draws its own. All others come from two workers, one for drafts and one for full
//! pictures, so that a new drag need not wait for a full picture that has been begun.

use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::{ColorImage, TextureHandle, TextureId, TextureOptions};

use super::display::{Display, Wish};
use super::enlarge::texture_of;
use super::quality::{Governor, Quality};
use super::split::Mode;
use super::task::{Task, Waker};
use super::worker::{Drawing, Mailbox, Processor, Renderers, Worker};
use crate::base::error::Result;
use crate::frame::Frame;
use crate::renderer::{Backend, Renderer};
use crate::scene::Scene;
use crate::verify::Comparison;

/// A scene that has not moved for so long is at rest.
const REST: Duration = Duration::from_millis(120);
/// A change that is no movement is shown in a draft first if the full picture takes longer.
const PATIENCE: Duration = Duration::from_millis(250);

/// What fills a side of the view.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Content {
    Picture(Processor),
    Difference,
}

/// Of the picture on show.
#[derive(Clone, Default)]
pub(super) struct Report {
    pub(super) drawn_by: String,
    pub(super) size: [u32; 2],
    pub(super) time: Duration,
}

/// Pictures are in this order: by the count of the scene's changes, and drafts first.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
struct Edition {
    changes: u64,
    is_full: bool,
}

/// From a worker.
struct Delivery {
    edition: Edition,
    quality: Quality,
    drawn: Result<(ColorImage, Report)>,
}

#[derive(Default)]
struct Pane {
    wanted: Option<(Arc<Scene>, Content)>,
    changes: u64,
    /// When the full picture is to be begun, if it has not been.
    full_at: Option<Instant>,
    full_time: Duration,
    governor: Governor,
    drafts: Mailbox<Delivery>,
    fulls: Mailbox<Delivery>,
    shown: Edition,
    texture: Option<TextureId>,
    /// Holds the last picture that came from main memory.
    handle: Option<TextureHandle>,
    report: Report,
    error: Option<String>,
}

pub(super) struct Pictures {
    pub(super) display: Display,
    /// What draws, unless a split view says otherwise.
    processor: Processor,
    /// With why there is no adapter, if the CPU draws for that reason.
    cpu_name: Option<String>,
    waker: Waker,
    panes: [Pane; 2],
    /// How many of them share the time of a frame.
    pub(super) sides: u32,
    /// The classed picture and the verdict.
    difference: Task<Result<(ColorImage, String)>>,
    /// The counts of the difference on show.
    pub(super) verdict: String,
    // After the panes, whose requests are withdrawn as they are dropped.
    drafter: Worker,
    finisher: Worker,
}

impl Pictures {
    pub(super) fn new(
        display: Display,
        opened: Option<Renderer>,
        wish: &Wish,
        waker: Waker,
    ) -> Self {
        let on_cpu = opened.as_ref().filter(|renderer| renderer.gpu.is_none());
        let cpu_name = on_cpu.map(Renderer::to_string);
        let renderers = || Renderers::new(wish.adapter.clone(), wish.around_opening);
        let mut first = renderers();
        if let Some(opened) = opened {
            first.adopt(opened);
        }
        Self {
            display,
            processor: match cpu_name.is_some() || wish.backend == Backend::Cpu {
                true => Processor::Cpu,
                false => Processor::Gpu,
            },
            cpu_name,
            waker,
            panes: Default::default(),
            sides: 1,
            difference: Task::default(),
            verdict: String::new(),
            drafter: Worker::new(renderers()),
            finisher: Worker::new(first),
        }
    }

    /// What draws the left side.
    pub(super) fn processor_for(&self, split: Mode) -> Processor {
        match split {
            Mode::Cpu | Mode::Difference => Processor::Gpu,
            Mode::Off | Mode::Settings => self.processor,
        }
    }

    /// Of the left side.
    pub(super) fn report(&self) -> &Report {
        &self.panes[0].report
    }

    /// Whether the left side has stopped moving.
    pub(super) fn is_at_rest(&self) -> bool {
        let pane = &self.panes[0];
        pane.shown.changes == pane.changes && pane.shown.is_full
    }

    /// Takes in what the workers have finished.
    pub(super) fn take_deliveries(&mut self, context: &egui::Context) {
        for pane in &mut self.panes {
            pane.take_deliveries(context, self.sides);
        }
    }

    /// Starts on what one side lacks. Returns its newest picture, and why that is out of date if
    /// it will stay so.
    pub(super) fn show(
        &mut self,
        context: &egui::Context,
        side: usize,
        scene: Scene,
        content: Content,
    ) -> (Option<TextureId>, Option<String>) {
        let now = Instant::now();
        let pane = &mut self.panes[side];
        let old = pane.wanted.as_ref();
        if old.is_none_or(|old| *old.0 != scene || old.1 != content) {
            let is_moving =
                old.is_some_and(|old| has_moved(&old.0, &scene)) || context.dragged_id().is_some();
            pane.wanted = Some((Arc::new(scene), content));
            pane.changes += 1;
            pane.fulls.withdraw();
            let quality = pane.governor.quality;
            let is_drafted = content != Content::Difference
                && (is_moving || pane.full_time > PATIENCE && quality != Quality::FULL);
            pane.full_at = match is_drafted {
                true => (quality != Quality::FULL).then(|| now + REST),
                false => Some(now),
            };
            if is_drafted {
                self.begin(side, quality, Urgency::Draft);
            }
        }
        if content == Content::Difference {
            self.compare(context, side);
        } else if let Some(at) = self.panes[side].full_at {
            if at <= now {
                self.panes[side].full_at = None;
                self.begin(side, Quality::FULL, Urgency::Final);
            } else {
                context.request_repaint_after(at - now);
            }
        }
        let pane = &self.panes[side];
        (pane.texture, pane.error.clone())
    }

    fn begin(&mut self, side: usize, quality: Quality, urgency: Urgency) {
        let pane = &mut self.panes[side];
        let Some((scene, Content::Picture(mut processor))) = pane.wanted.clone() else {
            return;
        };
        let edition = Edition {
            changes: pane.changes,
            is_full: quality == Quality::FULL,
        };
        let mut name = self
            .cpu_name
            .clone()
            .filter(|_| processor == Processor::Cpu);
        if let Some(card) = self.display.card().filter(|_| processor == Processor::Gpu) {
            let drawn = card.draw(side, &scene, quality).transpose();
            let drawn_by = card.renderer.to_string();
            if let Some(drawn) = drawn {
                pane.shown = edition;
                pane.error = drawn.as_ref().err().map(ToString::to_string);
                pane.texture = drawn.ok().or(pane.texture);
                pane.report.drawn_by = drawn_by;
                pane.report.size = quality.size(scene.render.size);
                return;
            }
            processor = Processor::Cpu;
            name = Some(drawn_by);
        }
        let (mailbox, worker) = match urgency {
            Urgency::Draft => (&pane.drafts, &self.drafter),
            Urgency::Final => (&pane.fulls, &self.finisher),
        };
        mailbox.ask(worker, &self.waker, move |renderers| Delivery {
            edition,
            quality,
            drawn: renderers.of(processor).and_then(|renderer| {
                let start = Instant::now();
                let drawing = Drawing::new(renderer, &quality.plan(&scene)?)?;
                let size = drawing.image.size();
                let texture = texture_of(drawing.image, scene.render.size);
                let report = Report {
                    drawn_by: name.unwrap_or(drawing.drawn_by),
                    size,
                    time: start.elapsed(),
                };
                Ok((texture, report))
            }),
        });
    }

    /// One comparison at a time, each of the scene as it is when the last has ended.
    fn compare(&mut self, context: &egui::Context, side: usize) {
        let pane = &mut self.panes[side];
        if let Some(compared) = self.difference.take() {
            pane.shown.changes = pane.changes;
            pane.error = compared.as_ref().err().map(ToString::to_string);
            if let Ok((picture, verdict)) = compared {
                pane.set_picture(context, picture);
                self.verdict = verdict;
            }
        }
        if !self.difference.is_running()
            && pane.full_at.take().is_some()
            && let Some((scene, _)) = pane.wanted.clone()
        {
            let drawing = self.capture(&scene, Processor::Gpu);
            self.difference.start(&self.waker, move || {
                let Drawing { image, adapter, .. } = drawing()?;
                let comparison = Comparison::of_adapter(&scene, &image, adapter.as_ref())?;
                let picture = texture_of(comparison.difference(), image.size());
                Ok((picture, comparison.to_string()))
            });
        }
    }

    /// Returns a function that waits for the full picture in main memory. A card is waited for
    /// here.
    pub(super) fn capture(
        &mut self,
        scene: &Scene,
        processor: Processor,
    ) -> Box<dyn FnOnce() -> Result<Drawing> + Send> {
        if let Some(card) = self.display.card().filter(|_| processor == Processor::Gpu) {
            let drawing =
                Frame::new(scene).and_then(|frame| Drawing::new(&mut card.renderer, &frame));
            return Box::new(|| drawing);
        }
        let scene = scene.clone();
        let draw = move |renderers: &mut Renderers| {
            Drawing::new(renderers.of(processor)?, &Frame::new(&scene)?)
        };
        Box::new(self.finisher.run(draw))
    }

    /// Takes in what a card has finished.
    pub(super) fn poll(&mut self) -> Pulse {
        let news = self
            .display
            .card()
            .map(|card| card.poll())
            .unwrap_or_default();
        for timed in &news.finished {
            self.panes[timed.side].note(timed.quality, timed.time, self.sides);
            self.panes[timed.side].report.time = timed.time;
        }
        for pane in self.panes.iter_mut().filter(|_| news.must_redraw) {
            if matches!(pane.wanted, Some((_, Content::Picture(Processor::Gpu)))) {
                pane.full_at.get_or_insert_with(Instant::now);
            }
        }
        Pulse {
            has_news: news.must_redraw || !news.finished.is_empty(),
            is_busy: news.is_busy,
        }
    }
}

/// Of a card.
pub(super) struct Pulse {
    pub(super) has_news: bool,
    pub(super) is_busy: bool,
}

/// Which worker draws. On a fast machine a draft has the full quality.
enum Urgency {
    Draft,
    Final,
}

fn has_moved(old: &Scene, new: &Scene) -> bool {
    old.camera != new.camera
        || old.render.time != new.render.time
        || old.render.size != new.render.size
}

impl Pane {
    fn note(&mut self, quality: Quality, time: Duration, sides: u32) {
        self.governor.note(quality, time * sides);
        if quality == Quality::FULL {
            self.full_time = time;
        }
    }

    fn take_deliveries(&mut self, context: &egui::Context, sides: u32) {
        let arrived = self
            .drafts
            .results
            .try_iter()
            .chain(self.fulls.results.try_iter());
        for Delivery {
            edition,
            quality,
            drawn,
        } in Vec::from_iter(arrived)
        {
            if let Ok((_, report)) = &drawn {
                self.note(quality, report.time, sides);
            }
            if edition < self.shown {
                continue;
            }
            self.shown = edition;
            self.error = drawn.as_ref().err().map(ToString::to_string);
            if let Ok((picture, report)) = drawn {
                self.set_picture(context, picture);
                self.report = report;
            }
        }
    }

    fn set_picture(&mut self, context: &egui::Context, picture: ColorImage) {
        match &mut self.handle {
            Some(handle) => handle.set(picture, TextureOptions::NEAREST),
            none => *none = Some(context.load_texture("picture", picture, TextureOptions::NEAREST)),
        }
        self.texture = self.handle.as_ref().map(TextureHandle::id);
    }
}
