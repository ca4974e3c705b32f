//! Tangents, which turn a normal map or an anisotropic highlight to lie along a surface.
//!
//! A normal map is right only in the tangent space that it was baked in, and bakers agree on
//! Mikkelsen's (MikkTSpace, 2008). It takes longer than reading most files, so it is worked out
//! only for a mesh that is drawn with such a map.

use std::collections::HashMap;
use std::sync::Arc;

use bevy_mikktspace::{Geometry, Ops, TangentSpace, generate_tangents};
use glam::{DVec3, Vec2, Vec3};

use super::deform::lists::PerVertex;
use super::deform::rigging::Edge;
use super::mesh::Mesh;
use crate::material::sampler::UvSet;

impl Mesh {
    /// With a tangent at every vertex: the file's own where it has one, and otherwise along u of
    /// `set`. Its triangles are the same, in the same order.
    pub(crate) fn with_tangents(self: &Arc<Self>, set: UvSet) -> Arc<Self> {
        let has_all = || {
            let tangents = &self.attributes.tangents;
            !tangents.is_empty() && tangents.iter().all(is_stated)
        };
        // It must run on one thread: one that waited for others could steal a job that needs it.
        let twin = self.tangent_twins[set as usize].get_or_init(|| {
            (!has_all()).then(|| Arc::new(self.split_by(&corner_tangents(self, set), set)))
        });
        twin.as_ref().unwrap_or(self).clone()
    }

    /// One vertex for each distinct tangent that `corners` gives a vertex.
    fn split_by(&self, corners: &[[f32; 4]], set: UvSet) -> Self {
        let mut numbers = HashMap::new();
        let mut sources = Vec::new();
        let mut tangents = Vec::new();
        let mut indices = Vec::with_capacity(corners.len());
        for (&vertex, &tangent) in self.indices.iter().zip(corners) {
            let add = || {
                sources.push(vertex);
                tangents.push(tangent);
                sources.len() as u32 - 1
            };
            indices.push(
                *numbers
                    .entry((vertex, tangent.map(f32::to_bits)))
                    .or_insert_with(add),
            );
        }
        let vertices = sources.iter().map(|&vertex| self.vertices[vertex as usize]);
        let bounds = vertices.clone().map(|it| it.position.as_dvec3()).collect();
        let mut attributes = self.attributes.picked(&sources);
        let stated = std::mem::replace(&mut attributes.tangents, tangents);
        let mut twin = Self {
            attributes,
            has_linear_colors: self.has_linear_colors,
            edges: self.edges.clone(),
            face_numbers: self.face_numbers.clone(),
            parts: self.parts.clone(),
            file_unit: self.file_unit,
            is_solid: self.is_solid,
            ..Self::within(bounds, self.topology, vertices.collect(), indices)
        };
        twin.rigging = self.rigging.as_ref().map(|rigging| {
            let mut rigging = rigging.picked(&sources);
            let is_computed = |vertex: usize| !stated.get(vertex).is_some_and(is_stated);
            // For a vertex whose faces have no area, either at rest or in the texture.
            for vertex in (0..sources.len()).filter(|&vertex| is_computed(vertex)) {
                rigging.bind[vertex].tangent = Vec3::from_slice(&twin.attributes.tangents[vertex]);
            }
            rigging.edges = twin.tangents_as_edges(is_computed, set);
            rigging
        });
        twin
    }

    /// Each `wanted` vertex's tangent as a sum of the edges that leave it, so that it can follow them
    /// into any pose. Each face gives the part of it that lies in that face, by least squares.
    ///
    /// Where no face has an area at rest, they give the direction in which u of `set` grows.
    fn tangents_as_edges(&self, wanted: impl Fn(usize) -> bool, set: UvSet) -> PerVertex<Edge> {
        let mut edges = Vec::new();
        let mut of_slivers = Vec::new();
        let mut has_area = vec![false; self.vertices.len()];
        for &[a, b, c] in self.triangles() {
            for corners @ [from, next, last] in [[a, b, c], [b, c, a], [c, a, b]] {
                if !wanted(from as usize) {
                    continue;
                }
                let (list, weights) = match self.sides_with_area(corners) {
                    Some([u, v]) => {
                        has_area[from as usize] = true;
                        let normal = u.cross(v);
                        let tangent =
                            Vec3::from_slice(&self.attributes.tangents[from as usize]).as_dvec3();
                        let weight =
                            |across| (tangent.dot(across) / normal.length_squared()) as f32;
                        (&mut edges, [v.cross(normal), normal.cross(u)].map(weight))
                    }
                    None => {
                        let Some([first, second]) = self.uv_sides(corners, set) else {
                            continue;
                        };
                        // The sum of the two sides along which v stays the same.
                        let along = Vec2::new(second.y, -first.y).normalize_or_zero();
                        let weights = along * first.perp_dot(second).signum();
                        (&mut of_slivers, weights.into())
                    }
                };
                for (to, weight) in [next, last].into_iter().zip(weights) {
                    list.push((from, Edge { to, weight }));
                }
            }
        }
        of_slivers.retain(|&(from, _)| !has_area[from as usize]);
        edges.append(&mut of_slivers);
        PerVertex::new(self.vertices.len(), edges)
    }

    /// The two that leave its first corner. `None` for a sliver, whose sides would magnify any
    /// rounding of their ends.
    fn sides_with_area(&self, triangle: [u32; 3]) -> Option<[DVec3; 2]> {
        let [a, b, c] = triangle.map(|vertex| self.vertices[vertex as usize].position.as_dvec3());
        let [u, v] = [b - a, c - a];
        let has_area = u.cross(v).length_squared() > 1e-6 * u.length_squared() * v.length_squared();
        has_area.then_some([u, v])
    }

    /// Likewise in the texture, if it has an area there.
    fn uv_sides(&self, triangle: [u32; 3], set: UvSet) -> Option<[Vec2; 2]> {
        let [a, b, c] = triangle.map(|vertex| self.uvs(set).get(vertex as usize));
        let sides = [b? - a?, c? - a?];
        sides[0].perp_dot(sides[1]).is_normal().then_some(sides)
    }
}

fn is_stated(tangent: &[f32; 4]) -> bool {
    tangent[3] != 0.0
}

fn corner_tangents(mesh: &Mesh, set: UvSet) -> Vec<[f32; 4]> {
    // With no coordinates to follow, they run round the y axis, as a lathe would leave them.
    let round = |&vertex: &u32| {
        let normal = mesh.vertices[vertex as usize].normal;
        Vec3::Y
            .cross(normal)
            .normalize_or(Vec3::X)
            .extend(1.0)
            .to_array()
    };
    let mut baker = Baker {
        mesh,
        uvs: mesh.uvs(set),
        tangents: mesh.indices.iter().map(round).collect(),
    };
    if !baker.uvs.is_empty() {
        // Its error type has no variant.
        _ = generate_tangents::<_, Portable>(&mut baker);
    }
    if mesh.rigging.is_some() {
        set_handedness_of_slivers(mesh, set, &mut baker.tangents);
    }
    for (tangent, &vertex) in baker.tangents.iter_mut().zip(&mesh.indices) {
        let stated = mesh.attributes.tangents.get(vertex as usize);
        *tangent = stated.copied().filter(is_stated).unwrap_or(*tangent);
    }
    baker.tangents
}

/// The baker gives none to a face with no area, but a pose may open it.
fn set_handedness_of_slivers(mesh: &Mesh, set: UvSet, tangents: &mut [[f32; 4]]) {
    for (corners, &triangle) in tangents.chunks_mut(3).zip(mesh.triangles()) {
        if mesh.sides_with_area(triangle).is_none()
            && let Some([first, second]) = mesh.uv_sides(triangle, set)
        {
            // Our v points down.
            let handedness = -first.perp_dot(second).signum();
            corners.iter_mut().for_each(|it| it[3] = handedness);
        }
    }
}

struct Baker<'a> {
    mesh: &'a Mesh,
    uvs: &'a [Vec2],
    /// For each corner.
    tangents: Vec<[f32; 4]>,
}

/// The same on every platform, which the system's `acos` is not.
struct Portable;

impl Ops for Portable {
    fn sqrt(x: f32) -> f32 {
        x.sqrt()
    }

    fn acos(x: f32) -> f32 {
        libm::acosf(x)
    }
}

impl Baker<'_> {
    fn vertex(&self, face: usize, corner: usize) -> usize {
        self.mesh.indices[3 * face + corner] as usize
    }
}

impl Geometry<Portable> for Baker<'_> {
    fn num_faces(&self) -> usize {
        self.mesh.triangles().len()
    }

    fn num_vertices_of_face(&self, _: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.mesh.vertices[self.vertex(face, corner)]
            .position
            .into()
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        self.mesh.vertices[self.vertex(face, corner)].normal.into()
    }

    /// A normal map's green points up the image, and our v points down.
    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        let uv = self.uvs[self.vertex(face, corner)];
        [uv.x, 1.0 - uv.y]
    }

    fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, corner: usize) {
        let is_usable =
            |space: &TangentSpace| Vec3::from(space.tangent()).try_normalize().is_some();
        if let Some(space) = space.filter(is_usable) {
            self.tangents[3 * face + corner] = space.tangent_encoded();
        }
    }
}
