//! What the elements of a PLY file mean.

use glam::{DVec3, Vec2};

use super::colors::{ColorFields, Painted};
use super::header::{Element, Header, Property, Scalar};
use super::records::{Body, Record};
use super::splats::{Chunk, ChunkFields, SplatFields};
use crate::base::error::{Location, Result};
use crate::formats::document::index_from;
use crate::formats::source::{Source, excerpt};
use crate::geometry::attributes::{Indexed, UNPAINTED};
use crate::geometry::mesh::Topology;
use crate::geometry::soup::{ABSENT, Run, Soup, Strokes};

const INDICES: &[&str] = &["vertex_indices", "vertex_index", "vertex_ids"];
const MATERIAL: &[&str] = &["material_index", "material"];

struct Reader<'a, B> {
    body: &'a mut B,
    source: &'a mut Source,
    record: Record,
    /// The vertices that the header counts.
    vertices: usize,
    has_materials: bool,
}

#[derive(Default)]
struct Contents {
    soup: Soup,
    /// For each corner, as far as faces have any.
    corner_colors: Vec<[f32; 4]>,
    /// The colour of each material, and the index of that of each vertex and of each corner.
    materials: Vec<[f32; 4]>,
    vertex_materials: Vec<u32>,
    corner_materials: Vec<u32>,
    chunks: Vec<Chunk>,
}

pub(super) fn read(header: &Header, body: &mut impl Body, source: &mut Source) -> Result<Soup> {
    let count = |name: &str| {
        let named = header.elements.iter().find(|element| element.name == name);
        named.map_or(0, |element| element.count)
    };
    let mut reader = Reader {
        body,
        source,
        record: Record::default(),
        vertices: count("vertex"),
        has_materials: count("material") > 0,
    };
    let mut all = Contents::default();
    for (index, element) in header.elements.iter().enumerate() {
        if element.properties.is_empty() || element.count == 0 {
            continue;
        }
        reader
            .source
            .progress
            .set_parsed(index, header.elements.len());
        let what = format!("of `{}`", excerpt(&element.name));
        reader
            .source
            .check_count(element.count, &what, Location::Line(element.line))?;
        match element.name.as_str() {
            "vertex" => reader.vertices(element, &mut all)?,
            "face" | "polygon" => reader.faces(element, &mut all)?,
            "tristrips" => reader.strips(element, &mut all)?,
            "edge" | "line" => reader.edges(element, &mut all.soup)?,
            "material" => reader.materials(element, &mut all.materials)?,
            _ => reader.other(element, &mut all.chunks)?,
        }
    }
    Ok(all.into_soup(source))
}

impl Contents {
    fn into_soup(mut self, source: &mut Source) -> Soup {
        let mut soup = self.soup;
        for (colors, materials) in [
            (&mut soup.attributes.colors.values, self.vertex_materials),
            (&mut self.corner_colors, self.corner_materials),
        ] {
            if colors.is_empty() && !self.materials.is_empty() {
                let color = |index: u32| *self.materials.get(index as usize).unwrap_or(&UNPAINTED);
                colors.extend(materials.into_iter().map(color));
            }
        }
        match Painted::of(&soup.attributes.colors.values, &self.corner_colors) {
            Painted::Vertices => {}
            Painted::Both => source.warn(
                None,
                "both vertices and faces have colours; those of the faces are not read",
            ),
            Painted::Faces => soup.color_corners(Indexed {
                indices: (0..self.corner_colors.len() as u32).collect(),
                values: self.corner_colors,
            }),
        }
        if soup.runs.iter().map(|run| run.faces).sum::<usize>() != soup.face_count() {
            soup.runs = vec![Run {
                faces: soup.face_count(),
                material: Some(0),
                ..Run::default()
            }];
        }
        soup
    }
}

fn uv(u: f64, v: f64) -> Vec2 {
    Vec2::new(u as f32, 1.0 - v as f32)
}

impl<B: Body> Reader<'_, B> {
    #[inline(always)]
    fn each(
        &mut self,
        element: &Element,
        count: usize,
        mut take: impl FnMut(&Record, &mut Source, Location),
    ) -> Result<()> {
        for _ in 0..count {
            self.body.read(element, &mut self.record, self.source)?;
            take(&self.record, self.source, self.body.at());
        }
        Ok(())
    }

    fn required(&self, element: &Element, names: &[&str]) -> Result<usize> {
        element.find(names).ok_or_else(|| {
            let message = format!("`{}` has no property `{}`", element.name, names[0]);
            self.source.error(Location::Line(element.line), message)
        })
    }

    fn vertices(&mut self, element: &Element, all: &mut Contents) -> Result<()> {
        if let Some(fields) = SplatFields::of(element) {
            return self.splats(element, fields, all);
        }
        let position = [
            self.required(element, &["x"])?,
            self.required(element, &["y"])?,
            self.required(element, &["z"])?,
        ];
        let normal = element.find_all(["nx", "ny", "nz"]);
        let normal = normal.or_else(|| element.find_all(["normal_x", "normal_y", "normal_z"]));
        let uvs = [
            ["s", "t"],
            ["u", "v"],
            ["texture_u", "texture_v"],
            ["texture_s", "texture_t"],
        ];
        let uvs = uvs.into_iter().find_map(|names| element.find_all(names));
        let color = ColorFields::of(element);
        let material = element.find(MATERIAL).filter(|_| self.has_materials);
        let soup = &mut all.soup;
        if color.is_none()
            && material.is_none()
            && let Some(table) = self.body.table(element)
        {
            let first = soup.positions.len();
            table.read(Some(position), &mut soup.positions, DVec3::from);
            table.read(normal, &mut soup.normals.values, |it| {
                DVec3::from(it).as_vec3()
            });
            table.read(uvs, &mut soup.attributes.uvs.values, |[u, v]| uv(u, v));
            let faulty = soup.positions[first..]
                .iter()
                .position(|it| !it.is_finite());
            self.source.first_fault = self.source.first_fault.or(faulty.map(|it| table.at(it)));
            return Ok(());
        }
        let first = soup.attributes.colors.values.len();
        // The count may be false, but pages that are never touched cost nothing.
        _ = soup.positions.try_reserve(element.count.min(1 << 22));
        self.each(element, element.count, |record, source, at| {
            source.check_position(record.vector(position), at);
            soup.positions.push(record.vector(position));
            soup.normals
                .values
                .extend(normal.map(|fields| record.vector(fields).as_vec3()));
            let attributes = &mut soup.attributes;
            attributes
                .uvs
                .values
                .extend(uvs.map(|[u, v]| uv(record.values[u], record.values[v])));
            attributes
                .colors
                .values
                .extend(color.map(|fields| fields.read(record, 0, 1)));
            all.vertex_materials
                .extend(material.map(|field| index_from(record.values[field])));
        })?;
        color.inspect(|fields| fields.normalize(&mut soup.attributes.colors.values[first..]));
        Ok(())
    }

    fn splats(&mut self, element: &Element, fields: SplatFields, all: &mut Contents) -> Result<()> {
        let message = "Gaussian splats are drawn as coloured points, without their size or opacity";
        self.source.warn(Location::Line(element.line), message);
        let soup = &mut all.soup;
        self.each(element, element.count, |record, source, at| {
            let (position, color) = fields.read(record, soup.positions.len(), &all.chunks);
            source.check_position(position, at);
            soup.positions.push(position);
            soup.attributes.colors.values.push(color.extend(1.0).into());
        })
    }

    fn faces(&mut self, element: &Element, all: &mut Contents) -> Result<()> {
        let indices = self.required(element, INDICES)?;
        let uvs = element.find(&["texcoord"]);
        let texture = element.find(&["texnumber"]);
        let paint = Paint::of(element, self.has_materials, all);
        let is_plain = all.soup.arities.is_empty()
            && matches!(
                element.properties[..],
                [Property {
                    length: Some(Scalar::U8),
                    scalar: Scalar::I32 | Scalar::U32,
                    ..
                }]
            );
        // A face's own normal only repeats its winding.
        element.find_all(["nx", "ny", "nz"]);
        let vertices = self.vertices;
        let taken = match is_plain {
            true => self
                .body
                .plain_triangles(element.count, vertices, &mut all.soup.corners),
            false => 0,
        };
        self.each(element, element.count - taken, |record, source, at| {
            let soup = &mut all.soup;
            let first = soup.corners.len();
            let list = record.list(indices);
            soup.corners
                .extend(list.iter().map(|&index| index_from(index)));
            source.check_indices(&soup.corners[first..], vertices, at);
            soup.end_face(list.len());
            if let Some(field) = uvs {
                let uvs = &mut soup.attributes.uvs;
                uvs.indices.resize(first, ABSENT);
                for &[u, v] in record.list(field).as_chunks().0 {
                    uvs.indices.push(uvs.values.len() as u32);
                    uvs.values.push(uv(u, v));
                }
                uvs.indices.resize(soup.corners.len(), ABSENT);
            }
            if let Some(texture) = texture {
                soup.extend_run(1, Some(record.values[texture] as usize));
            }
            paint.add(record, list.len(), all);
        })?;
        paint.finish(all);
        Ok(())
    }

    fn strips(&mut self, element: &Element, all: &mut Contents) -> Result<()> {
        let indices = self.required(element, INDICES)?;
        let paint = Paint::of(element, self.has_materials, all);
        self.each(element, element.count, |record, _, _| {
            let first = all.soup.corners.len();
            for strip in record.list(indices).split(|&index| index < 0.0) {
                all.soup.push_strip(&Vec::from_iter(
                    strip.iter().map(|&index| index_from(index)),
                ));
            }
            paint.add(record, all.soup.corners.len() - first, all);
        })?;
        paint.finish(all);
        Ok(())
    }

    fn edges(&mut self, element: &Element, soup: &mut Soup) -> Result<()> {
        let ends = [["vertex1", "vertex2"], ["v1", "v2"]];
        let ends = ends.into_iter().find_map(|names| element.find_all(names));
        let path = element.find(INDICES);
        let color = ColorFields::of(element);
        let mut lines = Strokes {
            owners: Vec::new(),
            topology: Topology::Lines,
            indices: Vec::new(),
            colors: Vec::new(),
            material: None,
        };
        self.each(element, element.count, |record, _, _| {
            let pair = ends.map(|ends| ends.map(|end| record.values[end]));
            let path = path.map_or(&[][..], |field| record.list(field));
            for line in path.array_windows().chain(&pair) {
                lines.indices.extend(line.map(index_from));
                lines.colors.extend(
                    color
                        .iter()
                        .flat_map(|fields| [fields.read(record, 0, 1); 2]),
                );
            }
        })?;
        color.inspect(|fields| fields.normalize(&mut lines.colors));
        soup.strokes.push(lines);
        Ok(())
    }

    fn materials(&mut self, element: &Element, colors: &mut Vec<[f32; 4]>) -> Result<()> {
        let color = ColorFields::of(element);
        colors.clear();
        self.each(element, element.count, |record, _, _| {
            colors.extend(color.map(|fields| fields.read(record, 0, 1)));
        })?;
        color.inspect(|fields| fields.normalize(colors));
        Ok(())
    }

    fn other(&mut self, element: &Element, chunks: &mut Vec<Chunk>) -> Result<()> {
        let chunk = ChunkFields::of(element);
        self.each(element, element.count, |record, _, _| {
            chunks.extend(chunk.map(|fields| fields.read(record)));
        })
    }
}

/// Where the faces of one element have their colours or their materials.
struct Paint {
    color: Option<ColorFields>,
    material: Option<usize>,
    first_corner: usize,
}

impl Paint {
    fn of(element: &Element, has_materials: bool, all: &mut Contents) -> Self {
        let paint = Self {
            color: ColorFields::of(element),
            material: element.find(MATERIAL).filter(|_| has_materials),
            first_corner: all.soup.corners.len(),
        };
        if paint.color.is_some() {
            all.corner_colors.resize(paint.first_corner, UNPAINTED);
        }
        if paint.material.is_some() {
            all.corner_materials.resize(paint.first_corner, ABSENT);
        }
        paint
    }

    #[inline]
    fn add(&self, record: &Record, corners: usize, all: &mut Contents) {
        if let Some(fields) = self.color {
            all.corner_colors
                .extend((0..corners).map(|corner| fields.read(record, corner, corners)));
        }
        if let Some(field) = self.material {
            let index = index_from(record.values[field]);
            all.corner_materials
                .extend(std::iter::repeat_n(index, corners));
        }
    }

    fn finish(&self, all: &mut Contents) {
        if let Some(fields) = self.color {
            fields.normalize(&mut all.corner_colors[self.first_corner..]);
        }
    }
}
