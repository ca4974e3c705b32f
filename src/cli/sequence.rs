//! The scenes of a clip or a turntable, one for each picture.

use crate::asset::playing::Fit;
use crate::base::error::{Error, Result};
use crate::scene::Scene;
use crate::scene::camera::Camera;

pub(super) const MOST_PICTURES: u32 = 10_000;

#[derive(Clone, Copy)]
pub(super) enum Sequence {
    /// At so many pictures a second.
    Clip(u16),
    /// In so many pictures.
    Turntable(u32),
    /// The clip once while the camera goes round once.
    Both(u32),
}

impl Sequence {
    /// A clip's end is left out, since a loop begins again there.
    pub(super) fn scenes(self, scene: &Scene) -> Result<impl ExactSizeIterator<Item = Scene>> {
        let mut scene = scene.clone();
        let (count, per_second) = match self {
            Self::Turntable(count) => (count, None),
            Self::Both(count) => (count, Some(f64::from(count) / duration(&scene)?)),
            Self::Clip(fps) => (count(duration(&scene)?, fps)?, Some(fps.into())),
        };
        if per_second.is_some() {
            scene.render.time = Some(0.0);
            scene.render.fit = Fit::Clip;
        }
        let cameras: Vec<Camera> = match self {
            Self::Clip(_) => vec![scene.camera; count as usize],
            Self::Turntable(_) | Self::Both(_) => scene.turntable(count)?,
        };
        Ok(cameras.into_iter().enumerate().map(move |(index, camera)| {
            let mut scene = scene.clone();
            scene.camera = camera;
            let time = per_second.map(|per_second| index as f64 / per_second);
            scene.render.time = time.or(scene.render.time);
            scene
        }))
    }
}

fn duration(scene: &Scene) -> Result<f64> {
    let message = "the models have no clip to play; --turntable N goes round them in N pictures";
    let duration = scene.duration();
    duration.ok_or_else(|| Error::invalid("render.animation", message))
}

fn count(duration: f64, fps: u16) -> Result<u32> {
    // A file's last time is rounded, often up, and would add a picture.
    let count = (duration * f64::from(fps) - 0.01).ceil().max(1.0);
    if count > MOST_PICTURES.into() {
        let message = format!(
            "a clip of {duration:.0} s takes {count} pictures, past the limit of {MOST_PICTURES}"
        );
        return Err(Error::invalid("--fps", message));
    }
    Ok(count as u32)
}
