//! What the viewer shows, and what each action does to it. It knows nothing of windows.

use std::sync::Arc;

use glam::{DQuat, DVec2, DVec3};

use super::carry_over::{after_saving, for_next_model};
use super::culling::{self, Frozen};
use super::files::Occasion;
use super::orbit::Orbit;
use super::outline::Outline;
use super::playback::{Playback, Transport};
use super::split::{Mode, Split};
use crate::base::error::Result;
use crate::frame::lights;
use crate::scene::Scene;
use crate::scene::camera::{Camera, Projection};
use crate::scene::light::{Light, LightKind, Space};
use crate::scene::section::Section;
use crate::scene::settings::{Cull, Lighting, Shading, Style};

/// Of the turntable, in view heights of drag a second: a turn takes 12 seconds.
const SPIN: f64 = 30.0 / 220.0;

/// Drags and places are in view heights, from the view's centre, with y up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Action {
    Orbit(DVec2),
    Pan(DVec2),
    Zoom {
        factor: f64,
        toward: DVec2,
    },
    DragLight(DVec2),
    CenterOn(DVec3),
    /// An azimuth and an elevation.
    LookFrom(f64, f64),
    SetUp([f64; 3]),
    ToggleProjection,
    Frame,
    ToggleTurntable,
    ToggleFreeze,
    ToggleGround,
    NextShading,
    NextLighting,
    /// One of the models' own cameras.
    LookThrough(usize),
    NextStyle,
    NextSplit,
    Play(Transport),
    /// Goes back to selecting, if that tool is in use.
    ToggleTool(Tool),
    /// An entry of the outline.
    Select(Option<usize>),
    FrameSelection,
    /// An entry, or else the selection.
    ToggleHidden(Option<usize>),
    Isolate,
    ShowAll,
    /// A section across this axis, or none.
    Cut(Option<DVec3>),
    NextSection,
}

/// What a click in the picture does.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Tool {
    #[default]
    Select,
    Measure,
    Explain,
}

#[derive(Default)]
pub(super) struct State {
    /// Its camera always has an eye and a target.
    pub(super) scene: Scene,
    /// As it was read, to tell the user's changes from a file's.
    loaded: Option<Scene>,
    pub(super) split: Split,
    pub(super) frozen: Option<Frozen>,
    pub(super) is_spinning: bool,
    pub(super) playback: Playback,
    /// The camera as it was last fitted. While nothing has moved it, it is fitted to each clip.
    framed: Option<Camera>,
    /// The light that a drag moves.
    pub(super) light: usize,
    /// Counts the scenes that were taken.
    pub(super) loads: u64,
    /// Empty until the scene has been surveyed.
    pub(super) outline: Arc<Outline>,
    pub(super) selected: Option<usize>,
    pub(super) tool: Tool,
    /// The model's own camera that was last chosen, and what it made of the scene's.
    looked_through: Option<(usize, Camera)>,
}

/// The first, after the last or after one that is not listed.
fn next<T: Copy + PartialEq>(all: &[T], current: T) -> T {
    let place = all.iter().position(|&value| value == current);
    all[place.map_or(0, |place| (place + 1) % all.len())]
}

impl State {
    pub(super) fn has_scene(&self) -> bool {
        self.loaded.is_some()
    }

    /// By itself, with no input.
    pub(super) fn is_moving(&self) -> bool {
        self.is_spinning || self.playback.is_playing
    }

    /// Shows a scene that was loaded. A scene file brings its own settings; a mere model keeps the
    /// user's.
    pub(super) fn take(
        &mut self,
        loaded: Scene,
        occasion: Occasion,
        is_scene_file: bool,
    ) -> Result<()> {
        let mut scene = loaded.clone();
        match (&self.loaded, occasion) {
            (Some(old), Occasion::Saved) => {
                scene.camera = self.scene.camera;
                scene.render = after_saving(&old.render, &self.scene.render, scene.render);
                if scene.lights == old.lights {
                    scene.lights = self.scene.lights.clone();
                }
                for ((new, old), edited) in scene
                    .objects
                    .iter_mut()
                    .zip(&old.objects)
                    .zip(&self.scene.objects)
                {
                    if new.material == old.material {
                        new.material = edited.material.clone();
                    }
                    if new.hide == old.hide {
                        new.hide = edited.hide.clone();
                    }
                }
                if scene.validate().is_err() {
                    // A node that was hidden is no longer in the file.
                    for (new, own) in scene.objects.iter_mut().zip(&loaded.objects) {
                        new.hide.clone_from(&own.hide);
                    }
                }
            }
            (Some(old), Occasion::Opened) if !is_scene_file => {
                scene.render = for_next_model(&old.render, &self.scene.render, &scene.render);
                // Lights that stood in the old model's world would be anywhere in the new one's.
                if self
                    .scene
                    .lights
                    .iter()
                    .all(|light| light.space == Space::Camera || light.kind == LightKind::Head)
                {
                    scene.lights = self.scene.lights.clone();
                }
            }
            _ => {}
        }
        // The window has a size of its own, and the mouse moves an eye about a target.
        if scene.camera.pose.is_some() || scene.camera.intrinsics.is_some() {
            let level = scene.posed().level_camera();
            scene.camera = level.without_intrinsics(loaded.render.size[1]);
        }
        scene.render.size = self.scene.render.size;
        if scene.duration().is_none() {
            // The clip that was chosen is no longer in the file.
            scene.render.animation = loaded.render.animation.clone();
        }
        let is_fitted = scene.camera.eye.is_none() && scene.camera.from_file.is_none();
        scene.camera = scene.fitted_camera()?;
        if occasion == Occasion::Opened {
            self.looked_through = loaded.camera.from_file.zip(Some(scene.camera));
        }
        if is_fitted && loaded.camera.target.is_none() {
            self.framed = Some(scene.camera);
        }
        self.light = self
            .light
            .min(lights::editable_lights(&scene).len().saturating_sub(1));
        self.scene = scene;
        self.loaded = Some(loaded);
        self.frozen = None;
        self.loads += 1;
        self.outline = Arc::default();
        self.selected = None;
        Ok(())
    }

    /// The scene on the left, or on the whole view.
    pub(super) fn shown(&self) -> Scene {
        let mut scene = self.scene.clone();
        self.frozen
            .iter()
            .for_each(|frozen| frozen.apply(&mut scene));
        scene
    }

    pub(super) fn shown_right(&self) -> Scene {
        let mut scene = self.shown();
        if self.split.mode == Mode::Settings {
            scene.render = self.split.right(&scene.render);
        }
        scene
    }

    pub(super) fn spin(&mut self, seconds: f64) {
        if self.is_spinning {
            Orbit(&mut self.scene.camera).turn(DVec2::new(SPIN * seconds, 0.0));
        }
    }

    /// Moves the clip on by so many seconds of the clock, if it is playing.
    pub(super) fn advance(&mut self, seconds: f64) -> Result<()> {
        self.play(|playback, scene| playback.advance(seconds, scene))
    }

    fn play(&mut self, change: impl FnOnce(&mut Playback, &mut Scene)) -> Result<()> {
        let fitted_to = |Scene { render, .. }: &Scene| {
            render.time.map(|_| (render.fit, render.animation.clone()))
        };
        let before = fitted_to(&self.scene);
        change(&mut self.playback, &mut self.scene);
        if fitted_to(&self.scene) != before && self.framed == Some(self.scene.camera) {
            self.apply(Action::Frame)?;
        }
        Ok(())
    }

    pub(super) fn apply(&mut self, action: Action) -> Result<()> {
        let radius = self.scene.framed_bounds().radius();
        let settings = &mut self.scene.render;
        let mut orbit = Orbit(&mut self.scene.camera);
        match action {
            // The tree was clicked just as another model came in.
            Action::Select(Some(entry)) | Action::ToggleHidden(Some(entry))
                if entry >= self.outline.entries.len() => {}
            Action::Orbit(drag) => orbit.turn(drag),
            Action::Pan(drag) => orbit.pan(drag),
            Action::Zoom { factor, toward } => orbit.zoom(factor, toward, radius),
            Action::LookFrom(azimuth, elevation) => orbit.look_from(azimuth, elevation),
            Action::ToggleProjection => orbit.toggle_projection(4.0 * radius),
            Action::CenterOn(point) => orbit.center_on(point),
            Action::DragLight(drag) => self.drag_light(drag),
            Action::Frame => {
                let (azimuth, elevation) = orbit.angles();
                self.frame(Camera {
                    azimuth,
                    elevation,
                    up: self.scene.camera.up,
                    ..Camera::default()
                })?;
            }
            Action::SetUp(up) => self.frame(Camera {
                up,
                ..Camera::default()
            })?,
            Action::LookThrough(index) => {
                let mut scene = self.scene.clone();
                scene.camera = Camera {
                    from_file: Some(index),
                    up: scene.camera.up,
                    ..Camera::default()
                };
                self.scene.camera = scene.fitted_camera()?;
                self.looked_through = Some((index, self.scene.camera));
            }
            Action::ToggleTurntable => self.is_spinning ^= true,
            Action::ToggleFreeze => self.toggle_freeze()?,
            Action::ToggleGround => {
                (settings.ground, settings.shadows) = (!settings.ground, !settings.ground)
            }
            Action::NextShading => settings.shading = next(Shading::ALL, settings.shading),
            Action::NextLighting => settings.lighting = next(Lighting::ALL, settings.lighting),
            Action::NextStyle => settings.style = next(Style::ALL, settings.style),
            Action::Play(transport) => {
                self.play(|playback, scene| playback.apply(transport, scene))?
            }
            Action::NextSplit => self.split.mode = next(&Mode::ALL, self.split.mode),
            Action::ToggleTool(tool) if tool == self.tool => self.tool = Tool::Select,
            Action::ToggleTool(tool) => self.tool = tool,
            Action::Select(entry) => self.selected = entry,
            Action::FrameSelection => {
                let [width, height] = settings.size.map(f64::from);
                if let Some(bounds) = self
                    .selected
                    .and_then(|entry| self.outline.entries[entry].bounds)
                {
                    orbit.fit(
                        bounds.center(),
                        bounds.radius().max(1e-5 * radius),
                        width / height,
                    );
                }
            }
            Action::ToggleHidden(entry) => {
                if let Some(entry) = entry.or(self.selected) {
                    self.outline.toggle(&mut self.scene, entry);
                }
            }
            Action::Isolate => {
                if let Some(entry) = self.selected {
                    self.outline.isolate(&mut self.scene, entry);
                }
            }
            Action::ShowAll => self
                .scene
                .objects
                .iter_mut()
                .for_each(|object| object.hide.clear()),
            Action::Cut(axis) => {
                // It removes the half that would hide the cut.
                let facing = |axis: DVec3| {
                    if axis.dot(orbit.pose().forward) > 0.0 {
                        DVec3::ZERO - axis
                    } else {
                        axis
                    }
                };
                settings.section = axis.map(|axis| Section::new(facing(axis).into()));
            }
            Action::NextSection => {
                let all = [None, Some(DVec3::X), Some(DVec3::Y), Some(DVec3::Z)];
                let now = settings.section.map(|it| DVec3::from(it.normal).abs());
                self.apply(Action::Cut(next(&all, now)))?;
            }
        }
        Ok(())
    }

    /// Fits the whole scene in, seen from the angles of `camera` through the lens in use.
    fn frame(&mut self, camera: Camera) -> Result<()> {
        let Camera {
            projection, fov, ..
        } = self.scene.camera;
        self.scene.camera = Scene {
            camera: Camera {
                projection,
                fov,
                ..camera
            },
            ..self.scene.clone()
        }
        .fitted_camera()?;
        self.framed = Some(self.scene.camera);
        Ok(())
    }

    /// Carries the light round the scene's centre, the way the cursor goes.
    fn drag_light(&mut self, drag: DVec2) {
        let bounds = self.scene.posed().framed_bounds();
        let pose = Orbit(&mut self.scene.camera).pose();
        self.scene.lights = lights::editable_lights(&self.scene);
        let Some(light) = self.scene.lights.get_mut(self.light) else {
            return;
        };
        if light.kind == LightKind::Head {
            *light = Light {
                kind: LightKind::Directional,
                space: Space::Camera,
                direction: Some([0.0, 0.0, -1.0]),
                ..*light
            };
        }
        let (position, direction) = lights::aim(light, bounds, &pose);
        let turn = DQuat::from_scaled_axis(
            (pose.up * drag.x - pose.right * drag.y) * std::f64::consts::PI,
        );
        lights::set_aim(
            light,
            (
                bounds.center() + turn * (position - bounds.center()),
                turn * direction,
            ),
            &pose,
        );
    }

    fn toggle_freeze(&mut self) -> Result<()> {
        if self.frozen.take().is_none() {
            // An open mesh is not culled by default, and there would be nothing to see.
            let mut scene = self.scene.clone();
            if culling::count(&scene)?.culled == 0 {
                scene.render.cull = Cull::Back;
            }
            self.frozen = Some(Frozen::new(&scene)?);
        }
        Ok(())
    }

    /// The model's own camera that the view is of, until it is moved.
    pub(super) fn file_camera(&self) -> Option<usize> {
        let (index, camera) = self.looked_through?;
        (camera == self.scene.camera).then_some(index)
    }

    pub(super) fn is_orthographic(&self) -> bool {
        self.scene.camera.projection == Projection::Orthographic
    }
}
