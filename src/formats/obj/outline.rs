//! What an OBJ file says of its materials.

/// The arguments of `mtllib` and the distinct ones of `usemtl`, with their lines.
#[derive(Default)]
pub(super) struct Outline {
    pub(super) libraries: Vec<(String, usize)>,
    pub(super) materials: Vec<(String, usize)>,
}
