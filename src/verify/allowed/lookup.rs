//! At which levels of detail, and along what footprint, a correct sampler may read a texture.
//!
//! `docs/allowances.md` gives the source of each bound.

use std::f32::consts::SQRT_2;

use glam::Vec2;

use super::filter::Footprint;
use crate::cpu::texture::Mipmaps;
use crate::material::sampler::{MOST_ANISOTROPY, MipmapFilter};

/// Vulkan's least `mipmapPrecisionBits` is 4.
const LEVEL_SLACK: f32 = 1.0 / 16.0;
/// How far, in pixels, the other centres of a quad can be from a point of one of its pixels.
const QUAD_REACH: f32 = 1.5;
/// Two neighbours' centroids can be two pixels apart along an axis, and one across it.
const CENTROID_STRETCH: f32 = 3.0;

#[derive(Clone, Copy)]
pub(super) struct Lookup {
    /// Anisotropic taps lie up to one of each of these from the place. Otherwise they are zero.
    pub(super) sweep: [Vec2; 2],
    /// The least and the greatest λ, not yet clamped.
    pub(super) levels: [f32; 2],
}

impl Lookup {
    /// With the exact derivatives of a footprint in the image's coordinates.
    #[inline]
    pub(super) fn exact(mipmaps: &Mipmaps<'_>, footprint: Footprint) -> Self {
        let sizes = footprint.steps.map(Vec2::abs);
        Self::new(mipmaps, footprint, sizes, sizes)
    }

    /// With coarse or fine derivatives from any quad of 2 × 2 that holds the pixel.
    pub(super) fn in_quad(mipmaps: &Mipmaps<'_>, footprint: Footprint) -> Self {
        let Footprint {
            steps,
            foreshortening,
            ..
        } = footprint;
        // A quad that reaches the horizon can have any derivatives.
        if QUAD_REACH * foreshortening.abs().element_sum() >= 1.0 {
            return Self::new(mipmaps, footprint, [Vec2::ZERO; 2], [Vec2::INFINITY; 2]);
        }
        let uv_at = |offset: Vec2| {
            (steps[0] * offset.x + steps[1] * offset.y) / (1.0 + foreshortening.dot(offset))
        };
        let mut least = steps;
        let mut most = steps;
        for corner in [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]].map(Vec2::from) {
            let outer = corner * QUAD_REACH;
            for (axis, way) in Vec2::AXES.into_iter().enumerate() {
                let difference = (uv_at(outer) - uv_at(outer - corner * way)) * corner[axis];
                least[axis] = least[axis].min(difference);
                most[axis] = most[axis].max(difference);
            }
        }
        let shortest = [0, 1].map(|axis| least[axis].max(-most[axis]).max(Vec2::ZERO));
        let longest = [0, 1].map(|axis| most[axis].max(-least[axis]));
        Self::new(mipmaps, footprint, shortest, longest)
    }

    /// From bounds on the size of each derivative. The scale factor ρ is at least the largest of
    /// the four. OpenGL bounds it above by the largest of u plus the largest of v, and Vulkan by
    /// √2 times the sum along one axis of the picture, which also holds Direct3D's ellipse.
    #[inline]
    fn new(
        mipmaps: &Mipmaps<'_>,
        footprint: Footprint,
        shortest: [Vec2; 2],
        longest: [Vec2; 2],
    ) -> Self {
        let size = mipmaps.size(0);
        let [across, down] = longest.map(|step| step * size);
        let opengl = across.max(down).element_sum();
        let vulkan = SQRT_2 * across.element_sum().max(down.element_sum());
        let mut least = (shortest[0].max(shortest[1]) * size).max_element();
        let mut sweep = [Vec2::ZERO; 2];
        if mipmaps.sampler.filters.mipmaps == MipmapFilter::Anisotropic {
            // ρ is divided by the number of taps, which may be rounded up to a power of two. An
            // adapter may also take one tap alone.
            let [across, down] = footprint.steps.map(|step| step * size);
            let ratio =
                (across.length_squared() + down.length_squared()) / across.perp_dot(down).abs();
            least /= (2.0 * ratio).min(MOST_ANISOTROPY.into());
            sweep = footprint.steps;
        }
        Self {
            sweep,
            levels: [
                libm::log2f(least) - LEVEL_SLACK,
                libm::log2f(opengl.max(vulkan)) + LEVEL_SLACK,
            ],
        }
    }

    /// Snapping may have changed the triangle's width by the share `distortion`, and its
    /// derivatives with it.
    pub(super) fn distort(&mut self, distortion: f32) {
        self.levels[0] -= libm::log2f(1.0 + distortion);
        self.levels[1] -= libm::log2f((1.0 - distortion).max(1e-30));
    }

    /// For derivatives between centroids, which can lie almost together.
    pub(super) fn between_centroids(&mut self) {
        self.levels = [
            f32::NEG_INFINITY,
            self.levels[1] + libm::log2f(CENTROID_STRETCH),
        ];
    }
}
