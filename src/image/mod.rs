//! Finished pictures, and the files that hold them.

pub(crate) mod apng;
pub(crate) mod depth;
pub(crate) mod depth_png;
pub(crate) mod gif;
pub(crate) mod npy;
pub(crate) mod outputs;
mod palette;
pub(crate) mod sheet;

use std::fmt;
use std::path::Path;

use crate::base::decode::{Channels, Decoded, decode, format_of, is_lossy, size_of};
use crate::base::error::{Error, Result, require};
use crate::base::input::read_input;
use crate::base::limits;
use crate::base::output::write_atomically;

/// A picture: 8-bit RGBA with straight alpha, top row first.
#[derive(Clone, Default, Eq)]
pub struct Image {
    size: [u32; 2],
    pub(crate) pixels: Vec<[u8; 4]>,
    pub(crate) channels: Channels,
}

impl PartialEq for Image {
    fn eq(&self, other: &Self) -> bool {
        self.size == other.size && self.pixels == other.pixels
    }
}

impl Image {
    /// From RGBA bytes, top row first.
    pub fn from_rgba(width: u32, height: u32, rgba: &[u8]) -> Result<Self> {
        limits::check_picture_size([width, height])?;
        require(
            rgba.len() == 4 * width as usize * height as usize,
            "rgba",
            "4 bytes for each pixel",
        )?;
        Ok(Self::from_pixels(
            [width, height],
            rgba.as_chunks().0.to_vec(),
        ))
    }

    /// Reads a PNG, JPEG, WebP, TIFF, TGA, BMP, PPM or PAM file. Its values are taken as they are, whatever
    /// it says of gamma. If it has no alpha, a comparison judges its colours alone.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::decode(&read_input(path)?, path)
    }

    /// Reads another renderer's picture for a comparison. It refuses a lossy file, whose pixels are
    /// not those that were drawn.
    pub fn open_to_judge(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = read_input(path)?;
        let format = format_of(&bytes);
        if is_lossy(&bytes) {
            let why = "a JPEG cannot be judged, nor a lossy WebP or a KTX2, since its compression changes \
                       nearly every pixel; write a PNG, PPM, PAM, TGA or BMP from the renderer itself";
            return Err(Error::input(path, why));
        }
        let mut picture = Self::decode(&bytes, path)?;
        // Writers of these often pad a pixel to four bytes with a zero.
        let may_pad = matches!(format, image::ImageFormat::Tga | image::ImageFormat::Bmp);
        if may_pad && picture.pixels.iter().all(|pixel| pixel[3] == 0) {
            picture.drop_alpha();
        }
        Ok(picture)
    }

    fn decode(bytes: &[u8], path: &Path) -> Result<Self> {
        let fault = |cause: String| Error::input(path, cause);
        let size = size_of(bytes).map_err(fault)?;
        if size.iter().any(|&side| side > limits::PICTURE_SIDE) {
            let [width, height] = size;
            let limit = limits::PICTURE_SIDE;
            return Err(fault(format!(
                "a picture of {width}x{height} is past the limit of {limit} each way"
            )));
        }
        let Decoded { pixels, channels } = decode(bytes, size, size).map_err(fault)?;
        Ok(Self {
            size,
            pixels,
            channels,
        })
    }

    /// Makes it opaque. A comparison then judges its colours alone.
    pub fn drop_alpha(&mut self) {
        self.pixels.iter_mut().for_each(|pixel| pixel[3] = u8::MAX);
        self.channels = Channels::Rgb;
    }

    /// The width in pixels.
    pub fn width(&self) -> u32 {
        self.size[0]
    }

    /// The height in pixels.
    pub fn height(&self) -> u32 {
        self.size[1]
    }

    /// The pixel `x` from the left and `y` from the top; `None` outside the picture.
    pub fn pixel(&self, x: u32, y: u32) -> Option<[u8; 4]> {
        (x < self.size[0] && y < self.size[1]).then(|| self.pixels[(y * self.size[0] + x) as usize])
    }

    /// All the bytes.
    pub fn rgba(&self) -> &[u8] {
        self.pixels.as_flattened()
    }

    /// All the bytes, without a copy.
    pub fn into_rgba(self) -> Vec<u8> {
        self.pixels.into_flattened()
    }

    /// The picture as a PNG file.
    pub fn to_png(&self) -> Result<Vec<u8>> {
        self.encode(png::Compression::Fast)
    }

    /// Writes a PNG file. If that fails, a file already there is left as it was, unless it cannot be
    /// replaced and so is written in place.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write_atomically(path.as_ref(), &self.to_png()?)
    }

    pub(crate) fn size(&self) -> [u32; 2] {
        self.size
    }

    pub(crate) fn from_pixels(size: [u32; 2], pixels: Vec<[u8; 4]>) -> Self {
        assert_eq!(pixels.len(), size[0] as usize * size[1] as usize);
        Self {
            size,
            pixels,
            channels: Channels::Rgba,
        }
    }

    /// The pixels of a picture of `size`, in the old allocation if that is the size it had.
    pub(crate) fn reset(&mut self, size: [u32; 2]) -> &mut [[u8; 4]] {
        if self.size != size {
            *self = Self::from_pixels(size, vec![[0; 4]; size[0] as usize * size[1] as usize]);
        }
        self.channels = Channels::Rgba;
        &mut self.pixels
    }

    pub(crate) fn encode(&self, compression: png::Compression) -> Result<Vec<u8>> {
        self.encode_with(compression, |_| Ok(()))
    }

    pub(crate) fn to_png_with_text(&self, keyword: &str, text: String) -> Result<Vec<u8>> {
        self.encode_with(png::Compression::Fast, |encoder| {
            encoder.add_itxt_chunk(keyword.into(), text)
        })
    }

    fn encode_with(
        &self,
        compression: png::Compression,
        prepare: impl FnOnce(&mut Encoder<'_>) -> Encoded<()>,
    ) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut encoder = png_encoder(&mut bytes, self.size, compression);
        let mut writer = prepare(&mut encoder)
            .and_then(|()| encoder.write_header())
            .map_err(unencodable)?;
        writer
            .write_image_data(self.rgba())
            .and_then(|()| writer.finish())
            .map_err(unencodable)?;
        Ok(bytes)
    }
}

type Encoder<'a> = png::Encoder<'static, &'a mut Vec<u8>>;
type Encoded<T> = std::result::Result<T, png::EncodingError>;

fn png_encoder(
    bytes: &mut Vec<u8>,
    [width, height]: [u32; 2],
    compression: png::Compression,
) -> Encoder<'_> {
    let mut encoder = png::Encoder::new(bytes, width, height);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_compression(compression);
    encoder
}

fn unencodable(error: png::EncodingError) -> Error {
    Error::invalid("picture", error.to_string())
}

impl fmt::Debug for Image {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Image({}x{})", self.size[0], self.size[1])
    }
}
