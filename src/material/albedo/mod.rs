//! The directional albedo of each lobe: how much of a uniform light it sends toward the eye.
//!
//! It is one half of the split sum that lights a surface from its environment (Karis, "Real
//! Shading in Unreal Engine 4", 2013), and it tells how much energy single scattering loses.
//!
//! Columns run over √(N·V) and rows over roughness, each from 0 to 1. For GGX, the channels are:
//!
//! - x and y: it reflects `f0·x + f90·y`.
//! - z: its mean direction is that of `mix(N, R, z)`.
//! - w: it spreads as far as a lobe of this roughness does when seen head on, which is how an
//!   environment is filtered. At a grazing angle a lobe is much narrower.
//!
//! Under those rows, from [`SHEEN_ROW`], x is the albedo of a white sheen.
//!
//! It is the same for every scene, and takes longer to work out than the studio, so it is stored.

#[cfg(test)]
mod integrals;

use std::sync::LazyLock;

use glam::Vec4;
use half::f16;

use super::table::Table;

pub(crate) const SIDE: usize = 32;
/// Two rows before it repeat their neighbours, so that no filter mixes the two lobes.
pub(crate) const SHEEN_ROW: usize = SIDE + 2;
/// A smoother sheen is too thin a rim for the table to hold.
pub(crate) const LEAST_SHEEN_ROUGHNESS: f32 = 0.07;
/// The fit of Estevez and Kulla (2017) to the shadowing of sheen, at α = 1 and at α = 0.
pub(crate) const SHEEN_FIT: [[f32; 2]; 5] = [
    [21.5473, 25.3245],
    [3.82987, 3.32435],
    [0.19823, 0.16801],
    [-1.97760, -1.27393],
    [-4.32054, -4.85967],
];

/// Little-endian 16-bit floats.
const STORED: &[u8] = include_bytes!("../../../assets/albedo.f16");

#[inline]
pub(crate) fn table() -> &'static Table {
    static TABLE: LazyLock<Table> = LazyLock::new(|| {
        let number = |bytes: [u8; 2]| f16::from_le_bytes(bytes).to_f32();
        let texels = STORED.as_chunks().0.as_chunks().0.iter();
        Table {
            size: [SIDE, SHEEN_ROW + SIDE],
            texels: texels
                .map(|texel: &[_; 4]| Vec4::from(texel.map(number)))
                .collect(),
        }
    });
    &TABLE
}
