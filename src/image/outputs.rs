//! A picture with the arrays that say what each of its pixels sees.

use std::path::Path;

use super::{Image, npy, png_encoder, unencodable};
use crate::base::choice::choice;
use crate::base::error::{Error, Result, require};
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

    /// Writes the depth times `scale` as a 16-bit grey PNG, in which 0 is nothing. A scale of 1000
    /// gives millimetres for a scene in metres. It fails if a depth is too great for the scale.
    pub fn save_depth_png(&self, path: impl AsRef<Path>, scale: f64) -> Result<()> {
        let depth = self.depth.as_ref().ok_or_else(|| absent(Output::Depth))?;
        write_atomically(path.as_ref(), &depth_png(self.matrices.size, depth, scale)?)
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

fn depth_png(size: [u32; 2], depths: &[f32], scale: f64) -> Result<Vec<u8>> {
    const KEY: &str = "the depth's scale";
    require(scale > 0.0 && scale.is_finite(), KEY, "more than 0")?;
    let greatest = f64::from(depths.iter().copied().fold(0.0, f32::max));
    if (greatest * scale).round() > f64::from(u16::MAX) {
        let fitting = libm::exp10(libm::log10(f64::from(u16::MAX) / greatest).floor());
        let message = format!(
            "a depth of {greatest:.1} times {scale} does not fit in 16 bits; a scale of {fitting} does"
        );
        return Err(Error::invalid(KEY, message));
    }
    let sample = |&depth: &f32| {
        // A surface must not round to nothing.
        let steps = ((f64::from(depth) * scale).round() as u16).max(u16::from(depth != 0.0));
        steps.to_be_bytes()
    };
    let mut bytes = Vec::new();
    let mut encoder = png_encoder(&mut bytes, size, png::Compression::Fast);
    encoder.set_color(png::ColorType::Grayscale);
    encoder.set_depth(png::BitDepth::Sixteen);
    let mut writer = encoder.write_header().map_err(unencodable)?;
    let samples = Vec::from_iter(depths.iter().flat_map(sample));
    let written = writer.write_image_data(&samples);
    written
        .and_then(|()| writer.finish())
        .map_err(unencodable)?;
    Ok(bytes)
}
