//! What the fixed stages know of a frame, and the fragment shader that they call.

use fearless_simd::Level;
use fearless_simd::prelude::*;
use glam::{Vec2, Vec3, Vec4};

use super::frost::Frost;
use super::lanes::{LANES, Vectors};
use super::visibility::id::{Elements, ShadingPoint};
use crate::frame::Frame;
use crate::frame::draws::Draw;
use crate::frame::view::View;

/// The opacity of a point where the surface is cut away.
pub(super) const CUT: f32 = -1.0;

/// As on a card, visibility and output are the same whatever shades the fragments.
#[derive(Clone, Copy)]
pub(crate) struct Pipeline<'a> {
    pub(crate) frame: &'a Frame,
    pub(crate) elements: &'a Elements,
    /// The camera's, or a light's.
    pub(super) view: &'a View,
    pub(super) level: Level,
    pub(super) shader: &'a dyn FragmentShader,
}

pub(super) trait FragmentShader: Sync {
    fn run(&self, view: &View, points: &[ShadingPoint], wanted: Wanted, out: &mut Shaded);
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    Opacity,
    /// Nothing: the maps are read for the sake of the hooks.
    Texels,
    Everything,
}

/// Which results are of use afterward.
#[derive(Clone, Copy)]
pub(super) enum Kept {
    Colors,
    /// As well.
    Radiance,
}

/// Where each result begins among the planes, after red, green and blue.
pub(super) const OPACITY: usize = 3;
pub(super) const SHIFT: usize = 4;
pub(super) const RADIANCE: usize = 6;
pub(super) const TINT: usize = 9;
pub(super) const SKY: usize = 12;
pub(super) const ALPHA: usize = 15;

/// The results for a list of points, each number in a plane of its own.
#[derive(Default)]
pub(crate) struct Shaded {
    pub(super) planes: [Vec<f32>; ALPHA + 1],
}

impl<'a> Pipeline<'a> {
    pub(crate) fn draw_at(&self, point: &ShadingPoint) -> &'a Draw {
        &self.frame.draws[self.elements.draw_of(point.id.element())]
    }

    pub(crate) fn shade(&self, points: &[ShadingPoint], out: &mut Shaded) {
        out.reserve(points.len());
        self.shader.run(self.view, points, Wanted::Everything, out);
    }

    /// The same, for points whose draws alternate. A vector holds points of one draw, so they are
    /// shaded in the order of their draws, and the results put back.
    pub(super) fn shade_by_draw(&self, points: &[ShadingPoint], kept: Kept, out: &mut Shaded) {
        let mut runs: Vec<_> = self.elements.runs(points).collect();
        if runs.is_sorted_by_key(|(draw, _)| *draw) {
            return self.shade(points, out);
        }
        runs.sort_by_key(|(draw, _)| *draw);
        let mut sorted = Vec::with_capacity(points.len());
        for (_, run) in &runs {
            sorted.extend_from_slice(&points[run.clone()]);
        }
        self.shade(&sorted, out);
        let planes = match kept {
            Kept::Colors => SHIFT,
            Kept::Radiance => TINT,
        };
        let mut in_order = vec![0.0; points.len()];
        for plane in &mut out.planes[..planes] {
            let mut found = &plane[..];
            for (_, run) in &runs {
                let (own, rest) = found.split_at(run.len());
                in_order[run.clone()].copy_from_slice(own);
                found = rest;
            }
            plane[..points.len()].copy_from_slice(&in_order);
        }
    }

    /// Reads every map, and goes no further.
    pub(crate) fn read_maps(&self, points: &[ShadingPoint], out: &mut Shaded) {
        out.reserve(points.len());
        self.shader.run(self.view, points, Wanted::Texels, out);
    }

    /// Finds opacities alone, for the alpha test and for shadows. Glass has little of it here.
    pub(crate) fn opacity(&self, points: &[ShadingPoint], out: &mut Shaded) {
        out.reserve(points.len());
        self.shader.run(self.view, points, Wanted::Opacity, out);
    }
}

impl Shaded {
    /// With a vector to spare, since results are stored a whole vector at a time.
    fn reserve(&mut self, points: usize) {
        for plane in &mut self.planes {
            plane.resize(plane.len().max(points + LANES), 0.0);
        }
    }

    /// Stores a vector of values in the planes from `first` on.
    #[inline(always)]
    pub(super) fn store<S: Simd>(&mut self, first: usize, point: usize, values: Vectors<S>) {
        let lanes = point..point + LANES;
        values.x.store_slice(&mut self.planes[first][lanes.clone()]);
        values
            .y
            .store_slice(&mut self.planes[first + 1][lanes.clone()]);
        values.z.store_slice(&mut self.planes[first + 2][lanes]);
    }

    #[inline(always)]
    pub(super) fn triple(&self, first: usize, point: usize) -> Vec3 {
        Vec3::new(
            self.planes[first][point],
            self.planes[first + 1][point],
            self.planes[first + 2][point],
        )
    }

    /// Exposed, and not yet tone-mapped. Only for a draw that has a tone.
    pub(crate) fn radiance(&self, point: usize) -> Vec3 {
        self.triple(RADIANCE, point)
    }

    /// The share of what lies behind that shows through. Only for a draw that has a tone.
    pub(crate) fn tint(&self, point: usize) -> Vec3 {
        self.triple(TINT, point)
    }

    /// Only for a draw that has a tone.
    pub(crate) fn frost(&self, point: usize) -> Frost {
        Frost {
            sky: self.triple(SKY, point),
            alpha: self.planes[ALPHA][point],
        }
    }

    /// For the display. With straight alpha, except that the background's own is premultiplied.
    #[inline(always)]
    pub(crate) fn color(&self, point: usize) -> Vec4 {
        let [red, green, blue, opacity, ..] = &self.planes;
        Vec4::new(
            red[point],
            green[point],
            blue[point],
            opacity[point].max(0.0),
        )
    }

    pub(crate) fn is_cut(&self, point: usize) -> bool {
        self.planes[OPACITY][point] == CUT
    }

    /// Only for a draw that refracts.
    pub(crate) fn shift(&self, point: usize) -> Vec2 {
        Vec2::new(self.planes[SHIFT][point], self.planes[SHIFT + 1][point])
    }
}
