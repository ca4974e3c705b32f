//! The cuts that a section plane last made of a model's meshes.
#![allow(clippy::mutable_key_type, reason = "a key holds its mesh by address")]

use std::collections::HashMap;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use glam::DVec4;
use rayon::prelude::*;

use crate::base::color::Transfer;
use crate::geometry::deformed::{AsDrawn, Deformed};
use crate::geometry::mesh::Mesh;
use crate::geometry::section::Cut;

/// All that a cut is made from. The camera is no part of it, so an orbit cuts and uploads nothing.
#[derive(Clone)]
pub(crate) struct CutKey {
    pub(crate) mesh: Arc<Mesh>,
    pub(crate) deformed: Option<Arc<Deformed>>,
    /// In the mesh's own space.
    pub(crate) plane: DVec4,
    pub(crate) transfer: Transfer,
}

pub(crate) type CutMap = HashMap<CutKey, Arc<Cut>>;

#[derive(Default)]
pub(crate) struct Cuts(Mutex<CutMap>);

impl Cuts {
    /// Makes those of the `wanted` that it lacks, and forgets all others.
    pub(crate) fn renew(&self, wanted: Vec<CutKey>) -> CutMap {
        // Not under the lock: a pool thread that waits for it could steal a job that needs it.
        let known = self.lock().clone();
        let cut = |key: CutKey| {
            let whole = AsDrawn {
                mesh: &key.mesh,
                deformed: key.deformed.as_deref(),
            };
            let make = || Arc::new(Cut::new(whole, key.plane, key.transfer));
            let cut = known.get(&key).cloned().unwrap_or_else(make);
            (key, cut)
        };
        let cuts: CutMap = wanted.into_par_iter().map(cut).collect();
        self.lock().clone_from(&cuts);
        cuts
    }

    fn lock(&self) -> MutexGuard<'_, CutMap> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl CutKey {
    fn bits(&self) -> (*const Mesh, [u64; 4], Transfer) {
        let plane = self.plane.to_array().map(f64::to_bits);
        (Arc::as_ptr(&self.mesh), plane, self.transfer)
    }
}

impl PartialEq for CutKey {
    fn eq(&self, other: &Self) -> bool {
        let have_one_pose = match (&self.deformed, &other.deformed) {
            (Some(a), Some(b)) => Arc::ptr_eq(a, b) || a.pose == b.pose,
            (a, b) => a.is_none() && b.is_none(),
        };
        self.bits() == other.bits() && have_one_pose
    }
}

impl Eq for CutKey {}

impl Hash for CutKey {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.bits().hash(state);
    }
}
