//! From a file's polygons, or a shape's formula, to validated triangle meshes.

mod assemble;
mod bezier;
pub(crate) mod bounds;
mod formula;
mod grid;
mod implicit;
pub(crate) mod info;
pub(crate) mod mesh;
pub(crate) mod model;
mod normals;
pub(crate) mod options;
mod orientation;
pub(crate) mod parametric;
pub(crate) mod plane;
pub(crate) mod shapes;
mod triangulate;
mod vertices;
mod weld;
