//! Edges, lines and points as rectangles of even width.
//!
//! A segment is clipped, projected, and widened on the screen into two triangles, which are then
//! drawn like any others. It is pulled toward the eye so that it wins the depth test against the
//! face that it lies on; faces drawn in the background's colour then remove hidden lines.
//!
//! The twin of `shaders/stroke.wgsl`.

use glam::{Vec2, Vec3, Vec4};

use crate::frame::draws::{Draw, Face, Stroke, StrokeKind};
use crate::frame::view::View;

/// A stroke in the world.
pub(crate) struct Segment {
    pub(super) ends: [Vec3; 2],
    /// The vertices that give the ends their colours.
    pub(super) vertices: [usize; 2],
    /// How fast the surface under it comes toward the eye, in pixels for each pixel across.
    slope: f32,
    /// For an edge, the cosine between its face's normal and V.
    pub(crate) facing: f32,
}

impl Segment {
    /// The stroke numbered `element` in `draw`; `None` for a polygon's diagonal.
    pub(crate) fn of(draw: &Draw, stroke: Stroke, element: u32, view: &View) -> Option<Self> {
        let mesh = &draw.mesh;
        let vertices = draw.as_drawn().vertices();
        let instance = &draw.instance;
        let per_primitive = stroke.kind.per_primitive();
        let primitive = (draw.primitives.start + element / per_primitive) as usize;
        let side = (element % per_primitive) as usize;
        let arity = mesh.topology.arity();
        let vertex = |corner: usize| mesh.indices[primitive * arity + corner % arity] as usize;
        let point = |corner: usize| instance.point(vertices[vertex(corner)].position);
        let face_normal = || {
            (point(1) - point(0))
                .cross(point(2) - point(0))
                .normalize_or_zero()
                * instance.handedness
        };
        let mut segment = Self {
            ends: [point(side), point(side + 1)],
            vertices: [vertex(side), vertex(side + 1)],
            slope: 1.0,
            facing: 1.0,
        };
        match stroke.kind {
            StrokeKind::Lines | StrokeKind::Points => {}
            StrokeKind::Edges if !mesh.is_edge(primitive, side) => return None,
            StrokeKind::Edges => {
                segment.facing = face_normal().dot(view.toward_eye(point(0)));
                segment.slope = (1.0 - segment.facing * segment.facing).max(0.0).sqrt()
                    / segment.facing.abs().max(0.125);
            }
            StrokeKind::FaceNormals => {
                let centroid = (point(0) + point(1) + point(2)) / 3.0;
                segment.ends = [centroid, centroid + face_normal() * stroke.length];
            }
            StrokeKind::VertexNormals => {
                segment.ends[1] =
                    point(side) + instance.normal(vertices[vertex(side)].normal) * stroke.length;
            }
        }
        Some(segment)
    }

    pub(crate) fn is_culled(&self, draw: &Draw) -> bool {
        draw.cull
            == Some(if self.facing < 0.0 {
                Face::Back
            } else {
                Face::Front
            })
    }

    /// The part that is in view, as two points of clip space and their places along the whole.
    fn visible(&self, view: &View) -> Option<([Vec4; 2], Vec2)> {
        let [a, b] = self.ends.map(|end| view.clip(end));
        // The sides leave room for the widest stroke.
        let guard = 1.0 + 256.0 / view.size;
        let inside = |p: Vec4| {
            [
                p.w - p.z,
                p.z,
                guard.x * p.w + p.x,
                guard.x * p.w - p.x,
                guard.y * p.w + p.y,
                guard.y * p.w - p.y,
            ]
        };
        let mut range = Vec2::new(0.0, 1.0);
        for (from, to) in inside(a).into_iter().zip(inside(b)) {
            match (from < 0.0, to < 0.0) {
                (true, true) => return None,
                (true, false) => range.x = range.x.max(from / (from - to)),
                (false, true) => range.y = range.y.min(from / (from - to)),
                (false, false) => {}
            }
        }
        (range.x <= range.y).then(|| ([range.x, range.y].map(|t| a * (1.0 - t) + b * t), range))
    }

    /// The rectangle's corners in pixels and depth, in order round it, with square caps.
    pub(crate) fn rectangle(&self, width: f32, view: &View) -> Option<[Vec3; 4]> {
        let [a, b] = self.visible(view)?.0.map(|end| view.screen(end));
        let run = (b - a).truncate();
        let along = if run.length() > 1.0 / 64.0 {
            run / run.length()
        } else {
            Vec2::X
        } * (width / 2.0);
        // Toward the eye by as much as the surface rises within the stroke's width.
        let pull = (0.75 * width * self.slope + 0.25) * view.pixel_size;
        let corner = |end: Vec3, offset: Vec2| {
            (end.truncate() + offset).extend((end.z + pull * view.nearness(end.z)).min(1.0))
        };
        let across = along.perp();
        let corners = [
            corner(a, -along - across),
            corner(b, along - across),
            corner(b, along + across),
            corner(a, across - along),
        ];
        corners
            .iter()
            .all(|corner| corner.is_finite())
            .then_some(corners)
    }

    /// How far along the segment, from 0 to 1 in the world, the point `at` of the picture lies.
    pub(super) fn share_at(&self, at: Vec2, view: &View) -> f32 {
        let Some(([a, b], range)) = self.visible(view) else {
            return 0.0;
        };
        let from = view.screen(a).truncate();
        let to = view.screen(b).truncate();
        let t =
            ((at - from).dot(to - from) / (to - from).length_squared().max(1e-6)).clamp(0.0, 1.0);
        range.x + (range.y - range.x) * t * a.w / (t * a.w + (1.0 - t) * b.w)
    }
}
