//! Fitting shadow maps to the scene.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, DVec4};

use super::draws::Draw;
use super::lights::ResolvedLight;
use super::view::View;
use super::viewpoint::{Lens, Viewpoint};
use crate::geometry::bounds::Bounds;
use crate::scene::light::{Light, LightKind};
use crate::scene::settings::Settings;

/// The tangent of the widest half-angle that one map covers; a wider light takes a cube of six.
const WIDEST: f64 = 1.75;
/// Room at a map's border for the filter and the normal offset, as a share of its width.
const BORDER: f64 = 1.03;
/// With more flat draws than this, none is tested for being a floor: each test looks at them all.
const MOST_FLATS: usize = 64;

#[derive(Default)]
pub(crate) struct Shadows {
    /// Texels along the side of every map.
    pub(crate) size: u32,
    /// What each map sees.
    pub(crate) views: Vec<View>,
    pub(crate) casters: Vec<Caster>,
}

/// A light that casts shadows. The same bytes are the shaders' `Caster`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Caster {
    pub(crate) light: u32,
    pub(crate) first_map: u32,
    /// 1, or 6 for a cube in the order +x, −x, +y, −y, +z, −z.
    pub(crate) maps: u32,
    pub(crate) padding: u32,
}

impl Shadows {
    /// Fits maps for the lights that cast shadows, and numbers those lights.
    pub(super) fn fit(
        settings: &Settings,
        camera: &Viewpoint,
        stated: &[Light],
        lights: &mut [ResolvedLight],
        draws: &[Draw],
    ) -> Self {
        if !settings.shadows || !draws.iter().any(|draw| draw.equation.uses_lights()) {
            return Self::default();
        }
        let boxes: Vec<Bounds> = draws
            .iter()
            .filter(|draw| draw.casts_shadows)
            .map(|draw| draw.shaded_part.unwrap_or(draw.bounds))
            .collect();
        let has_transparent_occluders = draws
            .iter()
            .any(|draw| draw.casts_shadows && draw.is_transparent);
        let is_perspective = matches!(camera.lens, Lens::Perspective(_));
        let mut viewpoints = Vec::new();
        let mut casters = Vec::new();
        for ((index, light), stated) in (0..).zip(lights).zip(stated) {
            // Whatever the eye sees, a light at the eye sees too.
            let is_unseen =
                stated.kind == LightKind::Head && is_perspective && !has_transparent_occluders;
            if !stated.shadows || is_unseen {
                continue;
            }
            let maps = viewpoints_of(light, &to_cover(light, draws), &boxes);
            if !maps.is_empty() {
                light.caster = casters.len() as u32;
                casters.push(Caster {
                    light: index,
                    first_map: viewpoints.len() as u32,
                    maps: maps.len() as u32,
                    padding: 0,
                });
                viewpoints.extend(maps);
            }
        }
        // About two texels for a pixel, within what one buffer of the baseline limits can list.
        let largest = match viewpoints.len() {
            0..=4 if !has_transparent_occluders => 2048,
            0..=24 => 1024,
            _ => 768,
        };
        let size = (2 * settings.size[0].max(settings.size[1]))
            .next_power_of_two()
            .max(1024)
            .min(largest);
        Self {
            size,
            views: viewpoints
                .iter()
                .map(|viewpoint| View::new(viewpoint, [size; 2]))
                .collect(),
            casters,
        }
    }

    /// Gives the same maps no more than `size` texels along a side.
    #[cfg(feature = "viewer")]
    pub(crate) fn limit_size(&mut self, size: u32) {
        let size = size.min(self.size);
        for view in &mut self.views {
            view.pixel_size *= self.size as f32 / size as f32;
            view.size = glam::Vec2::splat(size as f32);
            view.center = view.size / 2.0;
        }
        self.size = size;
    }
}

/// The plane of a draw that is flat along one of its own axes.
fn plane_of(draw: &Draw) -> Option<DVec4> {
    let size = draw.as_drawn().bounds().size();
    let axis = (0..3).find(|&axis| size[axis] <= 1e-6 * size.max_element())?;
    let along = |step: usize| {
        draw.world_from_local
            .transform_vector3(DVec3::AXES[(axis + step) % 3])
    };
    let normal = along(1).cross(along(2)).normalize_or_zero();
    Some(normal.extend(-normal.dot(draw.corners()[0])))
}

/// The draws that a map must cover. A large floor would spread it thin, so a flat draw is left out
/// unless it can shade another flat one; what it casts on the rest falls within the map anyway.
fn to_cover<'a>(light: &ResolvedLight, draws: &'a [Draw]) -> Vec<&'a Draw> {
    let flats: Vec<&Draw> = draws
        .iter()
        .filter(|draw| draw.stroke.is_none() && plane_of(draw).is_some())
        .collect();
    let is_floor = |draw: &Draw| {
        let plane = plane_of(draw)
            .filter(|_| flats.len() <= MOST_FLATS)
            .map(|plane| plane * plane.dot(light.position.as_dvec4()).signum());
        plane.is_some_and(|plane| {
            flats
                .iter()
                .flat_map(|flat| flat.corners())
                .all(|corner| plane.dot(corner.extend(1.0)) >= -1e-6)
        })
    };
    draws
        .iter()
        .filter(|draw| draw.casts_shadows && !is_floor(draw))
        .collect()
}

/// The maps cover `blockers`, and their depths reach over all of `boxes`.
fn viewpoints_of(light: &ResolvedLight, blockers: &[&Draw], boxes: &[Bounds]) -> Vec<Viewpoint> {
    let Some(all) = blockers
        .iter()
        .map(|draw| draw.shaded_part.unwrap_or(draw.bounds))
        .reduce(Bounds::union)
    else {
        return Vec::new();
    };
    let of = |draw: &&Draw| {
        draw.shaded_part
            .map_or_else(|| draw.corners(), Bounds::corners)
    };
    let corners = || blockers.iter().flat_map(of);
    let position = light.position.truncate().as_dvec3();
    // A slight roll keeps the edges of upright boxes off the rows of texel centres.
    let up = DVec3::new(0.05, 1.0, 0.03);

    // From so far away the rays are parallel, and a frustum would have no digits left.
    if light.is_directional() || position.distance(all.center()) > 1e3 * all.radius() {
        let forward = if light.is_directional() {
            -position
        } else {
            all.center() - position
        }
        .normalize();
        let whole = boxes.iter().copied().fold(all, Bounds::union);
        let mut viewpoint = Viewpoint::new(
            whole.center() - forward * 2.0 * whole.radius(),
            forward,
            up,
            Lens::Parallel(1.0),
        );
        let seen: Bounds = corners().map(|corner| viewpoint.local(corner)).collect();
        viewpoint.eye += viewpoint.right * seen.center().x + viewpoint.up * seen.center().y;
        viewpoint.lens =
            Lens::Parallel((seen.size().truncate().max_element() / 2.0 * BORDER).max(1e-6));
        return vec![viewpoint.with_planes(boxes, [1, 1])];
    }

    let look = |forward: DVec3, up: DVec3, tangent: f64| {
        Viewpoint::new(position, forward, up, Lens::Perspective(tangent * BORDER))
            .with_planes(boxes, [1, 1])
    };
    let toward = (all.center() - position).normalize_or(DVec3::NEG_Y);
    let probe = Viewpoint::new(position, toward, up, Lens::Perspective(1.0));
    let spread = |p: DVec3| {
        if p.z > 0.0 {
            p.x.abs().max(p.y.abs()) / p.z
        } else {
            f64::INFINITY
        }
    };
    let fitted = corners()
        .map(|corner| spread(probe.local(corner)))
        .fold(1e-4, f64::max);
    let cosine = f64::from(light.cos_cone);
    let cone = if light.is_spot == 1 && cosine > 0.0 {
        (1.0 - cosine * cosine).sqrt() / cosine
    } else {
        f64::INFINITY
    };
    if fitted.min(cone) > WIDEST {
        let face = |axis: DVec3| look(axis, if axis.y == 0.0 { DVec3::Y } else { DVec3::Z }, 1.0);
        DVec3::AXES
            .into_iter()
            .flat_map(|axis| [face(axis), face(-axis)])
            .collect()
    } else if cone < fitted {
        vec![look(light.axis.as_dvec3().normalize(), up, cone.max(1e-4))]
    } else {
        vec![look(toward, up, fitted)]
    }
}
