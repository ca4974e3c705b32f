//! Goes through an OBJ file in order. It takes plain lines as they were parsed, and reads all others
//! itself, in any spelling that exporters use.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::HashMap;

use glam::DVec3;

use super::builder::Builder;
use super::outline::Outline;
use super::plain::{Block, Form, Kind};
use super::{mtl, polypaint};
use crate::base::error::{Error, Location, Result};
use crate::formats::document::Document;
use crate::formats::source::{Source, excerpt};
use crate::formats::text::{number, split_keyword, uncommented};
use crate::geometry::mesh::Topology;
use crate::geometry::soup::{ABSENT, Smoothing};

/// Statements that change no picture: hints to Wavefront's own programs.
#[rustfmt::skip]
const UNSEEN: &[&str] = &["mg", "lod", "bevel", "c_interp", "d_interp", "shadow_obj", "trace_obj"];
#[rustfmt::skip]
const FREE_FORM: &[&str] = &[
    "vp", "cstype", "deg", "bmat", "step", "curv", "curv2", "surf", "parm", "trim", "hole", "scrv", "sp", "end",
    "con", "ctech", "stech",
];
/// The statements that the three parts of a corner count.
const VERTICES: [&str; 3] = ["v", "vt", "vn"];

pub(super) struct Reader<'a> {
    text: &'a str,
    /// The bytes and the lines that have been read.
    done: usize,
    line: usize,
    source: &'a mut Source,
    builder: Builder,
    outline: Outline,
    material_ids: HashMap<String, usize>,
    /// Of [`VERTICES`] in the whole file. They are counted only if an index points ahead.
    totals: OnceCell<[usize; 3]>,
    first_dropped: Option<Location>,
    has_polypaint: bool,
}

impl<'a> Reader<'a> {
    pub(super) fn new(text: &'a str, source: &'a mut Source) -> Self {
        Self {
            text,
            done: 0,
            line: 0,
            source,
            builder: Builder::new(text.len()),
            outline: Outline::default(),
            material_ids: HashMap::new(),
            totals: OnceCell::new(),
            first_dropped: None,
            has_polypaint: false,
        }
    }

    /// `block` is what comes next in the text.
    pub(super) fn add(&mut self, block: &Block) -> Result<()> {
        fn take<'a, T>(list: &mut &'a [T], count: usize) -> &'a [T] {
            list.split_off(..count).unwrap_or_default()
        }
        let mut vectors = &block.vectors[..];
        let mut arities = &block.arities[..];
        let mut indices = block.indices.each_ref().map(Vec::as_slice);
        for stretch in &block.stretches {
            let lines = stretch.lines;
            let builder = &mut self.builder;
            let mut is_taken = true;
            match stretch.kind {
                Kind::Position => builder.add_positions(take(&mut vectors, lines)),
                Kind::ColoredPosition => {
                    let pairs = take(&mut vectors, 2 * lines).as_chunks().0;
                    pairs.iter().for_each(|&pair| builder.add_colored(pair));
                }
                Kind::Uv => builder.add_uvs(take(&mut vectors, lines)),
                Kind::Normal => builder.add_normals(take(&mut vectors, lines)),
                Kind::Face(form) => {
                    let counts = [true, form.has_uvs, form.has_normals].map(usize::from);
                    let own =
                        [0, 1, 2].map(|it| take(&mut indices[it], counts[it] * stretch.corners));
                    is_taken = self.plain_faces(take(&mut arities, lines), form, own);
                }
                Kind::Other => is_taken = false,
            }
            if is_taken {
                self.done += stretch.bytes;
                self.line += lines;
            } else {
                self.statements(self.done + stretch.bytes)?;
            }
        }
        self.source.progress.set_parsed(self.done, self.text.len());
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<Document> {
        match self.first_dropped {
            Some(at) if self.builder.is_empty() => {
                let message = "no face is left: every one has an index out of range";
                return Err(self.source.error(at, message));
            }
            Some(_) => {}
            None => self.builder.add_cloud(),
        }
        let painted = match self.has_polypaint {
            true => polypaint::read(self.text, self.source),
            false => Vec::new(),
        };
        let mut document = Document::default();
        let materials = mtl::load(&self.outline, self.source, &mut document);
        Ok(Document {
            materials: document.materials,
            ..self.builder.finish(&painted, &materials, self.source)
        })
    }

    /// Takes none of them unless every index is of a vertex that has been read.
    fn plain_faces(&mut self, arities: &[u32], form: Form, indices: [&[i32]; 3]) -> bool {
        let counts = self.builder.counts().map(|count| count as u32);
        let resolved = |part: usize| {
            let count = counts[part];
            let start = move |index: i32| if index < 0 { count } else { u32::MAX };
            indices[part]
                .iter()
                .map(move |&it| start(it).wrapping_add_signed(it))
        };
        let is_in_range = |part: usize| resolved(part).max().is_none_or(|it| it < counts[part]);
        let are_in_range = (0..3).all(is_in_range);
        if are_in_range {
            self.builder.add_faces(arities, form, resolved);
        }
        are_in_range
    }

    fn at(&self) -> Location {
        Location::Line(self.line)
    }

    fn is_cut_short(&self) -> bool {
        self.done == self.text.len() && !self.text.ends_with('\n')
    }

    fn fault(&self, message: &str) -> Error {
        match self.is_cut_short() {
            true => self
                .source
                .error(self.at(), format!("the file is cut short: {message}")),
            false => self.source.error(self.at(), message),
        }
    }

    /// Reads them up to the byte `end`.
    fn statements(&mut self, end: usize) -> Result<()> {
        while self.done < end {
            let mut rest = &self.text[self.done..end];
            let (statement, lines) = next_statement(&mut rest);
            self.done = end - rest.len();
            self.line += lines;
            self.statement(&statement)?;
        }
        Ok(())
    }

    fn statement(&mut self, statement: &str) -> Result<()> {
        let (keyword, whole) = split_keyword(statement);
        let values = uncommented(whole);
        let builder = &mut self.builder;
        match keyword.to_ascii_lowercase().as_str() {
            word @ ("v" | "vt" | "vn") => self.vertex(word, values)?,
            "f" | "fo" => self.element(Topology::Triangles, values)?,
            "l" => self.element(Topology::Lines, values)?,
            "p" => self.element(Topology::Points, values)?,
            "s" if values.eq_ignore_ascii_case("off") || values == "0" => {
                builder.smoothing = Smoothing::Off
            }
            "s" => builder.smoothing = Smoothing::Group(values.parse().unwrap_or(1)),
            "o" => builder.begin_object(whole),
            "g" => builder.begin_group(whole),
            "mtllib" => self.outline.libraries.push((whole.to_owned(), self.line)),
            "usemtl" if whole.is_empty() => builder.material = None,
            "usemtl" => {
                let names = &mut self.outline.materials;
                let id = self
                    .material_ids
                    .entry(whole.to_owned())
                    .or_insert_with(|| {
                        names.push((whole.to_owned(), self.line));
                        names.len() - 1
                    });
                builder.material = Some(*id);
            }
            "#mrgb" => self.has_polypaint = true,
            word if word.is_empty() || word.starts_with('#') || UNSEEN.contains(&word) => {}
            word if FREE_FORM.contains(&word) => self
                .source
                .warn(self.at(), "free-form curves and surfaces are not drawn"),
            _ => {
                let message = format!("the statement `{}` is not read", excerpt(keyword));
                self.source.warn(self.at(), &message)
            }
        }
        Ok(())
    }

    fn vertex(&mut self, keyword: &str, values: &str) -> Result<()> {
        let words = values.split_ascii_whitespace();
        let values = words
            .map(|word| number(word, self.line, self.source))
            .collect::<Result<Vec<_>>>()?;
        match (keyword, &values[..]) {
            ("v", &[x, y, z, ref more @ ..]) => self.position(DVec3::new(x, y, z), more),
            ("vt", &[u]) => self.builder.add_uvs(&[DVec3::new(u, 0.0, 0.0)]),
            ("vt", &[u, v, ..]) => self.builder.add_uvs(&[DVec3::new(u, v, 0.0)]),
            ("vn", &[x, y, z, ..]) => self.builder.add_normals(&[DVec3::new(x, y, z)]),
            ("vt", _) => return Err(self.fault("a texture coordinate needs a number")),
            _ => return Err(self.fault("a vertex or a normal needs three numbers")),
        }
        Ok(())
    }

    /// A fourth number alone is the weight of a control point, which a polygon ignores.
    fn position(&mut self, position: DVec3, more: &[f64]) {
        self.source.check_position(position, self.at());
        if matches!(*more, [_, _, _, alpha, ..] if ![0.0, 1.0, 255.0].contains(&alpha)) {
            self.source
                .warn(self.at(), "the alpha of a vertex's colour is not read");
        }
        match more.first_chunk::<3>() {
            Some(&color) => self.builder.add_colored([position, color.into()]),
            None => self.builder.add_positions(&[position]),
        }
    }

    /// An `f`, `l` or `p` statement.
    fn element(&mut self, topology: Topology, values: &str) -> Result<()> {
        let words = values.split_ascii_whitespace();
        let corners: Vec<[u32; 3]> = words.map(|word| self.corner(word)).collect::<Result<_>>()?;
        if corners.len() < topology.arity() && self.is_cut_short() {
            return Err(self.fault("the last face has too few corners"));
        }
        let indices = |part: usize| corners.iter().map(move |corner| corner[part]);
        let have = |part: usize| indices(part).all(|index| index != ABSENT);
        if topology == Topology::Triangles && (!have(0) || corners.len() < 3) {
            self.builder.skip_face();
        }
        if !have(0) {
            self.first_dropped.get_or_insert(self.at());
            let message = "a face with an index out of range was dropped";
            self.source.warn(self.at(), message);
        } else if topology == Topology::Triangles && corners.len() >= 3 {
            let form = Form {
                has_uvs: have(1),
                has_normals: have(2),
            };
            self.builder
                .add_faces(&[corners.len() as u32], form, indices);
        } else {
            let topology = match topology == Topology::Points || corners.len() < 2 {
                true => Topology::Points,
                false => Topology::Lines,
            };
            for stroke in Vec::from_iter(indices(0)).windows(topology.arity()) {
                self.builder.add_stroke(topology, stroke);
            }
        }
        Ok(())
    }

    /// The indices of `v/vt/vn`, counted from 0, with `ABSENT` for one that is absent or out of range.
    fn corner(&self, word: &str) -> Result<[u32; 3]> {
        let counts = self.builder.counts();
        let totals = || self.totals.get_or_init(|| count_vertices(self.text));
        let resolved = |part: usize, index: i128| {
            let count = counts[part] as i128;
            let index = if index < 0 { count + index } else { index - 1 };
            let exists = index >= 0 && (index < count || index < totals()[part] as i128);
            if exists { index as u32 } else { ABSENT }
        };
        let mut corner = [ABSENT; 3];
        let parts = word.split('/').take(3).enumerate();
        for (part, digits) in parts.filter(|(_, digits)| !digits.is_empty()) {
            let fault = |_| self.fault(&format!("`{}` is not an index", excerpt(word)));
            corner[part] = resolved(part, digits.parse().map_err(fault)?);
        }
        // `f v/n` in a file that has normals and no texture coordinates.
        if let Some(Ok(second)) = word.split_once('/').map(|it| it.1.parse::<u32>())
            && counts[1] == 0
            && totals()[1] == 0
        {
            corner[2] = resolved(2, second.into());
        }
        Ok(corner)
    }
}

/// Takes one from `text`, with the lines that a backslash joins to it, and counts its lines.
fn next_statement<'a>(text: &mut &'a str) -> (Cow<'a, str>, usize) {
    let mut next_line = || {
        let (line, rest) = text.split_once('\n').unwrap_or((text, ""));
        *text = rest;
        line.trim_ascii()
    };
    let mut last = next_line();
    let mut statement = Cow::Borrowed(last);
    let mut lines = 1;
    while last.ends_with('\\') && !last.contains('#') {
        last = next_line();
        let joined = statement.to_mut();
        joined.pop();
        joined.extend([" ", last]);
        lines += 1;
    }
    (statement, lines)
}

fn count_vertices(mut text: &str) -> [usize; 3] {
    let mut counts = [0; 3];
    while !text.is_empty() {
        let (statement, _) = next_statement(&mut text);
        let keyword = split_keyword(&statement).0;
        for (count, counted) in counts.iter_mut().zip(VERTICES) {
            *count += usize::from(keyword.eq_ignore_ascii_case(counted));
        }
    }
    counts
}
