//! What a shading method is given. It chooses the points to light, and how to mix them.

use fearless_simd::prelude::*;
use glam::Vec3;

use super::interpolate::{Attributes, Facet};
use crate::base::limits::SHADOW_CASTERS;
use crate::cpu::hooked::{Hooked, Watcher};
use crate::cpu::lanes::{Floats, Vectors, splat};
use crate::cpu::lighting::environment::Surroundings;
use crate::cpu::lighting::incident::{Shadows, toward_eye};
use crate::cpu::lighting::shadow::Receivers;
use crate::cpu::lighting::shadow_map::ShadowMaps;
use crate::cpu::lighting::terms::Glass;
use crate::cpu::lighting::{classic, physical};
use crate::cpu::physical_surface::make_physical_surface;
use crate::cpu::surface::make_surface;
use crate::cpu::texels::Texels;
use crate::frame::draws::{Draw, Equation};

/// Room for [`Shadows`].
type Shares<S> = [Floats<S>; SHADOW_CASTERS];

/// A fragment in each lane, all of one draw.
pub(super) struct Fragment<'a, S: Simd> {
    pub(super) simd: S,
    pub(super) surroundings: &'a Surroundings<'a, S>,
    pub(super) draw: &'a Draw,
    pub(super) shadow_maps: &'a ShadowMaps,
    /// The reference has none.
    pub(super) hooks: Option<&'a dyn Hooked<S>>,
    /// The number of the first lane's point.
    pub(super) first_point: usize,
    pub(super) facet: &'a Facet<'a, S>,
    /// Barycentric.
    pub(super) weights: &'a Vectors<S>,
    pub(super) texels: &'a Texels<'a, S>,
}

/// What a shading method makes of a fragment. Like [`Attributes`], one serves a whole run. Only a
/// physical material has `glass`, which the others leave as it is.
pub(super) struct Lit<S: Simd> {
    pub(super) color: Vectors<S>,
    pub(super) glass: Glass<S>,
    /// The normal that refraction bends about.
    pub(super) normal: Vectors<S>,
}

impl<S: Simd> Lit<S> {
    #[inline(always)]
    pub(super) fn black(simd: S) -> Self {
        let zero = Vectors::splat(simd, Vec3::ZERO);
        Self {
            color: zero,
            glass: Glass::none(simd),
            normal: zero,
        }
    }
}

/// The shape that a shading method takes a face to have.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Curvature {
    Flat,
    Smooth,
}

impl<S: Simd> Fragment<'_, S> {
    /// An `interpolated` normal, made a unit vector again.
    #[inline(always)]
    pub(super) fn unit(&self, interpolated: Vectors<S>) -> Vectors<S> {
        match self.hooks {
            None => interpolated.unit(),
            Some(hooks) => hooks.normal(interpolated),
        }
    }

    /// Makes the surface at `point`, with the fragment's texels, and lights it.
    #[inline(always)]
    pub(super) fn light(&self, point: &Attributes<S>, shadows: &Shadows<S>, lit: &mut Lit<S>) {
        let Self {
            surroundings,
            draw,
            texels,
            hooks,
            ..
        } = *self;
        let watcher = hooks.and_then(Hooked::watcher);
        match draw.equation {
            Equation::Physical => {
                light_physically(surroundings, draw, point, texels, shadows, watcher, lit);
            }
            _ if watcher.is_some() => light_classically::<S, true>(
                surroundings,
                draw,
                point,
                texels,
                shadows,
                watcher,
                lit,
            ),
            _ => light_classically::<S, false>(
                surroundings,
                draw,
                point,
                texels,
                shadows,
                watcher,
                lit,
            ),
        }
    }

    /// Shadows are found at the fragment itself, wherever the method lights it.
    #[inline(always)]
    pub(super) fn shadows<'a>(
        &self,
        curvature: Curvature,
        room: &'a mut Option<Shares<S>>,
    ) -> &'a Shadows<S> {
        if !self.surroundings.frame.shadows_fall_on(self.draw) {
            return &[];
        }
        let shares = room.insert([splat(self.simd, 1.0); SHADOW_CASTERS]);
        self.look_up_shadows(curvature, shares);
        shares
    }

    /// One copy serves every shading method.
    #[inline(never)]
    fn look_up_shadows(&self, curvature: Curvature, shares: &mut Shares<S>) {
        let Self {
            simd,
            surroundings: &Surroundings { frame, .. },
            first_point,
            shadow_maps,
            facet,
            weights,
            hooks,
            ..
        } = *self;
        simd.vectorize(
            #[inline(always)]
            || {
                let position = weights.blend(&facet.positions());
                let face_normal = facet.face_normal();
                let terminator_offset = match (curvature, hooks) {
                    (Curvature::Flat, _) => Vectors::splat(simd, Vec3::ZERO),
                    (Curvature::Smooth, None) => {
                        facet.terminator_offset(simd, *weights, face_normal)
                    }
                    (Curvature::Smooth, Some(hooks)) => {
                        hooks.terminator_offset(facet, *weights, face_normal)
                    }
                };
                for (index, caster) in frame.shadows.casters.iter().enumerate() {
                    let surface = [position, face_normal, terminator_offset];
                    let receivers = &Receivers::new(simd, frame, caster, surface, facet.lanes());
                    shares[index] = match hooks {
                        None => shadow_maps.filtered(simd, receivers),
                        Some(hooks) => hooks.shadows(first_point, index, shadow_maps, receivers),
                    };
                }
            },
        );
    }
}

/// One copy serves every shading method. That for a watcher is apart, since it keeps many more values.
#[inline(never)]
fn light_classically<S: Simd, const IS_WATCHED: bool>(
    surroundings: &Surroundings<'_, S>,
    draw: &Draw,
    point: &Attributes<S>,
    texels: &Texels<'_, S>,
    shadows: &Shadows<S>,
    watcher: Option<&dyn Watcher<S>>,
    lit: &mut Lit<S>,
) {
    let simd = surroundings.simd;
    simd.vectorize(
        #[inline(always)]
        || {
            let watcher = watcher.filter(|_| IS_WATCHED);
            let surface = make_surface(&draw.material, point, texels, &mut lit.normal);
            lit.color =
                classic::illuminate(surroundings, draw.equation, &surface, shadows, watcher);
        },
    );
}

/// One copy serves every shading method, and a watcher too.
#[inline(never)]
fn light_physically<S: Simd>(
    surroundings: &Surroundings<'_, S>,
    draw: &Draw,
    point: &Attributes<S>,
    texels: &Texels<'_, S>,
    shadows: &Shadows<S>,
    watcher: Option<&dyn Watcher<S>>,
    lit: &mut Lit<S>,
) {
    let simd = surroundings.simd;
    simd.vectorize(
        #[inline(always)]
        || {
            let v = toward_eye(simd, &surroundings.frame.view, point.position);
            let surface = make_physical_surface(simd, &draw.material, *point, v, texels);
            lit.normal = surface.normal;
            (lit.color, lit.glass) =
                physical::illuminate(*surroundings, &surface, draw.transmits(), shadows, watcher);
        },
    );
}
