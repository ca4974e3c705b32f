//! Mends faces that are doubled back to back, or wound against their neighbours.

mod surface;
mod twins;
mod winding;

use rayon::prelude::*;

pub(crate) use self::surface::Surface;
use super::options::FrontFace;
use super::soup::{Run, Smoothing, Soup};
use super::triangulate::{CONTINUES, reversed_edges};

/// Counts of triangles.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mended {
    /// They are now seen from the front alone.
    pub(crate) twins: usize,
    pub(crate) turned: usize,
}

/// What is to be done to a soup. Each list has an entry for each triangle, or is empty.
pub(crate) struct Plan {
    is_twin: Vec<bool>,
    turns: Vec<bool>,
    /// The sign of its stated normals along its front.
    agreement: Vec<i8>,
    pub(crate) mended: Mended,
}

impl Plan {
    /// `surface` is the triangulated `soup`, welded. `None` if it needs nothing.
    pub(crate) fn of(soup: &Soup, surface: &Surface<'_>, front_face: FrontFace) -> Option<Self> {
        let may_turn = front_face == FrontFace::Auto;
        let sign = if front_face == FrontFace::Cw {
            -1.0
        } else {
            1.0
        };
        let agreement = |index: usize| {
            let [a, b, c] = surface.corners(index);
            let corners = 3 * index..3 * index + 3;
            let stated: glam::Vec3 = corners
                .filter_map(|at| soup.normals.at(at, soup.corners[at])?.try_normalize())
                .sum();
            let along = sign * (b - a).cross(c - a).dot(stated.as_dvec3());
            i8::from(along > 0.0) - i8::from(along < 0.0)
        };
        let is_twin = twins::find(surface);
        let has_twins = is_twin.contains(&true);
        let count = if soup.normals.is_empty() || !may_turn && !has_twins {
            0
        } else {
            is_twin.len()
        };
        let agreement: Vec<i8> = (0..count)
            .into_par_iter()
            .with_min_len(1 << 14)
            .map(agreement)
            .collect();
        let turns = if may_turn {
            winding::find(surface, &is_twin, &agreement)
        } else {
            Vec::new()
        };
        let [twins, turned] = [&is_twin, &turns].map(|list| list.iter().filter(|&&it| it).count());
        (twins + turned > 0).then_some(Self {
            is_twin,
            turns,
            agreement,
            mended: Mended { twins, turned },
        })
    }

    /// `edges` are the soup's edge flags.
    pub(crate) fn apply(&self, soup: &mut Soup, edges: &mut Vec<u8>) {
        self.turn_normals_of_twins(soup);
        let order = self.split_runs(soup);
        let turns = |index: usize| self.turns.get(index) == Some(&true);
        let corners = |&index: &usize| {
            (if turns(index) { [0, 2, 1] } else { [0, 1, 2] }).map(|at| 3 * index as u32 + at)
        };
        soup.pick_corners(&Vec::from_iter(order.iter().flat_map(corners)));
        soup.face_numbers = soup.face_numbers.picked(order.iter().map(|&it| it as u32));
        let flags = |&index: &usize| {
            let flags = *edges.get(index)?;
            Some(if turns(index) {
                reversed_edges(flags) | flags & CONTINUES
            } else {
                flags
            })
        };
        *edges = order.iter().filter_map(flags).collect();
    }

    /// Twins often share their normals, which then point behind one of them.
    fn turn_normals_of_twins(&self, soup: &mut Soup) {
        let mut behind = (0..self.agreement.len())
            .filter(|&it| self.is_twin[it] && self.agreement[it] < 0)
            .peekable();
        if behind.peek().is_none() {
            return;
        }
        let normals = &mut soup.normals;
        if normals.indices.is_empty() {
            normals.indices.clone_from(&soup.corners);
        }
        let count = normals.values.len();
        for corner in behind.flat_map(|index| 3 * index..3 * index + 3) {
            if let Some(&own) = normals
                .indices
                .get(corner)
                .filter(|&&it| (it as usize) < count)
            {
                normals.indices[corner] = normals.values.len() as u32;
                normals.values.push(-normals.values[own as usize]);
            }
        }
    }

    /// Gives the twins of each run a run of their own. Returns the new order of the triangles.
    fn split_runs(&self, soup: &mut Soup) -> Vec<usize> {
        let mut order = Vec::with_capacity(self.is_twin.len());
        let mut runs = Vec::new();
        for run in &soup.runs {
            let faces = order.len()..order.len() + run.faces;
            for is_one_sided in [false, true] {
                let before = order.len();
                order.extend(
                    faces
                        .clone()
                        .filter(|&index| self.is_twin[index] == is_one_sided),
                );
                // A group would smooth each twin with the other, to nothing.
                let smoothing = match run.smoothing {
                    Smoothing::Group(_) if is_one_sided => Smoothing::Unstated,
                    stated => stated,
                };
                runs.push(Run {
                    faces: order.len() - before,
                    is_one_sided,
                    smoothing,
                    ..*run
                });
            }
        }
        soup.runs = runs;
        order
    }
}
