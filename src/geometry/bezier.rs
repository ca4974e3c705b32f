//! Bezier patches.

use glam::{DVec2, DVec3};

use super::grid::{Jet, add_grid};
use super::soup::Soup;

/// A Bezier patch: `rows × columns` control points, row by row.
pub(crate) struct Patch {
    pub(crate) columns: usize,
    pub(crate) points: Vec<DVec3>,
}

pub(crate) const DEFAULT_LEVEL: u32 = 16;

pub(crate) fn tessellate(patches: &[Patch], level: u32) -> Soup {
    // Files differ in whether rows × columns points out or in; the enclosed volume tells.
    let middle = |patch: &Patch| evaluate(patch, DVec2::splat(0.5));
    let center = patches
        .iter()
        .map(|patch| middle(patch).position)
        .sum::<DVec3>()
        / patches.len() as f64;
    let volume: f64 = patches
        .iter()
        .map(middle)
        .map(|jet| jet.du.cross(jet.dv).dot(jet.position - center))
        .sum();
    let mut soup = Soup::default();
    for patch in patches {
        add_grid(&mut soup, [level; 2], |uv| {
            if volume >= 0.0 {
                return evaluate(patch, uv);
            }
            let jet = evaluate(patch, DVec2::new(1.0 - uv.x, uv.y));
            Jet { du: -jet.du, ..jet }
        });
    }
    soup
}

/// u runs along a row of control points, v across the rows.
fn evaluate(patch: &Patch, uv: DVec2) -> Jet {
    let (points, tangents): (Vec<DVec3>, Vec<DVec3>) = patch
        .points
        .chunks(patch.columns)
        .map(|row| curve(row, uv.x))
        .unzip();
    let (position, dv) = curve(&points, uv.y);
    Jet {
        position,
        du: curve(&tangents, uv.y).0,
        dv,
    }
}

/// A curve's point and derivative, by de Casteljau's algorithm.
fn curve(controls: &[DVec3], t: f64) -> (DVec3, DVec3) {
    let mut points = [DVec3::ZERO; 16];
    points[..controls.len()].copy_from_slice(controls);
    for count in (2..controls.len()).rev() {
        (0..count).for_each(|i| points[i] = points[i] + (points[i + 1] - points[i]) * t);
    }
    let chord = points[1] - points[0];
    (points[0] + chord * t, chord * (controls.len() - 1) as f64)
}
