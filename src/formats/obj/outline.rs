//! What an OBJ file says besides numbers.

use crate::formats::groups::Groups;
use crate::geometry::mesh::Topology;
use crate::geometry::soup::Smoothing;

#[derive(Default)]
pub(super) struct Outline {
    pub(super) groups: Vec<Group>,
    /// What `o` and `g` name.
    pub(super) nodes: Groups,
    /// With those that nothing uses, which tobj leaves out.
    pub(super) vertices: usize,
    /// The arguments of `mtllib` and the distinct ones of `usemtl`, with their lines.
    pub(super) libraries: Vec<(String, usize)>,
    pub(super) materials: Vec<(String, usize)>,
    /// The value of a full colour channel, if any vertex has a colour. A negative one is absent.
    pub(super) full_color: Option<f64>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Group {
    pub(super) count: usize,
    pub(super) topology: Topology,
    /// An index into [`Outline::materials`].
    pub(super) material: Option<usize>,
    pub(super) smoothing: Smoothing,
    pub(super) node: u32,
    pub(super) has_uvs: bool,
    pub(super) has_normals: bool,
}
