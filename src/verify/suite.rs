//! Built-in scenes for checking an adapter: one feature each, and some combined.

use crate::asset::model::{MeshArrays, Model};
use crate::base::error::{Error, Result};
use crate::geometry::options::ModelOptions;
use crate::material::texture::Texture;
use crate::scene::Scene;

/// What a scene needs that no scene file can hold.
#[derive(Clone, Copy, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Extra {
    Checkers,
    Holes,
    ColoredTriangle,
    LinesAndPoints,
}

const LINES_AND_POINTS: &str =
    "v 0 0 0 1 0 0\nv 3 1 -2 0 1 0\nv 1 2 1 0 0 1\nv -1 1 2 1 1 0\nl 1 2 3 4 1\np 1 2 3 4\n";

/// Each scene with its name.
pub(crate) fn scenes() -> Result<Vec<(String, Scene)>> {
    let malformed = |error: toml::de::Error| Error::invalid("suite", error.to_string());
    let build = |(name, mut keys): (String, toml::Table)| {
        let extra = keys
            .remove("extra")
            .map(toml::Value::try_into)
            .transpose()
            .map_err(malformed)?;
        let mut scene = Scene::from_toml(&keys.to_string(), &name)?;
        scene.render.size = [256, 192];
        extra.map_or(Ok(()), |extra| add(extra, &mut scene))?;
        Ok((name, scene))
    };
    let tables: std::collections::BTreeMap<String, toml::Table> =
        toml::from_str(include_str!("../../assets/suite.toml")).map_err(malformed)?;
    tables.into_iter().map(build).collect()
}

/// It goes to the first object.
fn add(extra: Extra, scene: &mut Scene) -> Result<()> {
    let texture = |texel: fn(u32, u32) -> [u8; 4]| {
        Texture::from_rgba(
            128,
            128,
            &(0..128 * 128)
                .flat_map(|index| texel(index % 128, index / 128))
                .collect::<Vec<_>>(),
        )
        .map(Some)
    };
    let object = &mut scene.objects[0];
    let options = ModelOptions::default();
    match extra {
        Extra::Checkers => {
            object.material.texture = texture(|x, y| {
                if (x / 4 + y / 4) % 2 == 0 {
                    [240, 230, 200, 255]
                } else {
                    [2 * x as u8, 60, 2 * y as u8, 255]
                }
            })?
        }
        Extra::Holes => {
            object.material.texture = texture(|x, y| {
                [
                    250,
                    2 * x as u8,
                    60,
                    if (x % 16).abs_diff(8).pow(2) + (y % 32).abs_diff(16).pow(2) / 4 < 30 {
                        0
                    } else {
                        255
                    },
                ]
            })?
        }
        Extra::ColoredTriangle => {
            let mut arrays = MeshArrays::new(
                [[-2.0, 0.0, 2.0], [2.0, 0.0, 1.0], [0.0, 2.0, -6.0]],
                [[0, 1, 2]],
            );
            arrays.colors = vec![[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
            object.model = Model::from_arrays(arrays, &options)?;
        }
        Extra::LinesAndPoints => {
            object.model = Model::from_bytes(LINES_AND_POINTS.as_bytes(), "lines", &options)?
        }
    }
    Ok(())
}
