//! What every reader produces: a file's content in one shape, not yet checked or triangulated.

use std::path::PathBuf;

use glam::DMat4;

use crate::geometry::bezier::Patch;
use crate::geometry::soup::{ABSENT, Soup};
use crate::material::resolved::FileMaterial;

#[derive(Default)]
pub(crate) struct Document {
    pub(crate) soups: Vec<Soup>,
    /// Where the soups stand, by index. A soup may stand many times.
    pub(crate) nodes: Vec<(usize, DMat4)>,
    pub(crate) materials: Vec<FileMaterial>,
    pub(crate) patches: Vec<Patch>,
    /// The other files that were read for it.
    pub(crate) references: Vec<PathBuf>,
}

impl From<Soup> for Document {
    fn from(soup: Soup) -> Self {
        Self {
            soups: vec![soup],
            nodes: vec![(0, DMat4::IDENTITY)],
            ..Self::default()
        }
    }
}

/// An index that a file gives as a number; a negative or broken one is out of every range.
pub(crate) fn index_from(value: f64) -> u32 {
    if value >= 0.0 { value as u32 } else { ABSENT }
}
