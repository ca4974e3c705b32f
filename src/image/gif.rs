//! Animated GIF files.

use std::path::Path;

use gif::{DisposalMethod, Encoder, Frame, Repeat};

use super::Image;
use super::palette::{CLEAR, Survey};
use crate::base::error::{Error, Result, require};

/// A GIF counts hundredths of a second, and browsers slow a picture down that has fewer than two.
const MOST_PER_SECOND: u16 = 50;

/// It repeats for ever. The pictures wait as PNGs until all their colours are known.
pub(crate) fn encode(
    [width, height]: [u32; 2],
    per_second: u16,
    pictures: impl ExactSizeIterator<Item = Result<Image>>,
) -> Result<Vec<u8>> {
    let allowed = format_args!("at most {MOST_PER_SECOND} for a GIF");
    require(per_second <= MOST_PER_SECOND, "--fps", allowed)?;
    let mut survey = Survey::new(pictures.len());
    let mut waiting = Vec::new();
    for picture in pictures {
        let picture = picture?;
        survey.add(&picture);
        waiting.push(picture.to_png()?);
    }
    let has_clear = survey.has_clear;
    let palette = survey.palette(waiting.len() * width as usize * height as usize);

    let unencodable = |error: gif::EncodingError| Error::invalid("picture", error.to_string());
    let encoder = Encoder::new(Vec::new(), width as u16, height as u16, &palette.table());
    let mut encoder = encoder.map_err(unencodable)?;
    encoder.set_repeat(Repeat::Infinite).map_err(unencodable)?;
    // Each picture's end is rounded, and not its length, so that the whole keeps its time.
    let end = |count: usize| (200 * count / usize::from(per_second)).div_ceil(2);
    let mut before = Vec::new();
    for (index, png) in waiting.into_iter().enumerate() {
        let indices = palette.indices(&Image::decode(&png, Path::new("picture"))?);
        // A clear pixel either shows the page or keeps the last picture's colour. Where it need not
        // show the page, it stands for each pixel that has not changed, which packs well.
        let mut changes = indices.clone();
        for (change, _) in changes
            .iter_mut()
            .zip(&before)
            .filter(|(now, was)| **now == **was)
        {
            *change = CLEAR;
        }
        let frame = Frame {
            width: width as u16,
            height: height as u16,
            delay: (end(index + 1) - end(index)) as u16,
            dispose: match has_clear {
                true => DisposalMethod::Background,
                false => DisposalMethod::Keep,
            },
            transparent: Some(CLEAR),
            buffer: changes.into(),
            ..Frame::default()
        };
        encoder.write_frame(&frame).map_err(unencodable)?;
        if !has_clear {
            before = indices;
        }
    }
    encoder.into_inner().map_err(unencodable)
}
