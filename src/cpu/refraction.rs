//! Refraction through a slab, by Snell's law: ηi·sin θi = ηr·sin θr.
//!
//! A ray bends where it enters a slab and bends back where it leaves, so it goes on parallel to how
//! it came, moved aside. In the picture, that is a shift of what lies behind the slab.
//!
//! The twin of `shaders/refraction.wgsl`.

use glam::{Vec2, Vec3};

use crate::frame::view::View;

/// How far, in pixels at the depth of `position`, the slab moves the ray that enters it there.
/// `None` if the ray is totally reflected.
pub(super) fn slab_shift(
    ior: f32,
    thickness: f32,
    position: Vec3,
    normal: Vec3,
    view: &View,
) -> Option<Vec2> {
    let v = view.toward_eye(position);
    let eta = 1.0 / ior;
    let cos_i = normal.dot(v).clamp(0.0, 1.0);
    let cos_r_squared = 1.0 - eta * eta * (1.0 - cos_i * cos_i);
    if cos_r_squared <= 0.0 {
        return None;
    }
    let cos_r = cos_r_squared.sqrt();
    let t = normal * (eta * cos_i - cos_r) - v * eta;
    // The ray leaves the far face parallel to how it came; follow it back to this depth.
    let through = t * (thickness / cos_r);
    let aside = through - v * (through.dot(view.forward) / v.dot(view.forward));
    Some(
        Vec2::new(
            aside.dot(view.right) / view.pixel_aspect,
            -aside.dot(view.up),
        ) / (view.pixel_size * view.clip(position).w),
    )
}
