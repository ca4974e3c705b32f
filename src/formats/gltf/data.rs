//! The accessors that read numbers from a glTF file's buffers.

use std::sync::Arc;

use glam::{DVec3, Vec3};
use gltf_json::accessor::ComponentType;
use gltf_json::buffer::View;
use gltf_json::validation::{Checked, USize64};
use gltf_json::{Accessor, Index, Root};

use super::buffers::Buffers;
use super::json::{Fallible, item, size};

/// Numbers that may be read for each byte of the buffers. Accessors can overlap and be shared, but
/// only a hostile file multiplies its data by more.
const NUMBERS_PER_BYTE: usize = 16;
/// Numbers that may be read from any file besides.
const FREE_NUMBERS: usize = 1 << 24;

pub(super) struct Data<'a> {
    pub(super) root: &'a Root,
    pub(super) buffers: Buffers<'a>,
    /// The numbers that may still be read.
    budget: usize,
    /// What the compressed primitive that is being read has in place of some accessors' views.
    pub(super) substitutes: Vec<(Index<Accessor>, Arc<Unpacked>)>,
}

/// The elements of an accessor, one after another, as a decoder gave them.
pub(super) struct Unpacked {
    pub(super) bytes: Vec<u8>,
    pub(super) component: ComponentType,
    pub(super) width: usize,
    pub(super) count: usize,
}

impl<'a> Data<'a> {
    pub(super) fn new(root: &'a Root, buffers: Buffers<'a>) -> Self {
        Self {
            root,
            budget: NUMBERS_PER_BYTE * buffers.total() + FREE_NUMBERS,
            buffers,
            substitutes: Vec::new(),
        }
    }

    /// Lets more be read, for so many bytes that were decoded.
    pub(super) fn allow(&mut self, bytes: usize) {
        self.budget += NUMBERS_PER_BYTE * bytes;
    }

    pub(super) fn count(&self, index: Index<Accessor>) -> Fallible<usize> {
        Ok(size(Some(
            item(&self.root.accessors, index, "accessor")?.count,
        )))
    }

    /// An accessor's elements as `N` numbers each, of any component type. Missing ones are 1.
    pub(super) fn read<const N: usize, T: Copy>(
        &mut self,
        index: Index<Accessor>,
        convert: impl Fn([f64; N]) -> T,
    ) -> Fallible<Vec<T>> {
        let accessor = item(&self.root.accessors, index, "accessor")?;
        let mut layout = Layout::of(accessor, index)?;
        let substitute = self.substitutes.iter().find(|(of, _)| *of == index);
        let substitute = substitute.map(|(_, unpacked)| unpacked.clone());
        let count = match &substitute {
            Some(unpacked) => unpacked.count,
            None => self.count(index)?,
        };
        self.spend(index, count.saturating_mul(N))?;
        let (bytes, stride) = match (&substitute, accessor.buffer_view) {
            (Some(unpacked), _) => {
                layout.component = unpacked.component;
                layout.width = unpacked.width;
                (Some(&unpacked.bytes[..]), None)
            }
            (None, Some(view)) => {
                let (bytes, stride) = self.tail(view, accessor.byte_offset)?;
                (Some(bytes), stride)
            }
            (None, None) => (None, None),
        };
        let mut values: Vec<T> = match bytes {
            Some(bytes) => layout
                .elements(bytes, stride, count)
                .ok_or_else(|| fault(index, PAST_VIEW))?
                .map(|bytes| convert(layout.decode(bytes)))
                .collect(),
            None => vec![convert([0.0; N]); count],
        };
        for (at, numbers) in self.sparse(index)? {
            let out_of_range = || fault(index, "a sparse index is out of range");
            *values.get_mut(at).ok_or_else(out_of_range)? = convert(numbers);
        }
        Ok(values)
    }

    /// Those of its vectors that are not zero, each with its place. One that is all sparse costs
    /// only what it states.
    pub(super) fn read_nonzero(&mut self, index: Index<Accessor>) -> Fallible<Vec<(usize, Vec3)>> {
        let vector = |xyz| DVec3::from(xyz).as_vec3();
        let is_nonzero = |(_, vector): &(usize, Vec3)| *vector != Vec3::ZERO;
        if item(&self.root.accessors, index, "accessor")?
            .buffer_view
            .is_some()
        {
            let all = self.read(index, vector)?.into_iter().enumerate();
            return Ok(all.filter(is_nonzero).collect());
        }
        let stated = self.sparse(index)?.into_iter();
        Ok(stated
            .map(|(at, xyz)| (at, vector(xyz)))
            .filter(is_nonzero)
            .collect())
    }

    /// All the numbers of its scalars or vectors.
    pub(super) fn read_flat(&mut self, index: Index<Accessor>) -> Fallible<Vec<f32>> {
        fn narrow<const N: usize>(numbers: [f64; N]) -> [f32; N] {
            numbers.map(|number| number as f32)
        }
        let accessor = item(&self.root.accessors, index, "accessor")?;
        Ok(match Layout::of(accessor, index)?.width {
            1 => self.read(index, narrow::<1>)?.into_flattened(),
            3 => self.read(index, narrow::<3>)?.into_flattened(),
            4 => self.read(index, narrow::<4>)?.into_flattened(),
            _ => return Err(fault(index, "its type is not one that a node has")),
        })
    }

    /// For the numbers that posing a mesh takes, which a small file could ask for without end.
    pub(super) fn spend_on_poses(&mut self, count: usize) -> Fallible<()> {
        let left = self.budget.checked_sub(count);
        self.budget = left.ok_or_else(|| {
            format!(
                "the vertices of its distinct poses are past the limit of {FREE_NUMBERS}, \
                 and {NUMBERS_PER_BYTE} more for each byte of its buffers"
            )
        })?;
        Ok(())
    }

    /// The elements that an accessor states one by one, each with its place.
    fn sparse<const N: usize>(
        &mut self,
        index: Index<Accessor>,
    ) -> Fallible<Vec<(usize, [f64; N])>> {
        let accessor = item(&self.root.accessors, index, "accessor")?;
        let Some(sparse) = &accessor.sparse else {
            return Ok(Vec::new());
        };
        let Checked::Valid(component) = sparse.indices.component_type else {
            return Err(fault(index, "its sparse type is unknown"));
        };
        let place = Layout {
            component: component.0,
            width: 1,
            is_normalized: false,
        };
        let layout = Layout::of(accessor, index)?;
        let count = size(Some(sparse.count));
        self.spend(index, count.saturating_mul(N))?;
        let elements = |view, offset, layout: Layout| {
            let (bytes, stride) = self.tail(view, Some(offset))?;
            let elements = layout.elements(bytes, stride, count);
            elements.ok_or_else(|| fault(index, PAST_VIEW))
        };
        let places = elements(
            sparse.indices.buffer_view,
            sparse.indices.byte_offset,
            place,
        )?;
        let values = elements(sparse.values.buffer_view, sparse.values.byte_offset, layout)?;
        let decode = |(at, bytes)| (place.decode::<1>(at)[0] as usize, layout.decode(bytes));
        Ok(places.zip(values).map(decode).collect())
    }

    /// A view's bytes from `offset` on, and its stride.
    fn tail(&self, view: Index<View>, offset: Option<USize64>) -> Fallible<(&[u8], Option<usize>)> {
        let (bytes, stride) = self.buffers.view(view)?;
        Ok((bytes.get(size(offset)..).unwrap_or_default(), stride))
    }

    fn spend(&mut self, index: Index<Accessor>, numbers: usize) -> Fallible<()> {
        let left = self.budget.checked_sub(numbers);
        self.budget =
            left.ok_or_else(|| fault(index, "it counts more than the buffers can hold"))?;
        Ok(())
    }
}

const PAST_VIEW: &str = "it reaches past its view";

fn fault(index: Index<Accessor>, cause: &str) -> String {
    format!("accessor {}: {cause}", index.value())
}

#[derive(Clone, Copy)]
struct Layout {
    component: ComponentType,
    width: usize,
    is_normalized: bool,
}

impl Layout {
    fn of(accessor: &Accessor, index: Index<Accessor>) -> Fallible<Self> {
        let (Checked::Valid(component), Checked::Valid(shape)) =
            (accessor.component_type, accessor.type_)
        else {
            return Err(fault(index, "its type is unknown"));
        };
        Ok(Self {
            component: component.0,
            width: shape.multiplicity(),
            is_normalized: accessor.normalized,
        })
    }

    /// `None` unless all `count` are there.
    fn elements(
        self,
        bytes: &[u8],
        stride: Option<usize>,
        count: usize,
    ) -> Option<impl Iterator<Item = &[u8]>> {
        let size = self.component.size() * self.width;
        let stride = stride.unwrap_or(size).max(size);
        let needed = count
            .saturating_sub(1)
            .checked_mul(stride)?
            .checked_add(size)?;
        (count == 0 || needed <= bytes.len())
            .then(|| (0..count).map(move |index| &bytes[index * stride..][..size]))
    }

    #[inline]
    fn decode<const N: usize>(self, element: &[u8]) -> [f64; N] {
        let mut numbers = [1.0; N];
        for (number, b) in numbers
            .iter_mut()
            .zip(element.chunks_exact(self.component.size()))
        {
            let (value, full) = match self.component {
                ComponentType::I8 => (f64::from(b[0] as i8), 127.0),
                ComponentType::U8 => (f64::from(b[0]), 255.0),
                ComponentType::I16 => (f64::from(i16::from_le_bytes([b[0], b[1]])), 32_767.0),
                ComponentType::U16 => (f64::from(u16::from_le_bytes([b[0], b[1]])), 65_535.0),
                ComponentType::U32 => {
                    (f64::from(u32::from_le_bytes([b[0], b[1], b[2], b[3]])), 1.0)
                }
                ComponentType::F32 => {
                    (f64::from(f32::from_le_bytes([b[0], b[1], b[2], b[3]])), 1.0)
                }
            };
            *number = if self.is_normalized && full > 1.0 {
                (value / full).max(-1.0)
            } else {
                value
            };
        }
        numbers
    }
}
