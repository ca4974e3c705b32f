//! Validated models, made from files, shapes, formulas or arrays.

mod assemble;
mod checks;
pub(crate) mod cuts;
pub(crate) mod decals;
mod graph;
pub(crate) mod info;
mod keyframes;
pub(crate) mod model;
mod moment;
pub(crate) mod motion;
pub(crate) mod node;
pub(crate) mod outline;
pub(crate) mod owner;
pub(crate) mod playing;
mod rest;
mod strays;
