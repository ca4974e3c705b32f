//! A cache of triangles in the world, for the points that are being shaded.
//!
//! A triangle is mostly seen in many pixels near each other. Its corners are fetched and transformed
//! once for them all, and each point keeps the one byte that says where they are.

use fearless_simd::prelude::*;
use glam::{Vec3, Vec4, Vec4Swizzles};

use crate::cpu::gather::{gather, quad};
use crate::cpu::lanes::{Floats, LANES, Vectors};
use crate::cpu::visibility::id::{ShadingPoint, VisibilityId};
use crate::frame::draws::Draw;
use crate::geometry::attributes::Attribute;
use crate::material::sampler::UvSet;

/// As many as a byte can number.
const SLOTS: usize = 256;
/// Of the hash table. A collision only costs a second slot.
const BUCKETS: usize = 4096;
const MOST_POINTS: usize = 4096;

/// For each slot, four numbers at each corner.
pub(super) struct Quads([[Vec4; 3]; SLOTS]);

pub(super) struct Corners {
    pub(super) positions: Quads,
    /// Of unit length, on the side that is seen.
    pub(super) normals: Quads,
    // These hold something only if the draw uses them.
    pub(super) colors: Quads,
    pub(super) tangents: Quads,
    /// For each set and slot: the corners' u, and their v.
    uvs: [[[Vec4; 2]; SLOTS]; 2],
    /// The slot of each point, a vector at a time.
    pub(super) slots: [[u8; LANES]; MOST_POINTS / LANES],
    /// The triangle in each slot, with the side that is seen.
    ids: [VisibilityId; SLOTS],
    buckets: [u8; BUCKETS],
    /// Of the vertices of each slot.
    indices: [[u32; 3]; SLOTS],
}

impl Quads {
    const NONE: Self = Self([[Vec4::ZERO; 3]; SLOTS]);

    /// Those at one `corner` of each lane's triangle.
    #[inline(always)]
    pub(super) fn at<S: Simd>(
        &self,
        simd: S,
        slots: &[u8; LANES],
        corner: usize,
    ) -> [Floats<S>; 4] {
        gather(
            simd,
            #[inline(always)]
            |lane| quad(simd, self.0[usize::from(slots[lane])][corner].as_ref()),
        )
    }

    /// The first three numbers at all three corners.
    #[inline(always)]
    pub(super) fn vectors<S: Simd>(&self, simd: S, slots: &[u8; LANES]) -> [Vectors<S>; 3] {
        [
            Vectors::of(self.at(simd, slots, 0)),
            Vectors::of(self.at(simd, slots, 1)),
            Vectors::of(self.at(simd, slots, 2)),
        ]
    }

    /// Their mix by barycentric `weights`. A corner is added before the next is fetched, which
    /// leaves the fewest values to hold.
    #[inline(always)]
    pub(super) fn blend<S: Simd>(
        &self,
        simd: S,
        slots: &[u8; LANES],
        weights: &Vectors<S>,
    ) -> [Floats<S>; 4] {
        let mut mixed = self.at(simd, slots, 0);
        for mixed in &mut mixed {
            *mixed *= weights.x;
        }
        for (mixed, value) in mixed.iter_mut().zip(self.at(simd, slots, 1)) {
            *mixed += value * weights.y;
        }
        for (mixed, value) in mixed.iter_mut().zip(self.at(simd, slots, 2)) {
            *mixed += value * weights.z;
        }
        mixed
    }

    /// From the vertices with these `indices`.
    #[inline(always)]
    fn fill(&mut self, indices: &[[u32; 3]], value: impl Fn(usize, usize) -> Vec4) {
        for (slot, (corners, indices)) in self.0.iter_mut().zip(indices).enumerate() {
            for (corner, &index) in corners.iter_mut().zip(indices) {
                *corner = value(slot, index as usize);
            }
        }
    }
}

impl Default for Corners {
    fn default() -> Self {
        Self {
            positions: Quads::NONE,
            normals: Quads::NONE,
            colors: Quads::NONE,
            tangents: Quads::NONE,
            uvs: [[[Vec4::ZERO; 2]; SLOTS]; 2],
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
        let indices = &self.indices[..used];
        if draw.has_vertex_colors {
            self.colors.fill(indices, |_, index| colors[index].into());
        }
        if draw.uses(Attribute::Tangent) {
            let all = draw.as_drawn().tangents();
            let axes = Axes::of_rows(draw.instance.tangent_rows());
            self.tangents.fill(indices, |_, index| {
                let local = Vec4::from(all[index]);
                unit(axes.turn(local.truncate())).with_w(local.w)
            });
        }
        for set in UvSet::ALL.into_iter().filter(|&set| draw.reads(set)) {
            let all = mesh.uvs(set);
            for (slot, &[a, b, c]) in self.uvs[set as usize].iter_mut().zip(indices) {
                let [a, b, c] = [all[a as usize], all[b as usize], all[c as usize]];
                *slot = [Vec4::new(a.x, b.x, c.x, 0.0), Vec4::new(a.y, b.y, c.y, 0.0)];
            }
        }
        self.ids[..used].fill(VisibilityId::NONE);
        taken
    }

    /// One texture coordinate, u or v, at the three corners of each lane's triangle.
    #[inline(always)]
    pub(super) fn coordinate<S: Simd>(
        &self,
        simd: S,
        slots: &[u8; LANES],
        set: UvSet,
        axis: usize,
    ) -> [Floats<S>; 3] {
        let all = &self.uvs[set as usize];
        let [a, b, c, _] = gather(
            simd,
            #[inline(always)]
            |lane| quad(simd, all[usize::from(slots[lane])][axis].as_ref()),
        );
        [a, b, c]
    }

    /// Returns how many points have a slot, and how many slots they use.
    fn give_slots(&mut self, points: &[ShadingPoint]) -> (usize, usize) {
        let mut taken = 0;
        let mut used = 0;
        for (slots, points) in self.slots.iter_mut().zip(points.chunks(LANES)) {
            if used + LANES > SLOTS {
                break;
            }
            for (slot, point) in slots.iter_mut().zip(points) {
                let id = point.id.without_place();
                let bucket = &mut self.buckets[id.element() as usize % BUCKETS];
                if self.ids[usize::from(*bucket)] != id {
                    *bucket = used as u8;
                    self.ids[used % SLOTS] = id;
                    used += 1;
                }
                *slot = *bucket;
            }
            if points.len() < LANES {
                let last = slots[points.len() - 1];
                slots[points.len()..].fill(last);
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
        let origin = Vec4::new(x.w, y.w, z.w, 0.0);
        let side = |slot: usize| if self.ids[slot].is_back() { -1.0 } else { 1.0 };
        if instance.is_upright() {
            let quads = |index: usize| vertices[index].quads().map(Vec4::from_slice);
            self.positions
                .fill(indices, |_, index| quads(index)[0] * x.x + origin);
            self.normals
                .fill(indices, |slot, index| quads(index)[1].yzwx() * side(slot));
        } else {
            let normal_axes = Axes::of_rows(instance.normal_rows);
            self.positions.fill(indices, |_, index| {
                axes.turn(vertices[index].position) + origin
            });
            self.normals.fill(indices, |slot, index| {
                unit(normal_axes.turn(vertices[index].normal)) * side(slot)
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
