//! What a sampler may read from one mipmap level.
//!
//! Bilinear filtering is linear along each axis between texel centres. So over a box it stays in
//! the hull of its values at the box's corners and where rows and columns of centres cross the box.

use glam::{Vec2, Vec4};

use super::lookup::Lookup;
use super::place::{Place, Strip};
use super::textures::Texture;
use crate::cpu::texture::Mipmaps;
use crate::material::sampler::{MipmapFilter, TexelFilter};

/// In texels. Vulkan's least `subTexelPrecisionBits` is 4.
pub(super) const TEXEL_SLACK: f32 = 1.0 / 16.0;
/// Of a coordinate: the 20 bits that dEQP expects an interpolated one to keep.
const FLOAT_SLACK: f32 = 1.0 / (1 << 20) as f32;
/// In texels. No specification fixes an anisotropic filter's weights. An elliptical weighted
/// average (Greene and Heckbert, 1986) blurs more than a bilinear tap, but less than taps this far
/// apart.
const ANISOTROPIC_BLUR: f32 = 0.5;
/// A box up to this many texels wide is followed between texels. A wider one takes them whole.
const NARROW: f32 = 3.0;
/// The most texels that are read one by one.
const MOST_READ: f32 = 16_384.0;

pub(super) const DIAGONALS: [Vec2; 4] = [
    Vec2::NEG_ONE,
    Vec2::ONE,
    Vec2::new(1.0, -1.0),
    Vec2::new(-1.0, 1.0),
];

/// How far a sampler may move a point along each axis, in texels.
pub(super) fn texel_slack(mipmaps: &Mipmaps<'_>) -> f32 {
    match mipmaps.sampler.filters.mipmaps {
        MipmapFilter::Anisotropic => TEXEL_SLACK + ANISOTROPIC_BLUR,
        _ => TEXEL_SLACK,
    }
}

/// A lookup within one level.
pub(super) struct Area<'a> {
    texture: &'a Texture<'a>,
    place: &'a Place,
    level: usize,
    size: Vec2,
    /// The rest are in texels. This is how far any point may be moved.
    slack: Vec2,
    sweep: [Vec2; 2],
    /// The box round all of it.
    low: Vec2,
    high: Vec2,
}

impl<'a> Area<'a> {
    pub(super) fn new(
        texture: &'a Texture<'a>,
        lookup: &Lookup,
        place: &'a Place,
        level: usize,
    ) -> Self {
        let size = texture.mipmaps.size(level);
        let sweep = lookup.sweep.map(|step| step * size);
        let slack = (place.low() * size).abs() * FLOAT_SLACK + texel_slack(&texture.mipmaps);
        let reach = slack + sweep[0].abs() + sweep[1].abs();
        Self {
            texture,
            place,
            level,
            size,
            slack,
            sweep,
            low: place.low() * size - reach,
            high: place.high() * size + reach,
        }
    }

    /// Then it is taken for the whole texture.
    pub(super) fn is_vast(&self) -> bool {
        let texels = (self.high - self.low + 2.0).element_product();
        texels.is_nan() || texels > MOST_READ
    }

    /// Its middle and its ends. Along a sweep no few points will do, so that is all of it.
    pub(super) fn visit_some(&self, filter: TexelFilter, mut visit: impl FnMut(Vec4)) {
        if self.sweep != [Vec2::ZERO; 2] {
            return self.visit_all(filter, visit);
        }
        let mut read = |at: Vec2| visit(self.texture.mipmaps.filter(self.level, at, filter));
        let ends = self.place.ends.map(|end| end * self.size);
        let middle = ends.iter().sum::<Vec2>() / 4.0;
        read(middle);
        for (end, way) in ends.into_iter().zip(DIAGONALS) {
            read(end + self.slack * way);
        }
    }

    /// Points whose hull holds all that it may give.
    pub(super) fn visit_all(&self, filter: TexelFilter, mut visit: impl FnMut(Vec4)) {
        let Self { low, high, .. } = *self;
        let mipmaps = &self.texture.mipmaps;
        if self.is_vast() {
            self.texture.every_texel().iter().copied().for_each(visit);
        } else if (high - low).max_element() <= NARROW {
            let stops = |low: f32, high: f32| {
                let centers = (low + 0.5).floor() as i32..(high - 0.5).ceil() as i32;
                centers.map(|index| index as f32 + 0.5).chain([low, high])
            };
            for y in stops(low.y, high.y) {
                for x in stops(low.x, high.x) {
                    visit(mipmaps.filter(self.level, Vec2::new(x, y), filter));
                }
            }
        } else {
            // A filter reads the texels whose centres are this near.
            let radius = if filter == TexelFilter::Nearest {
                0.5
            } else {
                1.0
            };
            let strips = self.place.strips.map(|strip| self.widened(strip, radius));
            let touched = |low: f32, high: f32| {
                (low - radius - 0.5).ceil() as i32..=(high + radius - 0.5).floor() as i32
            };
            for y in touched(low.y, high.y) {
                for x in touched(low.x, high.x) {
                    let center = Vec2::new(x as f32, y as f32) + 0.5;
                    let holds = |&Strip { normal, ends }: &Strip| {
                        (ends[0]..=ends[1]).contains(&normal.dot(center))
                    };
                    if strips.iter().all(holds) {
                        visit(mipmaps.filter(self.level, center, TexelFilter::Nearest));
                    }
                }
            }
        }
    }

    /// In texels, with the slack, the sweep and `radius` more.
    fn widened(&self, Strip { normal, ends }: Strip, radius: f32) -> Strip {
        let normal = normal / self.size;
        let swept = normal.dot(self.sweep[0]).abs() + normal.dot(self.sweep[1]).abs();
        let margin = normal.abs().dot(self.slack + radius) + swept;
        Strip {
            normal,
            ends: [ends[0] - margin, ends[1] + margin],
        }
    }
}
