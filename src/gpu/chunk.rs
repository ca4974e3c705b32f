//! A mesh as bytes for the device: a header that says where each stream begins, and the streams.
//! A mesh that is too large for one buffer is cut into several chunks.

use std::borrow::Cow;
use std::ops::Range;

use rayon::prelude::*;

use super::capabilities::Capabilities;
use crate::base::color::Transfer;
use crate::geometry::attributes::Attribute;
use crate::geometry::mesh::{Mesh, Vertex};

// The streams, as in `shaders/mesh.wgsl`.
pub(super) const VERTEX_STREAM: usize = 0;
pub(super) const INDEX_STREAM: usize = 1;
pub(super) const EDGE_STREAM: usize = 2;
pub(super) const FIRST_ATTRIBUTE_STREAM: usize = 3;
pub(super) const STREAMS: usize = FIRST_ATTRIBUTE_STREAM + Attribute::COUNT;

/// In words: where each stream begins, and the chunk's first primitive.
const HEADER: usize = STREAMS + 1;
const _: () = assert!(STREAMS == 7, "`FIRST_PRIMITIVE` in shaders/mesh.wgsl");

/// In bytes: more than the header, and the padding of the streams and of the whole.
const OVERHEAD: usize = 1024;

/// Consecutive primitives of a mesh.
pub(super) struct Chunk<'a> {
    pub(super) primitives: Range<u32>,
    streams: [Cow<'a, [u8]>; STREAMS],
}

impl Chunk<'_> {
    /// The bytes that each stream takes.
    pub(super) fn layout(&self) -> [Range<usize>; STREAMS] {
        let mut end = HEADER * size_of::<u32>();
        self.streams.each_ref().map(|stream| {
            let start = end.next_multiple_of(16);
            end = start + stream.len();
            start..end
        })
    }

    pub(super) fn size(&self) -> usize {
        self.layout()[STREAMS - 1].end.next_multiple_of(16)
    }

    /// Calls `put` with each part and the place for it.
    pub(super) fn write(&self, mut put: impl FnMut(Range<usize>, &[u8])) {
        let layout = self.layout();
        let mut header = [self.primitives.start; HEADER];
        for (word, bytes) in header.iter_mut().zip(&layout) {
            *word = (bytes.start / size_of::<u32>()) as u32;
        }
        put(0..size_of_val(&header), bytemuck::cast_slice(&header));
        for (place, stream) in layout.into_iter().zip(&self.streams) {
            put(place, stream);
        }
    }
}

pub(super) fn chunks<'a>(
    mesh: &'a Mesh,
    transfer: Transfer,
    capabilities: &Capabilities,
) -> Vec<Chunk<'a>> {
    let streams: [&[u8]; STREAMS] = std::array::from_fn(|stream| match stream {
        VERTEX_STREAM => bytemuck::cast_slice(&mesh.vertices),
        INDEX_STREAM => bytemuck::cast_slice(&mesh.indices),
        EDGE_STREAM => &mesh.edges,
        _ => bytemuck::cast_slice(
            mesh.stream(Attribute::ALL[stream - FIRST_ATTRIBUTE_STREAM], transfer),
        ),
    });
    let attribute_bytes: usize = streams[FIRST_ATTRIBUTE_STREAM..]
        .iter()
        .map(|stream| stream.len())
        .sum();
    let vertex_bytes = size_of::<Vertex>() + attribute_bytes / mesh.vertices.len().max(1);
    let fits = |vertices: usize, indices: usize| {
        // An index takes four bytes, and its primitive's edge flags less than a fifth.
        let bytes = OVERHEAD + vertices * vertex_bytes + indices * 5;
        bytes as u64 <= capabilities.largest_buffer
            && vertices <= capabilities.largest_index as usize
    };
    if fits(mesh.vertices.len(), mesh.indices.len()) {
        return vec![Chunk {
            primitives: 0..mesh.primitive_count() as u32,
            streams: streams.map(Cow::Borrowed),
        }];
    }
    let chunk = |cut: Cut| {
        let Cut {
            primitives,
            vertices,
            indices,
        } = cut;
        let part = |stream: usize| match stream {
            INDEX_STREAM => bytemuck::cast_slice(&indices).to_vec(),
            EDGE_STREAM => mesh
                .edges
                .get(Range::clone(&primitives))
                .unwrap_or_default()
                .to_vec(),
            _ => {
                let width = streams[stream].len() / mesh.vertices.len();
                let mut bytes = Vec::with_capacity(vertices.len() * width);
                for &vertex in &vertices {
                    bytes.extend_from_slice(&streams[stream][vertex as usize * width..][..width]);
                }
                bytes
            }
        };
        Chunk {
            streams: std::array::from_fn(|stream| Cow::Owned(part(stream))),
            primitives: primitives.start as u32..primitives.end as u32,
        }
    };
    cut(mesh, fits).into_par_iter().map(chunk).collect()
}

struct Cut {
    primitives: Range<usize>,
    /// The mesh's vertex for each of its own.
    vertices: Vec<u32>,
    indices: Vec<u32>,
}

/// Takes primitives in order for as long as their vertices and indices fit.
fn cut(mesh: &Mesh, fits: impl Fn(usize, usize) -> bool) -> Vec<Cut> {
    const UNSEEN: u32 = u32::MAX;
    let arity = mesh.topology.arity();
    let mut cuts: Vec<Cut> = Vec::new();
    let mut renumbered = vec![UNSEEN; mesh.vertices.len()];
    let mut primitives = mesh.indices.chunks(arity).peekable();
    while primitives.peek().is_some() {
        let mut vertices = Vec::new();
        let mut indices = Vec::new();
        while let Some(primitive) = primitives
            .next_if(|_| indices.is_empty() || fits(vertices.len() + arity, indices.len() + arity))
        {
            for &vertex in primitive {
                if renumbered[vertex as usize] == UNSEEN {
                    renumbered[vertex as usize] = vertices.len() as u32;
                    vertices.push(vertex);
                }
                indices.push(renumbered[vertex as usize]);
            }
        }
        for &vertex in &vertices {
            renumbered[vertex as usize] = UNSEEN;
        }
        let first = cuts.last().map_or(0, |last| last.primitives.end);
        cuts.push(Cut {
            primitives: first..first + indices.len() / arity,
            vertices,
            indices,
        });
    }
    cuts
}
