//! What rough glass makes of that which lies behind it.
//!
//! It scatters each ray into a cone, which in the picture is a blur. The blur is gathered from the
//! opaque samples round the pixel where the ray ends. Its radius is α times the frame's widest,
//! whatever the distance behind: a radius that followed depth would jump at every silhouette, and
//! so show it sharply.
//!
//! A plain background gives no light to scatter. There the glass shows the environment instead, in
//! the share α(2 − α), and so is milky.
//!
//! The twin of `shaders/frost.wgsl`.

use glam::{Vec2, Vec3, Vec4};

use super::tone::{IS_RADIANCE, finished};
use crate::frame::Samples;
use crate::frame::tone::Curve;

/// For a pixel; its samples share them out.
const TAPS: usize = 64;
/// The cosine and sine of the golden angle.
const TURN: Vec2 = Vec2::new(-0.737_368_9, 0.675_490_3);

/// Of one fragment of glass.
#[derive(Clone, Copy, Default)]
pub(crate) struct Frost {
    /// The environment behind it, blurred and exposed.
    pub(crate) sky: Vec3,
    /// GGX's α, for transmitted light.
    pub(crate) alpha: f32,
}

/// Of all the glass on one ray.
pub(crate) struct Scattering {
    /// The greatest α.
    pub(crate) spread: f32,
    /// Of the nearest rough layer. What stands before that is not seen through it.
    pub(crate) depth: f32,
    /// Over a plain background: the light in its place, and the share of it that is still seen.
    sky: Vec3,
    clear: f32,
}

/// The sums of the taps that fall on radiance and of those that do not, and their numbers.
#[derive(Default)]
pub(crate) struct Backdrop {
    sums: [Vec4; 2],
    counts: [f32; 2],
}

/// The share of a plain background that the environment replaces.
pub(crate) fn haze(alpha: f32) -> f32 {
    alpha * (2.0 - alpha)
}

/// One sample's taps in the unit disc. They lie on a spiral, at even steps of radius, so they crowd
/// toward the middle as a microfacet lobe does.
pub(crate) fn taps(sample: usize, samples: Samples) -> impl Iterator<Item = Vec2> {
    let mut way = [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y][sample];
    (sample..TAPS).step_by(samples.count()).map(move |tap| {
        way = TURN.rotate(way);
        way * ((tap as f32 + 0.5) / TAPS as f32)
    })
}

impl Scattering {
    pub(crate) const NONE: Self = Self {
        spread: 0.0,
        depth: 0.0,
        sky: Vec3::ZERO,
        clear: 1.0,
    };

    /// Adds a layer behind those so far.
    pub(crate) fn add(&mut self, frost: Frost, opacity: f32, depth: f32) {
        let alpha = frost.alpha * opacity;
        if alpha > 0.0 {
            self.spread = self.spread.max(alpha);
            self.depth = self.depth.max(depth);
            // No more than it covers, or the tone map would cut the rest off.
            let share = haze(frost.alpha) * opacity;
            self.sky += frost.sky * (self.clear * share);
            self.clear *= 1.0 - share;
        }
    }

    /// As [`finished`], over each kind of tap in turn.
    pub(crate) fn finished(
        &self,
        curve: Curve,
        layers: Vec4,
        through: Vec3,
        Backdrop { sums, counts }: Backdrop,
    ) -> Vec4 {
        let over_plain = || {
            let layers = layers + (through * self.sky).extend(0.0);
            finished(curve, layers, through * self.clear, sums[0] / counts[0])
        };
        let over_radiance = || {
            let behind = (sums[1] / counts[1]).with_w(IS_RADIANCE);
            finished(curve, layers, through, behind)
        };
        match counts {
            [_, 0.0] => over_plain(),
            [0.0, _] => over_radiance(),
            [plain, radiance] => {
                (over_plain() * plain + over_radiance() * radiance) / (plain + radiance)
            }
        }
    }
}

impl Backdrop {
    pub(crate) fn add(&mut self, opaque: Vec4) {
        let kind = usize::from(opaque.w == IS_RADIANCE);
        self.sums[kind] += opaque;
        self.counts[kind] += 1.0;
    }
}
