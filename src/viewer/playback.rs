//! Playing a scene's clip. The clip and the time are the scene's own, so they are saved with it.

use crate::asset::playing::Fit;
use crate::scene::Scene;
use crate::scene::clip::ClipId;

pub(super) struct Playback {
    pub(super) is_playing: bool,
    /// Seconds of the clip in each second.
    pub(super) speed: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Transport {
    Toggle,
    /// To so many seconds, and pauses.
    Seek(f64),
    /// By so many frames, and pauses.
    Step(i32),
    SetSpeed(f64),
    /// One of `Scene::clips`, or the rest pose.
    Choose(Option<usize>),
}

/// Of a step. glTF has no frames of its own.
const FRAMES_PER_SECOND: f64 = 24.0;

impl Default for Playback {
    fn default() -> Self {
        Self {
            is_playing: false,
            speed: 1.0,
        }
    }
}

impl Playback {
    pub(super) fn apply(&mut self, transport: Transport, scene: &mut Scene) {
        let Some(duration) = scene.duration() else {
            return;
        };
        let now = scene.render.time.unwrap_or_default().clamp(0.0, duration);
        match transport {
            Transport::Toggle => {
                self.is_playing ^= true;
                seek(scene, now);
            }
            Transport::Seek(time) => {
                self.is_playing = false;
                seek(scene, time.clamp(0.0, duration));
            }
            Transport::Step(frames) => {
                let frame = (now * FRAMES_PER_SECOND).round() + f64::from(frames);
                self.apply(Transport::Seek(frame / FRAMES_PER_SECOND), scene);
            }
            Transport::SetSpeed(speed) => self.speed = speed,
            Transport::Choose(None) => {
                self.is_playing = false;
                scene.render.time = None;
            }
            Transport::Choose(Some(listed)) => {
                scene.render.animation = id_of(scene, listed);
                self.is_playing = true;
                seek(scene, 0.0);
            }
        }
    }

    /// It begins again at the clip's end.
    pub(super) fn advance(&mut self, seconds: f64, scene: &mut Scene) {
        let duration = scene.duration().filter(|&duration| duration > 0.0);
        self.is_playing &= duration.is_some();
        if let Some(duration) = duration.filter(|_| self.is_playing) {
            let now = scene.render.time.unwrap_or_default();
            seek(scene, (now + self.speed * seconds).rem_euclid(duration));
        }
    }
}

/// The ground stays put, and no frame has to look at the vertices.
fn seek(scene: &mut Scene, time: f64) {
    scene.render.time = Some(time);
    scene.render.fit = Fit::Clip;
}

/// By name, which outlasts an edit of the file, unless an earlier clip has that name too.
fn id_of(scene: &Scene, listed: usize) -> Option<ClipId> {
    let clips = scene.clips();
    let &(index, name) = clips.get(listed)?;
    Some(match clips[..listed].iter().any(|clip| clip.1 == name) {
        true => ClipId::Index(index),
        false => name.into(),
    })
}
