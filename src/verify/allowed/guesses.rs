//! A few of the texels that a sampler may return for a lookup, the likeliest first.

use glam::{Vec2, Vec4};

use super::filter::Footprint;
use super::level::{DIAGONALS, texel_slack};
use super::lookup::Lookup;
use super::sampler::is_continuous;
use super::screen_triangles::SLACK;
use super::span::Span;
use super::textures::Texture;
use crate::material::sampler::MipmapFilter;

pub(super) const ROUNDS: usize = 6;
/// In all the rounds together: two patches and four rings.
pub(super) const MOST_GUESSES: usize = 2 * 9 + 4 * 4;
const SIDES: [Vec2; 4] = [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y];

pub(super) struct Guesses<'a> {
    texture: Texture<'a>,
    lookup: Lookup,
    uv: Vec2,
    steps: [Vec2; 2],
    /// How far, in pixels, the place may move along each axis.
    reach: f32,
}

impl<'a> Guesses<'a> {
    pub(super) fn new(texture: Texture<'a>, footprint: Footprint, reach: f32) -> Self {
        Self {
            texture,
            lookup: Lookup::exact(&texture.mipmaps, footprint),
            uv: footprint.uv,
            steps: footprint.steps,
            reach,
        }
    }

    /// Whether a sampler may also return what lies between them.
    pub(super) fn can_mix(&self) -> bool {
        is_continuous(self.texture.mipmaps.sampler.filters)
    }

    /// Adds one round's to `texels`. Returns how many texels make a guess: one, or the two ends of
    /// its rounding.
    pub(super) fn add(&self, round: usize, texels: &mut Vec<Vec4>) -> usize {
        let mipmaps = &self.texture.mipmaps;
        let Self { uv, steps, .. } = *self;
        let is_anisotropic = mipmaps.sampler.filters.mipmaps == MipmapFilter::Anisotropic;
        if is_anisotropic && round == 0 {
            let patch = self.patch();
            texels.extend(
                patch
                    .as_flattened()
                    .iter()
                    .map(|&texel| self.texture.light(texel)),
            );
            return 1;
        }
        let mut add = |texel: Vec4| {
            let Span { low, high } = self.texture.rounded(texel, &self.lookup);
            texels.extend([low, high]);
        };
        match (is_anisotropic, round) {
            (false, 0) => add(mipmaps.sample_image(uv, steps)),
            (false, 1) => {
                for level in self.lookup.levels {
                    add(mipmaps.sample_level(uv, level));
                }
            }
            (false, 2) => {
                let slack = texel_slack(mipmaps) / mipmaps.size(0);
                for side in SIDES {
                    let moved = self.along(side) * self.reach;
                    add(mipmaps.sample_image(uv + moved + moved.signum() * slack, steps));
                }
            }
            (false, 3) => self.snapped(Vec2::ONE).for_each(add),
            // Without mipmaps, snapping can move the place across several texels.
            (false, 4) => self.snapped(Vec2::new(0.75, 0.25)).for_each(add),
            (false, _) => self.snapped(Vec2::splat(0.5)).for_each(add),
            (true, 1) => self.ring(SIDES, 0.5).for_each(add),
            (true, 2) => self.ring(DIAGONALS, 0.25).for_each(add),
            (true, 3) => self.ring(SIDES, 0.9).for_each(add),
            (true, 4) => self.ring(DIAGONALS, 0.65).for_each(add),
            (true, _) => self.patch().into_iter().flatten().for_each(add),
        }
        2
    }

    fn along(&self, pixels: Vec2) -> Vec2 {
        self.steps[0] * pixels.x + self.steps[1] * pixels.y
    }

    /// At a place `pixels` away, which is rounded toward `way` in the texels of `level`.
    fn moved(&self, pixels: Vec2, way: Vec2, level: f32) -> Vec4 {
        let mipmaps = &self.texture.mipmaps;
        let texels = (1u32 << level.max(0.0).min(mipmaps.last_level()) as u32) as f32;
        let rounding = way * texel_slack(mipmaps) * texels / mipmaps.size(0);
        mipmaps.sample_level(self.uv + self.along(pixels) + rounding, level)
    }

    /// With the place moved by `share` of what snapping may do, and by each quarter turn of that.
    fn snapped(&self, share: Vec2) -> impl Iterator<Item = Vec4> {
        let level = self.texture.mipmaps.level_of_detail(self.steps);
        let reach = self.reach.min(SLACK as f32);
        let ways = SIDES.into_iter().map(move |side| side.rotate(share));
        ways.map(move |way| self.moved(way * reach, self.along(way).signum(), level))
    }

    /// Anisotropic taps, `pixels` times each of `ways` from the place.
    fn ring(&self, ways: [Vec2; 4], pixels: f32) -> impl Iterator<Item = Vec4> {
        let tap = move |way: Vec2| self.moved(way * pixels, way.perp(), self.finest_level());
        ways.into_iter().map(tap)
    }

    /// The finest whole level that may be read.
    fn finest_level(&self) -> f32 {
        let level = self.lookup.levels[0].ceil();
        level.max(0.0).min(self.texture.mipmaps.last_level())
    }

    /// The corners of the four bilinear patches round the nearest texel, as far as a tap may move.
    /// An adapter's anisotropic filter is seldom near the reference's, and needs this wide a hull.
    fn patch(&self) -> [[Vec4; 3]; 3] {
        let mipmaps = &self.texture.mipmaps;
        let level = self.finest_level() as usize;
        let at = self.uv * mipmaps.size(level);
        let (rows, within) = mipmaps.neighborhood(level, at);
        let back = (texel_slack(mipmaps) + 0.5 - within).min(Vec2::ONE);
        let forth = (texel_slack(mipmaps) - 0.5 + within).min(Vec2::ONE);
        let narrowed = |[a, b, c]: [Vec4; 3], axis: usize| {
            [b + (a - b) * back[axis], b, b + (c - b) * forth[axis]]
        };
        let [top, middle, bottom] = [
            narrowed(rows[0], 0),
            narrowed(rows[1], 0),
            narrowed(rows[2], 0),
        ];
        std::array::from_fn(|x| narrowed([top[x], middle[x], bottom[x]], 1))
    }
}
