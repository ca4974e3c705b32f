//! Animated PNG files.

use super::{Image, png_encoder, unencodable};
use crate::base::error::Result;

/// An animated PNG that repeats for ever. The pictures are encoded as they come, and not kept.
pub(crate) fn encode(
    size: [u32; 2],
    per_second: u16,
    pictures: impl ExactSizeIterator<Item = Result<Image>>,
) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png_encoder(&mut bytes, size, png::Compression::Balanced);
    encoder
        .set_animated(pictures.len() as u32, 0)
        .and_then(|()| encoder.set_frame_delay(1, per_second))
        .map_err(unencodable)?;
    let mut writer = encoder.write_header().map_err(unencodable)?;
    for picture in pictures {
        writer
            .write_image_data(picture?.rgba())
            .map_err(unencodable)?;
    }
    writer.finish().map_err(unencodable)?;
    Ok(bytes)
}
