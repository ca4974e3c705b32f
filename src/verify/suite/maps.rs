//! The suite's textures and its environment, and charts that show one at each of a sampler's limits.

use std::sync::Arc;

use glam::{Affine2, Vec2};
use serde::Deserialize;

use crate::asset::model::Model;
use crate::base::error::Result;
use crate::geometry::mesh::Mesh;
use crate::material::environment::EnvironmentMap;
use crate::material::file_material::{Alpha, FileMaterial};
use crate::material::parameters::Slot;
use crate::material::sampler::{Filters, MipmapFilter, Sampler, TexelFilter, UvSet, Wrap};
use crate::material::texture::Texture;
use crate::scene::environment::Environment;
use crate::scene::object::Object;

/// A chart is 4 × 3 tiles of this many pixels.
const TILE: f32 = 64.0;
const WRAPS: [Wrap; 3] = [Wrap::Repeat, Wrap::Clamp, Wrap::Mirror];

/// A texture, and how it is laid on an object.
#[derive(Clone, Copy, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct MapKeys {
    pattern: Pattern,
    size: [u32; 2],
    /// How often it fits along u and v. In a chart, texels for each pixel.
    scale: [f32; 2],
    second_uv: bool,
    #[serde(skip)]
    degrees: f32,
    #[serde(skip)]
    offset: Vec2,
    #[serde(skip)]
    wrap: [Wrap; 2],
    #[serde(skip)]
    filters: Filters,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Pattern {
    /// Different in every texel and at every level, so that any wrong one shows.
    Noise,
    Checkers,
    /// Cut out.
    Holes,
    /// Blended.
    Fading,
    /// Every byte along u, in greys and in each channel.
    Ramps,
    /// Black and white by turns, which averages very differently as bytes and as light.
    Stripes,
    /// Normals.
    Bumps,
}

/// What changes from tile to tile.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Chart {
    Scales,
    Filters,
    Wraps,
    Sizes,
}

impl Default for MapKeys {
    fn default() -> Self {
        Self {
            pattern: Pattern::Noise,
            size: [128; 2],
            scale: [1.0; 2],
            second_uv: false,
            degrees: 0.0,
            offset: Vec2::ZERO,
            wrap: Default::default(),
            filters: Filters::default(),
        }
    }
}

impl Pattern {
    fn texel(self, x: u32, y: u32) -> [u8; 4] {
        match self {
            Self::Noise => {
                // Each size of square adds its own share, so that no level is flat.
                let octaves =
                    (0..4).map(|octave| hash(x >> (2 * octave), y >> (2 * octave), octave));
                let add = |sum: [u8; 4], own: [u8; 4]| {
                    std::array::from_fn(|channel| sum[channel] + own[channel] / 128 * 63)
                };
                let [r, g, b, _] = octaves.fold([0; 4], add);
                [r, g, b, 255]
            }
            Self::Checkers if (x / 4 + y / 4).is_multiple_of(2) => [240, 230, 200, 255],
            Self::Checkers => [(2 * x) as u8, 60, (2 * y) as u8, 255],
            Self::Holes => {
                let is_hole = (x % 16).abs_diff(8).pow(2) + (y % 32).abs_diff(16).pow(2) / 4 < 30;
                [250, (2 * x) as u8, 60, if is_hole { 0 } else { 255 }]
            }
            Self::Fading => [40, (4 * y) as u8, 250, (4 * x) as u8],
            Self::Ramps => {
                let [r, g, b] = [1, 2, 3].map(|row| if y == 0 || y == row { x as u8 } else { 0 });
                [r, g, b, 255]
            }
            Self::Stripes if x.is_multiple_of(2) => [0, 0, 0, 255],
            Self::Stripes => [255; 4],
            Self::Bumps => {
                let slope = |at: u32| (68 + 8 * (at % 32).abs_diff(16)) as u8;
                [slope(x), slope(y), 235, 255]
            }
        }
    }
}

/// Any mixing of bits would do; the multiplier is 2³² over the golden ratio.
fn hash(x: u32, y: u32, seed: u32) -> [u8; 4] {
    let mix = |state: u32, value: u32| {
        let product = (state ^ value).wrapping_mul(0x9e37_79b9);
        product ^ product >> 15
    };
    [x, y, seed, 0].into_iter().fold(1, mix).to_le_bytes()
}

/// Gives `object` a map in each of some slots.
pub(super) fn lay_on(
    object: &mut Object,
    maps: impl IntoIterator<Item = (Slot, MapKeys)>,
) -> Result<()> {
    let mut material = FileMaterial::default();
    for (slot, keys) in maps {
        object.material.set_map(slot, Some(keys.texture()?));
        material.samplers[slot as usize] = keys.sampler();
        material.alpha = material
            .alpha
            .or((keys.pattern == Pattern::Fading).then_some(Alpha::Blend));
    }
    set_file_material(object, material);
    Ok(())
}

/// Bands of sky over a chequered ground, and a sun thousands of times as bright.
pub(super) fn sunny() -> Result<Environment> {
    let texel = |at: u32| match [at % 128, at / 128] {
        [90, 20] => [6000.0, 5000.0, 3000.0],
        [_, y @ ..32] => [0.02 * y as f32, 0.2 + 0.015 * y as f32, 0.9],
        [x, y] if (x / 8 + y / 8).is_multiple_of(2) => [0.3, 0.2, 0.1],
        _ => [0.02; 3],
    };
    let rgb: Vec<f32> = (0..128 * 64).flat_map(texel).collect();
    EnvironmentMap::from_rgb(128, 64, &rgb).map(Environment::Map)
}

impl MapKeys {
    fn texture(self) -> Result<Texture> {
        let [width, height] = self.size;
        let texels = (0..width * height).flat_map(|at| self.pattern.texel(at % width, at / width));
        Texture::from_rgba(width, height, &texels.collect::<Vec<_>>())
    }

    fn sampler(self) -> Sampler {
        Sampler {
            wrap: self.wrap,
            filters: self.filters,
            uv_set: if self.second_uv {
                UvSet::Second
            } else {
                UvSet::First
            },
            texture_from_uv: Affine2::from_translation(self.offset)
                * Affine2::from_scale(self.scale.into())
                * Affine2::from_angle(self.degrees.to_radians()),
        }
    }

    /// Twelve copies of `tile`, a plane, about the origin.
    pub(super) fn chart(self, chart: Chart, tile: &Object) -> Result<Vec<Object>> {
        let copy = |index: usize| {
            let mut keys = self.varied(chart, index);
            let size = Vec2::from(keys.size.map(|side| side as f32));
            keys.scale = (Vec2::from(keys.scale) * TILE / size).into();
            let mut tile = Object {
                translate: [
                    2.0 * (index % 4) as f64 - 3.0,
                    0.0,
                    2.0 * (index / 4) as f64 - 2.0,
                ],
                ..tile.clone()
            };
            lay_on(&mut tile, [(Slot::Color, keys)]).map(|()| tile)
        };
        (0..12).map(copy).collect()
    }

    fn varied(mut self, chart: Chart, index: usize) -> Self {
        use TexelFilter::{Linear, Nearest};
        match chart {
            // The bounds on the level are closest where a footprint is long and lies along an axis.
            Chart::Scales => {
                (self.scale, self.degrees) = [
                    ([0.03, 0.05], 0.0),
                    ([0.2, 0.2], 30.0),
                    ([1.0, 1.0], 0.0),
                    ([1.3, 1.3], 45.0),
                    ([1.4, 0.1], 0.0),
                    ([0.1, 2.5], 0.0),
                    ([5.0, 0.3], 0.0),
                    ([0.3, 11.0], 0.0),
                    ([3.1, 3.1], 0.0),
                    ([8.0, 1.0], 40.0),
                    ([1.0, 24.0], 0.0),
                    ([40.0, 150.0], 10.0),
                ][index];
            }
            Chart::Filters => {
                let mipmaps = [
                    MipmapFilter::None,
                    MipmapFilter::Nearest,
                    MipmapFilter::Linear,
                ];
                let [magnify, minify] =
                    [index % 2, index / 2 % 2].map(|bit| [Nearest, Linear][bit]);
                self.filters = Filters::new(magnify, minify, mipmaps[index / 4]);
            }
            // Each pair of modes from before the texture to past it, and then each mode far away.
            Chart::Wraps if index < 9 => {
                self.wrap = [WRAPS[index % 3], WRAPS[index / 3]];
                self.offset = Vec2::new(-1.2, -1.1);
            }
            Chart::Wraps => {
                self.wrap = [WRAPS[index % 3]; 2];
                self.offset = Vec2::new(100.3, -61.7);
            }
            Chart::Sizes => {
                self.size = [
                    [1, 1],
                    [2, 1],
                    [1, 37],
                    [3, 3],
                    [5, 2],
                    [13, 7],
                    [63, 65],
                    [127, 3],
                    [255, 257],
                    [1000, 10],
                    [3, 2047],
                    [2048, 1],
                ][index];
                self.offset =
                    -8.0 * Vec2::from(self.scale) / Vec2::from(self.size.map(|side| side as f32));
            }
        }
        self
    }
}

/// Gives a model what only a file can say of a material.
fn set_file_material(object: &mut Object, material: FileMaterial) {
    let mut model = (*object.model.0).clone();
    // For a model in a pose, whose meshes are not those below.
    model.default_material = material.clone();
    model.materials = vec![material];
    for node in &mut model.nodes {
        let mut mesh = Mesh::new(
            node.mesh.topology,
            node.mesh.vertices.clone(),
            node.mesh.indices.clone(),
        );
        mesh.attributes.uvs = node.mesh.attributes.uvs.clone();
        mesh.attributes.second_uvs = mesh.attributes.uvs.iter().map(|uv| uv.perp()).collect();
        mesh.parts[0].material = Some(0);
        node.mesh = Arc::new(mesh);
    }
    object.model = Model(Arc::new(model));
}
