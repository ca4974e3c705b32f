//! 3MF: the core, materials and production specifications, and the projects of slicers. The crates
//! for it read the core alone, or refuse what slicers write.

mod layers;
mod mesh;
mod paint;
mod palette;
mod part;
mod properties;
mod slicer;
mod soup;

use std::collections::HashMap;
use std::rc::Rc;

use glam::{DMat4, DVec3};

use self::palette::Palette;
use self::part::{Part, Reference};
use self::slicer::{Project, Role, Volume};
use super::archive::Archive;
use super::conventions::{Axis, Conventions};
use super::document::Document;
use super::source::{Source, excerpt};
use super::text;
use super::tree::{FileNode, Transform};
use super::xml::Xml;
use crate::base::error::Result;

/// The name of a package's root model part; `None` if the archive is no 3MF package.
pub(super) fn root_part(archive: &Archive, source: &Source) -> Option<String> {
    let related = || {
        let bytes = archive.read(archive.entry("_rels/.rels")?).ok()?;
        let text = text::decode(&bytes);
        let xml = Xml::parse(&text, &[], &mut source.sibling(source.path.clone())).ok()?;
        let mut all = xml.root().named("Relationship");
        let found = all.find(|it| {
            it.attribute("Type")
                .is_some_and(|kind| kind.ends_with("/3dmodel"))
        });
        Some(
            part::entry(archive, &found?.attribute("Target")?)?
                .name
                .clone(),
        )
    };
    related().or_else(|| Some(archive.entry("3D/3dmodel.model")?.name.clone()))
}

pub(super) fn read_package(archive: &Archive, root: &str, source: &mut Source) -> Result<Document> {
    let part = Part::open(archive, root, 0, source)?;
    let project = Project::read(archive, source);
    if part.items.is_empty() && archive.entries.iter().any(|it| it.name.ends_with(".gcode")) {
        return Err(source.error(
            None,
            "it holds sliced G-code and no model; save the slicer's project instead",
        ));
    }
    Build::new(part, root, project).read(Some(archive), source)
}

/// A model part that is in no package.
pub(super) fn read_part(text: &str, source: &mut Source) -> Result<Document> {
    Build::new(Part::parse(text, 0, source)?, "", Project::default()).read(None, source)
}

struct Build {
    root: Rc<Part>,
    /// By [`part_key`]; `None` for one that is missing.
    parts: HashMap<String, Option<Rc<Part>>>,
    project: Project,
    palette: Palette,
    /// By part, object and filament, each with its triangles and lines.
    soups: HashMap<(usize, u32, u32), (usize, usize)>,
    primitives: usize,
    document: Document,
}

/// An object that is still to be placed.
struct Pending {
    reference: Reference,
    /// The part that refers to it.
    from: Rc<Part>,
    parent: Option<usize>,
    depth: usize,
    /// What a slicer says of it.
    volume: Volume,
}

fn part_key(name: &str) -> String {
    name.trim_start_matches('/').to_lowercase()
}

impl Build {
    fn new(root: Part, name: &str, project: Project) -> Self {
        let root = Rc::new(root);
        Self {
            parts: HashMap::from([(part_key(name), Some(root.clone()))]),
            root,
            palette: Palette::new(project.filaments.clone()),
            project,
            soups: HashMap::new(),
            primitives: 0,
            document: Document::default(),
        }
    }

    fn read(mut self, archive: Option<&Archive>, source: &mut Source) -> Result<Document> {
        let item = |reference: &Reference| Pending {
            reference: reference.clone(),
            from: self.root.clone(),
            parent: None,
            depth: 0,
            volume: self.project.object(reference.object),
        };
        let mut pending: Vec<Pending> = self.root.items.iter().rev().map(item).collect();
        while let Some(next) = pending.pop() {
            let nodes = self.document.tree.nodes.len() + pending.len();
            source.check_tree(
                nodes,
                next.depth,
                format_args!("object {}", next.reference.object),
            )?;
            let part = match &next.reference.part {
                Some(name) => self.part(name, archive, source)?,
                None => Some(next.from.clone()),
            };
            if let Some(part) = part {
                self.place(next, part, &mut pending, source)?;
            }
        }
        Ok(Document {
            materials: self.palette.materials,
            conventions: Conventions {
                up: Some(Axis::Z),
                unit: Some(self.root.unit),
                ..Conventions::default()
            },
            ..self.document
        })
    }

    fn part(
        &mut self,
        name: &str,
        archive: Option<&Archive>,
        source: &mut Source,
    ) -> Result<Option<Rc<Part>>> {
        if let Some(known) = self.parts.get(&part_key(name)) {
            return Ok(known.clone());
        }
        let archive = archive.filter(|archive| part::entry(archive, name).is_some());
        let part = archive.map(|archive| Part::open(archive, name, self.parts.len(), source));
        let part = part.transpose()?.map(Rc::new);
        if part.is_none() {
            source.warn(
                None,
                &format!(
                    "the part `{}` is missing; drawing without it",
                    excerpt(name)
                ),
            );
        }
        self.parts.insert(part_key(name), part.clone());
        Ok(part)
    }

    /// Gives an object of `part` its node, and leaves its components `pending`.
    fn place(
        &mut self,
        next: Pending,
        part: Rc<Part>,
        pending: &mut Vec<Pending>,
        source: &mut Source,
    ) -> Result<()> {
        let id = next.reference.object;
        let Some(object) = part.objects.get(&id) else {
            source.warn(
                None,
                &format!("object {id} does not exist; drawing without it"),
            );
            return Ok(());
        };
        let role = if next.volume.role == Role::Solid {
            object.role
        } else {
            next.volume.role
        };
        let rescale = DMat4::from_scale(DVec3::splat(part.unit.0 / next.from.unit.0));
        let mut node = FileNode {
            name: object.name.clone(),
            parent: next.parent,
            transform: Transform::Matrix(next.reference.transform * rescale),
            ..FileNode::default()
        };
        if let Some(message) = role.warning() {
            source.warn(None, message);
        } else {
            node.soup = self.soup(&part, id, next.volume.filament, source)?;
            let volume = |place: usize, reference: &Reference| {
                let listed = self.project.component(id, place, reference.object);
                // PrusaSlicer writes a copy as an object whose one component is the original.
                let original = || {
                    reference
                        .part
                        .is_none()
                        .then(|| self.project.object(reference.object))
                };
                let own = listed.or_else(original).filter(|_| part.index == 0);
                own.unwrap_or_default().or_filament(next.volume.filament)
            };
            let component = |(place, reference): (usize, &Reference)| Pending {
                reference: reference.clone(),
                from: part.clone(),
                parent: Some(self.document.tree.nodes.len()),
                depth: next.depth + 1,
                volume: volume(place, reference),
            };
            pending.extend(object.components.iter().enumerate().rev().map(component));
        }
        self.document.tree.nodes.push(node);
        Ok(())
    }

    fn soup(
        &mut self,
        part: &Part,
        id: u32,
        filament: u32,
        source: &mut Source,
    ) -> Result<Option<usize>> {
        let object = &part.objects[&id];
        let Some(mesh) = &object.mesh else {
            return Ok(None);
        };
        let soups = &mut self.document.soups;
        let (index, primitives) =
            *self
                .soups
                .entry((part.index, id, filament))
                .or_insert_with(|| {
                    let volumes = self.project.volumes(id).filter(|_| part.index == 0);
                    let holder = soup::Holder {
                        part,
                        object,
                        filament,
                        volumes: volumes.unwrap_or_default(),
                    };
                    let soup = soups.push_mut(soup::of(mesh, &holder, &mut self.palette, source));
                    soup.mesh_order = (part.index as u64) << 32 | object.place as u64;
                    (
                        soups.len() - 1,
                        mesh.positions
                            .len()
                            .max(soups[soups.len() - 1].face_count()),
                    )
                });
        self.primitives += primitives;
        source.check_count(self.primitives, "triangles", None)?;
        Ok(Some(index))
    }
}
