//! The visual scene: its nodes, and the meshes, skins and cameras that they instance.

use std::collections::HashMap;
use std::rc::Rc;

use glam::DMat4;

use super::effect::{Bindings, Effects};
use super::library::{Library, numbers};
use super::mesh;
use super::skin::{self, Joints};
use super::transform;
use crate::base::error::Result;
use crate::formats::document::{Document, FileCamera, FileLens};
use crate::formats::source::Source;
use crate::formats::tree::{FileNode, Transform, node_name};
use crate::formats::xml::Element;

struct Reader<'a> {
    library: &'a Library<'a>,
    effects: Effects<'a>,
    document: Document,
    /// By the geometry or the skin, and its materials.
    soups: HashMap<(usize, Bindings), usize>,
    joints: Joints<'a>,
    /// By element. A node may be instanced many times, and is read once.
    nodes: HashMap<usize, Rc<Node<'a>>>,
}

struct Node<'a> {
    name: String,
    transform: DMat4,
    is_hidden: bool,
    meshes: Vec<Held<'a>>,
    children: Vec<Element<'a>>,
}

struct Held<'a> {
    /// Of its geometry.
    name: String,
    soup: usize,
    /// With the instance that names its skeleton.
    skin: Option<[Element<'a>; 2]>,
}

pub(super) fn read<'a>(library: &'a Library<'a>, source: &mut Source) -> Result<Document> {
    let mut reader = Reader {
        library,
        effects: Effects::new(library),
        document: Document::default(),
        soups: HashMap::new(),
        joints: Joints::default(),
        nodes: HashMap::new(),
    };
    let root = library.root;
    let chosen = root
        .grandchildren(["scene", "instance_visual_scene"])
        .next();
    let chosen = chosen.and_then(|it| library.follow("visual_scene", it, "url", source));
    match chosen.or_else(|| {
        root.grandchildren(["library_visual_scenes", "visual_scene"])
            .next()
    }) {
        Some(scene) => reader.walk(scene, source)?,
        None => {
            for geometry in root.grandchildren(["library_geometries", "geometry"]) {
                source.warn(None, "it has no scene; drawing every mesh at the origin");
                let soup = Some(reader.soup(geometry, None, Bindings::new(), source));
                reader.document.tree.nodes.push(FileNode {
                    name: name_of(geometry),
                    soup,
                    ..FileNode::default()
                });
            }
        }
    }
    let mut document = reader.document;
    reader.joints.bind(library, &mut document.tree, source);
    library.check_spent(source)?;
    document.materials = reader.effects.materials;
    Ok(document)
}

impl<'a> Reader<'a> {
    fn walk(&mut self, scene: Element<'a>, source: &mut Source) -> Result<()> {
        let mut pending = vec![(scene, None, 0)];
        while let Some((element, parent, depth)) = pending.pop() {
            let place = self.document.tree.nodes.len();
            source.check_tree(place + pending.len(), depth, "a node")?;
            let node = match self.nodes.get(&element.key()) {
                Some(known) => known.clone(),
                None => Rc::new(self.node(element, place, source)),
            };
            self.joints.add_visit(element, place);
            let nodes = &mut self.document.tree.nodes;
            nodes.push(FileNode {
                name: node.name.clone(),
                parent,
                transform: Transform::Matrix(node.transform),
                is_hidden: node.is_hidden,
                ..FileNode::default()
            });
            for held in &node.meshes {
                if let Some([skin, instance]) = held.skin {
                    self.joints.add_user(skin, instance, nodes.len());
                }
                nodes.push(FileNode {
                    name: held.name.clone(),
                    parent: Some(place),
                    soup: Some(held.soup),
                    ..FileNode::default()
                });
            }
            pending.extend(
                node.children
                    .iter()
                    .rev()
                    .map(|&child| (child, Some(place), depth + 1)),
            );
            self.nodes.insert(element.key(), node);
        }
        Ok(())
    }

    /// It has its names, and holds its cameras, only at `place`, where it first stands.
    fn node(&mut self, element: Element<'a>, place: usize, source: &mut Source) -> Node<'a> {
        let library = self.library;
        self.joints.add_node(element, place);
        let mut node = Node {
            name: name_of(element),
            transform: transform::of(element, source),
            is_hidden: false,
            meshes: Vec::new(),
            children: Vec::new(),
        };
        for child in element.children() {
            let mut follow = |kind| library.follow(kind, child.used(), "url", source);
            match child.name() {
                "node" => node.children.push(child.used()),
                "instance_node" => node.children.extend(follow("node")),
                "instance_camera" => {
                    let stated =
                        follow("camera").filter(|it| library.spend(it.length() + element.length()));
                    self.document
                        .cameras
                        .extend(stated.and_then(|it| camera(it, element, place)));
                }
                "instance_geometry" | "instance_controller" => {
                    node.meshes.extend(self.held(child.used(), source))
                }
                // Maya's and 3ds Max's.
                "extra" => {
                    node.is_hidden |= child
                        .descendants()
                        .any(|it| it.name() == "visibility" && numbers(it) == [0.0])
                }
                "asset"
                    if child
                        .children()
                        .any(|it| matches!(it.name(), "unit" | "up_axis")) =>
                {
                    child.warn(source, "a node's own unit and up axis are not read");
                }
                _ => {}
            }
        }
        node
    }

    fn held(&mut self, instance: Element<'a>, source: &mut Source) -> Option<Held<'a>> {
        let library = self.library;
        let (geometry, skin) = match instance.name() {
            "instance_geometry" => (library.follow("geometry", instance, "url", source)?, None),
            _ => skin::unwrap(
                library,
                library.follow("controller", instance, "url", source)?,
                source,
            )?,
        };
        let bindings = self.effects.bindings(instance, source);
        Some(Held {
            name: name_of(geometry),
            soup: self.soup(geometry, skin, bindings, source),
            skin: skin.map(|skin| [skin, instance]),
        })
    }

    fn soup(
        &mut self,
        geometry: Element<'a>,
        skin: Option<Element<'a>>,
        bindings: Bindings,
        source: &mut Source,
    ) -> usize {
        let soups = &mut self.document.soups;
        let key = (skin.unwrap_or(geometry).key(), bindings);
        *self.soups.entry(key).or_insert_with_key(|(_, bindings)| {
            let mut soup = mesh::read(self.library, geometry, bindings, &mut self.effects, source);
            skin.inspect(|&skin| _ = skin::add_influences(self.library, skin, &mut soup, source));
            soup.mesh_order = geometry.key() as u64;
            soups.push(soup);
            soups.len() - 1
        })
    }
}

fn name_of(element: Element<'_>) -> String {
    let stated = element
        .attribute("name")
        .or_else(|| element.attribute("id"));
    node_name(&stated.unwrap_or_default())
}

fn camera(element: Element<'_>, node: Element<'_>, place: usize) -> Option<FileCamera> {
    let common = element
        .grandchildren(["optics", "technique_common"])
        .next()?;
    let lens = common
        .child("perspective")
        .or_else(|| common.child("orthographic"))?;
    let [xfov, yfov, xmag, ymag, aspect, near, far] = [
        "xfov",
        "yfov",
        "xmag",
        "ymag",
        "aspect_ratio",
        "znear",
        "zfar",
    ]
    .map(|name| {
        numbers(lens.child(name)?)
            .first()
            .copied()
            .filter(|it| it.is_normal() && *it > 0.0)
    });
    let aspect = aspect.unwrap_or(1.0);
    let vertical =
        |across: f64| 2.0 * libm::atan(libm::tan(across.to_radians() / 2.0) / aspect).to_degrees();
    let names = [node, element]
        .into_iter()
        .flat_map(|it| [it.attribute("name"), it.attribute("id")]);
    Some(FileCamera {
        names: names.flatten().map(String::from).collect(),
        node: Some(place),
        model_from_camera: DMat4::IDENTITY,
        lens: match ymag.or(xmag.map(|half| half / aspect)) {
            Some(half) => FileLens::Orthographic { height: 2.0 * half },
            None => FileLens::Perspective {
                fov: yfov
                    .or(xfov.map(vertical))
                    .unwrap_or(30.0)
                    .clamp(0.01, 179.0),
            },
        },
        near,
        far,
    })
}
