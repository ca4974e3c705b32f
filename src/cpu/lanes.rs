//! Arithmetic on sixteen values at once.
//!
//! That is one register of AVX-512, two of AVX2 and four of SSE or NEON. Shading is a long chain
//! of steps that each wait for the one before, so a processor does several registers side by side
//! in little more than the time of one.
//!
//! Only operations that IEEE 754 defines exactly are used, and never a fused multiply-add, so every
//! instruction set gives the same bits. Everything is `inline(always)`: it must be compiled inside
//! the function that `dispatch!` or `vectorize` enables the instruction set for.

use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, mask32x16};
use glam::{Vec3, Vec4};

pub(crate) const LANES: usize = 16;

pub(crate) type Floats<S> = f32x16<S>;
pub(crate) type Ints<S> = i32x16<S>;
pub(crate) type Mask<S> = mask32x16<S>;

/// A 3-vector in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Vectors<S: Simd> {
    pub(crate) x: Floats<S>,
    pub(crate) y: Floats<S>,
    pub(crate) z: Floats<S>,
}

#[inline(always)]
pub(crate) fn splat<S: Simd>(simd: S, value: f32) -> Floats<S> {
    Floats::<S>::splat(simd, value)
}

/// The first lanes of `values`.
#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, values: &[f32]) -> Floats<S> {
    Floats::<S>::from_slice(simd, &values[..LANES])
}

/// The lanes whose bits are set in `mask`, in order.
#[inline(always)]
pub(crate) fn lanes_of(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize % LANES);
        mask &= mask.wrapping_sub(1);
        lane
    })
}

/// `max(x, least)`, and `least` for NaN on every processor.
#[inline(always)]
pub(crate) fn at_least<S: Simd>(simd: S, x: Floats<S>, least: f32) -> Floats<S> {
    // x86's maximum gives its second operand for NaN, in a third of the precise one's instructions.
    match cfg!(any(target_arch = "x86", target_arch = "x86_64")) {
        true => x.max(least),
        false => x.max_precise(splat(simd, least)),
    }
}

#[inline(always)]
pub(crate) fn positive<S: Simd>(simd: S, x: Floats<S>) -> Floats<S> {
    at_least(simd, x, 0.0)
}

#[inline(always)]
pub(crate) fn saturate<S: Simd>(simd: S, x: Floats<S>) -> Floats<S> {
    positive(simd, x).min(1.0)
}

/// `base` to the power `exponent`, for a base in 0..=1 and an exponent of 0 or more; 0⁰ is 1.
#[inline(always)]
pub(crate) fn power<S: Simd>(simd: S, base: Floats<S>, exponent: f32) -> Floats<S> {
    if exponent == 0.0 {
        return splat(simd, 1.0);
    }
    power_each(simd, base, splat(simd, exponent))
}

/// With an exponent for each lane. A base of 0 gives 0.
#[inline(always)]
pub(crate) fn power_each<S: Simd>(simd: S, base: Floats<S>, exponent: Floats<S>) -> Floats<S> {
    base.simd_gt(0.0)
        .select(exp2::<S>(log2::<S>(base) * exponent), splat(simd, 0.0))
}

#[inline(always)]
pub(crate) fn log2<S: Simd>(x: Floats<S>) -> Floats<S> {
    // x = 2^e · m with m in √½..√2, and log2(m) = 2/ln 2 · artanh((m − 1)/(m + 1)).
    let bits: Ints<S> = x.max(f32::MIN_POSITIVE).bitcast();
    let e = (bits - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let m: Floats<S> = (bits - (e << 23)).bitcast();
    let t = (m - 1.0) / (m + 1.0);
    let t2 = t * t;
    let artanh = t * (((t2 * (1.0 / 7.0) + 0.2) * t2 + 1.0 / 3.0) * t2 + 1.0);
    e.to_float::<Floats<S>>() + artanh * (2.0 * std::f32::consts::LOG2_E)
}

#[inline(always)]
pub(crate) fn exp2<S: Simd>(y: Floats<S>) -> Floats<S> {
    // 2^y = 2^n · e^r with n whole, by Taylor's series. Cutting off at 2⁻⁶⁰ avoids slow subnormals.
    let y = y.max(-60.0).min(60.0);
    let n = y.round_ties_even();
    let r = (y - n) * std::f32::consts::LN_2;
    let series =
        ((((r * (1.0 / 120.0) + 1.0 / 24.0) * r + 1.0 / 6.0) * r + 0.5) * r + 1.0) * r + 1.0;
    let scale: Floats<S> = ((n.to_int::<Ints<S>>() + 127) << 23).bitcast();
    series * scale
}

/// The cosine of so many whole turns, to within 4·10⁻⁶.
#[inline(always)]
pub(crate) fn cos_turns<S: Simd>(turns: Floats<S>) -> Floats<S> {
    // It is the sine of what is left to a quarter turn, by Taylor's series.
    let x = (-(turns - turns.round_ties_even()).abs() + 0.25) * std::f32::consts::TAU;
    let x2 = x * x;
    x * ((((x2 * (1.0 / 362_880.0) - 1.0 / 5040.0) * x2 + 1.0 / 120.0) * x2 - 1.0 / 6.0) * x2 + 1.0)
}

impl<S: Simd> Vectors<S> {
    #[inline(always)]
    pub(crate) fn splat(simd: S, vector: Vec3) -> Self {
        Self {
            x: splat(simd, vector.x),
            y: splat(simd, vector.y),
            z: splat(simd, vector.z),
        }
    }

    #[inline(always)]
    pub(crate) fn grey(level: Floats<S>) -> Self {
        Self {
            x: level,
            y: level,
            z: level,
        }
    }

    /// The first three of four.
    #[inline(always)]
    pub(crate) fn of([x, y, z, _]: [Floats<S>; 4]) -> Self {
        Self { x, y, z }
    }

    #[inline(always)]
    pub(crate) fn lane(&self, lane: usize) -> Vec3 {
        Vec3::new(self.x[lane], self.y[lane], self.z[lane])
    }

    #[inline(always)]
    pub(crate) fn scale(self, factor: Floats<S>) -> Self {
        Self {
            x: self.x * factor,
            y: self.y * factor,
            z: self.z * factor,
        }
    }

    #[inline(always)]
    pub(crate) fn dot(self, other: Self) -> Floats<S> {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    #[inline(always)]
    pub(crate) fn sum(self) -> Floats<S> {
        self.x + self.y + self.z
    }

    /// Of the three components.
    #[inline(always)]
    pub(crate) fn greatest(self) -> Floats<S> {
        self.x.max(self.y).max(self.z)
    }

    #[inline(always)]
    pub(crate) fn least(self) -> Floats<S> {
        self.x.min(self.y).min(self.z)
    }

    #[inline(always)]
    pub(crate) fn recip(self) -> Self {
        Self {
            x: self.x.recip(),
            y: self.y.recip(),
            z: self.z.recip(),
        }
    }

    /// `share` of the way to `other`.
    #[inline(always)]
    pub(crate) fn mix(self, other: Self, share: Floats<S>) -> Self {
        self + (other - self).scale(share)
    }

    /// The part that is at right angles to the unit vector `axis`.
    #[inline(always)]
    pub(crate) fn across(self, axis: Self) -> Self {
        self - axis.scale(self.dot(axis))
    }

    /// Its coordinates along three unit `axes`.
    #[inline(always)]
    pub(crate) fn within(self, axes: &[Self; 3]) -> Self {
        Self {
            x: self.dot(axes[0]),
            y: self.dot(axes[1]),
            z: self.dot(axes[2]),
        }
    }

    /// The dot product with one vector for all lanes.
    #[inline(always)]
    pub(crate) fn along(self, axis: Vec3) -> Floats<S> {
        self.x * axis.x + self.y * axis.y + self.z * axis.z
    }

    /// One row of a matrix applied to these points.
    #[inline(always)]
    pub(crate) fn apply(self, row: Vec4) -> Floats<S> {
        self.along(row.truncate()) + row.w
    }

    /// These points, by the first three rows of a matrix.
    #[inline(always)]
    pub(crate) fn transformed(self, rows: &[Vec4]) -> Self {
        Self {
            x: self.apply(rows[0]),
            y: self.apply(rows[1]),
            z: self.apply(rows[2]),
        }
    }

    /// These directions, by the rows of a matrix.
    #[inline(always)]
    pub(crate) fn turned(self, rows: &[Vec3; 3]) -> Self {
        Self {
            x: self.along(rows[0]),
            y: self.along(rows[1]),
            z: self.along(rows[2]),
        }
    }

    #[inline(always)]
    pub(crate) fn cross(self, other: Self) -> Self {
        Self {
            x: self.y * other.z - self.z * other.y,
            y: self.z * other.x - self.x * other.z,
            z: self.x * other.y - self.y * other.x,
        }
    }

    /// Of unit length; zero stays zero.
    #[inline(always)]
    pub(crate) fn unit(self) -> Self {
        self.scale(self.dot(self).max(1e-37).sqrt().recip())
    }

    #[inline(always)]
    pub(crate) fn saturate(self, simd: S) -> Self {
        Self {
            x: saturate(simd, self.x),
            y: saturate(simd, self.y),
            z: saturate(simd, self.z),
        }
    }

    /// The mix of three corners' values by these barycentric weights.
    #[inline(always)]
    pub(crate) fn blend(self, corners: &[Self; 3]) -> Self {
        corners[0].scale(self.x) + corners[1].scale(self.y) + corners[2].scale(self.z)
    }
}

macro_rules! componentwise {
    ($trait:ident, $method:ident, $op:tt) => {
        impl<S: Simd> $trait for Vectors<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self { x: self.x $op other.x, y: self.y $op other.y, z: self.z $op other.z }
            }
        }

        impl<S: Simd> $trait<Vec3> for Vectors<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Vec3) -> Self {
                Self { x: self.x $op other.x, y: self.y $op other.y, z: self.z $op other.z }
            }
        }
    };
}
componentwise!(Add, add, +);
componentwise!(Sub, sub, -);
componentwise!(Mul, mul, *);
componentwise!(Div, div, /);

impl<S: Simd> Neg for Vectors<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self {
            x: -self.x,
            y: -self.y,
            z: -self.z,
        }
    }
}
