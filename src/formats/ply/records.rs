//! The records of a PLY file's body, whatever their encoding.

use super::header::{Element, Scalar};
use crate::base::error::{Location, Result};
use crate::formats::source::Source;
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
    pub(super) fn list(&self, property: usize) -> &[f64] {
        &self.items[self.starts[property]
            ..self
                .starts
                .get(property + 1)
                .copied()
                .unwrap_or(self.items.len())]
    }
}

pub(super) trait Body {
    fn at(&self) -> Location;

    /// `None` at the end of the file.
    fn value(&mut self, scalar: Scalar, source: &mut Source) -> Result<Option<f64>>;

    /// Whether a list that the header promises is simply not there.
    fn lacks_list(&self) -> bool {
        false
    }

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

    #[inline(always)]
    fn read(&mut self, element: &Element, record: &mut Record, source: &mut Source) -> Result<()> {
        record.values.clear();
        record.items.clear();
        record.starts.clear();
        for (index, property) in element.properties.iter().enumerate() {
            record.starts.push(record.items.len());
            let is_absent = index > 0 && property.length.is_some() && self.lacks_list();
            let value = if is_absent {
                0.0
            } else {
                self.required(property.length.unwrap_or(property.scalar), element, source)?
            };
            record.values.push(value);
            for _ in 0..property.length.map_or(0, |_| value as usize) {
                record
                    .items
                    .push(self.required(property.scalar, element, source)?);
            }
        }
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

impl Body for Words<'_> {
    fn at(&self) -> Location {
        Words::at(self)
    }

    fn value(&mut self, _: Scalar, source: &mut Source) -> Result<Option<f64>> {
        self.next()
            .map(|word| crate::formats::text::number(word, self.line, source))
            .transpose()
    }

    fn lacks_list(&self) -> bool {
        self.is_at_line_end()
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
}

impl<const IS_BIG_ENDIAN: bool> Body for Binary<'_, IS_BIG_ENDIAN> {
    fn at(&self) -> Location {
        Location::Byte(self.offset)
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

    #[inline(always)]
    fn value(&mut self, scalar: Scalar, _: &mut Source) -> Result<Option<f64>> {
        Ok(match scalar {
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
        })
    }
}
