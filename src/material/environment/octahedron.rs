//! The octahedral map between directions and the square from −1 to 1.
//!
//! A direction is projected onto an octahedron. Its upper half, seen from above, is the diamond in
//! the middle of the square, and its lower half is folded out into the corners. That takes no
//! trigonometry, which GPUs are allowed to do roughly. See Cigolle and others, "A Survey of
//! Efficient Representations for Independent Unit Vectors", 2014.

use glam::{Vec2, Vec3};

pub(super) fn flatten(direction: Vec3) -> Vec2 {
    let on_face = Vec2::new(direction.x, direction.z) / direction.abs().element_sum();
    if direction.y < 0.0 {
        folded(on_face)
    } else {
        on_face
    }
}

/// Of unit length.
pub(super) fn direction(point: Vec2) -> Vec3 {
    let y = 1.0 - point.abs().element_sum();
    let on_face = if y < 0.0 { folded(point) } else { point };
    Vec3::new(on_face.x, y, on_face.y).normalize()
}

fn folded(point: Vec2) -> Vec2 {
    (1.0 - Vec2::new(point.y, point.x).abs()).copysign(point)
}
