//! The `[[light]]` tables.

use serde::{Deserialize, Serialize};

use super::values::{self, check_direction, check_vector};
use crate::base::choice::choice;
use crate::base::color::Color;
use crate::base::error::{Result, require};
use crate::base::limits;

choice! {
    /// The kind of a light.
    LightKind {
        /// Shines every way from its position.
        Point = "point",
        /// Parallel rays along its direction.
        Directional = "directional",
        /// Warn's light: from its position, concentrated about its direction, within a cone and
        /// flaps.
        Spot = "spot",
        /// A point light at the eye.
        Head = "head",
    }
}

choice! {
    /// What a light's position and direction are relative to.
    Space {
        /// The scene.
        World = "world",
        /// The eye: x is right, y is up and z points back at the viewer.
        Camera = "camera",
    }
}

/// A light. Fields that its kind has no use for are ignored.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
#[non_exhaustive]
pub struct Light {
    /// Its kind.
    #[serde(rename = "type")]
    pub kind: LightKind,
    /// Where it is; if unset, above the scene.
    #[serde(deserialize_with = "values::some_exactly")]
    pub position: Option<[f64; 3]>,
    /// The way its light travels; if unset, toward the centre of the scene.
    #[serde(deserialize_with = "values::some_exactly")]
    pub direction: Option<[f64; 3]>,
    /// What `position` and `direction` are relative to.
    pub space: Space,
    /// Its colour.
    pub color: Color,
    /// Multiplies its colour.
    pub intensity: f32,
    /// `[a0, a1, a2]` in `f(d) = min(1, 1/(a0 + a1·d + a2·d²))`.
    #[serde(deserialize_with = "values::exactly")]
    pub attenuation: [f64; 3],
    /// A spot's concentration about its axis.
    pub exponent: f32,
    /// The half-angle, in degrees, beyond which a spot gives no light.
    pub cone: f64,
    /// A spot gives no light outside this box.
    pub flaps: Option<Flaps>,
    /// Whether it casts shadows when the scene has them.
    pub shadows: bool,
    /// Whether `f(d)` is `1/d²`, however near, in place of `attenuation`.
    pub inverse_square: bool,
    /// The distance at which it has faded to nothing.
    pub range: Option<f64>,
    /// The half-angle, in degrees, from which a spot fades toward its `cone`.
    pub inner_cone: Option<f64>,
}

/// A box in world space that confines a spot light, like a studio lamp's barn doors.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table with `min` and `max`")]
pub struct Flaps {
    /// The least corner.
    #[serde(deserialize_with = "values::exactly")]
    pub min: [f64; 3],
    /// The greatest corner.
    #[serde(deserialize_with = "values::exactly")]
    pub max: [f64; 3],
}

impl Default for Light {
    fn default() -> Self {
        Self {
            kind: LightKind::Head,
            position: None,
            direction: None,
            space: Space::World,
            color: Color::grey(1.0),
            intensity: 1.0,
            attenuation: [1.0, 0.0, 0.0],
            exponent: 0.0,
            cone: 90.0,
            flaps: None,
            shadows: true,
            inverse_square: false,
            range: None,
            inner_cone: None,
        }
    }
}

impl Light {
    /// A white point light.
    pub fn point(position: [f64; 3]) -> Self {
        Self {
            kind: LightKind::Point,
            position: Some(position),
            ..Self::default()
        }
    }

    /// A white light that travels along `direction`.
    pub fn directional(direction: [f64; 3]) -> Self {
        Self {
            kind: LightKind::Directional,
            direction: Some(direction),
            ..Self::default()
        }
    }

    /// A white spot light whose cone has a half-angle of `cone` degrees.
    pub fn spot(position: [f64; 3], direction: [f64; 3], cone: f64) -> Self {
        Self {
            kind: LightKind::Spot,
            direction: Some(direction),
            cone,
            ..Self::point(position)
        }
    }

    /// The key, fill and rim lights of a scene that has none. They follow the camera.
    pub(crate) fn studio() -> [Self; 3] {
        let light = |direction: [f64; 3], color: [f32; 3], intensity: f32, shadows: bool| Self {
            space: Space::Camera,
            color: color.into(),
            intensity,
            shadows,
            ..Self::directional(direction)
        };
        [
            light([0.55, -0.55, -0.63], [1.0, 0.98, 0.95], 0.88, true),
            light([-0.8, 0.1, -0.6], [0.8, 0.9, 1.0], 0.17, false),
            light([-0.55, -0.5, 0.67], [1.0, 1.0, 1.0], 0.35, false),
        ]
    }

    pub(crate) fn validate(&self) -> Result<()> {
        check_vector("position", self.position)?;
        check_direction("direction", self.direction)?;
        self.color.validate("color")?;
        require(
            (0.0..=limits::INTENSITY).contains(&self.intensity),
            "intensity",
            format_args!("from 0 to {:e}", limits::INTENSITY),
        )?;
        require(
            self.range.is_none_or(|range| range > 0.0),
            "range",
            "more than 0",
        )?;
        let is_within = |inner: f64| (0.0..=self.cone).contains(&inner);
        require(
            self.inner_cone.is_none_or(is_within),
            "inner_cone",
            "from 0 to `cone`",
        )?;
        let is_coefficient = |a: &f64| (0.0..1e100).contains(a);
        require(
            self.attenuation.iter().all(is_coefficient),
            "attenuation",
            "three numbers, none negative",
        )?;
        require(
            (0.0..=1e5).contains(&self.exponent),
            "exponent",
            "from 0 to 100000",
        )?;
        require(
            (0.0..=180.0).contains(&self.cone),
            "cone",
            "from 0 to 180 degrees",
        )?;
        let is_box = |flaps: Flaps| (0..3).all(|axis| flaps.min[axis] <= flaps.max[axis]);
        require(
            self.flaps.is_none_or(is_box),
            "flaps",
            "a box whose `min` is nowhere above its `max`",
        )
    }
}
