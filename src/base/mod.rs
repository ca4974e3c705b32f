//! Small types that every layer shares.

pub(crate) mod choice;
pub(crate) mod color;
pub(crate) mod contain;
pub(crate) mod counts;
pub(crate) mod decode;
pub(crate) mod error;
mod grey_tiff;
pub(crate) mod input;
mod ktx2;
pub(crate) mod limits;
pub(crate) mod memory;
pub(crate) mod output;
pub(crate) mod progress;
pub(crate) mod rounding;
mod shrink;
pub(crate) mod stopwatch;
