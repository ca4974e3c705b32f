//! A geometry's polygons, strips and lines, each corner of which has an index for every input.

use std::collections::HashMap;

use glam::{DVec3, Vec2};

use super::effect::{Binding, Bindings, Effects};
use super::library::{Library, indices};
use crate::formats::classic::is_unpainted;
use crate::formats::source::{Source, excerpt};
use crate::formats::xml::Element;
use crate::geometry::attributes::{Indexed, UNPAINTED};
use crate::geometry::mesh::Topology;
use crate::geometry::soup::{ABSENT, Soup, Strokes};
use crate::geometry::triangulate::{cut_with_holes, is_usable};

const PRIMITIVES: [&str; 7] = [
    "triangles",
    "polylist",
    "polygons",
    "trifans",
    "tristrips",
    "lines",
    "linestrips",
];
/// Tangents are computed where a map needs them.
const UNSEEN_INPUTS: [&str; 5] = ["TANGENT", "BINORMAL", "TEXTANGENT", "TEXBINORMAL", "VERTEX"];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Semantic {
    Position,
    Normal,
    Uv,
    Color,
}

/// Where a corner has its index for an input, and where that input's values are in the soup.
#[derive(Clone, Copy)]
struct Stream {
    offset: usize,
    first: u32,
    count: u32,
}

/// For each [`Semantic`].
#[derive(Clone, Copy)]
struct Streams([Option<Stream>; 4]);

impl Streams {
    fn index(self, semantic: Semantic, corner: &[u32]) -> u32 {
        let stream = self.0[semantic as usize].filter(|it| corner[it.offset] < it.count);
        stream.map_or(ABSENT, |it| it.first + corner[it.offset])
    }
}

struct Reader<'a> {
    library: &'a Library<'a>,
    soup: Soup,
    /// By source, the first and the count of its values in the soup.
    loaded: HashMap<(Semantic, String), Option<[u32; 2]>>,
}

pub(super) fn read<'a>(
    library: &'a Library<'a>,
    geometry: Element<'a>,
    bindings: &Bindings,
    effects: &mut Effects<'a>,
    source: &mut Source,
) -> Soup {
    let mut reader = Reader {
        library,
        soup: Soup::default(),
        loaded: HashMap::new(),
    };
    let Some(mesh) = geometry
        .child("mesh")
        .filter(|it| library.spend(it.length()))
    else {
        return reader.soup;
    };
    let vertices = mesh.child("vertices");
    for primitive in mesh.children().filter(|it| PRIMITIVES.contains(&it.name())) {
        let symbol = primitive.used().attribute("material");
        // Some exporters bind nothing and name the material itself, and some name no symbol.
        let binding = match &symbol {
            Some(symbol) => bindings
                .get(&**symbol)
                .copied()
                .or_else(|| effects.unbound(symbol, source)),
            None => None,
        };
        let only = bindings
            .values()
            .next()
            .copied()
            .filter(|_| bindings.len() == 1);
        let binding = binding.or(only).unwrap_or_default();
        if let (Some(symbol), None) = (symbol, binding.material) {
            primitive.warn(
                source,
                &format!(
                    "no material is bound to `{}`; using the default",
                    excerpt(&symbol)
                ),
            );
        }
        reader.add(primitive, vertices, binding, source);
    }
    reader.soup
}

impl<'a> Reader<'a> {
    /// With the numbers that one corner has.
    fn streams(
        &mut self,
        primitive: Element<'a>,
        vertices: Option<Element<'a>>,
        set: Option<u32>,
        source: &mut Source,
    ) -> (Streams, usize) {
        let mut inputs = Vec::new();
        for input in primitive.named("input") {
            let offset = input.whole("offset").unwrap_or(0) as usize;
            inputs.push((input, offset));
            let is_vertex = input.attribute("semantic").as_deref() == Some("VERTEX");
            if let Some(vertices) =
                vertices.filter(|it| is_vertex && self.library.spend(it.length()))
            {
                inputs.extend(vertices.named("input").map(|shared| (shared, offset)));
            }
        }
        let width = inputs.iter().map(|it| it.1 + 1).max().unwrap_or(1);
        // Of several sets, the material's comes first, and then the first in the file.
        inputs.sort_by_key(|(input, _)| set.is_some() && input.whole("set") != set);
        let mut streams = Streams([None; 4]);
        for (input, offset) in inputs {
            let semantic = match &*input.attribute("semantic").unwrap_or_default() {
                "POSITION" => Semantic::Position,
                "NORMAL" => Semantic::Normal,
                "TEXCOORD" | "UV" => Semantic::Uv,
                "COLOR" => Semantic::Color,
                other if UNSEEN_INPUTS.contains(&other) => continue,
                other => {
                    input.warn(
                        source,
                        &format!("the input `{}` is not read", excerpt(other)),
                    );
                    continue;
                }
            };
            if streams.0[semantic as usize].is_none() {
                let loaded = self.load(semantic, input, source);
                streams.0[semantic as usize] = loaded.map(|[first, count]| Stream {
                    offset,
                    first,
                    count,
                });
            }
        }
        (streams, width)
    }

    fn load(
        &mut self,
        semantic: Semantic,
        input: Element<'a>,
        source: &mut Source,
    ) -> Option<[u32; 2]> {
        fn append<T>(list: &mut Vec<T>, values: impl ExactSizeIterator<Item = T>) -> [u32; 2] {
            let range = [list.len() as u32, values.len() as u32];
            list.extend(values);
            range
        }
        let key = (
            semantic,
            input.attribute("source").unwrap_or_default().into_owned(),
        );
        let soup = &mut self.soup;
        *self.loaded.entry(key).or_insert_with(|| {
            let table = self.library.table(input, source)?;
            if semantic == Semantic::Color {
                if is_unpainted(table.rows(0.0), source) {
                    return None;
                }
                if table.rows(1.0).any(|[_, _, _, it]| it > 0.0 && it < 1.0) {
                    input.warn(source, "the alpha of a vertex's colour is not read");
                }
            }
            let normal = |xyz| DVec3::from(xyz).as_vec3();
            let uv = |[u, v]: [f64; 2]| Vec2::new(u as f32, 1.0 - v as f32);
            let color = |[r, g, b]: [f64; 3]| [r as f32, g as f32, b as f32, 1.0];
            Some(match semantic {
                Semantic::Position => append(&mut soup.positions, table.rows(0.0).map(DVec3::from)),
                Semantic::Normal => append(&mut soup.normals.values, table.rows(0.0).map(normal)),
                Semantic::Uv => append(&mut soup.attributes.uvs.values, table.rows(0.0).map(uv)),
                Semantic::Color => append(
                    &mut soup.attributes.colors.values,
                    table.rows(1.0).map(color),
                ),
            })
        })
    }

    fn add(
        &mut self,
        primitive: Element<'a>,
        vertices: Option<Element<'a>>,
        binding: Binding,
        source: &mut Source,
    ) {
        let (streams, width) = self.streams(primitive, vertices, binding.set, source);
        let faces = self.soup.face_count();
        let mut counts = primitive
            .child("vcount")
            .map(indices)
            .unwrap_or_default()
            .into_iter();
        let mut lines = Vec::new();
        for list in primitive.named("p").map(indices) {
            let corners = Vec::from_iter(list.chunks_exact(width));
            let mut rest = &corners[..];
            match primitive.name() {
                "triangles" | "polylist" => {
                    let is_listed = primitive.name() == "polylist";
                    while !rest.is_empty()
                        && let Some(count) = if is_listed { counts.next() } else { Some(3) }
                        && let Some(face) = rest.split_off(..count as usize)
                    {
                        self.add_face(streams, face);
                    }
                    if !rest.is_empty() || !list.len().is_multiple_of(width) {
                        primitive.warn(source, "indices that make no whole face were dropped");
                    }
                }
                "polygons" => self.add_face(streams, rest),
                "trifans" => rest
                    .array_windows()
                    .skip(1)
                    .for_each(|&[b, c]| self.add_face(streams, &[rest[0], b, c])),
                "tristrips" => {
                    for (index, &[a, b, c]) in rest.array_windows().enumerate() {
                        self.add_face(streams, &if index % 2 == 0 { [a, b, c] } else { [b, a, c] });
                    }
                }
                kind => {
                    let pairs = rest.windows(2).step_by(if kind == "lines" { 2 } else { 1 });
                    let end = |corner: &&[u32]| {
                        [Semantic::Position, Semantic::Color].map(|it| streams.index(it, corner))
                    };
                    lines.extend(pairs.flatten().map(end));
                }
            }
        }
        for holed in primitive.named("ph") {
            self.add_holed(streams, width, holed, source);
        }
        self.soup
            .extend_run(self.soup.face_count() - faces, binding.material);
        let colors = &self.soup.attributes.colors.values;
        let color = |&[_, color]: &[u32; 2]| *colors.get(color as usize).unwrap_or(&UNPAINTED);
        let has_colors = streams.0[Semantic::Color as usize].is_some();
        self.soup.strokes.push(Strokes {
            owners: Vec::new(),
            topology: Topology::Lines,
            indices: lines.iter().map(|end| end[0]).collect(),
            colors: lines.iter().filter(|_| has_colors).map(color).collect(),
            material: binding.material,
        });
    }

    fn add_face(&mut self, streams: Streams, corners: &[&[u32]]) {
        fn add<T>(attribute: &mut Indexed<T>, first: usize, indices: impl Iterator<Item = u32>) {
            if !attribute.values.is_empty() {
                attribute.indices.resize(first, ABSENT);
                attribute.indices.extend(indices);
            }
        }
        let of = |semantic| {
            corners
                .iter()
                .map(move |corner| streams.index(semantic, corner))
        };
        let soup = &mut self.soup;
        let first = soup.corners.len();
        soup.corners.extend(of(Semantic::Position));
        soup.end_face(corners.len());
        add(&mut soup.normals, first, of(Semantic::Normal));
        add(&mut soup.attributes.uvs, first, of(Semantic::Uv));
        add(&mut soup.attributes.colors, first, of(Semantic::Color));
    }

    fn add_holed(
        &mut self,
        streams: Streams,
        width: usize,
        holed: Element<'a>,
        source: &mut Source,
    ) {
        let rings = Vec::from_iter(holed.named("p").chain(holed.named("h")).map(indices));
        let mut corners = Vec::new();
        let mut starts = Vec::new();
        for ring in rings.iter().filter(|ring| ring.len() / width >= 3) {
            starts.extend((!corners.is_empty()).then_some(corners.len()));
            corners.extend(ring.chunks_exact(width));
        }
        let point = |corner: &&[u32]| {
            let index = streams.index(Semantic::Position, corner);
            is_usable(&self.soup.positions, index).then(|| self.soup.positions[index as usize])
        };
        let Some(points) = corners.iter().map(point).collect::<Option<Vec<DVec3>>>() else {
            return holed.warn(
                source,
                "a polygon with holes and a wrong position was dropped",
            );
        };
        for triangle in cut_with_holes(&points, &starts) {
            self.add_face(streams, &triangle.map(|at| corners[at]));
        }
    }
}
