//! From a visibility buffer to depths, normals and ids, for both back ends.
//!
//! A rasterizer has only said which triangle each pixel sees. The pixel's ray is then met with that
//! triangle in double precision. So a depth owes nothing to the near and far planes, nor to the
//! snapping of vertices, and it is the same from any driver that sees the same triangle.

use std::ops::Range;

use glam::{DAffine3, DVec3, Vec3};
use rayon::prelude::*;

use super::rays::{Normals, Plane, Ray, Rays};
use super::vertices::deform;
use super::visibility::id::Elements;
use crate::base::error::{Error, Result};
use crate::base::memory::too_little;
use crate::frame::Frame;
use crate::frame::draws::Draw;
use crate::geometry::mesh::{Topology, Vertex};
use crate::scene::settings::Shading;

/// Of one job.
const ROWS: usize = 16;

pub(crate) struct GBuffer<'a> {
    frame: &'a Frame,
    /// The element at each pixel.
    seen: &'a [u32],
    elements: Elements,
    /// For each draw; `None` if it is no geometry.
    placed: Vec<Option<Placed<'a>>>,
    rays: Rays,
}

/// What each primitive of a draw needs of it.
struct Placed<'a> {
    draw: &'a Draw,
    topology: Topology,
    indices: &'a [u32],
    vertices: &'a [Vertex],
    /// What is added to an element's number to give its index in the mesh.
    offset: u32,
    camera_from_local: DAffine3,
}

/// A triangle, a line or a point. The last two repeat a corner.
struct Primitive<'a> {
    placed: &'a Placed<'a>,
    indices: [u32; 3],
    /// In the camera's space.
    corners: [DVec3; 3],
    plane: Plane,
}

impl<'a> GBuffer<'a> {
    pub(crate) fn new(frame: &'a Frame, seen: &'a [u32]) -> Self {
        deform(frame);
        let rays = Rays::new(frame);
        let elements = Elements::new(&frame.draws);
        let placed = |(draw, &first): (&'a Draw, &u32)| {
            draw.is_geometry().then(|| Placed {
                draw,
                topology: draw.mesh.topology,
                indices: &draw.mesh.indices,
                vertices: draw.as_drawn().vertices(),
                offset: draw.primitives.start.wrapping_sub(first),
                camera_from_local: rays.camera_from_world * DAffine3::from_mat4(draw.unlifted()),
            })
        };
        Self {
            frame,
            seen,
            placed: frame
                .draws
                .iter()
                .zip(&elements.starts)
                .map(placed)
                .collect(),
            elements,
            rays,
        }
    }

    pub(crate) fn depths(&self) -> Result<Vec<f32>> {
        let planes = |elements: &[u32]| self.of_primitives(elements, |it| it.plane);
        self.image(0.0, planes, |plane, ray| plane.depth(ray) as f32)
    }

    pub(crate) fn normals(&self) -> Result<Vec<[f32; 3]>> {
        let normals = |elements: &[u32]| self.of_primitives(elements, |it| self.normals_of(it));
        self.image([0.0; 3], normals, |normals, ray| normals.at(ray).into())
    }

    pub(crate) fn object_ids(&self) -> Result<Vec<i32>> {
        self.ids(|draw, _| draw.object.map(|object| object as u32))
    }

    pub(crate) fn triangle_ids(&self) -> Result<Vec<i32>> {
        self.ids(Draw::face_of)
    }

    fn ids(&self, id: impl Fn(&Draw, u32) -> Option<u32> + Sync) -> Result<Vec<i32>> {
        let id = |&element: &u32| {
            self.locate(element)
                .and_then(|(it, index)| id(it.draw, index))
        };
        self.image(
            -1,
            |elements| elements.iter().map(id).collect(),
            |&id, _| id as i32,
        )
    }

    /// With a `value` at each pixel that sees a primitive. `set_up` takes the element of each run
    /// of a row. The runs of a fine mesh are a pixel or two long, and a loop over one would be
    /// mispredicted each time, so there is no such loop.
    fn image<T: Copy + Send, S>(
        &self,
        nothing: T,
        set_up: impl Fn(&[u32]) -> Vec<Option<S>> + Sync,
        value: impl Fn(&S, Ray) -> T + Sync,
    ) -> Result<Vec<T>> {
        let (width, count) = (self.frame.size[0] as usize, self.seen.len());
        let mut image = Vec::new();
        let too_large = |_| Error::invalid("render.size", too_little(count * size_of::<T>()));
        image.try_reserve_exact(count).map_err(too_large)?;
        image.par_extend(rayon::iter::repeat_n(nothing, count).with_min_len(1 << 16));

        let rows = image.par_chunks_mut(width).zip(self.seen.par_chunks(width));
        let scratch = || (vec![0; width + 1], vec![0u32; width]);
        let rows = rows.enumerate().with_min_len(ROWS);
        rows.for_each_init(scratch, |(elements, run_of), (y, (out, seen))| {
            let span = occupied(seen);
            let (mut last, mut before) = (0, 0);
            for (&element, run) in seen[span.clone()].iter().zip(run_of.iter_mut()) {
                last += usize::from(element != before);
                (elements[last], *run, before) = (element, last as u32, element);
            }
            let runs = set_up(&elements[..=last]);
            for ((x, out), &run) in span.clone().zip(&mut out[span]).zip(&*run_of) {
                if let Some(run) = &runs[run as usize] {
                    *out = value(run, self.rays.through(x, y));
                }
            }
        });
        Ok(image)
    }

    /// An element's draw, and its index in the mesh. A faulty driver may give any number.
    #[inline(always)]
    fn locate(&self, element: u32) -> Option<(&Placed<'a>, u32)> {
        let draw = self.elements.draw_of(element.max(1));
        let placed = self.placed.get(draw)?.as_ref().filter(|_| element != 0)?;
        Some((placed, element.wrapping_add(placed.offset)))
    }

    /// Indices and positions are each fetched in a short loop of their own, so that many misses of
    /// the cache are under way at once.
    #[inline(always)]
    fn of_primitives<S>(
        &self,
        elements: &[u32],
        work: impl Fn(Primitive<'_>) -> S,
    ) -> Vec<Option<S>> {
        let indexed = Vec::from_iter(elements.iter().map(|&element| {
            let (placed, index) = self.locate(element)?;
            let arity = placed.topology.arity();
            let indices = &placed.indices[index as usize * arity..][..arity];
            Some((placed, [indices[0], indices[arity / 2], indices[arity - 1]]))
        }));
        let positions = Vec::from_iter(indexed.iter().map(|it| match *it {
            Some((placed, [a, b, c])) => {
                let position = |index: u32| placed.vertices[index as usize].position;
                [position(a), position(b), position(c)]
            }
            None => [Vec3::ZERO; 3],
        }));
        let each = indexed.iter().zip(&positions).map(|(it, &[a, b, c])| {
            let (placed, indices) = (*it)?;
            let place = |local: Vec3| placed.camera_from_local.transform_point3(local.into());
            let corners = [place(a), place(b), place(c)];
            Some(work(Primitive {
                placed,
                indices,
                corners,
                plane: self.rays.plane(corners, placed.topology),
            }))
        });
        each.collect()
    }

    /// They are those that shading starts from, before any normal map.
    #[inline(always)]
    fn normals_of(&self, primitive: Primitive<'_>) -> Normals {
        let Primitive {
            placed,
            corners,
            plane,
            ..
        } = primitive;
        let instance = &placed.draw.instance;
        let normal = |index: u32| instance.normal(placed.vertices[index as usize].normal);
        // Not by `map`, which is not inlined here.
        let [a, b, c] = primitive.indices;
        let [a, b, c] = [normal(a), normal(b), normal(c)];
        let away = self.rays.toward(corners[0]);
        let side = -plane.normal.dot(away).signum();
        let (of_face, sign) = if placed.topology != Topology::Triangles {
            let side = -a.dot(self.rays.in_world(away)).signum();
            (a * side, 0.0)
        } else {
            let facing = if plane.normal == DVec3::ZERO {
                -away
            } else {
                plane.normal * side
            };
            let is_flat = self.frame.shading == Shading::Flat;
            let sign = if is_flat {
                0.0
            } else {
                side as f32 * instance.handedness
            };
            (self.rays.in_world(facing), sign)
        };
        Normals {
            corners,
            plane,
            of_face,
            of_vertices: [a * sign, b * sign, c * sign],
        }
    }
}

/// A part of `row` that holds all that is not 0.
fn occupied(row: &[u32]) -> Range<usize> {
    const STEP: usize = 32;
    let is_seen = |block: &[u32]| block.iter().fold(0, |any, element| any | element) != 0;
    let Some(first) = row.chunks(STEP).position(is_seen) else {
        return 0..0;
    };
    let last = row.chunks(STEP).rposition(is_seen).unwrap_or(first);
    first * STEP..row.len().min((last + 1) * STEP)
}
