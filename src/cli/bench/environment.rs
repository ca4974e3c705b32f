//! What an environment adds to a start.

use std::hint::black_box;
use std::time::Instant;

use super::times::{median, milliseconds};
use crate::base::error::Result;
use crate::frame::environment::ResolvedEnvironment;
use crate::material::environment::{EnvironmentMap, unpack_studio};
use crate::scene::Scene;

const TURNS: usize = 9;

/// The median time to read the scene's environment and filter it, or to unpack the studio.
/// `None` if it has none.
pub(super) fn measure(scene: &Scene) -> Result<Option<f64>> {
    if ResolvedEnvironment::of(scene).is_none() {
        return Ok(None);
    }
    let file = scene
        .render
        .environment
        .map()
        .and_then(EnvironmentMap::path);
    let turn = |_| {
        let start = Instant::now();
        match file {
            Some(path) => drop(black_box(EnvironmentMap::open(path)?)),
            None => drop(black_box(unpack_studio())),
        }
        Ok(milliseconds(start.elapsed()))
    };
    Ok(Some(median((0..TURNS).map(turn).collect::<Result<_>>()?)))
}
