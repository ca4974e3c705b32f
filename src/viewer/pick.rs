//! What a pixel of the picture shows, and which pixels show a node.

use egui::{Color32, ColorImage};
use glam::{DVec2, DVec3, DVec4};

use super::outline::Outline;
use crate::base::error::Result;
use crate::cpu::Cpu;
use crate::frame::Frame;
use crate::scene::Scene;
use crate::scene::settings::{Show, Style, Visibility};
use crate::verify::probe::{Fate, Probe};

/// How opaque a silhouette's colour is within it.
const TINT: f32 = 0.16;

/// In the scene's coordinates.
#[derive(Clone, Copy, Debug)]
pub(super) struct Hit {
    pub(super) point: DVec3,
    /// The triangle's corner that is nearest in the picture, and how many pixels away it is.
    pub(super) corner: Option<(DVec3, f64)>,
    /// An object and one of its nodes; `None` on the ground.
    pub(super) node: Option<(usize, usize)>,
}

/// The same surfaces, as cheaply as they can be drawn. A wireframe has its faces too.
fn surfaces(scene: &Scene) -> Scene {
    let mut scene = scene.clone();
    let settings = &mut scene.render;
    settings.samples = 1;
    settings.show = Show::Depth;
    settings.style = Style::Solid;
    settings.visibility = Visibility::ZBuffer;
    settings.overlays.clear();
    scene
}

pub(super) fn pick(scene: &Scene, pixel: [u32; 2]) -> Result<Option<Hit>> {
    let scene = surfaces(scene);
    let probe = Probe::new(&scene, pixel)?;
    let Some(fragment) = probe.fragments.iter().find(|it| it.fate == Fate::Kept) else {
        return Ok(None);
    };
    let frame = Frame::new(&scene)?;
    let clip_from_scene = frame.view.clip_from_world.as_dmat4() * frame.scene_from_world.inverse();
    let half = frame.view.size.as_dvec2() * DVec2::new(0.5, -0.5);
    let ndc = (DVec2::from(pixel.map(f64::from)) + 0.5 - half.abs()) / half;
    let point = frame.scene_from_world
        * (frame.view.clip_from_world.as_dmat4().inverse()
            * DVec4::new(ndc.x, ndc.y, fragment.depth.into(), 1.0));
    let corners = fragment.corners.into_iter().flatten().map(DVec3::from);
    let away =
        |corner: DVec3| ((clip_from_scene.project_point3(corner).truncate() - ndc) * half).length();
    Ok(Some(Hit {
        point: point.truncate() / point.w,
        corner: corners
            .map(|corner| (corner, away(corner)))
            .min_by(|a, b| a.1.total_cmp(&b.1)),
        node: fragment.object.zip(fragment.node),
    }))
}

/// To lay over the picture: a tint where `entry` is, even behind other things, and a line of
/// `width` pixels round that.
pub(super) fn silhouette(
    scene: &Scene,
    outline: &Outline,
    entry: usize,
    color: Color32,
    width: usize,
) -> Result<ColorImage> {
    let mut scene = surfaces(scene);
    outline.isolate(&mut scene, entry);
    let mut frame = Frame::new(&scene)?;
    // That leaves the ground, and the meshes of the nodes above.
    frame.draws.retain(|draw| {
        let owner = draw
            .object
            .zip(draw.node_of(draw.primitives.end.saturating_sub(1)));
        let owner = owner.and_then(|(object, node)| outline.find(object, node));
        owner.is_some_and(|owner| outline.entries[entry].subtree.contains(&owner))
    });
    let size = frame.size.map(|side| side as usize);
    let mut depths = vec![0.0; size[0] * size[1]];
    Cpu::new().depths(&frame, &mut depths);
    let covered = Vec::from_iter(depths.iter().map(|&depth| u16::from(depth > 0.0)));
    let near = box_sums(&covered, size[0], width);
    let pixels = covered
        .iter()
        .zip(near)
        .map(|(&covered, near)| match (covered, near) {
            (0, 0) => Color32::TRANSPARENT,
            // A line that fades where few of its neighbours are covered has no jaggies.
            (0, _) => color.gamma_multiply((f32::from(near) / (2 * width + 1) as f32).min(1.0)),
            _ => color.gamma_multiply(TINT),
        });
    Ok(ColorImage::new(size, pixels.collect()))
}

/// For each value, the sum of those up to `reach` rows and columns away.
fn box_sums(values: &[u16], width: usize, reach: usize) -> Vec<u16> {
    let around = |at: usize, count: usize| at.saturating_sub(reach)..(at + reach + 1).min(count);
    let across =
        |row: &[u16]| Vec::from_iter((0..width).map(|x| row[around(x, width)].iter().sum::<u16>()));
    let rows = Vec::from_iter(values.chunks(width).map(across));
    let mut sums = vec![0; values.len()];
    for (y, sums) in sums.chunks_mut(width).enumerate() {
        for row in &rows[around(y, rows.len())] {
            sums.iter_mut()
                .zip(row)
                .for_each(|(sum, value)| *sum += value);
        }
    }
    sums
}
