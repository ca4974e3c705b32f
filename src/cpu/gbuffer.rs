//! From a visibility buffer to depths, normals and ids, for both back ends.
//!
//! A rasterizer has only said which triangle each pixel sees. The pixel's ray is then met with that
//! triangle in double precision. So a depth owes nothing to the near and far planes, nor to the
//! snapping of vertices, and it is the same from any driver that sees the same triangle.

use std::ops::Range;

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
    plane: Plane,
}

/// The points whose product with `normal` is `offset`, within the depths of a primitive's corners.
#[derive(Clone, Copy)]
struct Plane {
    normal: DVec3,
    offset: f64,
    nearest: f64,
    farthest: f64,
}

/// A primitive's normals in the world, on the side that is seen.
struct Normals {
    corners: [DVec3; 3],
    plane: Plane,
    of_face: Vec3,
    /// Zero where they are not to be interpolated.
    of_vertices: [Vec3; 3],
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
        let plane = |draw: usize, index: u32| self.primitive(draw, index).plane;
        let depth = |plane: &Plane, ray: Ray| most(plane.depth(ray), self.near) as f32;
        Ok(self.filled(self.zeroed()?, plane, depth))
    }

    pub(crate) fn normals(&self) -> Result<Vec<[f32; 3]>> {
        let normals = |draw: usize, index: u32| self.normals_of(&self.primitive(draw, index));
        Ok(self.filled(self.zeroed()?, normals, |it, ray| it.at(ray).into()))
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
        let id =
            |draw: usize, index: u32| id(&self.frame.draws[draw], index).map_or(-1, |id| id as i32);
        Ok(self.filled(ids, id, |&id, _| id))
    }

    fn zeroed<T: Zeroable>(&self) -> Result<Vec<T>> {
        zeroed(self.seen.len()).map_err(|why| Error::invalid("render.size", why))
    }

    /// Gives a `value` to each pixel that sees a primitive. `set_up` takes that primitive's draw and
    /// its index in the mesh, once for each run of a row.
    ///
    /// The runs of a fine mesh are a pixel or two long, and a loop over one would be mispredicted
    /// each time. So a row is gone over three times, with no such loop.
    fn filled<T: Send, S>(
        &self,
        mut out: Vec<T>,
        set_up: impl Fn(usize, u32) -> S + Sync,
        value: impl Fn(&S, Ray) -> T + Sync,
    ) -> Vec<T> {
        let width = self.frame.size[0] as usize;
        let rows = out.par_chunks_mut(width).zip(self.seen.par_chunks(width));
        let scratch = || (vec![0; width + 1], vec![0; width], Vec::new());
        let rows = rows.enumerate().with_min_len(ROWS);
        rows.for_each_init(scratch, |(elements, run_of, runs), (y, (out, seen))| {
            let span = occupied(seen);
            let (mut count, mut before) = (0, 0);
            for (&element, run) in seen[span.clone()].iter().zip(run_of.iter_mut()) {
                elements[count] = element;
                count += usize::from(element != before);
                (*run, before) = (count as u32, element);
            }
            runs.clear();
            runs.push(None);
            let located = elements[..count].iter().map(|&it| self.locate(it));
            runs.extend(located.map(|it| it.map(|(draw, index)| set_up(draw, index))));
            for ((x, out), &run) in span.clone().zip(&mut out[span]).zip(&*run_of) {
                if let Some(run) = &runs[run as usize] {
                    *out = value(run, self.ray(x, y));
                }
            }
        });
        out
    }

    /// An element's draw, and its index in the mesh. A faulty driver may give any number.
    #[inline(always)]
    fn locate(&self, element: u32) -> Option<(usize, u32)> {
        let at = self.elements.draw_of(element.max(1));
        let draw = self
            .frame
            .draws
            .get(at)
            .filter(|it| element != 0 && it.is_geometry())?;
        Some((
            at,
            draw.primitives.start + element - self.elements.starts[at],
        ))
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
        let normal = match draw.mesh.topology {
            Topology::Triangles => (b - a).cross(c - a),
            // Of the planes through a line, the one that faces the eye. A point has none.
            _ if self.is_perspective => (b - a).cross((b - a).cross(a)),
            _ => (b - a).cross((b - a).cross(DVec3::Z)),
        };
        Primitive {
            draw,
            vertices,
            corners: [a, b, c],
            plane: Plane {
                normal,
                offset: normal.dot(a),
                nearest: least(least(a.z, b.z), c.z),
                farthest: most(most(a.z, b.z), c.z),
            },
        }
    }

    /// They are those that shading starts from, before any normal map.
    fn normals_of(&self, primitive: &Primitive<'_>) -> Normals {
        let Primitive {
            draw,
            corners,
            plane,
            ..
        } = *primitive;
        let toward = if self.is_perspective {
            corners[0]
        } else {
            DVec3::Z
        };
        let of_vertices = primitive.vertices.map(|it| draw.instance.normal(it.normal));
        let side = -plane.normal.dot(toward).signum();
        let in_world = |direction: DVec3| {
            (self.world_from_camera * direction)
                .normalize_or_zero()
                .as_vec3()
        };
        let (of_face, sign) = match draw.mesh.topology {
            Topology::Triangles => {
                let of_face = in_world(plane.normal * side).normalize_or(in_world(-toward));
                let sign = side as f32 * draw.instance.handedness;
                (
                    of_face,
                    if self.frame.shading == Shading::Flat {
                        0.0
                    } else {
                        sign
                    },
                )
            }
            _ => (
                of_vertices[0] * -of_vertices[0].dot(in_world(toward)).signum(),
                0.0,
            ),
        };
        Normals {
            corners,
            plane,
            of_face,
            of_vertices: of_vertices.map(|normal| normal * sign),
        }
    }
}

impl Plane {
    #[inline(always)]
    fn depth(&self, Ray { origin, direction }: Ray) -> f64 {
        let depth = (self.offset - self.normal.dot(origin)) / self.normal.dot(direction);
        // Snapping lets a ray pass just beside a triangle, and meet the plane of a sliver anywhere.
        least(most(depth, self.nearest), self.farthest)
    }
}

impl Normals {
    #[inline(always)]
    fn at(&self, ray: Ray) -> Vec3 {
        let point = ray.origin + ray.direction * self.plane.depth(ray);
        let [a, b, c] = self.corners.map(|corner| corner - point);
        let area = |from: DVec3, to: DVec3| most(from.cross(to).dot(self.plane.normal), 0.0);
        let areas = DVec3::new(area(b, c), area(c, a), area(a, b));
        let weights = (areas / areas.element_sum()).as_vec3();
        let [a, b, c] = self.of_vertices;
        (a * weights.x + b * weights.y + c * weights.z).normalize_or(self.of_face)
    }
}

/// `b` if `a` is NaN. Unlike `f64::min`, it is one instruction.
#[inline(always)]
fn least(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn most(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// A part of `row` that holds all that is not 0.
fn occupied(row: &[u32]) -> Range<usize> {
    const STEP: usize = 32;
    let is_seen = |block: &[u32]| block.iter().fold(0, |any, element| any | element) != 0;
    let first = row.chunks(STEP).position(is_seen);
    let last = first.and_then(|_| row.chunks(STEP).rposition(is_seen));
    first.zip(last).map_or(0..0, |(first, last)| {
        first * STEP..row.len().min((last + 1) * STEP)
    })
}
