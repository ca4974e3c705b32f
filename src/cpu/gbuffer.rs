//! From a visibility buffer to depths, normals and ids, for both back ends.
//!
//! A rasterizer has only said which triangle each pixel sees. The pixel's ray is then met with that
//! triangle in double precision. So a depth owes nothing to the near and far planes, nor to the
//! snapping of vertices, and it is the same from any driver that sees the same triangle.

use bytemuck::Zeroable;
use glam::{DAffine3, DMat3, DVec2, DVec3, Vec3};
use rayon::prelude::*;

use super::vertices::deform;
use super::visibility::id::Elements;
use crate::base::error::{Error, Result};
use crate::base::memory::zeroed;
use crate::frame::Frame;
use crate::frame::draws::Draw;
use crate::frame::viewpoint::Lens;
use crate::geometry::mesh::{Topology, Vertex};
use crate::scene::settings::Shading;

/// Of one job.
const ROWS: usize = 16;

/// It works in the camera's space, in the scene's units: x right, y down and z forward.
pub(crate) struct GBuffer<'a> {
    frame: &'a Frame,
    /// The element at each pixel.
    seen: &'a [u32],
    elements: Elements,
    /// For each draw.
    camera_from_local: Vec<DAffine3>,
    world_from_camera: DMat3,
    is_perspective: bool,
    /// The principal point, in pixels.
    center: DVec2,
    /// At a depth of 1, or at any depth of a parallel view.
    pixel_size: DVec2,
    near: f64,
}

/// A triangle, a line or a point. The last two repeat a corner.
struct Primitive<'a> {
    draw: &'a Draw,
    vertices: [&'a Vertex; 3],
    corners: [DVec3; 3],
    /// Twice its area, along its normal.
    cross: DVec3,
}

/// The point at depth z is `origin + direction * z`.
#[derive(Clone, Copy)]
struct Ray {
    origin: DVec3,
    direction: DVec3,
}

impl<'a> GBuffer<'a> {
    pub(crate) fn new(frame: &'a Frame, seen: &'a [u32]) -> Self {
        deform(frame);
        let viewpoint = &frame.viewpoint;
        let unit = frame.scene_from_world.x_axis.x;
        let world_from_camera = DMat3::from_cols(viewpoint.right, -viewpoint.up, viewpoint.forward);
        let camera_from_world = DAffine3::from_mat3(world_from_camera.transpose() * unit)
            * DAffine3::from_translation(-viewpoint.eye);
        let placed = |draw: &Draw| camera_from_world * DAffine3::from_mat4(draw.unlifted());
        let half_height = match viewpoint.lens {
            Lens::Perspective(tangent) => tangent,
            Lens::Parallel(half_height) => half_height * unit,
        };
        let half = DVec2::from(frame.size.map(f64::from)) / 2.0;
        Self {
            frame,
            seen,
            elements: Elements::new(&frame.draws),
            camera_from_local: frame.draws.iter().map(placed).collect(),
            world_from_camera,
            is_perspective: matches!(viewpoint.lens, Lens::Perspective(_)),
            center: half * (1.0 + viewpoint.sensor.shift),
            pixel_size: DVec2::new(viewpoint.sensor.pixel_aspect, 1.0) * half_height / half.y,
            near: viewpoint.near * unit,
        }
    }

    pub(crate) fn depths(&self) -> Result<Vec<f32>> {
        Ok(self.filled(self.zeroed()?, |draw, index, [left, y], run| {
            let primitive = self.primitive(draw, index);
            for (x, depth) in (left..).zip(run) {
                *depth = primitive.depth(self.ray(x, y)).max(self.near) as f32;
            }
        }))
    }

    pub(crate) fn normals(&self) -> Result<Vec<[f32; 3]>> {
        Ok(self.filled(self.zeroed()?, |draw, index, [left, y], run| {
            let primitive = self.primitive(draw, index);
            for (x, normal) in (left..).zip(run) {
                *normal = self.normal(&primitive, self.ray(x, y)).into();
            }
        }))
    }

    pub(crate) fn object_ids(&self) -> Result<Vec<i32>> {
        self.ids(|draw, _| draw.object.map(|object| object as u32))
    }

    pub(crate) fn triangle_ids(&self) -> Result<Vec<i32>> {
        self.ids(Draw::face_of)
    }

    fn ids(&self, id: impl Fn(&Draw, u32) -> Option<u32> + Sync) -> Result<Vec<i32>> {
        let mut ids = self.zeroed()?;
        ids.fill(-1);
        Ok(self.filled(ids, |draw, index, _, run| {
            run.fill(id(&self.frame.draws[draw], index).map_or(-1, |id| id as i32));
        }))
    }

    fn zeroed<T: Zeroable>(&self) -> Result<Vec<T>> {
        zeroed(self.seen.len()).map_err(|why| Error::invalid("render.size", why))
    }

    /// Calls `work` for each run of a row that sees one primitive: with its draw, its index in the
    /// mesh, and the run's first pixel. Pixels that see nothing are left as they are.
    fn filled<T: Send>(
        &self,
        mut out: Vec<T>,
        work: impl Fn(usize, u32, [usize; 2], &mut [T]) + Sync,
    ) -> Vec<T> {
        let width = self.frame.size[0] as usize;
        // A faulty driver may give any number.
        let known = 1..self.elements.starts[self.frame.draws.len()];
        let rows = out.par_chunks_mut(width).zip(self.seen.par_chunks(width));
        rows.enumerate()
            .with_min_len(ROWS)
            .for_each(|(y, (out, seen))| {
                let mut x = 0;
                for run in seen.chunk_by(|a, b| a == b) {
                    if known.contains(&run[0]) {
                        let at = self.elements.draw_of(run[0]);
                        let draw = &self.frame.draws[at];
                        if draw.is_geometry() {
                            let index = draw.primitives.start + run[0] - self.elements.starts[at];
                            work(at, index, [x, y], &mut out[x..x + run.len()]);
                        }
                    }
                    x += run.len();
                }
            });
        out
    }

    /// Through a pixel's centre.
    #[inline(always)]
    fn ray(&self, x: usize, y: usize) -> Ray {
        let aside = (DVec2::new(x as f64, y as f64) + 0.5 - self.center) * self.pixel_size;
        match self.is_perspective {
            true => Ray {
                origin: DVec3::ZERO,
                direction: aside.extend(1.0),
            },
            false => Ray {
                origin: aside.extend(0.0),
                direction: DVec3::Z,
            },
        }
    }

    #[inline(always)]
    fn primitive(&self, at: usize, index: u32) -> Primitive<'a> {
        let draw = &self.frame.draws[at];
        let arity = draw.mesh.topology.arity();
        let indices = &draw.mesh.indices[index as usize * arity..][..arity];
        let all = draw.as_drawn().vertices();
        let vertex = |corner: usize| &all[indices[corner.min(arity - 1)] as usize];
        let vertices = [vertex(0), vertex(1), vertex(2)];
        let place =
            |vertex: &Vertex| self.camera_from_local[at].transform_point3(vertex.position.into());
        let [a, b, c] = [place(vertices[0]), place(vertices[1]), place(vertices[2])];
        Primitive {
            draw,
            vertices,
            corners: [a, b, c],
            cross: (b - a).cross(c - a),
        }
    }

    /// In the world, on the side that is seen. It is the one that shading starts from, before any
    /// normal map.
    fn normal(&self, primitive: &Primitive<'_>, ray: Ray) -> Vec3 {
        let Primitive { draw, cross, .. } = *primitive;
        let [a, b, c] = primitive.vertices.map(|it| draw.instance.normal(it.normal));
        let forward = (self.world_from_camera * ray.direction).as_vec3();
        if draw.mesh.topology != Topology::Triangles {
            return if a.dot(forward) > 0.0 { -a } else { a };
        }
        let side = -cross.dot(ray.direction).signum();
        let of_face = (self.world_from_camera * cross * side).try_normalize();
        let of_face = of_face.map_or(-forward.normalize(), |it| it.as_vec3());
        if self.frame.shading == Shading::Flat {
            return of_face;
        }
        let weights = primitive.weights(ray.origin + ray.direction * primitive.depth(ray));
        let blended = a * weights.x + b * weights.y + c * weights.z;
        (blended * side as f32 * draw.instance.handedness).normalize_or(of_face)
    }
}

impl Primitive<'_> {
    /// Where the ray meets a triangle's plane, or passes nearest to a line or a point.
    #[inline(always)]
    fn depth(&self, Ray { origin, direction }: Ray) -> f64 {
        let [a, b, c] = self.corners;
        let depth = if self.draw.mesh.topology == Topology::Triangles {
            self.cross.dot(a - origin) / self.cross.dot(direction)
        } else {
            let along = (b - a).reject_from(direction);
            a.z + (b.z - a.z) * (origin - a).dot(along) / along.length_squared()
        };
        // Snapping lets a ray pass just beside a triangle, and meet the plane of a sliver anywhere.
        // `max` also replaces a NaN.
        depth.max(a.z.min(b.z).min(c.z)).min(a.z.max(b.z).max(c.z))
    }

    /// The barycentric weights of a point of the triangle, or near it.
    fn weights(&self, point: DVec3) -> Vec3 {
        let [a, b, c] = self.corners.map(|corner| corner - point);
        let areas = [b.cross(c), c.cross(a), a.cross(b)].map(|it| it.dot(self.cross).max(0.0));
        let areas = DVec3::from(areas);
        (areas / areas.element_sum()).as_vec3()
    }
}
