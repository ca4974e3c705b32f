//! From a picture in main memory to a texture of the interface.

use egui::{Color32, ColorImage};
use rayon::prelude::*;

use crate::image::Image;

/// With premultiplied alpha, and enlarged to `size` by bilinear interpolation if it is a draft.
pub(super) fn texture_of(mut picture: Image, size: [u32; 2]) -> ColorImage {
    let from = picture.size().map(|side| side as usize);
    let size = size.map(|side| side as usize);
    picture.pixels.par_chunks_mut(from[0]).for_each(premultiply);
    let mut pixels = bytemuck::zeroed_vec::<Color32>(size[0] * size[1]);
    if from == size {
        bytemuck::cast_slice_mut(&mut pixels).copy_from_slice(&picture.pixels);
    } else {
        let wide = widen(&picture.pixels, from[0], size[0]);
        let rows: Vec<&[u8]> = wide.as_flattened().chunks(4 * size[0]).collect();
        let targets = pixels.par_chunks_mut(size[0]).zip(taps(from[1], size[1]));
        targets.for_each(|(row, ([above, below], weight))| {
            let pairs = rows[above].iter().zip(rows[below]);
            for (byte, (&a, &b)) in bytemuck::cast_slice_mut::<_, u8>(row).iter_mut().zip(pairs) {
                *byte = ((u16::from(a) * (256 - weight) + u16::from(b) * weight + 128) >> 8) as u8;
            }
        });
    }
    ColorImage::new(size, pixels)
}

fn premultiply(row: &mut [[u8; 4]]) {
    let opacity = row
        .iter()
        .fold(u32::MAX, |all, &pixel| all & u32::from_le_bytes(pixel));
    if opacity >> 24 == 255 {
        return;
    }
    for [r, g, b, alpha] in row {
        for byte in [r, g, b] {
            *byte = ((u32::from(*byte) * u32::from(*alpha) + 127) / 255) as u8;
        }
    }
}

/// For each of `to` pixels, the two of `from` that it lies between, and the second's weight of 256.
fn taps(from: usize, to: usize) -> Vec<([usize; 2], u16)> {
    let tap = |index: usize| {
        let at = ((index as f32 + 0.5) * from as f32 / to as f32 - 0.5).max(0.0);
        let pair = [at as usize, (at as usize + 1).min(from - 1)];
        (pair, (at.fract() * 256.0).round() as u16)
    };
    (0..to).map(tap).collect()
}

/// This pass cannot use vectors, so it comes first, while there are few rows. It weighs two
/// channels with one multiplication.
fn widen(pixels: &[[u8; 4]], from: usize, to: usize) -> Vec<[u8; 4]> {
    const EVEN: u32 = 0x00ff_00ff;
    let taps = taps(from, to);
    let mut wide = vec![[0; 4]; pixels.len() / from * to];
    let rows = wide.par_chunks_mut(to).zip(pixels.par_chunks(from));
    rows.for_each(|(row, source)| {
        for (pixel, &(pair, weight)) in row.iter_mut().zip(&taps) {
            let a = u32::from_le_bytes(source[pair[0]]);
            let b = u32::from_le_bytes(source[pair[1]]);
            let weight = u32::from(weight);
            let mix =
                |a: u32, b: u32| (a & EVEN) * (256 - weight) + (b & EVEN) * weight + 0x0080_0080;
            *pixel = (mix(a, b) >> 8 & EVEN | mix(a >> 8, b >> 8) & !EVEN).to_le_bytes();
        }
    });
    wide
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pixels_are_weighed_by_distance_and_by_alpha() {
        let rgba = [
            [200, 0, 0, 255],
            [0, 255, 0, 0],
            [0, 0, 80, 255],
            [0, 0, 80, 255],
        ];
        let picture = Image::from_rgba(2, 2, rgba.as_flattened()).unwrap();
        let texture = texture_of(picture, [4, 4]);
        let at = |x: usize, y: usize| texture.pixels()[4 * y + x].to_array();
        assert_eq!(
            [at(0, 0), at(1, 0), at(3, 0), at(0, 2)],
            [[200, 0, 0, 255], [150, 0, 0, 191], [0; 4], [50, 0, 60, 255]]
        );
    }
}
