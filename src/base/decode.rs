//! Image files, as RGBA bytes.

use std::io::Cursor;

use image::ImageFormat;

use super::contain::contain;
use super::{ktx2, limits};

/// Deflate packs at most 1032 bytes into one, and a texel takes at least a bit.
const TEXELS_PER_BYTE: u64 = 1032 * 8;
/// WebP and Basis Universal can state one flat colour in a few bytes, whatever its size. So many
/// texels are taken on trust.
const FLAT_TEXELS: u64 = 4096 * 4096;

pub(crate) struct Decoded {
    pub(crate) size: [u32; 2],
    /// Top row first, with straight alpha. Deeper samples are rounded to bytes.
    pub(crate) pixels: Vec<[u8; 4]>,
    pub(crate) channels: Channels,
}

/// What an image's file held.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Channels {
    #[default]
    Rgba,
    /// Its alpha reads as 255, and says nothing.
    Rgb,
}

pub(crate) fn format_of(bytes: &[u8]) -> ImageFormat {
    // TGA is the one format without a signature.
    image::guess_format(bytes).unwrap_or(ImageFormat::Tga)
}

pub(crate) fn decode(bytes: &[u8]) -> Result<Decoded, String> {
    contain(|| {
        if !ktx2::is_ktx2(bytes) {
            return decode_common(bytes);
        }
        let (size, rgba) = ktx2::decode(bytes, |size| check_size(size, bytes, FLAT_TEXELS))?;
        Ok(Decoded::new(size, rgba, Channels::Rgba))
    })
}

/// Whether it is in a format whose compression changes nearly every pixel.
pub(crate) fn is_lossy(bytes: &[u8]) -> bool {
    match format_of(bytes) {
        ImageFormat::Jpeg => true,
        ImageFormat::WebP => image_webp::WebPDecoder::new(Cursor::new(bytes))
            .is_ok_and(|mut decoder| decoder.is_lossy()),
        _ => ktx2::is_ktx2(bytes),
    }
}

fn decode_common(bytes: &[u8]) -> Result<Decoded, String> {
    let format = format_of(bytes);
    let reader = || image::ImageReader::with_format(Cursor::new(bytes), format);
    let unreadable = |error: image::ImageError| {
        format!("not a readable PNG, JPEG, WebP, KTX2, TGA, BMP, PPM or PAM image ({error})")
    };
    let size = reader().into_dimensions().map_err(unreadable)?.into();
    let on_trust = match format {
        ImageFormat::WebP => FLAT_TEXELS,
        _ => 0,
    };
    check_size(size, bytes, on_trust)?;
    let mut reader = reader();
    reader.no_limits();
    let image = reader.decode().map_err(unreadable)?;
    let channels = if image.has_alpha() {
        Channels::Rgba
    } else {
        Channels::Rgb
    };
    Ok(Decoded::new(size, image.into_rgba8().into_raw(), channels))
}

fn check_size([width, height]: [u32; 2], bytes: &[u8], on_trust: u64) -> Result<(), String> {
    if width.max(height) > limits::TEXTURE_SIDE || width.min(height) == 0 {
        return Err(format!(
            "an image of {width}x{height} is past the limit of {} each way",
            limits::TEXTURE_SIDE
        ));
    }
    if u64::from(width) * u64::from(height) > on_trust + bytes.len() as u64 * TEXELS_PER_BYTE {
        return Err(format!(
            "cut short: {} bytes cannot hold an image of {width}x{height}",
            bytes.len()
        ));
    }
    Ok(())
}

impl Decoded {
    fn new(size: [u32; 2], rgba: Vec<u8>, channels: Channels) -> Self {
        Self {
            size,
            pixels: bytemuck::try_cast_vec(rgba)
                .unwrap_or_else(|(_, rgba)| rgba.as_chunks().0.to_vec()),
            channels,
        }
    }
}
