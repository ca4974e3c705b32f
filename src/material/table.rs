//! A table of light or of reflectance, which both back ends filter bilinearly.

use glam::{Vec2, Vec4};

/// The range of a 16-bit float's normal numbers.
const LEAST: f32 = 1.0 / 16_384.0;
const GREATEST: f32 = 65_504.0;

/// Every value is one that a 16-bit float holds exactly, so that the GPU's copy is the same.
pub(crate) struct Table {
    pub(crate) size: [usize; 2],
    /// Top row first.
    pub(crate) texels: Vec<Vec4>,
}

impl Table {
    /// `at` is in texels, whose centres lie at halves. It is clamped to the table.
    #[inline(always)]
    pub(crate) fn read(&self, at: Vec2) -> Vec4 {
        let [width, height] = self.size;
        let last = Vec2::new((width - 1) as f32, (height - 1) as f32);
        // Written so that NaN becomes 0.
        let at = Vec2::select(at.cmpgt(Vec2::splat(0.5)), at - 0.5, Vec2::ZERO).min(last);
        let corner = at.min(last - 1.0).as_ivec2();
        let share = at - corner.as_vec2();
        let rows = &self.texels[corner.y as usize * width + corner.x as usize..][..width + 2];
        let mix = |from: Vec4, to: Vec4, share: f32| from * (1.0 - share) + to * share;
        let top = mix(rows[0], rows[1], share.x);
        let bottom = mix(rows[width], rows[width + 1], share.x);
        mix(top, bottom, share.y)
    }
}

/// The nearest value that a table can hold. Subnormal numbers become 0, as a GPU may make them.
#[inline]
pub(crate) fn stored(value: Vec4) -> Vec4 {
    value.map(|channel| {
        if channel >= LEAST {
            f32::from_bits((channel.min(GREATEST).to_bits() + 0x1000) & !0x1fff)
        } else {
            0.0
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stored_value_survives_16_bits() {
        let odd = [f32::NAN, -1.0, 1e-6, 0.1, 1.0 / 3.0, 65_503.0, 1e30];
        for value in odd {
            let kept = stored(Vec4::splat(value)).x;
            assert_eq!(half::f16::from_f32(kept).to_f32(), kept);
            assert!(!(LEAST..GREATEST).contains(&value) || (kept / value - 1.0).abs() < 5e-4);
        }
    }
}
