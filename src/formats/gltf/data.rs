//! A glTF file's buffers, and the accessors that read numbers from them.

use std::borrow::Cow;
use std::path::PathBuf;

use base64::Engine;
use gltf_json::accessor::ComponentType;
use gltf_json::validation::{Checked, USize64};
use gltf_json::{Accessor, Index, Root, buffer};

use crate::base::input::read_regular_file;
use crate::formats::source::{Source, excerpt};

/// Failures here are words alone; the caller says which file they are about.
pub(super) type Fallible<T> = Result<T, String>;

/// Numbers that may be read for each byte of the buffers. Accessors can overlap and be shared, but
/// only a hostile file multiplies its data by more.
const NUMBERS_PER_BYTE: usize = 16;

pub(super) struct Data<'a> {
    pub(super) root: &'a Root,
    buffers: Vec<Cow<'a, [u8]>>,
    /// The numbers that may still be read.
    budget: usize,
}

pub(super) fn item<'a, T>(list: &'a [T], index: Index<T>, what: &str) -> Fallible<&'a T> {
    list.get(index.value())
        .ok_or_else(|| format!("{what} {} does not exist", index.value()))
}

/// The bytes of a `data:` URI or of a regular file beside the model.
pub(super) fn fetch(
    uri: &str,
    source: &Source,
    references: &mut Vec<PathBuf>,
) -> Fallible<Vec<u8>> {
    if let Some(data) = uri.strip_prefix("data:") {
        let payload = data
            .split_once(";base64,")
            .ok_or("a data URI is not base64")?
            .1;
        let decoded =
            base64::engine::general_purpose::STANDARD_NO_PAD.decode(payload.trim_end_matches('='));
        return decoded.map_err(|error| format!("a data URI is damaged: {error}"));
    }
    if uri.contains("://") && !uri.starts_with("file:") {
        return Err(format!(
            "`{}` is a URL; only files beside the model are read",
            excerpt(uri)
        ));
    }
    let name = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
    let path = source.find(&name).or_else(|| source.find(uri));
    let path = path.ok_or_else(|| {
        format!(
            "`{}` was not found, or is not a regular file",
            excerpt(&name)
        )
    })?;
    references.push(path.clone());
    read_regular_file(&path).map_err(|error| error.to_string())
}

fn size(value: Option<USize64>) -> usize {
    value.map_or(0, |value| usize::try_from(value.0).unwrap_or(usize::MAX))
}

impl<'a> Data<'a> {
    /// `chunk` is the binary part of a GLB.
    pub(super) fn new(
        root: &'a Root,
        chunk: Option<&'a [u8]>,
        source: &Source,
        references: &mut Vec<PathBuf>,
    ) -> Fallible<Self> {
        let load = |(index, buffer): (usize, &buffer::Buffer)| match &buffer.uri {
            Some(uri) => fetch(uri, source, references)
                .map(Cow::Owned)
                .map_err(|cause| format!("buffer {index}: {cause}")),
            None => Ok(Cow::Borrowed(
                chunk.filter(|_| index == 0).unwrap_or_default(),
            )),
        };
        let buffers: Vec<Cow<'a, [u8]>> = root
            .buffers
            .iter()
            .enumerate()
            .map(load)
            .collect::<Fallible<_>>()?;
        let budget =
            NUMBERS_PER_BYTE * buffers.iter().map(|buffer| buffer.len()).sum::<usize>() + (1 << 24);
        Ok(Self {
            root,
            buffers,
            budget,
        })
    }

    /// A view's bytes, and its stride if it states one.
    pub(super) fn view(&self, index: Index<buffer::View>) -> Fallible<(&[u8], Option<usize>)> {
        let view = item(&self.root.buffer_views, index, "buffer view")?;
        let buffer = self
            .buffers
            .get(view.buffer.value())
            .and_then(|buffer| buffer.get(size(view.byte_offset)..));
        let bytes = buffer.and_then(|buffer| buffer.get(..size(Some(view.byte_length))));
        let cut = || {
            format!(
                "buffer {} is cut short: view {} reaches past its end",
                view.buffer.value(),
                index.value()
            )
        };
        Ok((
            bytes.ok_or_else(cut)?,
            view.byte_stride.map(|stride| stride.0),
        ))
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
        let count = self.count(index)?;
        let fault = |cause: &str| format!("accessor {}: {cause}", index.value());
        let (Checked::Valid(component), Checked::Valid(shape)) =
            (accessor.component_type, accessor.type_)
        else {
            return Err(fault("its type is unknown"));
        };
        let layout = Layout {
            component: component.0,
            width: shape.multiplicity(),
            is_normalized: accessor.normalized,
        };
        self.budget = self
            .budget
            .checked_sub(count.saturating_mul(N))
            .ok_or_else(|| fault("it counts more than the buffers can hold"))?;
        let elements = |view, offset, layout: Layout, count| {
            let (bytes, stride) = self.view(view)?;
            layout
                .elements(bytes.get(size(offset)..).unwrap_or_default(), stride, count)
                .ok_or_else(|| fault("it reaches past its view"))
        };
        let mut values: Vec<T> = match accessor.buffer_view {
            Some(view) => elements(view, accessor.byte_offset, layout, count)?
                .map(|bytes| convert(layout.decode(bytes)))
                .collect(),
            None => vec![convert([0.0; N]); count],
        };
        if let Some(sparse) = &accessor.sparse {
            let Checked::Valid(component) = sparse.indices.component_type else {
                return Err(fault("its sparse type is unknown"));
            };
            let place = Layout {
                component: component.0,
                width: 1,
                is_normalized: false,
            };
            let count = size(Some(sparse.count));
            let places = elements(
                sparse.indices.buffer_view,
                Some(sparse.indices.byte_offset),
                place,
                count,
            )?;
            for (at, bytes) in places.zip(elements(
                sparse.values.buffer_view,
                Some(sparse.values.byte_offset),
                layout,
                count,
            )?) {
                let [at] = place.decode(at);
                *values
                    .get_mut(at as usize)
                    .ok_or_else(|| fault("a sparse index is out of range"))? =
                    convert(layout.decode(bytes));
            }
        }
        Ok(values)
    }
}

#[derive(Clone, Copy)]
struct Layout {
    component: ComponentType,
    width: usize,
    is_normalized: bool,
}

impl Layout {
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
