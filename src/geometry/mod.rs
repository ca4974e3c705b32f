//! Algorithms on meshes, and the built-in shapes.

pub(crate) mod attributes;
pub(crate) mod bezier;
pub(crate) mod bounds;
pub(crate) mod bulk;
mod cells;
pub(crate) mod coplanar;
pub(crate) mod deform;
pub(crate) mod deformed;
mod formula;
mod grid;
pub(crate) mod implicit;
mod lanes;
pub(crate) mod matrix;
pub(crate) mod mend;
pub(crate) mod mesh;
mod normals;
pub(crate) mod options;
pub(crate) mod orientation;
pub(crate) mod parametric;
pub(crate) mod plane;
pub(crate) mod section;
pub(crate) mod shapes;
pub(crate) mod soup;
mod tangents;
pub(crate) mod triangulate;
pub(crate) mod vertices;
pub(crate) mod weld;
