//! Colours, and the transfer between linear light and bytes.

use std::fmt;
use std::sync::LazyLock;

use glam::Vec3;
use serde::de::{self, Deserialize, Deserializer, SeqAccess, Visitor};
use serde::{Serialize, Serializer};

use super::choice::choice;

choice! {
    /// How linear light becomes the bytes of a picture, and how display colours are read.
    #[derive(Default)]
    Transfer {
        /// The sRGB curve, which displays expect.
        #[default]
        Srgb = "srgb",
        /// A byte is `round(255 × intensity)`, as in textbooks.
        Linear = "linear",
    }
}

impl Transfer {
    /// Linear light from a display value in 0..=1 (IEC 61966-2-1).
    pub(crate) fn decode(self, value: f32) -> f32 {
        match self {
            Self::Linear => value,
            Self::Srgb if value <= 0.04045 => value / 12.92,
            Self::Srgb => libm::powf((value + 0.055) / 1.055, 2.4),
        }
    }

    /// A display value from linear light in 0..=1.
    pub(crate) fn encode(self, light: f32) -> f32 {
        match self {
            Self::Linear => light,
            Self::Srgb if light <= 0.003_130_8 => light * 12.92,
            Self::Srgb => 1.055 * libm::powf(light, 1.0 / 2.4) - 0.055,
        }
    }

    /// The linear light of every byte.
    pub(crate) fn table(self) -> &'static [f32; 256] {
        static TABLES: LazyLock<[[f32; 256]; 2]> = LazyLock::new(|| {
            [Transfer::Srgb, Transfer::Linear]
                .map(|transfer| std::array::from_fn(|byte| transfer.decode(byte as f32 / 255.0)))
        });
        &TABLES[self as usize]
    }
}

/// A colour: three linear coefficients, or display bytes that the scene's [`Transfer`] decodes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Color {
    channels: Channels,
    alpha: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Channels {
    Linear([f32; 3]),
    Display([u8; 3]),
}

impl Color {
    /// From linear red, green and blue.
    pub const fn rgb(red: f32, green: f32, blue: f32) -> Self {
        Self {
            channels: Channels::Linear([red, green, blue]),
            alpha: 1.0,
        }
    }

    /// From one linear coefficient for all three channels.
    pub const fn grey(level: f32) -> Self {
        Self::rgb(level, level, level)
    }

    /// From display bytes, as `"#rrggbb"` in a scene file.
    pub const fn bytes(red: u8, green: u8, blue: u8) -> Self {
        Self {
            channels: Channels::Display([red, green, blue]),
            alpha: 1.0,
        }
    }

    /// The same colour with an opacity, which only a background uses.
    pub const fn with_alpha(self, alpha: f32) -> Self {
        Self { alpha, ..self }
    }

    pub(crate) fn linear(self, transfer: Transfer) -> Vec3 {
        match self.channels {
            Channels::Linear(rgb) => rgb.into(),
            Channels::Display(rgb) => rgb.map(|byte| transfer.table()[usize::from(byte)]).into(),
        }
    }

    pub(crate) fn alpha(self) -> f32 {
        self.alpha
    }

    pub(crate) fn validate(self, key: &str) -> super::error::Result<()> {
        let rgb = self.linear(Transfer::Linear).to_array();
        let ok = rgb.iter().all(|c| (0.0..=1e6).contains(c)) && (0.0..=1.0).contains(&self.alpha);
        super::error::require(
            ok,
            key,
            "a colour with channels from 0 to 1000000 and alpha from 0 to 1",
        )
    }

    fn from_hex(text: &str) -> Option<Self> {
        let digits = text
            .strip_prefix('#')
            .filter(|digits| digits.bytes().all(|b| b.is_ascii_hexdigit()))?;
        let byte =
            |index: usize| u8::from_str_radix(digits.get(2 * index..2 * index + 2)?, 16).ok();
        let color = Self::bytes(byte(0)?, byte(1)?, byte(2)?);
        match digits.len() {
            6 => Some(color),
            8 => Some(color.with_alpha(f32::from(byte(3)?) / 255.0)),
            _ => None,
        }
    }
}

impl From<[f32; 3]> for Color {
    fn from([red, green, blue]: [f32; 3]) -> Self {
        Self::rgb(red, green, blue)
    }
}

impl Serialize for Color {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match (self.channels, self.alpha) {
            (Channels::Linear([r, g, b]), 1.0) if r == g && g == b => r.serialize(serializer),
            (Channels::Linear(rgb), 1.0) => rgb.serialize(serializer),
            (Channels::Linear([r, g, b]), alpha) => [r, g, b, alpha].serialize(serializer),
            (Channels::Display([r, g, b]), 1.0) => {
                format!("#{r:02x}{g:02x}{b:02x}").serialize(serializer)
            }
            (Channels::Display([r, g, b]), alpha) => format!(
                "#{r:02x}{g:02x}{b:02x}{:02x}",
                (alpha * 255.0).round() as u8
            )
            .serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Color {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ColorVisitor)
    }
}

struct ColorVisitor;

impl<'de> Visitor<'de> for ColorVisitor {
    type Value = Color;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a colour: a number, [r, g, b], [r, g, b, alpha] or \"#rrggbb\"")
    }

    fn visit_f64<E: de::Error>(self, level: f64) -> Result<Color, E> {
        Ok(Color::grey(level as f32))
    }

    fn visit_i64<E: de::Error>(self, level: i64) -> Result<Color, E> {
        Ok(Color::grey(level as f32))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Color, E> {
        Color::from_hex(text).ok_or_else(|| E::invalid_value(de::Unexpected::Str(text), &self))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, seq: A) -> Result<Color, A::Error> {
        match Vec::<f32>::deserialize(de::value::SeqAccessDeserializer::new(seq))?[..] {
            [r, g, b] => Ok(Color::rgb(r, g, b)),
            [r, g, b, alpha] => Ok(Color::rgb(r, g, b).with_alpha(alpha)),
            ref other => Err(de::Error::invalid_length(other.len(), &self)),
        }
    }
}
