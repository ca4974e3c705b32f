//! Validated models, made from files, shapes, formulas or arrays.

mod assemble;
pub(crate) mod info;
pub(crate) mod model;
