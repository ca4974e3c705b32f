//! A table of light or of reflectance, which both back ends filter bilinearly.

use glam::Vec4;

/// The range of a 16-bit float's normal numbers.
const LEAST: f32 = 1.0 / 16_384.0;
const GREATEST: f32 = 65_504.0;

/// Every value is one that a 16-bit float holds exactly, so that the GPU's copy is the same.
pub(crate) struct Table {
    pub(crate) size: [usize; 2],
    /// Top row first.
    pub(crate) texels: Vec<Vec4>,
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
