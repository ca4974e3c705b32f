//! A model at one time of a clip.

use std::sync::Arc;

use super::graph::{SoupInstance, place_cameras, placed_lights};
use super::model::{Model, ModelData};
use super::moment::Moment;
use crate::formats::tree::Clip;

impl Model {
    pub(crate) fn clips(&self) -> &[Clip] {
        &self.0.graph.tree.clips
    }

    /// It shares this one's meshes.
    pub(crate) fn at(&self, clip: usize, time: f64) -> Self {
        let graph = &self.0.graph;
        let moment = Moment::new(&graph.tree, Some((&self.clips()[clip], time)));
        let mut instances = graph.instances(&moment);
        instances.retain(SoupInstance::is_usable);
        let nodes = graph.nodes(&instances);
        let states = moment.nodes.iter().enumerate();
        let unseen = states.filter(|(_, state)| state.is_hidden && state.blinks);
        let unseen = unseen.flat_map(|(node, _)| graph.meshes_of(node));
        let mut posed = ModelData {
            unseen: unseen.cloned().collect(),
            bounds: graph.bounds(&instances, &nodes),
            points: graph.points(&instances),
            lights: placed_lights(&self.0.all_lights, &moment),
            nodes,
            ..(*self.0).clone()
        };
        place_cameras(&mut posed.cameras, &moment);
        Self(Arc::new(posed))
    }
}
