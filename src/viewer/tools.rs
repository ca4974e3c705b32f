//! What a click in the picture does: select a node, measure a distance, or explain the pixel.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use egui::{Color32, ColorImage, Rect, TextureHandle, TextureOptions, Ui, pos2};
use glam::DVec3;

use super::marks::Marks;
use super::overlay;
use super::pick::{Hit, pick, silhouette};
use super::pictures::Pictures;
use super::state::{Action, State, Tool};
use super::task::{Task, Waker};
use super::theme::ACCENT;
use super::units;
use super::worker::Processor;
use crate::base::error::Result;
use crate::scene::Scene;
use crate::verify::probe::Probe;

/// A click is a probe only once it has not become a double-click.
const DOUBLE_CLICK: Duration = Duration::from_millis(320);
/// In points: how near a vertex a click measures from it, and the width of a silhouette's line.
const SNAP: f32 = 8.0;
const LINE: f32 = 2.0;

#[derive(Clone, Copy)]
enum Purpose {
    Select,
    Measure,
    Pivot,
}

/// Of one entry of the outline in one view.
struct Silhouette {
    of: (Scene, usize),
    drawing: Task<Result<ColorImage>>,
    texture: Option<TextureHandle>,
}

#[derive(Default)]
pub(super) struct Tools {
    /// In the order of their clicks.
    picks: VecDeque<(Purpose, Task<Result<Option<Hit>>>)>,
    /// The ends of the ruler.
    pub(super) points: Vec<DVec3>,
    silhouette: Option<Silhouette>,
    click: Option<([u32; 2], Instant)>,
    probing: Task<Result<Probe>>,
    probe: Option<Probe>,
}

impl Tools {
    pub(super) fn click(&mut self, state: &State, pixel: [u32; 2], waker: &Waker) {
        match state.tool {
            Tool::Select => self.pick(Purpose::Select, state, pixel, waker),
            Tool::Measure => self.pick(Purpose::Measure, state, pixel, waker),
            Tool::Explain => self.click = Some((pixel, Instant::now())),
        }
    }

    pub(super) fn pivot(&mut self, state: &State, pixel: [u32; 2], waker: &Waker) {
        self.click = None;
        self.pick(Purpose::Pivot, state, pixel, waker);
    }

    fn pick(&mut self, purpose: Purpose, state: &State, pixel: [u32; 2], waker: &Waker) {
        let scene = state.shown();
        let mut task = Task::default();
        task.start(waker, move || pick(&scene, pixel));
        self.picks.push_back((purpose, task));
    }

    /// Takes in what the clicks have found.
    pub(super) fn tend(
        &mut self,
        context: &egui::Context,
        state: &mut State,
        pictures: &mut Pictures,
        waker: &Waker,
    ) -> Result<()> {
        // A node can be selected only once there is an outline.
        while let Some((purpose, task)) = self
            .picks
            .front_mut()
            .filter(|_| !state.outline.entries.is_empty())
        {
            let (purpose, hit) = (*purpose, task.take());
            if task.is_running() {
                break;
            }
            self.picks.pop_front();
            context.request_repaint();
            self.use_hit(
                purpose,
                hit.transpose()?.flatten(),
                state,
                context.pixels_per_point(),
            )?;
        }
        if let Some((pixel, _)) = self.click.take_if(|(_, at)| at.elapsed() >= DOUBLE_CLICK) {
            self.explain(pixel, state, pictures, waker);
        }
        if let Some((_, at)) = self.click {
            context.request_repaint_after(DOUBLE_CLICK.saturating_sub(at.elapsed()));
        }
        if let Some(probe) = self.probing.take().transpose()? {
            self.probe = Some(probe).filter(|probe| !probe.fragments.is_empty());
        }
        Ok(())
    }

    fn use_hit(
        &mut self,
        purpose: Purpose,
        hit: Option<Hit>,
        state: &mut State,
        scale: f32,
    ) -> Result<()> {
        match (purpose, hit) {
            (Purpose::Select, _) => {
                let node = hit.and_then(|hit| hit.node);
                state.selected = node.and_then(|(object, node)| state.outline.find(object, node));
            }
            (Purpose::Measure, Some(hit)) => {
                if self.points.len() == 2 {
                    self.points.clear();
                }
                let corner = hit
                    .corner
                    .filter(|&(_, away)| away <= f64::from(SNAP * scale));
                self.points
                    .push(corner.map_or(hit.point, |(corner, _)| corner));
            }
            (Purpose::Pivot, Some(hit)) => state.apply(Action::CenterOn(hit.point))?,
            (_, None) => {}
        }
        Ok(())
    }

    fn explain(&mut self, pixel: [u32; 2], state: &State, pictures: &mut Pictures, waker: &Waker) {
        let is_right = pixel[0] as f32 > state.split.divider * state.scene.render.size[0] as f32;
        let scene = if is_right {
            state.shown_right()
        } else {
            state.shown()
        };
        let is_on_gpu = pictures.processor_for(state.split.mode) == Processor::Gpu;
        let drawing = is_on_gpu.then(|| pictures.capture(&scene, Processor::Gpu));
        self.probing.start(waker, move || {
            let drawing = drawing.map(|wait| wait()).transpose()?;
            let gpu = drawing.and_then(|it| it.adapter.and(it.image.pixel(pixel[0], pixel[1])));
            Ok(Probe {
                gpu,
                ..Probe::new(&scene, pixel)?
            })
        });
    }

    /// The selection's silhouette, which costs a pass on the CPU and so is drawn only at rest.
    /// Returns whether there is one.
    pub(super) fn paint_silhouette(
        &mut self,
        ui: &Ui,
        view: Rect,
        state: &State,
        is_at_rest: bool,
        waker: &Waker,
    ) -> bool {
        let wanted = state.selected.map(|entry| (state.shown(), entry));
        self.silhouette
            .take_if(|old| Some(&old.of) != wanted.as_ref());
        if let Some(of) = wanted.filter(|_| is_at_rest && self.silhouette.is_none()) {
            let (scene, entry) = of.clone();
            let outline = state.outline.clone();
            let width = (LINE * ui.pixels_per_point()).round() as usize;
            let mut drawing = Task::default();
            drawing.start(waker, move || {
                silhouette(&scene, &outline, entry, ACCENT, width)
            });
            self.silhouette = Some(Silhouette {
                of,
                drawing,
                texture: None,
            });
        }
        let Some(Silhouette {
            drawing, texture, ..
        }) = &mut self.silhouette
        else {
            return false;
        };
        // A scene that cannot be drawn has its message already.
        if let Some(Ok(image)) = drawing.take() {
            *texture = Some(
                ui.ctx()
                    .load_texture("silhouette", image, TextureOptions::NEAREST),
            );
        }
        if let Some(texture) = texture {
            let whole = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));
            ui.painter()
                .image(texture.id(), view, whole, Color32::WHITE);
        }
        texture.is_some()
    }

    /// The ruler and the probe.
    pub(super) fn paint(&mut self, ui: &Ui, view: Rect, state: &State) {
        Marks::new(ui, view, state.scene.camera).ruler(&self.points, &units::unit_of(&state.scene));
        if let Some(probe) = &self.probe {
            overlay::vectors(ui, view, probe, &state.scene);
        }
        self.probe
            .take_if(|probe| !overlay::probe_window(ui.ctx(), view, probe));
    }
}
