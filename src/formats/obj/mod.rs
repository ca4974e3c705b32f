//! Wavefront OBJ, parsed by tobj from a tidied stream.

mod map;
mod more_maps;
mod mtl;
mod outline;
mod plain;
mod polypaint;
mod statements;
mod tidy;

use std::io::{self, BufRead, Read};

use glam::{DVec3, Vec2, Vec3};

use self::outline::{Group, Outline};
use self::tidy::{Block, Halt, Pace, Tidy};
use super::document::Document;
use super::source::Source;
use super::vertex_lists::warn_of_loose;
use crate::base::error::Result;
use crate::geometry::attributes::{Indexed, UNPAINTED};
use crate::geometry::mesh::Topology;
use crate::geometry::soup::{ABSENT, Run, Soup};

/// Text shorter than this is not worth a second thread.
const THREADED_BYTES: usize = 1 << 20;
/// Each reader holds all the vertices, and more than this wait for the tidying.
const MOST_READERS: usize = 4;

pub(crate) fn read(text: &str, source: &mut Source) -> Result<Document> {
    let parsed = parse(text, Pace::Quick, source).or_else(|_| {
        source.warnings.clear();
        parse(text, Pace::Careful, source)
    });
    let (models, mut outline) = parsed.map_err(|halt| match halt {
        Halt::Fault(error) => error,
        Halt::Irregular => source.error(None, "not a readable OBJ file"),
    })?;
    let mut document = Document::default();
    let material_ids = mtl::load(&outline, source, &mut document);
    let mut soup = Soup::default();
    soup.positions.reserve_exact(
        models
            .iter()
            .map(|model| model.mesh.positions.len() / 3)
            .sum(),
    );
    soup.corners
        .reserve_exact(models.iter().map(|model| model.mesh.indices.len()).sum());
    for (model, group) in models.into_iter().zip(&outline.groups) {
        append(
            &mut soup,
            &model.mesh,
            group,
            group.material.and_then(|name| material_ids[name]),
            &outline,
        );
        outline.nodes.claim(soup.corners.len(), group.node);
    }
    soup.runs.dedup_by(|next, run| {
        let is_alike = (next.material, next.smoothing) == (run.material, run.smoothing);
        run.faces += if is_alike { next.faces } else { 0 };
        is_alike
    });
    warn_of_loose(outline.vertices, &soup, source);
    Ok(Document {
        materials: document.materials,
        ..outline.nodes.into_document(soup)
    })
}

/// Returns one of tobj's meshes for each group of the outline.
fn parse(text: &str, pace: Pace, source: &mut Source) -> Result<(Vec<tobj::Model>, Outline), Halt> {
    let mut tidy = Tidy::new(text, pace, source);
    let models = match rayon::current_num_threads().min(MOST_READERS) {
        readers if readers > 1 && text.len() >= THREADED_BYTES => share_out(&mut tidy, readers),
        _ => run_tobj(
            tidy.by_ref()
                .flat_map(|block| [block.vertices, block.faces]),
        ),
    };
    let outline = tidy.finish()?;
    Ok((models.ok_or(Halt::Irregular)?, outline))
}

/// Runs several tobj readers at once. Each gets all the vertices, and takes its turn at the faces.
fn share_out(blocks: impl Iterator<Item = Block>, readers: usize) -> Option<Vec<tobj::Model>> {
    std::thread::scope(|scope| {
        let start = |_| {
            let (sender, receiver) = std::sync::mpsc::sync_channel::<String>(8);
            (sender, scope.spawn(|| run_tobj(receiver.into_iter())))
        };
        let (senders, threads): (Vec<_>, Vec<_>) = (0..readers).map(start).unzip();
        let mut owners = Vec::new();
        for (block, owner) in blocks.zip((0..readers).cycle()) {
            senders
                .iter()
                .try_for_each(|sender| sender.send(block.vertices.clone()))
                .ok()?;
            senders[owner].send(block.faces).ok()?;
            owners.resize(owners.len() + block.groups, owner);
        }
        drop(senders);
        let mut models = threads
            .into_iter()
            .map(|thread| Some(thread.join().ok()??.into_iter()))
            .collect::<Option<Vec<_>>>()?;
        owners
            .into_iter()
            .map(|owner| models[owner].next())
            .collect()
    })
}

fn run_tobj(blocks: impl Iterator<Item = String>) -> Option<Vec<tobj::Model>> {
    let mut reader = Blocks {
        blocks,
        current: io::Cursor::default(),
    };
    Some(
        tobj::load_obj_buf(&mut reader, &tobj::LoadOptions::default(), |_| {
            Ok(Default::default())
        })
        .ok()?
        .0,
    )
}

/// Adds one of tobj's meshes, which holds the statements of `group`, to the soup.
fn append(
    soup: &mut Soup,
    mesh: &tobj::Mesh,
    group: &Group,
    material: Option<usize>,
    outline: &Outline,
) {
    let first = soup.positions.len() as u32;
    soup.positions.extend(
        mesh.positions
            .as_chunks()
            .0
            .iter()
            .map(|&xyz| DVec3::from(xyz)),
    );
    if let Some(full) = outline.full_color {
        // A vertex with no colour has −1. Filters take a channel a little below 0.
        let channel = |value: f64| {
            if value > -1.0 {
                (value / full).clamp(0.0, 1.0) as f32
            } else {
                UNPAINTED[0]
            }
        };
        let colors = mesh.vertex_color.as_chunks().0.iter();
        soup.attributes
            .colors
            .values
            .extend(colors.map(|&[r, g, b]| [channel(r), channel(g), channel(b), 1.0]));
    }
    let indices = mesh.indices.iter().map(|index| first + index);
    if group.topology != Topology::Triangles {
        let strokes = soup.strokes_for(group.topology, material);
        strokes.indices.extend(indices);
        return strokes.owners.resize(strokes.indices.len(), group.node);
    }
    let corners = soup.corners.len();
    let faces = soup.face_count();
    soup.corners.extend(indices);
    if !mesh.face_arities.is_empty() || !soup.arities.is_empty() {
        soup.arities.resize(faces, 3);
        soup.arities.extend(&mesh.face_arities);
        soup.arities.resize(faces + group.count, 3);
    }
    if group.has_normals {
        let values = mesh
            .normals
            .as_chunks()
            .0
            .iter()
            .map(|&xyz| DVec3::from(xyz).normalize_or_zero().as_vec3());
        extend::<Vec3>(&mut soup.normals, corners, values, &mesh.normal_indices);
    }
    if group.has_uvs {
        let values = mesh
            .texcoords
            .as_chunks()
            .0
            .iter()
            .map(|&[u, v]| Vec2::new(u as f32, 1.0 - v as f32));
        extend(
            &mut soup.attributes.uvs,
            corners,
            values,
            &mesh.texcoord_indices,
        );
    }
    soup.runs.push(Run {
        faces: group.count,
        material,
        smoothing: group.smoothing,
        ..Run::default()
    });
}

fn extend<T>(
    attribute: &mut Indexed<T>,
    corners_before: usize,
    values: impl Iterator<Item = T>,
    indices: &[u32],
) {
    let first = attribute.values.len() as u32;
    attribute.values.extend(values);
    attribute.indices.resize(corners_before, ABSENT);
    attribute
        .indices
        .extend(indices.iter().map(|index| first + index));
}

/// Reads blocks of text as one stream.
struct Blocks<I> {
    blocks: I,
    current: io::Cursor<String>,
}

impl<I: Iterator<Item = String>> BufRead for Blocks<I> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.current.fill_buf()?.is_empty()
            && let Some(block) = self.blocks.next()
        {
            self.current = io::Cursor::new(block);
        }
        self.current.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.current.consume(amount);
    }
}

impl<I: Iterator<Item = String>> Read for Blocks<I> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?;
        self.current.read(buffer)
    }
}
