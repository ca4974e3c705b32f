//! A mesh cut by a plane: what is beyond it is removed, and what is left of a solid is capped.

mod caps;
mod clip;
mod closed;

use std::ops::Range;
use std::sync::Arc;

use glam::{DVec4, Vec3};
use rayon::prelude::*;

use self::clip::{Blend, Clipped};
use super::attributes::{Attribute, VertexAttributes};
use super::deformed::AsDrawn;
use super::faces::NO_FACE;
use super::mesh::{Mesh, Part, Vertex};
use crate::base::color::Transfer;

pub(crate) struct Cut {
    /// In the order of the whole mesh, and then the caps. It has no pose: it was cut in its own.
    pub(crate) mesh: Arc<Mesh>,
    /// For each primitive, the one of the whole mesh that it came from. A cap comes from one at its
    /// rim. They rise up to `first_cap`, and again from there.
    pub(crate) sources: Vec<u32>,
    first_cap: usize,
}

impl Cut {
    /// Keeps the points `p` for which `plane · (p, 1)` is negative. Colours are interpolated as
    /// `transfer` decodes them.
    pub(crate) fn new(whole: AsDrawn<'_>, plane: DVec4, transfer: Transfer) -> Self {
        let mut clipped = Clipped::new(whole, plane);
        let mut vertices: Vec<Vertex> = (clipped.blends.par_iter().with_min_len(1 << 14))
            .map(|blend| blend.vertex(whole.vertices()))
            .collect();
        let first_cap = clipped.sources.len();
        let cap_vertices = vertices.len()..;
        let normal = plane.truncate().normalize_or_zero();
        let mut rim = std::mem::take(&mut clipped.rim);
        if !whole.mesh.is_solid && !rim.is_empty() {
            let is_closed = whole.mesh.closed_triangles();
            rim.retain(|segment| is_closed[segment.source as usize]);
        }
        let (caps, is_sealed) = caps::fill(&rim, normal);
        for cap in caps {
            let first = vertices.len() as u32;
            vertices.extend(cap.points.iter().map(|point| Vertex {
                position: point.as_vec3(),
                normal: normal.as_vec3(),
            }));
            // The file says nothing of the inside, so a cap is all as one point of its rim is.
            let like = Blend::of(whole.mesh.triangles()[cap.source as usize][0]);
            clipped.blends.resize(vertices.len(), like);
            let corners = cap.triangles.as_flattened().iter();
            clipped.indices.extend(corners.map(|&at| first + at as u32));
            clipped.edges.extend(cap.edges);
            clipped.sources.resize(clipped.edges.len(), cap.source);
        }

        let mut attributes = blended_attributes(whole, &clipped.blends, transfer);
        let along = normal
            .as_vec3()
            .normalize_or(Vec3::Z)
            .any_orthonormal_vector();
        if let Some(tangents) = attributes.tangents.get_mut(cap_vertices) {
            tangents.fill(along.extend(1.0).into());
        }
        let ranges = |part: &Part| within(&clipped.sources, first_cap, &part.primitives);
        let parts = [0, 1].into_iter().flat_map(|kind| {
            whole.mesh.parts.iter().map(move |part| Part {
                primitives: ranges(part)[kind].clone(),
                ..part.clone()
            })
        });
        let kept = clipped.sources[..first_cap].iter().copied();
        let mut face_numbers = whole.mesh.face_numbers.picked(kept);
        face_numbers.listed.resize(clipped.sources.len(), NO_FACE);
        let mesh = Mesh {
            face_numbers,
            attributes,
            edges: clipped.edges,
            parts: parts.filter(|part| !part.primitives.is_empty()).collect(),
            file_unit: whole.file_unit(),
            is_solid: whole.mesh.is_solid && is_sealed,
            ..Mesh::new(whole.mesh.topology, vertices, clipped.indices)
        };
        Self {
            mesh: Arc::new(mesh),
            sources: clipped.sources,
            first_cap,
        }
    }

    /// What is left of some `primitives` of the whole mesh, and their caps.
    pub(crate) fn remains(&self, primitives: &Range<u32>) -> [Range<u32>; 2] {
        within(&self.sources, self.first_cap, primitives)
    }
}

fn within(sources: &[u32], first_cap: usize, primitives: &Range<u32>) -> [Range<u32>; 2] {
    [0..first_cap, first_cap..sources.len()].map(|all| {
        let place = |of: u32| all.start + sources[all.clone()].partition_point(|&it| it < of);
        place(primitives.start) as u32..place(primitives.end) as u32
    })
}

fn blended_attributes(
    whole: AsDrawn<'_>,
    blends: &[Blend],
    transfer: Transfer,
) -> VertexAttributes {
    VertexAttributes::from_numbers(|attribute| {
        let numbers = match attribute {
            Attribute::Tangent => whole.tangents().as_flattened(),
            _ => whole.mesh.stream(attribute, transfer),
        };
        if numbers.is_empty() {
            return Vec::new();
        }
        let width = attribute.width();
        let mut blended = vec![0.0; width * blends.len()];
        let values = blended.par_chunks_mut(width).zip(blends);
        values.with_min_len(1 << 14).for_each(|(value, blend)| {
            for (at, number) in value.iter_mut().enumerate() {
                let [from, to] = blend.ends.map(|end| numbers[width * end as usize + at]);
                *number = from + (to - from) * blend.share as f32;
            }
        });
        blended
    })
}
