//! The records of a PLY file's body, whatever their encoding.

use glam::DVec3;
use rayon::prelude::*;

use super::header::{Element, Scalar};
use crate::base::error::{Location, Result};
use crate::base::memory::too_little;
use crate::formats::source::{Source, excerpt};
use crate::formats::text::Words;

/// The values of one record. A list's value is its length; its items follow in `items`.
#[derive(Default)]
pub(super) struct Record {
    pub(super) values: Vec<f64>,
    items: Vec<f64>,
    /// For each property, where its items start.
    starts: Vec<usize>,
}

impl Record {
    #[inline]
    pub(super) fn vector(&self, fields: [usize; 3]) -> DVec3 {
        DVec3::from(fields.map(|field| self.values[field]))
    }

    pub(super) fn list(&self, property: usize) -> &[f64] {
        &self.items[self.starts[property]
            ..self
                .starts
                .get(property + 1)
                .copied()
                .unwrap_or(self.items.len())]
    }
}

/// Records that are all of one length, so that any thread can find any of them.
pub(super) struct Table<'a> {
    /// In the file.
    start: usize,
    bytes: &'a [u8],
    stride: usize,
    /// Where each property is in a record, and its type.
    columns: Vec<(usize, Scalar)>,
}

impl Table<'_> {
    /// What `make` gives for the `fields` of each record, after what `list` has.
    pub(super) fn read<const N: usize, T: Send>(
        &self,
        fields: Option<[usize; N]>,
        list: &mut Vec<T>,
        make: impl Fn([f64; N]) -> T + Sync,
    ) {
        let Some(columns) = fields.map(|fields| fields.map(|field| self.columns[field])) else {
            return;
        };
        let records = self
            .bytes
            .par_chunks_exact(self.stride)
            .with_min_len(1 << 14);
        list.par_extend(records.map(|bytes| {
            let mut values = [0.0; N];
            for (value, (offset, scalar)) in values.iter_mut().zip(columns) {
                *value = Binary::<false> { bytes, offset }
                    .number(scalar)
                    .unwrap_or_default();
            }
            make(values)
        }));
    }

    /// The end of a record.
    pub(super) fn at(&self, record: usize) -> Location {
        Location::Byte(self.start + (record + 1) * self.stride)
    }
}

pub(super) trait Body {
    fn at(&self) -> Location;

    /// `None` at the end of the file.
    fn value(&mut self, scalar: Scalar, source: &mut Source) -> Result<Option<f64>>;

    /// Whether anything follows the last record.
    fn has_more(&mut self) -> bool;

    /// The next three are for text that has a record on each line.
    fn begin_record(&mut self) {}

    fn is_at_record_end(&self) -> bool {
        false
    }

    fn end_record(&mut self, _element: &Element, _source: &mut Source) {}

    /// Takes as many records as it can, up to `count`, of the layout that nearly all large files
    /// have: a byte that says 3, and three 32-bit indices below `vertices`. Returns how many.
    fn plain_triangles(
        &mut self,
        _count: usize,
        _vertices: usize,
        _corners: &mut Vec<u32>,
    ) -> usize {
        0
    }

    /// Takes all of `element`, if it is little-endian, whole, and has no lists.
    fn table(&mut self, _element: &Element) -> Option<Table<'_>> {
        None
    }

    #[inline(always)]
    fn read(&mut self, element: &Element, record: &mut Record, source: &mut Source) -> Result<()> {
        record.values.clear();
        record.items.clear();
        record.starts.clear();
        self.begin_record();
        for (index, property) in element.properties.iter().enumerate() {
            record.starts.push(record.items.len());
            // Some writers leave out an empty list, length and all.
            let is_absent = index > 0 && property.length.is_some() && self.is_at_record_end();
            let value = if is_absent {
                0.0
            } else {
                self.required(property.length.unwrap_or(property.scalar), element, source)?
            };
            record.values.push(value);
            for _ in 0..property.length.map_or(0, |_| value as usize) {
                let is_past_end = self.is_at_record_end();
                let room = record.items.try_reserve(1);
                room.map_err(|_| source.error(self.at(), too_little(8 * record.items.len())))?;
                record
                    .items
                    .push(self.required(property.scalar, element, source)?);
                if is_past_end {
                    break;
                }
            }
        }
        self.end_record(element, source);
        Ok(())
    }

    #[inline(always)]
    fn required(&mut self, scalar: Scalar, element: &Element, source: &mut Source) -> Result<f64> {
        let value = self.value(scalar, source)?;
        value.ok_or_else(|| {
            source.error(
                self.at(),
                format!(
                    "the file is cut short within its {} of `{}`",
                    element.count, element.name
                ),
            )
        })
    }
}

/// Text with a record on each line, so that a column too many or too few shifts nothing after it.
pub(super) struct Rows<'a> {
    words: Words<'a>,
    /// The last row has its line end, and there is a row in hand.
    ends_whole: bool,
    has_row: bool,
    /// The row in hand has lacked a value.
    is_short: bool,
    /// Some row has had too many values or too few.
    pub(super) is_irregular: bool,
}

impl<'a> Rows<'a> {
    pub(super) fn new(words: Words<'a>, ends_whole: bool) -> Self {
        Self {
            ends_whole,
            has_row: false,
            words,
            is_short: false,
            is_irregular: false,
        }
    }
}

impl Body for Rows<'_> {
    fn at(&self) -> Location {
        self.words.at()
    }

    /// One that its row lacks is NaN, unless the file ends within that row.
    fn value(&mut self, scalar: Scalar, source: &mut Source) -> Result<Option<f64>> {
        if self.words.is_at_line_end() {
            self.is_short = true;
            self.is_irregular = true;
            let is_whole = self.has_row && (self.ends_whole || self.words.clone().next().is_some());
            return Ok(is_whole.then_some(f64::NAN));
        }
        self.words.value(scalar, source)
    }

    fn has_more(&mut self) -> bool {
        self.words.has_more()
    }

    fn begin_record(&mut self) {
        self.words.seek_word();
        self.has_row = !self.words.is_at_line_end();
    }

    fn is_at_record_end(&self) -> bool {
        self.words.is_at_line_end()
    }

    fn end_record(&mut self, element: &Element, source: &mut Source) {
        let fault = match std::mem::take(&mut self.is_short) {
            true => "fewer values than the header declares",
            false if self.words.is_at_line_end() => return,
            false => "more values than the header declares, and the last are not read",
        };
        self.is_irregular = true;
        self.words.skip_line();
        source.warn(
            self.at(),
            &format!("a row of `{}` has {fault}", excerpt(&element.name)),
        );
    }
}

/// Text whose lines end anywhere, as the format allows.
impl Body for Words<'_> {
    fn at(&self) -> Location {
        Words::at(self)
    }

    fn value(&mut self, _: Scalar, source: &mut Source) -> Result<Option<f64>> {
        self.next()
            .map(|word| crate::formats::text::number(word, self.line, source))
            .transpose()
    }

    fn has_more(&mut self) -> bool {
        self.next().is_some()
    }
}

pub(super) struct Binary<'a, const IS_BIG_ENDIAN: bool> {
    pub(super) bytes: &'a [u8],
    pub(super) offset: usize,
}

impl<const IS_BIG_ENDIAN: bool> Binary<'_, IS_BIG_ENDIAN> {
    /// In little-endian order.
    #[inline(always)]
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let mut bytes = *self.bytes.get(self.offset..)?.first_chunk::<N>()?;
        self.offset += N;
        if IS_BIG_ENDIAN {
            bytes.reverse();
        }
        Some(bytes)
    }

    #[inline(always)]
    fn number(&mut self, scalar: Scalar) -> Option<f64> {
        match scalar {
            Scalar::I8 => self.take().map(|bytes| i8::from_le_bytes(bytes).into()),
            Scalar::U8 => self.take().map(|bytes| u8::from_le_bytes(bytes).into()),
            Scalar::I16 => self.take().map(|bytes| i16::from_le_bytes(bytes).into()),
            Scalar::U16 => self.take().map(|bytes| u16::from_le_bytes(bytes).into()),
            Scalar::I32 => self.take().map(|bytes| i32::from_le_bytes(bytes).into()),
            Scalar::U32 => self.take().map(|bytes| u32::from_le_bytes(bytes).into()),
            Scalar::I64 => self.take().map(|bytes| i64::from_le_bytes(bytes) as f64),
            Scalar::U64 => self.take().map(|bytes| u64::from_le_bytes(bytes) as f64),
            Scalar::F32 => self.take().map(|bytes| f32::from_le_bytes(bytes).into()),
            Scalar::F64 => self.take().map(f64::from_le_bytes),
        }
    }
}

impl<const IS_BIG_ENDIAN: bool> Body for Binary<'_, IS_BIG_ENDIAN> {
    fn at(&self) -> Location {
        Location::Byte(self.offset)
    }

    fn has_more(&mut self) -> bool {
        let is_padding = |byte: &u8| *byte == 0 || byte.is_ascii_whitespace();
        !self.bytes[self.offset..].iter().all(is_padding)
    }

    fn plain_triangles(&mut self, count: usize, vertices: usize, corners: &mut Vec<u32>) -> usize {
        let records = self.bytes[self.offset..].as_chunks::<13>().0;
        let before = corners.len();
        corners.reserve(3 * count.min(records.len()));
        let index = if IS_BIG_ENDIAN {
            u32::from_be_bytes
        } else {
            u32::from_le_bytes
        };
        for &[length, ref indices @ ..] in records.iter().take(count) {
            let [a, b, c]: [[u8; 4]; 3] = bytemuck::cast(*indices);
            let [a, b, c] = [index(a), index(b), index(c)];
            if length != 3 || a.max(b).max(c) as usize >= vertices {
                break;
            }
            corners.extend([a, b, c]);
        }
        let taken = (corners.len() - before) / 3;
        self.offset += 13 * taken;
        taken
    }

    fn table(&mut self, element: &Element) -> Option<Table<'_>> {
        // A first record gives the place of each property.
        let mut first = Binary::<false> {
            bytes: &self.bytes[self.offset..],
            offset: 0,
        };
        let mut columns = Vec::new();
        for property in &element.properties {
            columns.push((first.offset, property.scalar));
            first
                .number(property.scalar)
                .filter(|_| property.length.is_none() && !IS_BIG_ENDIAN)?;
        }
        let table = Table {
            start: self.offset,
            bytes: first
                .bytes
                .get(..first.offset.checked_mul(element.count)?)?,
            stride: first.offset,
            columns,
        };
        self.offset += table.bytes.len();
        Some(table)
    }

    #[inline(always)]
    fn value(&mut self, scalar: Scalar, _: &mut Source) -> Result<Option<f64>> {
        Ok(self.number(scalar))
    }
}
