//! One table of colours for all the pictures of a GIF. With a table for each, still parts flicker.

use std::collections::HashMap;

use color_quant::NeuQuant;
use rayon::prelude::*;

use super::Image;

/// The last entry of a table stands for a pixel that is not drawn.
pub(super) const CLEAR: u8 = 255;
/// Pixels that the table is learnt from, over all pictures.
const SAMPLES: usize = 1 << 18;
/// A colour that so large a share of the pixels have is kept exactly, as a background must be.
const FLAT_SHARE: f64 = 0.01;
const MOST_FLAT: usize = 16;
/// Of the dither, in bytes from end to end. The entries of a table are about so far apart.
const DITHER: i32 = 8;
/// Bayer's matrix. Unlike error diffusion, it leaves a pixel that stands still as it was.
const THRESHOLDS: [[i32; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];

/// What has been seen of the pictures so far.
pub(super) struct Survey {
    /// Of each picture.
    samples_each: usize,
    samples: Vec<[u8; 4]>,
    /// The colours of the pixels that are drawn, until they are too many for a table.
    few: Vec<[u8; 4]>,
    counts: HashMap<[u8; 4], usize>,
    pub(super) has_clear: bool,
}

pub(super) struct Palette {
    /// Those that are kept exactly, sorted. They come first in the table.
    exact: Vec<[u8; 4]>,
    /// For all others: Dekker's NeuQuant.
    learnt: Option<NeuQuant>,
}

/// `None` for one that is not drawn: a GIF has no partial alpha.
fn opaque([r, g, b, alpha]: [u8; 4]) -> Option<[u8; 4]> {
    (alpha >= 128).then_some([r, g, b, 255])
}

impl Survey {
    pub(super) fn new(pictures: usize) -> Self {
        Self {
            samples_each: SAMPLES.div_ceil(pictures.max(1)),
            samples: Vec::new(),
            few: Vec::new(),
            counts: HashMap::new(),
            has_clear: false,
        }
    }

    pub(super) fn add(&mut self, picture: &Image) {
        // A run of one colour counts once toward the learning, so a background takes no entries.
        let mut runs = Vec::new();
        for run in picture.pixels.chunk_by(|a, b| a == b) {
            let Some(color) = opaque(run[0]) else {
                self.has_clear = true;
                continue;
            };
            runs.push(color);
            if run.len() >= 8 {
                *self.counts.entry(color).or_default() += run.len();
            }
            if self.few.len() <= CLEAR.into()
                && let Err(place) = self.few.binary_search(&color)
            {
                self.few.insert(place, color);
            }
        }
        let stride = runs.len().div_ceil(self.samples_each).max(1);
        self.samples.extend(runs.into_iter().step_by(stride));
    }

    /// `pixels` counts those of all the pictures.
    pub(super) fn palette(self, pixels: usize) -> Palette {
        if self.few.len() <= CLEAR.into() {
            return Palette {
                exact: self.few,
                learnt: None,
            };
        }
        let mut flat = Vec::from_iter(self.counts);
        flat.retain(|&(_, count)| count as f64 >= FLAT_SHARE * pixels as f64);
        flat.sort_by_key(|&(color, count)| (std::cmp::Reverse(count), color));
        let mut exact: Vec<_> = flat.into_iter().take(MOST_FLAT).map(|it| it.0).collect();
        exact.sort_unstable();
        // It learns a little from each sample, so a few must be shown to it again and again.
        let samples = self.samples.repeat(SAMPLES.div_ceil(self.samples.len()));
        let entries = usize::from(CLEAR) - exact.len();
        Palette {
            learnt: Some(NeuQuant::new(1, entries, samples.as_flattened())),
            exact,
        }
    }
}

impl Palette {
    /// 256 entries of RGB.
    pub(super) fn table(&self) -> Vec<u8> {
        let exact = self.exact.iter().flat_map(|color| &color[..3]).copied();
        let learnt = self.learnt.iter().flat_map(NeuQuant::color_map_rgb);
        let mut table: Vec<u8> = exact.chain(learnt).collect();
        table.resize(3 * 256, 0);
        table
    }

    /// The entry of each pixel.
    pub(super) fn indices(&self, picture: &Image) -> Vec<u8> {
        let rows = picture.pixels.par_chunks(picture.width() as usize);
        let indices = rows.enumerate().flat_map_iter(|(y, row)| {
            let thresholds = THRESHOLDS[y % 4].into_iter().cycle();
            let pixels = row.iter().zip(thresholds);
            pixels.map(|(&pixel, threshold)| self.index(pixel, threshold))
        });
        indices.collect()
    }

    fn index(&self, pixel: [u8; 4], threshold: i32) -> u8 {
        let Some(mut color) = opaque(pixel) else {
            return CLEAR;
        };
        match (self.exact.binary_search(&color), &self.learnt) {
            (Ok(index), _) | (Err(index), None) => index as u8,
            (Err(_), Some(learnt)) => {
                let shift = (2 * threshold + 1) * DITHER / 32 - DITHER / 2;
                for channel in &mut color[..3] {
                    *channel = (i32::from(*channel) + shift).clamp(0, 255) as u8;
                }
                (self.exact.len() + learnt.index_of(&color)) as u8
            }
        }
    }
}
