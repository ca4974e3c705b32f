//! Facts about the scene that take a look at every triangle, and so are found off the event thread.

use std::sync::Arc;

use super::culling::{self, Counts};
use super::outline::Outline;
use super::state::State;
use super::task::{Task, Waker};
use crate::asset::info::Info;
use crate::scene::Scene;
use crate::scene::clip::ClipId;

#[derive(Default)]
pub(super) struct Survey {
    pub(super) info: Option<Info>,
    pub(super) counts: Option<Counts>,
    pub(super) warnings: Vec<String>,
    describing: Task<(Info, Outline)>,
    /// Of which load, and at which moment of which clip.
    described: (u64, Option<f64>, Option<ClipId>),
    tallying: Task<(Option<Counts>, Vec<String>)>,
    tallied: Option<Scene>,
}

impl Survey {
    /// Only a new load is looked at while the view moves, since the work would slow it down.
    pub(super) fn tend(&mut self, state: &mut State, is_at_rest: bool, waker: &Waker) {
        let settings = &state.scene.render;
        let wanted = (state.loads, settings.time, settings.animation.clone());
        let is_new = state.loads != self.described.0;
        if is_new {
            *self = Self::default();
        }
        if is_new || is_at_rest && wanted != self.described && !self.describing.is_running() {
            self.described = wanted;
            let scene = state.scene.clone();
            self.describing
                .start(waker, move || (scene.info(), Outline::new(&scene)));
        }
        if (is_new || is_at_rest)
            && !self.tallying.is_running()
            && self.tallied.as_ref() != Some(&state.scene)
        {
            let scene = self.tallied.insert(state.scene.clone()).clone();
            self.tallying.start(waker, move || {
                (culling::count(&scene).ok(), warnings(&scene))
            });
        }
        if let Some((info, outline)) = self.describing.take() {
            self.info = Some(info);
            state.outline = Arc::new(outline);
            waker();
        }
        if let Some(tally) = self.tallying.take() {
            (self.counts, self.warnings) = tally;
            waker();
        }
    }

    /// Whether the outline's boxes are those of the pose on show.
    pub(super) fn is_current(&self, scene: &Scene) -> bool {
        let (_, time, clip) = &self.described;
        !self.describing.is_running()
            && *time == scene.render.time
            && *clip == scene.render.animation
    }
}

/// Each names its file without the folders, which would fill the panel.
fn warnings(scene: &Scene) -> Vec<String> {
    let all = scene
        .warnings()
        .into_iter()
        .cloned()
        .chain(scene.omissions());
    let briefly = all.map(|mut warning| {
        warning.path = warning.path.file_name().unwrap_or_default().into();
        warning.to_string()
    });
    briefly.collect()
}
