//! One model part of a package: its objects, their properties, and its build.

use std::collections::HashMap;
use std::rc::Rc;

use glam::DMat4;

use super::mesh::{self, Mesh};
use super::properties::{self, Group};
use super::slicer::Role;
use crate::base::error::Result;
use crate::formats::archive::{Archive, Entry};
use crate::formats::conventions::Unit;
use crate::formats::source::{Source, excerpt};
use crate::formats::text::{self, lenient_number};
use crate::formats::tree::node_name;
use crate::formats::xml::{Element, Xml};

/// Facts about a part, and slices, which only repeat a mesh.
const UNSEEN: &[&str] = &[
    "metadata",
    "metadatagroup",
    "slicestack",
    "trianglesets",
    "beamsets",
    "alternatives",
];

pub(super) struct Part {
    /// Tells it from the others of its package. The root's is 0.
    pub(super) index: usize,
    pub(super) unit: Unit,
    pub(super) objects: HashMap<u32, Object>,
    pub(super) groups: HashMap<u32, Group>,
    pub(super) items: Vec<Reference>,
}

pub(super) struct Object {
    /// The objects that its part lists before it.
    pub(super) place: usize,
    pub(super) name: String,
    pub(super) role: Role,
    pub(super) mesh: Option<Mesh>,
    pub(super) components: Vec<Reference>,
    /// The group and the index of the property of triangles that state none.
    pub(super) property: Option<(u32, u32)>,
}

/// An item of the build, or a component.
#[derive(Clone)]
pub(super) struct Reference {
    pub(super) object: u32,
    /// If the object is in another.
    pub(super) part: Option<Rc<str>>,
    pub(super) transform: DMat4,
}

/// A part's name is a URI, and writers differ in whether the archive's name is escaped too.
pub(super) fn entry<'a>(archive: &'a Archive, name: &str) -> Option<&'a Entry> {
    let unescaped = percent_encoding::percent_decode_str(name).decode_utf8_lossy();
    archive.entry(name).or_else(|| archive.entry(&unescaped))
}

impl Part {
    pub(super) fn open(
        archive: &Archive,
        name: &str,
        index: usize,
        source: &mut Source,
    ) -> Result<Self> {
        let entry =
            entry(archive, name).ok_or_else(|| source.error(None, "its model is missing"))?;
        let mut own = source.sibling(archive.path_of(entry));
        let bytes = archive
            .read(entry)
            .map_err(|cause| own.error(None, cause))?;
        let part = Self::parse(&text::decode(&bytes), index, &mut own)?;
        source.adopt_warnings(own);
        Ok(part)
    }

    pub(super) fn parse(text: &str, index: usize, source: &mut Source) -> Result<Self> {
        let xml = Xml::parse(text, &mesh::BULKY, source)?;
        let model = xml.root();
        let unit = model.attribute("unit").unwrap_or("millimeter".into());
        let unit = Unit::named(&unit).unwrap_or_else(|| {
            model.warn(
                source,
                &format!("the unit `{}` was taken as millimeter", excerpt(&unit)),
            );
            Unit(1e-3)
        });
        let mut objects = HashMap::new();
        let mut listed = Vec::new();
        for element in model.grandchildren(["resources", "object"]) {
            let id = element.whole("id").unwrap_or(0);
            let object = Object::read(element, listed.len(), source)?;
            listed.push(id);
            if objects.insert(id, object).is_some() {
                element.warn(source, "of two objects with one id, the first was dropped");
            }
        }
        let items = model.grandchildren(["build", "item"]);
        let mut items: Vec<Reference> = items.map(|item| Reference::read(item, source)).collect();
        if items.is_empty() && index == 0 && !objects.is_empty() {
            model.warn(
                source,
                "its build is empty; drawing each mesh at the origin",
            );
            listed.retain(|id| objects[id].mesh.is_some());
            let at_origin = |object| Reference {
                object,
                part: None,
                transform: DMat4::IDENTITY,
            };
            items.extend(listed.into_iter().map(at_origin));
        }
        let groups = properties::read(model, source);
        xml.warn_of_unused(UNSEEN, source);
        Ok(Self {
            index,
            unit,
            objects,
            groups,
            items,
        })
    }
}

impl Object {
    fn read(element: Element<'_>, place: usize, source: &mut Source) -> Result<Self> {
        let mesh = element
            .child("mesh")
            .map(|mesh| Mesh::read(mesh, source))
            .transpose()?;
        let components = element.grandchildren(["components", "component"]);
        Ok(Self {
            place,
            name: node_name(&element.attribute("name").unwrap_or_default()),
            role: Role::of_object(element),
            mesh,
            components: components.map(|it| Reference::read(it, source)).collect(),
            property: element
                .whole("pid")
                .map(|group| (group, element.whole("pindex").unwrap_or(0))),
        })
    }
}

impl Reference {
    fn read(element: Element<'_>, source: &mut Source) -> Self {
        let stated = element.attribute("transform").unwrap_or_default();
        let numbers: Option<Vec<f64>> = stated
            .split_ascii_whitespace()
            .map(lenient_number)
            .collect();
        // Four rows of three, for row vectors: so our columns.
        let transform = match numbers.as_deref() {
            Some([]) => DMat4::IDENTITY,
            Some(numbers) if numbers.len() == 12 => glam::DAffine3::from_cols_slice(numbers).into(),
            _ => {
                element.warn(source, "a `transform` that is not 12 numbers was ignored");
                DMat4::IDENTITY
            }
        };
        Self {
            object: element.whole("objectid").unwrap_or(0),
            part: element
                .attribute("path")
                .filter(|path| !path.is_empty())
                .map(Rc::from),
            transform,
        }
    }
}
