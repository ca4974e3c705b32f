//! Readers for model files. Each settles its format's oddities and yields a [`Document`].

pub(crate) mod bpt;
pub(crate) mod document;
mod obj;
pub(crate) mod source;
pub(crate) mod text;

use self::document::Document;
use self::source::Source;
use crate::base::error::Result;

pub(crate) fn read(bytes: &[u8], source: &mut Source) -> Result<Document> {
    obj::read(&text::decode(bytes), source)
}
