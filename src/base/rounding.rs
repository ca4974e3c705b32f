//! Rounding that vectorizes on any processor.

/// 1.5·2²³: a sum with it is rounded to a whole number, which its low bits then hold.
pub(crate) const ROUNDING: f32 = 12_582_912.0;
