//! Depths as a 16-bit PNG, as depth cameras and their data sets store them.

use std::path::Path;

use super::{png_encoder, unencodable};
use crate::base::error::{Error, Result, require};
use crate::base::output::write_atomically;

/// Writes `depths` times `scale` as a 16-bit grey PNG of `size`, in which 0 is nothing. A scale of
/// 1000 gives millimetres for a scene in metres. It fails if a depth is negative, or too great for
/// the scale.
pub fn save_depth_png(
    path: impl AsRef<Path>,
    size: [u32; 2],
    depths: &[f32],
    scale: f64,
) -> Result<()> {
    const KEY: &str = "the depth's scale";
    require(scale > 0.0 && scale.is_finite(), KEY, "more than 0")?;
    let count = size[0] as usize * size[1] as usize;
    require(depths.len() == count, "depths", "one for each pixel")?;
    require(
        depths.iter().all(|&depth| depth >= 0.0),
        "depths",
        "0 or more in a PNG; an .npy file can hold those behind an orthographic camera",
    )?;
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
    write_atomically(path.as_ref(), &bytes)
}
