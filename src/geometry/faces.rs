//! Which of the caller's faces each triangle came from, through every cut, drop and reordering.

/// In place of a face: the triangle is Lambent's own, as the cap of a section is.
pub(crate) const NO_FACE: u32 = u32::MAX;

#[derive(Clone, Default)]
pub(crate) struct FaceNumbers {
    /// The faces in the meshes that come before this one in its file.
    pub(crate) first: u32,
    /// For each triangle. Empty where each is still in its place, as in most large meshes.
    pub(crate) listed: Vec<u32>,
}

impl FaceNumbers {
    pub(crate) fn of(&self, triangle: u32) -> u32 {
        let own = self.listed.get(triangle as usize).unwrap_or(&triangle);
        own.saturating_add(self.first)
    }

    /// Those of these `triangles`, in turn.
    pub(crate) fn picked(&self, triangles: impl Iterator<Item = u32>) -> Self {
        Self {
            first: 0,
            listed: triangles.map(|triangle| self.of(triangle)).collect(),
        }
    }
}
