//! A glTF mesh's primitives, joined into one soup.

use glam::{DVec2, DVec3, Vec2, Vec3};
use gltf_json::mesh::{Mode, Primitive, Semantic};
use gltf_json::validation::Checked;
use gltf_json::{Accessor, Index, Mesh};

use super::data::Data;
use super::draco::Streams;
use super::json::Fallible;
use super::palette::{Needs, Palette};
use super::rigging::{Joints, add_influences, add_targets};
use crate::formats::document::index_from;
use crate::formats::source::Source;
use crate::geometry::mesh::Topology;
use crate::geometry::soup::{ABSENT, Soup};

fn attribute(primitive: &Primitive, semantic: Semantic) -> Option<Index<Accessor>> {
    primitive.attributes.get(&Checked::Valid(semantic)).copied()
}

/// What one soup is to be read from.
#[derive(Clone, Copy)]
pub(super) struct Wanted<'a> {
    pub(super) mesh: &'a Mesh,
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
    pub(super) fn of(data: &Data<'_>, mesh: &Mesh) -> Self {
        let positions = |it: &Primitive| data.count(attribute(it, Semantic::Positions)?).ok();
        let targets = mesh.primitives.iter().flat_map(|it| &it.targets);
        Self {
            primitives: count_primitives(data, mesh),
            positions: mesh
                .primitives
                .iter()
                .filter_map(positions)
                .max()
                .unwrap_or(0),
            targets: targets.map(Vec::len).max().unwrap_or(0),
            joints: Joints::of(mesh),
        }
    }
}

fn count_primitives(data: &Data<'_>, mesh: &Mesh) -> usize {
    let of = |primitive: &Primitive| {
        let corners = data
            .count(
                primitive
                    .indices
                    .or(attribute(primitive, Semantic::Positions))?,
            )
            .ok()?;
        Some(if primitive.mode == Checked::Valid(Mode::Triangles) {
            corners / 3
        } else {
            corners
        })
    };
    mesh.primitives
        .iter()
        .filter_map(of)
        .fold(0, usize::saturating_add)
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
        ..Soup::default()
    };
    let joints = Joints::of(wanted.mesh);
    let mut last_vertices = None;
    let mut first = 0;
    for primitive in &wanted.mesh.primitives {
        let Some(positions) = attribute(primitive, Semantic::Positions) else {
            continue;
        };
        let (material, needs) = palette.choose(primitive, source);
        let substitutes = draco.of(data, primitive)?;
        data.substitutes = substitutes.accessors;
        // Primitives that differ only in material often share one list of vertices.
        let targets = primitive.targets.iter().flatten();
        let targets = Vec::from_iter(targets.map(|it| [it.positions, it.normals, it.tangents]));
        let vertices = Some((&primitive.attributes, targets, substitutes.view, needs));
        if vertices != last_vertices {
            last_vertices = vertices;
            first = soup.positions.len();
            soup.positions.extend(data.read(positions, DVec3::from)?);
            add_attributes(data, primitive, needs, first, &mut soup)?;
            if let Err(cause) = add_map_attributes(data, primitive, needs, first, &mut soup) {
                source.warn(None, &format!("{cause}; drawing without it"));
            }
            let added = first as u32..soup.positions.len() as u32;
            if wanted.is_morphed {
                add_targets(data, primitive, added.clone(), &mut soup, source);
            }
            if wanted.is_skinned {
                add_influences(data, primitive, joints, added, &mut soup)?;
            }
        }
        let count = (soup.positions.len() - first) as u32;
        let placed = |index: u32| {
            if index < count {
                first as u32 + index
            } else {
                ABSENT
            }
        };
        let mut mode = primitive.mode;
        let indices = match primitive.indices {
            _ if !substitutes.corners.is_empty() => {
                mode = Checked::Valid(Mode::Triangles);
                substitutes.corners.iter().copied().map(placed).collect()
            }
            Some(indices) => data.read(indices, |[index]| placed(index_from(index)))?,
            None => (0..count).map(placed).collect(),
        };
        add_primitives(&mut soup, mode, indices, material)?;
    }
    data.substitutes.clear();
    Ok(soup)
}

/// Puts `values` in the `range` of a list that runs parallel to the positions.
fn place<T: Copy>(
    list: &mut Vec<T>,
    range: std::ops::Range<usize>,
    values: Option<Vec<T>>,
    absent: T,
) {
    if let Some(values) = values {
        list.resize(range.start, absent);
        list.extend(values);
        list.resize(range.end, absent);
    }
}

fn read_uvs(
    data: &mut Data<'_>,
    primitive: &Primitive,
    set: Option<usize>,
) -> Fallible<Option<Vec<Vec2>>> {
    let set = set.and_then(|set| u32::try_from(set).ok());
    let accessor = set.and_then(|set| attribute(primitive, Semantic::TexCoords(set)));
    accessor
        .map(|index| data.read(index, |uv| DVec2::from(uv).as_vec2()))
        .transpose()
}

fn add_attributes(
    data: &mut Data<'_>,
    primitive: &Primitive,
    needs: Needs,
    first: usize,
    soup: &mut Soup,
) -> Fallible<()> {
    let range = first..soup.positions.len();
    let normals = attribute(primitive, Semantic::Normals)
        .map(|index| data.read(index, |xyz| DVec3::from(xyz).as_vec3()));
    place(
        &mut soup.normals.values,
        range.clone(),
        normals.transpose()?,
        Vec3::ZERO,
    );
    let uvs = read_uvs(data, primitive, needs.uv_sets.0[0])?;
    place(
        &mut soup.attributes.uvs.values,
        range.clone(),
        uvs,
        Vec2::ZERO,
    );
    let colors = attribute(primitive, Semantic::Colors(0))
        .map(|index| data.read(index, |rgba: [f64; 4]| rgba.map(|c| c as f32)));
    place(
        &mut soup.attributes.colors.values,
        range,
        colors.transpose()?,
        [1.0; 4],
    );
    Ok(())
}

/// Those that only some maps need.
fn add_map_attributes(
    data: &mut Data<'_>,
    primitive: &Primitive,
    needs: Needs,
    first: usize,
    soup: &mut Soup,
) -> Fallible<()> {
    let range = first..soup.positions.len();
    let uvs = read_uvs(data, primitive, needs.uv_sets.0[1])?;
    place(
        &mut soup.attributes.second_uvs.values,
        range.clone(),
        uvs,
        Vec2::ZERO,
    );
    // They belong to the normals that they were made with.
    let are_needed = needs.tangents && attribute(primitive, Semantic::Normals).is_some();
    let tangents = attribute(primitive, Semantic::Tangents)
        .filter(|_| are_needed)
        .map(|index| data.read(index, |xyzw: [f64; 4]| xyzw.map(|c| c as f32)));
    place(
        &mut soup.attributes.tangents.values,
        range,
        tangents.transpose()?,
        [0.0; 4],
    );
    Ok(())
}

fn add_primitives(
    soup: &mut Soup,
    mode: Checked<Mode>,
    mut indices: Vec<u32>,
    material: Option<usize>,
) -> Fallible<()> {
    let Checked::Valid(mode) = mode else {
        return Err("a primitive's mode is unknown".into());
    };
    let faces = soup.face_count();
    match mode {
        Mode::Points => soup.push_stroke(Topology::Points, material, &indices),
        Mode::Lines => {
            soup.push_stroke(Topology::Lines, material, &indices[..indices.len() / 2 * 2])
        }
        Mode::LineLoop | Mode::LineStrip => {
            indices.extend(indices.first().copied().filter(|_| mode == Mode::LineLoop));
            indices
                .windows(2)
                .for_each(|line| soup.push_stroke(Topology::Lines, material, line));
        }
        Mode::Triangles => soup.corners.extend(&indices[..indices.len() / 3 * 3]),
        Mode::TriangleStrip => soup.push_strip(&indices),
        Mode::TriangleFan => indices
            .windows(2)
            .skip(1)
            .for_each(|rim| soup.push_face(&[indices[0], rim[0], rim[1]])),
    }
    soup.extend_run(soup.face_count() - faces, material);
    Ok(())
}
