//! Puts cut meshes in the place of those that the section plane passes through.
//!
//! The back ends then know nothing of the plane. Shadows, lines and the probe follow, and the edge
//! of a cut is antialiased as any other is.
#![allow(clippy::mutable_key_type, reason = "a key holds its mesh by address")]

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use glam::{DMat4, DVec3, DVec4};
use rayon::prelude::*;

use super::draws::Draw;
use crate::asset::cuts::{CutKey, CutMap, Cuts};
use crate::asset::decals::{Decal, Remedy};
use crate::geometry::bounds::Bounds;
use crate::geometry::section::Cut;
use crate::scene::Scene;
use crate::scene::settings::Show;

/// Of overlapping caps, so many are kept apart, among so many of the largest.
const MOST_LAYERS: u8 = 8;
const MOST_UNDER: usize = 1024;

enum Fate {
    Kept,
    Removed,
    Cut(CutKey),
}

/// `bounds` are those of what is framed of the scene.
pub(super) fn cut(scene: &Scene, bounds: Bounds, draws: Vec<Draw>) -> Vec<Draw> {
    let Some(section) = scene.render.section else {
        return draws;
    };
    let normal = DVec3::from(section.normal);
    let plane = normal.extend(-section.offset.unwrap_or(normal.dot(bounds.center())));
    let fates = Vec::from_iter(draws.iter().map(|draw| fate(scene, plane, draw)));
    let cuts = renew_cuts(scene, &draws, &fates);
    let mut left = Vec::with_capacity(draws.len());
    let mut caps = Vec::new();
    for (draw, fate) in draws.into_iter().zip(fates) {
        match fate {
            Fate::Kept => left.push(draw),
            Fate::Removed => {}
            Fate::Cut(key) => {
                let [rest, cap] = remains(draw, &cuts[&key]);
                left.extend(rest);
                caps.extend(
                    cap.iter()
                        .filter(|it| it.stroke.is_none())
                        .map(|_| left.len()),
                );
                left.extend(cap);
            }
        }
    }
    // Depths are the same whichever of two in a plane is seen, and a lift would change them.
    if scene.render.show != Show::Depth {
        layer_caps(&mut left, &caps, normal.normalize());
    }
    left
}

/// `plane` is in the scene. The ground and the overlays are never cut.
fn fate(scene: &Scene, plane: DVec4, draw: &Draw) -> Fate {
    let (Some(object), Some(origin)) = (draw.object, &draw.origin) else {
        return Fate::Kept;
    };
    // Not by way of the frame's world, whose origin may move with the camera.
    let object = &scene.objects[object];
    let scene_from_local: DMat4 =
        object.world_from_model() * object.model.0.nodes[origin.placed].model_from_local;
    let plane = scene_from_local.transpose() * plane;
    let corners = draw.as_drawn().bounds().corners();
    let distances = corners.map(|corner| plane.dot(corner.extend(1.0)));
    if distances.iter().all(|&distance| distance <= 0.0) {
        Fate::Kept
    } else if distances.iter().any(|&distance| distance < 0.0) {
        Fate::Cut(CutKey {
            mesh: draw.mesh.clone(),
            deformed: draw.deformed.clone(),
            plane,
            transfer: scene.render.transfer,
        })
    } else {
        Fate::Removed
    }
}

/// Each model keeps the cuts of its meshes for the next frame. Objects may share a model.
fn renew_cuts(scene: &Scene, draws: &[Draw], fates: &[Fate]) -> CutMap {
    let mut wanted: HashMap<*const Cuts, (&Cuts, HashSet<&CutKey>)> = HashMap::new();
    for (draw, fate) in draws.iter().zip(fates) {
        if let (Some(object), Fate::Cut(key)) = (draw.object, fate) {
            let cuts = &scene.objects[object].model.0.cuts;
            let entry = wanted.entry(Arc::as_ptr(cuts));
            entry.or_insert((cuts, HashSet::new())).1.insert(key);
        }
    }
    let models = Vec::from_iter(wanted.into_values()).into_par_iter();
    let renewed =
        models.flat_map_iter(|(cuts, keys)| cuts.renew(keys.into_iter().cloned().collect()));
    renewed.collect()
}

/// What is left of a draw, and its caps.
fn remains(mut draw: Draw, cut: &Arc<Cut>) -> [Option<Draw>; 2] {
    if let Some(decal) = draw.decal.as_mut().filter(|_| draw.deformed.is_some()) {
        // That is its plane at rest.
        decal.plane = None;
    }
    if let Some(origin) = &mut draw.origin {
        origin.cut = Some(cut.clone());
    }
    draw.mesh = cut.mesh.clone();
    draw.deformed = None;
    draw.is_sealed &= cut.mesh.is_solid;
    let [rest, caps] = cut.remains(&draw.primitives);
    let caps = Draw {
        primitives: caps,
        decal: None,
        ..draw.clone()
    };
    let rest = Draw {
        primitives: rest,
        ..draw
    };
    [rest, caps].map(|draw| Some(draw).filter(|it| !it.primitives.is_empty()))
}

/// Solids that pass through each other have caps in one plane, which would fight for each pixel.
/// The smaller is made a decal on the larger. `caps` are indices of `draws`.
fn layer_caps(draws: &mut [Draw], caps: &[usize], normal: DVec3) {
    let (u, v) = normal.any_orthonormal_pair();
    let box_in_plane = |&at: &usize| {
        let draw = &draws[at];
        let all = draw.mesh.triangles();
        let triangles = &all[draw.primitives.start as usize..draw.primitives.end as usize];
        let corners = triangles.iter().flat_map(|&it| draw.positions(it));
        let points = corners.map(|it| draw.world_from_local.transform_point3(it.as_dvec3()));
        let bounds: Bounds = points
            .map(|it| DVec3::new(it.dot(u), it.dot(v), 0.0))
            .collect();
        (at, bounds)
    };
    let mut boxes: Vec<(usize, Bounds)> = caps.par_iter().map(box_in_plane).collect();
    boxes.sort_by(|a, b| b.1.radius().total_cmp(&a.1.radius()));
    let mut under: Vec<(Bounds, u8)> = Vec::new();
    for (at, bounds) in boxes {
        // Those that only touch do not fight.
        let overlaps = |other: Bounds| {
            bounds.clamped(other).size().truncate().min_element() > 1e-4 * bounds.radius()
        };
        let layers = under.iter().filter(|it| overlaps(it.0)).map(|it| it.1 + 1);
        let layer = layers.max().unwrap_or(0).min(MOST_LAYERS);
        under.extend((under.len() < MOST_UNDER).then_some((bounds, layer)));
        if layer > 0 {
            make_decal(&mut draws[at], layer, normal);
        }
    }
}

/// Of a `cap` whose plane has that `normal` in the world.
fn make_decal(cap: &mut Draw, layer: u8, normal: DVec3) {
    let point = cap.positions(cap.mesh.triangles()[cap.primitives.start as usize])[0].as_dvec3();
    let local_from_world = cap.world_from_local.inverse_or_zero();
    let (u, v) = normal.any_orthonormal_pair();
    let plane = [DVec3::ZERO, u, v].map(|step| point + local_from_world.transform_vector3(step));
    cap.decal = Some(Box::new(Decal {
        triangles: cap.primitives.clone(),
        remedy: Remedy {
            layer,
            is_one_sided: false,
        },
        plane: Some(plane),
    }));
}
