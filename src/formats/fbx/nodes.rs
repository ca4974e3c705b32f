//! The tree of nodes, and what each holds. A node's place in our tree is its index in ufbx's list,
//! which has parents first.

use std::collections::HashMap;

use glam::DMat4;
use ufbx::{ElementType, Mesh, Node, Scene};

use super::material::Materials;
use super::mesh;
use super::values::{matrix, quaternion, vector};
use crate::base::error::Result;
use crate::formats::document::{Document, FileCamera, FileLens};
use crate::formats::source::Source;
use crate::formats::tree::{FileNode, Parts, Skin, Transform, node_name};

/// By the id of a blend channel: each node that it shapes, with the first of its morph targets there.
pub(super) type Morphs = HashMap<u32, Vec<(usize, usize)>>;

pub(super) fn place_of(node: &Node) -> usize {
    node.element.typed_id as usize
}

pub(super) fn read(scene: &Scene, source: &mut Source) -> Result<(Document, Morphs)> {
    source.check_tree(scene.nodes.len(), 0, "a node")?;
    let mut document = Document::default();
    let mut materials = Materials::default();
    let mut morphs = Morphs::new();
    // By mesh, and the materials that its node gives it.
    let mut soups: HashMap<(u32, Vec<usize>), usize> = HashMap::new();
    let mut primitives = 0;
    for (place, node) in (0..).zip(&scene.nodes) {
        let mut own = bare(node, place);
        if let Some(mesh) = &node.mesh {
            primitives += mesh.num_triangles.max(mesh.num_vertices);
            source.check_count(primitives, "triangles", None)?;
            let index =
                |material: &ufbx::Ref<ufbx::Material>| materials.index(material, mesh, source);
            let key = (
                mesh.element.typed_id,
                node.materials.iter().map(index).collect(),
            );
            own.soup = Some(*soups.entry(key).or_insert_with_key(|(_, materials)| {
                let soup = document.soups.push_mut(mesh::soup(mesh, materials, source));
                soup.mesh_order = mesh.element.typed_id.into();
                document.soups.len() - 1
            }));
            if let Some(skin) = skin(mesh, place) {
                own.skin = Some(document.tree.skins.len());
                document.tree.skins.push(skin);
            }
            for channel in mesh::blend_channels(mesh) {
                morphs
                    .entry(channel.element.element_id)
                    .or_default()
                    .push((place, own.weights.len()));
                own.weights.extend(
                    channel
                        .keyframes
                        .iter()
                        .map(|it| it.effective_weight as f32),
                );
            }
        }
        document.cameras.extend(camera(node, place));
        document.tree.nodes.push(own);
    }
    let hidden_layers = scene.display_layers.iter().filter(|layer| !layer.visible);
    for node in hidden_layers.flat_map(|layer| &layer.nodes) {
        document.tree.nodes[place_of(node)].is_hidden = true;
    }
    for curve in &scene.line_curves {
        let held = |node: &ufbx::Ref<Node>| FileNode {
            parent: Some(place_of(node)),
            soup: Some(document.soups.len()),
            ..FileNode::default()
        };
        document
            .tree
            .nodes
            .extend(curve.element.instances.iter().map(held));
        document.soups.push(mesh::lines(curve));
    }
    document.materials = materials.all;
    Ok((document, morphs))
}

fn bare(node: &Node, place: usize) -> FileNode {
    let transform = &node.local_transform;
    // Of the levels of detail, the first is the finest.
    let is_coarse = node.parent.as_ref().is_some_and(|parent| {
        parent.attrib_type == ElementType::LodGroup
            && parent
                .children
                .first()
                .is_some_and(|it| place_of(it) != place)
    });
    FileNode {
        name: node_name(&node.element.name),
        parent: node
            .parent
            .as_ref()
            .map(|it| place_of(it))
            .filter(|&parent| parent < place),
        transform: Transform::Parts(Parts {
            scale: vector(&transform.scale),
            rotation: quaternion(&transform.rotation),
            translation: vector(&transform.translation),
        }),
        is_hidden: !node.visible || is_coarse,
        ..FileNode::default()
    }
}

/// Joint 0 is the mesh's own node, for the vertices that have no weight.
fn skin(mesh: &Mesh, place: usize) -> Option<Skin> {
    let own = (Some(place), DMat4::IDENTITY);
    let joint = |cluster: &ufbx::Ref<ufbx::SkinCluster>| {
        let unbind = Some(matrix(&cluster.geometry_to_bone)).filter(DMat4::is_finite);
        let bound = cluster.bone_node.as_ref().zip(unbind);
        bound.map_or(own, |(bone, unbind)| (Some(place_of(bone)), unbind))
    };
    let clusters = mesh.skin_deformers.first()?.clusters.iter();
    Some(Skin {
        joints: [own].into_iter().chain(clusters.map(joint)).collect(),
    })
}

fn camera(node: &Node, place: usize) -> Option<FileCamera> {
    let stated = node.camera.as_ref()?;
    let positive = |number: f64| Some(number).filter(|it| it.is_normal() && *it > 0.0);
    let names = [&node.element.name, &stated.element.name]
        .into_iter()
        .filter(|name| !name.is_empty());
    Some(FileCamera {
        names: names.map(ToString::to_string).collect(),
        node: Some(place),
        model_from_camera: DMat4::IDENTITY,
        lens: match stated.projection_mode {
            ufbx::ProjectionMode::Perspective => FileLens::Perspective {
                fov: positive(stated.field_of_view_deg.y)
                    .unwrap_or(30.0)
                    .clamp(0.01, 179.0),
            },
            ufbx::ProjectionMode::Orthographic => FileLens::Orthographic {
                height: positive(stated.orthographic_size.y).unwrap_or(2.0),
            },
        },
        near: positive(stated.near_plane),
        far: positive(stated.far_plane),
    })
}
