//! Which shells of a mesh enclose something. A cut through any other is left open.

use crate::geometry::mesh::Mesh;
use crate::geometry::orientation::{edge_checksums, root};
use crate::geometry::weld::weld;

impl Mesh {
    /// For each triangle, whether its connected shell is closed, at rest.
    pub(super) fn closed_triangles(&self) -> &[bool] {
        if let Some(known) = self.closed_triangles.get() {
            return known;
        }
        // Outside the lock: a pool thread that waits for it could steal a job that needs it.
        let position = |vertex: u32| self.vertices[vertex as usize].position;
        let (points, ids) = weld(position, self.vertices.len(), &self.indices);
        let triangles: &[[u32; 3]] = ids.as_chunks().0;
        let mut parents: Vec<u32> = (0..points.len() as u32).collect();
        for triangle in triangles {
            let roots = triangle.map(|id| root(&mut parents, id));
            let lowest = roots[0].min(roots[1]).min(roots[2]);
            roots.iter().for_each(|&it| parents[it as usize] = lowest);
        }
        let shells = Vec::from_iter(triangles.iter().map(|it| root(&mut parents, it[0])));
        let mut sums = vec![0u64; points.len()];
        for (triangle, &shell) in triangles.iter().zip(&shells) {
            let sum = &mut sums[shell as usize];
            *sum = sum.wrapping_add(edge_checksums(triangle).0);
        }
        let is_closed = shells.iter().map(|&shell| sums[shell as usize] == 0);
        self.closed_triangles.get_or_init(|| is_closed.collect())
    }
}
