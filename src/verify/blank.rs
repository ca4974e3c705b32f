//! Says why nothing is seen in a picture, by drawing its depths with one cause after another removed.

use crate::base::color::Color;
use crate::frame::Frame;
use crate::image::Image;
use crate::image::outputs::Outputs;
use crate::material::preset::Preset;
use crate::renderer::Renderer;
use crate::scene::Scene;
use crate::scene::camera::Camera;
use crate::scene::settings::{Cull, Show, Style};

impl Scene {
    /// The likely cause, if nothing of the scene is seen in its colour, or else in its other outputs.
    pub fn why_blank(&self, outputs: &Outputs) -> Option<String> {
        if let Some(picture) = &outputs.color {
            return warning(self, picture);
        }
        let is_blank = is_all(&outputs.depth, 0.0)
            .or_else(|| is_all(&outputs.object_ids, -1))
            .or_else(|| {
                // Lines and points have no face, and may have no normal.
                let is_empty = is_all(&outputs.triangle_ids, -1)
                    .or_else(|| is_all(&outputs.normals, [0.0; 3]))?;
                Some(is_empty && !has_depth(&mut Renderer::on_cpu(None), self))
            })?;
        is_blank.then(|| explanation(self))
    }
}

fn is_all<T: PartialEq>(output: &Option<Vec<T>>, nothing: T) -> Option<bool> {
    Some(output.as_ref()?.iter().all(|it| *it == nothing))
}

fn has_depth(cpu: &mut Renderer, scene: &Scene) -> bool {
    let depths = cpu.render_depth(scene);
    depths.is_ok_and(|depths| depths.values().iter().any(|&depth| depth > 0.0))
}

/// `None` unless `picture` is the background or the skybox of `scene` throughout.
pub(crate) fn warning(scene: &Scene, picture: &Image) -> Option<String> {
    if scene.render.skybox && covers_nothing(scene) {
        return Some(explanation(scene));
    }
    let first = *picture.pixels.first()?;
    if picture.pixels.iter().any(|&pixel| pixel != first) {
        return None;
    }
    let frame = Frame::new(scene).ok()?;
    let [r, g, b, alpha] = frame.background.to_array();
    let [r, g, b] = [r, g, b].map(|light| frame.transfer.encode(light));
    let is_near = |(byte, share): (u8, f32)| (f32::from(byte) - 255.0 * share).abs() < 1.5;
    let is_background = first[3] == 0 || first.into_iter().zip([r, g, b, alpha]).all(is_near);
    is_background.then(|| explanation(scene))
}

/// A sky cannot be told from a model by its colours, so the models are drawn without it. A small
/// picture nearly always shows them, and spares the large one.
fn covers_nothing(scene: &Scene) -> bool {
    is_empty_when_reduced(scene, 8) && is_empty_when_reduced(scene, 1)
}

fn is_empty_when_reduced(scene: &Scene, divisor: u32) -> bool {
    let mut trial = scene.clone();
    trial.render.show = Show::Normals;
    trial.render.background = Color::grey(0.0).with_alpha(0.0);
    trial.render.size = scene.render.size.map(|side| side.div_ceil(divisor));
    for pixels in trial.camera.intrinsics.iter_mut().flatten() {
        *pixels /= f64::from(divisor);
    }
    let picture = Renderer::on_cpu(None).render(&trial);
    picture.is_ok_and(|picture| picture.pixels.iter().all(|pixel| pixel[3] == 0))
}

pub(crate) fn explanation(scene: &Scene) -> String {
    format!("nothing is seen in the picture: {}", cause(scene))
}

fn cause(scene: &Scene) -> &'static str {
    let mut trial = scene.posed().into_owned();
    let mut cpu = Renderer::on_cpu(None);
    let mut shows = |scene: &Scene| has_depth(&mut cpu, scene);
    if trial
        .objects
        .iter()
        .all(|object| object.model.0.nodes.is_empty())
    {
        return "every mesh is hidden at this time";
    }
    if shows(&trial) {
        return "the models are wholly transparent, or have the background's colour, as if no light reached them";
    }
    type Remedy = fn(&mut Scene);
    let remedies: [(Remedy, &str); 8] = [
        (
            |it| it.render.section = None,
            "`section` cuts away all that is in view",
        ),
        (
            |it| it.objects.iter_mut().for_each(|object| object.hide.clear()),
            "`hide` leaves out every node that is in view",
        ),
        (
            |it| it.render.cull = Cull::None,
            "the camera sees only faces that are culled; try --cull none",
        ),
        (
            |it| {
                it.objects
                    .iter_mut()
                    .for_each(|object| object.material = Preset::Clay.into())
            },
            "the materials' alpha cuts every face away",
        ),
        (
            |it| {
                it.camera = Camera {
                    near: None,
                    far: None,
                    ..it.stated_camera()
                }
            },
            "the models lie outside the camera's `near` and `far`",
        ),
        // Lines have a width in pixels, however small their faces are.
        (|it| it.render.style = Style::Wireframe, THIN),
        (
            |it| {
                if let Some([.., cx, cy]) = &mut it.camera.intrinsics {
                    [*cx, *cy] = it.render.size.map(|side| f64::from(side) / 2.0);
                }
            },
            "the models lie beyond the picture's edge; check that `size` is the one that `intrinsics` are for",
        ),
        (
            |it| {
                it.camera = Camera {
                    up: it.camera.up,
                    ..Camera::default()
                }
            },
            match scene.camera.pose {
                Some(_) => {
                    "the camera looks away from the models; check `axes`, and that `pose` is world from camera"
                }
                None => {
                    "the camera looks away from the models; leave out `eye` and `target` to have it fitted"
                }
            },
        ),
    ];
    let mut remedies = remedies.into_iter();
    let found = remedies.find(|(remedy, _)| {
        remedy(&mut trial);
        shows(&trial)
    });
    found.map_or(THIN, |(_, cause)| cause)
}

const THIN: &str = "the models are thinner than a pixel from here; check their scale, and whether they are seen edge on";

#[cfg(test)]
mod tests {
    #[test]
    fn the_small_trial_has_a_calibrated_cameras_whole_view() {
        let keys = "camera = { eye = [0, 0, 30], intrinsics = [900, 900, 400, 300] }
            object = [{ shape = 'box' }]";
        let scene = super::Scene::from_toml(keys, "a.toml").unwrap();
        assert!(!super::is_empty_when_reduced(&scene, 8));
    }
}
