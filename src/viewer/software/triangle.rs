//! One of egui's triangles, filled row by row.
//!
//! Colours are premultiplied and are blended as they are encoded, as egui's own shader does it.

use std::ops::Range;

use egui::epaint::Vertex;
use egui::{Color32, ColorImage};
use glam::{IVec2, Vec2, Vec4};

/// A window's pixel has a spare byte. Some compositors' screenshots take it for alpha.
pub(super) const BLACK: u32 = 0xff00_0000;

/// Pixels from `min` up to, but not with, `max`.
#[derive(Clone, Copy, Hash)]
pub(super) struct Area {
    pub(super) min: IVec2,
    pub(super) max: IVec2,
}

impl Area {
    pub(super) fn within(self, other: Self) -> Self {
        Self {
            min: self.min.max(other.min),
            max: self.max.min(other.max),
        }
    }
}

pub(super) struct Triangle<'a> {
    /// From the top down, in pixels.
    corners: [Vertex; 3],
    texture: &'a ColorImage,
    pub(super) area: Area,
}

/// How a row is filled. Nearly every pixel takes one of the first two ways.
enum Fill {
    Solid(Color32),
    /// Texels fall on pixels one for one, so far off: a picture or a glyph.
    Copy(IVec2, Color32),
    Interpolate,
}

/// The first pixel whose centre is at or past `edge`. Of two triangles that share an edge, just
/// one then takes each pixel on it.
fn first_pixel(edge: f32) -> i32 {
    (edge - 0.5).ceil() as i32
}

fn position(vertex: &Vertex) -> Vec2 {
    Vec2::new(vertex.pos.x, vertex.pos.y)
}

impl<'a> Triangle<'a> {
    /// `None` if no pixel of `clip` can be in it.
    pub(super) fn new(
        mut corners: [Vertex; 3],
        texture: &'a ColorImage,
        clip: Area,
    ) -> Option<Self> {
        corners.sort_by(|a, b| a.pos.y.total_cmp(&b.pos.y));
        let [a, b, c] = corners.each_ref().map(position);
        let pixel = |at: Vec2| IVec2::new(first_pixel(at.x), first_pixel(at.y));
        let area = clip.within(Area {
            min: pixel(a.min(b).min(c)),
            max: pixel(a.max(b).max(c)),
        });
        area.min.cmplt(area.max).all().then_some(Self {
            corners,
            texture,
            area,
        })
    }

    /// Paints its part of `tile` into `pixels`, which are XRGB in rows of `stride`.
    pub(super) fn paint(&self, tile: Area, pixels: &mut [u32], stride: usize) {
        let area = self.area.within(tile);
        let fill = self.fill();
        for y in area.min.y..area.max.y {
            let span = self.span(y);
            let start = span.start.max(area.min.x);
            let end = span.end.min(area.max.x);
            if start >= end {
                continue;
            }
            let row = &mut pixels[y as usize * stride..][start as usize..end as usize];
            let first = IVec2::new(start, y);
            match fill {
                Fill::Solid(color) if color.is_opaque() => row.fill(pack(color)),
                Fill::Solid(color) => row.iter_mut().for_each(|pixel| blend(pixel, color)),
                Fill::Copy(offset, tint) => match self.texels(first + offset, row.len()) {
                    Some(texels) => copy(row, texels, tint),
                    None => self.interpolate(row, first),
                },
                Fill::Interpolate => self.interpolate(row, first),
            }
        }
    }

    fn span(&self, y: i32) -> Range<i32> {
        let y = y as f32 + 0.5;
        let [top, middle, bottom] = self.corners.each_ref().map(position);
        let crossing = |a: Vec2, b: Vec2| a.x + (y - a.y) * (b.x - a.x) / (b.y - a.y);
        let long = crossing(top, bottom);
        let short = if y < middle.y {
            crossing(top, middle)
        } else {
            crossing(middle, bottom)
        };
        first_pixel(long.min(short))..first_pixel(long.max(short))
    }

    fn in_texels(&self, vertex: &Vertex) -> Vec2 {
        let [width, height] = self.texture.resolution();
        Vec2::new(vertex.uv.x * width as f32, vertex.uv.y * height as f32)
    }

    fn fill(&self) -> Fill {
        let [a, b, c] = &self.corners;
        if a.color != b.color || a.color != c.color {
            return Fill::Interpolate;
        }
        if a.uv == b.uv && a.uv == c.uv {
            return Fill::Solid(a.color * color_of(self.sample(self.in_texels(a))));
        }
        let offsets = [a, b, c].map(|corner| self.in_texels(corner) - position(corner));
        let whole = offsets[0].round();
        if offsets.iter().all(|offset| offset.abs_diff_eq(whole, 0.01)) {
            return Fill::Copy(whole.as_ivec2(), a.color);
        }
        Fill::Interpolate
    }

    fn texels(&self, first: IVec2, count: usize) -> Option<&[Color32]> {
        let mut rows = self.texture.pixels().chunks(self.texture.width());
        let row = rows.nth(first.y.try_into().ok()?)?;
        row.get(first.x.try_into().ok()?..)?.get(..count)
    }

    /// By barycentric coordinates.
    fn interpolate(&self, row: &mut [u32], first: IVec2) {
        let [a, b, c] = self.corners.each_ref().map(position);
        let twice_area = (b - a).perp_dot(c - a);
        let colors = self.corners.map(|corner| channels(corner.color));
        let uvs = self.corners.each_ref().map(|corner| self.in_texels(corner));
        let only_texel = (uvs[0] == uvs[1] && uvs[0] == uvs[2]).then(|| self.sample(uvs[0]));
        for (x, pixel) in (first.x..).zip(row) {
            let at = IVec2::new(x, first.y).as_vec2() + 0.5 - a;
            let of_b = at.perp_dot(c - a) / twice_area;
            let of_c = (b - a).perp_dot(at) / twice_area;
            let of_a = 1.0 - of_b - of_c;
            let color = colors[0] * of_a + colors[1] * of_b + colors[2] * of_c;
            let texel = only_texel
                .unwrap_or_else(|| self.sample(uvs[0] * of_a + uvs[1] * of_b + uvs[2] * of_c));
            blend(pixel, color_of(color * texel / 255.0));
        }
    }

    /// Bilinear, and clamped to the edge.
    fn sample(&self, at: Vec2) -> Vec4 {
        let [width, height] = self.texture.resolution();
        let at = (at - 0.5).max(Vec2::ZERO);
        let [x, y] = [at.x as usize, at.y as usize];
        let texel = |x: usize, y: usize| {
            channels(self.texture.pixels()[y.min(height - 1) * width + x.min(width - 1)])
        };
        let across = |y: usize| texel(x, y).lerp(texel(x.saturating_add(1), y), at.x - x as f32);
        across(y).lerp(across(y.saturating_add(1)), at.y - y as f32)
    }
}

fn channels(color: Color32) -> Vec4 {
    Vec4::from(color.to_array().map(f32::from))
}

fn color_of(channels: Vec4) -> Color32 {
    let [r, g, b, a] = (channels + 0.5).to_array().map(|channel| channel as u8);
    Color32::from_rgba_premultiplied(r, g, b, a)
}

fn pack(color: Color32) -> u32 {
    let abgr = u32::from_le_bytes(color.to_array());
    BLACK | (abgr & 0xff) << 16 | abgr & 0xff00 | abgr >> 16 & 0xff
}

fn blend(pixel: &mut u32, color: Color32) {
    let [_, r, g, b] = pixel.to_be_bytes();
    let over = |top: u8, under: u8| {
        top.saturating_add(((u32::from(under) * u32::from(!color.a()) + 127) / 255) as u8)
    };
    *pixel = u32::from_be_bytes([
        0xff,
        over(color.r(), r),
        over(color.g(), g),
        over(color.b(), b),
    ]);
}

fn copy(row: &mut [u32], texels: &[Color32], tint: Color32) {
    let bits = texels
        .iter()
        .map(|texel| u32::from_le_bytes(texel.to_array()));
    let is_opaque = bits.fold(u32::MAX, |all, texel| all & texel) >> 24 == 255;
    let pairs = row.iter_mut().zip(texels);
    if tint != Color32::WHITE {
        pairs.for_each(|(pixel, &texel)| blend(pixel, texel * tint));
    } else if is_opaque {
        pairs.for_each(|(pixel, &texel)| *pixel = pack(texel));
    } else {
        pairs.for_each(|(pixel, &texel)| blend(pixel, texel));
    }
}
