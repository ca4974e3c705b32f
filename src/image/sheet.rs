//! Pictures in a labelled grid.

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};

use super::Image;
use crate::base::error::{Result, require};
use crate::base::limits;

const PAPER: [u8; 4] = [24, 26, 30, 255];
const INK: u8 = 235;
/// In pixels.
const GAP: u32 = 4;
const LINE: u32 = 20;

/// Lays out `cells` row by row, each above the lines of its label.
pub(crate) fn sheet(cells: &[(Image, Vec<String>)], columns: usize) -> Result<Image> {
    let largest =
        |measure: fn(&(Image, Vec<String>)) -> u32| cells.iter().map(measure).max().unwrap_or(0);
    let width = largest(|cell| cell.0.width());
    let height = largest(|cell| cell.0.height());
    let pitch = [
        width + GAP,
        height + LINE * largest(|cell| cell.1.len() as u32) + 2 * GAP,
    ];
    let size = [
        columns as u64 * u64::from(pitch[0]),
        cells.len().div_ceil(columns) as u64 * u64::from(pitch[1]),
    ]
    .map(|side| side + u64::from(GAP));
    let fits = size.iter().all(|&side| side <= limits::PICTURE_SIDE.into());
    require(
        fits,
        "--vary",
        format_args!(
            "a sheet within the limit of {} pixels each way",
            limits::PICTURE_SIDE
        ),
    )?;
    let mut sheet = Image::from_pixels(
        size.map(|side| side as u32),
        vec![PAPER; (size[0] * size[1]) as usize],
    );
    for (index, (picture, lines)) in cells.iter().enumerate() {
        let [left, top] = [
            GAP + (index % columns) as u32 * pitch[0],
            GAP + (index / columns) as u32 * pitch[1],
        ];
        for (y, row) in (top..).zip(picture.pixels.chunks(picture.width() as usize)) {
            sheet.pixels[(y * sheet.size[0] + left) as usize..][..row.len()].copy_from_slice(row);
        }
        for (y, line) in (top + height + GAP..).step_by(LINE as usize).zip(lines) {
            write(&mut sheet, line, [left, y], width);
        }
    }
    Ok(sheet)
}

/// Centres `text` in `width` pixels. If it is too long, its end is kept: that is where the value
/// is.
fn write(sheet: &mut Image, text: &str, [left, top]: [u32; 2], width: u32) {
    let weight = FontWeight::Regular;
    let size = RasterHeight::Size20;
    let advance = get_raster_width(weight, size);
    let count = text.chars().count().min(width as usize / advance);
    let start = left as usize + (width as usize - count * advance) / 2;
    for (x, letter) in (start..)
        .step_by(advance)
        .zip(text.chars().skip(text.chars().count() - count))
    {
        let Some(glyph) =
            get_raster(letter, weight, size).or_else(|| get_raster('?', weight, size))
        else {
            continue;
        };
        for (y, row) in (top..).zip(glyph.rows()) {
            for (pixel, &coverage) in sheet.pixels[(y * sheet.size[0]) as usize + x..]
                .iter_mut()
                .zip(row)
            {
                pixel[..3].iter_mut().for_each(|byte| {
                    *byte +=
                        (u32::from(INK.saturating_sub(*byte)) * u32::from(coverage) / 255) as u8
                });
            }
        }
    }
}
