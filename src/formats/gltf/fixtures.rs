//! A glTF scene's cameras, and its lights by `KHR_lights_punctual`.

use std::f32::consts::FRAC_PI_4;

use glam::DMat4;
use gltf_json::{Camera, Root};
use serde_json::Value;

use super::json::{index, list, number, numbers};
use super::nodes::{Flat, extension};
use crate::formats::document::{FileCamera, FileLens, FileLight, FileLightKind};
use crate::formats::source::Source;

const LIGHTS: &str = "KHR_lights_punctual";

/// In the order of the file's list, each where its first node puts it. Any further nodes follow.
pub(super) fn cameras(root: &Root, flat: &Flat) -> Vec<FileCamera> {
    let mut cameras: Vec<FileCamera> = root.cameras.iter().map(camera).collect();
    let mut is_placed = vec![false; cameras.len()];
    for (place, &node) in flat.stated.iter().enumerate() {
        let node = &root.nodes[node];
        let listed = node.camera.map(|index| index.value());
        let Some(index) = listed.filter(|&index| index < is_placed.len()) else {
            continue;
        };
        let mut placed = FileCamera {
            node: Some(place),
            ..camera(&root.cameras[index])
        };
        placed.names.splice(..0, node.name.clone());
        match std::mem::replace(&mut is_placed[index], true) {
            true => cameras.push(placed),
            false => cameras[index] = placed,
        }
    }
    cameras
}

/// With no node.
fn camera(stated: &Camera) -> FileCamera {
    let length =
        |length: f32| Some(f64::from(length)).filter(|length| *length > 0.0 && length.is_finite());
    let (lens, near, far) = match (&stated.perspective, &stated.orthographic) {
        (Some(lens), _) => {
            let fov = f64::from(lens.yfov).to_degrees().clamp(0.01, 179.0);
            (
                FileLens::Perspective { fov },
                length(lens.znear),
                lens.zfar.and_then(length),
            )
        }
        (None, Some(lens)) => {
            let height = 2.0 * length(lens.ymag.abs()).unwrap_or(1.0);
            (
                FileLens::Orthographic { height },
                length(lens.znear),
                length(lens.zfar),
            )
        }
        (None, None) => (FileLens::Perspective { fov: 30.0 }, None, None),
    };
    FileCamera {
        names: Vec::from_iter(stated.name.clone()),
        node: None,
        model_from_camera: DMat4::IDENTITY,
        lens,
        near,
        far,
    }
}

/// `extensions` is the file's own member of that name.
pub(super) fn lights(
    root: &Root,
    extensions: &Value,
    flat: &Flat,
    source: &mut Source,
) -> Vec<FileLight> {
    let listed = list(&extensions[LIGHTS]["lights"]);
    let mut lights = Vec::new();
    for (place, &node) in flat.stated.iter().enumerate() {
        let Some(extension) = extension(&root.nodes[node], LIGHTS) else {
            continue;
        };
        let stated = index(&extension["light"]).and_then(|index| listed.get(index));
        match stated.and_then(|stated| light(stated, place)) {
            Some(light) => lights.push(light),
            None => source.warn(
                None,
                "a light that does not exist, or cannot be read, was left out",
            ),
        }
    }
    lights
}

fn light(stated: &Value, node: usize) -> Option<FileLight> {
    let degrees =
        |key: &str, default: f32| f64::from(number(&stated["spot"][key], default)).to_degrees();
    let outer = degrees("outerConeAngle", FRAC_PI_4).clamp(0.0, 90.0);
    let kind = match stated["type"].as_str()? {
        "directional" => FileLightKind::Directional,
        "point" => FileLightKind::Point,
        "spot" => FileLightKind::Spot {
            inner: degrees("innerConeAngle", 0.0).clamp(0.0, outer),
            outer,
        },
        _ => return None,
    };
    Some(FileLight {
        kind,
        node,
        model_from_light: DMat4::IDENTITY,
        color: numbers(&stated["color"], 1.0).map(|channel| channel.clamp(0.0, 1e6)),
        intensity: number(&stated["intensity"], 1.0).clamp(0.0, f32::MAX),
        range: stated["range"].as_f64().filter(|&range| range > 0.0),
    })
}
