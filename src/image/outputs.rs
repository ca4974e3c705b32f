//! A picture with the arrays that say what each of its pixels sees.

use std::path::Path;

use super::{Image, npy};
use crate::base::choice::choice;
use crate::base::error::{Error, Result};
use crate::base::output::write_atomically;
use crate::frame::matrices::Matrices;

choice! {
    /// One of the [`Outputs`].
    Output {
        /// The picture.
        Color = "color",
        /// The distance along the view axis.
        Depth = "depth",
        /// Unit normals in the world.
        Normals = "normals",
        /// The index of the object.
        ObjectIds = "object_ids",
        /// The index of the face.
        TriangleIds = "triangle_ids",
    }
}

/// What [`Renderer::render_outputs`](crate::Renderer::render_outputs) was asked for.
///
/// Each array has its top row first, and is of the nearest surface at each pixel's centre, glass
/// included, whatever `samples` is.
#[derive(Clone, PartialEq)]
#[non_exhaustive]
pub struct Outputs {
    /// The picture.
    pub color: Option<Image>,
    /// The distance along the view axis, in world units; 0 where there is nothing.
    pub depth: Option<Vec<f32>>,
    /// Unit vectors in the world, on the side that is seen, before any normal map; 0 where there
    /// is nothing.
    pub normals: Option<Vec<[f32; 3]>>,
    /// The index among the scene's objects; −1 where there is nothing, and on the ground.
    pub object_ids: Option<Vec<i32>>,
    /// The index among the object's faces, as its arrays or its file gave them; −1 where no such
    /// face is seen.
    pub triangle_ids: Option<Vec<i32>>,
    /// The camera, and the size of the arrays.
    pub matrices: Matrices,
}

impl Outputs {
    /// Writes one of them: the colour as a PNG, and any other as a NumPy `.npy` file with the shape
    /// `(height, width)`, or `(height, width, 3)`.
    pub fn save(&self, output: Output, path: impl AsRef<Path>) -> Result<()> {
        let [width, height] = self.matrices.size;
        let ids = |ids: &Option<Vec<i32>>| Some(npy::encode(&[height, width], ids.as_ref()?));
        let bytes = match output {
            Output::Color => self.color.as_ref().map(Image::to_png).transpose()?,
            Output::Depth => (self.depth.as_ref()).map(|it| npy::encode(&[height, width], it)),
            Output::Normals => (self.normals.as_ref())
                .map(|it| npy::encode(&[height, width, 3], it.as_flattened())),
            Output::ObjectIds => ids(&self.object_ids),
            Output::TriangleIds => ids(&self.triangle_ids),
        };
        write_atomically(path.as_ref(), &bytes.ok_or_else(|| absent(output))?)
    }
}

impl std::fmt::Debug for Outputs {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [width, height] = self.matrices.size;
        write!(f, "Outputs({width}x{height})")
    }
}

fn absent(output: Output) -> Error {
    Error::invalid("outputs", format!("`{output}` was not drawn"))
}
