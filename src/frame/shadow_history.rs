//! Which shadow maps of the last frame are still right.

use std::ops::Range;
use std::sync::{Arc, Weak};

use glam::DMat4;

use super::Frame;
use super::draws::Draw;
use super::view::View;
use crate::base::color::Transfer;
use crate::geometry::deform::pose::Pose;
use crate::geometry::mesh::Mesh;
use crate::material::resolved::ResolvedMaterial;

/// All that a frame's shadow maps were drawn from. The camera is no part of it.
#[derive(Default)]
pub(crate) struct ShadowHistory {
    views: Vec<View>,
    occluders: Vec<Occluder>,
    /// Mipmaps are made for one transfer.
    transfer: Transfer,
}

struct Occluder {
    /// Weak, so that a dropped model is freed. It still keeps the address from being used again.
    mesh: Weak<Mesh>,
    pose: Option<Arc<Pose>>,
    primitives: Range<u32>,
    world_from_local: DMat4,
    /// Only where light can pass, and with whether it is drawn transparent.
    material: Option<(Arc<ResolvedMaterial>, bool)>,
}

impl ShadowHistory {
    /// Remembers `frame`, and returns for each of its maps whether it must be drawn.
    pub(crate) fn advance(&mut self, frame: &Frame) -> Vec<bool> {
        let views = &frame.shadows.views;
        let casting = frame
            .draws
            .iter()
            .filter(|draw| draw.casts_shadows && !views.is_empty());
        let now = Self {
            views: views.clone(),
            occluders: casting.map(Occluder::of).collect(),
            transfer: frame.transfer,
        };
        let before = std::mem::replace(self, now);
        let has_changed = before.views.len() != views.len()
            || before.occluders != self.occluders
            || before.transfer != self.transfer;
        (0..views.len())
            .map(|map| has_changed || before.views[map] != views[map])
            .collect()
    }
}

impl Occluder {
    fn of(draw: &Draw) -> Self {
        let lets_light_through = draw.is_transparent || draw.is_cut_out();
        Self {
            mesh: Arc::downgrade(&draw.mesh),
            pose: draw.deformed.as_ref().map(|it| it.pose.clone()),
            primitives: draw.primitives.clone(),
            world_from_local: draw.world_from_local,
            material: lets_light_through.then(|| (draw.material.clone(), draw.is_transparent)),
        }
    }
}

impl PartialEq for Occluder {
    fn eq(&self, other: &Self) -> bool {
        self.mesh.ptr_eq(&other.mesh)
            && self.pose == other.pose
            && self.primitives == other.primitives
            && self.world_from_local == other.world_from_local
            && self.material == other.material
    }
}
