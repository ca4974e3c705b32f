//! The colours that a correct renderer may give a pixel.
//!
//! From the bottom up: `region` bounds where a fragment is shaded, and `lookup`, `sampler` and
//! `shadows` what it reads. `look` shades one triangle under those freedoms, by way of `trials`
//! where its colour is far from linear in them. `stack` finds the triangles that may be seen at a
//! sample, `envelope` composes them in a `palette`, `frost` blurs what is behind rough glass, and
//! `resolve` asks whether the samples can average to the pixel. Sets of colours are `colors`:
//! alternatives, each a convex `mixture`. `quick` tries a few likely colours on each `case` first,
//! from `guesses` at the texel.

mod case;
mod choice;
mod colors;
pub(super) mod conventions;
mod depths;
mod driver_mipmaps;
pub(super) mod effort;
pub(super) mod envelope;
mod filter;
mod frost;
mod gjk;
mod guesses;
mod hull;
mod level;
mod look;
mod lookup;
mod mixture;
mod palette;
mod place;
pub(super) mod quick;
mod region;
mod resolve;
pub(super) mod rules;
mod sampler;
pub(super) mod screen_triangles;
pub(super) mod shadows;
mod sheets;
mod sights;
mod span;
mod srgb;
mod stack;
mod survey;
mod textures;
mod trial;
mod trials;
