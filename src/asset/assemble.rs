//! Turns a soup into meshes: triangulate, recentre, weld, orient, and give each vertex its normal.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use glam::{DMat4, DVec3, Vec3};
use rayon::prelude::*;

use super::decals::Sheet;
use super::owner::Owner;
use super::strays;
use crate::base::progress::Progress;
use crate::formats::source::Source;
use crate::geometry::attributes::tidy_color;
use crate::geometry::bounds::Bounds;
use crate::geometry::bulk::Bulk;
use crate::geometry::deform::lists::PerVertex;
use crate::geometry::deform::rigging::{Face, Rigging};
use crate::geometry::mend::{Mended, Plan, Surface};
use crate::geometry::mesh::{Mesh, Part, Topology, Vertex};
use crate::geometry::options::{Faces, FrontFace, ModelOptions, Normals};
use crate::geometry::orientation::Winding;
use crate::geometry::orientation::orient;
use crate::geometry::soup::{Run, Soup, Strokes};
use crate::geometry::triangulate::{CONTINUES, is_usable, reversed_edges, triangulate};
use crate::geometry::vertices::{Stiffness, Vertices};
use crate::geometry::weld::weld;

pub(super) struct Assembly {
    pub(super) meshes: Vec<Arc<Mesh>>,
    /// For each of those, if its primitives are in groups.
    pub(super) owners: Vec<Option<Owner>>,
    /// Back to the file's coordinates.
    pub(super) soup_from_local: DMat4,
    /// In the file's coordinates, unrounded.
    pub(super) bounds: Bounds,
    /// Distinct positions.
    pub(super) points: usize,
    /// `None` without triangles.
    pub(super) surface: Option<(bool, Winding)>,
    pub(super) has_computed_normals: bool,
    pub(super) mended: Mended,
    /// Of its triangles, which are its first mesh, in the order of the file.
    pub(super) sheets: Vec<Sheet>,
}

/// `rigging` is that of the soup's positions, if the meshes are to deform.
pub(super) fn assemble(
    mut soup: Soup,
    rigging: Option<&Rigging>,
    options: &ModelOptions,
    source: &mut Source,
) -> Assembly {
    let bulk = tame_strays(&mut soup, source);
    let (mut edges, dropped) = triangulate(&mut soup);
    let message = "a face with a position that is not finite, an index out of range or too few corners was dropped";
    source.warn_times(source.first_fault, message, dropped);
    drop_unusable_strokes(&mut soup, source);
    let bounds = used_bounds(&soup);

    let measure = bulk
        .filter(|bulk| bulk.radius() < bounds.radius())
        .unwrap_or(bounds);
    let origin = measure.origin();
    let unit = measure.unit();
    // At once, so that the memory of double precision serves what follows.
    let positions = std::mem::take(&mut soup.positions)
        .into_par_iter()
        .with_min_len(1 << 14);
    let positions: Vec<Vec3> = positions
        .map(|it| ((it - origin) / unit).as_vec3())
        .collect();
    let local = |index: u32| positions[index as usize];

    let mut assembly = Assembly {
        meshes: soup
            .strokes
            .iter()
            .map(|strokes| Mesh {
                rigging: rigging.map(|rigging| rigging.picked(&strokes.indices)),
                ..stroke_mesh(&soup, strokes, local)
            })
            .map(Arc::new)
            .collect(),
        owners: Vec::from_iter(
            soup.strokes
                .iter()
                .map(|it| Owner::of_groups(&it.owners, it.topology.arity())),
        ),
        soup_from_local: DMat4::from_translation(origin) * DMat4::from_scale(DVec3::splat(unit)),
        bounds,
        points: 0,
        surface: None,
        has_computed_normals: false,
        mended: Mended::default(),
        sheets: Vec::new(),
    };
    assembly.points = assembly.meshes.iter().map(|mesh| mesh.vertices.len()).sum();
    if !soup.corners.is_empty() {
        let (mut points, mut ids) = weld(local, positions.len(), &soup.corners);
        let surface = Surface {
            points: &points,
            triangles: ids.as_chunks().0,
            edges: &edges,
        };
        if options.faces == Faces::Mended
            && let Some(plan) = Plan::of(&soup, &surface, options.front_face)
        {
            plan.apply(&mut soup, &mut edges);
            assembly.mended = plan.mended;
            (points, ids) = weld(local, positions.len(), &soup.corners);
        }
        drop(positions);
        if soup.normals.is_empty() && soup.attributes.is_empty() && rigging.is_none() {
            soup.corners = Vec::new();
        }
        source.progress.set((Progress::ASSEMBLING + 1.0) / 2.0);
        add_surface(
            &mut assembly,
            soup,
            Welded { points, ids, edges },
            rigging,
            options,
            source,
        );
    }
    assembly
}

/// The box to measure positions by, if far ones would take the digits of the rest. Those too far for
/// any measure become NaN, and so are dropped: they are a writer's mark for no value.
fn tame_strays(soup: &mut Soup, source: &mut Source) -> Option<Bounds> {
    const FAR: f64 = 256.0;
    const TOO_FAR: f64 = 1e9;
    let bulk_of = |positions: &[DVec3]| {
        let finite = |block: &[DVec3]| block.iter().copied().filter(|it| it.is_finite()).collect();
        let whole = positions
            .par_chunks(1 << 16)
            .map(finite)
            .reduce(|| Bounds::EMPTY, Bounds::union);
        Bulk::of(positions.len(), |index| positions[index], whole, FAR)
    };
    // Few models have strays, so only then is it worth leaving out the positions that nothing uses.
    bulk_of(&soup.positions)?;
    let used = soup.positions.iter().zip(used_positions(soup));
    let used = used.filter_map(|(&position, is_used)| is_used.into_inner().then_some(position));
    let bulk = bulk_of(&Vec::from_iter(used))?.bounds;
    for position in &mut soup.positions {
        if position.is_finite() && position.distance(bulk.center()) > TOO_FAR * bulk.radius() {
            source.warn(
                None,
                "a position a billion times as far out as the rest was taken as not finite",
            );
            *position = DVec3::NAN;
        }
    }
    Some(bulk)
}

/// Whether a face or a stroke has each. Their indices may be out of range.
fn used_positions(soup: &Soup) -> Vec<AtomicBool> {
    let is_used: Vec<AtomicBool> = soup
        .positions
        .iter()
        .map(|_| AtomicBool::new(false))
        .collect();
    for indices in soup
        .strokes
        .iter()
        .map(|strokes| &strokes.indices)
        .chain([&soup.corners])
    {
        indices.par_chunks(1 << 18).for_each(|indices| {
            let used = indices
                .iter()
                .filter_map(|&index| is_used.get(index as usize));
            used.for_each(|is_used| is_used.store(true, Ordering::Relaxed));
        });
    }
    is_used
}

/// A position that nothing uses must not move the camera.
fn used_bounds(soup: &Soup) -> Bounds {
    let is_used = used_positions(soup);
    let bounds = |(positions, is_used): (&[DVec3], &[AtomicBool])| {
        positions
            .iter()
            .zip(is_used)
            .filter_map(|(p, used)| used.load(Ordering::Relaxed).then_some(*p))
            .collect()
    };
    soup.positions
        .par_chunks(1 << 16)
        .zip(is_used.par_chunks(1 << 16))
        .map(bounds)
        .reduce(|| Bounds::EMPTY, Bounds::union)
}

struct Welded {
    points: Vec<Vec3>,
    /// The point of each corner.
    ids: Vec<u32>,
    edges: Vec<u8>,
}

fn add_surface(
    assembly: &mut Assembly,
    soup: Soup,
    welded: Welded,
    rigging: Option<&Rigging>,
    options: &ModelOptions,
    source: &mut Source,
) {
    let stated = |corner: usize| {
        soup.normals
            .at(corner, soup.corners[corner])?
            .try_normalize()
    };
    let has_normals = !soup.normals.is_empty();
    let triangles = welded.ids.as_chunks().0;
    let stiffness = rigging.map_or(Stiffness::Rigid, |_| Stiffness::Deforming);
    let front_face = match options.front_face {
        // Twins enclose nothing but rounding, which must not choose their sides.
        FrontFace::Auto if assembly.mended.twins > 0 => FrontFace::Ccw,
        stated => stated,
    };
    let may_turn = options.faces == Faces::Mended && front_face == FrontFace::Auto;
    let (orientation, mut vertices) = rayon::join(
        || {
            let bulk = may_turn.then(|| strays::bulk_of_points(&welded.points));
            orient(
                &welded.points,
                triangles,
                has_normals.then_some(stated),
                front_face,
                bulk.flatten(),
            )
        },
        || {
            Vertices::split(
                &soup,
                &welded.points,
                &welded.ids,
                &welded.edges,
                options,
                stiffness,
            )
        },
    );
    assembly.has_computed_normals = vertices.is_computed.contains(&true);
    if has_normals && options.normals == Normals::File && assembly.has_computed_normals {
        source.warn(
            None,
            "normals that are missing, zero or not finite were computed",
        );
    }

    let Welded {
        points,
        ids: mut indices,
        mut edges,
    } = welded;
    vertices
        .moved
        .iter()
        .for_each(|&(corner, vertex)| indices[corner as usize] = vertex);
    edges.iter_mut().for_each(|flags| *flags &= !CONTINUES);
    if orientation.flips {
        indices
            .as_chunks_mut::<3>()
            .0
            .iter_mut()
            .for_each(|triangle| triangle.swap(1, 2));
        edges
            .iter_mut()
            .for_each(|flags| *flags = reversed_edges(*flags));
        let computed = vertices
            .vertices
            .iter_mut()
            .zip(&vertices.is_computed)
            .filter(|(_, is_computed)| **is_computed);
        computed.for_each(|(vertex, _)| vertex.normal = -vertex.normal);
    }
    let of_parts = stretches(&soup.runs, |run| (run.material, run.is_one_sided));
    let parts = of_parts.into_iter().map(|(primitives, run)| Part {
        primitives,
        material: run.material,
        is_one_sided: run.is_one_sided,
    });
    let parts = parts.collect();
    let mut sheets = stretches(&soup.runs, |run| (run.order, run.is_one_sided));
    sheets.sort_by_key(|(_, run)| run.order);
    let sheet = |(triangles, run): (_, Run)| Sheet {
        triangles,
        material: run.material,
        is_one_sided: run.is_one_sided,
    };
    assembly.sheets = sheets.into_iter().map(sheet).collect();
    assembly.points += points.len();
    // These are facts about the file.
    assembly.surface = Some(match assembly.mended.turned {
        0 => (orientation.is_closed, orientation.winding),
        _ => (false, Winding::Mixed),
    });
    let mesh = Mesh {
        rigging: rigging.map(|rigging| rigging_of(&vertices, indices.as_chunks().0, rigging)),
        attributes: vertices.attributes,
        has_linear_colors: soup.linear_colors,
        edges,
        face_numbers: soup.face_numbers,
        parts,
        file_unit: 1.0 / assembly.soup_from_local.x_axis.x,
        is_solid: orientation.is_solid,
        ..Mesh::new(Topology::Triangles, vertices.vertices, indices)
    };
    assembly.meshes.insert(0, Arc::new(mesh));
    assembly.owners.insert(0, Owner::of_groups(&soup.owners, 3));
}

/// The triangles of consecutive `runs` that have one `key`, each with the first such run.
fn stretches<K: PartialEq>(runs: &[Run], key: impl Fn(&Run) -> K) -> Vec<(Range<u32>, Run)> {
    let mut all: Vec<(Range<u32>, Run)> = Vec::new();
    for run in runs.iter().filter(|run| run.faces > 0) {
        let start = all.last().map_or(0, |(range, _)| range.end);
        match all.last_mut() {
            Some((range, first)) if key(first) == key(run) => range.end += run.faces as u32,
            _ => all.push((start..start + run.faces as u32, *run)),
        }
    }
    all
}

fn rigging_of(vertices: &Vertices, triangles: &[[u32; 3]], of_soup: &Rigging) -> Rigging {
    let face = |&(vertex, triangle, weight): &(u32, u32, f32)| {
        let corners = triangles[triangle as usize];
        (vertex, Face { corners, weight })
    };
    let mut rigging = of_soup.picked(&vertices.sources);
    let faces = vertices.faces.iter().map(face).collect();
    rigging.faces = PerVertex::new(vertices.sources.len(), faces);
    rigging
}

fn drop_unusable_strokes(soup: &mut Soup, source: &mut Source) {
    for Strokes {
        topology,
        indices,
        colors,
        owners,
        ..
    } in &mut soup.strokes
    {
        let before = indices.len();
        let is_whole = |stroke: &[u32]| stroke.iter().all(|&i| is_usable(&soup.positions, i));
        let kept = indices.chunks_exact(topology.arity()).map(is_whole);
        let kept =
            Vec::from_iter(kept.flat_map(|is_kept| std::iter::repeat_n(is_kept, topology.arity())));
        keep(indices, &kept);
        keep(colors, &kept);
        keep(owners, &kept);
        let message = "a line or point with a position that is not finite or an index out of range was dropped";
        source.warn_times(
            source.first_fault,
            message,
            (before - indices.len()) / topology.arity(),
        );
    }
    soup.strokes.retain(|strokes| !strokes.indices.is_empty());
}

fn keep<T>(list: &mut Vec<T>, is_kept: &[bool]) {
    let mut is_kept = is_kept.iter();
    list.retain(|_| is_kept.next() == Some(&true));
}

fn stroke_mesh(soup: &Soup, strokes: &Strokes, local: impl Fn(u32) -> Vec3) -> Mesh {
    let is_lit = strokes.topology == Topology::Points && soup.normals.indices.is_empty();
    let vertex = |&index: &u32| {
        let normal = soup.normals.values.get(index as usize).filter(|_| is_lit);
        Vertex {
            position: local(index),
            normal: normal.map_or(Vec3::ZERO, |normal| normal.normalize_or_zero()),
        }
    };
    let mut colors = Vec::from_iter(strokes.colors.iter().map(|&color| tidy_color(Some(color))));
    let of_soup = &soup.attributes.colors;
    if colors.is_empty() && !of_soup.is_empty() && of_soup.indices.is_empty() {
        colors.extend(
            strokes.indices.iter().map(|&index| {
                tidy_color(soup.attributes.colors.values.get(index as usize).copied())
            }),
        );
    }
    let indices = (0..strokes.indices.len() as u32).collect();
    let mut mesh = Mesh::new(
        strokes.topology,
        strokes.indices.iter().map(vertex).collect(),
        indices,
    );
    mesh.attributes.colors = colors;
    mesh.has_linear_colors = soup.linear_colors;
    mesh.parts[0].material = strokes.material;
    mesh
}
