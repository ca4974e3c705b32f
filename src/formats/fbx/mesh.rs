//! A mesh with its skin's weights and its blend shapes, and a line curve, as soups.

use glam::{Vec2, Vec3};
use ufbx::{BlendChannel, LineCurve, Mesh, SkinningMethod, SubdivisionDisplayMode};

use super::values::vector;
use crate::formats::classic::is_unpainted;
use crate::formats::source::Source;
use crate::geometry::attributes::Indexed;
use crate::geometry::deform::rigging::{Influence, Offset, RiggedVertex};
use crate::geometry::mesh::Topology;
use crate::geometry::soup::Soup;

pub(super) fn blend_channels(mesh: &Mesh) -> impl Iterator<Item = &BlendChannel> {
    mesh.blend_deformers
        .iter()
        .flat_map(|deformer| &deformer.channels)
}

/// `materials` are ours for each of the mesh's own.
pub(super) fn soup(mesh: &Mesh, materials: &[usize], source: &mut Source) -> Soup {
    let mut soup = Soup {
        positions: mesh.vertices.iter().map(vector).collect(),
        ..Soup::default()
    };
    // The mesh's index of each corner that is in a face.
    let mut kept = Vec::with_capacity(mesh.num_indices);
    for (index, face) in mesh.faces.iter().enumerate() {
        let range =
            face.index_begin as usize..face.index_begin as usize + face.num_indices as usize;
        let corners = mesh.vertex_indices.get(range.clone()).unwrap_or_default();
        let own = mesh.face_material.get(index).copied().unwrap_or(0);
        let material = materials.get(own as usize).copied();
        let is_hole = mesh.face_hole.get(index) == Some(&true);
        if is_hole || corners.len() < 3 {
            soup.skip_face();
        }
        match corners.len() {
            _ if is_hole => source.warn(None, "a hole in a face is not cut out"),
            0 => {}
            1 => soup.push_stroke(Topology::Points, material, corners),
            2 => soup.push_stroke(Topology::Lines, material, corners),
            _ => {
                soup.push_face(corners);
                soup.extend_run(1, material);
                kept.extend(range);
            }
        }
    }
    let normals = &mesh.vertex_normal;
    soup.normals = indexed(&normals.values, &normals.indices, &kept, |it| {
        vector(it).as_vec3()
    });
    let lists = [&mut soup.attributes.uvs, &mut soup.attributes.second_uvs];
    for (list, set) in lists.into_iter().zip(&mesh.uv_sets) {
        let uv = |uv: &ufbx::Vec2| Vec2::new(uv.x as f32, 1.0 - uv.y as f32);
        *list = indexed(&set.vertex_uv.values, &set.vertex_uv.indices, &kept, uv);
    }
    let colors = &mesh.vertex_color;
    if !is_unpainted(colors.values.iter().map(|it| [it.x, it.y, it.z]), source) {
        let color = |it: &ufbx::Vec4| [it.x as f32, it.y as f32, it.z as f32, 1.0];
        soup.attributes.colors = indexed(&colors.values, &colors.indices, &kept, color);
    }
    if colors.values.iter().any(|it| it.w > 0.0 && it.w < 1.0) {
        source.warn(None, "the alpha of a vertex's colour is not read");
    }
    if mesh.subdivision_display_mode == SubdivisionDisplayMode::Smooth
        && mesh.subdivision_preview_levels > 0
    {
        source.warn(None, "a subdivision surface is drawn as its control mesh");
    }
    add_influences(mesh, &mut soup, source);
    add_offsets(mesh, &mut soup);
    soup.or_points()
}

fn indexed<S, T>(
    values: &[S],
    indices: &[u32],
    kept: &[usize],
    convert: impl Fn(&S) -> T,
) -> Indexed<T> {
    Indexed {
        values: values.iter().map(convert).collect(),
        indices: kept
            .iter()
            .map_while(|&corner| indices.get(corner))
            .copied()
            .collect(),
    }
}

fn add_influences(mesh: &Mesh, soup: &mut Soup, source: &mut Source) {
    let Some(skin) = mesh.skin_deformers.first() else {
        return;
    };
    if mesh.skin_deformers.len() > 1 {
        source.warn(None, "only the first of a mesh's skins is read");
    }
    if matches!(
        skin.skinning_method,
        SkinningMethod::DualQuaternion | SkinningMethod::BlendedDqLinear
    ) {
        source.warn(None, "a skin of dual quaternions is blended linearly");
    }
    for vertex in 0..soup.positions.len() {
        let range = skin
            .vertices
            .get(vertex)
            .map(|it| it.weight_begin as usize..(it.weight_begin + it.num_weights) as usize);
        let weights = range
            .and_then(|range| skin.weights.get(range))
            .unwrap_or_default();
        let own = weights.iter().map(|it| Influence {
            joint: it.cluster_index + 1,
            weight: it.weight as f32,
        });
        let unmoved = weights.is_empty().then_some(Influence {
            joint: 0,
            weight: 1.0,
        });
        soup.rigging
            .influences
            .extend(own.chain(unmoved).map(|it| (vertex as u32, it)));
    }
}

/// Each shape of a channel is a morph target, its in-betweens too.
fn add_offsets(mesh: &Mesh, soup: &mut Soup) {
    let shapes = blend_channels(mesh).flat_map(|channel| &channel.keyframes);
    for (target, keyframe) in (0..).zip(shapes) {
        let shape = &keyframe.shape;
        for (at, (&vertex, position)) in shape
            .offset_vertices
            .iter()
            .zip(&shape.position_offsets)
            .enumerate()
        {
            let weight = shape.offset_weights.get(at).copied().unwrap_or(1.0);
            let scaled = |offset: &ufbx::Vec3| (vector(offset) * weight).as_vec3();
            let by = RiggedVertex {
                position: scaled(position),
                normal: shape.normal_offsets.get(at).map_or(Vec3::ZERO, scaled),
                tangent: Vec3::ZERO,
            };
            if (vertex as usize) < soup.positions.len() {
                soup.rigging.offsets.push((vertex, Offset { target, by }));
            }
        }
    }
}

pub(super) fn lines(curve: &LineCurve) -> Soup {
    let mut soup = Soup {
        positions: curve.control_points.iter().map(vector).collect(),
        ..Soup::default()
    };
    for segment in &curve.segments {
        let points = curve
            .point_indices
            .get(segment.index_begin as usize..)
            .unwrap_or_default();
        let points = &points[..points.len().min(segment.num_indices as usize)];
        points
            .windows(2)
            .for_each(|line| soup.push_stroke(Topology::Lines, None, line));
    }
    soup
}
