//! What each node holds: a mesh with its skin, its morph weights and its instances.

use std::collections::{HashMap, HashSet};

use glam::DMat4;

use super::data::Data;
use super::json::{Fallible, Kind, list, number};
use super::mesh::{Size, Wanted};
use super::nodes::{self, Flat};
use super::rigging::Joints;
use crate::base::limits;
use crate::formats::source::Source;
use crate::formats::tree::Skin;

/// Gives the nodes their soups, one for each mesh, and returns those with the skins in use.
/// No soup is read until the whole is known to be within limits.
pub(super) fn fill<'a>(
    data: &mut Data<'a>,
    flat: &mut Flat,
    has_clips: bool,
    source: &mut Source,
) -> Fallible<(Vec<Wanted<'a>>, Vec<Skin>)> {
    let root = data.root;
    let mut wanted = Vec::new();
    let mut soups = HashMap::new();
    let mut rest_poses = HashSet::new();
    let mut skins = Vec::new();
    let mut skin_places = HashMap::new();
    let mut copies = 0;
    let mut primitives = 0usize;
    for (place, is_hidden) in flat.hidden().into_iter().enumerate() {
        let stated = &root.all(Kind::Node)[flat.stated[place]];
        let Some((index, mesh)) = root.follow(Kind::Mesh, &stated["mesh"], source) else {
            continue;
        };
        let (soup, size) = *soups.entry(index).or_insert_with(|| {
            wanted.push(Wanted {
                index,
                mesh,
                is_skinned: false,
                is_morphed: has_clips,
            });
            (wanted.len() - 1, Size::of(data, mesh))
        });
        let listed = root.follow(Kind::Skin, &stated["skin"], source);
        let mut skin =
            listed
                .filter(|_| size.joints != Joints::None)
                .and_then(|(index, stated)| {
                    *skin_places.entry(index).or_insert_with(|| {
                        let read = nodes::skin(data, stated, flat, source);
                        let warn = |cause| {
                            source.warn(None, &format!("{cause}; drawing without skin {index}"))
                        };
                        skins.push(read.map_err(warn).ok()?);
                        Some(skins.len() - 1)
                    })
                });
        if let Some(shared) = skin.filter(|_| size.joints == Joints::Some) {
            let joints = [&[(Some(place), DMat4::IDENTITY)], &skins[shared].joints[..]].concat();
            data.spend_on_poses(joints.len())?;
            skin = Some(skins.len());
            skins.push(Skin { joints });
        }
        let weights = stated["weights"]
            .as_array()
            .map_or(list(&mesh["weights"]), Vec::as_slice)
            .iter();
        let weights = weights.take(size.targets).map(|weight| number(weight, 0.0));
        let weights = Vec::from_iter(weights.map(|it| if it.is_finite() { it } else { 0.0 }));
        let bits = Vec::from_iter(weights.iter().map(|weight| weight.to_bits()));
        wanted[soup].is_skinned |= skin.is_some();
        wanted[soup].is_morphed |= weights.iter().any(|&weight| weight != 0.0);
        // Each node has its own weights, and each rest pose its own copy of the positions.
        let mut numbers = size.targets;
        if rest_poses.insert((soup, skin, bits)) && rest_poses.len() > wanted.len() {
            let joints = skin.map_or(0, |skin| skins[skin].joints.len());
            numbers = numbers
                .saturating_add(size.positions)
                .saturating_add(joints);
        }
        data.spend_on_poses(numbers)?;
        let node = &mut flat.nodes[place];
        node.instances = match nodes::instances(data, stated) {
            Err(cause) if is_hidden => {
                source.warn(None, &format!("a hidden mesh was dropped: {cause}"));
                continue;
            }
            read => read?,
        };
        node.soup = Some(soup);
        node.skin = skin;
        node.weights = weights;
        node.weights.resize(size.targets, 0.0);
        let count = node.copies().len();
        copies += count;
        primitives = primitives.saturating_add(size.primitives.saturating_mul(count));
        if copies > limits::NODES {
            return Err(nodes::too_many());
        }
        if primitives > limits::PRIMITIVES {
            return Err(format!(
                "its triangles are past the limit of {}",
                limits::PRIMITIVES
            ));
        }
    }
    Ok((wanted, skins))
}
