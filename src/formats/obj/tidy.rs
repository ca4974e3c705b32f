//! Rewrites an OBJ file into the plain subset that tobj reads correctly.
//!
//! tobj sees only `v`, `vt`, `vn`, `f` and `g`. A `g` goes wherever the material, the smoothing
//! group or the form of the faces changes, so its meshes line up with the [`Group`]s noted here.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use super::outline::{Group, Outline};
use super::plain::plain_face;
use super::polypaint;
use crate::base::error::{Error, Location};
use crate::formats::groups::ROOT;
use crate::formats::source::{Source, excerpt};
use crate::formats::text::{number, split_keyword, uncommented};
use crate::geometry::mesh::Topology;
use crate::geometry::soup::Smoothing;

/// Small enough for tobj, which holds a hundred bytes for each face of a group, to stay in the
/// cache.
const BLOCK_BYTES: usize = 1 << 18;

/// Statements that change no picture: hints to Wavefront's own programs.
#[rustfmt::skip]
const UNSEEN: &[&str] = &["mg", "lod", "bevel", "c_interp", "d_interp", "shadow_obj", "trace_obj"];
#[rustfmt::skip]
const FREE_FORM: &[&str] = &[
    "vp", "cstype", "deg", "bmat", "step", "curv", "curv2", "surf", "parm", "trim", "hole", "scrv", "sp", "end",
    "con", "ctech", "stech",
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pace {
    /// One pass that copies plain lines unread, and gives up on an irregular file.
    Quick,
    /// All vertices, checked and with colours, and then all faces.
    Careful,
}

pub(super) enum Halt {
    /// The file needs the careful pace.
    Irregular,
    Fault(Error),
}

/// A stretch of tidy text. Its faces are whole groups, which need no other block's faces.
#[derive(Default)]
pub(super) struct Block {
    pub(super) vertices: String,
    pub(super) faces: String,
    pub(super) groups: usize,
}

/// An iterator over blocks.
pub(super) struct Tidy<'a> {
    text: &'a str,
    rest: &'a str,
    line: usize,
    pace: Pace,
    source: &'a mut Source,
    out: Block,
    outline: Outline,
    halt: Option<Halt>,
    /// Positions, texture coordinates and normals so far.
    seen: [usize; 3],
    /// The same for the whole file, once the careful pace has passed over it.
    totals: Option<[usize; 3]>,
    material: Option<usize>,
    material_ids: HashMap<String, usize>,
    smoothing: Smoothing,
    /// The last `o` and the last `g` after it, and their node once they have an element.
    names: [String; 2],
    node: Option<u32>,
    corners: Vec<[usize; 3]>,
    polypaint: Vec<Option<[f64; 3]>>,
    /// Whether the vertices that no line uses are points: the file has no face, and no point.
    is_cloud: bool,
    /// The vertices of lines, and the vertices already looked at for being points.
    in_lines: HashSet<usize>,
    loose: usize,
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Fault(error)
    }
}

impl Iterator for Tidy<'_> {
    type Item = Block;

    fn next(&mut self) -> Option<Block> {
        self.source
            .progress
            .set_parsed(self.text.len() - self.rest.len(), self.text.len());
        while self.out.vertices.len() + self.out.faces.len() < BLOCK_BYTES && self.halt.is_none() {
            if !self.rest.is_empty() {
                self.halt = self.statement().err();
            } else if self.pace == Pace::Careful && self.totals.is_none() {
                self.totals = Some(std::mem::take(&mut self.seen));
                self.rest = self.text;
                self.line = 0;
            } else if self.is_cloud && self.loose < self.seen[0] && self.dropped().is_none() {
                self.loose += 1;
                if !self.in_lines.contains(&self.loose) {
                    self.write_element(Topology::Points, &[[self.loose, 0, 0]]);
                }
            } else {
                break;
            }
        }
        Some(std::mem::take(&mut self.out))
            .filter(|block| (block.groups > 0 || !block.vertices.is_empty()) && self.halt.is_none())
    }
}

impl<'a> Tidy<'a> {
    const DROPPED: &'static str = "a face with an index out of range was dropped";

    pub(super) fn new(text: &'a str, pace: Pace, source: &'a mut Source) -> Self {
        let polypaint = polypaint::read(text, source);
        Self {
            text,
            rest: text,
            line: 0,
            pace,
            source,
            out: Block::default(),
            outline: Outline {
                full_color: (!polypaint.is_empty()).then_some(255.0),
                ..Outline::default()
            },
            polypaint,
            is_cloud: true,
            in_lines: HashSet::new(),
            halt: None,
            seen: [0; 3],
            totals: None,
            material: None,
            material_ids: HashMap::new(),
            smoothing: Smoothing::Unstated,
            names: Default::default(),
            node: None,
            corners: Vec::new(),
            loose: 0,
        }
    }

    pub(super) fn finish(mut self) -> Result<Outline, Halt> {
        if let Some(halt) = self.halt {
            return Err(halt);
        }
        self.outline.vertices = self.seen[0];
        match self.dropped() {
            Some(at) if self.outline.groups.is_empty() => Err(self
                .source
                .error(at, "no face is left: every one has an index out of range")
                .into()),
            _ => Ok(self.outline),
        }
    }

    fn dropped(&self) -> Option<Location> {
        self.source
            .warnings
            .iter()
            .find(|warning| warning.message == Self::DROPPED)?
            .at
    }

    fn at(&self) -> Location {
        Location::Line(self.line)
    }

    fn fault(&self, message: &str) -> Halt {
        let cut = self.rest.is_empty() && !self.text.ends_with('\n');
        self.source
            .error(
                self.at(),
                if cut {
                    format!("the file is cut short: {message}")
                } else {
                    message.into()
                },
            )
            .into()
    }

    fn physical_line(&mut self) -> &'a str {
        let end = memchr::memchr(b'\n', self.rest.as_bytes()).map_or(self.rest.len(), |at| at + 1);
        let (line, rest) = self.rest.split_at(end);
        self.rest = rest;
        self.line += 1;
        line.trim_ascii()
    }

    fn statement(&mut self) -> Result<(), Halt> {
        let line = self.physical_line();
        if self.pace == Pace::Quick && self.copy_if_plain(line) {
            return Ok(());
        }
        let mut joined = line.to_owned();
        while joined.ends_with('\\') && !joined.contains('#') {
            joined.pop();
            joined.push(' ');
            joined.push_str(self.physical_line());
        }
        let (keyword, whole) = split_keyword(&joined);
        let values = uncommented(whole);
        let reads_faces = self.pace == Pace::Quick || self.totals.is_some();
        match keyword.to_ascii_lowercase().as_str() {
            "v" => self.vertex(0, values)?,
            "vt" => self.vertex(1, values)?,
            "vn" => self.vertex(2, values)?,
            _ if !reads_faces => {}
            "f" | "fo" => self.element(Topology::Triangles, values)?,
            "l" => self.element(Topology::Lines, values)?,
            "p" => self.element(Topology::Points, values)?,
            "s" if values.eq_ignore_ascii_case("off") || values == "0" => {
                self.smoothing = Smoothing::Off
            }
            "s" => self.smoothing = Smoothing::Group(values.parse().unwrap_or(1)),
            "o" => (self.names, self.node) = ([whole.to_owned(), String::new()], None),
            "g" => (self.names[1], self.node) = (whole.to_owned(), None),
            "mtllib" => self.outline.libraries.push((whole.to_owned(), self.line)),
            "usemtl" if whole.is_empty() => self.material = None,
            "usemtl" => {
                let names = &mut self.outline.materials;
                self.material = Some(*self.material_ids.entry(whole.to_owned()).or_insert_with(
                    || {
                        names.push((whole.to_owned(), self.line));
                        names.len() - 1
                    },
                ));
            }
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

    /// Copies a line that tobj reads correctly as it stands, as nearly all lines of a large file
    /// are.
    fn copy_if_plain(&mut self, line: &str) -> bool {
        let numbers = |rest: &[u8]| {
            let plain = rest.iter().fold(true, |ok, b| {
                ok & matches!(b, b'0'..=b'9' | b' ' | b'.' | b'-' | b'+' | b'e')
            });
            let words = rest
                .iter()
                .zip(&rest[1..])
                .filter(|&(&a, &b)| (a == b' ') & (b != b' '))
                .count();
            if plain { words } else { 0 }
        };
        match line.as_bytes() {
            [b'v', rest @ ..]
                if rest.starts_with(b" ")
                    && numbers(rest) == 3
                    && self.outline.full_color.is_none() =>
            {
                self.seen[0] += 1;
            }
            [b'v', b't', rest @ ..] if rest.starts_with(b" ") && numbers(rest) >= 2 => {
                self.seen[1] += 1
            }
            [b'v', b'n', rest @ ..] if rest.starts_with(b" ") && numbers(rest) == 3 => {
                self.seen[2] += 1
            }
            [b'f', b' ', rest @ ..] => match plain_face(rest, self.seen) {
                Some([has_uvs, has_normals]) => {
                    self.is_cloud = false;
                    self.count_element(Topology::Triangles, has_uvs, has_normals)
                }
                None => return false,
            },
            _ => return false,
        }
        let out = if line.starts_with('f') {
            &mut self.out.faces
        } else {
            &mut self.out.vertices
        };
        out.push_str(line);
        out.push('\n');
        true
    }

    /// A `v`, `vt` or `vn` statement, by its place in a face's corner.
    fn vertex(&mut self, kind: usize, values: &str) -> Result<(), Halt> {
        self.seen[kind] += 1;
        if self.totals.is_some() {
            return Ok(());
        }
        let words = values.split_ascii_whitespace();
        let values = words
            .map(|word| number(word, self.line, self.source))
            .collect::<Result<Vec<_>, _>>()?;
        // Writing to a string cannot fail.
        let _ = match (kind, &values[..]) {
            (0, [x, y, z, more @ ..]) => return self.position([*x, *y, *z], more),
            (1, [u, more @ ..]) => writeln!(
                self.out.vertices,
                "vt {u:e} {:e}",
                more.first().unwrap_or(&0.0)
            ),
            (2, [x, y, z, ..]) => writeln!(self.out.vertices, "vn {x:e} {y:e} {z:e}"),
            (1, _) => return Err(self.fault("a texture coordinate needs a number")),
            _ => return Err(self.fault("a vertex or a normal needs three numbers")),
        };
        Ok(())
    }

    /// A fourth number alone is the weight of a control point, which a polygon ignores.
    fn position(&mut self, [x, y, z]: [f64; 3], more: &[f64]) -> Result<(), Halt> {
        self.source.check_position([x, y, z].into(), self.at());
        let painted = self.polypaint.get(self.seen[0] - 1).copied().flatten();
        let color = more.first_chunk::<3>().copied().or(painted);
        if matches!(*more, [_, _, _, alpha, ..] if ![0.0, 1.0, 255.0].contains(&alpha)) {
            self.source
                .warn(self.at(), "the alpha of a vertex's colour is not read");
        }
        if self.pace == Pace::Quick
            && (self.seen[0] > 1 || !self.polypaint.is_empty())
            && color.is_some() != self.outline.full_color.is_some()
        {
            return Err(Halt::Irregular);
        }
        if let Some(color) = color {
            let full = if color.iter().any(|&channel| channel >= 2.0) {
                255.0
            } else {
                1.0
            };
            self.outline.full_color = Some(self.outline.full_color.unwrap_or(1.0).max(full));
        }
        let _ = match color.or((self.pace == Pace::Careful).then_some([-1.0; 3])) {
            Some([r, g, b]) => writeln!(self.out.vertices, "v {x:e} {y:e} {z:e} {r:e} {g:e} {b:e}"),
            None => writeln!(self.out.vertices, "v {x:e} {y:e} {z:e}"),
        };
        Ok(())
    }

    /// An `f`, `l` or `p` statement.
    fn element(&mut self, topology: Topology, values: &str) -> Result<(), Halt> {
        let mut corners = std::mem::take(&mut self.corners);
        corners.clear();
        for word in values.split_ascii_whitespace() {
            corners.push(self.corner(word)?);
        }
        if corners.len() < topology.arity() && self.rest.is_empty() && !self.text.ends_with('\n') {
            return Err(self.fault("the last face has too few corners"));
        }
        if corners.iter().any(|corner| corner[0] == 0) {
            self.source.warn(self.at(), Self::DROPPED);
        } else if topology == Topology::Triangles && corners.len() >= 3 {
            self.is_cloud = false;
            self.write_element(topology, &corners);
        } else {
            let topology = if topology == Topology::Points || corners.len() < 2 {
                Topology::Points
            } else {
                Topology::Lines
            };
            self.is_cloud &= topology == Topology::Lines;
            for corner in &mut corners {
                *corner = [corner[0], 0, 0];
                self.in_lines.extend(self.is_cloud.then_some(corner[0]));
            }
            corners
                .windows(topology.arity())
                .for_each(|stroke| self.write_element(topology, stroke));
        }
        self.corners = corners;
        Ok(())
    }

    /// The indices of `v/vt/vn`, counted from 1, with 0 for one that is absent or out of range.
    fn corner(&self, word: &str) -> Result<[usize; 3], Halt> {
        let mut corner = [0; 3];
        for (kind, part) in word
            .split('/')
            .take(3)
            .enumerate()
            .filter(|(_, part)| !part.is_empty())
        {
            let index: i128 = part
                .parse()
                .map_err(|_| self.fault(&format!("`{}` is not an index", excerpt(word))))?;
            let index = if index < 0 {
                self.seen[kind] as i128 + 1 + index
            } else {
                index
            };
            if index > self.seen[kind] as i128 && self.pace == Pace::Quick {
                return Err(Halt::Irregular);
            }
            if (1..=self.totals.unwrap_or(self.seen)[kind] as i128).contains(&index) {
                corner[kind] = index as usize;
            }
        }
        // `f v/n` in a file that has normals and no texture coordinates.
        let [_, uvs, normals] = self.totals.unwrap_or(self.seen);
        if let Some((_, second)) = word.split_once('/').filter(|_| uvs == 0) {
            corner[2] = second
                .parse()
                .ok()
                .filter(|index| *index <= normals)
                .unwrap_or(corner[2]);
        }
        Ok(corner)
    }

    fn write_element(&mut self, topology: Topology, corners: &[[usize; 3]]) {
        let [has_uvs, has_normals] =
            [1, 2].map(|kind| corners.iter().all(|corner| corner[kind] != 0));
        self.count_element(topology, has_uvs, has_normals);
        self.out.faces.push('f');
        for [position, uv, normal] in corners {
            let _ = match (has_uvs, has_normals) {
                (false, false) => write!(self.out.faces, " {position}"),
                (true, false) => write!(self.out.faces, " {position}/{uv}"),
                (false, true) => write!(self.out.faces, " {position}//{normal}"),
                (true, true) => write!(self.out.faces, " {position}/{uv}/{normal}"),
            };
        }
        self.out.faces.push('\n');
    }

    fn count_element(&mut self, topology: Topology, has_uvs: bool, has_normals: bool) {
        let material = self.material;
        let smoothing = self.smoothing;
        let node = *self.node.get_or_insert_with(|| {
            let names = self.names.iter();
            names.fold(ROOT, |parent, name| self.outline.nodes.node(parent, name))
        });
        let group = Group {
            node,
            count: 1,
            topology,
            material,
            smoothing,
            has_uvs,
            has_normals,
        };
        match self.outline.groups.last_mut() {
            Some(last) if self.out.groups > 0 && (Group { count: 1, ..*last }) == group => {
                last.count += 1
            }
            _ => {
                self.out.faces.push_str("g\n");
                self.out.groups += 1;
                self.outline.groups.push(group);
            }
        }
    }
}
