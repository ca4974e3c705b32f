//! What `show` shows, as an array of numbers.

use std::path::Path;

use glam::Vec3;

use super::blank;
use crate::base::color::{Color, Transfer};
use crate::base::error::Result;
use crate::base::output::write_atomically;
use crate::image::npy;
use crate::renderer::Renderer;
use crate::scene::Scene;
use crate::scene::settings::Show;
use crate::verify::blank::explanation;

/// Depths, or else three numbers for each pixel's centre, which are 0 where there is nothing.
pub(super) fn save(scene: &Scene, renderer: &mut Renderer, path: &Path) -> Result<()> {
    let show = scene.render.show;
    if matches!(show, Show::Color | Show::Depth) {
        let depths = renderer.render_depth(scene)?;
        if depths.values().iter().all(|&depth| depth == 0.0) {
            blank::warn(&explanation(scene));
        }
        return depths.save(path);
    }
    let mut scene = scene.clone();
    scene.render.samples = 1;
    scene.render.background = Color::grey(0.0).with_alpha(0.0);
    let transfer = if show.is_data() {
        Transfer::Linear
    } else {
        scene.render.transfer
    };
    let value = |&[r, g, b, alpha]: &[u8; 4]| {
        let shown = Vec3::from([r, g, b].map(|byte| transfer.table()[usize::from(byte)]));
        match show {
            _ if alpha == 0 => Vec3::ZERO,
            Show::Normals => (2.0 * shown - 1.0).normalize_or_zero(),
            _ => shown,
        }
    };
    let picture = renderer.render(&scene)?;
    blank::warn_of(&scene, &picture);
    let values: Vec<Vec3> = picture.pixels.iter().map(value).collect();
    let shape = [picture.height(), picture.width(), 3];
    write_atomically(
        path,
        &npy::encode::<f32>(&shape, bytemuck::cast_slice(&values)),
    )
}
