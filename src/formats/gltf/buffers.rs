//! A glTF file's buffers, and the views into them.

use std::borrow::Cow;
use std::path::PathBuf;

use base64::Engine;
use gltf_json::{Index, Root, buffer};

use super::json::{Fallible, item, size};
use crate::base::input::read_regular_file;
use crate::formats::source::{Source, excerpt};

pub(super) struct Buffers<'a> {
    root: &'a Root,
    buffers: Vec<Cow<'a, [u8]>>,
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

impl<'a> Buffers<'a> {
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
        Ok(Self { root, buffers })
    }

    /// The bytes of them all.
    pub(super) fn total(&self) -> usize {
        self.buffers.iter().map(|buffer| buffer.len()).sum()
    }

    /// A view's bytes, and its stride if it states one.
    pub(super) fn view(&self, index: Index<buffer::View>) -> Fallible<(&[u8], Option<usize>)> {
        let view = item(&self.root.buffer_views, index, "buffer view")?;
        let stride = view.byte_stride.map(|stride| stride.0);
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
        Ok((bytes.ok_or_else(cut)?, stride))
    }
}
