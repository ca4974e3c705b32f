//! Trilinear texture filtering. The twin of `shaders/texture.wgsl`.

use glam::{Vec2, Vec4};

use crate::base::color::Transfer;
use crate::material::sampler::{Sampler, Wrap};
use crate::material::texture::{Level, Texture};

pub(super) struct Mipmaps<'a> {
    levels: Vec<&'a Level>,
    sampler: Sampler,
    decode: &'static [f32; 256],
}

impl<'a> Mipmaps<'a> {
    pub(super) fn new(texture: &'a Texture, sampler: Sampler, transfer: Transfer) -> Self {
        Self {
            levels: texture.levels(transfer),
            sampler,
            decode: transfer.table(),
        }
    }

    /// The linear colour at `uv`, which changes by `steps` from one pixel to the next in x and y.
    /// `bias` is added to the level.
    pub(super) fn sample(&self, uv: Vec2, steps: [Vec2; 2], bias: f32) -> Vec4 {
        let transform = &self.sampler.texture_from_uv;
        let u_axis = transform.matrix2.x_axis;
        let v_axis = transform.matrix2.y_axis;
        let turned = |uv: Vec2| u_axis * uv.x + v_axis * uv.y;
        let size = Vec2::new(self.levels[0].width as f32, self.levels[0].height as f32);
        let [across, down] = steps.map(|step| (turned(step) * size).length_squared());
        let level = (0.5 * libm::log2f(across.max(down).max(1e-12)) + bias)
            .max(0.0)
            .min((self.levels.len() - 1) as f32);
        let at = (turned(uv) + transform.translation)
            .clamp(Vec2::splat(-65_536.0), Vec2::splat(65_536.0));
        let finer = self.filter(level as usize, at);
        let share = level.fract();
        if share == 0.0 {
            finer
        } else {
            finer + (self.filter(level as usize + 1, at) - finer) * share
        }
    }

    fn filter(&self, index: usize, at: Vec2) -> Vec4 {
        let level = self.levels[index];
        let at = at * Vec2::new(level.width as f32, level.height as f32) - 0.5;
        let corner = at.floor();
        let share = if self.sampler.nearest && index == 0 {
            (at - corner + 0.5).floor()
        } else {
            at - corner
        };
        let [left, right] =
            [0, 1].map(|step| wrap(corner.x as i32 + step, level.width, self.sampler.wrap[0]));
        let row = |step: i32| {
            let start = wrap(corner.y as i32 + step, level.height, self.sampler.wrap[1])
                * level.width as usize;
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
