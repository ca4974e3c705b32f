//! Trilinear texture filtering with mipmaps (Williams, 1983).
//!
//! A pixel can cover many texels, and reading only the nearest would alias. Each mipmap level is
//! the one before at half the size, so some level has texels about as large as the pixel. The two
//! levels either side of it are each read bilinearly, and the results mixed. On the GPU a sampler
//! does this.

use glam::{Vec2, Vec4};

use crate::base::color::Transfer;
use crate::material::resolved::Map;
use crate::material::sampler::{Sampler, Wrap};
use crate::material::texture::Level;

pub(crate) struct Mipmaps<'a> {
    levels: Vec<&'a Level>,
    pub(crate) sampler: Sampler,
    decode: &'static [f32; 256],
}

/// Where a pixel lies in texture coordinates.
#[derive(Clone, Copy, Default)]
pub(crate) struct Footprint {
    pub(crate) uv: Vec2,
    /// The derivatives of `uv` along x and y, per pixel.
    pub(crate) steps: [Vec2; 2],
    /// The relative change of 1/w per pixel. With it, `uv` at an offset d is exactly
    /// `uv + steps·d / (1 + foreshortening·d)`.
    pub(crate) foreshortening: Vec2,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Filter {
    Nearest,
    Linear,
}

impl<'a> Mipmaps<'a> {
    pub(crate) fn new(map: &'a Map, transfer: Transfer) -> Self {
        Self {
            levels: map.texture.levels(transfer),
            sampler: map.sampler,
            decode: transfer.table(),
        }
    }

    /// The linear colour of a footprint.
    pub(crate) fn sample(&self, footprint: Footprint) -> Vec4 {
        let Footprint { uv, steps, .. } = self.transformed(footprint);
        let level = self.level_of_detail(steps).max(0.0).min(self.last_level());
        let index = level as usize;
        let filter = if self.sampler.nearest && index == 0 {
            Filter::Nearest
        } else {
            Filter::Linear
        };
        let finer = self.filter(index, uv * self.size(index), filter);
        if level.fract() == 0.0 {
            return finer;
        }
        let coarser = self.filter(index + 1, uv * self.size(index + 1), Filter::Linear);
        finer + (coarser - finer) * level.fract()
    }

    /// From the mesh's coordinates to the image's.
    #[inline]
    pub(crate) fn transformed(&self, footprint: Footprint) -> Footprint {
        let transform = &self.sampler.texture_from_uv;
        let turned = |uv: Vec2| transform.matrix2.x_axis * uv.x + transform.matrix2.y_axis * uv.y;
        let limit = Vec2::splat(65_536.0);
        Footprint {
            uv: (turned(footprint.uv) + transform.translation).clamp(-limit, limit),
            steps: footprint.steps.map(turned),
            ..footprint
        }
    }

    pub(crate) fn last_level(&self) -> f32 {
        (self.levels.len() - 1) as f32
    }

    /// In texels.
    pub(crate) fn size(&self, level: usize) -> Vec2 {
        Vec2::new(
            self.levels[level].width as f32,
            self.levels[level].height as f32,
        )
    }

    /// λ: the level at which the longer of the `steps` is one texel long.
    #[inline]
    pub(crate) fn level_of_detail(&self, steps: [Vec2; 2]) -> f32 {
        let [across, down] = steps.map(|step| (step * self.size(0)).length_squared());
        0.5 * libm::log2f(across.max(down).max(1e-12))
    }

    /// Reads one level `at` a point in texels, whose centres lie at halves.
    pub(crate) fn filter(&self, index: usize, at: Vec2, filter: Filter) -> Vec4 {
        let level = self.levels[index];
        let at = at - 0.5;
        let corner = at.floor();
        let share = match filter {
            Filter::Nearest => (at - corner + 0.5).floor(),
            Filter::Linear => at - corner,
        };
        let [left, right] =
            [0, 1].map(|step| wrap(corner.x as i32 + step, level.width, self.sampler.wrap[0]));
        let row = |step: i32| {
            let y = wrap(corner.y as i32 + step, level.height, self.sampler.wrap[1]);
            let start = y * level.width as usize;
            let left = self.texel(level.texels[start + left]);
            let right = self.texel(level.texels[start + right]);
            left + (right - left) * share.x
        };
        let top = row(0);
        top + (row(1) - top) * share.y
    }

    fn texel(&self, [r, g, b, alpha]: [u8; 4]) -> Vec4 {
        let light = |byte: u8| self.decode[usize::from(byte)];
        Vec4::new(light(r), light(g), light(b), f32::from(alpha) / 255.0)
    }
}

fn wrap(index: i32, size: u32, mode: Wrap) -> usize {
    let size = size as i32;
    (match mode {
        _ if (0..size).contains(&index) => index,
        Wrap::Repeat => index.rem_euclid(size),
        Wrap::Clamp => index.clamp(0, size - 1),
        Wrap::Mirror => index
            .rem_euclid(2 * size)
            .min(2 * size - 1 - index.rem_euclid(2 * size)),
    }) as usize
}
