//! A glTF mesh's primitives, joined into one soup.

use std::ops::Range;

use glam::{DVec2, DVec3, Vec2, Vec3};
use serde_json::Value;

use super::data::Data;
use super::draco::Streams;
use super::json::{Fallible, Kind};
use super::palette::{Needs, Palette};
use super::primitive::{Mode, Primitive};
use super::rigging::{Joints, add_influences, add_targets};
use crate::formats::document::index_from;
use crate::formats::source::Source;
use crate::geometry::mesh::Topology;
use crate::geometry::soup::{ABSENT, Soup};

/// What one soup is to be read from.
#[derive(Clone, Copy)]
pub(super) struct Wanted<'a> {
    pub(super) index: usize,
    pub(super) mesh: &'a Value,
    pub(super) is_skinned: bool,
    /// A weight of one of its targets is not 0, or a clip may make it so.
    pub(super) is_morphed: bool,
}

/// Of a mesh, without reading it.
#[derive(Clone, Copy)]
pub(super) struct Size {
    /// About how many triangles, lines and points it has.
    pub(super) primitives: usize,
    /// Of its largest primitive.
    pub(super) positions: usize,
    pub(super) targets: usize,
    pub(super) joints: Joints,
}

impl Size {
    pub(super) fn of(data: &Data<'_>, mesh: &Value) -> Self {
        let positions = |it: Primitive<'_>| data.count(it.attribute("POSITION")?).ok();
        let primitives = |it: Primitive<'_>| {
            let corners = data
                .count(it.indices().or(it.attribute("POSITION"))?)
                .ok()?;
            Some(if it.mode()? == Mode::Triangles {
                corners / 3
            } else {
                corners
            })
        };
        let all = || Primitive::all_of(mesh);
        Self {
            primitives: all().filter_map(primitives).fold(0, usize::saturating_add),
            positions: all().filter_map(positions).max().unwrap_or(0),
            targets: all().map(|it| it.targets().len()).max().unwrap_or(0),
            joints: Joints::of(mesh),
        }
    }
}

pub(super) fn read(
    data: &mut Data<'_>,
    wanted: Wanted<'_>,
    draco: &Streams,
    palette: &mut Palette<'_>,
    source: &mut Source,
) -> Fallible<Soup> {
    let mut soup = Soup {
        linear_colors: true,
        mesh_order: wanted.index as u64,
        ..Soup::default()
    };
    let joints = Joints::of(wanted.mesh);
    let mut last_vertices = None;
    let mut first = 0;
    for primitive in Primitive::all_of(wanted.mesh) {
        let (Some(positions), Some(mut mode)) = (primitive.attribute("POSITION"), primitive.mode())
        else {
            source.warn(
                None,
                "a primitive with no positions, or of an unknown mode, was dropped",
            );
            continue;
        };
        let (material, needs) = palette.choose(primitive, source);
        let substitutes = draco.of(data, primitive)?;
        data.substitutes = substitutes.accessors;
        let stated = data.root.item(Kind::Accessor, positions)?;
        let has_data = ["bufferView", "sparse"]
            .iter()
            .any(|key| !stated[key].is_null());
        if !has_data && substitutes.view.is_none() && primitive.targets().is_empty() {
            source.warn(
                None,
                &format!("a primitive whose accessor {positions} holds no data was dropped"),
            );
            continue;
        }
        let mut indices = match primitive.indices() {
            _ if !substitutes.corners.is_empty() => {
                mode = Mode::Triangles;
                Some(substitutes.corners.to_vec())
            }
            Some(indices) => Some(data.read(indices, |[index]| index_from(index))?),
            None => None,
        };
        // Primitives that differ only in material often share one list of vertices.
        let vertices = Some((
            &primitive.0["attributes"],
            primitive.targets(),
            substitutes.view,
            needs,
        ));
        if vertices != last_vertices {
            let count = data
                .count(positions)
                .ok()
                .filter(|_| substitutes.view.is_none());
            data.picks = indices.as_mut().and_then(|indices| pick(indices, count?));
            last_vertices = vertices.filter(|_| data.picks.is_none());
            first = soup.positions.len();
            soup.positions.extend(data.read(positions, DVec3::from)?);
            add_attributes(data, primitive, needs, first, &mut soup, source);
            let added = first as u32..soup.positions.len() as u32;
            if wanted.is_morphed {
                add_targets(data, primitive, added.clone(), &mut soup, source);
            }
            if wanted.is_skinned
                && let Err(cause) = add_influences(data, primitive, joints, added, &mut soup)
            {
                source.warn(None, &format!("{cause}; drawing without it"));
            }
            data.picks = None;
        }
        let count = (soup.positions.len() - first) as u32;
        let placed = |index: u32| {
            if index < count {
                first as u32 + index
            } else {
                ABSENT
            }
        };
        let indices = match indices {
            Some(indices) => indices.into_iter().map(placed).collect(),
            None => (0..count).map(placed).collect(),
        };
        add_primitives(&mut soup, mode, indices, material, source);
    }
    Ok(soup)
}

/// Some exporters give all meshes one list of vertices, and a copy for each would be far larger than
/// the file. So where `indices` are fewer than the `count` of vertices, returns those that they use,
/// and makes them count in that list.
fn pick(indices: &mut [u32], count: usize) -> Option<Vec<u32>> {
    let mut used = (indices.len() < count).then(|| indices.to_vec())?;
    used.sort_unstable();
    used.dedup();
    for index in indices {
        *index = used.partition_point(|it| it < index) as u32;
    }
    Some(used)
}

/// Reads attributes into lists that run parallel to the positions.
struct Placer<'a> {
    /// Of the primitive's positions in the soup.
    range: Range<usize>,
    source: &'a mut Source,
}

impl Placer<'_> {
    /// One that cannot be read, or is too short, is a warning.
    fn place<T: Copy>(&mut self, list: &mut Vec<T>, values: Option<Fallible<Vec<T>>>, absent: T) {
        match values {
            None => {}
            Some(Err(cause)) => self
                .source
                .warn(None, &format!("{cause}; drawing without it")),
            Some(Ok(values)) => {
                if values.len() < self.range.len() {
                    self.source.warn(
                        None,
                        "an attribute has fewer values than there are positions",
                    );
                }
                list.resize(self.range.start, absent);
                list.extend(values);
                list.resize(self.range.end, absent);
            }
        }
    }
}

fn add_attributes(
    data: &mut Data<'_>,
    primitive: Primitive<'_>,
    needs: Needs,
    first: usize,
    soup: &mut Soup,
    source: &mut Source,
) {
    let range = first..soup.positions.len();
    let mut placer = Placer { range, source };
    let attributes = &mut soup.attributes;
    let normals = primitive.attribute("NORMAL");
    let values = normals.map(|index| data.read(index, |xyz| DVec3::from(xyz).as_vec3()));
    placer.place(&mut soup.normals.values, values, Vec3::ZERO);
    for (set, list) in needs
        .uv_sets
        .0
        .into_iter()
        .zip([&mut attributes.uvs, &mut attributes.second_uvs])
    {
        let uvs = set.and_then(|set| primitive.attribute(&format!("TEXCOORD_{set}")));
        let values = uvs.map(|index| data.read(index, |uv| DVec2::from(uv).as_vec2()));
        placer.place(&mut list.values, values, Vec2::ZERO);
    }
    let colors = primitive
        .attribute("COLOR_0")
        .map(|index| data.read_colors(index));
    placer.place(&mut attributes.colors.values, colors, [1.0; 4]);
    // They belong to the normals that they were made with.
    let tangents = primitive
        .attribute("TANGENT")
        .filter(|_| needs.tangents && normals.is_some());
    let values = tangents.map(|index| data.read(index, |xyzw: [f64; 4]| xyzw.map(|c| c as f32)));
    placer.place(&mut attributes.tangents.values, values, [0.0; 4]);
}

fn add_primitives(
    soup: &mut Soup,
    mode: Mode,
    mut indices: Vec<u32>,
    material: Option<usize>,
    source: &mut Source,
) {
    let arity = match mode {
        Mode::Lines => 2,
        Mode::Triangles => 3,
        _ => 1,
    };
    if !indices.len().is_multiple_of(arity) {
        source.warn(
            None,
            "a last line or triangle with too few corners was dropped",
        );
        indices.truncate(indices.len() / arity * arity);
    }
    let faces = soup.face_count();
    match mode {
        Mode::Points => soup.push_stroke(Topology::Points, material, &indices),
        Mode::Lines => soup.push_stroke(Topology::Lines, material, &indices),
        Mode::LineLoop | Mode::LineStrip => {
            indices.extend(indices.first().copied().filter(|_| mode == Mode::LineLoop));
            indices
                .windows(2)
                .for_each(|line| soup.push_stroke(Topology::Lines, material, line));
        }
        Mode::Triangles => soup.corners.extend(indices),
        Mode::TriangleStrip => soup.push_strip(&indices),
        Mode::TriangleFan => indices
            .windows(2)
            .skip(1)
            .for_each(|rim| soup.push_face(&[indices[0], rim[0], rim[1]])),
    }
    soup.extend_run(soup.face_count() - faces, material);
}
