//! Image files, as RGBA bytes.

use std::io::Cursor;

use image::{ColorType, ImageDecoder, ImageFormat};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::contain::contain;
use super::grey_tiff::GreyTiff;
use super::input::refuse_lfs_pointer;
use super::memory::{require_room, zeroed};
use super::shrink::Shrinker;
use super::{ktx2, limits};

/// Deflate packs at most 1032 bytes into one, and a texel takes at least a bit.
const TEXELS_PER_BYTE: u64 = 1032 * 8;
/// WebP and Basis Universal can state one flat colour in a few bytes, whatever its size. So many
/// texels are taken on trust.
const FLAT_TEXELS: u64 = limits::TEXTURE_TEXELS;

pub(crate) struct Decoded {
    /// Top row first, with straight alpha. Deeper samples are rounded to bytes.
    pub(crate) pixels: Vec<[u8; 4]>,
    pub(crate) channels: Channels,
}

impl Decoded {
    fn new(pixels: Vec<[u8; 4]>, kind: ColorType) -> Self {
        let channels = if kind.has_alpha() {
            Channels::Rgba
        } else {
            Channels::Rgb
        };
        Self { pixels, channels }
    }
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
    match bytes {
        // BigTIFF, which the `image` crate decodes but does not recognize.
        [b'I', b'I', 43, 0, ..] | [b'M', b'M', 0, 43, ..] => ImageFormat::Tiff,
        // TGA is the one format without a signature.
        _ => image::guess_format(bytes).unwrap_or(ImageFormat::Tga),
    }
}

/// The width and the height, if the file is long enough to hold so many texels.
pub(crate) fn size_of(bytes: &[u8]) -> Result<[u32; 2], String> {
    refuse_lfs_pointer(bytes)?;
    let (size, on_trust) = contain(|| match format_of(bytes) {
        _ if ktx2::is_ktx2(bytes) => Ok((ktx2::size_of(bytes)?, FLAT_TEXELS)),
        ImageFormat::Tiff if let Some(image) = GreyTiff::open(bytes) => Ok((image.size, 0)),
        ImageFormat::WebP => Ok((decoder(bytes)?.dimensions().into(), FLAT_TEXELS)),
        _ => Ok((decoder(bytes)?.dimensions().into(), 0)),
    })?;
    let [width, height] = size.map(u64::from);
    if width * height > on_trust + bytes.len() as u64 * TEXELS_PER_BYTE {
        return Err(format!(
            "cut short: {} bytes cannot hold an image of {width}x{height}",
            bytes.len()
        ));
    }
    if !(1..=limits::IMAGE_TEXELS).contains(&(width * height))
        || width.max(height) > limits::IMAGE_SIDE
    {
        return Err(format!(
            "an image of {width}x{height} is past the limit of {} texels, and {} each way",
            limits::IMAGE_TEXELS,
            limits::IMAGE_SIDE
        ));
    }
    Ok(size)
}

/// `stated` is what [`size_of`] gave, and `size` is that or less.
pub(crate) fn decode(bytes: &[u8], stated: [u32; 2], size: [u32; 2]) -> Result<Decoded, String> {
    contain(|| {
        let width = stated[0] as usize;
        let texels = width * stated[1] as usize;
        if stated == size
            && format_of(bytes) == ImageFormat::Jpeg
            && let Some(decoder) = color_jpeg(bytes)
        {
            return read_color_jpeg(decoder, texels);
        }
        let mut shrinker = Shrinker::new(stated, size)?;
        let mut rgba = vec![[0; 4]; width];
        let mut add_row = |kind: ColorType, row: &[u8]| {
            to_rgba(kind, row, &mut rgba);
            shrinker.add_row(&rgba);
        };
        let kind = if ktx2::is_ktx2(bytes) {
            require_room(6 * texels)?;
            let whole = ktx2::decode(bytes)?;
            whole
                .chunks_exact(4 * width)
                .for_each(|row| add_row(ColorType::Rgba8, row));
            ColorType::Rgba8
        } else if let Some(image) = GreyTiff::open(bytes) {
            image.read(|row| add_row(ColorType::Rgba8, row.as_flattened()))?;
            ColorType::Rgba8
        } else if let Some(reader) = png_by_rows(bytes) {
            read_png_rows(reader, add_row)?
        } else {
            read_whole(bytes, add_row)?
        };
        Ok(Decoded::new(shrinker.pixels, kind))
    })
}

/// Whether it is a JPEG with no end after its last scan. Its decoder fills the rest with grey.
pub(crate) fn is_unfinished(bytes: &[u8]) -> bool {
    let after_end = || &bytes[memchr::memmem::rfind(bytes, &[0xff, 0xd9]).unwrap_or(0)..];
    format_of(bytes) == ImageFormat::Jpeg
        && memchr::memmem::find(after_end(), &[0xff, 0xda]).is_some()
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

fn unreadable(error: impl std::fmt::Display) -> String {
    format!("not a readable PNG, JPEG, WebP, TIFF, KTX2, TGA, BMP, PPM or PAM image ({error})")
}

fn decoder(bytes: &[u8]) -> Result<impl ImageDecoder, String> {
    let format = format_of(bytes);
    let mut reader = image::ImageReader::with_format(Cursor::new(bytes), format);
    reader.no_limits();
    reader.into_decoder().map_err(|error| match format {
        // That was only the last guess.
        ImageFormat::Tga => unreadable("it begins as none of these does"),
        _ => unreadable(error),
    })
}

fn read_whole(
    bytes: &[u8],
    mut add_row: impl FnMut(ColorType, &[u8]),
) -> Result<ColorType, String> {
    let decoder = decoder(bytes)?;
    let kind = decoder.color_type();
    let stride = decoder.dimensions().0 as usize * usize::from(kind.bytes_per_pixel());
    let mut whole = zeroed(usize::try_from(decoder.total_bytes()).unwrap_or(usize::MAX))?;
    // The most that a decoder keeps besides: a progressive JPEG's coefficients are 16 bits each.
    require_room(whole.len().saturating_mul(2))?;
    decoder.read_image(&mut whole).map_err(unreadable)?;
    whole
        .chunks_exact(stride)
        .for_each(|row| add_row(kind, row));
    Ok(kind)
}

type JpegReader<'a> = JpegDecoder<ZCursor<&'a [u8]>>;

/// `None` unless it is YCbCr, as nearly all are. That decodes straight to RGBA, which the `image` crate
/// does not ask for.
fn color_jpeg(bytes: &[u8]) -> Option<JpegReader<'_>> {
    let options = DecoderOptions::default()
        .jpeg_set_out_colorspace(ColorSpace::RGBA)
        .set_strict_mode(false)
        .set_max_width(usize::MAX)
        .set_max_height(usize::MAX);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers().ok()?;
    let is_color =
        decoder.input_colorspace()? == ColorSpace::YCbCr && decoder.info()?.components == 3;
    is_color.then_some(decoder)
}

fn read_color_jpeg(mut decoder: JpegReader<'_>, texels: usize) -> Result<Decoded, String> {
    let mut pixels: Vec<[u8; 4]> = zeroed(texels)?;
    // A progressive JPEG's coefficients are 16 bits each.
    require_room(6 * texels)?;
    decoder
        .decode_into(pixels.as_flattened_mut())
        .map_err(unreadable)?;
    // A file that is cut short leaves its last rows grey, alpha and all.
    for texel in pixels
        .iter_mut()
        .rev()
        .take_while(|texel| texel[3] != u8::MAX)
    {
        texel[3] = u8::MAX;
    }
    Ok(Decoded::new(pixels, ColorType::Rgb8))
}

type PngReader<'a> = png::Reader<Cursor<&'a [u8]>>;

/// `None` unless it is a PNG whose rows come in order.
fn png_by_rows(bytes: &[u8]) -> Option<PngReader<'_>> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::EXPAND);
    decoder
        .read_info()
        .ok()
        .filter(|reader| !reader.info().interlaced)
}

fn read_png_rows(
    mut reader: PngReader<'_>,
    mut add_row: impl FnMut(ColorType, &[u8]),
) -> Result<ColorType, String> {
    use ColorType::{L8, La8, Rgb8, Rgba8};
    let (color, depth) = reader.output_color_type();
    let kind = [L8, La8, Rgb8, Rgba8][color.samples() - 1];
    let mut narrowed = Vec::new();
    for _ in 0..reader.info().height {
        let row = reader.next_row().map_err(unreadable)?;
        let row = row.ok_or_else(|| unreadable("it lacks rows"))?.data();
        if depth == png::BitDepth::Sixteen {
            narrowed.clear();
            narrowed.extend(
                row.as_chunks()
                    .0
                    .iter()
                    .map(|&it| narrow(u16::from_be_bytes(it))),
            );
            add_row(kind, &narrowed);
        } else {
            add_row(kind, row);
        }
    }
    Ok(kind)
}

fn narrow(sample: u16) -> u8 {
    ((u32::from(sample) + 128) / 257) as u8
}

fn to_rgba(kind: ColorType, row: &[u8], rgba: &mut [[u8; 4]]) {
    fn fill<const N: usize>(
        bytes: &[u8],
        rgba: &mut [[u8; 4]],
        texel: impl Fn([u8; N]) -> [u8; 4],
    ) {
        let pairs = rgba.iter_mut().zip(bytes.as_chunks().0);
        pairs.for_each(|(out, &stored)| *out = texel(stored));
    }
    let of_short = |&sample: &[u8; 2]| narrow(u16::from_ne_bytes(sample));
    let of_float = |&sample: &[u8; 4]| (f32::from_ne_bytes(sample) * 255.0).round() as u8;
    let bytes: &[u8] = match kind.bytes_per_pixel() / kind.channel_count() {
        1 => row,
        2 => &Vec::from_iter(row.as_chunks().0.iter().map(of_short)),
        _ => &Vec::from_iter(row.as_chunks().0.iter().map(of_float)),
    };
    match kind.channel_count() {
        1 => fill(bytes, rgba, |[grey]| [grey, grey, grey, u8::MAX]),
        2 => fill(bytes, rgba, |[grey, alpha]| [grey, grey, grey, alpha]),
        3 => {
            // Four texels are three words, which spares a load and a store for each byte.
            let (fours, rest) = rgba.as_chunks_mut::<4>();
            let (twelves, last) = bytes.as_chunks::<12>();
            for (out, &stored) in fours.iter_mut().zip(twelves) {
                let [a, b, c] = bytemuck::cast::<_, [[u8; 4]; 3]>(stored).map(u32::from_le_bytes);
                let words = [a, a >> 24 | b << 8, b >> 16 | c << 16, c >> 8];
                *out = words.map(|word| (word | 0xff << 24).to_le_bytes());
            }
            fill(last, rest, |[r, g, b]| [r, g, b, u8::MAX]);
        }
        _ => fill(bytes, rgba, |texel| texel),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_jpeg_is_opaque_and_as_the_image_crate_reads_it_even_cut_short() {
        for size @ [width, height] in [[5, 3], [67, 90]] {
            let texel = |x: u32, y: u32| image::Rgb([3 * x, 2 * y, x * y].map(|it| it as u8));
            let mut whole = Cursor::new(Vec::new());
            let picture = image::RgbImage::from_fn(width, height, texel);
            picture.write_to(&mut whole, ImageFormat::Jpeg).unwrap();
            let whole = whole.into_inner();
            let cut = if width > 5 { whole.len() / 3 } else { 0 };
            for bytes in [&whole[..], &whole[..whole.len() - cut]] {
                assert!(color_jpeg(bytes).is_some());
                assert_eq!(is_unfinished(bytes), bytes.len() < whole.len());
                let wanted = image::load_from_memory(bytes).unwrap().into_rgba8();
                let found = decode(bytes, size, size).unwrap().pixels;
                assert!(found.as_flattened() == wanted.as_raw(), "{size:?}");
            }
        }
    }
}
