//! Tessellates a surface of two parameters into quads with analytic normals.

use glam::{DVec2, DVec3};

use super::soup::Soup;

/// A point of a surface and its partial derivatives along u and v.
pub(super) struct Jet {
    pub(super) position: DVec3,
    pub(super) du: DVec3,
    pub(super) dv: DVec3,
}

/// Adds `surface` over the unit square to `soup`. Its outside is where `du × dv` points.
pub(super) fn add_grid(soup: &mut Soup, [columns, rows]: [u32; 2], surface: impl Fn(DVec2) -> Jet) {
    let first = soup.positions.len();
    for row in 0..=rows {
        for column in 0..=columns {
            let uv = DVec2::new(
                f64::from(column) / f64::from(columns),
                f64::from(row) / f64::from(rows),
            );
            let jet = surface(uv);
            // At a pole one derivative vanishes, and the normal is the limit from inside the
            // square.
            let nearby = || normal(&surface(uv + (DVec2::new(0.51, 0.52) - uv) * 1e-5));
            soup.normals
                .values
                .push(normal(&jet).or_else(nearby).unwrap_or_default().as_vec3());
            soup.positions.push(jet.position);
            soup.attributes
                .uvs
                .values
                .push(DVec2::new(uv.x, 1.0 - uv.y).as_vec2());
        }
    }
    let index = |column: u32, row: u32| first as u32 + row * (columns + 1) + column;
    let mut face = Vec::new();
    for (column, row) in (0..rows).flat_map(|row| (0..columns).map(move |column| (column, row))) {
        let quad = [
            index(column, row),
            index(column + 1, row),
            index(column + 1, row + 1),
            index(column, row + 1),
        ];
        let side = |i: usize| {
            soup.positions[quad[i] as usize].distance(soup.positions[quad[(i + 1) % 4] as usize])
        };
        let perimeter: f64 = (0..4).map(side).sum();
        // A quad that touches a pole is a triangle; one where the surface is undefined is nothing.
        face.clear();
        face.extend(
            (0..4)
                .filter(|&i| side(i) > 1e-9 * perimeter)
                .map(|i| quad[i]),
        );
        if face.len() >= 3 {
            soup.push_face(&face);
        }
    }
}

fn normal(jet: &Jet) -> Option<DVec3> {
    let cross = jet.du.cross(jet.dv);
    let longer = jet.du.length_squared().max(jet.dv.length_squared());
    (cross.length() > 1e-12 * longer)
        .then(|| cross.try_normalize())
        .flatten()
}
