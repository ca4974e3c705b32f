//! A cache of triangles in the world, for the points that are being shaded.
//!
//! A triangle is mostly seen in many pixels near each other. Its corners are fetched and transformed,
//! and its planes set up, once for them all. Each point keeps the one byte that says where they are.

use std::iter::repeat;

use fearless_simd::{Level, dispatch};
use glam::{Vec3, Vec4, Vec4Swizzles};

use super::planes::Planes;
use super::table::{SLOTS, Slots, Table};
use crate::cpu::gather::padded;
use crate::cpu::lanes::LANES;
use crate::cpu::visibility::id::{ShadingPoint, VisibilityId};
use crate::frame::draws::Draw;
use crate::frame::view::View;
use crate::geometry::attributes::Attribute;
use crate::geometry::mesh::Vertex;
use crate::material::sampler::UvSet;

/// Of the hash table. A collision only costs a second slot.
const BUCKETS: usize = 4096;
const MOST_POINTS: usize = 4096;

/// Where the numbers of a corner begin.
pub(super) const POSITION: usize = 0;
pub(super) const NORMAL: usize = 4;

pub(super) struct Corners {
    /// The position; −1 if the back is seen, else 1; and the unit normal on the side that is seen.
    pub(super) vertices: Table<8>,
    pub(super) planes: Planes,
    // These hold something only if the draw uses them.
    pub(super) colors: Table<4>,
    pub(super) tangents: Table<4>,
    /// For each set: a row of the three corners' u, and one of their v.
    pub(super) uvs: [Table<4>; 2],
    /// The slot of each point, a vector at a time.
    pub(super) slots: [Slots; MOST_POINTS / LANES],
    /// The triangle in each slot, with the side that is seen.
    ids: [VisibilityId; SLOTS],
    buckets: [u8; BUCKETS],
    /// Of the vertices of each slot.
    indices: [[u32; 3]; SLOTS],
}

impl Default for Corners {
    fn default() -> Self {
        Self {
            vertices: Table::ZERO,
            planes: Planes::ZERO,
            colors: Table::ZERO,
            tangents: Table::ZERO,
            uvs: [Table::ZERO; 2],
            slots: [[0; LANES]; MOST_POINTS / LANES],
            ids: [VisibilityId::NONE; SLOTS],
            buckets: [0; BUCKETS],
            indices: [[0; 3]; SLOTS],
        }
    }
}

impl Corners {
    /// Takes the triangles of as many of `points` as fit, in whole vectors, and returns how many
    /// that is. They lie on `draw`, whose first element is `first_element`.
    pub(super) fn fill(
        &mut self,
        points: &[ShadingPoint],
        draw: &Draw,
        colors: &[[f32; 4]],
        first_element: u32,
        (view, level): (&View, Level),
    ) -> usize {
        let (taken, used) = self.give_slots(points);
        // In a loop of their own, so that their cache misses overlap.
        let mesh = &*draw.mesh;
        let triangles = mesh.triangles();
        for (indices, id) in self.indices.iter_mut().zip(&self.ids[..used]) {
            let primitive = (id.element() - first_element + draw.primitives.start) as usize;
            // A cloud's point stands at all three corners.
            let point = || [mesh.indices[primitive]; 3];
            *indices = triangles.get(primitive).copied().unwrap_or_else(point);
        }
        self.transform(draw, used);
        dispatch!(level, simd => self.planes.set_up(simd, &self.vertices, used, view));
        let indices = &self.indices[..used];
        if draw.has_vertex_colors {
            self.colors
                .fill(indices, repeat(()), |(), index| colors[index]);
        }
        if draw.uses(Attribute::Tangent) {
            let all = draw.as_drawn().tangents();
            let axes = Axes::of_rows(draw.instance.tangent_rows());
            self.tangents.fill(indices, repeat(()), |(), index| {
                let local = Vec4::from(all[index]);
                unit(axes.turn(local.truncate())).with_w(local.w).into()
            });
        }
        for set in UvSet::ALL.into_iter().filter(|&set| draw.reads(set)) {
            let all = mesh.uvs(set);
            let [us, vs, _] = &mut self.uvs[set as usize].0;
            for ((u, v), &[a, b, c]) in us.iter_mut().zip(vs).zip(indices) {
                let [a, b, c] = [all[a as usize], all[b as usize], all[c as usize]];
                (*u, *v) = ([a.x, b.x, c.x, 0.0], [a.y, b.y, c.y, 0.0]);
            }
        }
        self.ids[..used].fill(VisibilityId::NONE);
        taken
    }

    /// Returns how many points have a slot, and how many slots they use.
    fn give_slots(&mut self, points: &[ShadingPoint]) -> (usize, usize) {
        let mut taken = 0;
        let mut used = 0;
        for (slots, points) in self.slots.iter_mut().zip(points.chunks(LANES)) {
            if used + LANES > SLOTS {
                break;
            }
            let mut slot_of = |point: &ShadingPoint| {
                let id = point.id.without_place();
                let bucket = &mut self.buckets[id.element() as usize % BUCKETS];
                if self.ids[usize::from(*bucket)] != id {
                    *bucket = used as u8;
                    self.ids[used % SLOTS] = id;
                    used += 1;
                }
                *bucket
            };
            // Four at a time, or the loop's own steps would be a third of the work.
            let mut spare = None;
            let fours = padded(points, &mut spare).as_chunks().0;
            for (slots, [a, b, c, d]) in slots.as_chunks_mut::<4>().0.iter_mut().zip(fours) {
                slots[0] = slot_of(a);
                slots[1] = slot_of(b);
                slots[2] = slot_of(c);
                slots[3] = slot_of(d);
            }
            taken += points.len();
        }
        (taken, used)
    }

    /// Fills the positions and the normals of the slots that are `used`.
    fn transform(&mut self, draw: &Draw, used: usize) {
        let vertices = draw.as_drawn().vertices();
        let indices = &self.indices[..used];
        let instance = &draw.instance;
        let axes = Axes::of_rows(instance.tangent_rows());
        let [x, y, z] = instance.rows;
        // The side rides along in w.
        let origins = [1.0, -1.0].map(|side| Vec4::new(x.w, y.w, z.w, side));
        let origins = self.ids.iter().map(|id| origins[usize::from(id.is_back())]);
        if instance.is_upright() {
            let scale = Vec4::new(x.x, x.x, x.x, 0.0);
            self.vertices.fill(indices, origins, |origin, index| {
                let [position, normal] = vertices[index].quads().map(Vec4::from_slice);
                bytemuck::cast([position * scale + origin, normal.yzwx() * origin.w])
            });
        } else {
            let normal_axes = Axes::of_rows(instance.normal_rows);
            self.vertices.fill(indices, origins, |origin, index| {
                let Vertex { position, normal } = vertices[index];
                bytemuck::cast([
                    axes.turn(position) + origin,
                    unit(normal_axes.turn(normal)) * origin.w,
                ])
            });
        }
    }
}

/// The columns of a 3 × 3 matrix. Products with it are written out, because a library's may fuse or
/// reorder on some processors.
struct Axes([Vec4; 3]);

impl Axes {
    fn of_rows([x, y, z]: [Vec3; 3]) -> Self {
        Self([0, 1, 2].map(|axis| Vec4::new(x[axis], y[axis], z[axis], 0.0)))
    }

    #[inline(always)]
    fn turn(&self, vector: Vec3) -> Vec4 {
        let [x, y, z] = self.0;
        x * vector.x + y * vector.y + z * vector.z
    }
}

/// As `Vectors::unit`.
#[inline(always)]
fn unit(vector: Vec4) -> Vec4 {
    let squares = vector * vector;
    vector
        * (squares.x + squares.y + squares.z)
            .max(1e-37)
            .sqrt()
            .recip()
}
