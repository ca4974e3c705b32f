//! Turns a soup into meshes: triangulate, recentre, weld, orient, and give each vertex its normal.

use std::sync::OnceLock;

use glam::{DMat4, DVec3, Vec2, Vec3};
use rayon::prelude::*;

use super::bounds::Bounds;
use super::info::Winding;
use super::mesh::{Mesh, Part, Vertex, VertexColors};
use super::normals::Faces;
use super::options::{ModelOptions, Normals};
use super::orientation::orient;
use super::triangulate::{CONTINUES, is_usable, triangulate};
use super::weld::weld;
use crate::base::progress::Progress;
use crate::formats::document::{Soup, Strokes, Topology};
use crate::formats::source::Source;

/// Points whose vertices one job makes.
const POINTS_PER_JOB: usize = 8192;
/// A new vertex is compared with this many before it at the same point.
const RECENT_VERTICES: usize = 16;

pub(super) struct Assembly {
    pub(super) meshes: Vec<Mesh>,
    /// Back to the file's coordinates.
    pub(super) soup_from_local: DMat4,
    /// In the file's coordinates, unrounded.
    pub(super) bounds: Bounds,
    /// Distinct positions.
    pub(super) points: usize,
    /// `None` without triangles.
    pub(super) surface: Option<(bool, Winding)>,
    pub(super) has_computed_normals: bool,
}

pub(super) fn assemble(mut soup: Soup, options: &ModelOptions, source: &mut Source) -> Assembly {
    let edges = triangulate(&mut soup, source);
    drop_unusable_strokes(&mut soup, source);
    let used = soup.corners.iter().chain(soup.strokes.iter().flat_map(|strokes| &strokes.indices));
    let mut is_used = vec![false; soup.positions.len()];
    used.for_each(|&index| is_used[index as usize] = true);
    let bounds: Bounds = soup.positions.iter().zip(is_used).filter_map(|(p, used)| used.then_some(*p)).collect();

    // Survey coordinates would lose their digits in f32. Others stay put, so that objects which
    // share an edge in their files still share it exactly.
    let is_far = bounds.center().length() > 4.0 * bounds.radius();
    let (origin, unit) = (if is_far { bounds.center() } else { DVec3::ZERO }, bounds.unit());
    let positions = std::mem::take(&mut soup.positions);
    let local = |index: u32| ((positions[index as usize] - origin) / unit).as_vec3();

    let mut assembly = Assembly {
        meshes: soup.strokes.iter().map(|strokes| stroke_mesh(&soup, strokes, local)).collect(),
        soup_from_local: DMat4::from_translation(origin) * DMat4::from_scale(DVec3::splat(unit)),
        bounds,
        points: 0,
        surface: None,
        has_computed_normals: false,
    };
    assembly.points = assembly.meshes.iter().map(|mesh| mesh.vertices.len()).sum();
    if !soup.corners.is_empty() {
        let (points, ids) = weld(local, positions.len(), &soup.corners);
        drop(positions);
        source.progress.set((Progress::ASSEMBLING + 1.0) / 2.0);
        add_surface(&mut assembly, soup, Welded { points, ids, edges }, options, source);
    }
    assembly
}

struct Welded {
    points: Vec<Vec3>,
    /// The point of each corner.
    ids: Vec<u32>,
    edges: Vec<u8>,
}

fn add_surface(assembly: &mut Assembly, soup: Soup, welded: Welded, options: &ModelOptions, source: &mut Source) {
    let stated = |corner: usize| soup.normals.at(corner, soup.corners[corner])?.try_normalize();
    let has_normals = !soup.normals.is_empty();
    let triangles = welded.ids.as_chunks().0;
    let orientation = orient(&welded.points, triangles, has_normals.then_some(stated), options.front_face);
    let mut vertices = Vertices::split(&soup, &welded, options, orientation.flips);
    assembly.has_computed_normals = vertices.computed > 0;
    if has_normals && options.normals == Normals::File && vertices.computed > 0 {
        source.warn(None, "normals that are missing, zero or not finite were computed");
    }

    let Welded { points, mut edges, .. } = welded;
    edges.iter_mut().for_each(|flags| *flags &= !CONTINUES);
    if orientation.flips {
        vertices.indices.as_chunks_mut::<3>().0.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        edges.iter_mut().for_each(|flags| *flags = flags.reverse_bits() >> 5);
    }
    let mut parts: Vec<Part> = Vec::new();
    for run in soup.runs.iter().filter(|run| run.faces > 0) {
        let start = parts.last().map_or(0, |part| part.primitives.end);
        match parts.last_mut() {
            Some(part) if part.material == run.material => part.primitives.end += run.faces as u32,
            _ => parts.push(Part { primitives: start..start + run.faces as u32, material: run.material }),
        }
    }
    assembly.points += points.len();
    assembly.surface = Some((orientation.is_closed, orientation.winding));
    let mesh = Mesh {
        uvs: vertices.uvs,
        colors: VertexColors::new(vertices.colors, soup.linear_colors),
        edges,
        parts,
        is_solid: orientation.is_solid,
        ..Mesh::new(Topology::Triangles, vertices.vertices, vertices.indices)
    };
    assembly.meshes.insert(0, mesh);
}

/// One vertex for each distinct normal, texture coordinate and colour at each point.
#[derive(Default)]
struct Vertices {
    vertices: Vec<Vertex>,
    uvs: Vec<Vec2>,
    colors: Vec<[f32; 4]>,
    indices: Vec<u32>,
    /// Corners whose normal was not the file's.
    computed: usize,
}

impl Vertices {
    fn split(soup: &Soup, welded: &Welded, options: &ModelOptions, flips: bool) -> Self {
        let (starts, rings) = rings(welded);
        let new_faces = || Faces::new(&welded.points, welded.ids.as_chunks().0, &welded.edges, &soup.runs, options);
        let stated = |corner: u32| {
            let normal = soup.normals.at(corner as usize, soup.corners[corner as usize]);
            normal.filter(|_| options.normals == Normals::File)?.try_normalize()
        };
        let faces = OnceLock::new();
        if (0..soup.corners.len() as u32).any(|corner| stated(corner).is_none()) {
            faces.get_or_init(new_faces);
        }
        let job = |(job, points): (usize, &[Vec3])| {
            let (mut out, mut neighbours, mut smooth) = (Self::default(), Vec::new(), Vec::new());
            for (id, &position) in (job * POINTS_PER_JOB..).zip(points) {
                let ring = &rings[starts[id] as usize..starts[id + 1] as usize];
                if let Some(faces) = faces.get() {
                    faces.smooth(ring, &mut neighbours, &mut smooth);
                }
                let first = out.vertices.len();
                for (place, &corner) in ring.iter().enumerate() {
                    let normal = stated(corner).unwrap_or_else(|| {
                        out.computed += 1;
                        if flips { -smooth[place] } else { smooth[place] }
                    });
                    out.add(first, Vertex { position, normal }, soup, corner as usize);
                }
            }
            out
        };
        let jobs: Vec<Self> = welded.points.par_chunks(POINTS_PER_JOB).enumerate().map(job).collect();
        drop(faces);

        let mut all = Self { indices: vec![0; rings.len()], ..Self::default() };
        all.vertices.reserve_exact(jobs.iter().map(|job| job.vertices.len()).sum());
        let mut corners = rings.iter();
        for job in jobs {
            for (index, &corner) in job.indices.iter().zip(&mut corners) {
                all.indices[corner as usize] = all.vertices.len() as u32 + index;
            }
            all.vertices.extend(job.vertices);
            all.uvs.extend(job.uvs);
            all.colors.extend(job.colors);
            all.computed += job.computed;
        }
        all
    }

    /// Adds a corner, reusing an equal vertex from `first` on.
    fn add(&mut self, first: usize, vertex: Vertex, soup: &Soup, corner: usize) {
        let position = soup.corners[corner];
        let uv = (!soup.uvs.is_empty()).then(|| tidy_uv(soup.uvs.at(corner, position)));
        let color = (!soup.colors.is_empty()).then(|| tidy_color(soup.colors.at(corner, position)));
        let is_same = |&index: &usize| {
            self.vertices[index].normal == vertex.normal
                && self.uvs.get(index) == uv.as_ref()
                && self.colors.get(index) == color.as_ref()
        };
        let index = (first..self.vertices.len()).rev().take(RECENT_VERTICES).find(is_same).unwrap_or_else(|| {
            self.vertices.push(vertex);
            self.uvs.extend(uv);
            self.colors.extend(color);
            self.vertices.len() - 1
        });
        self.indices.push(index as u32);
    }
}

/// The corners grouped by point, and where each point's group starts.
fn rings(welded: &Welded) -> (Vec<u32>, Vec<u32>) {
    let mut starts = vec![0u32; welded.points.len() + 2];
    welded.ids.iter().for_each(|&id| starts[id as usize + 2] += 1);
    (1..starts.len()).for_each(|id| starts[id] += starts[id - 1]);
    let mut rings = vec![0; welded.ids.len()];
    for (corner, &id) in (0..).zip(&welded.ids) {
        rings[starts[id as usize + 1] as usize] = corner;
        starts[id as usize + 1] += 1;
    }
    (starts, rings)
}

fn tidy_uv(uv: Option<Vec2>) -> Vec2 {
    uv.filter(|uv| uv.abs().cmplt(Vec2::splat(1e6)).all()).unwrap_or_default()
}

fn tidy_color(color: Option<[f32; 4]>) -> [f32; 4] {
    color.unwrap_or([1.0; 4]).map(|channel| if channel.is_nan() { 1.0 } else { channel.clamp(0.0, 1.0) })
}

fn drop_unusable_strokes(soup: &mut Soup, source: &mut Source) {
    for Strokes { topology, indices, .. } in &mut soup.strokes {
        let before = indices.len();
        let strokes = indices.chunks_exact(topology.arity());
        *indices = strokes.filter(|s| s.iter().all(|&i| is_usable(&soup.positions, i))).flatten().copied().collect();
        let message = "a line or point with a position that is not finite or an index out of range was dropped";
        source.warn_times(source.first_fault, message, (before - indices.len()) / topology.arity());
    }
    soup.strokes.retain(|strokes| !strokes.indices.is_empty());
}

fn stroke_mesh(soup: &Soup, strokes: &Strokes, local: impl Fn(u32) -> Vec3) -> Mesh {
    let is_lit = strokes.topology == Topology::Points && soup.normals.indices.is_empty();
    let vertex = |&index: &u32| {
        let normal = soup.normals.values.get(index as usize).filter(|_| is_lit);
        Vertex { position: local(index), normal: normal.map_or(Vec3::ZERO, |normal| normal.normalize_or_zero()) }
    };
    let mut colors = Vec::new();
    if !soup.colors.is_empty() && soup.colors.indices.is_empty() {
        colors.extend(strokes.indices.iter().map(|&index| tidy_color(soup.colors.values.get(index as usize).copied())));
    }
    let indices = (0..strokes.indices.len() as u32).collect();
    let mut mesh = Mesh::new(strokes.topology, strokes.indices.iter().map(vertex).collect(), indices);
    mesh.colors = VertexColors::new(colors, soup.linear_colors);
    mesh.parts[0].material = strokes.material;
    mesh
}
