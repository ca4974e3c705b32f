//! A scene at its `time`.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::Scene;
use super::clip::ClipId;
use crate::asset::model::Model;
use crate::base::choice::nearest;
use crate::base::error::{Error, Result};

impl Scene {
    /// The index of the clip that `model` plays. With none, it stays at rest.
    fn clip_of(&self, model: &Model) -> Option<usize> {
        let wanted = self.render.animation.as_ref();
        wanted.unwrap_or(&ClipId::Index(0)).find(model)
    }

    /// Those of every model, each by its index in its model and its name, and each such pair once.
    pub(crate) fn clips(&self) -> Vec<(usize, &str)> {
        let mut seen = HashSet::new();
        let objects = self.objects.iter();
        let clips = objects.flat_map(|object| object.model.clips().iter().enumerate());
        let pairs = clips.map(|(index, clip)| (index, clip.name.as_str()));
        pairs.filter(|&pair| seen.insert(pair)).collect()
    }

    /// In seconds, of the longest clip that is chosen; `None` if no model has one.
    pub(crate) fn duration(&self) -> Option<f64> {
        let of = |model: &Model| Some(model.clips()[self.clip_of(model)?].duration);
        let models = self.objects.iter().map(|object| &object.model);
        models.filter_map(of).reduce(f64::max)
    }

    /// With each model as it stands at `time`, and no `time` of its own.
    pub(crate) fn posed(&self) -> Cow<'_, Self> {
        let Some(time) = self.render.time else {
            return Cow::Borrowed(self);
        };
        let mut scene = self.clone();
        scene.render.time = None;
        // Objects that share a model share its pose, and stay instances of one another.
        let mut posed = HashMap::new();
        for (object, stated) in scene.objects.iter_mut().zip(&self.objects) {
            if let Some(clip) = self.clip_of(&stated.model) {
                let pose = || stated.model.at(clip, time, self.render.fit);
                let model = posed.entry(Arc::as_ptr(&stated.model.0));
                object.model = model.or_insert_with(pose).clone();
            }
        }
        Cow::Owned(scene)
    }

    /// Fails if the clip that is asked for is in no model.
    pub(super) fn validate_clip(&self) -> Result<()> {
        let (Some(wanted), None) = (&self.render.animation, self.duration()) else {
            return Ok(());
        };
        let clips = self.clips();
        let names: Vec<&str> = clips.iter().map(|&(_, name)| name).collect();
        let describe = |&(index, name): &(usize, &str)| match name == index.to_string() {
            true => index.to_string(),
            false => format!("{index} (`{name}`)"),
        };
        let listed: Vec<String> = clips.iter().map(describe).collect();
        let hint = match wanted {
            ClipId::Name(name) => nearest(name, &names),
            ClipId::Index(_) => None,
        };
        let hint = hint.map_or(String::new(), |name| format!(" (did you mean `{name}`?)"));
        let there_are = match listed.is_empty() {
            true => "none".to_owned(),
            false => listed.join(", "),
        };
        let message = format!("there is no clip `{wanted}`{hint}; the models have {there_are}");
        Err(Error::invalid("render.animation", message))
    }
}
