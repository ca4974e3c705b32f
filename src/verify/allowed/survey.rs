//! Finds what some points of a triangle may read: where in its texture, and how much of each light.

use std::sync::{Mutex, MutexGuard, PoisonError};

use fearless_simd::prelude::*;

use super::filter::Footprint;
use super::shadows::{NO_SHARES, Occluders, ShadowBounds, Shares, widest};
use super::trial::Interpolation;
use crate::base::limits::{MAPS, SHADOW_CASTERS};
use crate::cpu::hooks::Hooks;
use crate::cpu::lanes::{Floats, Vectors, positive, splat};
use crate::cpu::lighting::shadow::Receivers;
use crate::cpu::lighting::shadow_map::ShadowMaps;
use crate::cpu::shading::interpolate::Facet;
use crate::cpu::texture::{Footprints, Mipmaps, Rgba};
use crate::frame::view::View;

pub(super) struct Survey<'a> {
    pub(super) interpolation: Interpolation,
    pub(super) terminator: Terminator,
    pub(super) occluders: Occluders,
    bounds: &'a ShadowBounds<'a>,
    found: Mutex<Findings>,
}

pub(super) struct Findings {
    /// For each of a draw's maps, that of each point by its number, in the image's coordinates.
    pub(super) footprints: [Vec<Footprint>; MAPS],
    /// For each caster, over all the points.
    pub(super) shadows: [Shares; SHADOW_CASTERS],
}

/// Where the terminator offset is kept from leading behind the face. The two differ on coarse
/// saddles and hollows.
#[derive(Clone, Copy)]
pub(super) enum Terminator {
    AtFace,
    /// As Hanika has it, and as stored goldens may.
    AtCorners,
}

impl<'a> Survey<'a> {
    pub(super) fn new(bounds: &'a ShadowBounds<'a>, interpolation: Interpolation) -> Self {
        Self {
            interpolation,
            terminator: Terminator::AtFace,
            occluders: Occluders::AsDrawn,
            bounds,
            found: Mutex::new(Findings {
                footprints: Default::default(),
                shadows: [NO_SHARES; SHADOW_CASTERS],
            }),
        }
    }

    pub(super) fn findings(self) -> Findings {
        self.found
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
    }

    fn found(&self) -> MutexGuard<'_, Findings> {
        self.found.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Hooks for Survey<'_> {
    #[inline(always)]
    fn weights<S: Simd>(&self, simd: S, facet: &Facet<'_, S>, _: &View) -> Vectors<S> {
        self.interpolation.weights(simd, facet)
    }

    #[inline(always)]
    fn texels<S: Simd>(
        &self,
        simd: S,
        first_point: usize,
        map: usize,
        mipmaps: &Mipmaps<'_>,
        footprints: &Footprints<S>,
    ) -> Rgba<S> {
        let found = &mut self.found().footprints[map];
        let end = first_point + footprints.lanes;
        found.resize(found.len().max(end), Footprint::default());
        for (found, footprint) in found[first_point..]
            .iter_mut()
            .zip(Footprint::each(simd, mipmaps, footprints))
        {
            *found = footprint;
        }
        [splat(simd, 1.0); 4]
    }

    #[inline(always)]
    fn terminator_offset<S: Simd>(
        &self,
        simd: S,
        facet: &Facet<'_, S>,
        weights: Vectors<S>,
        face_normal: Vectors<S>,
    ) -> Vectors<S> {
        match self.terminator {
            Terminator::AtFace => facet.terminator_offset(simd, weights, face_normal),
            Terminator::AtCorners => {
                let position = weights.blend(&facet.positions());
                let mut lifts = facet.normals();
                for (normal, &corner) in lifts.iter_mut().zip(&facet.positions()) {
                    *normal = normal.scale(positive(simd, (corner - position).dot(*normal)));
                }
                weights.blend(&lifts)
            }
        }
    }

    #[inline(always)]
    fn shadows<S: Simd>(
        &self,
        simd: S,
        _: usize,
        caster: usize,
        _: &ShadowMaps,
        receivers: &Receivers<'_, S>,
    ) -> Floats<S> {
        let shares = &mut self.found().shadows[caster];
        let mut lifted = None;
        for lane in 0..receivers.lanes {
            if *shares == [0.0, 1.0] {
                break;
            }
            let map = receivers.map[lane] as usize;
            lifted.take_if(|(other, _)| *other != map);
            let (_, places) = match &mut lifted {
                Some(known) => known,
                none => none.insert((
                    map,
                    [
                        receivers.lifted(simd, map, 1.5),
                        receivers.lifted(simd, map, 2.5),
                    ],
                )),
            };
            let places = places
                .each_ref()
                .map(|(at, is_inside)| is_inside.test(lane).then(|| at.lane(lane)));
            *shares = widest(*shares, self.bounds.shares(map, places, self.occluders));
        }
        splat(simd, 1.0)
    }
}
